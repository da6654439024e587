"""What the local methods assume, and where a joint or a setting leaves their range."""

import cmath
import math
from collections.abc import Iterator

from femfatigue.fem.material import Material
from femfatigue.fem.section import Section, edges
from femfatigue.fem.sites import Site, sharp_site
from femfatigue.notch.constants import STEEL_CRITICAL_DISTANCE, THIN_SHEET_RADIUS
from femfatigue.notch.methods import METHODS
from femfatigue.notch.settings import NotchSettings
from femfatigue.notes import Note, assumption, no_effect, warning

ROOT_NOT_ASSESSED = "root-not-assessed"
THINNEST_FOR_ROUNDING = 5.0  # mm; IIW, for the 1 mm radius
_LEAST_THICKNESS_IN_DISTANCES, _LEAST_THROAT_IN_DISTANCES = 10, 4
_STEEL_MODULI = (180e3, 230e3)  # MPa
_DISTANCE_METHODS = {"point", "line", "area", "volume"}
_METHODS_OF_KEYS = {
    "threshold": _DISTANCE_METHODS,
    "critical_distance": _DISTANCE_METHODS,
    "support_length": {"rounding"},
    "support_factor": {"rounding"},
    "fictitious_radius": {"rounding"},
    "add_real_radius": {"rounding"},
    "rounding_stress": {"rounding"},
    "least_kw": {"rounding"},
    "extrapolation": {"hot_spot"},
    "control_radius": {"energy", "intensity"},
}


def uses_critical_distance(settings: NotchSettings) -> bool:
    return not _DISTANCE_METHODS.isdisjoint(settings.methods)


def uses_control_radius(settings: NotchSettings) -> bool:
    return not _METHODS_OF_KEYS["control_radius"].isdisjoint(settings.methods)


def is_steel(material: Material) -> bool:
    return _STEEL_MODULI[0] <= material.youngs_modulus <= _STEEL_MODULI[1]


def _idle_keys(settings: NotchSettings) -> Iterator[Note]:
    for key, methods in _METHODS_OF_KEYS.items():
        if key == "critical_distance" and settings.threshold:
            continue  # derived, not given
        if getattr(settings, key) != NotchSettings.model_fields[key].default and methods.isdisjoint(
            settings.methods
        ):
            yield no_effect(f"notch.{key}", f"add {' or '.join(sorted(methods))} to notch.methods")


def _throat(section: Section, root: Site) -> float:
    """From a root to the nearest surface that is not behind it, in mm."""
    tip, ahead, least = complex(*root.position), cmath.rect(1, root.heading), math.inf
    for corner, following in edges(section.outline):
        start, side = complex(*corner.point) - tip, complex(*following.point) - complex(*corner.point)
        nearest = start + side * min(1, max(0, (-start / side).real))
        is_mirror = any(corner.point[m.axis] == following.point[m.axis] == 0 for m in section.mirrors)
        if not is_mirror and (nearest / ahead).real > 0:
            least = min(least, abs(nearest))
    return least


def _unseen_roots(section: Section, settings: NotchSettings) -> Iterator[Note]:
    sites = (sharp_site(section, notch) for notch in section.notches if not notch.beside_loaded_plate)
    roots = [site for site in sites if site.kind == "root"]
    throat = min((_throat(section, root) for root in roots), default=math.inf)
    if uses_critical_distance(settings) and throat < _LEAST_THROAT_IN_DISTANCES * settings.critical_distance:
        yield warning(
            "throat-too-small",
            f"The weld's throat of {throat:.2g} mm is under four times Lc. The critical-distance methods "
            "then sample beside it, and can overstate the life.",
            "notch.methods",
        )
    if roots and all(METHODS[name].toes_only for name in settings.methods):
        yield warning(
            ROOT_NOT_ASSESSED,
            "The chosen methods see only the toes, and this joint can fail from its root first. Add rounding "
            "or another method to notch.methods.",
            "notch.methods",
        )


def validity_warnings(section: Section, settings: NotchSettings, material: Material) -> Iterator[Note]:
    thickness = section.notches[0].thickness
    if "rounding" in settings.methods and thickness < THINNEST_FOR_ROUNDING * settings.added_radius:
        yield warning(
            "radius-out-of-range",
            f"The {settings.added_radius:g} mm fictitious radius is meant for plates of at least "
            f"{THINNEST_FOR_ROUNDING * settings.added_radius:g} mm, and this one is {thickness:g} mm: "
            "the rounding method is outside its range."
            + f" For thin sheet, set notch.fictitious_radius = {THIN_SHEET_RADIUS}."
            * (thickness < THINNEST_FOR_ROUNDING and not settings.is_for_thin_sheet),
            "notch.fictitious_radius",
        )
    if "rounding" in settings.methods and settings.is_for_thin_sheet and thickness >= THINNEST_FOR_ROUNDING:
        yield warning(
            "radius-out-of-range",
            f"The {settings.added_radius:g} mm radius and its curve are meant for sheet under "
            f"{THINNEST_FOR_ROUNDING:g} mm, and this plate is {thickness:g} mm. Use the 1 mm radius.",
            "notch.fictitious_radius",
        )
    if uses_control_radius(settings) and thickness < _LEAST_THICKNESS_IN_DISTANCES * settings.control_radius:
        yield warning(
            "plate-too-thin",
            f"R0 = {settings.control_radius:.3g} mm is over a tenth of the {thickness:g} mm plate, which is "
            "outside the range of the energy and intensity methods.",
            "notch.control_radius",
        )
    yield from _idle_keys(settings)
    yield from _unseen_roots(section, settings)
    distance = settings.critical_distance
    if uses_critical_distance(settings) and thickness < _LEAST_THICKNESS_IN_DISTANCES * distance:
        yield warning(
            "plate-too-thin",
            f"Lc = {distance:.3g} mm is over a tenth of the {thickness:g} mm plate. The "
            "critical-distance methods then average over much of the section, outside their range.",
            "notch.critical_distance",
        )
    has_steel_distance = uses_critical_distance(settings) and math.isclose(distance, STEEL_CRITICAL_DISTANCE)
    if has_steel_distance and not is_steel(material):
        yield warning(
            "constants-of-steel",
            f"Young's modulus of {material.youngs_modulus:g} MPa is not that of steel, but the critical "
            "distance is. Set the constants in [notch] and the curves in [curves] for this material.",
            "notch.critical_distance",
        )


def model_assumptions(settings: NotchSettings, material: Material, *, solid: bool = False) -> Iterator[Note]:
    plane = f", in plane {material.plane}. The weld is long, and its ends are not assessed"
    yield assumption(
        "linear-elastic",
        f"The material is linear elastic and the same in plate and weld{'' if solid else plane}.",
        "material",
    )
    yield assumption(
        "error-estimate",
        "The error estimate is no bound. It covers the finite element solution only, not the method or the "
        "input.",
    )
