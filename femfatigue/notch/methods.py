"""The local methods by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fem.field import StressField
from femfatigue.fem.sites import Site
from femfatigue.fem.tensors import largest_principal
from femfatigue.joints.base import Detail
from femfatigue.notch.constants import THIN_SHEET_RADIUS, MethodSettings
from femfatigue.notch.critical_distance import area_method, line_method, point_method, rim_turns
from femfatigue.notch.energy import energy_method, intensity_method
from femfatigue.notch.readings import NotApplicable, PathReading, Reading, stress_across
from femfatigue.notch.structural import EXTRAPOLATIONS, hot_spot_method, structural_method
from femfatigue.notch.volume import volume_method
from femfatigue.plugins import Registry

PLANE_METHODS = ("point", "line", "area", "rounding", "hot_spot", "structural", "intensity", "energy")


@dataclass(frozen=True)
class Method:
    """`read` samples a field at a site; its last argument scales the number of sampling points.

    `curve` names the S-N curve that goes with it, unless `choose_curve` knows a better one for the case. A
    `rounded` method reads the fictitiously rounded model. `sampled_length` is how near to the notch, in mm,
    the mesh must be fine; None for a method that reads the plate beside it.
    """

    read: Callable[[StressField, Site, MethodSettings, float], Reading]
    curve: str
    describe: Callable[[MethodSettings], str]
    rounded: bool = False
    toes_only: bool = False
    sampled_length: Callable[[MethodSettings], float | None] = lambda settings: settings.critical_distance
    choose_curve: Callable[[MethodSettings, Site, Detail | None], str] | None = None

    def curve_at(self, settings: MethodSettings, site: Site, detail: Detail | None = None) -> str:
        return self.choose_curve(settings, site, detail) if self.choose_curve else self.curve


def rounding_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    """The peak of σ1, or of von Mises stress, on the rim of a rounded notch (Neuber; Radaj)."""
    normals = site.directions(rim_turns(site, density))[:, None]
    measure = _signed_von_mises if settings.rounding_stress == "von_mises" else largest_principal
    return PathReading.take(
        field,
        site.centre + site.radius * normals,
        np.ones(1),
        selector=stress_across(normals),
        measure=measure,
    )


def _signed_von_mises(stress: Floats) -> Floats:
    """Negative in compression, so that a mean stress keeps its sense."""
    normal, shear = stress[..., :3], stress[..., 3:]
    squared = ((normal - np.roll(normal, 1, axis=-1)) ** 2).sum(axis=-1) / 2 + 3 * (shear**2).sum(axis=-1)
    return np.asarray(np.copysign(np.sqrt(squared), normal.sum(axis=-1)))


def _rounding_curve(settings: MethodSettings, site: Site, _: Detail | None) -> str:
    # The thin sheet's far higher curve would flatter a toe whose real radius has been added.
    is_thin = settings.is_for_thin_sheet and site.radius <= 1.05 * THIN_SHEET_RADIUS
    principal, von_mises = ("iiw:630", "iiw:560") if is_thin else ("iiw:225", "iiw:200")
    return von_mises if settings.rounding_stress == "von_mises" else principal


def _hot_spot_curve(_settings: MethodSettings, _site: Site, detail: Detail | None) -> str:
    has_loaded_fillets = (
        detail and detail.kind != "butt" and (detail.throat_ratio or detail.kind == "cover_plate")
    )
    return "iiw-hot-spot:90" if has_loaded_fillets else "iiw-hot-spot:100"


_CRITICAL_DISTANCE_CURVE, _ENERGY_CURVE = "critical-distance:160", "strain-energy:156"

POINT = Method(
    point_method,
    _CRITICAL_DISTANCE_CURVE,
    lambda settings: f"σ1 at Lc/2 = {settings.critical_distance / 2:.3g} mm from the notch",
)
LINE = Method(
    line_method,
    _CRITICAL_DISTANCE_CURVE,
    lambda settings: f"mean σ1 over 2·Lc = {2 * settings.critical_distance:.3g} mm from the notch",
)
AREA = Method(
    area_method,
    _CRITICAL_DISTANCE_CURVE,
    lambda settings: f"mean σ1 in the material within rc = {settings.area_radius:.3g} mm of the notch",
)
VOLUME = Method(
    volume_method,
    _CRITICAL_DISTANCE_CURVE,
    lambda settings: f"mean σ1 in the material within a sphere of rc = {settings.area_radius:.3g} mm",
)
ROUNDING = Method(
    rounding_method,
    "iiw:225",
    lambda settings: (
        f"peak {'von Mises stress' if settings.rounding_stress == 'von_mises' else 'σ1'} on the notch with "
        f"s·ρ* = {settings.added_radius:.3g} mm {'added to' if settings.add_real_radius else 'as'} its radius"
    ),
    rounded=True,
    choose_curve=_rounding_curve,
)
HOT_SPOT = Method(
    hot_spot_method,
    "iiw-hot-spot:100",
    lambda settings: (
        "surface stress extrapolated to the toe from "
        + " and ".join(f"{distance:g} t" for distance in EXTRAPOLATIONS[settings.extrapolation][0])
    ),
    toes_only=True,
    sampled_length=lambda _: None,
    choose_curve=_hot_spot_curve,
)
STRUCTURAL = Method(
    structural_method,
    "iiw-hot-spot:100",
    lambda _: "membrane plus bending stress through the plate at the toe",
    toes_only=True,
    sampled_length=lambda _: None,
    choose_curve=_hot_spot_curve,
)
INTENSITY = Method(
    intensity_method,
    _ENERGY_CURVE,
    lambda settings: (
        f"√(2EW/(1 − ν²)), with W within R0 = {settings.control_radius:.3g} mm from the notch stress "
        "intensities"
    ),
    sampled_length=lambda settings: settings.control_radius,
)
ENERGY = Method(
    energy_method,
    _ENERGY_CURVE,
    lambda settings: (
        f"√(2EW/(1 − ν²)), with W the mean strain energy density within R0 = {settings.control_radius:.3g} mm"
    ),
    sampled_length=lambda settings: settings.control_radius,
)


def _accept(name: str, method: object) -> Method:
    if not isinstance(method, Method):
        raise InputError("it must be a Method.")
    if METHODS.is_built_in(name):
        return method

    def read(field: StressField, site: Site, settings: MethodSettings, density: float) -> Reading:
        with METHODS.blamed(name, passing=NotApplicable):
            reading = method.read(field, site, settings, density)
            if not np.isfinite(
                [reading.effective(load_combination) for load_combination in np.eye(len(field.loads))]
            ).all():
                raise NotApplicable("it gives no number here.")
        return reading

    find_curve(method.curve)
    return replace(method, read=read)


METHODS: Registry[Method] = Registry("femfatigue.methods", "method", _accept)
