"""A local method's reading as a site's stress, with the curve that is usual for the method."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.assessment.code_rules import CODE_METHODS, THROAT
from femfatigue.assessment.joint_sites import plate_thickness
from femfatigue.assessment.site import SiteStress
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fem.material import Material
from femfatigue.fem.sites import Site
from femfatigue.joints.attachments import TJoint
from femfatigue.joints.base import Detail, Joint
from femfatigue.joints.welded import WeldedJoint
from femfatigue.notch.components import weld_components
from femfatigue.notch.constants import STEEL_CONTROL_RADIUS, STEEL_CRITICAL_DISTANCE, THIN_SHEET_RADIUS
from femfatigue.notch.methods import METHODS, Method
from femfatigue.notch.readings import Reading
from femfatigue.notch.results import LocalStress
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.structural import PlateReading
from femfatigue.notch.validity import is_steel, uses_control_radius, uses_critical_distance

# The von Mises stress in a plate in plane strain over its axial stress, as IIW's two curves have it.
_VON_MISES_SHARE = 200 / 225
_SAME_CONSTANT = 0.05


def method_stress(
    name: str,
    method: Method,
    reading: Reading,
    site: Site,
    settings: NotchSettings,
    material: Material | None,
    *,
    plate: Reading | None = None,
    detail: Detail | None = None,
) -> SiteStress:
    """What the `method` of that `name` read at `site`. `plate` is the structural stress there."""
    components = weld_components(reading) if name in CODE_METHODS else None
    if components is not None and method.rounded and settings.rounding_stress == "von_mises":
        components = components * [_VON_MISES_SHARE, 1, 1]
    return SiteStress(
        reading=reading,
        components=components,
        name=site.name,
        kind=site.kind,
        is_valley=site.is_valley,
        thickness=site.thickness,
        detail=detail,
        method=name,
        stress_kind=find_curve(method.curve).stress,
        usual_curve=method.curve_at(settings, site, detail),
        curve_caveats=tuple(_caveats(name, site, settings, material)),
        plate=plate,
        least_kw=settings.least_kw * (_VON_MISES_SHARE if settings.rounding_stress == "von_mises" else 1),
    )


def joint_stress(
    name: str, local: LocalStress, joint: Joint, settings: NotchSettings, material: Material
) -> SiteStress:
    """What `notch_factors` found by the method of that `name`, at one site of `joint`."""
    stress = method_stress(
        name,
        METHODS[name],
        local.reading,
        local.site,
        settings,
        material,
        plate=local.plate,
        detail=joint.detail(),
    )
    signs = local.model.solution.symmetry_signs
    km = given_km(joint)
    if isinstance(joint, TJoint) and local.site.name == "attachment_toe":
        km = km or 1.0  # the base plate only bends, and km is for membrane stress
    return replace(stress, symmetry_signs=signs, given_km=km, has_bending=True)


def given_km(joint: Joint) -> float | None:
    """The factor for misalignment on the joint's membrane load: 1 if it is meshed, None if there is none."""
    return joint.membrane_stress if isinstance(joint, WeldedJoint) and joint.misalignment else None


def throat_stress(joint: Joint, site: str = "root") -> SiteStress | None:
    """The nominal stress in the throat of a weld that carries the load, where statics gives it."""
    detail = joint.detail()
    if detail is None or detail.throat_ratio is None:
        return None
    km = 1.0
    if isinstance(joint, WeldedJoint) and joint.misalignment:
        km = joint.misalignment.magnification(joint.thickness)
    factors = np.array([km * detail.throat_ratio, detail.throat_bending_ratio or detail.throat_ratio])
    return SiteStress(
        reading=PlateReading(np.empty((0, 2)), np.empty((0, 6)), factors),
        symmetry_signs=np.array([[1.0, 1.0], [1.0, -1.0]]),
        name=site,
        kind="root",
        thickness=plate_thickness(joint) / (2 * detail.throat_ratio),
        detail=detail,
        method=THROAT,
        stress_kind="nominal",
        given_km=km,
        has_bending=True,
    )


def _caveats(name: str, site: Site, settings: NotchSettings, material: Material | None) -> Iterator[str]:
    """Each usual curve was derived for steel, with one value of its method's constant."""
    alone = settings.model_copy(update={"methods": (name,)})
    distance, control = settings.critical_distance, settings.control_radius
    if uses_critical_distance(alone) and not _is_near(distance, STEEL_CRITICAL_DISTANCE):
        yield (
            f"The usual critical-distance curve belongs to Lc = {STEEL_CRITICAL_DISTANCE:g} mm, not "
            f"{distance:.3g} mm."
        )
    if uses_control_radius(alone) and not _is_near(control, STEEL_CONTROL_RADIUS):
        yield (
            f"The usual strain-energy curve belongs to R0 = {STEEL_CONTROL_RADIUS:g} mm, not "
            f"{control:.3g} mm."
        )
    radius = max(site.radius, settings.added_radius)
    # A valley has this said only where it may govern.
    if (
        name == "rounding"
        and not site.is_valley
        and not (_is_near(radius, 1) or _is_near(radius, THIN_SHEET_RADIUS))
    ):
        yield (
            f"FAT {200 if settings.rounding_stress == 'von_mises' else 225} belongs to a fictitious radius "
            f"of 1 mm, not {radius:.3g} mm, and a larger radius overstates the life on it."
        )
    if material and not is_steel(material):
        yield (
            f"The usual curves are for steel, whose Young's modulus is not {material.youngs_modulus:g} MPa."
        )


def _is_near(value: float, usual: float) -> bool:
    return math.isclose(value, usual, rel_tol=_SAME_CONSTANT)
