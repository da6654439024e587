"""Crack shapes: stress intensities, the range in which they hold, and what each shape turns into.

A size is a depth a and a half length c, as arrays over many cracks. A straight front keeps its c, and a crack
that has broken through keeps its a. The shapes with a straight front are here, and the others in `ellipses`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats
from femfatigue.fracture import handbook

Magnification: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
"""From a depth in mm to the factors on K under membrane and under bending stress."""

SMALLEST_DEPTH = 0.01

PLATE_FACES = np.array([[1.0, 1.0], [1.0, -1.0]])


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
    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """(tips, 2, 2, n): signed K in √mm under unit membrane, then unit bending stress.

        On the third axis, row 0 deepens the crack and row 1 lengthens it. The worst tip sets the growth.
        """

    @abstractmethod
    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        """For each limit, a ratio that reaches 1 there."""

    @abstractmethod
    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        """(k, n): the yield strength at which what is left of the section collapses.

        Each of the k rows of `mixes` is a nominal membrane and a nominal bending stress.
        """

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """(2, n): K per unit stress under this shape's mix. Row 0 deepens the crack, row 1 lengthens it."""
        unit = self.unit_intensities(depth, half_length)
        worst: Floats = np.abs(self.membrane * unit[:, 0] + self.bending * unit[:, 1]).max(axis=0)
        return worst

    def uniform_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """The same under a uniform stress."""
        worst: Floats = np.abs(self.unit_intensities(depth, half_length)[:, 0]).max(axis=0)
        return worst

    def opening_intensities(self, depth: Floats, half_length: Floats, stresses: Floats) -> Floats:
        """(k, 2, n): K at the worst tip under (k, 2) membrane and bending stresses; 0 where they close it."""
        tips = np.einsum("kl,tlrn->tkrn", stresses, self.unit_intensities(depth, half_length))
        opening: Floats = tips.max(axis=0, initial=0.0)
        return opening

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """(2, n): K per unit residual stress. As in BS 7910, it has no Mk and no correction for width."""
        return self.uniform_intensities(depth, half_length)

    def plate_stresses(self, stresses: Floats) -> Floats:
        """From (k, 2) nominal membrane and bending stresses to those in the plate at the crack."""
        return stresses

    def ligament_stresses(self, depth: Floats, stresses: Floats) -> tuple[Floats, Floats]:
        """Each (k, n): the membrane and bending stress of the ligament, where a model gives them."""
        raise NotImplementedError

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

    def successor_size(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        """The size with which the successor starts."""
        return depth, half_length


def collapse_stress(cracked_share: Floats, mixes: Floats, *, free_to_bend: bool = False) -> Floats:
    """The plastic limit of a rectangular ligament under a force and a moment, as in `Shape.net_stress`."""
    membrane, bending = np.abs(mixes.T[..., None])
    left = np.maximum(1 - cracked_share, 1e-12)
    moment = bending + (3 * membrane * cracked_share if free_to_bend else 0.0)
    stress: Floats = (moment + np.hypot(moment, 3 * membrane * left)) / (3 * left**2)
    return stress


def in_depth_only(factors: ArrayLike, depth: Floats) -> Floats:
    """The unit intensities of a straight front, from its geometry factors (tips, 2, n)."""
    deepening = np.asarray(factors) * np.sqrt(np.pi * depth)
    both = np.zeros((len(deepening), 2, 2, len(depth)))
    both[:, :, 0] = deepening
    return both


@dataclass(frozen=True, kw_only=True)
class CentreCrack(Shape):
    """A through crack of half length a in the middle of `span`. Bending is in the plate's plane."""

    span: float

    @property
    def solution(self) -> str:
        return "Tada's centre crack, which is also the JSSC factor Ft"

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        share = 2 * depth / self.span
        tension, bending = handbook.tada_centre(share), handbook.tada_centre_bending(share)
        return in_depth_only([[tension, bending], [tension, -bending]], depth)

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return np.array([np.sqrt(np.pi * depth), np.zeros_like(depth)])

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return {SEVERED: 2 * depth / self.span}

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        """The plastic limit of the two ligaments together."""
        membrane, bending = np.abs(mixes.T[..., None])
        share = np.minimum(2 * depth / self.span, 1 - 1e-12)
        # With the neutral axis at u·W/2: membrane = σy·(u − share), and bending = 1.5·σy·(1 − u²).
        linear = share * membrane + bending / 3
        stress: Floats = (linear + np.sqrt(linear**2 + (1 - share**2) * membrane**2)) / (1 - share**2)
        return stress


@dataclass(frozen=True, kw_only=True)
class EdgeCrack(Shape):
    """A straight front that runs in from one side of `span`."""

    span: float
    jssc: bool = False
    magnification: Magnification | None = None

    @property
    def solution(self) -> str:
        return "JSSC, 1.12·Ft (held against bending)" if self.jssc else "Tada's edge crack (free to bend)"

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        share = depth / self.span
        tension, bending = (
            (1.12 * handbook.tada_centre(share), 0 * share) if self.jssc else handbook.tada_edge(share)
        )
        on_tension, on_bending = self.magnification(depth) if self.magnification else (1, 1)
        return in_depth_only([[on_tension * tension, on_bending * bending]], depth)

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return replace(self, magnification=None).uniform_intensities(depth, half_length)

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return {SEVERED: depth / self.span}

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        return collapse_stress(depth / self.span, mixes, free_to_bend=not self.jssc)


@dataclass(frozen=True, kw_only=True)
class BrokenThrough(Shape):
    """A surface crack that has become a "centre" crack across `width`, or a corner crack an "edge" one.

    The whole front is given the stress of the worse face. `faces` has a row for each, with its stress under
    unit membrane and unit bending stress.
    """

    width: float
    faces: Floats = field(default_factory=PLATE_FACES.copy, compare=False)

    grows_in_depth: ClassVar[bool] = False
    grows_in_length: ClassVar[bool] = True

    @cached_property
    def across(self) -> Shape:
        """The same crack with c for its a."""
        return (EdgeCrack if self.name == "edge" else CentreCrack)(name=self.name, span=self.width)

    @property
    def solution(self) -> str:
        return self.across.solution

    def uniform_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return self.across.uniform_intensities(half_length, depth)[::-1]

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return self.faces[..., None, None] * self.uniform_intensities(depth, half_length)

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return self.across.residual_intensities(half_length, depth)[::-1]

    def plate_stresses(self, stresses: Floats) -> Floats:
        in_plate: Floats = stresses @ self.faces.T @ PLATE_FACES / 2
        return in_plate

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        return self.across.limits(half_length, depth)

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        worse_face = np.abs(mixes @ self.faces.T).max(axis=1)
        return self.across.net_stress(half_length, depth, np.outer(worse_face, (1.0, 0.0)))
