"""From a solver's numbers of nodes and elements to rows, and from values in cells to an `Array`."""

from collections.abc import Iterator, Mapping

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import (
    CORNERS,
    Array,
    by_kind,
    cell_dimension,
    cell_family,
    highest_dimension,
    node_means,
)

# The corners between which each mid-side node lies, in VTK's order.
_EDGES = {
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "01 12 20 03 13 23",
    "pyramid": "01 12 23 30 04 14 24 34",
    "wedge": "01 12 20 34 45 53 03 14 25",
    "hexahedron": "01 12 23 30 45 56 67 74 04 15 26 37",
}
# To VTK's order, from one that has the upright edges before those of the top face.
UPRIGHT_EDGES_LAST = {
    "hexahedron20": [*range(12), *range(16, 20), *range(12, 16)],
    "wedge15": [*range(9), *range(12, 15), *range(9, 12)],
}
_CELLS_AT_ONCE = 50_000
_MOST_DOUBLES = 10_000_000  # more are kept in single precision, in which most solvers write them
_MOST_GAPS = 8


class Numbering:
    """A solver's numbers, which may have gaps and any order, and their rows."""

    def __init__(self, numbers: Ints, what: str = "nodes") -> None:
        self._numbers, self._what = np.asarray(numbers, np.int64), what
        self._table: Ints | None = None
        if len(numbers) and self._numbers.min() >= 0 and self._numbers.max() < _MOST_GAPS * len(numbers):
            self._table = np.zeros(self._numbers.max() + 1, np.int64)
            self._table[self._numbers] = np.arange(len(numbers))
        else:
            self._order = np.argsort(self._numbers)
            self._sorted = self._numbers[self._order]

    def __len__(self) -> int:
        return len(self._numbers)

    def find(self, numbers: Ints) -> tuple[Ints, Bools]:
        """The row of each, and whether it is known. The row of an unknown number means nothing."""
        numbers = np.asarray(numbers, np.int64)
        if not len(self):
            return np.zeros_like(numbers), np.zeros(numbers.shape, bool)
        if self._table is not None:
            rows = self._table.take(numbers, mode="clip")
        else:
            rows = self._order.take(np.searchsorted(self._sorted, numbers), mode="clip")
        return rows, self._numbers[rows] == numbers

    def rows(self, numbers: Ints) -> Ints:
        rows, is_known = self.find(numbers)
        if not is_known.all():
            raise InputError(
                f"refers to {self._what} that it does not hold, such as {int(numbers[~is_known][0])}. "
                "Write the results with the whole mesh."
            )
        return rows

    def known_rows(self, numbers: Ints) -> Ints:
        rows, is_known = self.find(numbers)
        return rows[is_known]

    def spread(self, numbers: Ints, values: Floats) -> Floats:
        """`values` in the rows of their `numbers`, and NaN in the others."""
        rows, is_known = self.find(numbers)
        placed = np.full((len(self), *values.shape[1:]), np.nan)
        placed[rows[is_known]] = values if is_known.all() else values[is_known]
        return placed


def named_sets(
    node_sets: Mapping[str, Ints],
    element_sets: Mapping[str, Ints],
    nodes: Numbering,
    cells: Mapping[str, Ints],
    numbers: Mapping[str, Ints],
) -> dict[str, Ints]:
    """The rows of the nodes in each set, from the solver's numbers. `numbers` are those of the `cells`."""
    members = [(name, nodes.known_rows(each)) for name, each in node_sets.items()]
    for kind, own in numbers.items():
        elements = Numbering(own)
        members += [
            (name, cells[kind][elements.known_rows(each)].ravel()) for name, each in element_sets.items()
        ]
    return {name: np.unique(rows) for name, rows in by_kind(members).items()}


def corner_count(kind: str) -> int:
    return CORNERS[cell_family(kind)]


def edge_corners(kind: str) -> Ints:
    """(edges, 2), in the order of VTK's mid-side nodes."""
    return np.array([[int(corner) for corner in edge] for edge in _EDGES[cell_family(kind)].split()])


def with_midsides(kind: str, at_corners: Floats) -> Floats:
    """(cells, nodes, components) from the values at the corners, which vary linearly along each edge."""
    if kind in CORNERS:
        return at_corners
    first, second = edge_corners(kind).T
    return np.concatenate([at_corners, (at_corners[:, first] + at_corners[:, second]) / 2], axis=1)


def add_missing_midsides(cells: Mapping[str, Ints], node_count: int) -> tuple[dict[str, Ints], Ints]:
    """Number the mid-side nodes that were left out (-1). Also gives the two ends of each new node's edge."""
    gaps = {kind: np.nonzero(nodes < 0) for kind, nodes in cells.items() if (nodes < 0).any()}
    ends = [
        np.sort(cells[kind][rows[:, None], edge_corners(kind)[columns - corner_count(kind)]])
        for kind, (rows, columns) in gaps.items()
    ]
    edges, new = np.unique(np.vstack([np.empty((0, 2), np.int64), *ends]), axis=0, return_inverse=True)
    whole, start = dict(cells), 0
    for kind, places in gaps.items():
        whole[kind] = cells[kind].copy()
        whole[kind][places] = node_count + new.ravel()[start : (start := start + len(places[0]))]
    return whole, edges


def with_edge_means(values: Floats, edges: Ints) -> Floats:
    """Nodal values, followed by those at the nodes that `add_missing_midsides` made."""
    return np.vstack([values, values[edges].mean(axis=1)])


def element_nodal_array(
    name: str,
    labels: tuple[str, ...],
    node_count: int,
    cells: Mapping[str, Ints],
    values: Mapping[str, Floats],
) -> Array:
    """From `values` (cells, nodes, components) by kind, which are NaN in the cells that have none."""

    def parts() -> Iterator[tuple[Ints, Floats]]:
        for kind, own in values.items():
            rows = np.flatnonzero(~np.isnan(own).all(axis=(1, 2)))
            for start in range(0, len(rows), _CELLS_AT_ONCE):
                some = rows[start : start + _CELLS_AT_ONCE]
                yield cells[kind][some], own[some]

    means = node_means(node_count, parts())
    if not means.size:
        means = np.full((node_count, next(iter(values.values())).shape[2]), np.nan)
    kept = {
        kind: each.astype(np.float32) if each.size > _MOST_DOUBLES else each for kind, each in values.items()
    }
    return Array(name, means, labels, unaveraged=kept, partial=lacks_cells(cells, values))


def lacks_cells(cells: Mapping[str, Ints], values: Mapping[str, Floats]) -> bool:
    """Whether some cells of the highest dimension have no `values`."""
    highest = highest_dimension(cells)
    return any(
        kind not in values or np.isnan(values[kind]).all(axis=tuple(range(1, values[kind].ndim))).any()
        for kind in cells
        if cell_dimension(kind) == highest
    )
