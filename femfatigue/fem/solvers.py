"""Assembly of stiffness equations, and their solution by CHOLMOD's supernodal Cholesky factorisation."""

from functools import cache

import cvxopt
import numpy as np
from cvxopt import cholmod

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError

_NOT_HELD = "the model can move without straining. Check its supports, and that it is in one piece."
_MOST_UNBALANCE = 1e-4


def solve_assembled(stiffness: Floats, element_nodes: Ints, forces: Floats, held: Bools) -> Floats:
    """Displacements (loads, nodes, axes) from element matrices, with `forces` and `held` of that shape."""
    load_count, _, axes = forces.shape
    unknowns = (element_nodes[..., None] * np.int64(axes) + np.arange(axes)).reshape(len(stiffness), -1)
    # Backwards, the many-neighboured corner nodes come last. That shortens the columns that cvxopt searches.
    unknowns = forces[0].size - 1 - unknowns
    first, second = _lower_triangle(unknowns.shape[1])
    one, other = unknowns[:, first].ravel(), unknowns[:, second].ravel()
    solution = solve_symmetric(
        stiffness[:, first, second].ravel(),
        np.maximum(one, other),
        np.minimum(one, other),
        forces.reshape(load_count, -1)[:, ::-1],
        held.reshape(load_count, -1)[:, ::-1],
    )
    return solution[:, ::-1].reshape(forces.shape)


@cache
def _lower_triangle(size: int) -> tuple[Ints, Ints]:
    return np.tril_indices(size)


def solve_symmetric(values: Floats, rows: Ints, columns: Ints, forces: Floats, held: Bools) -> Floats:
    """Solve K·u = f with u = 0 where `held`. `forces`, `held` and the result are (loads, unknowns).

    K is given by the entries of its lower triangle; repeated ones add up. All loads share one ordering, and
    those with the same supports share one factorisation.
    """
    return solve_matrix(sparse_matrix(values, rows, columns, forces.shape[1]), forces, held)


def sparse_matrix(values: Floats, rows: Ints, columns: Ints, size: int) -> cvxopt.spmatrix:
    indices = (cvxopt.matrix(index.astype(np.int64, copy=False)) for index in (rows, columns))
    return cvxopt.spmatrix(cvxopt.matrix(values), *indices, (size, size))


def solve_matrix(matrix: cvxopt.spmatrix, forces: Floats, held: Bools, *, ordered: bool = False) -> Floats:
    """`solve_symmetric` on a lower triangle, which it overwrites.

    CHOLMOD orders by minimum degree. If the unknowns are already `ordered`, it takes the better of the two.
    """
    values = np.asarray(matrix.V).ravel()
    own_order = {"p": cvxopt.matrix(np.arange(forces.shape[1], dtype=np.int64))} if ordered else {}
    factor = cholmod.symbolic(matrix, **own_order)

    by_supports: dict[bytes, list[int]] = {}
    for load, is_held in enumerate(held):
        by_supports.setdefault(is_held.tobytes(), []).append(load)
    displacements = np.empty(forces.shape)
    for loads in by_supports.values():
        is_held = held[loads[0]]
        _hold(matrix, values, is_held)
        solution = cvxopt.matrix(np.where(is_held, 0.0, forces[loads]).T)
        try:
            cholmod.numeric(matrix, factor)
            cholmod.solve(factor, solution)
        except ArithmeticError:
            raise SolveError(_NOT_HELD) from None
        _require_balance(matrix, solution, np.where(is_held, 0.0, forces[loads]).T)
        displacements[loads] = np.asarray(solution).T
    return displacements


def _hold(matrix: cvxopt.spmatrix, values: Floats, is_held: Bools) -> None:
    """Give `matrix` its `values`, but the identity's in the rows and columns of held unknowns."""
    rows, columns = (np.asarray(part).ravel() for part in (matrix.I, matrix.J))
    matrix.V = cvxopt.matrix(np.where(is_held[rows] | is_held[columns], rows == columns, values))


def _require_balance(matrix: cvxopt.spmatrix, solution: cvxopt.matrix, forces: Floats) -> None:
    """Rounding can carry a factorisation past a missing support; the forces then do not balance."""
    for load in range(forces.shape[1]):
        residual = cvxopt.matrix(np.ascontiguousarray(forces[:, load]))
        cvxopt.base.symv(matrix, solution[:, load], residual, beta=-1.0)
        if not np.linalg.norm(residual) <= _MOST_UNBALANCE * np.linalg.norm(forces[:, load]):
            raise SolveError(_NOT_HELD)
