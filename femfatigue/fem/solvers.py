"""Stiffness equations solved by CHOLMOD's supernodal Cholesky factorisation."""

import cvxopt
import numpy as np
from cvxopt import cholmod

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.supports import not_supported, require_balance


def sparse_matrix(values: Floats, rows: Ints, columns: Ints, size: int) -> cvxopt.spmatrix:
    return cvxopt.spmatrix(_column(values, 0.0), _column(rows, 0), _column(columns, 0), (size, size))


def _column(values: Floats | Ints, zero: float) -> cvxopt.matrix:
    """Of the type of `zero`. Filled through NumPy, which is several times quicker than cvxopt's own copy."""
    column = cvxopt.matrix(zero, (len(values), 1))
    np.asarray(column)[:, 0] = values
    return column


def solve_matrix(
    matrix: cvxopt.spmatrix, forces: Floats, fixed_dofs: Bools, *, ordered: bool = False
) -> Floats:
    """Solve K·u = f with u = 0 at the `fixed_dofs`, which are (loads, dofs) as `forces` and the result are.

    `matrix` is K, read below its diagonal and overwritten. CHOLMOD orders by minimum degree or, if the
    matrix is already `ordered`, takes the better of the two. Loads with the same supports share a factor.
    """
    values, rows, columns = (np.asarray(part).ravel() for part in (matrix.V, matrix.I, matrix.J))
    own_order = {"p": cvxopt.matrix(np.arange(forces.shape[1], dtype=np.int64))} if ordered else {}
    factor = cholmod.symbolic(matrix, **own_order)

    by_supports: dict[bytes, list[int]] = {}
    for load, is_fixed in enumerate(fixed_dofs):
        by_supports.setdefault(is_fixed.tobytes(), []).append(load)
    displacements = np.empty(forces.shape)
    for loads in by_supports.values():
        is_fixed = fixed_dofs[loads[0]]
        # The rows and columns of fixed degrees of freedom become the identity's.
        matrix.V = _column(np.where(is_fixed[rows] | is_fixed[columns], rows == columns, values), 0.0)
        solution = cvxopt.matrix(np.where(is_fixed, 0.0, forces[loads]).T)
        try:
            cholmod.numeric(matrix, factor)
            cholmod.solve(factor, solution)
        except ArithmeticError:
            raise not_supported() from None
        for column, load in enumerate(loads):
            applied = np.where(is_fixed, 0.0, forces[load])
            residual = cvxopt.matrix(applied)
            cvxopt.base.symv(matrix, solution[:, column], residual, beta=-1.0)
            require_balance(np.asarray(residual), applied)
        displacements[loads] = np.asarray(solution).T
    return displacements
