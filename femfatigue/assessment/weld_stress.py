"""A site's stress from its components at a weld, with the shear counted by the code's rule.

    stress = weld_stress(components, name="W3 toe", method="hot_spot", stress_kind="hot-spot", ...)
    life = SiteCheck(stress, rules).assess(loading)

A life that shear shortened is a `multiaxial.CombinedLife`, whose `multiaxial` says how.
"""

from typing import Any, Literal

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.normal_reading import NormalReading
from femfatigue.assessment.site import SiteStress
from femfatigue.notch.constants import THIN_SHEET_RADIUS, MethodSettings


def weld_stress(components: Floats, **described: Any) -> SiteStress:
    """`components` are (loads, 3), or (points, loads, 3) to take the worst of several points.

    They are in MPa per unit load: the stress across the weld, the shear along it and the stress along it. At
    a throat (`kind="root"`) they are σwf, τwf and 0. `described` has the other fields of `SiteStress`.
    """
    components = np.asarray(components, dtype=float).reshape(-1, *np.shape(components)[-2:])
    return SiteStress(
        reading=NormalReading(components),
        components=components,
        counts_shear=True,
        symmetry_signs=np.ones((1, components.shape[1])),
        **described,
    )


def notch_stress(
    components: Floats,
    structural: Floats | None,
    *,
    kind: Literal["toe", "root"] = "toe",
    radius: float = 1.0,
    **described: Any,
) -> SiteStress:
    """The effective notch stress round a rim of that `radius` in mm, on IIW's curve unless another is given.

    `structural` (loads,) is the plate's stress at a toe, for the checks of a mild notch.
    """
    plate = None if structural is None else NormalReading(np.outer(structural, [1, 0, 0])[None])
    usual = {
        "method": "rounding",
        "stress_kind": "notch",
        "usual_curve": "iiw:630" if radius == THIN_SHEET_RADIUS else "iiw:225",
        "least_kw": MethodSettings.model_fields["least_kw"].default,
    }
    return weld_stress(components, kind=kind, plate=plate, **usual | described)
