"""From values at a cell's integration points to values at its nodes."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.cells import corner_count, element_nodal_array, lacks_cells, with_midsides
from femfatigue.io.results.content import Array, cell_family

_TRIANGLE, _SQUARE = [(0, 0), (1, 0), (0, 1)], [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_NATURAL_CORNERS: dict[str, object] = {
    "triangle": _TRIANGLE,
    "quad": _SQUARE,
    "tetra": [*((*each, 0) for each in _TRIANGLE), (0, 0, 1)],
    "pyramid": [*((*each, 0) for each in _SQUARE), (0, 0, 1)],
    "wedge": [(*each, height) for height in (-1, 1) for each in _TRIANGLE],
    "hexahedron": [(*each, height) for height in (-1, 1) for each in _SQUARE],
}


def extrapolation(kind: str, nodes: Floats, points: Floats) -> Floats | None:
    """The matrix (nodes, points), from the places of both in any one system of natural coordinates.

    It fits the cell's own polynomial by least squares; that of the linear cell if there are fewer points
    than nodes. None if the points do not even give a gradient.
    """
    dimension = nodes.shape[1]
    support = nodes if len(points) >= len(nodes) else nodes[: corner_count(kind)]

    def terms(places: Floats, powers: list[tuple[int, ...]]) -> Floats:
        return np.asarray(np.prod(places[:, None] ** np.array(powers), axis=2))

    powers: list[tuple[int, ...]] = []
    for power in sorted(product(range(3), repeat=dimension), key=lambda each: (each.count(2), sum(each))):
        trial = [*powers, power]
        if all(np.linalg.matrix_rank(terms(each, trial), 1e-6) == len(trial) for each in (support, points)):
            powers = trial
    if sum(sum(power) == 1 for power in powers) < dimension:
        return None
    return np.asarray(terms(nodes, powers) @ np.linalg.pinv(terms(points, powers)))


def integration_point_array(
    name: str,
    labels: tuple[str, ...],
    node_count: int,
    cells: Mapping[str, Ints],
    values: Mapping[str, Floats],
    matrices: Mapping[str, Floats | None],
) -> Array:
    """From `values` (cells, points, components). If any kind lacks its matrix, each cell takes its mean."""
    known = {kind: matrix for kind in values if (matrix := matrices.get(kind)) is not None}
    if len(known) == len(values):
        at_nodes = {kind: known[kind] @ each for kind, each in values.items()}
        return element_nodal_array(name, labels, node_count, cells, at_nodes)
    means = {kind: each.mean(axis=1) for kind, each in values.items()}
    return Array(name, means, labels, partial=lacks_cells(cells, means))


def natural_nodes(kind: str) -> Floats:
    """(nodes, dimension) of a linear or serendipity cell. Boxes run from -1 to 1, simplices from 0 to 1."""
    return np.asarray(with_midsides(kind, np.array([_NATURAL_CORNERS[cell_family(kind)]], float))[0])
