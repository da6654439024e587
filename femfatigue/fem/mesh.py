"""A mesh of plane or solid cells, made here or read from a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.elements import Element

# A point on a true curve lies a little off a cell's polynomial, and text files round to six figures.
_SLACK_OF_CELL, _SLACK_OF_COORDINATE = 2e-3, 1e-5
_BOXES_AT_ONCE = 5000


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one kind. `nodes` is (cells, nodes), and `points` holds the whole mesh's nodes in mm."""

    element: Element
    nodes: Ints
    points: Floats

    @property
    def corners(self) -> Ints:
        return self.nodes[:, : self.element.corner_count]

    @cached_property
    def outer_nodes(self) -> Ints:
        """Without the nodes inside an element of high order. They come last and carry no load."""
        last = max(max(face.nodes.tolist()) for face in self.element.faces)
        return self.nodes[:, : last + 1] if self.element.order > 2 else self.nodes

    def batches(self, size: int) -> list[slice]:
        """Work on a large mesh goes `size` cells at a time, to bound its memory."""
        return [slice(start, start + size) for start in range(0, len(self.nodes), size)]

    @cached_property
    def boxes(self) -> tuple[Floats, Floats]:
        """(cells, axes) twice: the corners of a box round each cell, with room for its bulge."""
        clouds = (self.points.take(self.nodes[cells].T, axis=0) for cells in self.batches(_BOXES_AT_ONCE))
        low, high = np.hstack([(cloud.min(axis=0), cloud.max(axis=0)) for cloud in clouds])
        spans = high - low
        padding = 0.1 * (self.element.order > 1) * spans + rounding_slack(spans, high)[:, None]
        return low - padding, high + padding


def rounding_slack(spans: Floats, places: Floats) -> Floats:
    """How far in mm a point may lie outside imported cells, whose boxes have `spans` and are at `places`."""
    size, furthest = spans.min(axis=1), np.abs(places).max(axis=1)
    return np.asarray(_SLACK_OF_CELL * size + np.minimum(_SLACK_OF_COORDINATE * furthest, size / 20))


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

    Where nodes were merged, `merged_into` gives the node that stands for each. A joint's mesh has one block,
    and a `slack`: how far outside each cell, in reference coordinates, there is still material. That of
    a plane section says which triangle `is_straight`.
    """

    points: Floats
    blocks: tuple[Block, ...]
    sets: Mapping[str, Ints] = field(default_factory=dict)
    merged_into: Ints | None = None
    slack: Floats | None = None
    is_straight: Bools | None = None

    @property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @property
    def is_imported(self) -> bool:
        """Such a mesh may have rounded coordinates and collapsed cells."""
        return self.slack is None

    @property
    def block(self) -> Block:
        """The cells of a mesh that is known to have one kind."""
        (only,) = self.blocks
        return only

    @cached_property
    def used(self) -> Bools:
        used = np.zeros(len(self.points), dtype=bool)
        for block in self.blocks:
            used[block.nodes] = True
        return used

    @property
    def dof_count(self) -> int:
        """The number of degrees of freedom."""
        return int(self.used.sum()) * self.dimension

    @cached_property
    def extent(self) -> float:
        """The longest side of the box round the mesh."""
        return float(np.ptp(self.points[self.used], axis=0).max())

    def nodes_on(self, axis: int, place: float) -> Ints:
        """The nodes in the plane where coordinate `axis` is `place`."""
        tolerance = (1e-10 if self.dimension == 3 else 1e-13) * np.abs(self.points).max()
        return np.flatnonzero(np.abs(self.points[:, axis] - place) <= tolerance)

    @cached_property
    def neighbours(self) -> list[Ints]:
        """(faces, cells) for each block: the cell across each face, counted in its own block.

        It is −1 on the surface, which both sides of a crack are. A collapsed face leads back to its own cell.
        """
        every = [(block, face) for block in self.blocks for face in block.element.faces]
        keys = np.concatenate([face_keys(b.nodes[:, f.nodes[: f.element.corner_count]]) for b, f in every])
        owners = np.concatenate([np.arange(len(block.nodes)) for block, _ in every])
        across = np.where(keys[:, -self.dimension] > 0, -1, owners)
        packed = keys.view(np.int64)
        order = np.lexsort(packed.T)
        twins = np.flatnonzero(~np.diff(packed[order], axis=0).any(axis=1))
        across[order[twins]], across[order[twins + 1]] = owners[order[twins + 1]], owners[order[twins]]
        shapes = [(len(block.element.faces), len(block.nodes)) for block in self.blocks]
        parts = np.split(across, np.cumsum(np.prod(shapes, axis=1))[:-1])
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def face_keys(corners: Ints) -> Ints:
    """(faces, 4): the distinct corners, counted from 1, in order after as many zeros as it takes."""
    keys = np.zeros((len(corners), 4), dtype=np.int32)
    keys[:, : corners.shape[1]] = corners + 1
    keys.sort(axis=1)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = 0
    return np.sort(keys, axis=1)


def place_text(point: Iterable[float], digits: int = 6) -> str:
    """Rounded on the scale of its largest coordinate, so that noise shows as 0."""
    values = np.array(list(point))
    rounded = np.round(values, digits - 1 - int(np.log10(max(np.abs(values).max(), 1e-6)))) + 0.0
    return f"[{', '.join(f'{value:.{digits}g}' for value in rounded)}]"
