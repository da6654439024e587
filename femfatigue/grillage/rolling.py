"""The static theorem for a point load anywhere along a stretch of a span, in one linear program.

One field of moments carries the load at the stretch's start, and another at its end. Their blend is in
equilibrium with the load in between, and can be too large only under the load. The strength to spare there is
a parabola in the share s of the stretch, (1 − s)²·p + 2s(1 − s)·c + s²·q, where p, c and q are linear in the
moments. It is kept from being negative at a few s, and at more where it is found to be.

The two halves of the dual solution add up to a mechanism, which gives an upper bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError
from femfatigue.grillage.limit import BalancedMoments
from femfatigue.grillage.mesh import BeamMesh

_FIRST_SHARES = np.linspace(0, 1, 17)
_OVERSHOOT = 1e-6
_SHORTEST_STRETCH = 1e-9


class Stretch(NamedTuple):
    """From the share `start` of a span to the share `end`."""

    span: int
    start: float
    end: float

    def halves(self) -> tuple["Stretch", "Stretch"]:
        if self.end - self.start < _SHORTEST_STRETCH:
            raise SolveError("the sizing of the beams did not converge.")
        middle = (self.start + self.end) / 2
        return self._replace(end=middle), self._replace(start=middle)


@dataclass(frozen=True, eq=False)
class Bounds:
    """The plastic moments `needs` carry the load anywhere on the stretch.

    The product of `mechanism` with any pair of plastic moments is an upper bound on the least load factor.
    A stretch `is_too_long` if no one blend carries the load all along it. Where that is not yet known and the
    needs are not met, solving again brings the bounds closer.
    """

    needs: Floats
    mechanism: Floats
    is_too_long: bool


class RollingProgram:
    """For one `load` in N, on a grillage with one plastic moment in each direction. That of `mesh` is 1."""

    def __init__(self, mesh: BeamMesh, load: float) -> None:
        self._mesh, self._model = mesh, (model := BalancedMoments(mesh, fields=2))
        shortest = float(mesh.length.min())
        # With this unit of moment, the factor's column is the load factor itself.
        self._unit, self._lever = load * shortest, (mesh.length / shortest).tolist()
        self._axis = np.tile(mesh.axis[mesh.station_places.span], 2)
        self._is_rigid = np.tile(mesh.capacity > 0, 2)
        model.highs.setOptionValue("simplex_scale_strategy", 0)  # it would be redone for every stretch
        model.start(mesh.capacity, np.zeros(len(mesh.points)))
        pushes = enumerate((-model.row_scale / shortest).tolist())
        self._row_and_push = dict(zip(model.free_nodes.tolist(), pushes, strict=True))
        # Three more columns for p, c and q, and the rows that define them.
        self._spare = model.factor_column + np.arange(1, 4)
        self._links = range(2 * len(model.free_nodes), 2 * len(model.free_nodes) + 3)
        model.highs.addVars(3, np.full(3, -np.inf), np.full(3, np.inf))
        model.highs.addRows(3, np.ones(3), np.ones(3), 3, np.arange(3), self._spare, np.ones(3))
        self._shares: Floats = np.empty(0)
        self._check_at(_FIRST_SHARES)
        self._entries: dict[tuple[int, int], float] = {}
        self._pair: Floats | None = None
        self._stretch: Stretch | None = None

    def solve(self, stretch: Stretch, pair: Floats) -> Bounds:
        """With the plastic moments `pair`, in N·mm, of the beams along x and along y."""
        highs, axis = self._model.highs, self._mesh.axis[stretch.span]
        if pair is not self._pair:
            self._pair, reach = pair, pair[self._axis] * self._is_rigid / self._unit
            highs.changeColsBounds(len(reach), np.arange(len(reach)), -reach, reach)
        strength = float(pair[axis] / self._unit)
        for row in self._links:
            highs.changeRowBounds(row, strength, strength)
        if stretch != self._stretch:
            self._place_load(stretch)
        factor, p, c, q = self._model.optimise()[-4:].tolist()
        mechanism, needs, overshoot = self._mechanism(stretch), pair / factor, 0.0
        if c < min(p, q):
            overshoot = max((c * c - p * q) / (p - 2 * c + q) / strength, 0.0)
            needs[axis] *= 1 + overshoot
        if overshoot > _OVERSHOOT and factor >= 1 and (needs > pair).any():
            self._check_at(np.array([(p - c) / (p - 2 * c + q)]))
            return Bounds(needs, mechanism, is_too_long=False)
        return Bounds(needs, mechanism, is_too_long=bool((needs > pair).any()))

    def _check_at(self, s: Floats) -> None:
        count, weights = len(s), np.array([(1 - s) ** 2, 2 * s * (1 - s), s * s]).T.ravel()
        low, high, columns = np.zeros(count), np.full(count, np.inf), np.tile(self._spare, count)
        self._model.highs.addRows(count, low, high, 3 * count, 3 * np.arange(count), columns, weights)
        self._shares = np.concatenate([self._shares, s])

    def _place_load(self, stretch: Stretch) -> None:
        model, (span, start, end) = self._model, stretch
        nodes, stations = self._mesh.nodes[span].tolist(), self._mesh.stations[span].tolist()
        (p, c, q), factor, lever = self._links, model.factor_column, self._lever[span]
        entries = {(c, factor): lever * (start * (1 - end) + end * (1 - start)) / 2}
        for field, (row, own, other) in enumerate([(p, start, end), (q, end, start)]):
            entries[row, factor] = lever * own * (1 - own)
            for node, station, share, across in zip(
                nodes, stations, (1 - own, own), (1 - other, other), strict=True
            ):
                column = field * len(model.strength) + station
                entries[row, column], entries[c, column] = share, across / 2
                if node in self._row_and_push:
                    equation, push = self._row_and_push[node]
                    entries[field * len(model.free_nodes) + equation, factor] = share * push
        for place, value in (dict.fromkeys(self._entries, 0.0) | entries).items():
            if value != self._entries.get(place, 0.0):
                model.highs.changeCoeff(*place, value)
        self._entries, self._stretch = entries, stretch

    def _mechanism(self, stretch: Stretch) -> Floats:
        """The work of a unit plastic moment in each direction, over the most that the load can do."""
        model, (span, start, end), solution = self._model, stretch, self._model.highs.getSolution()
        duals, count = solution.row_dual, len(model.free_nodes)
        rotations = np.abs(solution.col_dual[: model.factor_column]) * self._is_rigid
        ends = [self._row_and_push.get(node, (0, 0.0)) for node in self._mesh.nodes[span].tolist()]
        first, last = (-(duals[row] + duals[row + count]) * push for row, push in ends)
        # The hinges inside the stretch become one, at their centre.
        turns = np.abs(duals[self._links.stop :])
        turn = float(turns.sum())
        t = start + (end - start) * float(turns @ self._shares) / (turn or 1)
        work = max(first, last, first * (1 - t) + last * t + turn * self._lever[span] * t * (1 - t))
        dissipation: Floats = np.bincount(self._axis, rotations, 2).astype(float)
        dissipation[self._mesh.axis[span]] += turn
        return dissipation / float(work * self._unit)
