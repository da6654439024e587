"""Loads on named groups of a mesh, and its linear elastic solution."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError, SolveError
from femfatigue.fem.imported.field import MeshField, gradients_at, stress_from_displacements
from femfatigue.fem.imported.mesh import Mesh
from femfatigue.fem.imported.surface import Surface
from femfatigue.fem.material import Material
from femfatigue.fem.solvers import solve_assembled
from femfatigue.fem.stiffness import element_stiffness

_MOST_PLANE_UNKNOWNS = 4_000_000


@dataclass(frozen=True, eq=False)
class Patch:
    """Quadrature on the outer faces of a group: `points` (n, 3), outward `normals` (n, 3) and `areas` (n,).

    `spread` turns a traction (n, 3) in MPa into nodal forces (nodes, 3) in N.
    """

    points: Floats
    normals: Floats
    areas: Floats
    spread: Callable[[Floats], Floats]

    def resultant(self, force: Floats, moment: Floats) -> Floats:
        """The traction that is even for `force`, and linear about the centroid for `moment`."""
        arms = self.points - self.areas @ self.points / self.areas.sum()
        second = arms.T @ (arms * self.areas[:, None])
        turn = np.linalg.lstsq(np.trace(second) * np.eye(3) - second, moment, rcond=1e-10)[0]
        return np.asarray(force / self.areas.sum() + np.cross(turn, arms))


def patch_of(surface: Surface, nodes: Ints, thickness: float) -> Patch | None:
    """The faces that have all their nodes among `nodes`. A plane model's edges are `thickness` mm wide."""
    from scipy.sparse import coo_array, hstack

    parts = list(_quadrature(surface, nodes))
    if not parts:
        return None
    count = len(surface.mesh.points)
    shares = hstack(
        [
            coo_array(
                (values.ravel(), (rows.ravel(), np.arange(len(rows)).repeat(rows.shape[1]))),
                (count, len(rows)),
            )
            for rows, values, _ in parts
        ]
    ).tocsr()
    padding = ((0, 0), (0, 3 - surface.mesh.dimension))
    vectors = np.pad(np.vstack([areas for *_, areas in parts]), padding) * thickness
    areas = np.linalg.norm(vectors, axis=1)
    points = np.pad(shares.T @ surface.mesh.points, padding)
    return Patch(points, vectors / areas[:, None], areas, lambda pull: shares @ (pull * areas[:, None]))


def _quadrature(surface: Surface, nodes: Ints) -> Iterator[tuple[Ints, Floats, Floats]]:
    for faces in surface.faces:
        rows = np.flatnonzero(np.isin(faces.nodes, nodes).all(axis=1))
        for point, weight in zip(*faces.cell.quadrature, strict=True) if len(rows) else ():
            values = np.repeat(faces.cell.values(point[None]), len(rows), axis=0)
            yield faces.nodes[rows], values, weight * faces.areas(rows, point[None])


def solve_mesh(
    mesh: Mesh, material: Material, loads: tuple[str, ...], forces: Floats, held: Bools
) -> MeshField:
    """`forces` (loads, nodes, axes) are in N, or N/mm in a plane model; `held` is (nodes, axes)."""
    kinds = [block.cell.kind for block in mesh.blocks]
    if len(kinds) > 1 or (mesh.dimension == 3 and kinds != ["tetra10"]):
        raise InputError(
            f"file: the mesh has {' and '.join(kinds)} cells. Our solver takes tetrahedra, or one kind of "
            "plane cell. Mesh it without recombination, or solve it elsewhere and import the results."
        )
    _require_support(mesh, held)
    held = np.broadcast_to(held, forces.shape)
    (block,) = mesh.blocks
    if mesh.dimension == 3:
        from femfatigue.fem.solid.elasticity import solve_solid
        from femfatigue.fem.solid.mesh import tidy_mesh

        solid = solve_solid(tidy_mesh(mesh.points, block.nodes), material, loads, forces, held)
        return MeshField(mesh, loads, solid.nodal_stress())
    if mesh.points.size > _MOST_PLANE_UNKNOWNS:
        raise InputError(
            f"file: {mesh.points.size:,} unknowns are over the limit of {_MOST_PLANE_UNKNOWNS:,}."
        )
    points, weights = block.cell.quadrature
    gradients, jacobians = gradients_at(block, slice(None), points)
    if (jacobians * jacobians[:, :1] < 0).any():
        raise SolveError("a curved element turned inside out. Make model.size smaller.")
    moduli = material.plane_lame_modulus, material.shear_modulus
    stiffness = element_stiffness(gradients, np.abs(jacobians) * weights, *moduli)
    displacements = solve_assembled(stiffness, block.nodes, forces, held)
    return MeshField(
        mesh, loads, np.array([stress_from_displacements(mesh, u, material) for u in displacements])
    )


def _require_support(mesh: Mesh, held: Bools) -> None:
    """The supports must stop every rigid motion, even under loads that are in balance."""
    nodes, axes = np.nonzero(held)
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
