"""Stresses sampled at a notch under unit loads, and the effective stress under any combination of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, Self, runtime_checkable

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.fem.field import StressField
from femfatigue.fem.sites import Site
from femfatigue.fem.tensors import largest_principal
from femfatigue.notes import Note, warning

# The samples' differences are those of the poorer solution, which errs several times as much as the better.
_SCATTER_SHARE = 0.5
_JUST_AHEAD = 0.01  # mm


class NotApplicable(InputError):
    """A method cannot be applied at a site; the message says why."""


class Reading(Protocol):
    """What a method read at one site. A `load_combination` is the signed size of each unit load in MPa."""

    def effective(self, load_combination: Floats, /) -> float:
        """The effective stress in MPa."""

    def linear_factors(self, load_combination: Floats, /) -> Floats:
        """Each load's signed factor on the plane that is critical under `load_combination`."""

    def sampled_points(self, load_combination: Floats, /) -> Floats:
        """The points (n, 2 or 3) that give the effective stress."""

    def error_estimate(self, field: StressField, load_combination: Floats, /) -> float:
        """How far, in MPa, another solution of the same model differs where it matters to `effective`."""


@runtime_checkable
class DetailedReading(Reading, Protocol):
    """A reading whose effective stress is worked out from quantities that the result should show."""

    @property
    def note(self) -> str:
        """What the quantities are, and their units."""

    def quantities(self, load_combination: Floats, /) -> dict[str, float]: ...


@dataclass(frozen=True, eq=False)
class PathReading:
    """The weighted mean of a stress measure along the critical one of several evenly spaced paths.

    `points` is (paths, n, 2 or 3), `weights` and `probes` (n,), and `stress` (loads, paths, n, 6). `probes`
    weighs the points for the error estimate. The critical path has the greatest `opening` stress, which is
    `selector` (paths, n, 6) times the stress.
    """

    points: Floats
    weights: Floats
    probes: Floats
    selector: Floats
    stress: Floats
    opening: Floats
    usable: Bools
    measure: Callable[[Floats], Floats]

    @classmethod
    def take(
        cls,
        field: StressField,
        points: Floats,
        weights: Floats,
        *,
        probes: Floats | None = None,
        selector: Floats | None = None,
        measure: Callable[[Floats], Floats] = largest_principal,
    ) -> Self:
        """Sample `field`, dropping the paths that leave the material. One path needs no `selector`."""
        stress = field.stress(points.reshape(-1, points.shape[-1])).reshape(-1, *points.shape[:2], 6)
        usable = ~np.isnan(stress[0, ..., 0][:, weights != 0].sum(axis=1))
        if not usable.any():
            raise NotApplicable("its sampling points leave the material.")
        selector = np.zeros(stress.shape[1:]) if selector is None else selector
        opening = np.einsum("lpnc,pnc->lp", _without_gaps(stress), selector)
        probes = weights if probes is None else probes
        return cls(points, weights, probes, selector, stress, opening, usable, measure)

    def _critical(self, mix: Floats) -> tuple[int, slice]:
        """The critical path, and it with its neighbours if it has both."""
        path = int(np.where(self.usable, mix @ self.opening, -np.inf).argmax())
        has_neighbours = 0 < path < len(self.usable) - 1 and self.usable[path - 1] and self.usable[path + 1]
        return path, slice(path - 1, path + 2) if has_neighbours else slice(path, path + 1)

    def _shares(self, stress: Floats, near: slice) -> Floats:
        """The weights that interpolate `stress` (paths near, n, 6) to where its opening stress peaks."""
        if len(stress) == 1:
            return np.ones(1)
        before, top, after = np.einsum("pnc,pnc->p", _without_gaps(stress), self.selector[near])
        bend = 2 * top - before - after
        shift = min(1, max(-1, (after - before) / (2 * bend))) if bend > 0 else 0
        return np.array([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])

    def _mean(self, stress: Floats, shares: Floats) -> float:
        counted = self.weights != 0
        return float(self.measure(_combine(shares, stress[:, counted])) @ self.weights[counted])

    def effective(self, mix: Floats) -> float:
        _, near = self._critical(mix)
        stress = _combine(mix, self.stress[:, near])
        return self._mean(stress, self._shares(stress, near))

    def linear_factors(self, mix: Floats) -> Floats:
        _, near = self._critical(mix)
        stress = _combine(mix, self.stress[:, near])
        shares, step = self._shares(stress, near), 1e-6 * np.abs(mix).max()
        rises = [
            self._mean(stress + step * unit, shares) - self._mean(stress - step * unit, shares)
            for unit in self.stress[:, near]
        ]
        return np.array([rise / (2 * step) for rise in rises])

    def sampled_points(self, mix: Floats) -> Floats:
        return np.asarray(self.points[self._critical(mix)[0], self.weights != 0])

    def error_estimate(self, field: StressField, mix: Floats) -> float:
        """The change in the result or, if greater, a share of the mean change of the samples."""
        _, near = self._critical(mix)
        ours = _combine(mix, self.stress[:, near])
        points = self.points[near].reshape(-1, self.points.shape[-1])
        theirs = _combine(mix, field.stress(points)).reshape(ours.shape)
        theirs = np.where(np.isnan(theirs), ours, theirs)
        gaps = np.abs(self.measure(_without_gaps(ours)) - self.measure(_without_gaps(theirs)))
        scatter = _SCATTER_SHARE * float(gaps.mean(axis=0) @ self.probes)
        results = [self._mean(stress, self._shares(stress, near)) for stress in (ours, theirs)]
        return max(scatter, abs(results[0] - results[1]))

    departure = error_estimate  # its released name


def _without_gaps(stress: Floats) -> Floats:
    """Zero outside the material. Several times quicker than `nan_to_num` on so few points."""
    return np.where(np.isnan(stress), 0.0, stress)


def _combine(shares: Floats, parts: Floats) -> Floats:
    return (shares @ parts.reshape(len(shares), -1)).reshape(parts.shape[1:])


def stress_across(directions: Floats) -> Floats:
    """(..., 6): the factors that give the normal stress across paths along `directions` (..., 2)."""
    x, y = directions[..., 0], directions[..., 1]
    factors = np.zeros((*x.shape, 6))
    factors[..., 0], factors[..., 1], factors[..., 3] = y**2, x**2, -2 * x * y
    return factors


def weld_axes(across: Floats) -> Floats:
    """(..., 3, 6): the factors that give σ⊥, τ and σ∥ at a weld along z, with σ⊥ along `across`."""
    factors = np.zeros((*across.shape[:-1], 3, 6))
    factors[..., 0, :] = stress_across(across @ [[0, 1], [-1, 0]])
    factors[..., 1, 5], factors[..., 1, 4], factors[..., 2, 2] = across[..., 0], across[..., 1], 1
    return factors


def opening_combinations(reading: Reading, loads: tuple[str, ...], closed: Bools) -> dict[str, Floats]:
    """Each unit load, in the sense that opens the notch."""
    return {
        load: max((load_combination, -load_combination), key=reading.effective)
        if is_closed or reading.effective(load_combination) < 0
        else load_combination
        for load, load_combination, is_closed in zip(loads, np.eye(len(loads)), closed, strict=True)
    }


def closing_loads(solution: StressField, site: Site) -> Bools:
    """Which unit loads press the notch shut. Their reverse opens it, and a range has both senses."""
    ahead = site.directions(np.zeros(1))
    stress = solution.stress(site.position + _JUST_AHEAD * ahead)[:, 0]
    return np.asarray(stress @ stress_across(ahead[0]) < 0)


def left_out_at(method: str, place: str, reason: object) -> Note:
    return warning(
        "method-left-out", f"The {method} method was left out at {place}: {reason}", "notch.methods"
    )
