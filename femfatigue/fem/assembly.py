"""The stiffness matrix of a mesh, and an order of its nodes that keeps the factor sparse."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.fem.elements import Element
from femfatigue.fem.hooke import element_stiffness
from femfatigue.fem.mapping import invert, shape_gradients
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Block, Mesh, place_text

_ENTRIES_AT_ONCE = 225_000  # of element matrices, which then stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Stiffness:
    """The `values` (N/mm), `rows` and `columns` of the lower triangle, in whole blocks of two nodes.

    Node `order[n]` has the degrees of freedom axes·n + axis.
    """

    order: Ints
    values: Floats
    rows: Ints
    columns: Ints


def _elimination_order(block: Block) -> Ints:
    """A solid's nodes in a nested dissection by METIS. CHOLMOD orders a plane model well enough by itself.

    Only the corners are dissected, which is several times quicker. Another node goes with the earliest corner
    of its edge or face, so it lies in a separator only if they all do.
    """
    element, nodes = block.element, block.nodes
    used = np.flatnonzero(np.bincount(nodes.ravel()))
    if element.dimension == 2:
        return used[::-1]  # with the many-neighboured corners last, cvxopt has shorter columns to search
    import pymetis

    corners, local = np.unique(block.corners, return_inverse=True)
    first, second = (local[:, ends].ravel() for ends in np.triu_indices(element.corner_count, 1))
    graph = sparse.csr_array((np.ones(len(first), dtype=bool), (first, second)), (len(corners),) * 2)
    graph = graph + graph.T
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    places = np.asarray(pymetis.nested_dissection(adjacency)[1])[local]
    keys = np.empty(len(block.points), dtype=np.int64)
    for column, shares in zip(nodes.T, element.linear.values(element.nodes), strict=False):
        keys[column] = 2 * places[:, shares > 1e-9].min(axis=1)
    keys[corners] += 1
    return used[np.argsort(keys[used], kind="stable")]


def element_matrices(mesh: Mesh, cells: slice, material: Material) -> Floats:
    """In N/mm; those of a plane model are for a slice 1 mm thick."""
    element, nodes = mesh.block.element, mesh.block.nodes[cells]
    if mesh.is_straight is None:
        return _by_quadrature(mesh, nodes, material)
    # A straight triangle's matrix is a sum of the reference triangle's, with weights from its corners alone.
    corners = mesh.points[nodes[:, :3]]
    inverses, jacobians = invert(corners[:, 1:] - corners[:, :1])
    weights = element_stiffness(inverses[:, None], np.abs(jacobians)[:, None], material)
    matrices = (weights.reshape(-1, 16) @ _reference_matrices(element)).reshape(-1, *[2 * nodes.shape[1]] * 2)
    if len(curved := np.flatnonzero(~mesh.is_straight[cells] | (jacobians == 0))):
        matrices[curved] = _by_quadrature(mesh, nodes[curved], material)
    return np.asarray(matrices)


@cache
def _reference_matrices(element: Element) -> Floats:
    """∫ ∂rφi ∂sφj δac δbd on the reference triangle, with a row for each rcsd and a column for each iajb."""
    reference, weights = element.stiffness_quadrature
    derivatives = element.shape_derivatives(reference)
    products = np.einsum("q,qri,qsj->risj", weights, derivatives, derivatives)
    return np.asarray(np.einsum("risj,ac,bd->rcsdiajb", products, np.eye(2), np.eye(2)).reshape(16, -1))


def _by_quadrature(mesh: Mesh, nodes: Ints, material: Material) -> Floats:
    element, points = mesh.block.element, mesh.points[nodes]
    reference, weights = element.stiffness_quadrature
    gradients, jacobians = shape_gradients(element, points, reference)
    is_sound = (jacobians * jacobians[:, :1] > 0).all(axis=1)
    if not is_sound.all():
        raise SolveError(
            f"the element at {place_text(points[is_sound.argmin(), 0], 4)} is flat or turned inside out: the "
            "mesh is too coarse beside a curved surface there. "
            + ("Make model.size smaller." if mesh.is_imported else "Change a dimension or a radius slightly.")
        )
    return element_stiffness(gradients, np.abs(jacobians) * weights, material)


def condensed_matrices(mesh: Mesh, material: Material) -> tuple[Floats, Floats]:
    """The element matrices on the outer nodes, and the inner nodes' displacements from those of the outer."""
    block, axes = mesh.block, mesh.dimension
    count, kept, size = len(block.nodes), block.outer_nodes.shape[1] * axes, block.nodes.shape[1] * axes
    outer, inner_from_outer = np.empty((count, kept, kept)), np.empty((count, size - kept, kept))
    for cells in block.batches(_ENTRIES_AT_ONCE // size**2 + 1):
        matrices = element_matrices(mesh, cells, material)
        inner_from_outer[cells] = -np.linalg.inv(matrices[:, kept:, kept:]) @ matrices[:, kept:, :kept]
        np.matmul(matrices[:, :kept, kept:], inner_from_outer[cells], out=outer[cells])
        outer[cells] += matrices[:, :kept, :kept]
    return outer, inner_from_outer


def assemble(mesh: Mesh, material: Material) -> Stiffness:
    """Of a mesh with one kind of cell."""
    block, axes = mesh.block, mesh.dimension
    order, ranks = _elimination_order(block), np.empty(len(mesh.points), dtype=np.int64)
    ranks[order] = np.arange(len(order))
    nodes = ranks[block.nodes]
    size = nodes.shape[1] * axes

    # Of each pair of an element's nodes, the later in the order has the rows.
    one, other = np.nonzero(np.tri(nodes.shape[1]))
    down, across = np.divmod(np.arange(axes * axes), axes)
    blocks = (axes * np.r_[one, other][:, None] + down) * size + axes * np.r_[other, one][:, None] + across
    first, second = nodes[:, one], nodes[:, other]
    entries = np.empty((len(nodes), len(one), axes * axes))
    for cells in block.batches(_ENTRIES_AT_ONCE // size**2 + 1):
        matrices = element_matrices(mesh, cells, material)
        wanted = blocks.take(np.arange(len(one)) + len(one) * (first[cells] < second[cells]), axis=0)
        wanted += size * size * np.arange(len(matrices))[:, None, None]
        matrices.take(wanted, out=entries[cells], mode="clip")

    keys = (np.minimum(first, second) * len(order) + np.maximum(first, second)).ravel()
    by_key = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[by_key], prepend=-1, append=-1))
    values = sparse.csr_array((np.ones(len(keys)), by_key, starts)) @ entries.reshape(len(keys), -1)
    earlier, later = np.divmod(keys[by_key[starts[:-1]]], len(order))
    rows, columns = (axes * later + down[:, None]).T, (axes * earlier + across[:, None]).T
    return Stiffness(order, values.ravel(), rows.ravel(), columns.ravel())
