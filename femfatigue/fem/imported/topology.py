"""Which nodes and cells of a mesh lie next to which."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.elements import Element
from femfatigue.fem.mesh import Block, Mesh, face_keys


def edge_ends(element: Element) -> list[tuple[int, int]]:
    """The pairs of corners that an edge joins. In a solid, two faces share it."""
    faces = [set(face.nodes.tolist()) for face in element.faces]
    return [
        pair
        for pair in combinations(range(element.corner_count), 2)
        if sum(face >= set(pair) for face in faces) == element.dimension - 1
    ]


def edges(mesh: Mesh) -> Iterator[tuple[Ints, Ints]]:
    """The nodes at both ends of every cell's edges, a part at a time."""
    for block in mesh.blocks:
        for one, other in edge_ends(block.element):
            yield block.nodes[:, one], block.nodes[:, other]


def shortest_edges(mesh: Mesh) -> Floats:
    """(nodes,) in mm: the shortest edge that ends at each corner node, and infinity at the others."""
    shortest = np.full(len(mesh.points), np.inf)
    for ends in edges(mesh):
        lengths = np.linalg.norm(mesh.points[ends[0]] - mesh.points[ends[1]], axis=1)
        for nodes in ends:
            np.minimum.at(shortest, nodes, np.where(lengths > 0, lengths, np.inf))
    return shortest


def linked(count: int, one: Ints, other: Ints) -> Ints:
    """A label for each of `count` things, which is the same for those that the pairs link."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def bodies(mesh: Mesh) -> Ints:
    """(nodes,): a label that the nodes of each connected body share."""
    firsts = np.concatenate([block.nodes[:, 0].repeat(block.nodes.shape[1]) for block in mesh.blocks])
    return linked(len(mesh.points), firsts, np.concatenate([block.nodes.ravel() for block in mesh.blocks]))


def first_at_each_place(points: Floats, tolerance: float) -> Ints:
    """(points,): the first of the points that lie within `tolerance` of each."""
    from scipy.spatial import KDTree

    pairs, first = KDTree(points).query_pairs(tolerance, output_type="ndarray"), np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return first


def marked(mesh: Mesh, nodes: Ints) -> Bools:
    marks = np.zeros(len(mesh.points), dtype=bool)
    marks[nodes] = True
    return marks


def nodes_in_box(mesh: Mesh, corners: Floats) -> Ints:
    """The box has two opposite `corners`, and a margin for rounding."""
    margin = 1e-6 * mesh.extent
    inside = (mesh.points >= corners.min(axis=0) - margin) & (mesh.points <= corners.max(axis=0) + margin)
    return np.flatnonzero(inside.all(axis=1))


def cells_round(mesh: Mesh, nodes: Ints) -> Mesh:
    """The cells that hold any of `nodes`. The nodes keep their numbers."""
    marks = marked(mesh, nodes)
    blocks = [Block(b.element, b.nodes[marks[b.nodes].any(axis=1)], mesh.points) for b in mesh.blocks]
    return Mesh(mesh.points, tuple(block for block in blocks if len(block.nodes)))


def cell_corners(mesh: Mesh) -> Ints:
    """(cells, most corners) for all blocks in turn. A cell with fewer corners is filled up with −1."""
    most = max(block.element.corner_count for block in mesh.blocks)
    return np.vstack(
        [
            np.pad(b.corners, ((0, 0), (0, most - b.element.corner_count)), constant_values=-1)
            for b in mesh.blocks
        ]
    )


def inner_faces(mesh: Mesh) -> tuple[Ints, Ints]:
    """(faces, 2): the two cells at each inner face, counted through all blocks; (faces, 4): its corners.

    A face with fewer corners repeats its last.
    """
    owners, corners, start = [], [], 0
    for block, across in zip(mesh.blocks, mesh.neighbours, strict=True):
        for face, others in zip(block.element.faces, across, strict=True):
            cells = np.flatnonzero(others >= 0)
            columns = face.nodes[np.minimum(np.arange(4), face.element.corner_count - 1)]
            owners.append(start + cells)
            corners.append(block.nodes[cells[:, None], columns].astype(np.int32))
        start += len(block.nodes)
    cells, nodes = np.concatenate(owners), np.vstack(corners)
    keys = face_keys(nodes).view(np.int64)
    order = np.lexsort(keys.T)
    twins = np.flatnonzero(~np.diff(keys[order], axis=0).any(axis=1))
    return cells[order[np.column_stack([twins, twins + 1])]], nodes[order[twins]]
