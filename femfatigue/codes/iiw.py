"""The IIW Recommendations for Fatigue Design of Welded Joints and Components. These rules are recalled."""

from typing import TYPE_CHECKING

from femfatigue.codes.base import DesignCode
from femfatigue.fatigue.curves import SNCurve, ThicknessRule
from femfatigue.notes import Note, assumption

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

_BUTT_EXPONENT = 0.2
_DAMAGE_LIMIT = 0.5


class Iiw(DesignCode):
    def thickness_rule(self, curve: SNCurve, detail: "Detail") -> ThicknessRule | None:
        rule = curve.thickness_rule
        if rule and detail.kind == "butt" and rule.exponent > _BUTT_EXPONENT:
            return ThicknessRule(
                _BUTT_EXPONENT, rule.reference, "That is IIW's exponent for an as-welded butt weld."
            )
        return rule

    def parent_metal(self, curve: SNCurve) -> str | None:
        return "iiw:160" if curve.material == "steel" else None

    def spectrum_notes(self, damage_limit: float) -> tuple[Note, ...]:
        advice = (
            f"The IIW recommends a damage limit of {_DAMAGE_LIMIT:g}, or 0.2 where the mean stress swings "
            "widely (not verified against the standard). design.damage_limit sets it."
        )
        return (
            (assumption("damage-limit", advice, "design.damage_limit"),)
            if damage_limit > _DAMAGE_LIMIT
            else ()
        )


CODE = Iiw()
