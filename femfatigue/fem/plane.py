"""From a meshed section to its stress field under every unit load."""

from functools import cache

import numpy as np

from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.elasticity import solve
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.section import Section
from femfatigue.fem.surface import Faces, faces_of
from femfatigue.fem.tractions import Patch
from femfatigue.fem.triangles import TriangleMesh


def solve_section(section: Section, triangles: TriangleMesh, material: Material, order: int = 3) -> MeshField:
    """Solve a slice 1 mm thick, on triangles of `order` 1 to 4."""
    mesh = triangles.at_order(order)

    @cache
    def edge(name: str) -> Faces:
        named = [boundary for boundary in triangles.boundaries if boundary.name == name]
        if not named:
            raise InputError(unknown_name("edge", name, {b.name for b in triangles.boundaries if b.name}))
        cells, sides = np.hstack([(boundary.elements, boundary.sides) for boundary in named])
        return faces_of(mesh.block, cells, sides)

    patch = cache(lambda name: Patch([edge(name)]))
    forces = np.zeros((len(section.loads), *mesh.points.shape))
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    for index, load in enumerate(section.loads):
        for name, traction in load.tractions.items():
            forces[index] += patch(name).forces(traction)
        for support in load.supports:
            if isinstance(support.where, str):
                nodes = edge(support.where).nodes
            else:
                nodes = np.linalg.norm(triangles.points - support.where, axis=1).argmin(keepdims=True)
            fixed_dofs[index, nodes] |= ["x" in support.axes, "y" in support.axes]
    names = tuple(load.name for load in section.loads)
    return solve(mesh, material, names, forces, fixed_dofs, section.mirrors)
