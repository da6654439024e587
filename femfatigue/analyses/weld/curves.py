"""Where a weld case's S-N curves do not go with its material, methods or constants."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from femfatigue.assessment.design import to_curve
from femfatigue.notch.methods import METHODS
from femfatigue.notch.settings import STEEL_CONTROL_RADIUS, STEEL_CRITICAL_DISTANCE, THIN_SHEET_RADIUS
from femfatigue.notch.validity import is_steel, uses_control_radius, uses_critical_distance

if TYPE_CHECKING:
    from femfatigue.analyses.weld.analysis import WeldCase


def curve_warnings(case: "WeldCase") -> Iterator[str]:
    yield from _constant_warnings(case)
    usual = [method for method in case.notch.methods if method not in case.curves]
    if usual and not is_steel(case.material):
        yield (
            f"The usual curves are for steel, whose Young's modulus is not {case.material.youngs_modulus:g} "
            f"MPa. Give this material's curves in [curves], for: {', '.join(usual)}."
        )
    for method, name in case.curves.items():
        given, wanted = to_curve(name), to_curve(METHODS[method].curve)
        if isinstance(name, str) and given.stress != wanted.stress:
            yield (
                f"curves.{method}: {name} is a curve for {given.stress} stress, and this method gives "
                f"{wanted.stress} stress. Check that it is meant."
            )


def _constant_warnings(case: "WeldCase") -> Iterator[str]:
    """Each usual curve was derived with one value of its method's constant."""
    notch = case.notch
    on_usual_curve = notch.model_copy(update={"methods": [m for m in notch.methods if m not in case.curves]})
    if uses_critical_distance(on_usual_curve) and not math.isclose(
        notch.critical_distance, STEEL_CRITICAL_DISTANCE, rel_tol=0.05
    ):
        yield (
            f"The usual critical-distance curve belongs to Lc = {STEEL_CRITICAL_DISTANCE:g} mm, not "
            f"{notch.critical_distance:.3g} mm. Give the matching curves in [curves]."
        )
    if uses_control_radius(on_usual_curve) and not math.isclose(
        notch.control_radius, STEEL_CONTROL_RADIUS, rel_tol=0.05
    ):
        yield (
            f"The usual strain-energy curve belongs to R0 = {STEEL_CONTROL_RADIUS:g} mm, not "
            f"{notch.control_radius:.3g} mm. Give the matching curves in [curves]."
        )
    radius = notch.added_radius + max(each.radius for each in case.joint.section().notches if each.assessed)
    has_curve = any(math.isclose(radius, usual, rel_tol=0.05) for usual in (1, THIN_SHEET_RADIUS))
    if "rounding" in on_usual_curve.methods and not has_curve:
        yield (
            f"FAT {200 if notch.rounding_stress == 'von_mises' else 225} belongs to a fictitious radius of "
            f"1 mm, not {radius:.3g} mm, and a larger radius "
            "overstates the life on it. Give the matching curve as curves.rounding."
        )
