"""The plates of an outline, and the loads on their cut ends. Points are x + iy in mm."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.section import Point, Support, Traction, UnitLoad
from femfatigue.fem.sites import as_point
from femfatigue.joints.base import BENDING, MEMBRANE

LOADED_END, LEFT_LOADED_END = "loaded end", "loaded end, left"


@dataclass(frozen=True)
class Plate:
    """A plate whose middle line leaves `root` along the unit vector `along`, and is cut after `length`."""

    root: complex
    along: complex
    thickness: float
    length: float

    def at(self, distance: float, side: int = 0) -> complex:
        """A point on the middle line or, with `side` 1 or −1, on the surface to its left or right."""
        return self.root + self.along * complex(distance, side * self.thickness / 2)

    def end(self, side: int = 0) -> complex:
        return self.at(self.length, side)

    def traction(self, force: complex = 0j, through: complex = 0j, moment: float = 0.0) -> Traction:
        """Beam theory's stresses on the cut end, from a `force` (N/mm) `through` a point and an
        anticlockwise `moment` (N·mm/mm)."""
        moment += ((through - self.end()).conjugate() * force).imag
        mean = force / self.along / self.thickness

        def traction(points: Floats, _: Floats) -> Floats:
            across = 2 * ((points @ (1, 1j) - self.end()) / self.along).imag / self.thickness
            normal = mean.real - 6 * moment * across / self.thickness**2
            pull = self.along * (normal + 1.5j * mean.imag * (1 - across**2))
            return np.column_stack([pull.real, pull.imag])

        return traction


def free_length(thickness: float) -> float:
    """How far a loaded plate runs past its toe, for its length not to matter."""
    return max(4 * thickness, 40)


def free_height(thickness: float, attachment_thickness: float) -> float:
    """How far an unloaded attachment stands past its weld, for its height not to matter."""
    return max(2 * thickness, 2 * attachment_thickness, 20)


def loads_on_one_end(plate: Plate, membrane: float, pin: Point, *, is_halved: bool) -> tuple[UnitLoad, ...]:
    """Unit loads on a model with a mirror at x = 0. One that `is_halved` has a second at y = 0.

    `membrane` is the stress of the membrane load. The pin carries no force.
    """
    held = (Support(pin, "y"),)
    pull = plate.traction(membrane * plate.thickness, plate.root)
    return (
        UnitLoad(MEMBRANE, {LOADED_END: pull}, () if is_halved else held),
        UnitLoad(BENDING, {LOADED_END: plate.traction(moment=-(plate.thickness**2) / 6)}, held),
    )


def pins_on_middle_line(first: Point, last: Point) -> tuple[tuple[Support, ...], tuple[Support, ...]]:
    """What stops a model whose only mirror is y = 0 from moving, under membrane stress and under bending."""
    return (Support(first, "x"),), (Support(first, "y"), Support(last, "y"))


def loads_on_both_ends(
    right: Plate, left: Plate, membrane: float, grips: tuple[complex, complex] = (1, -1)
) -> tuple[UnitLoad, ...]:
    """Unit loads on a whole joint. The pull acts along the line through the right and left `grips`."""
    line = grips[0] - grips[1]
    force, moment = membrane * right.thickness * line / abs(line), right.thickness**2 / 6
    pins = (Support(as_point(right.end(1)), "xy"), Support(as_point(left.end(-1)), "y"))
    pulls = {LOADED_END: right.traction(force, grips[0]), LEFT_LOADED_END: left.traction(-force, grips[0])}
    moments = {LOADED_END: right.traction(moment=-moment), LEFT_LOADED_END: left.traction(moment=moment)}
    return UnitLoad(MEMBRANE, pulls, pins), UnitLoad(BENDING, moments, pins)
