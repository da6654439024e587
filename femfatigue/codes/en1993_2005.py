"""EN 1993-1-9:2005. It has no effective notch stress, and no value for misalignment that is not known."""

import math
from typing import TYPE_CHECKING, ClassVar

from femfatigue.codes.base import DesignCode, Environment, Fabrication, Rule, first_within, has_loaded_fillets
from femfatigue.codes.shear import ShearRule, eurocode_rule
from femfatigue.fatigue.curves import SNCurve, ThicknessRule

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

# Rows of (longest footprint in mm, thickest plate in mm, category); the first that holds the detail counts.
_ANY, _UNDER_50 = math.inf, math.nextafter(50, 0)
_CRUCIFORM_ROWS = (
    *((_UNDER_50, _ANY, 80), (80, _ANY, 71), (100, _ANY, 63), (120, _ANY, 56), (_ANY, 20, 56)),
    *((200, _ANY, 50), (_ANY, 30, 50), (300, _ANY, 45), (_ANY, 50, 45), (_ANY, _ANY, 40)),
)
_BY_FOOTPRINT = {
    "attachment": ("transverse attachment", "Table 8.4, detail 6", ((50, _ANY, 80), (80, _ANY, 71))),
    "longitudinal_attachment": (
        "longitudinal attachment",
        "Table 8.4, detail 1",
        ((50, _ANY, 80), (80, _ANY, 71), (100, _ANY, 63), (_ANY, _ANY, 56)),
    ),
    "cruciform": ("toe of a cruciform or T joint", "Table 8.5, detail 1", _CRUCIFORM_ROWS),
    "lap": ("main plate of a double lap joint", "Table 8.5, detail 4", _CRUCIFORM_ROWS),
}


class Eurocode2005(DesignCode):
    name = "en1993-2005"
    title = "EN 1993-1-9:2005"
    nominal_family: ClassVar[str] = "en1993"
    hot_spot_family: ClassVar[str] = "en1993-hot-spot"

    def _rule(self, curve: str, reason: str, clause: str, *, seen: bool = True) -> Rule[str]:
        return Rule(curve, reason, f"EN 1993-1-9 {clause}", seen)

    def thickness_rule(self, curve: SNCurve, detail: "Detail") -> ThicknessRule | None:
        """The tables of nominal stress hold the size effect of every detail but a butt weld."""
        return None if curve.stress == "nominal" and detail.kind != "butt" else curve.thickness_rule

    def shear_rule(self, curve: SNCurve, *, is_root: bool, is_butt: bool) -> ShearRule:
        return eurocode_rule(curve, f"{self.nominal_family}-shear", is_root=is_root)

    def hot_spot_curve(self, detail: "Detail", environment: Environment) -> Rule[str]:
        if has_loaded_fillets(detail) and detail.kind != "cover_plate":
            return self._rule(
                f"{self.hot_spot_family}:90", "hot-spot stress at load-carrying fillets", "Table B.1"
            )
        return self._rule(f"{self.hot_spot_family}:100", "hot-spot stress", "Table B.1")

    def throat_curve(self, environment: Environment) -> Rule[str]:
        return self._rule(f"{self.nominal_family}:36", "throat stress", "Table 8.5, detail 3")

    def along_curve(self, environment: Environment) -> Rule[str]:
        reason = "the stress along a manual weld"
        return self._rule(f"{self.nominal_family}:100", reason, "Table 8.2, detail 5", seen=False)

    def damage_limit(self) -> Rule[float]:
        return Rule(1.0, "Miner's sum", "EN 1993-1-9 A.6")

    def strength_factor(self) -> Rule[float]:
        reason = (
            "safe life with a high consequence of failure; 1.15 with a low one, and 1.15 or 1.00 for a "
            "damage-tolerant structure"
        )
        return Rule(1.35, reason, "EN 1993-1-9 Table 3.1", seen=True)

    def toe_class(
        self, detail: "Detail", thickness: float, fabrication: Fabrication, environment: Environment
    ) -> Rule[str] | None:
        category, reason, clause, seen = _toe_row(detail, thickness, fabrication)
        return (
            self._rule(f"{self.nominal_family}:{category}", reason, clause, seen=seen) if category else None
        )


def _toe_row(
    detail: "Detail", thickness: float, fabrication: Fabrication
) -> tuple[int | None, str, str, bool]:
    """The category, the detail's description, its clause, and whether a secondary source showed it."""
    if detail.kind == "butt":
        return *_butt_row(detail, fabrication), False
    if detail.kind == "cover_plate":
        is_thinner = detail.attached_thickness < thickness
        categories = (56, 50, 45, 40) if is_thinner else (50, 45, 40, 36)
        category = first_within(thickness, *zip((20, 30, 50, _ANY), categories, strict=True))
        reason = f"end of a cover plate, tc = {detail.attached_thickness:g} mm, t = {thickness:g} mm"
        return category, reason, "Table 8.5, detail 6", category == 50 and not is_thinner
    if detail.kind == "lap" and detail.one_sided:
        return 45, "overlapping plate of a lap joint", "Table 8.5, detail 5", False
    name, clause, rows = _BY_FOOTPRINT[detail.kind]
    holding = (
        entry for longest, thickest, entry in rows if detail.footprint <= longest and thickness <= thickest
    )
    reason = f"{name}, l = {detail.footprint:.4g} mm, t = {thickness:g} mm"
    return next(holding, None), reason, clause, detail.kind != "lap"


def _butt_row(detail: "Detail", fabrication: Fabrication) -> tuple[int | None, str, str]:
    if detail.one_sided and not detail.throat_ratio:
        reason = "butt weld from one side; 71 if its root is checked by non-destructive testing"
        return 36, reason, "Table 8.3, detail 13"
    if fabrication.shop_weld and first_within(detail.cap_ratio, (0.1, True)):
        return 90, "flat-position butt weld whose cap is at most 10 % as high as wide", "Table 8.3, detail 5"
    reason = "butt weld whose cap is at most 20 % as high as wide"
    return first_within(detail.cap_ratio, (0.2, 80)), reason, "Table 8.3, detail 9"


CODE = Eurocode2005()
