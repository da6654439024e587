"""A rectangular grid of beams, in N and mm. Loads and deflections are positive downwards."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats

Support: TypeAlias = Literal["simple", "fixed", "free"]
Carriers: TypeAlias = Literal["both", "longitudinal", "transverse"]
Point: TypeAlias = tuple[float, float]

DIRECTIONS = ("longitudinal", "transverse")
SAME_PLACE = 1e-4
"""A pillar or a crack within this share of the deck's side from a beam or a crossing is on it."""

SHEAR_SHARES = np.linspace(0.5, 1, 5)
"""The shares of a beam's shear strength at which its `moments_under_shear` are given."""


@dataclass(frozen=True)
class Beam:
    """A beam from edge to edge: along x at y = `offset` when `axis` is 0, along y at x = `offset` when 1.

    `moments_under_shear` are shares of the plastic moment.
    """

    axis: int
    offset: float
    plastic_moment: float
    bending_stiffness: float = 1.0
    torsional_stiffness: float = 0.0
    yield_moment: float = math.inf
    shear_strength: float = math.inf
    moments_under_shear: tuple[float, ...] = (1.0,) * len(SHEAR_SHARES)


@dataclass(frozen=True)
class WeakSpot:
    """One cross-section, `along` the beam with index `beam`, that has a plastic moment of its own."""

    beam: int
    along: float
    plastic_moment: float


@dataclass(frozen=True)
class Grillage:
    """`supports[axis]` holds the two edges on which the beams of that axis start and end."""

    size: Point
    beams: tuple[Beam, ...]
    supports: tuple[tuple[Support, Support], tuple[Support, Support]]
    pillars: tuple[Point, ...] = ()
    plating_rests_on: Carriers = "both"
    weak_spot: WeakSpot | None = None

    def indices(self, axis: int) -> list[int]:
        """The beams of one direction, from the lowest offset up."""
        found = [index for index, beam in enumerate(self.beams) if beam.axis == axis]
        return sorted(found, key=lambda index: self.beams[index].offset)

    def offsets(self, axis: int) -> Floats:
        return np.array([self.beams[index].offset for index in self.indices(axis)], dtype=float)

    def name(self, beam: int) -> str:
        """Such as "transverse 2", counted from the origin."""
        axis = self.beams[beam].axis
        return f"{DIRECTIONS[axis]} {self.indices(axis).index(beam) + 1}"

    def beams_under(self, point: Point) -> list[int]:
        return [
            index
            for index, beam in enumerate(self.beams)
            if abs(point[1 - beam.axis] - beam.offset) <= SAME_PLACE * self.size[1 - beam.axis]
        ]


def even_offsets(count: int, side: float) -> list[float]:
    return [side * (index + 1) / (count + 1) for index in range(count)]


def regular_grillage(
    size: Point, counts: tuple[int, int], plastic_moments: tuple[float, float], support: Support = "simple"
) -> Grillage:
    """Evenly spaced longitudinal and transverse beams, with the same support all round."""
    beams = tuple(
        Beam(axis, offset, plastic_moments[axis])
        for axis in (0, 1)
        for offset in even_offsets(counts[axis], size[1 - axis])
    )
    return Grillage(size, beams, ((support, support), (support, support)))
