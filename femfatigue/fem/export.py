"""A solved joint as a mesh with arrays, for files."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField
from femfatigue.fem.surface import flat_triangles
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import FieldMesh


def field_mesh(solution: MeshField, load_combination: Floats | None) -> FieldMesh:
    """The modelled part, with each unit load's tensor and the principal range under `load_combination` (MPa)
    at its worst mirror image."""
    stress, arrays = solution.nodal, {}
    if load_combination is not None:
        ranges = principal_range(np.tensordot(solution.symmetry_signs * load_combination, stress, 1))
        arrays["principal stress range (MPa)"] = ranges.max(axis=0)
    for load, tensors in zip(solution.loads, stress, strict=True):
        arrays[f"principal stress per unit {load} stress (-)"] = principal_range(tensors)
        arrays[f"stress per unit {load} stress (-)"] = tensors
    point_data = {name: values.astype(np.float32) for name, values in arrays.items()}
    mesh = solution.mesh
    cells = {"triangle": flat_triangles(mesh.block)} if mesh.dimension == 2 else {"tetra10": mesh.block.nodes}
    return FieldMesh(mesh.points, cells, point_data)
