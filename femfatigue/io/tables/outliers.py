"""Samples far from all the others: a logger's mark for no reading, or a spike."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.notes import Note, warning

_FEWEST_LEVELS = 20
# The gap that sets a value apart, in spans of the other samples.
_SPIKE_GAP, _MARK_GAP = 3.0, 0.25
_MARK = re.compile(r"[679]?999+(\.9+)?|3276[78]|65535|214748364[78]")


def outlier_notes(
    where: str, outline: Floats, blocks: Callable[[], Iterable[Floats]], mend: str
) -> Iterator[Note]:
    """`outline` holds the extremes of each stretch. The `blocks` are read only if it shows an outlier."""
    levels = np.unique(outline)
    if len(levels) < _FEWEST_LEVELS:
        return
    ends = levels[[0, -1]]
    if not any(_is_apart(end, levels[1], levels[-2]) for end in ends):
        return
    low, high, done = np.inf, -np.inf, 0
    counts, firsts = dict.fromkeys(ends, 0), dict[float, int]()
    for block in blocks():
        is_inner = (block > ends[0]) & (block < ends[1])
        low, high = block.min(initial=low, where=is_inner), block.max(initial=high, where=is_inner)
        for end in ends:
            if len(places := np.flatnonzero(block == end)):
                counts[end] += len(places)
                firsts.setdefault(end, done + int(places[0]) + 1)
        done += len(block)
    outliers = [end for end in ends if _is_apart(end, low, high)]
    others = [low, high, *(end for end in ends if end not in outliers)]
    for end in outliers:
        more = f" and {counts[end] - 1:,} more are" if counts[end] > 1 else " is"
        yield warning(
            "outlier",
            f"{where}: sample {firsts[end]:,}{more} {end:.10g}, far from the rest ({min(others):.4g} to "
            f"{max(others):.4g}). It was counted as a real value, but may be a spike or a logger's mark for "
            f"no reading. If so, clear those cells and {mend}.",
            "drop_gaps",
        )


def _is_apart(value: float, low: float, high: float) -> bool:
    gap = _MARK_GAP if _MARK.fullmatch(f"{abs(value):.10g}") else _SPIKE_GAP
    return bool(max(low - value, value - high) > gap * (high - low))
