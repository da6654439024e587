"""A mesh of triangles with named and curved sides, and the search for the triangle that holds a point."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import MeshTri

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.section import Curve, Point

SIDES = np.array([[0, 1], [1, 2], [0, 2]])
"""The corners at the ends of each side, in scikit-fem's order."""

OPPOSITE_CORNER = np.array([2, 0, 1])

_PAIRS_AT_ONCE = 200_000
_FLATTEST = 1e-7
_LEAST_JACOBIAN = 0.35


@dataclass(frozen=True, eq=False)
class Boundary:
    """The element sides along one edge of the section."""

    name: str
    curve: Curve | None
    elements: Ints
    sides: Ints


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    """`points` (n, 2) in mm and `triangles` (m, 3). Each row rises, as elements above second order need."""

    points: Floats
    triangles: Ints
    boundaries: tuple[Boundary, ...] = ()

    @cached_property
    def topology(self) -> MeshTri:
        return MeshTri(np.ascontiguousarray(self.points.T), np.ascontiguousarray(self.triangles.T))

    @cached_property
    def corners(self) -> Floats:
        """(m, 3, 2)"""
        return self.points[self.triangles]

    @cached_property
    def curved_elements(self) -> Ints:
        on_curves = [boundary.elements for boundary in self.boundaries if boundary.curve]
        return np.unique(np.concatenate([np.empty(0, dtype=np.int64), *on_curves]))

    @cached_property
    def _to_reference(self) -> Floats:
        """(m, 2, 2): takes an offset from a triangle's first corner to its reference coordinates."""
        return np.linalg.inv(self.corners[:, 1:] - self.corners[:, :1])

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        low, high = self.corners.min(axis=1), self.corners.max(axis=1)
        margin = np.full(len(low), 1e-6)
        margin[self.curved_elements] = 0.3
        padding = (margin * (high - low).max(axis=1))[:, None]
        return low - padding, high + padding

    def has_flat_triangles(self) -> bool:
        spans = self.corners[:, 1:] - self.corners[:, :1]
        doubled_areas = np.abs(_cross(spans[:, 0], spans[:, 1]))
        return bool((doubled_areas <= _FLATTEST * (spans**2).sum(axis=(1, 2))).any())

    def folding_sides(self) -> list[tuple[Point, float]]:
        """The middle and the length of each curved side that bulges too far into its element."""
        folds = []
        for boundary in self.boundaries:
            if boundary.curve is None:
                continue
            start, end = (self.corners[boundary.elements, corner] for corner in SIDES[boundary.sides].T)
            apex = self.corners[boundary.elements, OPPOSITE_CORNER[boundary.sides]]
            middle = boundary.curve.between(start, end, np.full((len(start), 1), 0.5))[:, 0]
            # A parabola's Jacobian at each end, over that of the straight triangle.
            jacobians = [
                _cross(4 * middle - 3 * near - far, apex - near) / _cross(far - near, apex - near)
                for near, far in ((start, end), (end, start))
            ]
            for side in np.flatnonzero(np.minimum(*jacobians) < _LEAST_JACOBIAN):
                folds.append((tuple(middle[side]), math.dist(start[side], end[side])))
        return folds

    def best_triangles(self, points: Floats, among: Ints | None = None) -> tuple[Ints, Floats]:
        """For each point, the straight triangle that it is deepest inside, and its reference coordinates.

        The coordinates are NaN for a point that is not even near one.
        """
        low, high = self._boxes
        near = ((low <= points.max(axis=0)) & (high >= points.min(axis=0))).all(axis=1)
        candidates = np.flatnonzero(near) if among is None else among[near[among]]
        if len(candidates) == 0:
            return np.zeros(len(points), dtype=np.int64), np.full(points.shape, np.nan)
        if len(candidates) * len(points) > _PAIRS_AT_ONCE and len(points) > 1:
            # Halving the cloud across its longer side leaves each half few candidates.
            order = np.argsort(points[:, np.ptp(points, axis=0).argmax()])
            elements, reference = np.empty(len(points), dtype=np.int64), np.empty(points.shape)
            for half in np.array_split(order, 2):
                elements[half], reference[half] = self.best_triangles(points[half], candidates)
            return elements, reference
        inverse, origin = self._to_reference[candidates], points[0]
        shift = np.einsum("ea,eab->be", origin - self.corners[candidates, 0], inverse)
        xi, eta = ((points - origin) @ inverse[:, :, axis].T + shift[axis] for axis in (0, 1))
        best = np.minimum(np.minimum(xi, eta), 1 - xi - eta).argmax(axis=1)
        rows = np.arange(len(points))
        return candidates[best], np.column_stack([xi[rows, best], eta[rows, best]])


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])


def depth_inside(reference: Floats) -> Floats:
    """The least barycentric coordinate: positive inside the triangle, negative outside."""
    xi, eta = reference.T
    return np.asarray(np.minimum(np.minimum(xi, eta), 1 - xi - eta))
