"""A checked mesh of plane or solid cells, and the search for the cell that holds a point."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.imported.cells import KINDS, Cell, cell_of
from femfatigue.io.results.content import MeshFile

MOST_NODES = 10_000_000
_PAIRS_AT_ONCE = 400_000
_CELLS_SAMPLED = 200
_FLAT = 1e-6  # of the extent
# A point on a true curve lies a little off a cell's polynomial, and text files round to six figures.
_SLACK_OF_CELL, _SLACK_OF_COORDINATE = 2e-3, 1e-5


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one kind. `nodes` is (cells, nodes), and `points` holds the whole mesh's nodes in mm."""

    cell: Cell
    nodes: Ints
    points: Floats

    @cached_property
    def boxes(self) -> tuple[Floats, Floats]:
        """(cells, axes) twice: the corners of a box round each cell, with room for its bulge."""
        low = high = self.points[self.nodes[:, 0]]
        for column in self.nodes.T[1:]:
            low, high = np.minimum(low, self.points[column]), np.maximum(high, self.points[column])
        spans = high - low
        padding = 0.1 * (self.cell.order - 1) * spans + self._slack(spans, np.abs(high))[:, None]
        return low - padding, high + padding

    @staticmethod
    def _slack(spans: Floats, places: Floats) -> Floats:
        size = spans.min(axis=1)
        return np.asarray(
            _SLACK_OF_CELL * size + np.minimum(_SLACK_OF_COORDINATE * places.max(axis=1), size / 20)
        )

    def holding(self, points: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Every pair of a point and a cell that holds it, with its reference coordinates and its distance."""
        pairs = list(self._in_boxes(points, np.arange(len(points)), np.arange(len(self.nodes))))
        rows, cells = (np.concatenate(part) for part in zip(*pairs, strict=True))
        may_hold = self._may_hold(points[rows], cells)
        rows, cells = rows[may_hold], cells[may_hold]
        nodes = self.points[self.nodes[cells]]
        reference, distance = self.cell.nearest(nodes, points[rows])
        kept = distance <= self._slack(np.ptp(nodes, axis=1), np.abs(points[rows]))
        return rows[kept], cells[kept], reference[kept], distance[kept]

    def _may_hold(self, points: Floats, cells: Ints) -> Bools:
        """A quick test by each cell's map at its centre, with a margin for its distortion."""
        cell, (distinct, which) = self.cell, np.unique(cells, return_inverse=True)
        nodes = self.points[self.nodes[distinct]]
        centres = cell.values(cell.centre[None]) @ nodes
        inverses = np.linalg.pinv(cell.slopes(cell.centre[None]) @ nodes)
        margins = 0.06 + 2 * np.abs(cell.centre + (nodes - centres) @ inverses - cell.nodes).max(axis=(1, 2))
        reference = cell.centre + ((points[:, None] - centres[which]) @ inverses[which])[:, 0]
        return np.asarray(np.abs(reference - cell.clipped(reference)).max(axis=1) <= margins[which])

    def _in_boxes(self, points: Floats, rows: Ints, cells: Ints) -> Iterator[tuple[Ints, Ints]]:
        (low, high), cloud = self.boxes, points[rows]
        for axis in range(points.shape[1]):
            cells = cells[
                (low[cells, axis] <= cloud[:, axis].max()) & (high[cells, axis] >= cloud[:, axis].min())
            ]
        if len(cells) * len(rows) > _PAIRS_AT_ONCE and len(rows) > 1:
            for half in np.array_split(rows[np.argsort(cloud[:, np.ptp(cloud, axis=0).argmax()])], 2):
                yield from self._in_boxes(points, half, cells)
            return
        row, cell = np.nonzero(((cloud[:, None] >= low[cells]) & (cloud[:, None] <= high[cells])).all(axis=2))
        yield rows[row], cells[cell]


@dataclass(frozen=True, eq=False)
class Found:
    """The points `rows` of a search lie in the `cells` of `block`, at the `reference` coordinates."""

    block: Block
    rows: Ints
    cells: Ints
    reference: Floats

    @property
    def nodes(self) -> Ints:
        return self.block.nodes[self.cells]


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` is (nodes, 2 or 3) in mm. A node that no cell uses is kept, so that numbers match the file.

    Where nodes were merged, `merged_into` gives the node that stands for each.
    """

    points: Floats
    blocks: tuple[Block, ...]
    sets: Mapping[str, Ints] = field(default_factory=dict)
    merged_into: Ints | None = None

    @property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @cached_property
    def used(self) -> Bools:
        used = np.zeros(len(self.points), dtype=bool)
        for block in self.blocks:
            used[block.nodes] = True
        return used

    @cached_property
    def extent(self) -> float:
        """The longest side of the box round the mesh."""
        return float(np.ptp(self.points[self.used], axis=0).max())

    def locate(self, points: Floats) -> list[Found]:
        """Where the points lie. One that is outside the mesh is in none of the answers."""
        if len(points) == 0:
            return []
        parts = [block.holding(points) for block in self.blocks]
        rows, distances = (np.concatenate([part[index] for part in parts]) for index in (0, 3))
        by_distance = np.argsort(distances, kind="stable")
        is_best = np.zeros(len(rows), dtype=bool)
        is_best[by_distance[np.unique(rows[by_distance], return_index=True)[1]]] = True
        masks = np.split(is_best, np.cumsum([len(part[0]) for part in parts])[:-1])
        return [
            Found(block, rows[best], cells[best], reference[best])
            for block, (rows, cells, reference, _), best in zip(self.blocks, parts, masks, strict=True)
            if best.any()
        ]


def build_mesh(file: MeshFile, millimetres: float = 1.0) -> Mesh:
    """The file's cells of the highest dimension, with its unit of length as `millimetres`."""
    cells = _highest_cells(file.cells)
    points = file.points * millimetres
    if len(points) > MOST_NODES:
        raise InputError(f"has {len(points):,} nodes, over the limit of {MOST_NODES:,}. Export a part of it.")
    if any(nodes.min() < 0 or nodes.max() >= len(points) for nodes in cells.values()):
        raise InputError("its cells name nodes that it does not have. It is damaged; export it again.")
    if not (np.abs(points) < 1e12).all():
        raise InputError("some of its nodes have no usable coordinates. Export it again.")
    dimension = cell_of(next(iter(cells))).dimension
    spans = np.ptp(points[np.concatenate([nodes[:, :3].ravel() for nodes in cells.values()])], axis=0)
    if dimension == 2 and len(spans) == 3 and spans[2] > _FLAT * spans.max():
        raise InputError(
            "has surface cells only, and they do not lie in one x-y plane. Shell models are not supported: "
            "export the solid cells, or turn a plane model into the x-y plane."
        )
    points = np.ascontiguousarray(points[:, :dimension])
    first = _first_twins(points, cells)
    blocks = [
        Block(cell_of(kind), _in_order(cell_of(kind), first[nodes], points), points)
        for kind, nodes in cells.items()
    ]
    sets = {name: np.unique(first[nodes]) for name, nodes in file.sets.items()}
    return Mesh(points, tuple(blocks), sets, first if (first != np.arange(len(first))).any() else None)


def _highest_cells(cells: Mapping[str, Ints]) -> dict[str, Ints]:
    """Points, lines and a solid's faces only mark sets."""

    def dimension(kind: str) -> int:
        if re.match("line|vertex", kind):
            return 1
        return 2 if re.search("triangle|polygon|quad(?!ratic)", kind) else 3

    highest = max(map(dimension, cells), default=0)
    kept = {kind: nodes for kind, nodes in cells.items() if dimension(kind) == highest}
    unknown = [f"{len(nodes):,} of {kind}" for kind, nodes in kept.items() if kind not in KINDS]
    if unknown or not kept:
        raise InputError(
            f"has {'unsupported cells: ' + ', '.join(unknown) if unknown else 'no cells'}. Use linear or "
            "quadratic triangles, quadrilaterals, tetrahedra, wedges or hexahedra."
        )
    return kept


def _first_twins(points: Floats, cells: dict[str, Ints]) -> Ints:
    """Some programs give every cell its own nodes. Only then are nodes merged, as a crack's must not be."""
    first = np.arange(len(points))
    if np.bincount(np.concatenate([nodes.ravel() for nodes in cells.values()]).astype(np.int64)).max() == 1:
        from scipy.spatial import KDTree

        pairs = KDTree(points).query_pairs(1e-7 * np.ptp(points, axis=0).max(), output_type="ndarray")
        np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return first


def _in_order(cell: Cell, nodes: Ints, points: Floats) -> Ints:
    """Formats, and programs that write them, disagree on the order of mid-side nodes; their places do not."""
    if nodes.shape[1] != len(cell.nodes):
        raise InputError(
            f"its {cell.kind} cells have {nodes.shape[1]} nodes. It is damaged; export it again."
        )
    if cell.order == 1:
        return nodes
    from scipy.optimize import linear_sum_assignment

    corners, sample = cell.corner_count, points[nodes[:: len(nodes) // _CELLS_SAMPLED + 1]]
    expected = cell_of(cell.linear_kind).values(cell.nodes[corners:]) @ sample[:, :corners]
    gaps = np.empty((len(cell.nodes) - corners,) * 2)
    for place, column in product(range(len(gaps)), repeat=2):
        gaps[place, column] = np.square(expected[:, place] - sample[:, corners + column]).sum()
    return nodes[:, [*range(corners), *(corners + linear_sum_assignment(gaps)[1])]]
