"""Isoparametric Lagrange triangles: scikit-fem's elements, numbering and quadrature, evaluated in batches."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import skfem
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.triangles import SIDES, TriangleMesh, depth_inside

_ELEMENTS = {1: skfem.ElementTriP1, 2: skfem.ElementTriP2, 3: skfem.ElementTriP3, 4: skfem.ElementTriP4}
_NEWTON_STEPS = 4
# A point on a true curve lies a little off the polynomial that stands for it.
_SLACK_STRAIGHT, _SLACK_CURVED = 1e-7, 2e-3


class Shapes:
    """The shape functions of one order as polynomials, which makes them quick at arbitrary points."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.element = _ELEMENTS[order]()
        self.nodes: Floats = self.element.doflocs
        self.barycentric = np.column_stack([1 - self.nodes.sum(axis=1), self.nodes])
        self._powers = np.array([(i, j) for i in range(order + 1) for j in range(order + 1 - i)])
        self._coefficients = np.linalg.inv(self._monomials(self.nodes))
        slopes = [self.element.lbasis(self.nodes.T, index)[1] for index in range(len(self.nodes))]
        self._slope_coefficients = self._coefficients @ np.transpose(slopes).reshape(len(self.nodes), -1)
        points, self.weights = get_quadrature(self.element.refdom, max(2, 2 * order - 2))
        self.quadrature_slopes = self.slopes(points.T)

    def _monomials(self, reference: Floats) -> Floats:
        xi, eta = (np.vander(column, self.order + 1, increasing=True) for column in reference.T)
        return np.asarray(xi[:, self._powers[:, 0]] * eta[:, self._powers[:, 1]])

    def values(self, reference: Floats) -> Floats:
        """(points, nodes)"""
        return np.asarray(self._monomials(reference) @ self._coefficients)

    def slopes(self, reference: Floats) -> Floats:
        """(points, 2, nodes): derivatives by the reference coordinates."""
        return np.reshape(self._monomials(reference) @ self._slope_coefficients, (-1, 2, len(self.nodes)))


@cache
def shapes_of_order(order: int) -> Shapes:
    return Shapes(order)


def invert(matrices: Floats) -> tuple[Floats, Floats]:
    """The inverses and determinants of (..., 2, 2) matrices; several times quicker than LAPACK's."""
    a, b, c, d = (matrices[..., row, column] for row in (0, 1) for column in (0, 1))
    determinant = a * d - b * c
    return (np.stack([d, -b, -c, a], axis=-1) / determinant[..., None]).reshape(matrices.shape), determinant


@dataclass(frozen=True, eq=False)
class Space:
    """The nodes of a mesh at one order."""

    mesh: TriangleMesh
    order: int

    @property
    def shapes(self) -> Shapes:
        return shapes_of_order(self.order)

    @cached_property
    def element_nodes(self) -> Ints:
        """(elements, nodes): node numbers. The nodes inside elements are numbered, and listed, last."""
        return np.ascontiguousarray(Dofs(self.mesh.topology, self.shapes.element).element_dofs.T)

    @cached_property
    def element_points(self) -> Floats:
        """(elements, nodes, 2), with curved sides blended smoothly into their elements."""
        barycentric = self.shapes.barycentric
        points: Floats = barycentric @ self.mesh.corners
        for boundary in self.mesh.boundaries:
            if boundary.curve is None:
                continue
            ends = SIDES[boundary.sides].T
            start, end = (self.mesh.corners[boundary.elements, corner] for corner in ends)
            near_start, near_end = barycentric.T[ends]
            share = np.clip((1 + near_end - near_start) / 2, 1e-3, 1 - 1e-3)
            chord = start[:, None] + share[..., None] * (end - start)[:, None]
            bulge = boundary.curve.between(start, end, share) - chord
            blend = near_start * near_end / (share * (1 - share))
            np.add.at(points, boundary.elements, blend[..., None] * bulge)
        return points

    @cached_property
    def points(self) -> Floats:
        """(nodes, 2)"""
        points = np.empty((self.element_nodes.max() + 1, 2))
        points[self.element_nodes] = self.element_points
        return points

    def gradients_at(self, slopes: Floats) -> tuple[Floats, Floats]:
        """Shape gradients (elements, points, 2, nodes) and Jacobians at the same points of each element."""
        count, _, nodes = slopes.shape
        jacobians = (slopes.reshape(-1, nodes) @ self.element_points).reshape(-1, count, 2, 2)
        inverses, determinants = invert(jacobians)
        return inverses @ slopes, determinants

    def locate(self, points: Floats) -> tuple[Ints, Floats, Bools]:
        """Each point's element, its reference coordinates there, and whether it is in the mesh at all."""
        elements, reference = self.mesh.best_triangles(points)
        inside = depth_inside(reference) >= -_SLACK_STRAIGHT
        curved = self.mesh.curved_elements
        doubtful = np.flatnonzero(~inside | np.isin(elements, curved)) if len(curved) else curved
        if len(doubtful):
            elements[doubtful], guess = self.mesh.best_triangles(points[doubtful], curved)
            near = depth_inside(guess) > -0.5
            inside[doubtful] = False
            doubtful = doubtful[near]
            reference[doubtful] = self._invert_map(elements[doubtful], guess[near], points[doubtful])
            inside[doubtful] = depth_inside(reference[doubtful]) >= -_SLACK_CURVED
        return elements, reference, inside

    def _invert_map(self, elements: Ints, reference: Floats, points: Floats) -> Floats:
        nodes = self.element_points[elements] - points[:, None]
        for _ in range(_NEWTON_STEPS):
            miss = self.shapes.values(reference)[:, None] @ nodes
            step = miss @ invert(self.shapes.slopes(reference) @ nodes)[0]
            reference = np.clip(reference - step[:, 0], -1, 2)
        return reference
