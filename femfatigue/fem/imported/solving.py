"""The linear elastic solution of a user's own mesh, after checks of its cells, size and supports."""

from dataclasses import replace

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.fem.elasticity import solve
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh

_MOST_PLANE_DOFS = 4_000_000


def solve_mesh(
    mesh: Mesh, material: Material, loads: tuple[str, ...], forces: Floats, fixed_dofs: Bools
) -> MeshField:
    """`forces` (loads, nodes, axes) are in N, or N/mm in a plane model; `fixed_dofs` is (nodes, axes)."""
    kinds = [block.element.kind for block in mesh.blocks]
    if len(kinds) > 1 or (mesh.dimension == 3 and kinds != ["tetra10"]):
        raise InputError(
            f"file: the mesh has {' and '.join(kinds)} cells. Our solver takes tetrahedra, or one kind of "
            "plane cell. Mesh it without recombination, or solve it elsewhere and import the results."
        )
    _require_support(mesh, fixed_dofs)
    if mesh.dimension == 2 and mesh.dof_count > _MOST_PLANE_DOFS:
        raise InputError(f"file: {mesh.dof_count:,} unknowns are over the limit of {_MOST_PLANE_DOFS:,}.")
    field = solve(mesh, material, loads, forces, np.broadcast_to(fixed_dofs, forces.shape))
    return replace(field, given_stress=field.nodal)  # averaged at the nodes, as another solver's would be


def _require_support(mesh: Mesh, fixed_dofs: Bools) -> None:
    """The supports must stop every rigid motion, even under loads that are in balance."""
    nodes, axes = np.nonzero(fixed_dofs)
    arms = np.pad(mesh.points[nodes] - mesh.points.mean(axis=0), ((0, 0), (0, 3 - mesh.dimension)))
    directions = np.eye(3)[axes]
    motions = np.hstack([directions, np.cross(arms / mesh.extent, directions)])
    if np.linalg.matrix_rank(motions.T @ motions, rtol=1e-12) < (3 if mesh.dimension == 2 else 6):
        loose = [name for axis, name in enumerate("xyz"[: mesh.dimension]) if axis not in axes]
        raise InputError(
            "model.supports: the model is free to "
            f"{'move along ' + ' and '.join(loose) if loose else 'turn'}. Hold it there "
            "too, at a single point if the load is in balance."
        )
