"""A meshed section carried along a weld: layers of curved prisms, and the map from each to space.

Stress changes within hundredths of a millimetre across a weld, but over millimetres along it. Prisms that
are long in that direction only need a small share of the unknowns that a free mesh does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.mapping import invert
from femfatigue.fem.sweeping import UP, Sweep, subdivided
from femfatigue.fem.triangles import SIDES, TriangleMesh

PLANES_IN_LAYER = 3
"""A prism is cubic along the weld, so each layer adds this many planes of nodes."""

_CELLS_AT_ONCE = 2000
_SAME_PLACE = 1e-11  # of the model's size
_END_FIRST = [0, 3, 1, 2]  # the planes of a layer, in the order of a line element's nodes


def at_planes(stations: Floats, value_at: Callable[[float], Floats]) -> Floats:
    """A cubic in each layer, at its planes.

    Through Lobatto's points, it has nearly the area of a true arc.
    """
    shares, line = 0.5 + np.array([-1, 1]) / math.sqrt(20), element_of("line4")
    from_samples = np.linalg.inv(line.values(np.append([0, 1], shares)[:, None]))
    planes = [value_at(stations[0])]
    for start, stop in pairwise(stations.tolist()):
        samples = np.array([planes[-1], *map(value_at, (stop, *(start + shares * (stop - start))))])
        planes += [*samples[0] + np.tensordot(from_samples[2:], samples - samples[0], 1), samples[1]]
    return np.array(planes)


def through_layers(planes: Floats, parts: int) -> Floats:
    """Values at `parts` even steps through each layer, from those at the prisms' own planes."""
    shapes = element_of("line4").values(np.arange(parts)[:, None] / parts)
    in_layers = planes[np.arange(0, len(planes) - 1, PLANES_IN_LAYER)[:, None] + _END_FIRST]
    first = in_layers[:, :1]
    return np.concatenate([*(first + np.einsum("pk,lk...->lp...", shapes, in_layers - first)), planes[-1:]])


def products(across: Floats, along: Floats) -> Floats:
    """(points, 4, functions): the values, then the three derivatives, of products of two functions.

    `across` is (points, 3, functions) in the triangle, and `along` (points, 2, functions) through the layer.
    """
    return np.asarray(across[:, [0, 1, 2, 0]] * along[:, [0, 0, 0, 1]])


@dataclass(frozen=True, eq=False)
class Prisms:
    """`planes` (planes, nodes, 3) in mm holds the `nodes` (triangles, 15) of the section's quartic triangles.

    Reference coordinates are those of a wedge: two in the triangle, and one from 0 to 1 through the layer.
    Where the section turns about some of its own points, prisms are collapsed. Those of no volume are no
    cells.
    """

    section: TriangleMesh
    stations: Floats
    nodes: Ints
    planes: Floats

    @classmethod
    def along(cls, section: TriangleMesh, sweep: Sweep, stations: Floats) -> "Prisms":
        """Straight sides stay straight however the section is distorted, and curved ones keep their bulge."""
        quartic = section.at_order(4).block
        corners = at_planes(stations, lambda distance: sweep.place(distance, section.points))
        chords = subdivided(corners[::PLANES_IN_LAYER], PLANES_IN_LAYER)
        corners += (1 - sweep.curving(section.points))[:, None] * (chords - corners)

        shares = quartic.element.linear.values(quartic.element.nodes)
        bulges = quartic.points[quartic.nodes] - shares @ section.corners
        axes = at_planes(stations, lambda distance: np.array([sweep.frame(distance)[1], UP]))
        planes = np.empty((len(corners), len(quartic.points), 3))
        planes[:, quartic.nodes] = shares @ corners[:, section.triangles] + bulges @ axes[:, None]
        return cls(section, stations, quartic.nodes, planes)

    @cached_property
    def is_still(self) -> Bools:
        """(layers, nodes): those that a layer does not move."""
        moves = np.abs(np.diff(self.planes[::PLANES_IN_LAYER], axis=0)).max(axis=-1)
        return np.asarray(moves <= _SAME_PLACE * np.abs(self.planes).max())

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        """The layer and the triangle of each cell."""
        layers, triangles = np.nonzero(~self.is_still[:, self.section.triangles].all(axis=2))
        return layers, triangles

    @property
    def cell_count(self) -> int:
        return len(self.cells[0])

    @cached_property
    def cell_points(self) -> Floats:
        """(cells, 4, 15, 3): each cell's nodes, plane by plane, in the order of a line element's."""
        layers, triangles = self.cells
        planes = PLANES_IN_LAYER * layers[:, None] + _END_FIRST
        return np.asarray(self.planes[planes[..., None], self.nodes[triangles, None]])

    @cached_property
    def handedness(self) -> Floats:
        """(cells,): the sign of a sound cell's Jacobian."""
        corners = self.section.corners[self.cells[1]]
        return np.asarray(np.sign(invert(corners[:, 1:] - corners[:, :1])[1]))

    @cached_property
    def across(self) -> Ints:
        """(5, cells): the cell across each face, in a wedge's order, or −1."""
        layers, triangles = self.cells
        numbers = np.full((len(self.stations) - 1, len(self.nodes) + 1), -1)
        numbers[layers, triangles] = cells = np.arange(self.cell_count)
        sides = self.section.topology.t2f
        beside = self.section.topology.f2t[:, sides].sum(axis=0) - np.arange(len(self.nodes))
        has_area = ~self.is_still[layers[:, None, None], self.section.triangles[triangles][:, SIDES]].all(
            axis=2
        )
        across = np.full((5, self.cell_count), -1)
        across[:3] = np.where(has_area.T, numbers[layers, beside[:, triangles]], -1)
        in_rows = cells[np.lexsort((layers, triangles))]
        follows = np.flatnonzero(np.diff(triangles[in_rows]) == 0)
        across[3, in_rows[follows + 1]], across[4, in_rows[follows]] = in_rows[follows], in_rows[follows + 1]
        return across

    @property
    def is_sound(self) -> bool:
        """Whether no cell is folded."""
        reference = element_of("wedge").quadrature(8)[0]
        return all(
            (invert(self.mapped(cells, reference)[:, :, 1:])[1] * self.handedness[cells, None] > 0).all()
            for cells in np.array_split(np.arange(self.cell_count), self.cell_count // _CELLS_AT_ONCE + 1)
        )

    def mapped(self, cells: Ints | slice, reference: Floats) -> Floats:
        """(cells, points, 4, 3): places in mm and then three tangents, at the same points of every cell."""
        points = self.cell_points[cells]
        first = points[:, :1, :1]
        mapped = _shapes(reference).reshape(-1, 60) @ (points - first).reshape(-1, 60, 3)
        mapped = mapped.reshape(len(points), len(reference), 4, 3)
        mapped[:, :, :1] += first
        return np.asarray(mapped)

    def mapped_each(self, cells: Ints, reference: Floats, origins: Floats | None = None) -> Floats:
        """(points, 4, 3): as `mapped`, with one point in each cell. Places are measured from `origins`."""
        points = self.cell_points[cells].reshape(-1, 60, 3)
        return np.asarray(_shapes(reference) @ (points if origins is None else points - origins[:, None]))


def _shapes(reference: Floats) -> Floats:
    across, along = (
        element_of("triangle15").evaluate(reference[:, :2]),
        element_of("line4").evaluate(reference[:, 2:]),
    )
    return products(across[:, :, None], along[..., None]).reshape(-1, 4, 60)
