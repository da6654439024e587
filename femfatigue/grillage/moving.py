"""A vehicle anywhere on the deck: the collapse factor by position, and the least of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.grillage.collapse import Collapse, LimitAnalysis
from femfatigue.grillage.limit import Optimum
from femfatigue.grillage.plating import Patch, Plating, lattice_points, subdivide
from femfatigue.grillage.screening import Screen
from femfatigue.grillage.spans import SpanLoads
from femfatigue.grillage.symmetry import find_symmetry
from femfatigue.grillage.worst_point import worst_point
from femfatigue.progress import announce

_Known: TypeAlias = dict[tuple[float, ...], float]

_COMPASS = np.array([[0, 0], [-1, 0], [1, 0], [0, -1], [0, 1]])
_MAP_POSITIONS = 2000
_MOST_STARTS = 24
_PROMISING = 0.3  # how far above the least factor a low point of the map may be
_CLOSE = 0.02
_HALVINGS = 11
_SCREENED_AT_ONCE = 128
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
        self._known: _Known = {}

    def loads(self, position: Floats) -> SpanLoads:
        """All the scaled loads, with the wheels' origin at `position`."""
        return self.plating.vehicle(self.wheels, position[None]) + self.standing

    def factors(self, positions: Floats) -> Floats:
        return self._remembered(positions, self._known, self._solved)

    def _remembered(self, positions: Floats, known: _Known, work_out: Callable[[Floats], Floats]) -> Floats:
        """The values at `positions`. Each is worked out once, for it and for its mirror images."""
        folded = self._symmetry.folded(positions)
        keys = list(map(tuple, (folded / self.analysis.mesh.grillage.size).round(10).tolist()))
        if new := {key: point for key, point in zip(keys, folded, strict=True) if key not in known}:
            known.update(zip(new, work_out(np.array(list(new.values()))).tolist(), strict=True))
        return np.array([known[key] for key in keys])

    def _solved(self, positions: Floats) -> Floats:
        factors: list[float] = []
        for batch, count in self.plating.batches(self.wheels, positions):
            for loads in batch.split(count):
                if len(positions) > _WORTH_ANNOUNCING:
                    announce("Mapping the positions", len(factors), len(positions))
                factors.append(self._program.solve(loads + self.standing).factor)
        return np.array(factors)

    def _screened(self, screen: Screen, positions: Floats) -> Floats:
        batches, bounds = math.ceil(len(positions) / _SCREENED_AT_ONCE), np.full(len(positions), np.inf)
        for batch in range(batches):
            if batches > 1:
                announce("Screening the positions", batch, batches)
            # Each batch is spread over the deck, so that the first one already comes near the least factor.
            chosen, least = positions[batch::batches], min(self._known.values(), default=math.inf)
            loads = self.plating.vehicle(self.wheels, chosen) + self.standing.in_each_of(len(chosen))
            bounds[batch::batches] = screen.lower_bounds(loads, len(chosen), least, _PROMISING)
            if not self._known or bounds.min() < least * (1 - _CLOSE):
                self.factors(positions[[int(bounds.argmin())]])
        return bounds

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

    def _map_lattice(self) -> tuple[Floats, Floats]:
        """As fine as is quick. A vehicle's search starts from it, so that one is never coarse."""
        panels = np.prod([len(lines) - 1 for lines in self.plating.lines])
        folds = 2 ** (sum(self._symmetry.mirrored) + self._symmetry.diagonal)
        parts = int(np.sqrt(_MAP_POSITIONS * min(folds / 4, 1) / panels) / 2) * 2
        return self.lattice(min(max(parts, 1 if self.is_point else 4), 16))

    def position_map(self) -> PositionMap:
        """Solved at every position, by a program of its own: a copy of a result has none."""
        x, y = self._map_lattice()
        fresh = MovingLoad(LimitAnalysis(self.analysis.fixed), self.wheels, self.standing)
        return PositionMap(x, y, fresh.factors(lattice_points(x, y)).reshape(len(x), len(y)))

    def worst(self) -> Worst:
        if self.is_point:
            (wheel,), mesh = self.wheels, self.analysis.mesh
            found = worst_point(self.analysis, wheel.force, self.standing)
            collapse = self.analysis.collapse(SpanLoads.at(mesh, found.place, wheel.force) + self.standing)
            proved = min(found.lower_bound, collapse.lower_bound)
            return Worst(mesh.coordinates(found.place)[0] - wheel.centre, collapse, proved)
        screen = Screen(self.analysis.fixed, self.analysis.used, self.wheels)
        position = self.lowest(*self._map_lattice(), screen)
        return Worst(position, self.analysis.collapse(self.loads(position)), None)

    def lowest(self, x: Floats, y: Floats, screen: Screen, halvings: int = _HALVINGS) -> Floats:
        """A compass search from a map's low points. As the step shrinks, those that lag are dropped.

        The map starts as the `screen`'s lower bounds. It is solved at the low points that come close to the
        lowest, and so wherever a bound leaves room for a factor below the least that is solved.
        """
        bounds = partial(self._remembered, known={}, work_out=partial(self._screened, screen))
        positions = lattice_points(x, y)
        factors, solved = bounds(positions), np.zeros(len(positions), dtype=bool)
        while True:
            starts = _dips(factors.reshape(len(x), len(y)))
            new = starts[_is_close(factors[starts]) & ~solved[starts]]
            if not len(new):
                break
            factors[new], solved[new] = self.factors(positions[new]), True
        gaps = [np.diff(c, prepend=c[0], append=c[-1]) for c in (x, y)]
        steps = lattice_points(*(np.maximum(gap[1:], gap[:-1]) for gap in gaps))
        return self._descend(positions[starts], factors[starts], steps[starts], halvings, bounds)

    def lowest_near(self, starts: Floats) -> Floats:
        """The same search from the worst of `starts` alone, which need not find the worst of all."""
        factors = self.factors(starts)
        start = np.argmin(factors, keepdims=True)
        steps = np.array([[np.diff(lines).min() / 4 for lines in self.plating.lines]])
        return self._descend(starts[start], factors[start], steps, _HALVINGS, self.factors)

    def _descend(
        self,
        positions: Floats,
        factors: Floats,
        steps: Floats,
        halvings: int,
        bounds: Callable[[Floats], Floats],
    ) -> Floats:
        """A start goes by the `bounds` until it comes close to the lowest, and from then on it is solved."""
        is_solved, rise = _is_close(factors), np.full(len(factors), np.inf)
        for halving in range(halvings):
            # In a convex hollow, the factor falls between the trials by no more than it rises to them.
            kept = factors <= factors.min() + np.minimum(factors.min() * _PROMISING / 2**halving, rise)
            if halving:
                kept[kept] = _is_alone(self._symmetry.folded(positions[kept]), factors[kept], steps[kept])
            positions, steps, is_solved = positions[kept], steps[kept] / 2, is_solved[kept]
            while True:
                trials = positions[:, None] + _COMPASS * steps[:, None]
                found = np.empty(trials.shape[:2])
                for which, values in ((is_solved, self.factors), (~is_solved, bounds)):
                    found[which] = values(trials[which].reshape(-1, 2)).reshape(-1, len(_COMPASS))
                best = np.argmin(found * (1 + 1e-7 * _COMPASS.any(axis=1)), axis=1)
                positions, factors = trials[np.arange(len(best)), best], found[np.arange(len(best)), best]
                joining = _is_close(factors) & ~is_solved
                is_solved |= joining
                if not (best.any() or joining.any()):
                    break
            rise = (found[:, 1:].reshape(-1, 2, 2).max(axis=2) - factors[:, None].clip(max=1e300)).sum(axis=1)
        worst: Floats = positions[np.argmin(factors)]
        return worst


def _is_close(factors: Floats) -> Bools:
    close: Bools = factors <= factors.min() * (1 + _CLOSE)
    return close


def _is_alone(positions: Floats, factors: Floats, steps: Floats) -> Bools:
    """Whether no lower start is within a step of each."""
    rank = factors.argsort(kind="stable").argsort()
    is_near = (np.abs(positions[:, None] - positions) < np.minimum(steps[:, None], steps)).all(axis=2)
    return np.asarray(~(is_near & (rank < rank[:, None])).any(axis=1))


def _dips(chart: Floats) -> Ints:
    """The lowest few points of a map that no neighbour is below, one for each value."""
    padded, values = np.pad(chart, 1, constant_values=np.inf), chart.ravel()
    neighbours = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    dips = np.flatnonzero(chart * (1 - 1e-7) <= np.min(neighbours, axis=0))
    dips = dips[values[dips] <= values.min() * (1 + _PROMISING)]
    _, distinct = np.unique(np.log(np.maximum(values[dips], 1e-300)).round(6), return_index=True)
    return np.asarray(dips[distinct[:_MOST_STARTS]])
