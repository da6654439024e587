"""Stiffness equations of a plane section, by the multifrontal Cholesky method (Duff and Reid 1983).

A section has a few hundred elements, and a sparse library spends longer on building and ordering its matrix
than on the arithmetic. Here the element matrices go straight into small dense ones, the fronts, for LAPACK.
Loads with different supports share every front but the last.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf
from scipy.sparse.linalg import splu

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.mesh import Block
from femfatigue.fem.supports import not_supported, require_balance

# A front eliminates this many corners, or this share of those that it leaves. A scan found them quickest.
_LEAST_CORNERS, _LEAST_SHARE = 3, 0.3

_Step: TypeAlias = tuple[slice, Ints, Floats, Floats]
"""A front's pivots, its other equations, and the rows of the factor for each."""


@lru_cache(maxsize=1)  # for the same triangles at another order
def _corner_fronts(packed_triangles: bytes) -> Ints:
    """The front that eliminates each corner: the elimination tree of a minimum degree order, cut in pieces.

    SuperLU gives both, from a matrix with an entry for each pair of neighbours.
    """
    corners = np.frombuffer(packed_triangles, dtype=np.int64).reshape(-1, 3)
    count, rows, columns = int(corners.max()) + 1, corners.repeat(3), np.tile(corners, 3).ravel()
    graph = sparse.csc_array((np.where(rows == columns, 2.001, -1), (rows, columns)), (count, count))
    options = {"SymmetricMode": True}
    factor = splu(graph, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options)
    lower = factor.L
    lower.sort_indices()
    widths = np.diff(lower.indptr) - 1
    heads = lower.indices[lower.indptr[:-1] + (widths > 0)].tolist()  # each corner's parent, to begin with
    wanted = np.where(widths > 0, np.maximum(_LEAST_CORNERS, _LEAST_SHARE * widths), 0).tolist()
    gathered = [1] * count
    for corner, parent in enumerate(heads):
        if gathered[corner] < wanted[corner]:
            gathered[parent] += gathered[corner]
        else:
            heads[corner] = corner
    for corner in reversed(range(count)):
        heads[corner] = heads[heads[corner]]
    return np.asarray(np.unique(heads, return_inverse=True)[1][factor.perm_c])


@dataclass(frozen=True, eq=False)
class _Numbering:
    """Equations in the order of their elimination. Front n has those from `starts[n]` to `starts[n + 1]`.

    `dofs` has the degree of freedom of each equation, and `equations` the reverse. Those that are fixed under
    some loads are in the last front. Those that are always fixed share one spare equation after it.
    """

    dofs: Ints
    equations: Ints
    fronts: Ints
    starts: list[int]

    @classmethod
    def of(cls, block: Block, fixed_dofs: Bools) -> "_Numbering":
        of_corners = _corner_fronts(block.corners.astype(np.int64).tobytes())
        last = int(of_corners.max()) + 1
        of_nodes = np.full(len(block.points), last + 1)
        for side in block.element.faces:
            ends = of_corners[block.nodes[:, side.nodes[:2]]]
            of_nodes[block.nodes[:, side.nodes[2:]]] = np.minimum(ends[:, :1], ends[:, 1:])
        of_nodes[: len(of_corners)] = of_corners
        fronts = of_nodes.repeat(2)
        fronts[fixed_dofs.any(axis=0) & (fronts < last)] = last
        fronts[fixed_dofs.all(axis=0)] = last + 1
        dofs = np.argsort(fronts, kind="stable")
        starts = np.searchsorted(fronts[dofs], np.arange(last + 2)).tolist()
        dofs, equations = dofs[: starts[-1]], np.full(len(fronts), starts[-1])
        equations[dofs] = np.arange(len(dofs))
        return cls(dofs, equations, np.append(fronts[dofs], last), starts)


def solve_by_fronts(block: Block, matrices: Floats, forces: Floats, fixed_dofs: Bools) -> Floats:
    """Solve K·u = f with u = 0 at the `fixed_dofs`, which are (loads, dofs) as `forces` and the result are.

    K is the sum of the `matrices` on the outer nodes of a section's triangles, whose corners count from 0.
    """
    numbering, loads = _Numbering.of(block, fixed_dofs), len(forces)
    equations = numbering.equations.reshape(-1, 2)[block.outer_nodes].reshape(len(matrices), -1)
    pulls, is_fixed = forces[:, numbering.dofs], fixed_dofs[:, numbering.dofs]
    steps, last_front = _eliminate(numbering, equations, matrices, pulls)

    # With −1 in a load's own row, one product takes the known displacements away from that load.
    solution = np.vstack([np.zeros((len(numbering.dofs) + 1, loads)), -np.eye(loads)])
    start = numbering.starts[-2]
    for load in range(loads):
        if len(free := np.flatnonzero(~is_fixed[load, start:])):
            factor = _cholesky(last_front[free][:, free])
            halfway = dtrsm(1.0, factor, last_front[load - loads, free, None], lower=1)
            solution[start + free, load] = dtrsm(1.0, factor, halfway, lower=1, trans_a=1)[:, 0]
    for pivots, others, factor, coupling in reversed(steps):
        solution[pivots] = dtrsm(-1.0, factor, coupling.T @ solution.take(others, axis=0), lower=1, trans_a=1)

    reactions = matrices @ solution.take(equations, axis=0)
    for load, is_free in enumerate(~is_fixed):
        sums = np.bincount(equations.ravel(), reactions[..., load].ravel())[: len(is_free)]
        require_balance((sums - pulls[load])[is_free], pulls[load, is_free])
    return solution.T.take(numbering.equations, axis=1)


def _eliminate(
    numbering: _Numbering, equations: Ints, matrices: Floats, pulls: Floats
) -> tuple[list[_Step], Floats]:
    """The steps of the factorisation, and the last front.

    Only the lower triangle of a front counts. The loads are its last rows, so they are eliminated with it.
    """
    loads, size = pulls.shape
    homes = numbering.fronts[equations.min(axis=1)]
    by_home = np.argsort(homes, kind="stable")
    bounds = np.searchsorted(homes[by_home], np.arange(len(numbering.starts))).tolist()
    waiting: list[list[tuple[Ints, Floats]]] = [[] for _ in bounds[1:]]
    places = np.empty(size + 1 + loads, dtype=np.intp)
    steps: list[_Step] = []
    for number, updates in enumerate(waiting):
        pivots, cells = (
            slice(*numbering.starts[number : number + 2]),
            by_home[bounds[number] : bounds[number + 1]],
        )
        own, is_member = equations.take(cells, axis=0), np.zeros(len(places), dtype=bool)
        is_member[size:] = is_member[own] = True
        for others, _ in updates:
            is_member[others] = True
        (members,) = is_member.nonzero()
        width, count = len(members), pivots.stop - pivots.start
        places[members] = np.arange(width)
        own, entries = places[own], np.zeros(width * width)
        np.add.at(
            entries, ((own * width)[:, :, None] + own[:, None]).ravel(), matrices.take(cells, 0).ravel()
        )
        while updates:
            others, update = updates.pop()
            own = places[others]
            np.add.at(entries, ((own * width)[:, None] + own).ravel(), update.ravel("F"))
        front = entries.reshape(width, width).T
        front[-loads:, :count] += pulls[:, pivots]
        if updates is waiting[-1]:
            break
        others, update = members[count:], front
        if count:
            factor = _cholesky(front[:count, :count])
            coupling = dtrsm(1.0, factor, front[count:, :count], side=1, lower=1, trans_a=1)
            update = dsyrk(-1.0, coupling, 1.0, front[count:, count:], lower=1)
            steps.append((pivots, others, factor, coupling))
        waiting[numbering.fronts[others[0]]].append((others, update))
    return steps, front


def _cholesky(matrix: Floats) -> Floats:
    factor, failed_at = dpotrf(matrix, lower=1, clean=0)
    if failed_at:
        raise not_supported()
    return np.asarray(factor)
