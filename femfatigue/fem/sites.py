"""Notch sites as the local methods see them: a place, a way into the material and an opening."""

import cmath
import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.section import Loop, Notch, Point, Section, Slit
from femfatigue.io.result_json import NOT_IN_JSON

SAME_PLACE = 1e-9  # mm
CRACK_LIKE = math.radians(119)  # an opening under this


@dataclass(frozen=True)
class Site:
    """A notch in a model. Lengths in mm, angles in radians.

    `position` is the deepest point, and `heading` the angle from x of the bisector into the material.
    `opening` is the angle of the gap: 3π/4 at a toe with a 45° flank, 0 at a root. A notch with a `radius` is
    rounded about `centre`. `stretch` is the part of that rim that exists, in angles from the heading.
    `unfused_width` is how far behind a root the other end of its unfused face lies.
    """

    name: str
    kind: Literal["toe", "root"]
    position: Point
    heading: float
    opening: float
    thickness: float
    radius: float = 0.0
    stretch: tuple[float, float] = (0.0, 0.0)
    plate_direction: Point | None = None
    is_valley: bool = field(default=False, metadata=NOT_IN_JSON)
    unfused_width: float = field(default=math.inf, metadata=NOT_IN_JSON, compare=False, repr=False)

    def directions(self, turns: Floats) -> Floats:
        """Unit vectors (..., 2), turned anticlockwise from the heading."""
        return np.stack([np.cos(self.heading + turns), np.sin(self.heading + turns)], axis=-1)

    @property
    def is_crack_like(self) -> bool:
        """A root, or a toe so steep that the sliding mode is about as singular as the opening one."""
        return self.opening < CRACK_LIKE

    @property
    def centre(self) -> Point:
        return as_point(complex(*self.position) - cmath.rect(self.radius, self.heading))


def as_point(place: complex) -> Point:
    return (place.real, place.imag)


def corner_at(loop: Loop, position: Point) -> int | None:
    return next((i for i, corner in enumerate(loop) if math.dist(corner.point, position) < SAME_PLACE), None)


def slit_ending_at(section: Section, position: Point) -> tuple[Slit | None, Point]:
    """The slit with a tip at `position`, if there is one, and its other end."""
    for slit in section.slits:
        for tip, tail in ((slit.start, slit.end), (slit.end, slit.start)):
            if math.dist(tip, position) < SAME_PLACE:
                return slit, tail
    return None, position


def turn_at(loop: Loop, index: int) -> tuple[float, float]:
    """The heading that arrives at a corner, and the turn to the right there: positive at a notch."""
    before, here, after = loop[index - 1], loop[index], loop[(index + 1) % len(loop)]
    arriving, leaving = (
        complex(here.x - before.x, here.y - before.y),
        complex(after.x - here.x, after.y - here.y),
    )
    points = np.array([before.point, here.point, after.point])
    if before.curve:
        near = before.curve.between(points[:1], points[1:2], np.array([[1 - 1e-6]]))[0, 0]
        arriving = complex(*(points[1] - near))
    if here.curve:
        near = here.curve.between(points[1:2], points[2:], np.array([[1e-6]]))[0, 0]
        leaving = complex(*(near - points[1]))
    return cmath.phase(arriving), cmath.phase(arriving / leaving)


def sharp_site(section: Section, notch: Notch) -> Site:
    """The site of a notch before any rounding."""
    name, position, plate = notch.name, notch.position, notch.plate_direction
    index = corner_at(section.outline, position)
    if index is not None:
        arriving, turn = turn_at(section.outline, index)
        if turn <= 0:
            raise InputError(f"notch '{name}' is on an outer corner. The outline must run anticlockwise.")
        heading = arriving + (math.pi - turn) / 2
        return Site(
            name,
            "toe",
            position,
            heading,
            math.pi - turn,
            notch.thickness,
            plate_direction=plate,
            is_valley=notch.is_valley,
        )
    slit, tail = slit_ending_at(section, position)
    if slit:
        heading = math.atan2(position[1] - tail[1], position[0] - tail[0])
        is_halved = any(abs(tail[mirror.axis]) < SAME_PLACE for mirror in section.mirrors)
        width = math.dist(position, tail) * (2 if is_halved else 1)
        return Site(
            name, "root", position, heading, 0.0, notch.thickness, plate_direction=plate, unfused_width=width
        )
    raise InputError(f"notch '{name}' must be at a corner of the outline or at the tip of a slit.")
