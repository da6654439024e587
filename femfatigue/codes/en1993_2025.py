"""EN 1993-1-9:2025. Its rules are taken to be those of 2005, where they are not known to differ."""

from dataclasses import replace

from femfatigue.codes.base import Environment, Rule
from femfatigue.codes.en1993_2005 import Eurocode2005


class Eurocode2025(Eurocode2005):
    """Its curves differ from those of 2005 below category 71, and for unwelded details."""

    name = "en1993-2025"
    title = "EN 1993-1-9:2025"
    nominal_family = "en1993-2025"
    hot_spot_family = "en1993-2025-hot-spot"

    def _rule(self, curve: str, reason: str, clause: str, *, seen: bool = True) -> Rule[str]:
        """The tables have new numbers, and were not seen."""
        return Rule(curve, reason, f"as in the 2005 edition's {clause}")

    def notch_curve(self, iiw_class: int, environment: Environment) -> Rule[str] | None:
        if iiw_class not in (225, 200):
            return None
        return Rule(f"en1993-2025-notch:{iiw_class}", "effective notch stress", "EN 1993-1-9 Annex C")

    def damage_limit(self) -> Rule[float]:
        return replace(super().damage_limit(), clause="EN 1993-1-9 Annex A")

    def strength_factor(self) -> Rule[float]:
        return replace(super().strength_factor(), clause="as in the 2005 edition's Table 3.1", seen=False)


CODE = Eurocode2025()
