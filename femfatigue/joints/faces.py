"""A weld's face from toe to toe, as straight lines and arcs. Points are x + iy in mm, angles in radians.

A toe with a radius is left as the sharp corner of its two tangents, which `round_notches` then rounds.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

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
_SEAT_SAMPLES, _SEAT_REACH = 100, 2.5  # on each side of a valley; in radii
_SHORTEST_PIECE = 0.02  # mm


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


@dataclass(frozen=True)
class Valley:
    """A notch between two passes, `share` of the way along a face."""

    name: str
    share: float
    radius: float
    thickness: float


@dataclass(frozen=True)
class Seat:
    """Where a ball rests in a valley. Its two tangents meet at `apex`, and replace the face between the
    shares `first` and `last`. It stays `gap` mm above the bottom."""

    first: float
    last: float
    apex: complex
    gap: float = 0.0


def seat(face: Face, share: float, radius: float) -> Seat | None:
    """None if the ball touches the bottom, or finds no seat between the ends of the face.

    The ball's centre is where the two sides of the valley cross, when each is moved out by the radius.
    """
    if not radius:
        return Seat(share, share, face.at(share))
    speed = abs(face.at(1) - face.at(0))
    reach = _SEAT_REACH * radius / speed
    shares = [np.linspace(share, np.clip(share + way * reach, 0, 1), _SEAT_SAMPLES) for way in (-1, 1)]
    sides = [np.array([face.at(each) for each in side]) for side in shares]
    before, after = (
        side - 1j * way * radius * np.exp(1j * np.angle(np.gradient(side)))
        for side, way in zip(sides, (-1, 1), strict=True)
    )
    one, other, apart = np.diff(before)[:, None], np.diff(after), after[:-1] - before[:-1, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = [(apart.conj() * each).imag / (one.conj() * other).imag for each in (other, one)]
    crossings = np.argwhere((np.abs(parts[0] - 0.5) <= 0.5) & (np.abs(parts[1] - 0.5) <= 0.5))
    if not len(crossings):
        return None
    at = tuple(crossings[crossings.sum(axis=1).argmax()])
    ends = [
        float(side[i] + part[at] * (side[1] - side[0]))
        for side, i, part in zip(shares, at, parts, strict=True)
    ]
    (start, end), (arriving, leaving) = map(face.at, ends), map(face.tangent, ends)
    turn = cmath.phase(arriving / leaving)
    if turn < _LARGEST_KINK:
        return None
    apex = start + arriving * ((end - start) / leaving).imag / (arriving / leaving).imag
    straight = _TANGENT_ROOM * radius * math.tan(turn / 2)
    first, last = (
        each
        + way
        * (straight - abs(face.at(each) - apex))
        * 1e-5
        / abs(face.at(each + way * 1e-5) - face.at(each))
        for each, way in zip(ends, (-1, 1), strict=True)
    )
    centre = start - 1j * radius * arriving
    gap = max(np.abs(side[: i + 1] - centre).max() for side, i in zip(sides, at, strict=True)) - radius
    return Seat(first, last, apex, float(gap)) if first > 0 and last < 1 else None


def steepest_wall(radius: float, undercut: float) -> float:
    """The slope of an undercut's outer wall: 45°, or less so that the arc takes up half of the depth."""
    if 2 * radius * (1 - math.cos(_STEEPEST_WALL)) <= undercut:
        return _STEEPEST_WALL if undercut else 0.0
    return math.acos(1 - undercut / (2 * radius))


def weld_chain(
    face: Face, first: Toe | None, last: Toe | None, added_radius: float = 0.0, valleys: Sequence[Valley] = ()
) -> Chain:
    """The outline of a face between its toes, with room for `added_radius` more at those that are assessed.

    An end without a toe is an outer corner. A valley with no room for its radius is left as part of the face.
    """
    lead, start = _toe_points(face, first, added_radius, is_last=False)
    tail, end = _toe_points(face, last, added_radius, is_last=True)
    middle: list[Corner] = []
    seated: list[Notch] = []
    if face.shape:
        if start + end >= 1:
            raise DoesNotFit("the radii of the two toes meet on the weld face.")
        middle, seated = _face_corners(face, start, 1 - end, valleys, added_radius)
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
    return Chain((*before, *middle, *after), (*notches, *seated))


def _face_corners(
    face: Face, first: float, last: float, valleys: Sequence[Valley], added_radius: float
) -> tuple[list[Corner], list[Notch]]:
    """The face between two shares of it, and the notches of its valleys."""
    corners: list[Corner] = []
    notches, whole, least = [], last - first, _SHORTEST_PIECE / abs(face.end - face.start)

    def piece(low: float, high: float) -> list[Corner]:
        count = math.ceil(_LEAST_ARCS * (high - low) / whole)
        shares = [low + (high - low) * step / count for step in range(count + 1)]
        return [arc for pair in pairwise(shares) for arc in _arcs(face, *pair)]

    for valley in valleys:
        place = seat(face, valley.share, valley.radius + added_radius)
        if place is None or place.first < first + least or place.last > last - least:
            continue
        corners += piece(first, place.first)
        if place.first < place.last:
            corners += [corner(face.at(place.first)), corner(place.apex)]
        notches.append(
            Notch(valley.name, as_point(place.apex), valley.thickness, valley.radius, is_valley=True)
        )
        first = place.last
    return [*corners, *piece(first, last), corner(face.at(last))], notches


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
