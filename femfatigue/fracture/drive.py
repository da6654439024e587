"""What a load does to a crack of any shape: its growth in a cycle, its ΔK and its greatest K."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fracture.laws import GrowthLaw, SpectrumRate
from femfatigue.fracture.shapes import Shape


@dataclass(frozen=True, kw_only=True, eq=False)
class Drive(ABC):
    """A load with a growth law, in MPa. `largest_range` is that of membrane plus bending stress.

    `residual_stress` is a uniform tension that adds to the greatest K, and to R in Walker's law.
    """

    law: GrowthLaw
    largest_range: float
    residual_stress: float = 0.0

    @abstractmethod
    def rates(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        """(2, n): the mean growth of a and of c, in mm per cycle."""

    @abstractmethod
    def unit_delta_k(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        """(2, n): the largest ΔK at a and at c, over `largest_range`."""

    @abstractmethod
    def peak_intensities(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        """(2, n): the greatest K of the load alone, in N/mm^1.5."""

    @abstractmethod
    def extremes(self, shape: Shape) -> Floats:
        """(k, 2): the pairs of membrane and bending stress among which the net section meets its worst."""

    def turning_stresses(self, shape: Shape) -> Floats:
        """(k, 2): the same pairs with their signs, among which K meets its greatest too."""
        return self.extremes(shape)

    def greatest_intensity(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        intensities = self.peak_intensities(shape, depth, half_length)
        if self.residual_stress:
            intensities = intensities + shape.uniform_intensities(depth, half_length) * self.residual_stress
        greatest: Floats = intensities.max(axis=0)
        return greatest

    def rate_error(self, shape: Shape, depth: Floats, half_length: Floats) -> float:
        """The share by which `rates` is off for one crack."""
        return 0.0

    def without_threshold(self) -> Self:
        """The same without a threshold or closure, so that any crack grows."""
        return replace(self, law=replace(self.law, threshold=0.0, walker_exponent=None))


@dataclass(frozen=True, kw_only=True, eq=False)
class FixedMix(Drive):
    """`cycles` of one stress, which is part membrane and part bending as the shape says.

    `peak_stress` and `trough_stress` are its extremes.
    """

    cycles: CycleSet
    peak_stress: float = 0.0
    trough_stress: float = 0.0

    @cached_property
    def _rate(self) -> SpectrumRate:
        return self.law.under(self.cycles, self.residual_stress)

    def rates(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        return self._rate(shape.intensities(depth, half_length))

    def unit_delta_k(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        return shape.intensities(depth, half_length)

    def peak_intensities(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        return shape.intensities(depth, half_length) * self.peak_stress

    def extremes(self, shape: Shape) -> Floats:
        largest = max(self.peak_stress, -self.trough_stress)
        return np.array([[largest * shape.membrane, largest * shape.bending]])

    def turning_stresses(self, shape: Shape) -> Floats:
        return np.outer([self.peak_stress, self.trough_stress], [shape.membrane, shape.bending])

    def without_threshold(self) -> Self:
        # The load only steers the front's shape then, so any range serves where there is none.
        cycles = self.cycles if self.largest_range else CycleSet.from_ranges(100.0)
        return replace(super().without_threshold(), cycles=cycles)
