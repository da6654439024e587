"""Linear and quadratic isoparametric cells, by meshio's names: their nodes, shape functions and faces."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.quadrature import gauss


@dataclass(frozen=True)
class _Family:
    """The first `simplex` axes span a triangle or a tetrahedron; the others run from 0 to 1 on their own."""

    corners: str
    edges: str
    faces: str
    simplex: int


_FAMILIES = {
    "line": _Family("0 1", "01", "", 1),
    "triangle": _Family("00 10 01", "01 12 20", "01 12 20", 2),
    "quad": _Family("00 10 11 01", "01 12 23 30", "01 12 23 30", 1),
    "tetra": _Family("000 100 010 001", "01 12 20 03 13 23", "012 013 123 023", 3),
    "wedge": _Family("000 100 010 001 101 011", "01 12 20 34 45 53 03 14 25", "0143 1254 2035 012 345", 2),
    "hexahedron": _Family(
        "000 100 110 010 001 101 111 011",
        "01 12 23 30 45 56 67 74 04 15 26 37",
        "0374 1265 0154 3267 0123 4567",
        1,
    ),
}
KINDS = (
    *("triangle", "triangle6", "quad", "quad8", "quad9", "tetra", "tetra10"),
    *("wedge", "wedge15", "wedge18", "hexahedron", "hexahedron20", "hexahedron27"),
)
_FACE_KINDS = {
    (1, 2): "line", (1, 3): "line3", (2, 3): "triangle", (2, 6): "triangle6",
    (2, 4): "quad", (2, 8): "quad8", (2, 9): "quad9",
}  # fmt: skip
_NEWTON_STEPS = 10


def _digits(text: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in text.split()]


class Cell:
    """One kind of cell. `nodes` are in reference coordinates, in VTK's order."""

    def __init__(self, kind: str) -> None:
        self.kind, self.linear_kind = kind, kind.rstrip("0123456789")
        self._family = family = _FAMILIES[self.linear_kind]
        corners = np.array(_digits(family.corners), dtype=float)
        self.corner_count, self.dimension = corners.shape
        self.order = 1 if kind == self.linear_kind else 2
        count = int(kind.removeprefix(self.linear_kind) or self.corner_count)
        edges = _digits(family.edges)
        groups = [*edges, *(face for face in _digits(family.faces) if len(face) == 4), range(len(corners))]
        self.nodes: Floats = np.vstack([corners, *(corners[group].mean(axis=0) for group in groups)])[:count]
        self.centre: Floats = corners.mean(axis=0)
        powers = [
            each
            for each in product(range(self.order + 1), repeat=self.dimension)
            if sum(each[: family.simplex]) <= self.order
        ]
        if len(powers) > count:  # a serendipity cell is quadratic in one direction at a time
            powers = [p for p in powers if [sum(p[: family.simplex]), *p[family.simplex :]].count(2) <= 1]
        self._powers = np.array(powers)
        self._coefficients = np.linalg.inv(_monomials(self.nodes, self._powers))

    def values(self, reference: Floats) -> Floats:
        """(points, nodes)"""
        return np.asarray(_monomials(reference, self._powers) @ self._coefficients)

    def slopes(self, reference: Floats) -> Floats:
        """(points, axes, nodes): derivatives by the reference coordinates."""
        lowered = [np.maximum(self._powers - step, 0) for step in np.eye(self.dimension, dtype=int)]
        parts = [_monomials(reference, low) * self._powers[:, axis] for axis, low in enumerate(lowered)]
        return np.stack([part @ self._coefficients for part in parts], axis=1)

    def clipped(self, reference: Floats) -> Floats:
        """The points, with those outside the cell moved onto its boundary."""
        inside, count = np.clip(reference, 0, 1), self._family.simplex
        inside[:, :count] /= np.maximum(inside[:, :count].sum(axis=1, keepdims=True), 1)
        return inside

    def nearest(self, nodes: Floats, points: Floats) -> tuple[Floats, Floats]:
        """The reference coordinates of each point in its cell of `nodes` (n, nodes, 2 or 3), and its distance
        from that cell. That is exact for a point in or over the cell, and an upper bound otherwise."""
        offsets, reference = nodes - points[:, None], np.tile(self.centre, (len(points), 1))
        moving = np.arange(len(points))
        for _ in range(_NEWTON_STEPS):
            before, near = reference[moving], offsets[moving]
            tangents, miss = self.slopes(before) @ near, self.values(before)[:, None] @ near
            metric = tangents @ tangents.transpose(0, 2, 1)
            # The damping carries a collapsed cell, whose metric is singular at its tip.
            metric += (1e-14 * np.einsum("nii->n", metric) + 1e-200)[:, None, None] * np.eye(self.dimension)
            step = np.linalg.solve(metric, tangents @ miss.transpose(0, 2, 1))[..., 0]
            reference[moving] = after = np.clip(before - step, -0.25, 1.25)
            # A point has settled once its step is tiny, or small beside its distance from the cell.
            outside = np.abs(after - self.clipped(after)).max(axis=1)
            moving = moving[np.abs(after - before).max(axis=1) > 1e-7 + outside / 4]
            if len(moving) == 0:
                break
        reference = self.clipped(reference)
        return reference, np.linalg.norm(np.einsum("nk,nkd->nd", self.values(reference), offsets), axis=1)

    @cached_property
    def faces(self) -> list[tuple[str, Ints]]:
        """The kind of each face, and which of the cell's nodes it has."""
        faces: list[tuple[str, Ints]] = []
        for corners in _digits(self._family.faces):
            richest = {2: "line3", 3: "triangle6", 4: "quad9"}[len(corners)]
            places = (
                cell_of(cell_of(richest).linear_kind).values(cell_of(richest).nodes) @ self.nodes[corners]
            )
            nodes = np.nonzero(np.abs(places[:, None] - self.nodes).sum(axis=2) < 1e-9)[1]
            faces.append((_FACE_KINDS[self.dimension - 1, len(nodes)], nodes))
        return faces

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Points and weights that integrate a stiffness matrix. Triangles are squares drawn to a point."""
        shares, factors = gauss(self.order + 1)
        points = np.array(list(product(shares, repeat=self.dimension)))
        weights = np.prod(list(product(factors, repeat=self.dimension)), axis=1)
        for axis in range(1, self._family.simplex):
            room = 1 - points[:, :axis].sum(axis=1)
            points[:, axis] *= room
            weights *= room
        return points, weights


def _monomials(reference: Floats, powers: Ints) -> Floats:
    table = np.stack([np.ones_like(reference), reference, reference * reference], axis=-1)
    terms = table[:, 0, powers[:, 0]]
    for axis in range(1, reference.shape[1]):
        terms *= table[:, axis, powers[:, axis]]
    return terms


@cache
def cell_of(kind: str) -> Cell:
    return Cell(kind)
