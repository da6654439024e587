"""Plate thickness and beam proportions for a deck under tyres, as used by Hong and Kim (2004)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import brentq

from femfatigue.arrays import Floats
from femfatigue.grillage.sections import CrossSection, built_up, plastic_moduli
from femfatigue.units import TONNE

Shape: TypeAlias = Literal["girder", "T", "flat"]

THICKEST_T_WEB = 15.0  # mm
_DEEPEST = 1e6  # mm

# Web height over web thickness, flange over web thickness, flange width over thickness, least height in mm.
_PROPORTIONS: dict[Shape, tuple[float, float, float, float]] = {
    "girder": (150, 2.5, 10, 150),
    "T": (50, 1.5, 18, 150),
    "flat": (18, 0, 0, 50),
}


def print_coefficient(print_width: float, panel_width: float) -> float:
    """A = 0.335·η^−0.776, a fit for a print 1.4 times as long as wide on a panel at least 2.5 times."""
    return 0.335 * math.pow(print_width / panel_width, -0.776)


def plate_thickness(tyre_load: float, print_width: float, panel_width: float) -> float:
    """t = 4.6·√(A·Pw) + 1.5 mm, with Pw in tonnes (Lloyd's Register 1995). `tyre_load` is in N."""
    return 4.6 * math.sqrt(print_coefficient(print_width, panel_width) * tyre_load / TONNE) + 1.5


def local_moment(force: float, print_length: float, span: float) -> float:
    """Mp = w(l − 2a)(l + 2a)/16 of a span held at both ends, under a print that leaves a free at each."""
    loaded = min(print_length, span)
    return force / print_length * loaded * (2 * span - loaded) / 16


def local_shear(force: float, print_length: float, span: float) -> float:
    """The shear force at the end of a simply supported span, under a print that starts there."""
    loaded = min(print_length, span)
    return force / print_length * loaded * (1 - loaded / (2 * span))


def least_height(shape: Shape) -> float:
    return _PROPORTIONS[shape][3]


def fitted_area(plastic_modulus: Floats) -> Floats:
    """The paper's estimate of a T section's area in mm², 0.198·Zp^0.718."""
    return 0.198 * plastic_modulus**0.718


@dataclass(frozen=True)
class Family:
    """Sections of one shape under `plating` (breadth, thickness), with no part thinner than `thinnest`."""

    shape: Shape
    plating: tuple[float, float]
    thinnest: float

    @property
    def smallest(self) -> CrossSection:
        return self.of_height(least_height(self.shape))

    def of_height(self, height: float) -> CrossSection:
        slenderness, thicker, wider, _ = _PROPORTIONS[self.shape]
        web, flange = height / slenderness, height / slenderness * thicker
        thickness = max(web, self.thinnest)
        flange_size = max(wider * flange, 2 * thickness), max(flange, self.thinnest)
        return built_up((thickness, height), flange_size if flange else None, self.plating)

    def sized(self, plastic_modulus: float) -> CrossSection:
        """The least section that has `plastic_modulus` in mm³, with its plating."""
        if plastic_modulus <= self.smallest.plastic_modulus:
            return self.smallest
        height = brentq(
            lambda h: self.of_height(h).plastic_modulus - plastic_modulus, self.smallest.web[1], _DEEPEST
        )
        return self.of_height(height)

    @cached_property
    def _table(self) -> Floats:
        heights = [*np.geomspace(self.smallest.web[1], 3000, 100), *np.geomspace(4000, _DEEPEST, 10)]
        sections = list(map(self.of_height, heights))
        layers = np.array([section.layers for section in sections])
        moduli = plastic_moduli(layers[..., 0], layers[..., 1])
        table: Floats = np.log([moduli, np.array([section.own_area for section in sections])])
        return table

    def area(self, plastic_modulus: Floats) -> Floats:
        """The area of `sized` sections without their plating, interpolated."""
        areas: Floats = np.exp(np.interp(np.log(plastic_modulus), *self._table))
        return areas
