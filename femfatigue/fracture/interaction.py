"""Stress intensities from a solved section, by the interaction integral in its domain form.

Yau, Wang and Corten (1980); the domain form is Moran and Shih's (1987). The crack is straight and its faces
are free within the domain.
"""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField
from femfatigue.fem.hooke import hooke
from femfatigue.fem.mapping import invert
from femfatigue.fem.mesh import Found

_INNER_SHARE = 0.4
_QUADRATURE_ORDER = 8


def stress_intensities(field: MeshField, tip: complex, direction: complex, radius: float) -> Floats:
    """(loads, 2): K_I and K_II of a crack that points along the unit `direction`, from a ring of `radius`."""
    block, element, material = field.mesh.block, field.mesh.block.element, field.material
    assert material
    distances = np.abs(block.points[block.corners] @ (1, 1j) - tip)
    weight = np.clip((1 - distances / radius) / (1 - _INNER_SHARE), 0, 1)
    ring = np.flatnonzero(np.ptp(weight, axis=1) > 0)
    points, shares = element.quadrature(_QUADRATURE_ORDER)
    cells = np.repeat(ring, len(shares))
    samples = Found(block, np.arange(len(cells)), cells, np.tile(points, (len(ring), 1)))

    mapped = np.reshape(element.evaluate(points) @ block.points[block.nodes[ring]][:, None], (-1, 3, 2))
    places, (inverse, jacobians) = mapped[:, 0] @ (1, 1j), invert(mapped[:, 1:])
    areas = np.abs(jacobians) * np.tile(shares, len(ring))

    # From here on, in the crack's own axes.
    turn = np.array([[direction.real, direction.imag], [-direction.imag, direction.real]])
    linear_derivatives = element.linear.shape_derivatives(element.centre[None])
    weight_slope = (turn @ inverse @ linear_derivatives @ weight[cells, :, None])[..., 0]
    solved = turn @ field.displacement_gradients(samples) @ turn.T
    shear, lame = material.shear_modulus, material.plane_lame_modulus
    kappa = (lame + 3 * shear) / (lame + shear)
    unit = _unit_gradients((places - tip) / direction, kappa, shear)
    solved_stress, unit_stress = (hooke(g, material)[..., [[0, 3], [3, 1]]] for g in (solved, unit))

    integral = (
        np.einsum("lpij,mpi,pj,p->lm", solved_stress, unit[:, :, 0], weight_slope, areas)
        + np.einsum("mpij,lpi,pj,p->lm", unit_stress, solved[:, :, 0], weight_slope, areas)
        - np.einsum("lpij,mpij,p,p->lm", solved_stress, unit, weight_slope[:, 0], areas)
    )
    intensities: Floats = integral * 4 * shear / (1 + kappa)
    return intensities


def _unit_gradients(places: np.ndarray, kappa: float, shear: float) -> Floats:
    """(2, points, 2, 2): ∂u[b]/∂x[a] of Williams's tip fields with K_I = 1, then with K_II = 1.

    By Muskhelishvili, 2μ(ux + i·uy) = κφ − z·conj(φ') − conj(ψ), with φ = A·√z and ψ = (conj(A) − A/2)·√z.
    """
    a = np.array([[1], [-1j]]) / np.sqrt(2 * np.pi)
    half_root = 0.5 / np.sqrt(places)
    slope, curvature = a * half_root, -a * half_root / (2 * places)
    by_z = kappa * slope - slope.conj()
    by_conjugate = -places * curvature.conj() - ((a.conj() - a / 2) * half_root).conj()
    rows = np.stack([by_z + by_conjugate, 1j * (by_z - by_conjugate)], axis=-1) / (2 * shear)
    return np.stack([rows.real, rows.imag], axis=-1)
