"""A solved section as plain triangles, for files and pictures."""

from functools import cache

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.elements import Element
from femfatigue.fem.field import MeshField
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import FieldMesh


@cache
def _node_grid(element: Element) -> dict[tuple[int, int], int]:
    places = np.rint(element.nodes * element.order).astype(int).tolist()
    return {(i, j): node for node, (i, j) in enumerate(places)}


def small_triangles(mesh: Mesh) -> Ints:
    """Each element cut along its nodes into order² straight triangles, all anticlockwise."""
    grid = _node_grid(mesh.block.element)
    pattern = [
        [grid[corner] for corner in corners]
        for i, j in grid
        for corners in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
        if all(corner in grid for corner in corners)
    ]
    triangles = mesh.block.nodes[:, pattern]
    corners = mesh.points[mesh.block.corners]
    clockwise = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
    triangles[clockwise] = triangles[clockwise, :, ::-1]
    return triangles.reshape(-1, 3)


def element_outlines(mesh: Mesh) -> Ints:
    """(elements, 3·order + 1): the nodes round each element, back to the first."""
    order, grid = mesh.block.element.order, _node_grid(mesh.block.element)
    steps = range(order)
    places = [*((i, 0) for i in steps), *((order - i, i) for i in steps), *((0, order - i) for i in steps)]
    return mesh.block.nodes[:, [grid[place] for place in [*places, (0, 0)]]]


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
    cells = {"triangle": small_triangles(mesh)} if mesh.dimension == 2 else {"tetra10": mesh.block.nodes}
    return FieldMesh(mesh.points, cells, point_data)
