"""The stiffness matrix of a solid, and an order of its nodes that keeps the factor sparse."""

import numpy as np
import pymetis
from scipy import sparse

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.material import Material
from femfatigue.fem.solid.mesh import SolidMesh
from femfatigue.fem.solid.shapes import EDGES, gauss_gradients
from femfatigue.fem.stiffness import element_stiffness

_ELEMENTS_AT_ONCE = 250  # their matrices stay in the processor's cache
_LATER, _EARLIER = np.tril_indices(10)
_DOWN, _ACROSS = np.divmod(np.arange(9), 3)


def elimination_ranks(mesh: SolidMesh) -> Ints:
    """Each node's place in a nested dissection by METIS.

    Only the corners are dissected, which is several times quicker. A mid-side node goes with the earlier end
    of its edge, so it lies in a separator only if both ends do.
    """
    corners, local = np.unique(mesh.tetrahedra[:, :4], return_inverse=True)
    ends = local.reshape(-1, 4)[:, EDGES]
    first, second = ends.reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(len(first), dtype=bool), (first, second)), (len(corners),) * 2)
    graph = graph + graph.T
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    places = np.asarray(pymetis.nested_dissection(adjacency)[1])
    keys = np.empty(len(mesh.points), dtype=np.int64)
    keys[corners] = 2 * places + 1
    keys[mesh.tetrahedra[:, 4:]] = 2 * places[ends].min(axis=-1)
    return np.argsort(np.argsort(keys, kind="stable"))


def lower_triangle(mesh: SolidMesh, material: Material, ranks: Ints) -> tuple[Floats, Ints, Ints]:
    """The values (N/mm), rows and columns of the stiffness matrix. Node n has unknowns 3·ranks[n] + axis."""
    by_rank = np.argsort(ranks[mesh.tetrahedra], axis=1)
    nodes = np.take_along_axis(ranks[mesh.tetrahedra], by_rank, axis=1)
    wanted = ((3 * _LATER[:, None] + _DOWN) * 30 + 3 * _EARLIER[:, None] + _ACROSS).ravel()
    blocks = np.empty((len(nodes), len(wanted)))
    for start in range(0, len(nodes), _ELEMENTS_AT_ONCE):
        some = slice(start, start + _ELEMENTS_AT_ONCE)
        gradients, volumes = gauss_gradients(mesh.points[mesh.tetrahedra[some]])
        gradients = np.take_along_axis(gradients, by_rank[some, None, None], axis=-1)
        matrices = element_stiffness(gradients, volumes, material.lame_modulus, material.shear_modulus)
        blocks[some] = matrices.reshape(-1, 900)[:, wanted]

    pairs, places = np.unique(nodes[:, _EARLIER] * len(ranks) + nodes[:, _LATER], return_inverse=True)
    adding = sparse.csc_array((np.ones(places.size), places.ravel(), np.arange(places.size + 1)))
    values = adding @ blocks.reshape(-1, 9)
    earlier, later = np.divmod(pairs, len(ranks))
    rows, columns = 3 * later[:, None] + _DOWN, 3 * earlier[:, None] + _ACROSS
    is_lower = rows >= columns
    return values[is_lower], rows[is_lower], columns[is_lower]
