"""EN 1993-1-9:2005. Its detail categories were seen in a secondary source, not in the standard."""

import math
from typing import TYPE_CHECKING

from femfatigue.codes.base import DesignCode, ProposedClass
from femfatigue.fatigue.curves import SNCurve, ThicknessRule

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

# Rows of (longest footprint in mm, thickest plate in mm, category); the first that holds the detail counts.
_ANY, _UNDER_50 = math.inf, math.nextafter(50, 0)
_TABLES = {
    "attachment": ("transverse attachment", ((50, _ANY, 80), (80, _ANY, 71))),
    "longitudinal_attachment": (
        "longitudinal attachment",
        ((50, _ANY, 80), (80, _ANY, 71), (100, _ANY, 63), (_ANY, _ANY, 56)),
    ),
    "cruciform": (
        "toe of a cruciform or T joint",
        (
            *((_UNDER_50, _ANY, 80), (80, _ANY, 71), (100, _ANY, 63), (120, _ANY, 56), (_ANY, 20, 56)),
            *((200, _ANY, 50), (_ANY, 30, 50), (300, _ANY, 45), (_ANY, 50, 45), (_ANY, _ANY, 40)),
        ),
    ),
}
_ROOT_CATEGORY = 36


class Eurocode2005(DesignCode):
    def thickness_rule(self, curve: SNCurve, detail: "Detail") -> ThicknessRule | None:
        """The tables of nominal stress hold the size effect of every detail but a butt weld."""
        return None if curve.stress == "nominal" and detail.kind != "butt" else curve.thickness_rule

    def detail_classes(self, detail: "Detail", thickness: float) -> dict[str, ProposedClass]:
        if detail.kind not in _TABLES:
            return {}
        name, rows = _TABLES[detail.kind]
        proposed = {}
        for longest, thickest, category in rows:
            if detail.footprint <= longest and thickness <= thickest:
                reason = f"{name}, l = {detail.footprint:.4g} mm, t = {thickness:g} mm"
                proposed["toe"] = ProposedClass(f"en1993:{category}", category, reason)
                break
        if detail.throat_ratio:
            reason = f"root, on a throat stress of {detail.throat_ratio:.3g} times the plate's"
            proposed["root"] = ProposedClass(
                f"en1993:{_ROOT_CATEGORY}", _ROOT_CATEGORY / detail.throat_ratio, reason
            )
        return proposed


CODE = Eurocode2005()
