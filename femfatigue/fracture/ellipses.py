"""Cracks with an elliptical front, which grow in depth and length together."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fracture import handbook
from femfatigue.fracture.shapes import BrokenThrough, Limit, Magnification, Shape, collapse_stress

SURFACE_POINT_DEPTH = 0.15
"""The depth in mm whose Mk stands for the ends of a surface crack, where Mk itself is infinite."""

_NEWMAN_RAJU_DEPTH = 0.8
_WIDTH_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class Ellipse(Shape):
    """The plate is infinitely wide by default. The JSSC product has no bending."""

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

    @cached_property
    def _in_plain_wide_plate(self) -> Shape:
        return replace(self, width=math.inf)

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        return self._in_plain_wide_plate.uniform_intensities(depth, half_length)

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
    """A half ellipse or, under the name "corner", a quarter."""

    magnification: Magnification | None = None

    @cached_property
    def _in_plain_wide_plate(self) -> Shape:
        return SurfaceCrack(name=self.name, thickness=self.thickness, jssc=self.jssc)

    def magnified(self, depth: Floats) -> tuple[Floats | float, Floats | float]:
        return self.magnification(depth) if self.magnification else (1.0, 1.0)

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        aspect, share = depth / half_length, depth / self.thickness
        on_tension, on_bending = self.magnified(np.array([depth, np.minimum(depth, SURFACE_POINT_DEPTH)]))
        if self.jssc:
            tension = handbook.jssc_ellipse(aspect, share, at_surface=True)
            h = np.zeros_like(tension)
        else:
            q, f, h = (
                handbook.newman_raju_corner(aspect, share, half_length / self.width)
                if self.name == "corner"
                else handbook.newman_raju_surface(aspect, share, 2 * half_length / self.width)
            )
            tension = f / np.sqrt(q)
        tension = tension * np.sqrt(np.pi * depth)
        return np.array([[on_tension * tension, on_bending * h * tension]])

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        share = 1.0 if self.jssc else _NEWMAN_RAJU_DEPTH
        words = f"the depth is at most {share:g} of the plate's thickness"
        mend = "Give it as a through crack of the same length."
        too_deep = Limit("formula_limit", words, mend, opening=True, singular=self.jssc)
        return {too_deep: depth / (share * self.thickness)} | self._plan_limits(depth, half_length)

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        area = np.pi * depth * half_length / (4 if self.name == "corner" else 2)
        return collapse_stress(area / (self.thickness * self.width), mixes)

    def successor(self) -> BrokenThrough | None:
        if math.isinf(self.width):
            return None
        name = "edge" if self.name == "corner" else "centre"
        return BrokenThrough(name=name, width=self.width, membrane=self.membrane, bending=self.bending)

    def successor_size(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        return np.full_like(depth, self.thickness), half_length


@dataclass(frozen=True, kw_only=True)
class EmbeddedCrack(Ellipse):
    """An ellipse whose centre stays `centre_depth` under the surface that bending stretches.

    Both tips take the nearer tip's correction for that surface, each under its own stress.
    """

    centre_depth: float

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        aspect, share = depth / half_length, depth / self.centre_depth
        if self.jssc:
            factor = handbook.jssc_ellipse(aspect, share, at_surface=False)
        else:
            factor = handbook.newman_raju_embedded(aspect, share, 2 * half_length / self.width)
        tension = factor * np.sqrt(np.pi * depth)
        reach = np.array([depth * handbook.gradient_reach(aspect), np.zeros_like(depth)])
        stresses = (1 - 2 * (self.centre_depth + side * reach) / self.thickness for side in (-1, 1))
        return np.array([[tension, tension * stress] for stress in stresses])

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        share = 1.0 if self.jssc else np.minimum(_NEWMAN_RAJU_DEPTH, 1.25 * (depth / half_length + 0.6))
        amount = "1" if self.jssc else "0.8 (0.75 for a very long flaw)"
        words = f"the half height is at most {amount} of the distance from the flaw's centre to the surface"
        mend = "Give it as a surface crack whose depth takes in the ligament."
        too_deep = Limit("formula_limit", words, mend, opening=True, singular=self.jssc)
        return {too_deep: depth / (share * self.centre_depth)} | self._plan_limits(depth, half_length)

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        return collapse_stress(np.pi * depth * half_length / (self.thickness * self.width), mixes)

    def successor(self) -> Shape:
        return SurfaceCrack(
            name="surface",
            membrane=self.membrane,
            bending=self.bending,
            thickness=self.thickness,
            width=self.width,
            jssc=self.jssc,
        )

    def successor_size(self, depth: Floats, half_length: Floats) -> tuple[Floats, Floats]:
        from_surface = np.minimum(self.centre_depth + depth, self.thickness)
        return from_surface, np.maximum(half_length, from_surface / self.largest_aspect)
