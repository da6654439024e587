"""Nodal forces of CalculiX's shells, from the stresses at the integration points of their expanded solids.

A shell's point is x = Σ Nₐ(ξ, η)·(xₐ + ζ·dₐ), where dₐ reaches from the mid-surface to the top face. By
virtual work, node a applies the force ∫ σ·∇Nₐ dV and the moment dₐ × ∫ σ·∇(ζ·Nₐ) dV, less its share of the
loads that are spread over the shell.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.elements import Element, element_of
from femfatigue.fem.tensors import as_matrix
from femfatigue.weld_lines.line import FACES

# The kind of element, and the number of Gauss points along each of a solid's axes.
_TYPES = {"S4": ("quad", 2), "S8R": ("quad8", 2), "S8": ("quad8", 3), "S6": ("triangle6", 3)}
TRUSTED_TYPES = tuple(_TYPES)


@dataclass(frozen=True, eq=False)
class Rule:
    """The integration points in CalculiX's order: in the `plane` (points, 2), at `heights` ζ from −1 to 1."""

    element: Element
    plane: Floats
    heights: Floats
    weights: Floats


@cache
def rule_of(shell_type: str) -> Rule:
    kind, count = _TYPES[shell_type]
    line = np.transpose(np.polynomial.legendre.leggauss(count)).tolist()
    flat = [((1 + x) / 2, (1 + y) / 2, u * v / 4) for (y, v), (x, u) in product(line, line)]
    if kind == "triangle6":
        flat = [(1 / 6, 1 / 6, 1 / 6), (2 / 3, 1 / 6, 1 / 6), (1 / 6, 2 / 3, 1 / 6)]
    rows = np.array([(x, y, z, area * depth) for (z, depth), (x, y, area) in product(line, flat)])
    return Rule(element_of(kind), rows[:, :2], rows[:, 2], rows[:, 3])


def nodal_forces(
    rule: Rule, middles: Floats, halves: Floats, stress: Floats, pressure: Floats, weight: Floats
) -> Floats:
    """(loads, shells, nodes, 6): forces, then moments.

    `middles` are the xₐ and `halves` the dₐ, (shells, nodes, 3). `stress` is (loads, shells, points, 6),
    `pressure` (loads, shells) acts along the normal, and `weight` (loads, shells, 3) is per volume.
    """
    values, slopes = rule.element.values(rule.plane), rule.element.shape_derivatives(rule.plane)
    plain = np.concatenate([slopes, np.zeros_like(values)[:, None]], axis=1)
    tilted = np.concatenate([slopes * rule.heights[:, None, None], values[:, None]], axis=1)
    jacobians = plain @ middles[:, None] + tilted @ halves[:, None]
    volumes = np.linalg.det(jacobians) * rule.weights
    gradients = np.linalg.inv(jacobians) @ np.concatenate([plain, tilted], axis=2) * volumes[..., None, None]
    shells, points, _, columns = gradients.shape
    tensors = as_matrix(stress).reshape(len(stress), shells, 3 * points, 3)
    forces, couples = np.split(gradients.reshape(shells, -1, columns).swapaxes(1, 2) @ tensors, 2, axis=2)
    areas = np.cross(jacobians[:, :, 0], jacobians[:, :, 1]) * rule.weights[:, None] / 2
    spread = (
        pressure[..., None, None] * (values.T @ areas) + (volumes @ values)[..., None] * weight[:, :, None]
    )
    return np.concatenate([forces - spread, np.cross(halves, couples)], axis=-1)


def corner_stresses(rule: Rule, stress: Floats) -> Floats:
    """(loads, shells, 4, 2, 6) on the faces, by a fit that is linear along each axis."""
    linear, roots = rule.element.linear.values(rule.plane), np.sqrt(rule.weights)
    terms = linear[:, :, None] * (1 + np.outer(rule.heights, FACES))[:, None] / 2
    fit = np.linalg.pinv(terms.reshape(len(roots), -1) * roots[:, None]) * roots
    corners = (fit @ stress).reshape(*stress.shape[:2], -1, 2, 6)
    return np.asarray(corners[:, :, np.minimum(np.arange(4), corners.shape[2] - 1)])
