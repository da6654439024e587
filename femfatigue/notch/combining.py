"""Membrane and bending stress together at a notch: in phase, or as two histories that vary apart."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.notch.readings import Reading

_TRIAL_MIXES = 24
_SAME_PLANE = np.radians(3)


@dataclass(frozen=True, eq=False)
class Plane:
    """A place and direction at a site or one of its mirror images, where stress is `factors` · loads.

    `mix` is the signed mix of unit loads, on the modelled site, that makes this plane the critical one.
    """

    factors: Floats
    mix: Floats

    @property
    def size(self) -> float:
        return float(np.hypot.reduce(self.factors))


def in_phase(reading: Reading, images: Floats, mix: Floats) -> list[Plane]:
    """The planes of every image under a load of fixed `mix` and under its reverse, the most stressed first.

    Tensors are added before the principal stress is taken. `mix` adds up to 1, so both loads get one factor.
    """
    acting = {tuple(sense * signs * mix + 0.0): sense for sense in (-1, 1) for signs in images}
    planes = [
        Plane(np.full(len(mix), sense * max(0.0, reading.effective(np.array(signed)))), np.array(signed))
        for signed, sense in acting.items()
    ]
    return sorted(planes, key=lambda plane: -plane.size)


def out_of_phase(reading: Reading, images: Floats) -> list[Plane]:
    """The planes that are critical under some mix of two loads. Each needs its own count of cycles."""
    by_direction: dict[int, Plane] = {}
    for angle in np.arange(_TRIAL_MIXES) * 2 * np.pi / _TRIAL_MIXES:
        mix = np.array([np.cos(angle), np.sin(angle)])
        factors = reading.linear_factors(mix)
        for plane in (Plane(signs * factors, mix) for signs in images):
            direction = round(np.arctan2(*plane.factors) / _SAME_PLANE)
            if direction not in by_direction or plane.size > by_direction[direction].size:
                by_direction[direction] = plane
    return list(by_direction.values())
