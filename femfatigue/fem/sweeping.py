"""The way of a weld's section along the weld, and the layers into which that way is cut."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from femfatigue.arrays import Floats

UP = np.array([0.0, 1.0, 0.0])
FINER = 0.8
"""Each level of a solid's mesh makes its elements this much as long."""


class Sweep(Protocol):
    """The way of a section along a weld. A `distance` is measured along the weld in mm. y stays y."""

    def stations(self, level: int, for_root: bool = False) -> Floats:
        """The distances at which layers of elements meet. `level` counts refinements, from 0."""

    def frame(self, distance: float) -> tuple[Floats, Floats]:
        """Where the section's origin is, and the unit vector of its x. The sweep runs along x × y."""

    def place(self, distance: float, points: Floats) -> Floats:
        """(n, 3): where the section's points (n, 2) go. Away from the notches it may be distorted."""

    def curving(self, points: Floats) -> Floats:
        """(n,): from 1 where edges must follow the sweep's curves, to 0 where they may be straight."""


def layers(ends: tuple[float, float], length_at: Callable[[Floats], Floats], level: int) -> Floats:
    """The stations after the first end, up to the second, for layers about `length_at(distance)` long."""
    distances = np.interp(1 - np.cos(np.linspace(0, np.pi, 2001)), (0, 2), ends)
    wanted = np.append(0, np.cumsum(np.diff(distances) / length_at((distances[1:] + distances[:-1]) / 2)))
    count = math.ceil(math.ceil(wanted[-1] - 1e-6) / FINER**level)
    return np.asarray(np.interp(np.linspace(0, wanted[-1], count + 1)[1:], wanted, distances))


def subdivided(values: Floats, parts: int) -> Floats:
    """Rows of `values`, with `parts` even steps from each to the next."""
    steps = np.multiply.outer(np.arange(parts) / parts, np.diff(values, axis=0))
    return np.concatenate([*(values[:-1] + steps).swapaxes(0, 1), values[-1:]])
