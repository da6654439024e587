"""Rainflow counts of very many weighted sums of the same load channels. Importing this loads numba."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.kernel import compiled, jit

# The leading bits of a range are its place in a table with 2^7 rows to each doubling.
_FRACTION_BITS = 52 - 7
_LEAST_RANGE, _DOUBLINGS = 2.0**-24, 56
_FIRST_ROW = int(np.float64(_LEAST_RANGE).view(np.int64)) >> _FRACTION_BITS
_ROWS = _DOUBLINGS << (52 - _FRACTION_BITS)

_close_cycles = compiled()


@jit
def _count(
    factors: Floats, values: Floats, repeats: float, left_open: float, work: Floats, places: Ints, out: Floats
) -> int:
    """Write the ranges, counts and means of one sum into the rows of `out`, and return how many there are."""
    samples, signal, stack = values.shape[1], work[0], work[1]
    ranges, counts, means = out[0], out[1], out[2]
    signal[:samples] = 0.0
    for channel in range(len(factors)):
        factor, column = factors[channel], values[channel]
        for i in range(samples):
            signal[i] += factor * column[i]
    depth, found = _close_cycles(
        signal[:samples], 0, stack, places[0], 0, ranges, means, places[1], places[2]
    )
    counts[:found] = repeats
    if left_open > 0:
        for i in range(depth - 1):
            ranges[found], means[found] = abs(stack[i + 1] - stack[i]), (stack[i + 1] + stack[i]) / 2
            counts[found] = left_open / 2
            found += 1
    if repeats > left_open:  # each join between two repeats closes the residue
        for i in range(depth):
            signal[i] = signal[depth + i] = stack[i]
        _, closed = _close_cycles(
            signal[: 2 * depth], 0, stack, places[0], 0, ranges[found:], means[found:], places[1], places[2]
        )
        counts[found : found + closed] = repeats - left_open
        found += closed
    return found


@jit
def _scores(factors: Floats, values: Floats, repeats: float, left_open: float, table: Floats) -> Floats:
    room = 2 * values.shape[1] + 2
    work, places, out = np.empty((2, room)), np.empty((3, room), np.int64), np.empty((3, room))
    bits, counts, scores = out[0].view(np.int64), out[1], np.zeros(len(factors))
    for index in range(len(factors)):
        total = 0.0
        for i in range(_count(factors[index], values, repeats, left_open, work, places, out)):
            row = min(max((bits[i] >> _FRACTION_BITS) - _FIRST_ROW, 0), _ROWS - 1)
            share = (bits[i] & ((1 << _FRACTION_BITS) - 1)) / (1 << _FRACTION_BITS)
            total += counts[i] * (table[row] + share * (table[row + 1] - table[row]))
        scores[index] = total
    return scores


@jit
def _cycles(factors: Floats, values: Floats, repeats: float, left_open: float, out: Floats) -> Ints:
    room = 2 * values.shape[1] + 2
    work, places, one = np.empty((2, room)), np.empty((3, room), np.int64), np.empty((3, room))
    sizes, start = np.empty(len(factors), np.int64), 0
    for index in range(len(factors)):
        sizes[index] = size = _count(factors[index], values, repeats, left_open, work, places, one)
        for row in range(3):
            for i in range(size):
                out[row, start + i] = one[row, i]
        start += size
    return sizes


@dataclass(frozen=True, eq=False)
class Channels:
    """`values` (channels, samples) occur `repeats` times. The last residue is closed, or half cycles."""

    values: Floats
    repeats: float = 1.0
    closes_residue: bool = False

    @cached_property
    def spread(self) -> Floats:
        """(channels, channels): independent ways in which the channels vary together, the widest first."""
        sizes, directions = np.linalg.eigh(np.atleast_2d(np.cov(self.values, bias=True)))
        return np.asarray((directions * np.sqrt(np.abs(sizes))).T[::-1])

    def _arguments(self, factors: Floats) -> tuple[Floats, Floats, float, float]:
        left_open = 0.0 if self.closes_residue else min(1.0, self.repeats)
        rows = np.array(factors, dtype=float, order="C").reshape(-1, len(self.values))
        return rows, np.ascontiguousarray(self.values, dtype=float), float(self.repeats), float(left_open)

    def cycles(self, factors: Floats) -> tuple[CycleSet, Ints]:
        """The cycles of each row of `factors` (..., channels) times the channels, and how many each has."""
        arguments = self._arguments(factors)
        out = np.empty((3, len(arguments[0]) * (2 * self.values.shape[1] + 2)))
        sizes = _cycles(*arguments, out)
        # A view would keep the whole buffer for as long as a life keeps these cycles.
        return CycleSet(*out[:, : sizes.sum()].copy()), sizes

    def scores(self, factors: Floats, table: Floats) -> Floats:
        """Damage by a `ranking_table`, for each row of `factors` (..., channels). It serves to rank them."""
        return _scores(*self._arguments(factors), table).reshape(factors.shape[:-1])


def ranking_table(curve: SNCurve, load_factor: float) -> Floats:
    """The damage of one cycle against its range. Ranges that do none still rank, by their size."""
    ranges = ((_FIRST_ROW + np.arange(_ROWS + 1)) << _FRACTION_BITS).view(np.float64) * load_factor
    with np.errstate(divide="ignore"):
        damage = np.minimum(1 / curve.life(ranges, variable=True), 1e200)
    return np.asarray(damage + 1e-40 * (ranges / curve.reference_strength) ** 4)
