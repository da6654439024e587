"""Stress tensors as six numbers on the last axis: xx, yy, zz, xy, yz, xz (VTK's order)."""

import numpy as np

from femfatigue.arrays import FIRST_AXIS, SECOND_AXIS, Floats, as_matrix

# The layout itself is in `arrays`, as the readers of files need it too.
__all__ = [
    "FIRST_AXIS",
    "SECOND_AXIS",
    "as_matrix",
    "largest_principal",
    "principal_range",
    "tensor_size",
    "traction",
]


def tensor_size(stress: Floats) -> Floats:
    """The root of the sum of the squares of all nine components."""
    return np.asarray(np.sqrt(np.square(stress) @ [1.0, 1, 1, 2, 2, 2]))


def traction(stress: Floats, normals: Floats) -> Floats:
    """(..., 3): σ·n, for `normals` with two or three components."""
    return np.asarray((as_matrix(stress)[..., : normals.shape[-1]] @ normals[..., None])[..., 0])


def largest_principal(stress: Floats) -> Floats:
    """σ1, the most tensile principal stress."""
    if stress[..., 4:].any():
        return np.asarray(np.linalg.eigvalsh(as_matrix(stress))[..., -1])
    xx, yy, zz, xy = (stress[..., index] for index in range(4))
    return np.asarray(np.maximum((xx + yy) / 2 + np.sqrt((xx - yy) ** 2 / 4 + xy**2), zz))


def principal_range(stress: Floats) -> Floats:
    """The principal stress of greatest size, without its sign."""
    return np.maximum(largest_principal(stress), largest_principal(-stress))
