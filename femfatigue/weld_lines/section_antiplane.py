"""Shear along the weld in its section: anti-plane shear and Saint-Venant torsion, both Laplace problems."""

import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats
from femfatigue.fem.mapping import invert, shape_gradients
from femfatigue.fem.mesh import Found, Mesh
from femfatigue.fem.solvers import solve_matrix, sparse_matrix
from femfatigue.fem.tractions import Patch
from femfatigue.joints.outlines import Plate

_TURNED = np.array([[0, 1], [-1, 0]])


def antiplane_stresses(
    mesh: Mesh, plates: tuple[Plate, ...], ends: list[Patch], core: Floats, found: Found
) -> Floats:
    """(arms + 1, points, 2): σxz and σyz in MPa under S = 1 N/mm on each arm, and then under G·θ = 1 MPa/mm.

    With w the displacement along the weld times G, the stress is ∇w + G·θ·(−y, x), and its divergence is 0.
    S is held by the shares `core` of the nodes. Under twist, each cut end carries the stress of a plate that
    goes on: −2·G·θ times the distance from its mid-surface.
    """
    element, nodes = mesh.block.element, mesh.block.nodes
    reference, weights = element.stiffness_quadrature
    gradients, jacobians = shape_gradients(element, mesh.points[nodes], reference)
    weighted = gradients * (np.abs(jacobians) * weights)[..., None, None]
    matrices = np.einsum("cpai,cpaj->cij", weighted, gradients, optimize=True)
    places = np.broadcast_arrays(nodes[:, :, None], nodes[:, None])
    lower = sparse.tril(sparse.coo_array((matrices.ravel(), [p.ravel() for p in places])).tocsr())

    turning = element.values(reference) @ mesh.points[nodes] @ _TURNED
    forces = np.zeros((len(plates) + 1, len(mesh.points)))
    np.add.at(forces[-1], nodes, -np.einsum("cpai,cpa->ci", weighted, turning))
    for index, (plate, end) in enumerate(zip(plates, ends, strict=True)):
        even, linear = _end_forces(plate, end).T
        forces[index] = even - core
        forces[-1] += linear
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    fixed_dofs[:, core.argmax()] = True
    warping = solve_matrix(sparse_matrix(lower.data, lower.row, lower.col, len(core)), forces, fixed_dofs)

    derivatives, cell_points = element.shape_derivatives(found.reference), mesh.points[found.nodes]
    at_points = invert(derivatives @ cell_points)[0] @ derivatives
    stress = np.einsum("pai,lpi->lpa", at_points, warping[:, found.nodes])
    stress[-1] += np.einsum("pi,pia->pa", element.values(found.reference), cell_points) @ _TURNED
    return np.asarray(stress)


def _end_forces(plate: Plate, end: Patch) -> Floats:
    """(nodes, 2): under S and under twist, integrated at once as the two components of one traction."""
    depths = (end.points @ (1, 1j) / plate.along).imag
    return end.forces(lambda *_: np.column_stack([np.full(len(depths), 1 / plate.thickness), -2 * depths]))
