"""Flaws that lie in one plane: which of them merge, and which one governs.

Flaws that are close enough become the rectangle round them. Where two meet only as they grow, two lives are
on the safe side: that up to their meeting, and that of the two merged from the start. The longer is taken.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.assessment.cracks.inputs import Crack, Plate
from femfatigue.errors import InputError
from femfatigue.fracture.growth import FLAWS_MERGE, Flaw, Growth
from femfatigue.notes import Note, assumption, unverified, warning

_Group: TypeAlias = tuple[int, ...]
_TIMES = 4000


class Outline(NamedTuple):
    """The rectangle round a flaw in mm, or arrays of them. `top` is 0 at the surface."""

    left: Floats
    right: Floats
    top: Floats
    bottom: Floats


@dataclass(frozen=True, eq=False)
class GrownFlaw:
    """The `crack` that the flaws numbered `members` make, and its growth."""

    members: _Group
    crack: Crack
    flaw: Flaw
    growth: Growth
    notes: tuple[Note, ...] = ()


def interact(first: Outline, second: Outline) -> Bools:
    """BS 7910's rules for coplanar flaws. A through crack has no height here."""
    both = (first, second)
    gap = np.maximum(first.left - second.right, second.left - first.right)
    stacked_gap = np.maximum(first.top - second.bottom, second.top - first.bottom)
    lengths = np.array([each.right - each.left for each in both])
    at_surface = np.array([each.top == 0 for each in both])
    depths = np.array([each.bottom - each.top for each in both]) / np.where(at_surface, 1, 2)
    are_shallow = (at_surface & (depths > 0) & (2 * depths < lengths)).all(axis=0)
    reach = np.where(are_shallow, 0.5 * depths.max(axis=0), lengths.min(axis=0))
    return np.asarray((gap <= reach + 1e-9) & (stacked_gap <= depths.sum(axis=0) + 1e-9))


def worst_flaw(crack: Crack, plate: Plate, flaw_of: Callable[[Crack], Flaw]) -> GrownFlaw:
    flaw = flaw_of(crack)
    if not crack.neighbours:
        return GrownFlaw((0,), crack, flaw, flaw.grow())
    outlines = _outlines(crack, flaw)
    thickness = getattr(flaw.shape, "thickness", math.inf)
    _check_fit(outlines, thickness, plate.width or math.inf)

    @cache
    def grown(group: _Group) -> GrownFlaw:
        try:
            merged = _as_crack(crack, _round(outlines, group), thickness)
            one = flaw_of(merged)
        except InputError as error:
            raise InputError(f"crack.neighbours: for {_names(group)}, {error}") from None
        return GrownFlaw(group, merged, one, one.grow())

    groups: list[_Group] = [(number,) for number in range(len(outlines))]
    for first, second in combinations(range(len(outlines)), 2):
        if interact(outlines[first], outlines[second]):
            groups = _joined(groups, first, second)
    worst = _governing(groups, outlines, grown)
    return replace(worst, notes=tuple(_notes(worst, groups)))


def _outlines(crack: Crack, flaw: Flaw) -> list[Outline]:
    half_length = flaw.half_length or flaw.depth
    centre = getattr(flaw.shape, "centre_depth", 0.0)
    height = 0.0 if crack.shape == "centre" else flaw.depth
    sides = [(-half_length, half_length, max(centre - height, 0.0), centre + height)]
    for other in crack.neighbours or ():
        half, bottom = other.measured_length / 2, other.ligament + (other.measured_height or 0.0)
        sides.append((other.offset - half, other.offset + half, other.ligament, bottom))
    return [Outline(*np.array(each)) for each in sides]


def _check_fit(outlines: Sequence[Outline], thickness: float, width: float) -> None:
    for number, outline in enumerate(outlines):
        if outline.bottom >= thickness:
            raise InputError(
                f"crack.neighbours[{number}]: its ligament and height must be less than the plate's "
                f"thickness ({thickness:g} mm)."
            )
    whole = _round(outlines, tuple(range(len(outlines))))
    if whole.right - whole.left >= width:
        raise InputError(
            f"crack.neighbours: the flaws span {whole.right - whole.left:g} mm, and the plate is only "
            f"{width:g} mm wide. Check the offsets."
        )


def _round(outlines: Sequence[Outline], group: _Group) -> Outline:
    left, right, top, bottom = np.array([outlines[number] for number in group]).T
    return Outline(left.min(), right.max(), top.min(), bottom.max())


def _joined(groups: Sequence[_Group], first: int, second: int) -> list[_Group]:
    apart = [group for group in groups if first not in group and second not in group]
    return sorted([*apart, tuple(sorted(n for group in groups if group not in apart for n in group))])


def _as_crack(crack: Crack, outline: Outline, thickness: float) -> Crack:
    left, right, top, bottom = map(float, outline)
    kept = crack.model_dump(include={"final_depth", "final_half_length", "solution"})
    if crack.shape == "centre":
        return Crack(shape="centre", measured_length=right - left, **kept)
    kept |= {"measured_length": right - left, "measured_height": bottom - top}
    if top:
        return Crack(shape="embedded", ligament=min(top, thickness - bottom), **kept)
    return Crack(shape="surface", attachment_length=crack.attachment_length, site=crack.site, **kept)


def _governing(
    groups: Sequence[_Group], outlines: Sequence[Outline], grown: Callable[[_Group], GrownFlaw]
) -> GrownFlaw:
    flaws = [grown(group) for group in groups]
    shortest = min(flaws, key=lambda each: (each.growth.life, -_severity(each.flaw)))
    end = min(shortest.growth.life, max(each.growth.stages[-1].curve[2, -1] for each in flaws))
    # Flaws that stand still are followed for as long as any other grows.
    times = np.linspace(0, end, _TIMES)
    later = [_outline_at(each, _round(outlines, each.members), times) for each in flaws]
    meetings = [
        (int(close.argmax()), first, second)
        for first, second in combinations(range(len(flaws)), 2)
        if end and (close := interact(later[first], later[second])).any()
    ]
    if not meetings:
        return shortest
    when, *pair = min(meetings)
    until_meeting = _until(times[max(when - 1, 0)], [flaws[index] for index in pair])
    try:
        merged = _governing(_joined(groups, *(groups[index][0] for index in pair)), outlines, grown)
    except InputError:  # Merged from the start, they are outside the formula's range.
        return until_meeting
    return max(until_meeting, merged, key=lambda each: each.growth.life)


def _severity(flaw: Flaw) -> float:
    """Tells apart flaws of one life: those that stand still, and those that have none."""
    size = np.array([[flaw.depth], [flaw.half_length or 1.0]])
    if flaw.stops.diagram:
        return float(flaw.stops.diagram.ratio(flaw.shape, *size)[0])
    return float(flaw.shape.intensities(*size).max())


def _sizes_at(growth: Growth, times: Floats) -> tuple[Floats, Floats]:
    depth, half_length, cycles = np.hstack([stage.curve for stage in growth.stages])
    return np.interp(times, cycles, depth), np.interp(times, cycles, half_length)


def _outline_at(grown: GrownFlaw, start: Outline, times: Floats) -> Outline:
    depth, half_length = _sizes_at(grown.growth, times)
    across, top, bottom = (start.left + start.right) / 2, np.zeros_like(depth), depth
    if grown.crack.shape == "centre":
        half_length, bottom = depth, top
    elif grown.crack.shape == "embedded":
        # Once it has opened, at whichever surface, it is taken to reach both.
        is_inside = times <= grown.growth.stages[0].curve[2, -1] if grown.growth.stages[1:] else True
        centre = (start.top + start.bottom) / 2
        top = np.where(is_inside, centre - depth, 0.0)
        bottom = np.where(is_inside, centre + depth, getattr(grown.flaw.shape, "thickness", math.inf))
    return Outline(across - half_length, across + half_length, top, bottom)


def _until(cycles: float, pair: Sequence[GrownFlaw]) -> GrownFlaw:
    """Of two flaws the one that grows more, stopped after these cycles."""
    sizes = [np.prod(_sizes_at(each.growth, np.array([0, cycles])), axis=0) for each in pair]
    faster = int(sizes[1][1] / sizes[1][0] > sizes[0][1] / sizes[0][0])
    flaw = pair[faster].flaw
    flaw = replace(flaw, stops=replace(flaw.stops, merging_size=float(sizes[faster][1])))
    return replace(pair[faster], flaw=flaw, growth=flaw.grow())


def _names(group: _Group) -> str:
    *others, last = (f"neighbour {number}" if number else "the crack" for number in group)
    return f"{', '.join(others)} and {last}" if others else last


def _notes(worst: GrownFlaw, groups: Sequence[_Group]) -> Iterator[Note]:
    flaw, key = worst.flaw, "crack.neighbours"
    size = f"a = {flaw.depth:.4g} mm" + (f" and c = {flaw.half_length:.4g} mm" if flaw.half_length else "")
    merged = ", merged into one" if len(worst.members) > 1 else ""
    yield assumption(
        "governing-flaw",
        f"The result is for {_names(worst.members)}{merged}, with {size}. Flaws that do not merge are "
        "assessed one by one, each in the middle of the plate's width. The tolerable size and the random "
        "flaws are for this one alone.",
        key,
    )
    if worst.members not in groups:
        yield warning(
            "flaws-merged-early",
            "Some of these flaws meet only as they grow. They are merged from the start, on the safe side.",
            key,
        )
    if worst.growth.stop is FLAWS_MERGE:
        yield warning(
            "flaws-meet",
            "The life ends where two flaws meet as they grow. What life the merged flaw has is not counted.",
            key,
        )
    yield unverified(
        "Flaws merge at a gap of the shorter one's length, and of a1 + a2 through the thickness; two surface "
        "flaws with a/c < 1 at half the greater depth",
        key,
    )
