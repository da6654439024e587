"""Hierarchical shape functions on prisms, and their numbering (Szabó and Babuška, Finite Element Analysis).

Each is a polynomial in the section's triangle times one along the weld. Those of high degree across the
weld are small corrections, so they need only a low degree along it. That halves the unknowns.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.prisms import Prisms, products
from femfatigue.fem.triangles import SIDES

# The corners of each part of a triangle: its three corners, its three sides, and its inside.
_CORNERS_OF = np.vstack([np.eye(3), np.eye(3)[SIDES].sum(axis=1), np.ones(3)])
_INSIDE = 6


def _legendre(degree: int, at: Floats) -> Floats:
    return np.asarray(legendre.Legendre.basis(degree)(at))


def _side_function(degree: int, first: Floats, second: Floats) -> Floats:
    """From two barycentric coordinates. It is zero wherever either is."""
    return 4 * first * second * _legendre(degree - 2, second - first)


@dataclass(frozen=True, eq=False)
class _Functions:
    """Polynomials on a triangle or a line, each with its degree and the part that it belongs to.

    `series` holds their Legendre coefficients, then those of their derivatives along each axis.
    """

    degrees: Ints
    parts: Ints
    series: Floats

    @classmethod
    def through(cls, axes: int, rows: list[tuple[int, int, Floats]]) -> "_Functions":
        """From rows of degree, part and values on `_grid`."""
        degrees, parts, values = map(np.array, zip(*rows, strict=True))
        order = int(degrees.max())
        series = np.linalg.solve(_terms(_grid(axes, order).T, order), values.T).reshape(
            *[order + 1] * axes, -1
        )
        slope = 2 * np.vstack([legendre.legder(np.eye(order + 1)), np.zeros(order + 1)])
        slopes = [np.moveaxis(np.tensordot(slope, series, (1, axis)), 0, axis) for axis in range(axes)]
        return cls(degrees, parts, np.stack([series, *slopes], axis=-2).reshape(-1, 1 + axes, len(rows)))

    def evaluate(self, reference: Floats) -> Floats:
        """(points, 1 + axes, functions): the values, then the derivatives."""
        return np.tensordot(_terms(reference, int(self.degrees.max())), self.series, 1)


def _grid(axes: int, order: int) -> Floats:
    return np.reshape(np.meshgrid(*[np.linspace(0, 1, order + 1)] * axes), (axes, -1))


def _terms(reference: Floats, order: int) -> Floats:
    terms = legendre.legvander(2 * reference - 1, order)
    if reference.shape[1] == 1:
        return terms[:, 0]
    return np.reshape(terms[:, 0, :, None] * terms[:, 1, None], (-1, (order + 1) ** 2))


@cache
def _in_triangle(order: int) -> _Functions:
    b, c = _grid(2, order)
    shares = np.array([a := 1 - b - c, b, c])
    rows = [(1, corner, share) for corner, share in enumerate(shares)]
    for degree in range(2, order + 1):
        rows += [(degree, 3 + side, _side_function(degree, *shares[ends])) for side, ends in enumerate(SIDES)]
        rows += [
            (
                degree,
                _INSIDE,
                27 * a * b * c * _legendre(first, b - a) * _legendre(degree - 3 - first, 2 * c - 1),
            )
            for first in range(degree - 2)
        ]
    return _Functions.through(2, rows)


@cache
def _in_layer(order: int) -> _Functions:
    """The parts are counted in the order of their places: one end, those inside, and the other end."""
    (share,) = _grid(1, order)
    inside = [
        (degree, degree - 1, _side_function(degree, 1 - share, share)) for degree in range(2, order + 1)
    ]
    return _Functions.through(1, [(1, 0, 1 - share), *inside, (1, order, share)])


@dataclass(frozen=True)
class Space:
    """A cell's functions: up to `degree` across the weld, and along it up to `along[0]` for those that are
    linear across, `along[1]` for the quadratic, and so on. The last of `along` holds for all the rest."""

    degree: int
    along: tuple[int, ...]

    @cached_property
    def factors(self) -> tuple[Ints, Ints]:
        """The triangle's function and the layer's, of each. Those of a lower `degree` come first."""
        highest = np.take(self.along, _in_triangle(self.degree).degrees - 1, mode="clip")
        across, along = np.nonzero(_in_layer(self.along[0]).degrees <= highest[:, None])
        return across, along

    @property
    def count(self) -> int:
        return len(self.factors[0])

    def evaluate(self, reference: Floats) -> Floats:
        """(points, 4, functions): the values, and the derivatives by the reference coordinates."""
        across, along = self.factors
        return products(
            _in_triangle(self.degree).evaluate(reference[:, :2]).take(across, axis=2),
            _in_layer(self.along[0]).evaluate(reference[:, 2:]).take(along, axis=2),
        )


@dataclass(frozen=True, eq=False)
class PrismBasis:
    """Each of the section's triangles has its own of the `degrees`. A side has the lower of its two.

    In a layer that `is_turning`, the corners' functions carry the plate's bending round an arc. They have one
    degree more along it.
    """

    prisms: Prisms
    degrees: Ints
    along: tuple[int, ...]
    is_turning: Bools

    @cached_property
    def space(self) -> Space:
        """It holds the functions of every cell."""
        return Space(int(self.degrees.max()), (self.along[0] + int(self.is_turning.any()), *self.along[1:]))

    def _in_section(self) -> tuple[Ints, Bools]:
        """(triangles, functions): the number of each in the section, and whether its degree is wanted."""
        section, functions = self.prisms.section, _in_triangle(self.space.degree)
        on_sides = np.full(section.side_numbers.max() + 1, self.space.degree)
        np.minimum.at(on_sides, section.side_numbers, self.degrees[:, None])
        degrees = np.column_stack(
            [np.ones(section.triangles.shape), on_sides[section.side_numbers], self.degrees]
        )
        parts = np.column_stack([section.triangles, section.side_numbers, np.arange(len(self.degrees))])
        in_part = np.tril(functions.parts[:, None] == functions.parts, -1).sum(axis=1)
        keys = (3 * parts[:, functions.parts] + functions.parts // 3) * len(in_part) + in_part
        return np.unique(keys, return_inverse=True)[1], functions.degrees <= degrees[:, functions.parts]

    @cached_property
    def numbers(self) -> Ints:
        """(cells, functions): the number of each in the whole model, or −1 for one that the cell lacks.

        Where a layer leaves a corner or side in its place, both ends share a number, with nothing between.
        """
        prisms, (across, along), (layers, triangles) = self.prisms, self.space.factors, self.prisms.cells
        (in_section, is_wanted), rows = self._in_section(), self.space.along[0]
        corners = _CORNERS_OF[_in_triangle(self.space.degree).parts]
        is_moved = np.empty((len(prisms.is_still), in_section.max() + 1), dtype=bool)
        is_moved[:, in_section] = ~prisms.is_still[:, prisms.section.triangles] @ corners.T > 0
        table = np.arange((rows * len(is_moved) + 1) * is_moved.shape[1]).reshape(-1, is_moved.shape[1])
        table[1:] = np.where(np.repeat(is_moved, rows, axis=0), table[1:], -1)
        table[::rows] = np.maximum.accumulate(table[::rows], axis=0)
        table[:, in_section[~is_wanted]] = -1
        if self.is_turning.any():
            table[rows - 1 :: rows][~self.is_turning] = -1
        numbers = table[rows * layers[:, None] + along, in_section[triangles][:, across]]
        return np.where(numbers < 0, -1, np.searchsorted(np.unique(numbers[numbers >= 0]), numbers))

    @property
    def count(self) -> int:
        return int(self.numbers.max()) + 1

    @cached_property
    def points(self) -> Floats:
        """(count, 3) in mm: a point on the corner, edge, face or inside that each function belongs to."""
        across, along = self.space.factors
        corners = _CORNERS_OF[_in_triangle(self.space.degree).parts[across]]
        reference = np.column_stack(
            [corners[:, 1:] / corners.sum(axis=1, keepdims=True), along / self.space.along[0]]
        )
        distinct, which = np.unique(reference, axis=0, return_inverse=True)
        points = np.empty((self.count + 1, 3))
        points[self.numbers] = self.prisms.mapped(slice(None), distinct)[:, which.ravel(), 0]
        return points[:-1]
