"""How stress varies under several loads at once, and the planes on which to count it."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.tensors import as_matrix


def variation(stress: Floats, spread: Floats) -> Floats:
    """(points, 3, 3): the mean of Δσ·Δσ, for unit stresses (loads, points, 6) under loads that vary as the
    rows of `spread`. Its greatest eigenvalue is the square of the principal stress that varies most."""
    tensors = as_matrix(np.tensordot(spread, stress, 1))
    return np.asarray((tensors @ tensors).sum(axis=0))


def variation_size(stress: Floats, spread: Floats) -> Floats:
    """(points,) in MPa."""
    return np.asarray(np.abs(np.linalg.eigvalsh(variation(stress, spread))[:, -1]) ** 0.5)


def plane_axes(stress: Floats, spread: Floats, dimension: int) -> Floats:
    """(points, 2, 3): two unit vectors between which the normals of the planes worth counting turn.

    The first is the direction in which stress varies most. They are square to the one in which it varies
    least, which on a free surface is its normal. In a plane model they lie in the plane.
    """
    directions = np.linalg.eigh(variation(stress, spread)[:, :dimension, :dimension])[1]
    return np.pad(directions[:, :, :-3:-1].transpose(0, 2, 1), ((0, 0), (0, 0), (0, 3 - dimension)))


def plane_normals(axes: Floats, angles: Floats) -> Floats:
    """(points, planes, 3), for `angles` (points or 1, planes) from the first axis towards the second."""
    return np.asarray(np.stack([np.cos(angles), np.sin(angles)], axis=-1) @ axes)


def normal_stress(stress: Floats, normals: Floats) -> Floats:
    """(points, planes, loads): each unit load's stress across each plane."""
    x, y, z = np.moveaxis(normals, -1, 0)
    shares = np.stack([x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * x * z], axis=-1)
    return np.asarray(shares @ stress.transpose(1, 2, 0))
