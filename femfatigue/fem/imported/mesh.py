"""A file's cells as a checked mesh."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.elements import KINDS, Element, element_of
from femfatigue.fem.imported.topology import first_at_each_place
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.io.results.content import MeshFile, cell_dimension, highest_dimension

MOST_NODES = 10_000_000
_CELLS_SAMPLED = 200
_FLAT = 1e-6  # of the extent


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
    dimension = element_of(next(iter(cells))).dimension
    spans = np.ptp(points[np.concatenate([nodes[:, :3].ravel() for nodes in cells.values()])], axis=0)
    if dimension == 2 and len(spans) == 3 and spans[2] > _FLAT * spans.max():
        raise InputError(
            "has surface cells only, and they do not lie in one x-y plane. Shell models are not supported "
            'here: use analysis = "weld_lines". Or else export the solid cells, or turn a plane model into '
            "the x-y plane."
        )
    points = np.ascontiguousarray(points[:, :dimension])
    first = _first_twins(points, cells)
    blocks = [
        Block(element_of(kind), _in_order(element_of(kind), first[nodes], points), points)
        for kind, nodes in cells.items()
    ]
    sets = {name: np.unique(first[nodes]) for name, nodes in file.sets.items()}
    return Mesh(points, tuple(blocks), sets, first if (first != np.arange(len(first))).any() else None)


def _highest_cells(cells: Mapping[str, Ints]) -> dict[str, Ints]:
    """Points, lines and a solid's faces only mark sets."""
    highest = highest_dimension(cells)
    kept = {kind: nodes for kind, nodes in cells.items() if cell_dimension(kind) == highest}
    unknown = [f"{len(nodes):,} of {kind}" for kind, nodes in kept.items() if kind not in KINDS]
    if unknown or not kept:
        raise InputError(
            f"has {'unsupported cells: ' + ', '.join(unknown) if unknown else 'no cells'}. Use linear or "
            "quadratic triangles, quadrilaterals, tetrahedra, wedges or hexahedra."
        )
    return kept


def _first_twins(points: Floats, cells: dict[str, Ints]) -> Ints:
    """Some programs give every cell its own nodes. Only then are nodes merged, as a crack's must not be."""
    if np.bincount(np.concatenate([nodes.ravel() for nodes in cells.values()]).astype(np.int64)).max() > 1:
        return np.arange(len(points))
    return first_at_each_place(points, 1e-7 * np.ptp(points, axis=0).max())


def _in_order(element: Element, nodes: Ints, points: Floats) -> Ints:
    """Formats, and programs that write them, disagree on the order of mid-side nodes; their places do not."""
    if nodes.shape[1] != len(element.nodes):
        raise InputError(
            f"its {element.kind} cells have {nodes.shape[1]} nodes. It is damaged; export it again."
        )
    if element.order == 1:
        return nodes
    from scipy.optimize import linear_sum_assignment

    corners, sample = element.corner_count, points[nodes[:: len(nodes) // _CELLS_SAMPLED + 1]]
    expected = element.linear.values(element.nodes[corners:]) @ sample[:, :corners]
    gaps = np.empty((len(element.nodes) - corners,) * 2)
    for place, column in product(range(len(gaps)), repeat=2):
        gaps[place, column] = np.square(expected[:, place] - sample[:, corners + column]).sum()
    return nodes[:, [*range(corners), *(corners + linear_sum_assignment(gaps)[1])]]
