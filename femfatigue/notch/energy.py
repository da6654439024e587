"""The averaged strain energy density, and the notch stress intensities that give it at a sharp notch.

Both are reported as the equivalent stress √(2·E·W / (1 − ν²)) of the mean density W within R0 (Lazzarin and
Zambardi 2001; Meneghetti and Lazzarin 2007). It takes the sign of the stress that opens the notch.
"""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField, StressField
from femfatigue.fem.grading import WIDEST_SIZE_RATIO
from femfatigue.fem.material import Material
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.sites import Site
from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.critical_distance import material_within, rim_turns
from femfatigue.notch.readings import NotApplicable, stress_across
from femfatigue.notch.williams import energy_coefficient, opening_eigenvalue, sliding_eigenvalue

_RAY = np.linspace(0.15, 0.75, 13)  # of R0
_LEAST_ELEMENTS_TO_RAY = 25  # of the finest that can be made, between the tip and the nearest point
# The nearer half of the ray has a part of the whole ray's error too. The error is this many times their
# difference, for the first term that a straight line leaves out: r² at a root, and a power near 1 at a toe.
_ERROR_OVER_DIFFERENCE = {"root": 1.7, "toe": 3.0}
_MOST_BEYOND_SINGULAR = 0.25  # the share of the stress at R0 that other terms may make up


def _material(field: StressField) -> Material:
    """A field that does not know its material is taken to be of steel."""
    return getattr(field, "material", None) or Material()


def _signed_root(form: Floats, opening: Floats, load_combination: Floats) -> float:
    return math.copysign(
        math.sqrt(max(0.0, float(load_combination @ form @ load_combination))), load_combination @ opening
    )


def _linear_factors(form: Floats, opening: Floats, load_combination: Floats) -> Floats:
    return np.asarray(form @ load_combination / (_signed_root(form, opening, load_combination) or math.inf))


@dataclass(frozen=True, eq=False)
class EnergyReading:
    """One or more control areas, with `points` (areas, n, 2) and `weights` (areas, n).

    In each, the equivalent stress squared is c · form · c for the load combination c, and
    `openings` gives its sign.
    """

    points: Floats
    weights: Floats
    forms: Floats
    openings: Floats
    material: Material
    note: str = (
        "energy_density is the mean within R0, in N·mm/mm³ under 1 MPa. It grows as the stress squared."
    )

    def _critical(self, load_combination: Floats) -> int:
        return int(
            np.argmax(
                [
                    _signed_root(*area, load_combination)
                    for area in zip(self.forms, self.openings, strict=True)
                ]
            )
        )

    def effective(self, load_combination: Floats) -> float:
        area = self._critical(load_combination)
        return _signed_root(self.forms[area], self.openings[area], load_combination)

    def linear_factors(self, load_combination: Floats) -> Floats:
        area = self._critical(load_combination)
        return _linear_factors(self.forms[area], self.openings[area], load_combination)

    def sampled_points(self, load_combination: Floats) -> Floats:
        return np.asarray(self.points[self._critical(load_combination)])

    def error_estimate(self, field: StressField, load_combination: Floats) -> float:
        area = self._critical(load_combination)
        form = _form(np.nan_to_num(field.stress(self.points[area])), self.weights[area], self.material)
        return abs(
            _signed_root(form, self.openings[area], load_combination) - self.effective(load_combination)
        )

    def quantities(self, load_combination: Floats) -> dict[str, float]:
        modulus = self.material.youngs_modulus / (1 - self.material.poissons_ratio**2)
        return {"energy_density": self.effective(load_combination) ** 2 / (2 * modulus)}


def _form(stress: Floats, weights: Floats, material: Material) -> Floats:
    """(loads, loads), from 2·E·W = (1 + ν)·σ:σ − ν·(tr σ)²."""
    ratio, trace = material.poissons_ratio, stress[..., :3].sum(axis=-1)
    squares = np.einsum("anc,bnc,c,n->ab", stress, stress, np.array([1, 1, 1, 2, 2, 2]), weights)
    return np.asarray(((1 + ratio) * squares - ratio * (trace * weights) @ trace.T) / (1 - ratio**2))


def energy_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> EnergyReading:
    """The mean in a sector of radius R0 at a sharp notch, or in the worst crescent R0 deep at a blunt one."""
    if site.radius:
        turns = rim_turns(site, density / 2)
        crescents = [_crescent(site, turn, settings.control_radius, density) for turn in turns]
        points, weights = (np.array(part) for part in zip(*crescents, strict=True))
    else:
        turns = np.zeros(1)
        points, sector = material_within(field, site, settings.control_radius, density)
        weights = sector[None]
    stress = field.stress(points.reshape(-1, 2)).reshape(-1, *weights.shape, 6)
    weights = np.where(np.isnan(stress[0, ..., 0]), 0, weights)
    if not weights.any(axis=1).all():
        raise NotApplicable("its control area leaves the material.")
    stress, weights, material = (
        np.nan_to_num(stress),
        weights / weights.sum(axis=1)[:, None],
        _material(field),
    )
    forms = np.array([_form(stress[:, area], weights[area], material) for area in range(len(turns))])
    openings = np.einsum("lanc,an,ac->al", stress, weights, stress_across(site.directions(turns)))
    return EnergyReading(points, weights, forms, openings, material)


def _crescent(site: Site, turn: float, depth: float, density: float) -> tuple[Floats, Floats]:
    """Points and areas of the material within r0 + `depth` of a point r0 behind the rim (Lazzarin and Berto
    2005), with r0 = ρ(π − opening)/(2π − opening)."""
    behind = site.radius * (math.pi - site.opening) / (math.tau - site.opening)
    offset, outer = (site.radius - behind) * site.directions(np.array(turn)), behind + depth
    normals = site.directions(np.linspace(*site.stretch, 181))

    def entries(rays: Floats) -> Floats:
        """Where each ray leaves the gap, which lies inside all the tangents of the rim."""
        facing = np.maximum(site.directions(turn + rays) @ normals.T, 1e-12)
        return np.asarray(np.minimum(outer, ((site.radius - normals @ offset) / facing).min(axis=1)))

    trials = np.linspace(-math.pi, math.pi, 361)
    first, last = trials[entries(trials) < outer][[0, -1]] + np.radians([-0.5, 0.5])
    (spread, ray_weights), (shares, ring_weights) = (gauss(math.ceil(count * density)) for count in (16, 5))
    rays = first + (last - first) * spread
    inner = entries(rays)[:, None]
    rings = inner + (outer - inner) * shares
    points = site.centre + offset + site.directions(turn + rays)[:, None] * rings[..., None]
    return points.reshape(-1, 2), (ray_weights[:, None] * (outer - inner) * rings * ring_weights).ravel()


@dataclass(frozen=True, eq=False)
class IntensityReading:
    """`weights` (modes, n, 6) times the stress at `points` gives K1 and, where it is singular, K2.

    `checks` does the same without the error of extrapolation, as far as the nearer points show it. The
    equivalent stress squared is Σ (scale · K)².
    """

    points: Floats
    weights: Floats
    checks: Floats
    stress: Floats
    scales: Floats
    note: str

    def _intensities(self, stress: Floats, weights: Floats) -> Floats:
        return np.asarray(np.einsum("lnc,mnc->ml", stress, weights))

    def _energy(self, stress: Floats, weights: Floats) -> tuple[Floats, Floats]:
        parts = self.scales[:, None] * self._intensities(stress, weights)
        return parts.T @ parts, parts[0]

    def effective(self, load_combination: Floats) -> float:
        return _signed_root(*self._energy(self.stress, self.weights), load_combination)

    def linear_factors(self, load_combination: Floats) -> Floats:
        return _linear_factors(*self._energy(self.stress, self.weights), load_combination)

    def sampled_points(self, load_combination: Floats) -> Floats:
        return self.points

    def error_estimate(self, field: StressField, load_combination: Floats) -> float:
        """With the change that a shorter extrapolation makes."""
        others = self._energy(field.stress(self.points), self.weights), self._energy(self.stress, self.checks)
        return max(
            abs(abs(_signed_root(*other, load_combination)) - abs(self.effective(load_combination)))
            for other in others
        )

    def quantities(self, load_combination: Floats) -> dict[str, float]:
        found = self._intensities(self.stress, self.weights) @ load_combination
        return {f"k{mode}": abs(float(size)) for mode, size in enumerate(found, start=1)}


def _shortening(field: StressField, radius: float, density: float) -> float:
    """The ray shrinks as the mesh is refined, but only while the elements at the tip can shrink with it."""
    if density <= 1 or not isinstance(field, MeshField):
        return density**2
    nearest = _LEAST_ELEMENTS_TO_RAY * field.mesh.extent / WIDEST_SIZE_RATIO
    return float(np.clip(radius * _RAY[0] / nearest, 1, density**2))


def intensity_method(
    field: StressField, site: Site, settings: MethodSettings, density: float
) -> IntensityReading:
    """K1 and K2: √(2π)·r^(1−λ) times σθθ and τrθ on the bisector, extrapolated to r = 0."""
    if site.radius:
        raise NotApplicable("only a sharp notch has a stress intensity. The energy method covers it.")
    radius, (x, y) = settings.control_radius, site.directions(np.zeros(1))[0]
    distances = radius * _RAY / _shortening(field, radius, density)
    points = site.position + np.outer(distances, (x, y))
    sampled = field.stress(np.vstack([points, site.position + radius * np.array([x, y])]))
    stress, at_edge = sampled[:, :-1], sampled[:, -1]
    if np.isnan(sampled).any():
        raise NotApplicable("its sampling points leave the material.")
    modes = [(opening_eigenvalue(site.opening), stress_across(np.array([x, y])))]
    if sliding := sliding_eigenvalue(site.opening):
        modes.append((sliding, np.array([-x * y, x * y, 0, x**2 - y**2, 0, 0])))

    def weights(count: int) -> Floats:
        to_zero = np.zeros(len(distances))
        to_zero[:count] = np.linalg.pinv(np.vander(_RAY[:count], 2))[1] * math.sqrt(math.tau)
        return np.array([np.outer(to_zero * distances ** (1 - power), part) for power, part in modes])

    singular = np.einsum("lnc,mnc->ml", stress, weights(len(_RAY)))
    whole = np.array([at_edge @ part * math.sqrt(math.tau) * radius ** (1 - power) for power, part in modes])
    if np.linalg.norm(whole - singular) > _MOST_BEYOND_SINGULAR * np.linalg.norm(whole):
        raise NotApplicable(
            "the notch or its weld is too small for its singular stress to reach R0. The energy method "
            "covers it."
        )
    ratio = _material(field).poissons_ratio
    scales = [
        math.sqrt(2 * energy_coefficient(site.opening, ratio, sliding=bool(mode)) / (1 - ratio**2))
        / radius ** (1 - power)
        for mode, (power, _) in enumerate(modes)
    ]
    units = " and ".join(f"k{mode} is in MPa·mm^{1 - power:.3f}" for mode, (power, _) in enumerate(modes, 1))
    note = f"{units}, under 1 MPa."
    whole_ray = weights(len(_RAY))
    checks = whole_ray + _ERROR_OVER_DIFFERENCE[site.kind] * (weights(len(_RAY) // 2) - whole_ray)
    return IntensityReading(points, whole_ray, checks, stress, np.array(scales), note)
