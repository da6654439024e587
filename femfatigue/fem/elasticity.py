"""Linear elasticity in two or three dimensions: from a mesh, forces and supports to a stress field."""

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import SolveError
from femfatigue.fem.assembly import assemble, condensed_matrices
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.plane_fronts import solve_by_fronts
from femfatigue.fem.recovery import stress_from_displacements
from femfatigue.fem.section import Mirror
from femfatigue.fem.threads import one_blas_thread
from femfatigue.progress import announce


def solve(
    mesh: Mesh,
    material: Material,
    loads: tuple[str, ...],
    forces: Floats,
    fixed_dofs: Bools,
    mirrors: tuple[Mirror, ...] = (),
) -> MeshField:
    """Solve for nodal `forces` (loads, nodes, axes) in N, with no displacement at `fixed_dofs` of that shape.

    `mirrors` add their own supports. A solid's stress is extrapolated from its Gauss points to its nodes.
    """
    fixed_dofs = with_mirror_supports(mesh, fixed_dofs, mirrors, loads)
    if mesh.dimension == 2:
        return MeshField(
            mesh, loads, None, _displacements(mesh, material, forces, fixed_dofs), material, mirrors
        )
    from femfatigue.fem.memory import require_memory

    require_memory(mesh.dof_count)
    task = f"Solving {mesh.dof_count:,} unknowns"
    announce(task, 0, 1)
    displacements = _displacements(mesh, material, forces, fixed_dofs)
    announce(task, 1, 1)
    stress = stress_from_displacements(mesh, displacements, material, extrapolate=True)
    return MeshField(mesh, loads, stress, displacements, material, mirrors)


def with_mirror_supports(
    mesh: Mesh, fixed_dofs: Bools, mirrors: tuple[Mirror, ...], loads: tuple[str, ...]
) -> Bools:
    fixed_dofs = fixed_dofs.copy()
    for mirror in mirrors:
        normal, nodes = np.arange(mesh.dimension) == mirror.axis, mesh.nodes_on(mirror.axis, 0)
        for index, load in enumerate(loads):
            fixed_dofs[index, nodes] |= normal if mirror.parity(load) > 0 else ~normal
    return fixed_dofs


def _displacements(mesh: Mesh, material: Material, forces: Floats, fixed_dofs: Bools) -> Floats:
    try:
        return (_by_sparse_matrix if mesh.is_straight is None else _by_fronts)(
            mesh, material, forces, fixed_dofs
        )
    except MemoryError:
        raise SolveError(
            f"the memory ran out on {mesh.dof_count:,} unknowns. Use larger elements, or free some memory."
        ) from None


def _by_sparse_matrix(mesh: Mesh, material: Material, forces: Floats, fixed_dofs: Bools) -> Floats:
    from femfatigue.fem.solvers import solve_matrix, sparse_matrix

    count, _, axes = forces.shape
    stiffness = assemble(mesh, material)
    order = stiffness.order
    matrix = sparse_matrix(stiffness.values, stiffness.rows, stiffness.columns, axes * len(order))
    del stiffness  # the factor needs the room
    forces, fixed_dofs = forces[:, order].reshape(count, -1), fixed_dofs[:, order].reshape(count, -1)
    displacements = np.zeros((count, *mesh.points.shape))
    displacements[:, order] = solve_matrix(matrix, forces, fixed_dofs, ordered=axes == 3).reshape(
        count, -1, axes
    )
    return displacements


@one_blas_thread()
def _by_fronts(mesh: Mesh, material: Material, forces: Floats, fixed_dofs: Bools) -> Floats:
    count, outer = len(forces), mesh.block.outer_nodes
    matrices, inner_from_outer = condensed_matrices(mesh, material)
    solution = solve_by_fronts(mesh.block, matrices, forces.reshape(count, -1), fixed_dofs.reshape(count, -1))
    displacements, inner = solution.reshape(forces.shape), mesh.block.nodes[:, outer.shape[1] :]
    inside = inner_from_outer @ displacements.take(outer, axis=1).reshape(count, len(outer), -1, 1)
    displacements[:, inner] = inside.reshape(count, *inner.shape, 2)
    return displacements
