"""Prisms cut into quadratic tetrahedra, for pictures, files and other solvers."""

import numpy as np

from femfatigue.arrays import Bools, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.prisms import Prisms, through_layers

PLANES_SHOWN = 6
"""Planes of nodes in a layer of prisms, for three layers of tetrahedra."""

# A prism as three tetrahedra: the triangle's corner, and the end of the prism, of each of their corners.
# Triangles list their corners in rising order, so neighbours agree on the diagonal of the face between them.
_CORNERS = np.array([[0, 1, 2, 2], [0, 1, 2, 1], [0, 0, 1, 2]])
_ENDS = np.array([[0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1]])
_NODE_BETWEEN = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])  # those of a tetrahedron's nodes 4 to 9
_SLACK = 0.01  # a point on a true curve lies this far off the polynomial that stands for it


def as_tetrahedra(prisms: Prisms, planes_in_layer: int = PLANES_SHOWN) -> tuple[Mesh, Ints, Ints]:
    """The mesh; then the nodes of each prism, and those of the mesh, as counted plane by plane.

    Where the section turns about some of its own points, those are joined.
    """
    quadratic, in_section = prisms.section.at_order(2).block, np.empty(prisms.nodes.max() + 1, dtype=np.int64)
    in_section[quadratic.nodes] = prisms.nodes[:, element_of("triangle15").nodes_at(quadratic.element.nodes)]
    in_section = in_section[: len(quadratic.points)]
    planes = through_layers(prisms.planes[:, in_section], planes_in_layer)
    nodes = _split_prisms(quadratic, len(planes) // 2)

    corners = _first_at_same_place(prisms.is_still[:, in_section].repeat(planes_in_layer, axis=0))[
        nodes[:, :4]
    ]
    ends = np.sort(corners[:, _EDGES], axis=-1)
    has_volume = (ends[..., 0] != ends[..., 1]).all(axis=1)
    edges, on_edges = (ends @ [planes.size, 1]).ravel(), nodes[:, 4:].ravel()
    # A diagonal that has fallen onto an edge in a station's plane takes that edge's node.
    preferred = np.argsort(on_edges // planes.shape[1] % 2, kind="stable")
    known, first = np.unique(edges[preferred], return_index=True)
    middles = on_edges[preferred[first]][np.searchsorted(known, edges)].reshape(-1, 6)

    used, numbers = np.unique(np.hstack([corners, middles])[has_volume], return_inverse=True)
    points, tetrahedra = planes.reshape(-1, 3)[used], numbers.reshape(-1, 10)
    block = Block(element_of("tetra10"), tetrahedra, points)
    layers, triangles = prisms.cells
    in_planes = planes_in_layer * layers[:, None, None] + np.arange(planes_in_layer + 1)[:, None]
    in_cells = (len(in_section) * in_planes + quadratic.nodes[triangles, None]).reshape(len(layers), -1)
    return Mesh(points, (block,), slack=np.full(len(tetrahedra), _SLACK)), in_cells, used


def _split_prisms(quadratic: Block, count: int) -> Ints:
    """(elements, 10), right-handed, with the nodes numbered plane by plane."""
    corner_points = quadratic.points[quadratic.corners]
    is_clockwise = np.linalg.det(corner_points[:, 1:] - corner_points[:, :1]) < 0
    one, other = np.vstack([np.tile(np.arange(4), (2, 1)).T, _EDGES]).T
    pieces = []
    for chosen, order in ((~is_clockwise, [0, 1, 2, 3]), (is_clockwise, [0, 2, 1, 3])):
        corners, ends = _CORNERS[:, order], _ENDS[:, order]
        in_section = quadratic.nodes[chosen][:, _NODE_BETWEEN[corners[:, one], corners[:, other]]]
        pieces.append((in_section + len(quadratic.points) * (ends[:, one] + ends[:, other])).reshape(-1, 10))
    steps = 2 * len(quadratic.points) * np.arange(count, dtype=np.int64)
    return np.reshape(np.concatenate(pieces) + steps[:, None, None], (-1, 10))


def _first_at_same_place(has_stayed: Bools) -> Ints:
    """For each node, the earliest one of the same section point that has not moved since."""
    numbers = np.arange(has_stayed.size + has_stayed.shape[1]).reshape(-1, has_stayed.shape[1])
    numbers[1:][has_stayed] = 0
    return np.maximum.accumulate(numbers, axis=0).ravel()
