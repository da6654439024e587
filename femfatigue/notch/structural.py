"""The structural stress at a weld toe: extrapolated along the surface, or linearised through the plate."""

import math
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import StressField
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.sites import Site
from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.readings import NotApplicable, stress_across, weld_axes

EXTRAPOLATIONS = {
    "linear": ((0.4, 1.0), (1.67, -0.67)),
    "quadratic": ((0.4, 0.9, 1.4), (2.52, -2.24, 0.72)),
}
"""IIW's distances from the toe, in plate thicknesses, and their weights, for a hot spot of type a."""

# All in plate thicknesses.
_SKIN, _LEVEL, _FAR_SIDE, _SEARCHED, _DEEPEST_UNDERCUT = 1e-5, 0.005, 0.02, 0.4, 0.05


@dataclass(frozen=True, eq=False)
class PlateReading:
    """A stress that is linear in the loads: `weights` (n, 6) times the stress at `points` (n, 2).

    `components` (loads, 3) has that stress, then the shear and the stress along the weld, read the same way.
    """

    points: Floats
    weights: Floats
    factors: Floats
    _: KW_ONLY
    components: Floats | None = None

    def effective(self, load_combination: Floats) -> float:
        return float(load_combination @ self.factors)

    def linear_factors(self, load_combination: Floats) -> Floats:
        return self.factors

    def sampled_points(self, load_combination: Floats) -> Floats:
        return self.points

    def error_estimate(self, field: StressField, load_combination: Floats) -> float:
        return abs(
            float(load_combination @ (_summed(field.stress(self.points), self.weights) - self.factors))
        )


@dataclass(frozen=True, eq=False)
class LinearisedReading(PlateReading):
    """`means` is each load's membrane part."""

    means: Floats
    note: str = "The membrane and bending parts add up to the factor."

    def quantities(self, load_combination: Floats) -> dict[str, float]:
        mean = float(load_combination @ self.means)
        return {
            "membrane_part": round(mean, 5) + 0.0,
            "bending_part": round(self.effective(load_combination) - mean, 5) + 0.0,
        }


def _summed(stress: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("lnc,nc->l", stress, weights))


@dataclass(frozen=True, eq=False)
class PlateFrame:
    """The plate at a toe: `along` its surface away from the weld, and `inward` through its thickness.

    `toe` lies `beyond_rim` mm past the deepest point of a rounded toe.
    """

    toe: Floats
    along: Floats
    inward: Floats
    thickness: float
    beyond_rim: float

    @classmethod
    def at(cls, site: Site) -> "PlateFrame":
        if site.kind != "toe" or site.plate_direction is None:
            raise NotApplicable("it needs a weld toe on the surface of a plate.")
        along, bisector = np.array(site.plate_direction, dtype=float), site.directions(np.zeros(1))[0]
        inward = np.array([-along[1], along[0]])
        # A rounded toe is measured from the corner of its tangents.
        toe = site.centre + bisector * site.radius / math.cos((math.pi - site.opening) / 2)
        return cls(
            toe, along, inward * np.sign(inward @ bisector), site.thickness, math.dist(toe, site.position)
        )

    def points(self, distances: Floats | float, depths: Floats | float) -> Floats:
        """From distances and depths in plate thicknesses."""
        offsets = np.multiply.outer(distances, self.along) + np.multiply.outer(depths, self.inward)
        return np.asarray(self.toe + self.thickness * offsets)

    def on_surface(self, field: StressField, distance: float) -> "PlateFrame":
        """Moved through the thickness until the surface is at depth 0 at `distance`, as past an undercut."""
        low, high = -_SEARCHED - self.beyond_rim / self.thickness, _SEARCHED
        for _ in range(4):
            depths = np.linspace(low, high, 33)
            inside = ~np.isnan(field.stress(self.points(distance, depths))[0, :, 0])
            if inside[0] or not inside.any():
                raise NotApplicable(f"the plate has no free surface {distance:.2g} thicknesses from the toe.")
            low, high = depths[inside.argmax() - 1], depths[inside.argmax()]
        return replace(self, toe=self.points(0.0, high))


def hot_spot_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PlateReading:
    """The surface stress across the weld, extrapolated to the toe (IIW, type a)."""
    distances, shares = map(np.array, EXTRAPOLATIONS[settings.extrapolation])
    frame = PlateFrame.at(site)
    surfaces = [frame.on_surface(field, distance) for distance in distances]
    if np.ptp([each.toe @ frame.inward for each in surfaces]) > _LEVEL * site.thickness:
        raise NotApplicable("its nearest point, 0.4 t from the toe, is not yet on the flat of the plate.")
    if (site.position - surfaces[0].toe) @ frame.inward > _DEEPEST_UNDERCUT * site.thickness:
        raise NotApplicable("an undercut over 0.05 t deep shields the surface that it reads.")
    points = np.array([each.points(at, _SKIN) for each, at in zip(surfaces, distances, strict=True)])
    return _extrapolated(field, frame, points, shares)


def flat_hot_spot(field: StressField, site: Site, settings: MethodSettings, density: float) -> PlateReading:
    """The hot-spot method where the plate is known to be flat, so that its surface need not be sought."""
    distances, shares = map(np.array, EXTRAPOLATIONS[settings.extrapolation])
    if site.radius * math.tan((math.pi - site.opening) / 2) > distances[0] * site.thickness:
        raise NotApplicable("its nearest point is still on the toe's radius.")
    frame = PlateFrame.at(site)
    reading = _extrapolated(field, frame, frame.points(distances, 0.0), shares)
    if np.isnan(reading.factors).any():
        raise NotApplicable(f"the plate ends within {distances[-1]:g} thicknesses of the toe.")
    return reading


def _extrapolated(field: StressField, frame: PlateFrame, points: Floats, shares: Floats) -> PlateReading:
    weights, stress = np.outer(shares, stress_across(frame.inward)), field.stress(points)
    components = shares @ stress @ weld_axes(frame.along).T
    return PlateReading(points, weights, _summed(stress, weights), components=components)


def structural_method(
    field: StressField, site: Site, settings: MethodSettings, density: float
) -> LinearisedReading:
    """Membrane plus bending stress through the plate at the toe, from equilibrium (Dong 2001).

    The force and moment are summed on a cut a thickness away, clear of the toe's singular stress, and the
    shear on that cut carries the moment back to the toe.
    """
    frame, (depths, shares) = PlateFrame.at(site), gauss(math.ceil(10 * density))
    distance = 1 + 1.5 * site.radius * math.tan((math.pi - site.opening) / 2) / site.thickness
    probes = np.array([-_SKIN, _SKIN, 1 - _FAR_SIDE, 1 + _FAR_SIDE])
    stress = field.stress(frame.points(distance, np.append(probes, depths)))
    if np.isnan(stress[0, :2, 0]).tolist() != [True, False]:
        frame = frame.on_surface(field, distance)
        stress = field.stress(frame.points(distance, np.append(probes, depths)))
    if np.isnan(stress[0, 2:, 0]).tolist() != [False, True] + [False] * len(depths):
        raise NotApplicable(f"beside the toe there is no free plate of {site.thickness:g} mm.")
    (ax, ay), (ix, iy) = frame.along, frame.inward
    normal = np.outer(shares, stress_across(frame.inward))
    shear = np.outer(shares, [ax * ix, ay * iy, 0, ax * iy + ay * ix, 0, 0])
    weights = normal * (4 - 6 * depths[:, None]) + 6 * distance * shear
    on_cut = stress[:, len(probes) :]
    components = (shares * (4 - 6 * depths)) @ on_cut @ weld_axes(frame.along).T
    components[:, 0] = factors = _summed(on_cut, weights)
    return LinearisedReading(
        frame.points(distance, depths), weights, factors, _summed(on_cut, normal), components=components
    )
