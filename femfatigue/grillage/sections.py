"""Cross-sections made of rectangles, in mm, stacked from the free flange up to the plating."""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.model import SHEAR_SHARES, Beam

BREADTH_IN_THICKNESSES = 40
"""The plating that works with a beam, unless told otherwise: 20 thicknesses on each side of the web."""


@dataclass(frozen=True)
class CrossSection:
    """`layers` are (width, height) from the bottom. With `plated`, the last of them is the plating."""

    layers: tuple[tuple[float, float], ...]
    plated: bool = False

    @property
    def _widths(self) -> Floats:
        return np.array([width for width, _ in self.layers])

    @property
    def _levels(self) -> Floats:
        return np.cumsum([0.0, *(height for _, height in self.layers)])

    @property
    def height(self) -> float:
        return sum(height for _, height in self.layers)

    @property
    def area(self) -> float:
        return sum(width * height for width, height in self.layers)

    @property
    def own_area(self) -> float:
        """The area without the plating."""
        return CrossSection(self.layers[:-1]).area if self.plated else self.area

    @property
    def centroid(self) -> float:
        """The height of the elastic neutral axis above the bottom."""
        return float(self._widths @ np.diff(self._levels**2)) / (2 * self.area)

    @property
    def second_moment(self) -> float:
        return float(self._widths @ np.diff((self._levels - self.centroid) ** 3)) / 3

    @property
    def outer_modulus(self) -> float:
        """Sagging moment over the stress of the fibre farthest from the axis: negative if that is the top."""
        below, above = self.centroid, self.height - self.centroid
        return self.second_moment / (below if below >= above * (1 - 1e-9) else -above)

    def outer_first(self) -> "CrossSection":
        """Turned over if need be, so that its first layer holds the most stressed fibre."""
        return self if self.outer_modulus > 0 else CrossSection(self.layers[::-1])

    @property
    def plastic_modulus(self) -> float:
        """The first moment of the whole area about the axis that halves it."""
        return float(plastic_moduli(*np.array(self.layers).T))

    @property
    def torsion_constant(self) -> float:
        """St Venant's constant as a sum of rectangles, each by Roark's approximation."""
        sides = [(max(layer), min(layer)) for layer in self.layers]
        return sum(a * b**3 * (1 / 3 - 0.21 * b / a * (1 - (b / a) ** 4 / 12)) for a, b in sides)

    @property
    def web(self) -> tuple[float, float]:
        """The thickness and height of the narrowest layer."""
        return min(self.layers)

    def without_area(self, lost: float) -> "CrossSection":
        """What is left when a crack has cut the area `lost` out of the lowest layers, one after another."""
        layers = []
        for width, height in self.layers:
            taken = min(lost, width * height)
            lost -= taken
            layers.append((width, height - taken / width))
        return CrossSection(tuple(layers), self.plated)

    def _moments_under_shear(self) -> tuple[float, ...]:
        """At each of `SHEAR_SHARES` = V/Vp, the web's yield strength is taken times 1 − (2V/Vp − 1)²."""
        widths, heights = np.array(self.layers).T
        is_web = np.arange(len(widths)) == self.layers.index(self.web)
        moduli = plastic_moduli(widths * (1 - np.outer((2 * SHEAR_SHARES - 1) ** 2, is_web)), heights)
        return tuple((moduli / moduli[0]).tolist())

    def as_beam(self, axis: int, offset: float, yield_strength: float, youngs_modulus: float = 1.0) -> Beam:
        return Beam(
            axis,
            offset,
            plastic_moment=yield_strength * self.plastic_modulus,
            bending_stiffness=youngs_modulus * self.second_moment,
            yield_moment=yield_strength * abs(self.outer_modulus),
            shear_strength=yield_strength / math.sqrt(3) * math.prod(self.web),
            moments_under_shear=self._moments_under_shear(),
        )


def plastic_moduli(widths: Floats, heights: Floats) -> Floats:
    """Of many sections at once, whose layers lie along the last axis."""
    areas, tops = widths * heights, np.cumsum(heights, axis=-1)
    missing = areas.sum(axis=-1, keepdims=True) / 2 - (np.cumsum(areas, axis=-1) - areas)
    axis = np.clip(missing / np.maximum(widths, 1e-200), 0, heights).sum(axis=-1, keepdims=True)
    upper, lower = tops - axis, tops - heights - axis
    moduli: Floats = (widths * (upper * np.abs(upper) - lower * np.abs(lower))).sum(axis=-1) / 2
    return moduli


def built_up(
    web: tuple[float, float],
    flange: tuple[float, float] | None = None,
    plating: tuple[float, float] | None = None,
    *,
    both_flanges: bool = False,
) -> CrossSection:
    """A flat bar, a T or an I under the plating. Each part is (width, height)."""
    parts = (flange, web, flange if both_flanges else None, plating)
    return CrossSection(tuple(part for part in parts if part is not None), plating is not None)
