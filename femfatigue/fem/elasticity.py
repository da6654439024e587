"""Plane linear elasticity: from a meshed section to its stress field under every unit load."""

from collections.abc import Iterator

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError, SolveError, unknown_name
from femfatigue.fem.field import PlaneField
from femfatigue.fem.material import Material
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.section import Section, UnitLoad
from femfatigue.fem.solvers import solve_assembled
from femfatigue.fem.space import Space
from femfatigue.fem.stiffness import element_stiffness
from femfatigue.fem.triangles import OPPOSITE_CORNER, SIDES, Boundary, TriangleMesh

_REFERENCE_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])


def solve_section(section: Section, mesh: TriangleMesh, material: Material, order: int = 3) -> PlaneField:
    """Solve on triangles of `order` 1 to 4. Loads that share their supports share one factorisation."""
    space = Space(mesh, order)
    outer = 3 * order  # nodes on an element's sides; those inside it are condensed out
    stiffness, inner_from_outer = _condense(plane_stiffness(space, material), 2 * outer)
    outer_nodes = space.element_nodes[:, :outer]
    node_count = int(outer_nodes.max()) + 1

    forces = np.stack([_forces(space, load)[:node_count] for load in section.loads])
    held = np.stack([_held(space, section, load)[:node_count] for load in section.loads])
    displacements = np.empty((len(space.points), len(section.loads), 2))
    on_sides = solve_assembled(stiffness, outer_nodes, forces, held)
    displacements[:node_count] = on_sides.transpose(1, 0, 2)
    inside = inner_from_outer @ on_sides[:, outer_nodes].reshape(len(forces), len(stiffness), -1, 1)
    displacements[node_count:] = inside.reshape(len(forces), -1, 2).transpose(1, 0, 2)
    names = tuple(load.name for load in section.loads)
    return PlaneField(space, material, names, displacements, section.mirrors)


def plane_stiffness(space: Space, material: Material) -> Floats:
    """The element matrices, in N/mm for a slice 1 mm thick."""
    gradients, jacobians = space.gradients_at(space.shapes.quadrature_slopes)
    if (jacobians * jacobians[:, :1] <= 0).any():
        raise SolveError("a curved element turned inside out. The section is too thin beside a radius.")
    weights = np.abs(jacobians) * space.shapes.weights
    return element_stiffness(gradients, weights, material.plane_lame_modulus, material.shear_modulus)


def _condense(stiffness: Floats, kept: int) -> tuple[Floats, Floats]:
    """Eliminate each element's unknowns after the first `kept`. Also gives the matrix that recovers them."""
    recovery = -np.linalg.inv(stiffness[:, kept:, kept:]) @ stiffness[:, kept:, :kept]
    return stiffness[:, :kept, :kept] + stiffness[:, :kept, kept:] @ recovery, recovery


def _boundaries(mesh: TriangleMesh, name: str) -> list[Boundary]:
    named = [boundary for boundary in mesh.boundaries if boundary.name == name]
    if not named:
        raise InputError(unknown_name("edge", name, {side.name for side in mesh.boundaries if side.name}))
    return named


def _forces(space: Space, load: UnitLoad) -> Floats:
    """(nodes, 2) in N."""
    forces = np.zeros(space.points.shape)
    shares, weights = gauss(space.order + 1)
    for name, traction in load.tractions.items():
        for boundary in _boundaries(space.mesh, name):
            start, end = _REFERENCE_CORNERS[SIDES[boundary.sides].T]
            reference = (start[:, None] + shares[:, None] * (end - start)[:, None]).reshape(-1, 2)
            by_side = (len(start), len(shares), -1)
            values = space.shapes.values(reference).reshape(by_side)
            along = np.repeat(end - start, len(shares), axis=0)[:, None] @ space.shapes.slopes(reference)
            nodes = space.element_points[boundary.elements]
            points, tangents = values @ nodes, along.reshape(by_side) @ nodes
            lengths = np.linalg.norm(tangents, axis=-1, keepdims=True)
            normals = tangents[..., ::-1] * (1, -1) / lengths
            inner_corner = space.mesh.corners[boundary.elements, OPPOSITE_CORNER[boundary.sides]]
            normals *= np.sign(((points - inner_corner[:, None]) * normals).sum(axis=(1, 2)))[:, None, None]
            pull = traction(points.reshape(-1, 2), normals.reshape(-1, 2)).reshape(points.shape)
            nodal = values.transpose(0, 2, 1) @ (pull * lengths * weights[:, None])
            np.add.at(forces, space.element_nodes[boundary.elements], nodal)
    return forces


def _held(space: Space, section: Section, load: UnitLoad) -> Bools:
    """(nodes, 2): the displacements that are zero."""
    held = np.zeros(space.points.shape, dtype=bool)
    for mirror in section.mirrors:
        on_plane = np.abs(space.points[:, mirror.axis]) <= 1e-13 * section.extent
        held[on_plane, mirror.axis if mirror.parity(load.name) > 0 else 1 - mirror.axis] = True
    for support in load.supports:
        for nodes in _nodes_at(space, support.where):
            held[nodes] |= ["x" in support.axes, "y" in support.axes]
    return held


def _nodes_at(space: Space, where: str | tuple[float, float]) -> Iterator[Ints]:
    if not isinstance(where, str):
        yield np.linalg.norm(space.mesh.points - where, axis=1).argmin(keepdims=True)
        return
    for boundary in _boundaries(space.mesh, where):
        on_side = np.abs(space.shapes.barycentric.T[OPPOSITE_CORNER[boundary.sides]]) < 1e-12
        yield space.element_nodes[boundary.elements][on_side]
