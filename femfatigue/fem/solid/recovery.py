"""Stresses at the nodes of a solid, from its displacements."""

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats
from femfatigue.fem.material import Material
from femfatigue.fem.solid.mesh import SolidMesh
from femfatigue.fem.solid.shapes import FIRST_AXIS, GAUSS_POINTS, NODES, SECOND_AXIS, gauss_gradients


def gauss_stress(mesh: SolidMesh, material: Material, displacements: Floats) -> Floats:
    """(elements, 4, loads, 6) in MPa, from `displacements` (loads, nodes, 3) in mm."""
    gradients, _ = gauss_gradients(mesh.points[mesh.tetrahedra])
    nodal = displacements.transpose(1, 0, 2).reshape(len(mesh.points), -1)[mesh.tetrahedra]
    slopes = (gradients.reshape(-1, 12, 10) @ nodal).reshape(len(nodal), 4, 3, -1, 3).swapaxes(2, 3)
    stress = material.shear_modulus * (
        slopes[..., FIRST_AXIS, SECOND_AXIS] + slopes[..., SECOND_AXIS, FIRST_AXIS]
    )
    stress[..., :3] += material.lame_modulus * np.einsum("...aa->...", slopes)[..., None]
    return np.asarray(stress)


def nodal_stress(mesh: SolidMesh, material: Material, displacements: Floats) -> Floats:
    """(loads, nodes, 6): extrapolated from each element's Gauss points, and averaged at each node."""
    at_points = gauss_stress(mesh, material, displacements).reshape(len(mesh.tetrahedra), 4, -1)
    at_nodes = NODES @ np.linalg.inv(GAUSS_POINTS) @ at_points
    nodes = mesh.tetrahedra.ravel()
    averaging = sparse.csc_array((1 / np.bincount(nodes)[nodes], nodes, np.arange(len(nodes) + 1)))
    averaged = averaging @ at_nodes.reshape(len(nodes), -1)
    return np.ascontiguousarray(averaged.reshape(len(mesh.points), -1, 6).swapaxes(0, 1))
