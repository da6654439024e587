"""Lower bounds on the collapse factor at many positions of a load at once, with no linear program.

The moments in equilibrium with a load form a plane, and those within the yield condition a convex set. The
alternating direction method of multipliers (Douglas-Rachford) projects on each in turn, and pushes the load
factor up as it goes. The plane has the same directions for every position, so one matrix serves them all.
Each step's moments are in equilibrium, and so give a lower bound by the static theorem, converged or not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from femfatigue.arrays import Bools, Floats
from femfatigue.grillage.mesh import BeamMesh
from femfatigue.grillage.model import SHEAR_SHARES
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.spans import SpanLoads

_PUSH, _OVER_RELAXATION = 0.5, 1.7
_STEPS_PER_ROUND, _MOST_ROUNDS = 8, 16
_DOUBT = 0.25  # a bound may seem to be out by this share of its height above the lowest
_ROUNDING = 1e-4  # covers single precision, which halves the time
_COLUMNS_AT_ONCE = 256
_HARMLESS_SHEAR = float(SHEAR_SHARES[0])


@dataclass(frozen=True, eq=False)
class _Effects:
    """What load cases do, as shares of the strength. The last axis runs over the cases.

    `forces` holds the moments, and perhaps the shear forces, where the parts of each span meet. Next to such
    a section the moment can `bulge` past its chord. `gaps` holds the greatest distances in mm, back and
    forward, from it to the edge of a load within a part: so far, its shear force can act with another moment.
    """

    forces: Floats
    bulge: Floats
    gaps: Floats

    def __getitem__(self, cases: Bools) -> "_Effects":
        return _Effects(*(np.compress(cases, each, -1) for each in (self.forces, self.bulge, self.gaps)))


class Screen:
    """For `wheels` on a grillage whose `fixed` loads can be carried with the share `used` of its strength.

    With `sides`, shaped (spans, sides, 2), shear counts too: each keeps a·|M|/Mp + b·|V|/Vp to at most 1.
    """

    def __init__(
        self, fixed: SpanLoads, used: float, wheels: Sequence[Patch], sides: Floats | None = None
    ) -> None:
        self._mesh = mesh = fixed.mesh
        # Under wide prints the moment bulges little between sections, and fewer of them are enough.
        self._parts = 4 if 2 * min(min(wheel.size) for wheel in wheels) >= mesh.length.max() else 8
        self._t = np.linspace(0, 1, self._parts + 1)
        self._used, self._sides = used, None if sides is None else sides.astype(np.float32)
        self._strength = np.array([mesh.plastic_moment, mesh.per_span("shear_strength")])[..., None, None]
        self._kinds, self._free = 1 if sides is None else 2, np.flatnonzero(~mesh.supported)
        slope = self._strength[1] / self._strength[0]
        self._slope_per_shear = np.where(np.isinf(slope), 0, slope).astype(np.float32)
        self._corners = _corners(mesh)
        self._chord_slope = (1 - self._corners[0, -2]) / (1 - _HARMLESS_SHEAR)
        # The unknowns are the moments of the stations that can take any, as shares of their capacities.
        live = np.flatnonzero(mesh.capacity)
        self._spread = self._section_forces()[:, live]
        balance = sparse.csr_array(mesh.kinks.T[self._free] * mesh.capacity)[:, live]
        self._row_scale = 1 / np.sqrt(balance.multiply(balance).sum(axis=1))[:, None]
        balance = balance * self._row_scale
        self._least_squares = splu(
            sparse.block_array([[self._spread.T @ self._spread, balance.T], [balance, None]], format="csc")
        )
        # The product of these three takes any forces to the nearest that balance no load.
        spread = self._spread.astype(np.float32)
        self._to_self_stress = spread, _corner_of_inverse(self._least_squares, len(live)), spread.T.tocsr()
        self._fixed = self._effects(fixed, 1)

    def _section_forces(self) -> sparse.csr_array:
        """From the stations' shares of their capacities to the sections' shares of their strengths."""
        mesh, t = self._mesh, self._t
        capacity = mesh.capacity[mesh.stations][:, None]
        moments = np.column_stack([1 - t, t]) * capacity / self._strength[0]
        moments[:, [0, -1]] = np.eye(2)  # a weak spot has only its own capacity
        shears = np.tile([-1, 1], (len(t), 1)) * capacity / mesh.length[:, None, None] / self._strength[1]
        weights = np.array([moments, shears][: self._kinds])
        columns = np.broadcast_to(mesh.stations[:, None], weights.shape).ravel()
        matrix = sparse.csr_array((weights.ravel(), columns.copy(), np.arange(0, weights.size + 1, 2)))
        matrix.eliminate_zeros()
        return matrix

    def lower_bounds(self, scaled: SpanLoads, cases: int, least: float, reach: float) -> Floats:
        """Of each case's factor. They are closer the nearer it is to the lowest one, or to a known `least`.

        A case that is shown to be more than the share `reach` above that is left at that.
        """
        effects, bounds, left = self._effects(scaled, cases), np.zeros(cases), np.arange(cases)
        unit = 1 / np.maximum(np.abs(effects.forces).reshape(-1, cases).max(axis=0), np.float32(1e-20))
        effects = _Effects(effects.forces * unit, effects.bulge * unit, effects.gaps)
        allowed = np.clip(2 * effects.forces, -1, 1)
        excess, margin = np.zeros_like(allowed), np.zeros_like(effects.bulge)
        for _ in range(_MOST_ROUNDS):
            forces, factor = self._iterate(effects.forces, allowed, excess, margin)
            sizes = np.abs(forces)
            margin = self._margin(forces, factor, effects)
            sizes[0] += margin
            # Blend these moments with those that carry the fixed loads alone.
            share = (1 - self._used) / (np.maximum(self._usage(sizes), 1) + _ROUNDING - self._used)
            estimate, before = factor * unit[left], bounds[left]
            bounds[left] = found = np.maximum(before, share * estimate)
            doubt = np.maximum(estimate - found, found - before)
            lowest = min(least, float((found + doubt).min()))
            kept = found - lowest < np.minimum(reach * lowest, doubt / _DOUBT)
            if not kept.any():
                break
            left, effects = left[kept], effects[kept]
            allowed, excess, margin = (np.compress(kept, each, -1) for each in (allowed, excess, margin))
        return bounds

    def _effects(self, loads: SpanLoads, cases: int) -> _Effects:
        """The forces are those in equilibrium with the loads whose sum of squares is least."""
        mesh, parts, t = self._mesh, self._parts, self._t
        nodal = loads.nodal_forces_by_case(cases)[self._free] * self._row_scale
        pieces, part = loads.in_parts(parts)
        centre, size = (pieces.start + pieces.end) / 2, np.abs(pieces.force)
        where = (pieces.span * parts + part) * cases + pieces.case

        def by_part(values: Floats) -> Floats:
            sums: Floats = np.bincount(where, values, len(mesh.beam) * parts * cases).astype(float)
            return sums.reshape(len(mesh.beam), parts, cases)

        # Each part hands its loads to its two ends by the lever rule.
        before, after = by_part(pieces.force * (1 - centre)), by_part(pieces.force * centre)
        length = mesh.length[:, None, None]
        influence = np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t))
        free = [influence[:, 1:-1] @ (before[:, 1:] + after[:, :-1]) * length]
        if self._sides is not None:
            slope = np.diff(free[0], axis=1) * parts / length
            free.append(np.concatenate([slope + before, (slope - after)[:, -1:]], axis=1))
        forces = np.array(free) / self._strength[: self._kinds]
        flat = forces.reshape(-1, cases)
        moments = self._least_squares.solve(np.vstack([-(self._spread.T @ flat), nodal]))
        flat += self._spread @ moments[: self._spread.shape[1]]
        peak = size * centre * (1 - centre) * (1 - (pieces.end - pieces.start) / 2)
        bulge = np.zeros(forces.shape[1:], np.float32)
        bulge[:, 1:] = by_part(peak) * (length / parts / self._strength[0])
        bulge[:, :-1] = np.maximum(bulge[:, :-1], bulge[:, 1:])
        gaps = np.zeros((2 * (self._sides is not None), *bulge.shape), np.float32)
        step = mesh.length[pieces.span] / parts
        for gap, section, share in zip(gaps, (part + 1, part), (1 - pieces.end, pieces.start), strict=False):
            at = np.ravel_multi_index((pieces.span, section, pieces.case), gap.shape)
            np.maximum.at(gap.ravel(), at, (share * step).astype(np.float32))
        return _Effects(forces.astype(np.float32), bulge, gaps)

    def _iterate(
        self, unit: Floats, allowed: Floats, excess: Floats, margin: Floats
    ) -> tuple[Floats, Floats]:
        """Forces in equilibrium, and their factor on the `unit` ones. `allowed` and `excess` are updated."""
        (spread, fit, gather), cases = self._to_self_stress, unit.shape[-1]
        rows, fixed = unit.reshape(-1, cases), self._fixed.forces
        square = np.maximum(np.einsum("rc,rc->c", rows, rows), 1)
        start, high = _PUSH - fixed.ravel() @ rows / square, np.ones_like(allowed)
        high[0] -= np.minimum(margin, 1)
        low = -high
        for _ in range(_STEPS_PER_ROUND):
            wanted = (allowed - excess).reshape(-1, cases)
            factor = start + np.einsum("rc,rc->c", rows, wanted) / square
            forces = (spread @ (fit @ (gather @ wanted))).reshape(unit.shape)
            forces += fixed
            forces += factor * unit
            allowed *= 1 - _OVER_RELAXATION
            excess += allowed
            excess += _OVER_RELAXATION * forces
            np.minimum(np.maximum(excess, low, out=allowed), high, out=allowed)
            self._cut_corners(excess, allowed, margin)
            excess -= allowed
        return forces, factor

    def _cut_corners(self, trial: Floats, allowed: Floats, margin: Floats) -> None:
        """Where shear lowers the plastic moment, allow the polygon's point nearest the `trial` forces."""
        if self._sides is None:
            return
        near = np.flatnonzero(np.abs(trial[1]) > _HARMLESS_SHEAR)
        sizes, span = np.abs(trial.reshape(2, -1).take(near, axis=1)), near // margin[0].size
        sizes[0] += margin.take(near)
        # Most lie within the chord from the polygon's first corner to its last, where they are already right.
        past = np.flatnonzero(sizes[0] + self._chord_slope.take(span) * (sizes[1] - _HARMLESS_SHEAR) > 1)
        near, sizes, corners = near[past], sizes.take(past, axis=1), self._corners.take(span[past], axis=2)
        given, kept, edges = (
            trial.reshape(2, -1).take(near, axis=1),
            margin.take(near),
            np.diff(corners, axis=1),
        )
        offsets = sizes[:, None] - corners[:, :-1]
        # The edges turn through a right angle at most, so those before the nearest are passed in full.
        along = (offsets * edges).sum(axis=0) / np.maximum((edges * edges).sum(axis=0), np.float32(1e-12))
        is_outside = (offsets[0] * edges[1] > offsets[1] * edges[0]).any(axis=0)
        sizes = np.where(is_outside, corners[:, 0] + (along.clip(0, 1) * edges).sum(axis=1), sizes)
        sizes[0] = np.maximum(sizes[0] - kept, 0)
        allowed.reshape(2, -1)[:, near] = np.copysign(sizes, given)

    def _margin(self, forces: Floats, factor: Floats, effects: _Effects) -> Floats:
        """How much greater the moment can be in the parts beside each section."""
        margin: Floats = self._fixed.bulge + np.abs(factor) * effects.bulge
        if self._sides is None:
            return margin
        back, forward = np.maximum(effects.gaps, self._fixed.gaps)
        slope = forces[1] * self._slope_per_shear
        along = np.maximum(np.abs(forces[0] - slope * back), np.abs(forces[0] + slope * forward))
        np.maximum(margin, along - np.abs(forces[0]), out=margin)
        return margin

    def _usage(self, sizes: Floats) -> Floats:
        """The greatest share of the strength that each case uses."""
        cases = sizes.shape[-1]
        if self._sides is not None:
            sizes = self._sides @ sizes.swapaxes(0, 1).reshape(len(self._sides), 2, -1)
        usage: Floats = sizes.reshape(-1, cases).max(axis=0)
        return usage


def _corners(mesh: BeamMesh) -> Floats:
    """(2, corners, spans): M/Mp and V/Vp along the yield polygon, from where shear begins to count."""
    moments = np.pad(mesh.per_span("moments_under_shear"), ((0, 0), (0, 1))).T
    return np.array(np.broadcast_arrays(moments, np.append(SHEAR_SHARES, 1)[:, None]), np.float32)


def _corner_of_inverse(factor: SuperLU, count: int) -> Floats:
    """The first `count` rows and columns of a factorised matrix's inverse."""
    inverse = np.empty((count, count), np.float32)
    for first in range(0, count, _COLUMNS_AT_ONCE):
        columns = inverse[:, first : first + _COLUMNS_AT_ONCE]
        columns[:] = factor.solve(np.eye(factor.shape[0], columns.shape[1], -first))[:count]
    return inverse
