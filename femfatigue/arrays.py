"""Names for the array types in annotations, unit vectors, and the layout of a symmetric tensor."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
"""A symmetric tensor is six numbers on the last axis, in VTK's order."""
FIRST_AXIS, SECOND_AXIS = np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
"""The axes of each component."""

_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def as_matrix(tensors: Floats) -> Floats:
    """(..., 3, 3)"""
    return tensors[..., _MATRIX]


def unit(vectors: Floats) -> Floats:
    """Vectors of length 1 along the last axis. One of no length stays so."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))
