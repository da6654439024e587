"""Isoparametric Lagrange elements by meshio's names: their nodes, shape functions, faces and quadrature.

They are scikit-fem's wherever it has the element. Each is held as a polynomial, so that it is quick to
evaluate at arbitrary points.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np
import skfem
from skfem.quadrature import get_quadrature, get_quadrature_line, get_quadrature_tri

from femfatigue.arrays import Floats, Ints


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
# The order of each kind, and scikit-fem's element if it has one.
_KINDS = {
    "line": (1, skfem.ElementLineP1),
    "line3": (2, skfem.ElementLineP2),
    "line4": (3, None),
    "line5": (4, None),
    "triangle": (1, skfem.ElementTriP1),
    "triangle6": (2, skfem.ElementTriP2),
    "triangle10": (3, skfem.ElementTriP3),
    "triangle15": (4, skfem.ElementTriP4),
    "quad": (1, skfem.ElementQuad1),
    "quad8": (2, skfem.ElementQuadS2),
    "quad9": (2, skfem.ElementQuad2),
    "tetra": (1, skfem.ElementTetP1),
    "tetra10": (2, skfem.ElementTetP2),
    "wedge": (1, skfem.ElementWedge1),
    "wedge15": (2, None),
    "wedge18": (2, None),
    "hexahedron": (1, skfem.ElementHex1),
    "hexahedron20": (2, skfem.ElementHexS2),
    "hexahedron27": (2, skfem.ElementHex2),
}
KINDS = tuple(kind for kind, (order, _) in _KINDS.items() if order <= 2 and not kind.startswith("line"))
"""The kinds of cell that a file may hold."""


def _digits(text: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in text.split()]


@dataclass(frozen=True, eq=False)
class Face:
    """A face of an element, on its `nodes`. `sign` is 1 if their order gives the outward normal, else −1."""

    element: "Element"
    nodes: Ints
    sign: float


class Element:
    """One kind of element. `nodes` are in reference coordinates, corners first.

    Up to second order they are in VTK's order, as files have them; above it, in scikit-fem's.
    """

    def __init__(self, kind: str) -> None:
        self.kind, self.linear_kind = kind, kind.rstrip("0123456789")
        self.order, self.skfem_class = _KINDS[kind]
        self._family = _FAMILIES[self.linear_kind]
        corners = np.array(_digits(self._family.corners), dtype=float)
        self.corner_count, self.dimension = corners.shape
        self.centre: Floats = corners.mean(axis=0)
        self.nodes = self._reference_nodes(corners)
        self._powers = self._polynomial_powers()
        # Derivatives lie in the span of the shape functions, so their values at the nodes fix them too.
        at_nodes = self._from_skfem() if self.skfem_class else self._own_at_nodes()
        self._coefficients = np.linalg.solve(self._monomials(self.nodes), at_nodes)

    @property
    def linear(self) -> "Element":
        return element_of(self.linear_kind)

    def _reference_nodes(self, corners: Floats) -> Floats:
        if self.order > 2 and self.skfem_class:
            return np.array(self.skfem_class.doflocs)
        if self.order > 2:
            return np.vstack([corners, np.arange(1, self.order)[:, None] / self.order])
        squares = [face for face in _digits(self._family.faces) if len(face) == 4]
        groups = [*_digits(self._family.edges), *squares, range(len(corners))]
        count = int(self.kind.removeprefix(self.linear_kind) or self.corner_count)
        return np.vstack([corners, *(corners[group].mean(axis=0) for group in groups)])[:count]

    def _polynomial_powers(self) -> Ints:
        simplex, every = self._family.simplex, product(range(self.order + 1), repeat=self.dimension)
        powers = [each for each in every if sum(each[:simplex]) <= self.order]
        if len(powers) > len(self.nodes):  # a serendipity element is quadratic in one direction at a time
            powers = [each for each in powers if [sum(each[:simplex]), *each[simplex:]].count(2) <= 1]
        return np.array(powers)

    def _from_skfem(self) -> Floats:
        """At each node, the values of all shape functions and then their derivatives along each axis."""
        stock = self.skfem_class()
        ours = np.argsort(self.nodes_at(stock.doflocs))
        functions = [np.vstack(stock.lbasis(self.nodes.T, index)) for index in ours]
        return np.transpose(functions).reshape(len(self.nodes), -1)

    def _own_at_nodes(self) -> Floats:
        lagrange = np.linalg.inv(self._monomials(self.nodes))
        lowered = [np.maximum(self._powers - step, 0) for step in np.eye(self.dimension, dtype=int)]
        derivatives = [
            (self.nodes[:, None] ** powers).prod(axis=2) * self._powers[:, axis] @ lagrange
            for axis, powers in enumerate(lowered)
        ]
        return np.hstack([np.eye(len(self.nodes)), *derivatives])

    def _monomials(self, reference: Floats) -> Floats:
        table = np.ones((self.order + 1, *reference.T.shape))
        for power in range(self.order):
            np.multiply(table[power], reference.T, out=table[power + 1])
        terms = table[self._powers[:, 0], 0]
        for axis in range(1, self.dimension):
            terms *= table[self._powers[:, axis], axis]
        return np.asarray(terms.T)

    def evaluate(self, reference: Floats) -> Floats:
        """(points, 1 + axes, nodes): `values`, then `shape_derivatives`."""
        flat = self._monomials(reference) @ self._coefficients
        return np.reshape(flat, (-1, 1 + self.dimension, len(self.nodes)))

    def values(self, reference: Floats) -> Floats:
        """(points, nodes): the shape functions."""
        return np.asarray(self._monomials(reference) @ self._coefficients[:, : len(self.nodes)])

    def shape_derivatives(self, reference: Floats) -> Floats:
        """(points, axes, nodes): their derivatives by the reference coordinates."""
        return self.evaluate(reference)[:, 1:]

    def nodes_at(self, reference: Floats) -> Ints:
        """The node at each point that has one."""
        return np.nonzero(np.abs(reference[:, None] - self.nodes).sum(axis=2) < 1e-9)[1]

    def clipped(self, reference: Floats) -> Floats:
        """The points, with those outside the element moved onto its boundary."""
        inside, count = reference.clip(0, 1), self._family.simplex
        inside[:, :count] /= np.maximum(inside[:, :count].sum(axis=1, keepdims=True), 1)
        return inside

    @cached_property
    def face_planes(self) -> tuple[Floats, Floats]:
        """Gradients (axes, faces) and offsets (faces,) of `depths`."""
        corners = np.column_stack([self.nodes, np.ones(len(self.nodes))])[: self.corner_count]
        behind = [[at not in face for face in _digits(self._family.faces)] for at in range(len(corners))]
        planes = np.rint(np.linalg.pinv(corners) @ np.array(behind))
        return planes[:-1], planes[-1]

    def depths(self, reference: Floats) -> Floats:
        """(faces, points): how far inside each face, from 0 on it to 1 at the far corners."""
        gradients, offsets = self.face_planes
        return np.asarray(gradients.T @ reference.T + offsets[:, None])

    @cached_property
    def faces(self) -> list[Face]:
        """The edges of a plane element are its faces."""
        faces = []
        for corners, inward in zip(_digits(self._family.faces), self.face_planes[0].T, strict=True):
            family = {2: "line", 3: "triangle", 4: "quad"}[len(corners)]
            count = np.isclose((self.nodes - self.nodes[corners[0]]) @ inward, 0).sum()
            face = element_of(family if count == len(corners) else f"{family}{count}")
            nodes = self.nodes_at(face.linear.values(face.nodes) @ self.nodes[corners])
            normal = normals_to(face.shape_derivatives(face.centre[None]) @ self.nodes[nodes])[0]
            faces.append(Face(face, nodes, -np.sign(normal @ inward)))
        return faces

    @cache  # noqa: B019 (there is one element of each kind, for good)
    def quadrature(self, degree: int) -> tuple[Floats, Floats]:
        """Points (n, axes) and weights that integrate polynomials of `degree`."""
        if self.linear_kind == "wedge":  # scikit-fem's rule for wedges has points outside them
            (flat, areas), (heights, lengths) = get_quadrature_tri(degree), get_quadrature_line(degree)
            points = np.array([[*point, height] for point in flat.T for height in heights[0]])
            return points, np.outer(areas, lengths).ravel()
        points, weights = get_quadrature(self.linear.skfem_class.refdom, degree)
        return points.T, weights

    @property
    def stiffness_quadrature(self) -> tuple[Floats, Floats]:
        """Exact for an undistorted element."""
        is_simplex = self.linear_kind in ("triangle", "tetra")
        return self.quadrature(max(2, 2 * self.order - 2) if is_simplex else 2 * self.order)


def normals_to(tangents: Floats) -> Floats:
    """From the tangents of a face (..., 2, 3) or an edge (..., 1, 2), normals as long as its Jacobian."""
    if tangents.shape[-1] == 2:
        return np.asarray(tangents[..., 0, ::-1] * (1, -1))
    return np.cross(tangents[..., 0, :], tangents[..., 1, :])


@cache
def element_of(kind: str) -> Element:
    return Element(kind)
