"""Linear elasticity of a solid: from its mesh, forces and supports to its stress field."""

from collections.abc import Callable

import numpy as np
from skfem.quadrature import get_quadrature_tri

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.fem.material import Material
from femfatigue.fem.section import Mirror
from femfatigue.fem.solid import shapes
from femfatigue.fem.solid.assembly import elimination_ranks, lower_triangle
from femfatigue.fem.solid.field import SolidField
from femfatigue.fem.solid.memory import require_memory
from femfatigue.fem.solid.mesh import SolidMesh
from femfatigue.fem.solid.recovery import nodal_stress
from femfatigue.fem.solvers import solve_matrix, sparse_matrix
from femfatigue.progress import announce

_ASSEMBLY_SHARE = 0.1  # of the time


def solve_solid(
    mesh: SolidMesh,
    material: Material,
    loads: tuple[str, ...],
    forces: Floats,
    held: Bools,
    mirrors: tuple[Mirror, ...] = (),
) -> SolidField:
    """Solve for nodal `forces` (loads, nodes, 3) in N, with no displacement where `held`, of that shape.

    `mirrors` add their own supports. Loads that share their supports share one factorisation.
    """
    require_memory(mesh.unknowns)
    if len(inverted := mesh.inverted_elements()):
        place = ", ".join(f"{value:.4g}" for value in mesh.points[mesh.tetrahedra[inverted[0], 0]])
        raise SolveError(
            f"{len(inverted)} of the elements are flat or turned inside out, the first near ({place}). "
            "The mesh is too coarse beside a curved face there."
        )
    held = held | _held_by_mirrors(mesh, loads, mirrors)
    task = f"Solving {mesh.unknowns:,} unknowns"
    announce(task, 0, 1)
    ranks = elimination_ranks(mesh)
    order = np.argsort(ranks)
    matrix = sparse_matrix(*lower_triangle(mesh, material, ranks), mesh.unknowns)
    announce(task, _ASSEMBLY_SHARE, 1)
    forces, held = forces[:, order].reshape(len(loads), -1), held[:, order].reshape(len(loads), -1)
    try:
        displacements = solve_matrix(matrix, forces, held, ordered=True).reshape(len(loads), -1, 3)[:, ranks]
    except MemoryError:
        raise SolveError(
            f"the memory ran out on {mesh.unknowns:,} unknowns. Use larger elements, or close other programs."
        ) from None
    announce(task, 1, 1)
    stress = nodal_stress(mesh, material, displacements)
    return SolidField(mesh, material, loads, displacements, stress, mirrors)


def _held_by_mirrors(mesh: SolidMesh, loads: tuple[str, ...], mirrors: tuple[Mirror, ...]) -> Bools:
    held = np.zeros((len(loads), *mesh.points.shape), dtype=bool)
    for mirror in mirrors:
        normal = np.arange(3) == mirror.axis
        for index, load in enumerate(loads):
            held[index, mesh.nodes_on(mirror.axis, 0)] |= normal if mirror.parity(load) > 0 else ~normal
    return held


def surface_forces(mesh: SolidMesh, faces: Ints, traction: Callable[[Floats, Floats], Floats]) -> Floats:
    """The nodal forces (nodes, 3) in N of a traction on `faces` (k, 6).

    `traction` takes points (n, 3) and the outward normals there, and gives (n, 3) in MPa.
    """
    faces = mesh.outward(faces)
    reference, weights = get_quadrature_tri(4)
    barycentric = np.column_stack([1 - reference.sum(axis=0), reference.T])
    values, nodes = shapes.values(barycentric), mesh.points[faces]
    tangents = shapes.slopes(barycentric) @ nodes[:, None]
    normals = np.cross(tangents[:, :, 0], tangents[:, :, 1])
    areas = np.linalg.norm(normals, axis=-1, keepdims=True)
    pull = traction((values @ nodes).reshape(-1, 3), (normals / areas).reshape(-1, 3)).reshape(normals.shape)
    forces = np.zeros(mesh.points.shape)
    np.add.at(forces, faces, values.T @ (pull * areas * weights[:, None]))
    return forces
