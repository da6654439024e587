"""The IIW Recommendations for Fatigue Design of Welded Joints and Components. Most rules are recalled."""

import math
from typing import TYPE_CHECKING

from femfatigue.codes.base import (
    DesignCode,
    Environment,
    Fabrication,
    ReadOutPoints,
    Rule,
    first_within,
    has_loaded_fillets,
)
from femfatigue.fatigue.curves import SNCurve, ThicknessRule
from femfatigue.notes import Note, assumption

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

_BUTT_EXPONENT = 0.2
_DAMAGE_LIMIT = 0.5
_REFERENCE_THICKNESS = 25.0
_UNDER_50 = 50 - 1e-6


class Iiw(DesignCode):
    name = "iiw"
    title = "IIW (2016)"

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

    def notch_curve(self, iiw_class: int, environment: Environment) -> Rule[str]:
        return Rule(f"iiw:{iiw_class}", "effective notch stress", "IIW 3.4", seen=True)

    def hot_spot_curve(self, detail: "Detail", environment: Environment) -> Rule[str]:
        if has_loaded_fillets(detail):
            return Rule("iiw-hot-spot:90", "hot-spot stress at load-carrying fillets", "IIW 3.3", seen=True)
        return Rule("iiw-hot-spot:100", "hot-spot stress", "IIW 3.3", seen=True)

    def throat_curve(self, environment: Environment) -> Rule[str]:
        return Rule("iiw:36", "throat stress", "IIW 3.2, detail 414", seen=True)

    def along_curve(self, environment: Environment) -> Rule[str]:
        return Rule("iiw:90", "the stress along a manual weld", "IIW 3.2, detail 323")

    def hot_spot_points(self) -> Rule[ReadOutPoints]:
        reason = "extrapolated from 0.5 t and 1.5 t, or from 0.4 t and 1.0 t over elements of at most 0.4 t"
        return Rule(ReadOutPoints((0.5, 1.5), (0.4, 1.0)), reason, "IIW 2.2.3")

    def misalignment(
        self, detail: "Detail", thickness: float | None, fabrication: Fabrication, *, hot_spot: bool
    ) -> Rule[float]:
        if detail.kind in ("butt", "cruciform"):
            km, joint = (1.4, "a load-carrying cruciform or T joint")
            if detail.kind == "butt":
                km, joint = (1.1, "a shop butt weld") if fabrication.shop_weld else (1.25, "a butt weld")
            slope, length, formula = 2.5, fabrication.permitted_offset, "1 + 2.5 e / t"
        else:
            slope, sides = (0.2, "one surface") if detail.one_sided else (0.1, "both surfaces")
            km, joint = 1 + slope, f"fillet welds on {sides} of the plate"
            length, formula = _REFERENCE_THICKNESS, f"1 + {slope:g} × 25 / t"
        if length is not None and thickness and (most := 1 + slope * length / thickness) < km:
            km, joint = most, f"{joint}, {formula} = 1 + {slope:g} × {length:g} / {thickness:g}"
        return Rule(km, joint, "IIW 3.8.2")

    def damage_limit(self) -> Rule[float]:
        return Rule(_DAMAGE_LIMIT, "a spectrum; 0.2 where the mean stress swings widely", "IIW 4.3")

    def strength_factor(self) -> Rule[float]:
        reason = "a fail-safe part whose loss is of little consequence; up to 1.4 where life is at risk"
        return Rule(1.0, reason, "IIW 6.4")

    def toe_class(
        self, detail: "Detail", thickness: float, fabrication: Fabrication, environment: Environment
    ) -> Rule[str]:
        fat, number, reason = _toe_row(detail, thickness, fabrication)
        seen = (number, fat) in ((511, 80), (412, 71), (413, 63))
        return Rule(f"iiw:{fat}", reason, f"IIW 3.2, detail {number}", seen)

    def root_class(self, detail: "Detail", environment: Environment) -> Rule[str]:
        assert detail.throat_ratio
        if detail.kind == "butt":
            return Rule("iiw:36", "partly penetrating butt weld", "IIW 3.2, detail 217")
        if detail.kind == "lap":
            return Rule("iiw:36", "throat of a lap joint", "IIW 3.2, detail 614")
        if detail.throat_ratio >= 1.5:
            return Rule("iiw:40", "throat of at most a third of the plate", "IIW 3.2, detail 414")
        return self.throat_curve(environment)


def _toe_row(detail: "Detail", thickness: float, fabrication: Fabrication) -> tuple[int | None, int, str]:
    """The class, the number of the detail and its description."""
    if detail.kind == "attachment":
        if detail.attached_thickness > thickness:
            return 71, 511, "transverse attachment, thicker than the plate"
        return 80, 511, "transverse attachment, not thicker than the plate"
    if detail.kind == "longitudinal_attachment":
        fat = first_within(detail.footprint, (_UNDER_50, 80), (150, 71), (300, 63), (math.inf, 50))
        return fat, 521, f"longitudinal attachment, l = {detail.footprint:.4g} mm"
    if detail.kind == "cruciform":
        if detail.throat_ratio:
            return 63, 413, "toe of a cruciform or T joint with an unfused face"
        return 71, 412, "toe of a fully fused cruciform or T joint"
    if detail.kind == "lap":
        return 63, 614 if detail.one_sided else 611, "toe of a lap joint"
    if detail.kind == "cover_plate":
        ratio = detail.attached_thickness / thickness
        fat = first_within(ratio, (0.8, 56), (1.5, 50), (math.inf, 45))
        return fat, 711, f"end of a cover plate, {ratio:.3g} times as thick as the flange"
    if detail.one_sided and not detail.throat_ratio:
        return 36, 216, "butt weld from one side; 71 if its root is checked by non-destructive testing"
    if fabrication.shop_weld and detail.cap_height <= 0.1 * thickness * (1 + 1e-9):
        return 90, 212, "shop butt weld whose cap is at most 0.1 t high"
    return 80, 213, "butt weld; 90 for a shop weld whose cap is at most 0.1 t high"


CODE = Iiw()
