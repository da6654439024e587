"""What design codes say of a welded detail: its class in EN 1993-1-9:2005, and its thickness rule.

The classes were seen in a secondary source, not in the standard.
"""

import math
from dataclasses import dataclass, replace

from femfatigue.fatigue.curves import SNCurve, ThicknessRule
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
_IIW_BUTT_EXPONENT = 0.2


@dataclass(frozen=True)
class ProposedClass:
    """`nominal_strength` is the range in the loaded plate, in MPa at 2e6 cycles, that the class allows."""

    curve: str
    nominal_strength: float
    reason: str


def proposed_classes(detail: Detail, thickness: float) -> dict[str, ProposedClass]:
    """The categories of EN 1993-1-9 for the toe and the root, where its tables hold the detail."""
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


def with_thickness_rule(curve: SNCurve, detail: Detail | None) -> SNCurve:
    """`curve` with the thickness rule that its code has for this kind of detail."""
    family, rule = curve.name.partition(":")[0], curve.thickness_rule
    if detail is None or rule is None:
        return curve
    if family == "en1993" and detail.kind != "butt":
        return replace(curve, thickness_rule=None)  # the tables hold the size effect of the other details
    if family.startswith("iiw") and detail.kind == "butt" and rule.exponent > _IIW_BUTT_EXPONENT:
        note = "That is IIW's exponent for an as-welded butt weld."
        return replace(curve, thickness_rule=ThicknessRule(_IIW_BUTT_EXPONENT, rule.reference, note))
    return curve
