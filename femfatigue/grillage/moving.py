"""A vehicle anywhere on the deck: the collapse factor by position, and the least of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.collapse import Collapse, LimitAnalysis
from femfatigue.grillage.limit import Optimum
from femfatigue.grillage.plating import Patch, Plating, lattice_points, subdivide
from femfatigue.grillage.spans import SpanLoads
from femfatigue.grillage.symmetry import find_symmetry
from femfatigue.grillage.worst_point import worst_point
from femfatigue.progress import announce

_MAP_POSITIONS = 2000
_MOST_STARTS = 24
_HALVINGS = 11
_WORTH_ANNOUNCING = 256


@dataclass(frozen=True, eq=False)
class PositionMap:
    """The load factor with the wheels' origin at each `x` and `y`. It is infinite where nothing bends."""

    x: Floats
    y: Floats
    factor: Floats

    @property
    def positions(self) -> Floats:
        return lattice_points(self.x, self.y)


@dataclass(frozen=True, eq=False)
class Worst:
    """`proved` is a lower bound for every position; only a single point load has one."""

    position: Floats
    collapse: Collapse
    proved: float | None


class Program(Protocol):
    def solve(self, scaled: SpanLoads) -> Optimum: ...


class MovingLoad:
    """`wheels` that move together and do not turn. `standing` loads stay, and are scaled with them.

    The factors are those of the analysis, or of another `program`.
    """

    def __init__(
        self,
        analysis: LimitAnalysis,
        wheels: Sequence[Patch],
        standing: SpanLoads,
        program: Program | None = None,
    ) -> None:
        self._program = program or analysis.program
        self.analysis, self.wheels, self.standing = analysis, wheels, standing
        self.plating = Plating(analysis.mesh)
        self.is_point = len(wheels) == 1 and not any(wheels[0].size)
        self._symmetry = find_symmetry(wheels, standing, analysis.fixed)
        self._known: dict[tuple[float, ...], float] = {}

    def loads(self, position: Floats) -> SpanLoads:
        """All the scaled loads, with the wheels' origin at `position`."""
        return self.plating.vehicle(self.wheels, position[None]) + self.standing

    def factors(self, positions: Floats) -> Floats:
        folded = self._symmetry.folded(positions)
        keys = list(map(tuple, (folded / self.analysis.mesh.grillage.size).round(10).tolist()))
        new = {key: point for key, point in zip(keys, folded, strict=True) if key not in self._known}
        batches = self.plating.batches(self.wheels, np.array(list(new.values())))
        cases = (loads for batch, count in batches for loads in batch.split(count))
        for done, (key, loads) in enumerate(zip(new, cases, strict=True)):
            if len(new) > _WORTH_ANNOUNCING:
                announce("Mapping the positions", done, len(new))
            self._known[key] = self._program.solve(loads + self.standing).factor
        return np.array([self._known[key] for key in keys])

    def lattice(self, parts: int) -> tuple[Floats, Floats]:
        """Coordinates that put each wheel on each beam and edge, and cut every panel into `parts` or more."""
        coordinates = []
        for axis, lines in enumerate(self.plating.lines):
            offsets = np.unique([wheel.centre[axis] for wheel in self.wheels])
            marks = np.unique((lines[:, None] - offsets).round(9))
            # The narrowest panel under any wheel sets the step.
            under = (marks[:-1, None] + marks[1:, None]) / 2 + offsets
            widths = np.concatenate([[np.inf], np.diff(lines), [np.inf]])[np.searchsorted(lines, under)]
            steps = np.ceil(np.diff(marks) * parts / widths.min(axis=1) - 1e-9).clip(1).astype(int)
            filled = [subdivide(marks[gap : gap + 2], step)[1:] for gap, step in enumerate(steps)]
            coordinates.append(np.concatenate([marks[:1], *filled]))
        return coordinates[0], coordinates[1]

    def position_map(self) -> PositionMap:
        """As fine as is quick. A vehicle's search starts from it, so that one is never coarse."""
        panels = np.prod([len(lines) - 1 for lines in self.plating.lines])
        folds = 2 ** (sum(self._symmetry.mirrored) + self._symmetry.diagonal)
        parts = int(np.sqrt(_MAP_POSITIONS * min(folds / 4, 1) / panels) / 2) * 2
        return self.map_at(*self.lattice(min(max(parts, 1 if self.is_point else 4), 16)))

    def map_at(self, x: Floats, y: Floats) -> PositionMap:
        return PositionMap(x, y, self.factors(lattice_points(x, y)).reshape(len(x), len(y)))

    def worst(self) -> Worst:
        if self.is_point:
            (wheel,), mesh = self.wheels, self.analysis.mesh
            found = worst_point(self.analysis, wheel.force, self.standing)
            collapse = self.analysis.collapse(SpanLoads.at(mesh, found.place, wheel.force) + self.standing)
            proved = min(found.lower_bound, collapse.lower_bound)
            return Worst(mesh.coordinates(found.place)[0] - wheel.centre, collapse, proved)
        position = self.lowest(self.position_map())
        return Worst(position, self.analysis.collapse(self.loads(position)), None)

    def lowest(self, chart: PositionMap, halvings: int = _HALVINGS) -> Floats:
        """A compass search from the map's low points. As the step shrinks, those that lag are dropped."""
        padded = np.pad(chart.factor, 1, constant_values=np.inf)
        neighbours = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
        dips = np.flatnonzero(chart.factor * (1 - 1e-7) <= np.min(neighbours, axis=0))
        _, distinct = np.unique(np.log(chart.factor.ravel()[dips]).round(6), return_index=True)
        starts = dips[distinct[:_MOST_STARTS]]
        positions, factors = chart.positions[starts], chart.factor.ravel()[starts]
        gaps = [np.diff(c, prepend=c[0], append=c[-1]) for c in (chart.x, chart.y)]
        steps = lattice_points(*(np.maximum(gap[1:], gap[:-1]) for gap in gaps))[starts]
        return self._descend(positions, factors, steps, halvings)

    def lowest_near(self, starts: Floats) -> Floats:
        """The same search from the worst of `starts` alone, which need not find the worst of all."""
        factors = self.factors(starts)
        start = np.argmin(factors, keepdims=True)
        steps = np.array([[np.diff(lines).min() / 4 for lines in self.plating.lines]])
        return self._descend(starts[start], factors[start], steps, _HALVINGS)

    def _descend(self, positions: Floats, factors: Floats, steps: Floats, halvings: int) -> Floats:
        compass = np.array([[0, 0], [-1, 0], [1, 0], [0, -1], [0, 1]])
        for halving in range(halvings):
            promising = factors <= factors.min() * (1 + 0.3 / 2**halving)
            positions, steps = positions[promising], steps[promising] / 2
            while True:
                trials = positions[:, None] + compass * steps[:, None]
                found = self.factors(trials.reshape(-1, 2)).reshape(-1, len(compass))
                best = np.argmin(found * (1 + 1e-7 * compass.any(axis=1)), axis=1)
                positions, factors = trials[np.arange(len(best)), best], found[np.arange(len(best)), best]
                if not best.any():
                    break
        worst: Floats = positions[np.argmin(factors)]
        return worst
