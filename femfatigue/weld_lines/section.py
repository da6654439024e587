"""The section through a weld: plates that leave one point, and the weld metal between them. In mm.

The origin is where the mid-surfaces meet, as in a shell model. x and y lie in the section, and z runs along
the weld, towards the reader. An arm's left face is the anticlockwise one.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from femfatigue.errors import InputError
from femfatigue.fem.rounding import DoesNotFit, Shaped, round_notches
from femfatigue.fem.section import Corner, Notch, Section, Slit
from femfatigue.fem.sites import as_point
from femfatigue.joints.outlines import Plate

LEFT, RIGHT = 1, -1

_MOST_ARMS = 6
_NARROWEST_GAP, _WIDEST_FILLET_GAP = 30.0, 150.0  # degrees
_BUTT_FLANK = math.radians(30)  # IIW's flank angle for the effective notch stress of a butt weld
_FREE_LENGTH = 2.5  # thicknesses past the last toe, after which the way of loading the cut does not matter


class UnsupportedSection(InputError):
    """The notch stress of this section cannot be found; the message says why."""


@dataclass(frozen=True)
class Arm:
    """A plate that leaves the origin at `angle` degrees from x, anticlockwise.

    A plate that runs through is two arms, with no legs. One that abuts has fillets with equal legs on its
    left and right faces, 0 for none, and `penetration` is the fused share of its end face.
    """

    angle: float
    thickness: float
    left_leg: float = 0.0
    right_leg: float = 0.0
    penetration: float = 1.0

    @property
    def direction(self) -> complex:
        return cmath.rect(1, math.radians(self.angle))

    def at(self, distance: float, side: int) -> complex:
        """A point on the left or right face."""
        return self.direction * complex(distance, side * self.thickness / 2)


@dataclass(frozen=True)
class WeldSection:
    """Two to six `arms`, in any order. `radius` is the reference radius of toes and roots.

    Two arms within 30° of a straight line are a butt weld, whatever their legs. At a corner, a leg on the
    outer face stands for a flush weld as deep as that fillet's throat.
    """

    arms: tuple[Arm, ...]
    radius: float = 1.0

    def rounded(self, step: float = 2.0) -> "WeldSection":
        """With angles in `step` degrees and lengths in three figures, so that like sections are equal."""

        def tidy(arm: Arm) -> Arm:
            thickness, left, right = (float(f"{x:.3g}") for x in (arm.thickness, arm.left_leg, arm.right_leg))
            return Arm(
                round(arm.angle / step) * step % 360, thickness, left, right, round(arm.penetration, 2)
            )

        return replace(self, arms=tuple(map(tidy, self.arms)))

    @property
    def is_butt(self) -> bool:
        return len(self.arms) == 2 and _is_flat(_gap(*self.arms))


@dataclass(frozen=True)
class SectionNotch:
    """A toe on, or a root under, the face `side` (`LEFT` or `RIGHT`) of the arm with the index `arm`.

    `offset` is the distance along that arm from the origin, in mm.
    """

    kind: str
    arm: int
    side: int
    offset: float

    @property
    def name(self) -> str:
        return f"{'left' if self.side == LEFT else 'right'} {self.kind} of arm {self.arm + 1}"


@dataclass(frozen=True, eq=False)
class DrawnSection:
    """A section ready to mesh. The cut end of each of `plates` is the edge named by `end_name`."""

    shaped: Shaped
    plates: tuple[Plate, ...]
    notches: tuple[SectionNotch, ...]


def end_name(arm: int) -> str:
    return f"end of arm {arm + 1}"


def draw_section(section: WeldSection, lengths: Sequence[float] | None = None) -> DrawnSection:
    """The outline, with a tangent arc at each toe and a keyhole at each root.

    Without their `lengths` from the origin, the arms are as short as the unit solutions allow.
    """
    arms = section.arms
    order = sorted(range(len(arms)), key=lambda index: arms[index].angle % 360)
    pairs = list(pairwise([*order, order[0]]))
    _check(section, pairs)
    notches: dict[SectionNotch, complex] = {}
    between = [_between(arms, first, second, notches) for first, second in pairs]
    slits = [
        _unfused_face(arms, before, index, after, notches)
        for (before, index), (_, after) in zip(pairs[-1:] + pairs[:-1], pairs, strict=True)
        if arms[index].penetration < 1
    ]
    plates = []
    for index, arm in enumerate(arms):
        reach = max([0.0, *((point / arm.direction).real for points in between for point in points)])
        length = lengths[index] if lengths else reach + _FREE_LENGTH * arm.thickness + 2
        plates.append(Plate(0j, arm.direction, arm.thickness, length))
    outline: list[Corner] = []
    for index, points in zip(order, between, strict=True):
        outline.append(Corner(*as_point(plates[index].end(RIGHT)), end_name(index)))
        outline += [Corner(*as_point(point)) for point in (plates[index].end(LEFT), *points)]
    sharp = Section(
        tuple(outline),
        (),
        tuple(Notch(each.name, as_point(at), arms[each.arm].thickness) for each, at in notches.items()),
        tuple(slits),
    )
    try:
        shaped = round_notches(sharp, {each.name: section.radius for each in notches})
    except DoesNotFit as reason:
        raise UnsupportedSection(str(reason)) from None
    return DrawnSection(shaped, tuple(plates), tuple(notches))


def _gap(first: Arm, second: Arm) -> float:
    """In degrees, from the left face of `first` to the right face of `second`."""
    return round((second.angle - first.angle) % 360, 9)


def _is_flat(gap: float) -> bool:
    return _WIDEST_FILLET_GAP < gap < 360 - _WIDEST_FILLET_GAP


def _check(section: WeldSection, pairs: list[tuple[int, int]]) -> None:
    arms = section.arms
    if not 2 <= len(arms) <= _MOST_ARMS:
        raise UnsupportedSection(f"a section has 2 to {_MOST_ARMS} arms, not {len(arms)}.")
    for arm in arms:
        sizes = (arm.thickness, arm.left_leg, arm.right_leg)
        if not (arm.thickness > 0 and all(0 <= size < 1e4 for size in sizes) and 0 <= arm.penetration <= 1):
            raise UnsupportedSection("a thickness, a leg or a penetration is outside its range.")
    if (narrowest := min(_gap(arms[first], arms[second]) for first, second in pairs)) < _NARROWEST_GAP:
        raise UnsupportedSection(
            f"two plates meet at {narrowest:.3g}°. Under {_NARROWEST_GAP:g}° a weld cannot fill the gap."
        )
    if not all(arm.penetration or arm.left_leg or arm.right_leg for arm in arms):
        raise UnsupportedSection("a plate has neither a fillet nor any penetration.")
    if section.is_butt and any(arm.penetration < 1 for arm in arms):
        raise UnsupportedSection("a butt weld must have full penetration.")
    if any(arms[first].penetration < 1 > arms[second].penetration for first, second in pairs):
        raise UnsupportedSection("of two plates side by side, only one can have an unfused end face.")


def _meeting(first: Arm, first_side: int, second: Arm, second_side: int) -> complex:
    """Where the planes of two faces cross."""
    start = (first.at(0, first_side) - second.at(0, second_side)) / second.direction
    return first.at(-start.imag / (first.direction / second.direction).imag, first_side)


def _mark(
    notches: dict[SectionNotch, complex], kind: str, arms: tuple[Arm, ...], arm: int, side: int, at: complex
) -> None:
    notches[SectionNotch(kind, arm, side, (at / arms[arm].direction).real)] = at


def _between(
    arms: tuple[Arm, ...], first: int, second: int, notches: dict[SectionNotch, complex]
) -> list[complex]:
    """The outline from the left face of one arm to the right face of the next. Its notches are marked."""
    one, other = arms[first], arms[second]
    gap, leg = _gap(one, other), max(one.left_leg, other.right_leg)
    if _is_flat(gap) and (len(arms) == 2 or one.thickness != other.thickness):
        points = _butt_cap(one, other)
    elif gap == 180:
        return []
    elif gap > _WIDEST_FILLET_GAP:
        return [_meeting(one, LEFT, other, RIGHT)]
    elif leg:
        corner = _meeting(one, LEFT, other, RIGHT)
        points = [corner + leg * one.direction, corner + leg * other.direction]
    else:
        corner = _meeting(one, LEFT, other, RIGHT)
        # Behind a weld from one side, the corner is the mouth of the unfused face, or else the weld's root.
        if one.right_leg or other.left_leg:
            arm, side = (first, LEFT) if one.right_leg else (second, RIGHT)
            if arms[arm].penetration == 1:
                _mark(notches, "root", arms, arm, side, corner)
        else:
            arm, side = (first, LEFT) if one.thickness <= other.thickness else (second, RIGHT)
            _mark(notches, "toe", arms, arm, side, corner)
        return [corner]
    _mark(notches, "toe", arms, first, LEFT, points[0])
    _mark(notches, "toe", arms, second, RIGHT, points[-1])
    return points


def _butt_cap(one: Arm, other: Arm) -> list[complex]:
    """A flat top as wide as the thinner plate is thick, 1 mm and a tenth of that high, with 30° flanks."""
    width, half_gap = min(one.thickness, other.thickness), math.radians(_gap(one, other)) / 2
    outward, excess = one.direction * cmath.rect(1, half_gap), min(1.0, width / 5) + width / 10
    rise = max(0.0, width / 2 * math.cos(half_gap))
    height = (max(one.thickness, other.thickness) / 2 + excess + rise) / math.sin(half_gap)
    points = []
    for arm, side in ((one, LEFT), (other, RIGHT)):
        top = outward * complex(height, -side * width / 2)
        local = top / arm.direction
        above = side * local.imag - arm.thickness / 2
        points += [arm.at(local.real + above / math.tan(_BUTT_FLANK), side), top][::side]
    return points


def _unfused_face(
    arms: tuple[Arm, ...], before: int, index: int, after: int, notches: dict[SectionNotch, complex]
) -> Slit:
    """The slit under an abutting arm, along the face of the plate that it stands on. Its tips are marked."""
    arm = arms[index]
    gaps = {RIGHT: _gap(arms[before], arm), LEFT: _gap(arm, arms[after])}
    legs = {RIGHT: arm.right_leg, LEFT: arm.left_leg}
    bases = {RIGHT: (arms[before], LEFT), LEFT: (arms[after], RIGHT)}
    outer = next((side for side, gap in gaps.items() if gap > _WIDEST_FILLET_GAP), None)
    if len(arms) == 2 and outer:
        bases[outer] = bases[-outer]
    elif outer or not _is_flat(sum(gaps.values())):
        raise UnsupportedSection("a plate with an unfused end face must stand on one other plate.")
    ends = {side: _meeting(arm, side, *bases[side]) for side in gaps}
    welded = [side for side, leg in legs.items() if leg] or list(legs)
    width = abs(ends[LEFT] - ends[RIGHT])
    depths = {side: arm.penetration * width / len(welded) * (side in welded) for side in ends}
    if outer:
        depths[outer] += legs[outer] / math.sqrt(2)
    if sum(depths.values()) >= width:
        raise UnsupportedSection("the welds leave no unfused face. Give them full penetration.")
    tips = {side: end + (ends[-side] - end) * depths[side] / width for side, end in ends.items()}
    for side in welded:
        _mark(notches, "root", arms, index, side, tips[side])
    return Slit(as_point(tips[RIGHT]), as_point(tips[LEFT]))
