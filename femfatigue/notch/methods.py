"""The local methods by name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femfatigue.fem.field import StressField
from femfatigue.fem.sites import Site
from femfatigue.notch.critical_distance import area_method, line_method, point_method, rim_turns
from femfatigue.notch.readings import PathReading, Reading, stress_across
from femfatigue.notch.settings import NotchSettings


@dataclass(frozen=True)
class Method:
    """`read` samples a field at a site; its last argument scales the number of sampling points.

    `curve` names the S-N curve that goes with it. A `rounded` method reads the fictitiously rounded model.
    """

    read: Callable[[StressField, Site, NotchSettings, float], Reading]
    curve: str
    describe: Callable[[NotchSettings], str]
    rounded: bool = False


def rounding_method(field: StressField, site: Site, settings: NotchSettings, density: float) -> PathReading:
    """The peak of σ1 on the rim of a rounded notch (Neuber; Radaj)."""
    normals = site.directions(rim_turns(site, density))[:, None]
    return PathReading.take(
        field, site.centre + site.radius * normals, np.ones(1), selector=stress_across(normals)
    )


_CRITICAL_DISTANCE_CURVE = "critical-distance:160"

METHODS: dict[str, Method] = {
    "point": Method(
        point_method,
        _CRITICAL_DISTANCE_CURVE,
        lambda settings: f"σ1 at Lc/2 = {settings.critical_distance / 2:.3g} mm from the notch",
    ),
    "line": Method(
        line_method,
        _CRITICAL_DISTANCE_CURVE,
        lambda settings: f"mean σ1 over 2·Lc = {2 * settings.critical_distance:.3g} mm from the notch",
    ),
    "area": Method(
        area_method,
        _CRITICAL_DISTANCE_CURVE,
        lambda settings: f"mean σ1 in the material within rc = {settings.area_radius:.3g} mm of the notch",
    ),
    "rounding": Method(
        rounding_method,
        "iiw:225",
        lambda settings: (
            f"peak σ1 on the notch with s·ρ* = {settings.added_radius:.3g} mm added to its radius"
        ),
        rounded=True,
    ),
}
