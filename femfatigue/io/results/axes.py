"""Local axes, and tensors turned from them to the global ones.

Axes are matrices (..., 3, 3) whose rows are the local unit vectors, in global components.
"""

import numpy as np

from femfatigue.arrays import FIRST_AXIS, SECOND_AXIS, Floats, as_matrix, unit


def axes_from_xy(x: Floats, in_xy_plane: Floats) -> Floats:
    z = unit(np.cross(x, in_xy_plane))
    return axes_from_zx(z, np.broadcast_to(x, z.shape))


def axes_from_zx(z: Floats, in_zx_plane: Floats) -> Floats:
    y = unit(np.cross(z, in_zx_plane))
    z = np.broadcast_to(unit(z), y.shape)
    return np.stack([np.cross(y, z), y, z], axis=-2)


def cylinder_axes(origin: Floats, axis: Floats, points: Floats) -> Floats:
    """Radial, tangential and axial at `points`. On the axis, any radial direction serves."""
    axis, offsets = unit(axis), points - origin
    radii = np.linalg.norm(np.cross(axis, offsets), axis=-1, keepdims=True)
    on_axis = radii <= 1e-9 * np.abs(offsets).max(initial=0)
    return axes_from_zx(axis, np.where(on_axis, np.eye(3)[np.abs(axis).argmin()], offsets))


def turned(axes: Floats, about: int, degrees: Floats | float) -> Floats:
    """`axes` after a right-handed turn about their own axis 0, 1 or 2."""
    angle = np.radians(np.asarray(degrees, float))
    first, second = (about + 1) % 3, (about + 2) % 3
    turn = np.zeros((*angle.shape, 3, 3))
    turn[..., about, about] = 1
    turn[..., first, first] = turn[..., second, second] = np.cos(angle)
    turn[..., first, second], turn[..., second, first] = np.sin(angle), -np.sin(angle)
    return np.asarray(turn @ axes)


def shell_normals(corners: Floats) -> Floats:
    """By the right-hand rule, from the corners (cells, 3 or 4, 3)."""
    return unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]))


def to_global(tensors: Floats, axes: Floats) -> Floats:
    """σ = Rᵀ σ' R, for tensors (..., 6) in the order xx yy zz xy yz xz."""
    return np.asarray((np.swapaxes(axes, -1, -2) @ as_matrix(tensors) @ axes)[..., FIRST_AXIS, SECOND_AXIS])


def plane_to_global(components: Floats, axes: Floats) -> Floats:
    """The same for the three components xx yy xy in the local x-y plane."""
    tensors = np.zeros((*components.shape[:-1], 6))
    tensors[..., [0, 1, 3]] = components
    return to_global(tensors, axes)


def vectors_to_global(vectors: Floats, axes: Floats) -> Floats:
    """Two components lie in the local x-y plane."""
    return np.asarray((vectors[..., None, :] @ axes[..., : vectors.shape[-1], :])[..., 0, :])
