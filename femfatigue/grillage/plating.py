"""How loads on the deck reach the beams.

A load on a beam goes straight into it. A load on the plating is carried by two simply supported strips that
cross under it and span its panel. They share it so that they deflect alike, each in proportion to
l / (a² b²), where a and b are the distances to its ends and l = a + b, and hand it on by the lever rule.
This keeps the load's resultant and its moments. Lines and areas are cut into cells, eight to a panel's side.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError
from femfatigue.grillage.mesh import BeamMesh
from femfatigue.grillage.model import DIRECTIONS, Point
from femfatigue.grillage.spans import SpanLoads, no_loads, ranges

_CELLS_PER_PANEL = 8
_POSITIONS_AT_ONCE = 256
_ON_A_LINE = 1e-5
_SUPPORT, _NOTHING = -1, -2


@dataclass(frozen=True)
class Patch:
    """`force` in N, spread over a rectangle of `size` about `centre`. A point load has no size."""

    force: float
    centre: Point = (0.0, 0.0)
    size: Point = (0.0, 0.0)


@dataclass(frozen=True)
class Line:
    """`force` in N, spread evenly along a straight line."""

    force: float
    start: Point
    end: Point


@dataclass(frozen=True, eq=False)
class _Cells:
    """Small rectangles of load. `centre` and `half` (the half sides) are shaped (2, cells)."""

    centre: Floats
    half: Floats
    force: Floats
    case: Ints


class Plating:
    def __init__(self, mesh: BeamMesh) -> None:
        self.mesh = mesh
        # For each coordinate: where the panels' sides are, and the beam or edge that carries each side.
        self.lines: list[Floats] = []
        self._carriers: list[Ints] = []
        self._cuts: list[Floats] = []
        grillage = mesh.grillage
        for axis in (0, 1):
            edges = zip((0.0, grillage.size[axis]), grillage.supports[axis], strict=True)
            carriers = {edge: _NOTHING if support == "free" else _SUPPORT for edge, support in edges}
            carriers |= {grillage.beams[index].offset: index for index in grillage.indices(1 - axis)}
            lines = sorted(carriers)
            self.lines.append(np.array(lines))
            self._carriers.append(np.array([carriers[line] for line in lines]))
            self._cuts.append(subdivide(self.lines[axis], _CELLS_PER_PANEL))

    def carry(self, loads: Sequence[Patch | Line]) -> SpanLoads:
        """Loads that stand where they are. One on plating that nothing carries is refused."""
        carried = no_loads(self.mesh)
        for load in loads:
            cells = (
                self._line_cells(load) if isinstance(load, Line) else self._cells([load], np.zeros((1, 2)))
            )
            carried += self._pass_to_beams(cells, strict=True)
        return carried

    def vehicle(self, wheels: Sequence[Patch], positions: Floats) -> SpanLoads:
        """One load case for each position of the wheels' origin. Wheels off the deck carry nothing."""
        return self._pass_to_beams(self._cells(wheels, positions), strict=False)

    def batches(self, wheels: Sequence[Patch], positions: Floats) -> Iterator[tuple[SpanLoads, int]]:
        """`vehicle` for a few positions at a time, each batch with its number of positions."""
        for first in range(0, len(positions), _POSITIONS_AT_ONCE):
            batch = positions[first : first + _POSITIONS_AT_ONCE]
            yield self.vehicle(wheels, batch), len(batch)

    def on_deck(self, wheels: Sequence[Patch], position: Floats) -> float:
        """The force in N that the wheels put on the deck at one position."""
        return float(self._cells(wheels, position[None]).force.sum())

    def _line_cells(self, line: Line) -> _Cells:
        origin, run = np.array(line.start), np.subtract(line.end, line.start)
        crossed = [(self._cuts[axis] - origin[axis]) / run[axis] for axis in (0, 1) if run[axis]]
        cuts = np.unique(np.clip(np.concatenate([[0, 1], *crossed]), 0, 1))
        share = np.diff(cuts)
        centre = origin[:, None] + np.outer(run, cuts[:-1] + share / 2)
        return _Cells(centre, np.outer(np.abs(run), share / 2), line.force * share, np.zeros(len(share), int))

    def has_gaps(self) -> bool:
        """Whether some panel has no strip that spans it."""
        middles = lattice_points(*((lines[1:] + lines[:-1]) / 2 for lines in self.lines))
        return bool((self._strips(middles.T)[0].sum(axis=0) == 0).any())

    def _cells(self, patches: Sequence[Patch], positions: Floats) -> _Cells:
        centre = (positions[:, None] + np.array([patch.centre for patch in patches])).reshape(-1, 2)
        size = np.tile([patch.size for patch in patches], (len(positions), 1))
        force = np.tile([patch.force for patch in patches], len(positions))
        x_owner, x_centre, x_half, x_share = self._slices(0, centre[:, 0], size[:, 0])
        y_owner, y_centre, y_half, y_share = self._slices(1, centre[x_owner, 1], size[x_owner, 1])
        owner = x_owner[y_owner]
        return _Cells(
            np.array([x_centre[y_owner], y_centre]),
            np.array([x_half[y_owner], y_half]),
            force[owner] * x_share[y_owner] * y_share,
            owner // len(patches),
        )

    def _slices(self, axis: int, centre: Floats, size: Floats) -> tuple[Ints, Floats, Floats, Floats]:
        """Cut intervals at the cell boundaries: each slice's interval, centre, half length and share."""
        cuts = self._cuts[axis]
        low, high = centre - size / 2, centre + size / 2
        first = np.searchsorted(cuts[1:-1], low, side="right")
        last = np.maximum(np.searchsorted(cuts[1:-1], high), first)
        on_deck = (high >= -_ON_A_LINE * cuts[-1]) & (low <= (1 + _ON_A_LINE) * cuts[-1])
        owner, cell = ranges(first, (last - first + 1) * on_deck)
        start, end = (np.clip(bound[owner], cuts[cell], cuts[cell + 1]) for bound in (low, high))
        whole = (high - low)[owner]
        share = np.divide(end - start, whole, out=np.ones(len(owner)), where=whole > 0)
        return owner, (start + end) / 2, (end - start) / 2, share

    def _strips(self, centre: Floats) -> tuple[Floats, Ints, Floats]:
        """For the strips along x and y under each point: stiffness, first side, and share of the second."""
        stiffness, sides, levers = [], [], []
        for axis, (lines, carriers) in enumerate(zip(self.lines, self._carriers, strict=True)):
            side = np.searchsorted(lines[1:-1], centre[axis])
            span = lines[side + 1] - lines[side]
            lever = (centre[axis] - lines[side]) / span
            nearest = np.round(lever).astype(int)
            on_line: Bools = np.abs(lever - nearest) * span <= _ON_A_LINE * lines[-1]
            on_line &= carriers[side + nearest] != _NOTHING
            spans = (carriers[side] != _NOTHING) & (carriers[side + 1] != _NOTHING)
            spans &= self.mesh.grillage.plating_rests_on != DIRECTIONS[axis]
            strip = spans / (span**3 * np.maximum(lever * (1 - lever), _ON_A_LINE) ** 2)
            stiffness.append(np.where(on_line, np.inf, strip))
            sides.append(side)
            levers.append(np.where(on_line, nearest, lever))
        weights, rigid = np.array(stiffness), np.isinf(stiffness)
        return np.where(rigid.any(axis=0), rigid, weights), np.array(sides), np.array(levers)

    def _pass_to_beams(self, cells: _Cells, *, strict: bool) -> SpanLoads:
        stiffness, side, lever = self._strips(cells.centre)
        total = stiffness.sum(axis=0)
        if strict and (total == 0).any():
            x, y = cells.centre[:, np.argmin(total)]
            raise InputError(
                f"the plating at [{x:g}, {y:g}] does not span between two beams or supported edges, so "
                "nothing carries the load there. Put the load on a beam, or add a beam at the free edge."
            )
        carried = cells.force * stiffness / np.where(total > 0, total, 1)
        beam = np.concatenate([self._carriers[axis][side[axis] + far] for axis in (0, 1) for far in (0, 1)])
        force = (carried[:, None] * np.stack([1 - lever, lever], axis=1)).ravel()
        kept = np.flatnonzero((beam >= 0) & (force != 0))
        cell, direction = kept % len(cells.force), 1 - kept // (2 * len(cells.force))
        places = self.mesh.locate(beam[kept], cells.centre[direction, cell])
        half = cells.half[direction, cell] / self.mesh.length[places.span]
        loads = SpanLoads(
            self.mesh, places.span, places.t - half, places.t + half, force[kept], cells.case[cell]
        )
        return _merged(_within_spans(loads))


def subdivide(lines: Floats, parts: int) -> Floats:
    """`lines`, with each gap cut into equal `parts`."""
    return np.interp(np.arange((len(lines) - 1) * parts + 1) / parts, np.arange(len(lines)), lines)


def lattice_points(x: Floats, y: Floats) -> Floats:
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)


def _within_spans(loads: SpanLoads) -> SpanLoads:
    """Cut the loads that run over a pillar, and so into the next span."""
    mesh, start, end = loads.mesh, loads.start, loads.end
    if not len(loads) or (start.min() > -1e-12 and end.max() < 1 + 1e-12):
        return SpanLoads(mesh, loads.span, start.clip(0, 1), end.clip(0, 1), loads.force, loads.case)
    beam, origin, length = mesh.beam[loads.span], mesh.along[loads.span, 0], mesh.length[loads.span]
    first, last = (mesh.locate(beam, (origin + share * length).clip(0)) for share in (start, end))
    load, span = ranges(first.span, last.span - first.span + 1)
    start = np.where(span == first.span[load], first.t[load], 0)
    end = np.where(span == last.span[load], last.t[load], 1)
    covered = (end - start) * mesh.length[span]
    whole = np.bincount(load, covered)[load]
    share = np.divide(covered, whole, out=1 / np.bincount(load)[load], where=whole > 0)
    return SpanLoads(mesh, span, start, end, loads.force[load] * share, loads.case[load])


def _merged(loads: SpanLoads) -> SpanLoads:
    """Add up the loads that cover the same stretch."""
    keys = np.array([loads.end, loads.start, loads.span, loads.case]).round(12)
    order = np.lexsort(keys)
    first = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    kept = order[first]
    force = np.add.reduceat(loads.force[order], first)
    return SpanLoads(loads.mesh, loads.span[kept], keys[1, kept], keys[0, kept], force, loads.case[kept])
