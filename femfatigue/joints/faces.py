"""A weld's face from toe to toe, as straight lines and arcs. Points are x + iy in mm, angles in radians.

A toe with a radius is left as the sharp corner of its two tangents, which `round_notches` then rounds.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from femfatigue.fem.rounding import DoesNotFit
from femfatigue.fem.section import Arc, Corner, Notch
from femfatigue.fem.sites import as_point
from femfatigue.joints.chains import Chain, corner

Shape: TypeAlias = Callable[[float], complex]
"""From a share of the way along a face to its point, in a frame where the toes are at 0 and 1."""

_STEEPEST_WALL = math.radians(45)
_TANGENT_ROOM = 1.05
_SAME_POINT, _SHORTEST_TANGENT = 1e-6, 1e-3  # mm
_LEAST_ARCS, _SHORTEST_ARC, _LARGEST_KINK = 4, 0.15, 0.004
# A flatter arc is drawn straight, since its centre would lie far outside the model.
_FLATTEST_ARC = 0.002


def circular(rise: float) -> Shape:
    """A circular cap whose height is `rise` times its width."""
    half_turn = 2 * math.atan(2 * rise)
    centre = complex(0.5, 0.5 / math.tan(half_turn))
    return lambda share: centre * (1 - cmath.rect(1, 2 * half_turn * share))


@dataclass(frozen=True)
class Face:
    """From `start` to `end`, both on their plates, with the metal on its left. Flat without a `shape`."""

    start: complex
    end: complex
    shape: Shape | None = None

    def at(self, share: float) -> complex:
        return self.start + (self.end - self.start) * (self.shape(share) if self.shape else share)

    def tangent(self, share: float) -> complex:
        step = self.at(share + 1e-5) - self.at(share - 1e-5) if self.shape else self.end - self.start
        return step / abs(step)


@dataclass(frozen=True)
class Toe:
    """One end of a face. `plate` is the unit vector along the plate's surface, away from the weld.

    An `undercut` is a groove of that depth. The face runs on into it, its bottom has the toe's radius, and
    its outer wall is no steeper than `wall`.
    """

    name: str
    plate: complex
    thickness: float
    radius: float = 0.0
    undercut: float = 0.0
    wall: float = _STEEPEST_WALL
    assessed: bool = True


def steepest_wall(radius: float, undercut: float) -> float:
    """The slope of an undercut's outer wall: 45°, or less so that the arc takes up half of the depth."""
    if 2 * radius * (1 - math.cos(_STEEPEST_WALL)) <= undercut:
        return _STEEPEST_WALL if undercut else 0.0
    return math.acos(1 - undercut / (2 * radius))


def weld_chain(face: Face, first: Toe | None, last: Toe | None, added_radius: float = 0.0) -> Chain:
    """The outline of a face between its toes, with room for `added_radius` more at those that are assessed.

    An end without a toe is an outer corner.
    """
    lead, start = _toe_points(face, first, added_radius, is_last=False)
    tail, end = _toe_points(face, last, added_radius, is_last=True)
    middle: list[Corner] = []
    if face.shape:
        if start + end >= 1:
            raise DoesNotFit("the radii of the two toes meet on the weld face.")
        shares = [start + (1 - end - start) * step / _LEAST_ARCS for step in range(_LEAST_ARCS + 1)]
        middle = [arc for pair in pairwise(shares) for arc in _arcs(face, *pair)]
        middle.append(corner(face.at(1 - end)))
    before, after = [corner(point) for point in lead], [corner(point) for point in tail[::-1]]
    if middle and math.dist(middle[0].point, before[-1].point) < _SAME_POINT:
        before[-1] = Corner(*before[-1].point, curve=middle.pop(0).curve)
    if middle and math.dist(middle[-1].point, after[0].point) < _SAME_POINT:
        middle.pop()
    notches = tuple(
        Notch(
            toe.name, as_point(place), toe.thickness, toe.radius, as_point(toe.plate), assessed=toe.assessed
        )
        for toe, place in ((first, lead[-1]), (last, tail[-1]))
        if toe
    )
    return Chain((*before, *middle, *after), notches)


def _toe_points(
    face: Face, toe: Toe | None, added_radius: float, *, is_last: bool
) -> tuple[list[complex], float]:
    """An undercut's lip and the toe's corner, and the share of the face that the toe's tangent replaces."""
    origin = face.end if is_last else face.start
    if toe is None or not (face.shape or toe.undercut):
        return [origin], 0.0
    radius, depth = toe.radius + added_radius * toe.assessed, toe.undercut

    def upright(point: complex) -> complex:
        """In this frame the plate runs along x, and the face rises to the left of the origin."""
        return point.conjugate() if is_last else point

    local = Face(0, 1, lambda share: upright((face.at(1 - share if is_last else share) - origin) / toe.plate))

    def clearance(share: float) -> float:
        return local.at(share).imag + depth - radius * (1 + local.tangent(share).real) + _SAME_POINT

    contact = _first_share(clearance, 0.0, toe, radius) if face.shape else 0.0
    tangent = local.tangent(contact)
    flank, wall = math.pi - cmath.phase(tangent), min(toe.wall, steepest_wall(radius, depth))
    centre = local.at(contact) - 1j * radius * tangent
    centre += tangent * (radius - depth - centre.imag) / tangent.imag
    apex = centre - 1j * cmath.rect(radius / math.cos((flank + wall) / 2), (wall - flank) / 2)
    if face.shape and not radius and abs(apex - local.at(contact)) < _SHORTEST_TANGENT:
        apex = local.at(contact)
    points = [complex(apex.real - apex.imag / math.tan(wall)), apex] if depth else [apex]
    if face.shape:
        straight = _TANGENT_ROOM * radius * math.tan((flank + wall) / 2)
        contact = _first_share(lambda share: abs(local.at(share) - apex) - straight, contact, toe, radius)
    return [origin + toe.plate * upright(point) for point in points], contact


def _first_share(room: Callable[[float], float], low: float, toe: Toe, radius: float) -> float:
    """The first share of the way along a face, from `low` on, at which there is `room`."""
    if room(low) >= 0:
        return low
    high = next((step / 50 for step in range(1, 50) if step / 50 > low and room(step / 50) >= 0), None)
    if high is None:
        raise DoesNotFit(f"a radius of {radius:g} mm does not fit the face beside the {toe.name}.")
    from scipy.optimize import brentq  # slow to load, and only a rounded toe on a curved face needs it

    return float(brentq(room, low, high, xtol=1e-14))


def _arcs(face: Face, first: float, last: float) -> Iterator[Corner]:
    """Arcs through three points of the face each, short enough to meet without a kink."""
    half = (first + last) / 2
    start, middle, end = (face.at(share) for share in (first, half, last))
    half_turn, chord = cmath.phase((end - middle) / (middle - start)), end - start
    kink = max(
        abs(cmath.phase(face.tangent(share) / chord) - turn)
        for share, turn in ((first, -half_turn), (last, half_turn))
    )
    if kink > _LARGEST_KINK and abs(chord) > 2 * _SHORTEST_ARC:
        yield from _arcs(face, first, half)
        yield from _arcs(face, half, last)
    elif abs(half_turn) < _FLATTEST_ARC:
        yield corner(start)
    else:
        yield Corner(
            *as_point(start), curve=Arc(as_point(start + chord / 2 * (1 + 1j / math.tan(half_turn))))
        )
