"""Stress tensors as six numbers on the last axis: xx, yy, zz, xy, yz, xz (VTK's order)."""

import numpy as np

from femfatigue.arrays import Floats

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
FIRST_AXIS, SECOND_AXIS = np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
"""The axes of each component."""

_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def as_matrix(stress: Floats) -> Floats:
    """(..., 3, 3)"""
    return stress[..., _MATRIX]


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
