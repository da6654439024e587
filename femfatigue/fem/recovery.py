"""Stress recovery: stresses at the nodes, from displacements or from one stress for each cell."""

from collections.abc import Iterator, Mapping

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.hooke import hooke
from femfatigue.fem.mapping import shape_gradients
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Block, Mesh, place_text
from femfatigue.io.results.content import node_means

_CELLS_AT_ONCE = 1000
_INSET = 1e-5  # a collapsed cell has no gradient at its tip
_CORRECTIONS = 6


def stress_from_displacements(
    mesh: Mesh, displacements: Floats, material: Material, *, extrapolate: bool = False
) -> Floats:
    """(loads, nodes, 6) in MPa from (loads, nodes, axes) in mm: the mean of the cells that meet at each node.

    A cell gives its stress at the node itself or, to `extrapolate`, a linear fit through its Gauss points.
    """
    by_node = np.hstack(list(displacements))

    def of_cells(block: Block) -> Iterator[tuple[Ints, Floats]]:
        element, axes = block.element, mesh.dimension
        reference: Floats = element.nodes + mesh.is_imported * _INSET * (element.centre - element.nodes)
        if extrapolate:
            reference = element.stiffness_quadrature[0]
            to_nodes = element.linear.values(element.nodes) @ np.linalg.pinv(element.linear.values(reference))
        for rows in block.batches(_CELLS_AT_ONCE):
            nodes = block.nodes[rows]
            gradients, jacobians = shape_gradients(element, mesh.points[nodes], reference)
            if not jacobians.all():
                place = mesh.points[nodes[jacobians.all(axis=1).argmin()]].mean(axis=0)
                raise InputError(f"the cell at {place_text(place)} has no volume. Mesh it again.")
            moved = gradients.reshape(len(nodes), -1, nodes.shape[1]) @ by_node[nodes]
            stress = hooke(moved.reshape(*jacobians.shape, axes, -1, axes).swapaxes(2, 3), material)
            stress = stress.reshape(*jacobians.shape, -1)
            yield nodes, to_nodes @ stress if extrapolate else stress

    means = node_means(len(mesh.points), (part for block in mesh.blocks for part in of_cells(block)))
    return np.ascontiguousarray(means.reshape(len(means), -1, 6).swapaxes(0, 1))


def strain_from_displacements(mesh: Mesh, displacements: Floats) -> Floats:
    """(loads, nodes, 6): the strain tensor, which is the stress in a material with E = 1 and ν = 0."""
    return stress_from_displacements(mesh, displacements, Material(youngs_modulus=1, poissons_ratio=0))


def stress_from_cells(mesh: Mesh, values: Mapping[str, Floats]) -> Floats:
    """(nodes, 6) from one stress for each cell, taken as that at its centre.

    A plain mean would give a surface node the stress of half a cell below it. Handing the nodes, a few times
    over, what each centre still lacks carries the gradient out to the surface.
    """
    corners = [(block.corners, values[block.element.kind]) for block in mesh.blocks]
    nodal = np.zeros((len(mesh.points), 6))
    for _ in range(_CORRECTIONS):
        lacking = [(nodes, wanted - nodal[nodes].mean(axis=1)) for nodes, wanted in corners]
        nodal += node_means(len(nodal), [(n, np.repeat(gap, n.shape[1], axis=0)) for n, gap in lacking])
    for block in mesh.blocks:
        nodal[block.nodes] = block.element.linear.values(block.element.nodes) @ nodal[block.corners]
    return nodal
