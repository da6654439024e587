"""The ten-node tetrahedron and its six-node faces, with nodes in VTK's order."""

from functools import cache

import numpy as np

from femfatigue.arrays import Floats, Ints

EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
"""The corners at the ends of the edges that hold nodes 4 to 9. The first three are also a face's."""

FACES = np.array([[1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6], [0, 1, 3, 4, 8, 7], [0, 2, 1, 6, 5, 4]])
"""The face opposite each corner: its corners, anticlockwise from outside, then its mid-side nodes."""

NODES = np.vstack([np.eye(4), np.eye(4)[EDGES].mean(axis=1)])
"""(10, 4): the barycentric coordinates of the nodes."""

FIRST_AXIS, SECOND_AXIS = np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
"""The axes of the six components of stress."""

GAUSS_POINTS = (5 - np.sqrt(5)) / 20 + np.eye(4) / np.sqrt(5)
GAUSS_WEIGHT = 1 / 24

_COLUMN, _ROW = np.divmod(np.arange(9), 3)
_MINORS = np.array([3 * ((_ROW + i) % 3) + (_COLUMN + j) % 3 for i, j in ((1, 1), (2, 2), (1, 2), (2, 1))])


def _edges(corners: int) -> Ints:
    return EDGES[: corners * (corners - 1) // 2]


def values(barycentric: Floats) -> Floats:
    """(points, nodes), on a tetrahedron or, with three coordinates, on a face."""
    first, second = _edges(barycentric.shape[1]).T
    return np.hstack(
        [barycentric * (2 * barycentric - 1), 4 * barycentric[:, first] * barycentric[:, second]]
    )


@cache
def _slopes_at_corners(corners: int) -> Floats:
    first, second = _edges(corners).T
    own, middle, at = np.arange(corners), corners + np.arange(len(first)), np.eye(corners)
    partial = np.zeros((corners, corners, corners + len(first)))
    partial[:, own, own] = 4 * at - 1
    partial[:, first, middle], partial[:, second, middle] = 4 * at[:, second], 4 * at[:, first]
    return np.reshape(partial[:, 1:] - partial[:, :1], (corners, -1))


def slopes(barycentric: Floats) -> Floats:
    """(points, axes, nodes): derivatives by all barycentric coordinates but the first, which they fix."""
    count, corners = barycentric.shape
    return np.reshape(barycentric @ _slopes_at_corners(corners), (count, corners - 1, -1))


def adjugate(matrices: Floats) -> tuple[Floats, Floats]:
    """The adjugates and determinants of (..., 3, 3) matrices. Their quotient is the inverse."""
    entries = np.ascontiguousarray(np.reshape(matrices, (-1, 9)).T)
    first, second, third, fourth = entries[_MINORS]
    adjugates = first * second - third * fourth
    determinants = (entries[:3] * adjugates[::3]).sum(axis=0)
    return np.ascontiguousarray(adjugates.T).reshape(matrices.shape), determinants.reshape(
        matrices.shape[:-2]
    )


def jacobians(element_points: Floats, barycentric: Floats) -> Floats:
    """(elements, points, 3, 3): ∂x[b]/∂ξ[a] at [..., a, b], at the same points of each element."""
    centred = element_points - element_points[:, :1]
    return np.reshape(slopes(barycentric).reshape(-1, 10) @ centred, (len(element_points), -1, 3, 3))


def gauss_gradients(element_points: Floats) -> tuple[Floats, Floats]:
    """Shape gradients (elements, 4, 3, 10) at the Gauss points, and each point's volume (elements, 4)."""
    adjugates, determinants = adjugate(jacobians(element_points, GAUSS_POINTS))
    return (adjugates / determinants[..., None, None]) @ slopes(GAUSS_POINTS), GAUSS_WEIGHT * determinants
