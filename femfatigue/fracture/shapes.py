"""Crack shapes: stress intensities, the range in which they hold, and what each shape turns into.

A size is a depth a and a half length c, as arrays over many cracks. A straight front keeps its c, and a crack
that has broken through keeps its a.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fracture import handbook

Magnification: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
"""From a depth in mm to the factors on K under membrane and under bending stress."""

SURFACE_POINT_DEPTH = 0.15
"""The depth in mm whose Mk stands for the ends of a surface crack, where Mk itself is infinite."""

SMALLEST_DEPTH = 0.01

_NEWMAN_RAJU_DEPTH = 0.8
_WIDTH_SHARE = 0.5


class Limit(NamedTuple):
    """The end of a shape's range, in `words`, and the `mend` for a flaw that starts past it.

    At an `opening` limit the shape changes; at a `singular` one K is infinite.
    """

    stopped_by: str
    words: str
    mend: str = ""
    opening: bool = False
    singular: bool = False


SEVERED = Limit("severed", "the crack has cut the whole section", singular=True)


@dataclass(frozen=True, kw_only=True)
class Shape(ABC):
    """`membrane` and `bending` are the nominal stresses that go with a unit of the load's stress.

    Searches and random samples go down to `smallest_depth`, in mm.
    """

    name: str
    membrane: float = 1.0
    bending: float = 0.0
    smallest_depth: float = SMALLEST_DEPTH

    grows_in_depth: ClassVar[bool] = True
    grows_in_length: ClassVar[bool] = False

    @property
    @abstractmethod
    def solution(self) -> str:
        """Where K comes from."""

    @abstractmethod
    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """K per unit stress, in √mm: row 0 deepens the crack and row 1 lengthens it."""

    @abstractmethod
    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        """For each limit, a ratio that reaches 1 there."""

    @abstractmethod
    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        """Per unit stress, the yield strength at which what is left of the section collapses."""

    def mixed(self, by_load: Floats) -> Floats:
        """From (..., 2, k) under unit membrane and bending stress to (..., k) under this shape's mix."""
        return self.membrane * by_load[..., 0, :] + self.bending * by_load[..., 1, :]

    def is_singular(self, depth: Floats, half_length: Floats) -> bool:
        """Whether one crack has no ligament left, so that its K is infinite."""
        ratios = self.limits(depth, half_length)
        return any(limit.singular and ratio[0] > 1 - 1e-7 for limit, ratio in ratios.items())

    def successor(self) -> "Shape | None":
        """The shape that takes over at an opening limit."""
        return None

    def handed_over(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        """The size with which the successor starts."""
        return depth, half_length

    def _collapse(self, cracked_share: Floats, *, free_to_bend: bool) -> Floats:
        """The plastic limit of a rectangular ligament under a force and a moment."""
        left = np.maximum(1 - cracked_share, 1e-12)
        moment = abs(self.bending) + (3 * abs(self.membrane) * cracked_share if free_to_bend else 0.0)
        stress: Floats = (moment + np.hypot(moment, 3 * self.membrane * left)) / (3 * left**2)
        return stress


def _one_row(row: int, intensity: Floats) -> Floats:
    both = np.zeros((2, len(intensity)))
    both[row] = np.abs(intensity)
    return both


@dataclass(frozen=True, kw_only=True)
class CentreCrack(Shape):
    """A through crack of half length a in the middle of `span`."""

    span: float

    @property
    def solution(self) -> str:
        return "Tada's centre crack, which is also the JSSC factor Ft"

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        factor = handbook.tada_centre(2 * depth / self.span)
        return _one_row(0, self.membrane * factor * np.sqrt(np.pi * depth))

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return {SEVERED: 2 * depth / self.span}

    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        return self._collapse(2 * depth / self.span, free_to_bend=False)


@dataclass(frozen=True, kw_only=True)
class EdgeCrack(Shape):
    """A straight front that runs in from one side of `span`."""

    span: float
    jssc: bool = False
    magnification: Magnification | None = None

    @property
    def solution(self) -> str:
        return "JSSC, 1.12·Ft (held against bending)" if self.jssc else "Tada's edge crack (free to bend)"

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        share = depth / self.span
        tension, bending = (1.12 * handbook.tada_centre(share), 0) if self.jssc else handbook.tada_edge(share)
        on_tension, on_bending = self.magnification(depth) if self.magnification else (1, 1)
        factor = self.membrane * on_tension * tension + self.bending * on_bending * bending
        return _one_row(0, factor * np.sqrt(np.pi * depth))

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return {SEVERED: depth / self.span}

    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        return self._collapse(depth / self.span, free_to_bend=not self.jssc)


@dataclass(frozen=True, kw_only=True)
class BrokenThrough(Shape):
    """A surface crack that has become a "centre" crack across `width`, or a corner crack an "edge" one."""

    width: float

    grows_in_depth: ClassVar[bool] = False
    grows_in_length: ClassVar[bool] = True

    @cached_property
    def across(self) -> Shape:
        """The same crack with c for its a. The whole front is given the stress of the worse face."""
        kind = EdgeCrack if self.name == "edge" else CentreCrack
        return kind(name=self.name, span=self.width, membrane=abs(self.membrane) + abs(self.bending))

    @property
    def solution(self) -> str:
        return self.across.solution

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return self.across.intensities(half_length, depth)[::-1]

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return self.across.limits(half_length, depth)

    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        return self.across.net_stress(half_length, depth)


@dataclass(frozen=True, kw_only=True)
class Ellipse(Shape):
    """A crack that grows in depth and length together, in a plate that is infinitely wide by default."""

    thickness: float
    width: float = math.inf
    jssc: bool = False

    grows_in_length: ClassVar[bool] = True

    @property
    def solution(self) -> str:
        return "JSSC, Fe·Fs·Ft" if self.jssc else "Newman and Raju"

    @property
    def largest_aspect(self) -> float:
        return 1.0 if self.jssc else 2.0

    def _plan_limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        sides = 1 if self.name == "corner" else 2
        too_long = Limit(
            "formula_limit",
            f"the crack spans at most {_WIDTH_SHARE:g} of the plate's width",
            'Give it as the shape "extended", or as a through crack.',
        )
        too_short = Limit(
            "formula_limit",
            f"depth / half_length is at most {self.largest_aspect:g}",
            "Lengthen it to that ratio, which encloses the flaw.",
        )
        return {
            too_long: sides * half_length / (_WIDTH_SHARE * self.width),
            # A circle may stay at this limit for all its life.
            too_short: depth / half_length / (1.001 * self.largest_aspect),
        }


@dataclass(frozen=True, kw_only=True)
class SurfaceCrack(Ellipse):
    """A half ellipse or, under the name "corner" and by the JSSC product, a quarter."""

    magnification: Magnification | None = None

    def magnified(self, depth: Floats) -> tuple[Floats | float, Floats | float]:
        return self.magnification(depth) if self.magnification else (1.0, 1.0)

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        aspect, share = depth / half_length, depth / self.thickness
        on_tension, on_bending = self.magnified(np.array([depth, np.minimum(depth, SURFACE_POINT_DEPTH)]))
        if self.jssc:
            factor = self.membrane * on_tension * handbook.jssc_ellipse(aspect, share, at_surface=True)
        else:
            q, f, h = handbook.newman_raju_surface(aspect, share, 2 * half_length / self.width)
            factor = (self.membrane * on_tension + self.bending * on_bending * h) * f / np.sqrt(q)
        intensities: Floats = np.abs(factor) * np.sqrt(np.pi * depth)
        return intensities

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        share = 1.0 if self.jssc else _NEWMAN_RAJU_DEPTH
        words = f"the depth is at most {share:g} of the plate's thickness"
        mend = "Give it as a through crack of the same length."
        too_deep = Limit("formula_limit", words, mend, opening=True, singular=self.jssc)
        return {too_deep: depth / (share * self.thickness)} | self._plan_limits(depth, half_length)

    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        area = np.pi * depth * half_length / (4 if self.name == "corner" else 2)
        return self._collapse(area / (self.thickness * self.width), free_to_bend=False)

    def successor(self) -> Shape | None:
        if math.isinf(self.width):
            return None
        name = "edge" if self.name == "corner" else "centre"
        return BrokenThrough(name=name, width=self.width, membrane=self.membrane, bending=self.bending)

    def handed_over(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        return np.full_like(depth, self.thickness), half_length


@dataclass(frozen=True, kw_only=True)
class EmbeddedCrack(Ellipse):
    """An ellipse whose centre stays `centre_depth` under a surface. Both tips take the nearer tip's K."""

    centre_depth: float

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        aspect, share = depth / half_length, depth / self.centre_depth
        if self.jssc:
            factor = handbook.jssc_ellipse(aspect, share, at_surface=False)
        else:
            factor = handbook.newman_raju_embedded(aspect, share, 2 * half_length / self.width)
        intensities: Floats = abs(self.membrane) * factor * np.sqrt(np.pi * depth)
        return intensities

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        share = 1.0 if self.jssc else np.minimum(_NEWMAN_RAJU_DEPTH, 1.25 * (depth / half_length + 0.6))
        amount = "1" if self.jssc else "0.8 (0.75 for a very long flaw)"
        words = f"the half height is at most {amount} of the distance from the flaw's centre to the surface"
        mend = "Give it as a surface crack whose depth takes in the ligament."
        too_deep = Limit("formula_limit", words, mend, opening=True, singular=self.jssc)
        return {too_deep: depth / (share * self.centre_depth)} | self._plan_limits(depth, half_length)

    def net_stress(self, depth: Floats, half_length: Floats) -> Floats:
        return self._collapse(np.pi * depth * half_length / (self.thickness * self.width), free_to_bend=False)

    def successor(self) -> Shape:
        return SurfaceCrack(
            name="surface", membrane=self.membrane, thickness=self.thickness, width=self.width, jssc=self.jssc
        )

    def handed_over(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        from_surface = np.minimum(self.centre_depth + depth, self.thickness)
        return from_surface, np.maximum(half_length, from_surface / self.largest_aspect)
