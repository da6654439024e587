"""What the local methods assume, and where a joint or a setting leaves their range."""

import math
from collections.abc import Iterator

from femfatigue.fem.material import Material
from femfatigue.fem.section import Section
from femfatigue.notch.settings import STEEL_CRITICAL_DISTANCE, NotchSettings

_THINNEST_FOR_ROUNDING = 5.0  # mm; IIW, for the 1 mm radius
_LEAST_THICKNESS_IN_DISTANCES = 10
_STEEL_MODULI = (180e3, 230e3)  # MPa


def uses_critical_distance(settings: NotchSettings) -> bool:
    return not {"point", "line", "area"}.isdisjoint(settings.methods)


def validity_warnings(section: Section, settings: NotchSettings, material: Material) -> Iterator[str]:
    thickness = section.notches[0].thickness
    if "rounding" in settings.methods and thickness < _THINNEST_FOR_ROUNDING * settings.added_radius:
        yield (
            f"The {settings.added_radius:g} mm fictitious radius is meant for plates of at least "
            f"{_THINNEST_FOR_ROUNDING * settings.added_radius:g} mm, and this one is {thickness:g} mm: "
            "the rounding method is outside its range."
        )
    distance = settings.critical_distance
    if uses_critical_distance(settings) and thickness < _LEAST_THICKNESS_IN_DISTANCES * distance:
        yield (
            f"Lc = {distance:.3g} mm is over a tenth of the {thickness:g} mm plate. The "
            "critical-distance methods then average over much of the section, outside their range."
        )
    is_steel = _STEEL_MODULI[0] <= material.youngs_modulus <= _STEEL_MODULI[1]
    if not is_steel and math.isclose(distance, STEEL_CRITICAL_DISTANCE):
        yield (
            f"Young's modulus of {material.youngs_modulus:g} MPa is not that of steel, but the critical "
            "distance is. Set the constants in [notch] and the curves in [curves] for this material."
        )


def model_assumptions(settings: NotchSettings, material: Material) -> Iterator[str]:
    yield (
        f"The material is linear elastic and the same in plate and weld, in plane {material.plane}. "
        "The weld is long, and its ends are not assessed."
    )
    yield "The error estimate covers the finite element solution only, not the method or the input."
