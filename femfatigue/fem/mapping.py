"""The isoparametric map from an element's reference coordinates to space, and its inverse."""

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.fem.elements import Element

_COLUMN, _ROW = np.divmod(np.arange(9), 3)
_MINORS = np.array([3 * ((_ROW + i) % 3) + (_COLUMN + j) % 3 for i, j in ((1, 1), (2, 2), (1, 2), (2, 1))])
_NEWTON_STEPS = 10
_NEAR = 0.25  # how far outside an element its map is trusted
_SETTLED = 1e-7


def invert(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and determinants of many matrices up to 3 × 3; several times quicker than LAPACK's.

    A singular matrix gives zeros.
    """
    size = matrices.shape[-1]
    entries = np.ascontiguousarray(matrices.reshape(-1, size * size).T)
    if size == 3:
        first, second, third, fourth = entries[_MINORS]
        adjugates = first * second - third * fourth
    else:
        adjugates = entries[[3, 1, 2, 0]] * [[1], [-1], [-1], [1]] if size == 2 else np.ones_like(entries)
    determinants = (entries[:size] * adjugates[::size]).sum(axis=0)
    adjugates /= np.where(determinants == 0, np.inf, determinants)
    inverses = np.ascontiguousarray(adjugates.T).reshape(matrices.shape)
    return inverses, determinants.reshape(matrices.shape[:-2])


def shape_gradients(element: Element, cell_points: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """Gradients (cells, points, axes, nodes) in 1/mm and Jacobians, at the same points of each cell.

    `cell_points` is (cells, nodes, axes) in mm.
    """
    derivatives = np.ascontiguousarray(element.shape_derivatives(reference))
    count, axes, nodes = derivatives.shape
    tangents = derivatives.reshape(-1, nodes) @ (cell_points - cell_points[:, :1])
    inverses, jacobians = invert(tangents.reshape(-1, count, axes, axes))
    return inverses @ derivatives, jacobians


def newton_step(element: Element, offsets: Floats, reference: Floats) -> Floats:
    """Better reference coordinates of points from which their cells' nodes lie at `offsets` (n, nodes, axes).

    On a face in space it is a Gauss-Newton step, toward the nearest point.
    """
    mapped = element.evaluate(reference) @ offsets
    miss, tangents = mapped[:, :1], mapped[:, 1:]
    if element.dimension < offsets.shape[-1]:
        miss, tangents = (each @ tangents.transpose(0, 2, 1) for each in (miss, tangents))
        # The damping carries a collapsed face, whose metric is singular at its tip.
        tangents += 1e-14 * np.einsum("nii->n", tangents)[:, None, None] * np.eye(element.dimension)
    return np.asarray(reference - (miss @ invert(tangents)[0])[:, 0])


def inverse_map(element: Element, offsets: Floats, start: Floats) -> tuple[Floats, Bools]:
    """Reference coordinates by Newton's method from `start`, and whether it settled.

    A point that is well outside its cell is given up early.
    """
    reference, settled = start.copy(), np.zeros(len(start), dtype=bool)
    moving = np.arange(len(start))
    for _ in range(_NEWTON_STEPS):
        if len(moving) == 0:
            break
        before = reference[moving]
        after = newton_step(element, offsets[moving], before).clip(-_NEAR, 1 + _NEAR)
        tolerance = _SETTLED + np.abs(after - element.clipped(after)).max(axis=1) / 4
        steps = np.abs(after - before).max(axis=1)
        reference[moving], settled[moving] = after, steps <= tolerance
        moving = moving[steps > tolerance]
    return reference, settled


def onto_cell(element: Element, offsets: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """`reference` moved into its cell, and the distance in mm from there to the point that was sought."""
    reference = element.clipped(reference)
    return reference, np.linalg.norm(np.einsum("nk,nkd->nd", element.values(reference), offsets), axis=1)
