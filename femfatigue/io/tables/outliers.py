"""Samples far from all the others: a logger's mark for no reading, or a spike."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.notes import Note, warning

_FEWEST_LEVELS = 20
# The gap that sets values apart, in spans of the other samples.
_LONE_GAP, _SPIKE_GAP, _MARK_GAP = 1.0, 3.0, 0.25
_MARK = re.compile(r"[679]?999+(\.9+)?|3276[78]|65535|214748364[78]")
_MOST_SPIKES = 10
# The mean step of a well sampled signal, in standard deviations, is under this. That of noise is 1.13.
_SMOOTH_STEP = 0.7


def outlier_notes(
    where: str, outline: Floats, blocks: Callable[[], Iterable[Floats]], mend: str
) -> Iterator[Note]:
    """`outline` holds the extremes of each stretch. The `blocks` are read only if it shows an outlier."""
    levels = np.unique(outline)
    if len(levels) < _FEWEST_LEVELS:
        return
    most = min(_MOST_SPIKES, len(levels) // _FEWEST_LEVELS)
    cuts = {-1: _first_apart(-levels[::-1], most), 1: _first_apart(levels, most)}
    suspects = [_Suspects(sign, cut) for sign, cut in cuts.items() if cut < np.inf]
    if not suspects:
        return
    low, high, done = np.inf, -np.inf, 0
    travel = spread = 0.0
    for block in blocks():
        inner = block[(-block < cuts[-1]) & (block < cuts[1])]
        low, high = inner.min(initial=low), inner.max(initial=high)
        travel += float(np.abs(np.diff(inner)).sum())
        spread += float(inner.std()) * len(inner) if len(inner) else 0.0
        for each in suspects:
            each.watch(block, done)
        done += len(block)
    is_smooth = travel < _SMOOTH_STEP * spread
    for each in suspects:
        value, furthest = each.sign * each.cut, levels[0 if each.sign < 0 else -1]
        is_spike = each.are_lone and (is_smooth or (each.count > 1 and value == furthest))
        gap = _MARK_GAP if _is_mark(value) else _LONE_GAP if is_spike else _SPIKE_GAP
        if max(low - value, value - high) > gap * (high - low) and (each.are_lone or value == furthest):
            more = f" and {each.count - 1:,} more are" if each.count > 1 else " is"
            size = f"{value:.10g}" + f" to {furthest:.10g}" * bool(value != furthest)
            yield warning(
                "outlier",
                f"{where}: sample {each.first:,}{more} {size}, far from the rest ({low:.4g} to {high:.4g}). "
                "It was counted as a real value, but may be a spike or a logger's mark for no reading. "
                f"If so, clear those cells and {mend}.",
                "drop_gaps",
            )


class _Suspects:
    """The samples at or beyond `cut`, on the side of `sign`. They `are_lone` if none follows another."""

    def __init__(self, sign: int, cut: float) -> None:
        self.sign, self.cut = sign, cut
        self.count = self.first = 0
        self.are_lone, self._last = True, -2

    def watch(self, block: Floats, done: int) -> None:
        places = done + np.flatnonzero(self.sign * block >= self.cut)
        if len(places):
            self.count, self.first = self.count + len(places), self.first or int(places[0]) + 1
            self.are_lone &= bool((np.diff(places, prepend=self._last) > 1).all())
            self._last = int(places[-1])


def _first_apart(levels: Floats, most: int) -> float:
    """Of the `most` highest levels, that above the widest gap; infinite if that gap is narrow."""
    below = len(levels) - most - 1 + int(np.argmax(np.diff(levels[-most - 1 :])))
    value = float(levels[below + 1])
    gap = _MARK_GAP if _is_mark(value) else _LONE_GAP
    return value if value - levels[below] > gap * (levels[below] - levels[most]) else np.inf


def _is_mark(value: float) -> bool:
    return _MARK.fullmatch(f"{abs(value):.10g}") is not None
