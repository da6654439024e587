"""A mesh of triangles with named and curved sides, and its elements of any order."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import MeshTri

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.section import Curve, Point

SIDES = np.array([[0, 1], [1, 2], [0, 2]])
"""The corners at the ends of each side, in scikit-fem's order."""

OPPOSITE_CORNER = np.array([2, 0, 1])

# A point on a true curve lies a little off the polynomial that stands for it.
_SLACK_STRAIGHT, _SLACK_CURVED = 1e-7, 2e-3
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
    def side_numbers(self) -> Ints:
        """(m, 3): the sides count from 0, and neighbours give theirs the same number."""
        ends = self.triangles[:, SIDES].astype(np.int64)
        keys = ends[..., 0] * len(self.points) + ends[..., 1]
        return np.unique(keys.ravel(), return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def corners(self) -> Floats:
        """(m, 3, 2)"""
        return self.points[self.triangles]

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

    def at_order(self, order: int) -> Mesh:
        """Elements of `order` 1 to 4, numbered as by scikit-fem. Curved sides blend smoothly into them."""
        element = element_of(("triangle", "triangle6", "triangle10", "triangle15")[order - 1])
        count, within = len(self.triangles), len(element.nodes) - 3 * order
        on_sides = len(self.points) + (order - 1) * self.side_numbers[..., None] + np.arange(order - 1)
        first_inner = len(self.points) + (order - 1) * (self.side_numbers.max() + 1)
        inner = first_inner + np.arange(count * within).reshape(count, within)
        nodes = np.hstack([self.triangles, on_sides.reshape(count, -1), inner])
        barycentric = element.linear.values(element.nodes)
        places, slack = barycentric @ self.corners, np.full(len(nodes), _SLACK_STRAIGHT)
        for boundary in self.boundaries:
            if boundary.curve is None:
                continue
            ends = SIDES[boundary.sides].T
            start, end = (self.corners[boundary.elements, corner] for corner in ends)
            near_start, near_end = barycentric.T[ends]
            share = np.clip((1 + near_end - near_start) / 2, 1e-3, 1 - 1e-3)
            chord = start[:, None] + share[..., None] * (end - start)[:, None]
            bulge = boundary.curve.between(start, end, share) - chord
            blend = near_start * near_end / (share * (1 - share))
            np.add.at(places, boundary.elements, blend[..., None] * bulge)
            slack[boundary.elements] = _SLACK_CURVED
        points = np.empty((nodes.max() + 1, 2))
        points[nodes] = places
        points[: len(self.points)] = self.points
        return Mesh(
            points, (Block(element, nodes, points),), slack=slack, is_straight=slack == _SLACK_STRAIGHT
        )


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
