"""Plate thickness and beam proportions for a deck under tyres, as used by Hong and Kim (2004)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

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

    @cached_property
    def smallest(self) -> CrossSection:
        return self.of_height(least_height(self.shape))

    def _layers(self, heights: Floats) -> Floats:
        """The widths and the heights of the flange, the web and the plating, shaped (2, sections, 3)."""
        slenderness, thicker, wider, _ = _PROPORTIONS[self.shape]
        web, flange = np.maximum(heights / slenderness, self.thinnest), heights / slenderness * thicker
        flange_size = np.maximum(wider * flange, 2 * web), np.maximum(flange, self.thinnest) * (thicker > 0)
        return np.array(
            [flange_size, (web, heights), np.outer(self.plating, np.ones(len(heights)))]
        ).transpose(1, 2, 0)

    def of_height(self, height: float) -> CrossSection:
        flange, web, _ = self._layers(np.array([height]))[:, 0].T.tolist()
        return built_up(tuple(web), tuple(flange) if flange[1] else None, self.plating)

    def sized(self, plastic_modulus: float) -> CrossSection:
        """The least section that has `plastic_modulus` in mm³, with its plating."""
        if plastic_modulus <= self.smallest.plastic_modulus:
            return self.smallest
        heights = np.geomspace(least_height(self.shape), _DEEPEST, 200)
        for _ in range(4):
            moduli = plastic_moduli(*self._layers(heights))
            height = np.interp(plastic_modulus, moduli, heights)
            above = int(moduli[:-1].searchsorted(plastic_modulus))
            heights = np.linspace(heights[max(above - 1, 0)], heights[above], 200)
        return self.of_height(float(height))

    @cached_property
    def _table(self) -> Floats:
        heights = np.geomspace(least_height(self.shape), 3000, 100), np.geomspace(4000, _DEEPEST, 10)
        layers = self._layers(np.concatenate(heights))
        table: Floats = np.log([plastic_moduli(*layers), layers[..., :2].prod(axis=0).sum(axis=1)])
        return table

    def area(self, plastic_modulus: Floats) -> Floats:
        """The area of `sized` sections without their plating, interpolated."""
        areas: Floats = np.exp(np.interp(np.log(plastic_modulus), *self._table))
        return areas
