"""A solved section as plain triangles, for files and pictures."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.field import PlaneField
from femfatigue.fem.space import Space, shapes_of_order
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import FieldMesh

if TYPE_CHECKING:
    from femfatigue.fem.solid.field import SolidField


@cache
def _node_grid(order: int) -> dict[tuple[int, int], int]:
    places = np.rint(shapes_of_order(order).nodes * order).astype(int).tolist()
    return {(i, j): node for node, (i, j) in enumerate(places)}


def small_triangles(space: Space) -> Ints:
    """Each element cut along its nodes into order² straight triangles, all anticlockwise."""
    grid = _node_grid(space.order)
    pattern = [
        [grid[corner] for corner in corners]
        for i, j in grid
        for corners in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
        if all(corner in grid for corner in corners)
    ]
    triangles = space.element_nodes[:, pattern]
    clockwise = np.linalg.det(space.mesh.corners[:, 1:] - space.mesh.corners[:, :1]) < 0
    triangles[clockwise] = triangles[clockwise, :, ::-1]
    return triangles.reshape(-1, 3)


def element_outlines(space: Space) -> Ints:
    """(elements, 3·order + 1): the nodes round each element, back to the first."""
    order, grid = space.order, _node_grid(space.order)
    steps = range(order)
    places = [*((i, 0) for i in steps), *((order - i, i) for i in steps), *((0, order - i) for i in steps)]
    return space.element_nodes[:, [grid[place] for place in [*places, (0, 0)]]]


def field_mesh(solution: "PlaneField | SolidField", mix: Floats | None) -> FieldMesh:
    """The modelled part, with each unit load's tensor and the principal range under `mix` (MPa) at its worst
    mirror image."""
    stress, arrays = solution.nodal_stress(), {}
    if mix is not None:
        ranges = [principal_range(np.tensordot(signs * mix, stress, 1)) for signs in solution.images]
        arrays["principal stress range (MPa)"] = np.max(ranges, axis=0)
    for load, tensors in zip(solution.loads, stress, strict=True):
        arrays[f"principal stress per unit {load} stress (-)"] = principal_range(tensors)
        arrays[f"stress per unit {load} stress (-)"] = tensors
    point_data = {name: values.astype(np.float32) for name, values in arrays.items()}
    if not isinstance(solution, PlaneField):
        return FieldMesh(solution.mesh.points, {"tetra10": solution.mesh.tetrahedra}, point_data)
    return FieldMesh(solution.space.points, {"triangle": small_triangles(solution.space)}, point_data)
