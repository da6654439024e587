"""The layouts of a deck: those that the case lists, and more where the best lies on the edge of its lists."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import TypeAlias

from femfatigue.analyses.deck.inputs import MOST_BEAMS, DeckCase
from femfatigue.grillage.compact import TooLittleStock
from femfatigue.grillage.deck import WEIGHT_TOLERANCE, Layout, size_layout
from femfatigue.grillage.sizing import NoLighter
from femfatigue.progress import announce

_Counts: TypeAlias = tuple[int, int]

_RUNG = 1.3
_FIRST_STRIDE = 6  # the pattern's first step is the count over this
_MOVES = ((1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1), (1, -1), (-1, 1))


def lightest(layouts: Sequence[Layout]) -> Layout:
    return min(layouts, key=lambda layout: layout.weight)


def size_layouts(case: DeckCase) -> list[Layout]:
    """Those of the case's lists that the stock of plate can make."""
    requirements, tried = case.requirements(), list(product(*case.deck.counts))
    layouts = []
    for done, (girders, stiffeners) in enumerate(tried):
        announce("Sizing the layouts", done, len(tried))
        try:
            layouts.append(size_layout(requirements, (girders, stiffeners)))
        except TooLittleStock:
            if not layouts and done == len(tried) - 1:
                raise
    return layouts


def edges_reached(case: DeckCase, counts: _Counts) -> Iterator[int]:
    """The axes on which these counts are the most or the fewest of a list, and could go further."""
    for axis, listed in enumerate(case.deck.counts):
        if len(listed) > 1 and (counts[axis] >= listed[-1] or 1 < counts[axis] <= listed[0]):
            yield axis


def wider_layouts(case: DeckCase, listed: Sequence[Layout]) -> list[Layout]:
    """Long steps past the ends of the lists, and then a pattern search until no neighbour is lighter.

    A single count stays as it is, and so do the gaps in a list. The plate formula is kept within its range,
    or ever narrower panels would seem lighter.
    """
    best, requirements = lightest(listed), replace(case.requirements(), plate_within_range=True)
    edges = list(edges_reached(case, best.counts))
    seen, found = set(product(*case.deck.counts)), list[Layout]()

    def improves(counts: _Counts) -> bool:
        nonlocal best
        if counts not in seen and case.deck.can_have(counts):
            seen.add(counts)
            announce("Widening the search", len(seen) - len(listed), None)
            with suppress(TooLittleStock, NoLighter):
                found.append(size_layout(requirements, counts, best.weight * (1 - WEIGHT_TOLERANCE)))
                best = lightest([best, found[-1]])
                return best is found[-1]
        return False

    if not edges:
        return []
    for counts in [each for axis in edges for each in _ladder(case, best.counts, axis)]:
        improves(counts)
    allowed = [
        [*range(1, counts[0]), *counts, *range(counts[-1] + 1, MOST_BEAMS + 1)] if counts[1:] else counts
        for counts in case.deck.counts
    ]
    strides = [max(1, count // _FIRST_STRIDE) for count in best.counts]
    while True:
        if not any(map(improves, _around(best.counts, allowed, strides))):
            if max(strides) == 1:
                return found
            strides = [max(1, stride // 2) for stride in strides]


def _ladder(case: DeckCase, counts: _Counts, axis: int) -> Iterator[_Counts]:
    """The weight falls in steps, so look both ways, as far as narrower panels can make the plate thinner."""
    listed, side = case.deck.counts[axis], (case.deck.width, case.deck.length)[axis]
    most = min(max(math.ceil(side / case.vehicle.print_width) - 1, math.ceil(_RUNG * listed[-1])), MOST_BEAMS)
    for end, far in ((listed[-1], most), (listed[0], 1)):
        rungs = math.ceil(abs(math.log(far / end)) / math.log(_RUNG))
        for rung in range(rungs, 0, -1):
            count = round(end * (far / end) ** (rung / rungs))
            yield (counts[0], count) if axis else (count, counts[1])


def _around(counts: _Counts, allowed: Sequence[Sequence[int]], strides: Sequence[int]) -> Iterator[_Counts]:
    for move in _MOVES:
        girders, stiffeners = (
            options[min(max(options.index(count) + sense * stride, 0), len(options) - 1)]
            for options, count, sense, stride in zip(allowed, counts, move, strides, strict=True)
        )
        yield girders, stiffeners
