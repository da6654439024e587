"""DNV-RP-C203, April 2016. Its curves were seen in secondary sources; its tables and rules are recalled."""

import math
from typing import TYPE_CHECKING, ClassVar

from femfatigue.codes.base import DesignCode, Environment, Fabrication, ReadOutPoints, Rule, first_within
from femfatigue.codes.shear import ShearRule, dnv_rule
from femfatigue.fatigue.catalogue import find_curve, find_family
from femfatigue.fatigue.curves import SNCurve

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

_OFFSET_IN_CURVES = {"butt": 0.1, "cruciform": 0.15}  # in plate thicknesses


class Dnv2016(DesignCode):
    name = "dnv-2016"
    title = "DNV-RP-C203 (2016)"
    environments = ("air", "protected", "free-corrosion")
    notch_edition: ClassVar[str] = "dnv-2016"

    def _family(self, environment: Environment, edition: str | None = None) -> str:
        return (edition or self.name) + ("" if environment == "air" else f"-{environment}")

    def environment_of(self, curve: SNCurve) -> Environment | None:
        for environment in self.environments:
            notch = find_curve(f"{self._family(environment, self.notch_edition)}:notch")
            if curve in (notch, *find_family(self._family(environment)).curves.values()):
                return environment
        return None

    def shear_rule(self, curve: SNCurve, *, is_root: bool, is_butt: bool) -> ShearRule:
        return dnv_rule(curve, is_root=is_root)

    def notch_curve(self, iiw_class: int, environment: Environment) -> Rule[str] | None:
        if iiw_class != 225:
            return None
        edition = "" if self.notch_edition == self.name else ", as in the 2016 edition"
        curve = f"{self._family(environment, self.notch_edition)}:notch"
        return Rule(curve, f"effective notch stress{edition}", "DNV-RP-C203 Appendix E")

    def hot_spot_curve(self, detail: "Detail", environment: Environment) -> Rule[str]:
        return Rule(f"{self._family(environment)}:D", "hot-spot stress", "DNV-RP-C203 4.3.5")

    def throat_curve(self, environment: Environment) -> Rule[str]:
        return Rule(f"{self._family(environment)}:W3", "throat stress", "DNV-RP-C203 Table A-8")

    def along_curve(self, environment: Environment) -> Rule[str]:
        return Rule(
            f"{self._family(environment)}:C2", "the stress along a manual weld", "DNV-RP-C203 Table A-3"
        )

    def hot_spot_points(self) -> Rule[ReadOutPoints]:
        reason = "extrapolated from 0.5 t and 1.5 t, by DNV's method A"
        return Rule(ReadOutPoints((0.5, 1.5)), reason, "DNV-RP-C203 4.3.4", seen=True)

    def misalignment(
        self, detail: "Detail", thickness: float | None, fabrication: Fabrication, *, hot_spot: bool
    ) -> Rule[float] | None:
        """From the tolerance, less the offset that the curves hold. The notch curve holds none."""
        held, offset = _OFFSET_IN_CURVES.get(detail.kind), fabrication.permitted_offset
        if not hot_spot or held is None or offset is None or thickness is None:
            return None
        reason = f"the tolerance, 1 + 3 (e − {held:g} t) / t with e = {offset:g} mm and t = {thickness:g} mm"
        return Rule(max(1.0, 1 + 3 * (offset / thickness - held)), reason, "DNV-RP-C203 3.1")

    def damage_limit(self) -> Rule[float]:
        reason = (
            "a design fatigue factor (DFF) of 1; the limit is 1 / DFF, and rules ask for a DFF of 1 to 10"
        )
        return Rule(1.0, reason, "DNV-RP-C203 2.2")

    def strength_factor(self) -> Rule[float]:
        return Rule(1.0, "a code that puts its safety in the design fatigue factor", "DNV-RP-C203 2.2")

    def toe_class(
        self, detail: "Detail", thickness: float, fabrication: Fabrication, environment: Environment
    ) -> Rule[str] | None:
        category, table, reason = _toe_row(detail, thickness, fabrication)
        if category is None:
            return None
        return Rule(f"{self._family(environment)}:{category}", reason, f"DNV-RP-C203 Table {table}")


def _toe_row(detail: "Detail", thickness: float, fabrication: Fabrication) -> tuple[str | None, str, str]:
    """The category, its table and the detail's description."""
    if detail.kind == "attachment":
        category = first_within(detail.attached_thickness, (25, "E"), (math.inf, "F"))
        return category, "A-7", f"transverse attachment, {detail.attached_thickness:g} mm thick"
    if detail.kind == "longitudinal_attachment":
        category = first_within(detail.footprint, (50, "E"), (120, "F"), (300, "F1"), (math.inf, "F3"))
        return category, "A-7", f"longitudinal attachment, l = {detail.footprint:.4g} mm"
    if detail.kind == "cruciform":
        if detail.throat_ratio:
            return "G", "A-8", "toe of a cruciform or T joint with an unfused face"
        return "F", "A-8", "toe of a fully fused cruciform or T joint"
    if detail.kind == "lap":
        if detail.one_sided:
            return "W1", "A-8", "overlapping plate of a lap joint"
        return "F1", "A-8", "main plate of a double lap joint"
    if detail.kind == "cover_plate":
        thicker = max(thickness, detail.attached_thickness)
        reason = f"end of a cover plate, tc = {detail.attached_thickness:g} mm, t = {thickness:g} mm"
        return first_within(thicker, (20, "G"), (math.inf, "W3")), "A-8", reason
    if detail.one_sided and not detail.throat_ratio:
        return "W3", "A-6", "butt weld from one side, without backing"
    if fabrication.shop_weld and first_within(detail.cap_ratio, (0.1, True)):
        return "D", "A-5", "flat-position butt weld whose cap is at most 10 % as high as wide"
    return (
        first_within(detail.cap_ratio, (0.2, "E")),
        "A-5",
        "butt weld whose cap is at most 20 % as high as wide",
    )


CODE = Dnv2016()
