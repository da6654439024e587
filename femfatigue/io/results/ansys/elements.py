"""Ansys's elements as cells. A brick or a quadrilateral with repeated nodes is a cell of another kind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.io.results.content import CORNERS, cell_kind

SHELLS = {43: 4, 63: 4, 93: 8, 181: 4, 281: 8}
# The family and the number of nodes of each element that is read.
SHAPES = {
    **dict.fromkeys((45, 65, 185, 190), ("hexahedron", 8)),
    **dict.fromkeys((95, 186, 226), ("hexahedron", 20)),
    **dict.fromkeys((92, 187, 227), ("tetra", 10)),
    285: ("tetra", 4),
    **dict.fromkeys((42, 182), ("quad", 4)),
    **dict.fromkeys((82, 183), ("quad", 8)),
    2: ("triangle", 6),
    **{number: ("quad", nodes) for number, nodes in SHELLS.items()},
}
# Masses, springs, constraints, contact and load elements have no stress of their own to miss.
WITHOUT_STRESS = {0, 14, 21, 39, 40, 184, 200, 201, *range(151, 157), *range(169, 180)}
# The nodes that remain, corners first.
_COLLAPSED = {
    "wedge": [0, 1, 2, 4, 5, 6, 8, 9, 11, 12, 13, 15, 16, 17, 18],
    "tetra": [0, 1, 2, 4, 8, 9, 11, 16, 17, 18],
    "pyramid": [0, 1, 2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 19],
    "triangle": [0, 1, 2, 4, 5, 7],
}


@dataclass(frozen=True)
class Group:
    """Elements of one type and kind. `columns` picks the cells' nodes. A whole element has `corners`."""

    kind: str
    rows: Ints
    columns: list[int]
    corners: int


def groups_of(family: str, rows: Ints, nodes: Ints) -> Iterator[Group]:
    """`nodes` (elements, nodes) are those of the elements `rows`, which are all of one type."""
    corners, shapes = CORNERS[family], {family: np.ones(len(rows), bool)}
    if family == "hexahedron":
        has_edge, has_apex = nodes[:, 2] == nodes[:, 3], (nodes[:, 4:8] == nodes[:, 4:5]).all(axis=1)
        shapes = {
            family: ~has_edge & ~has_apex,
            "wedge": has_edge & ~has_apex,
            "pyramid": ~has_edge & has_apex,
            "tetra": has_edge & has_apex,
        }
    elif family == "quad":
        shapes = {family: nodes[:, 2] != nodes[:, 3], "triangle": nodes[:, 2] == nodes[:, 3]}
    for shape, chosen in shapes.items():
        columns = list(range(nodes.shape[1])) if shape == family else _COLLAPSED[shape]
        columns = [column for column in columns if column < nodes.shape[1]]
        if chosen.any():
            yield Group(cell_kind(shape, len(columns)), rows[chosen], columns, corners)
