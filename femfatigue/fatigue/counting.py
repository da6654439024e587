"""Exact, unbinned cycle counting: rainflow (ASTM E1049) and the reservoir method (BS 5400-10)."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.kernel import kernel_for
from femfatigue.units import magnitudes

Residue: TypeAlias = Literal["half", "repeat"]


class RainflowCounter:
    """Counts a signal that comes in pieces, with the same answer as in one piece.

    `feed` gives the cycles that each piece closes, and `finish` those of the residue: the reversals still
    open. Ranges below `gate` are dropped.
    """

    def __init__(self, gate: float = 0.0) -> None:
        gate = magnitudes("gate", gate, "MPa")
        check_gate(gate)
        self._gate = gate
        self._samples = 0
        self._depth = 0
        self._stack: Floats = np.empty(0)
        self._stack_samples: Ints = np.empty(0, np.int64)

    def feed(self, signal: ArrayLike, residue: Residue | None = None) -> CycleSet:
        """The full cycles that the next samples close. With `residue`, those of `finish` follow them."""
        values = _checked(signal, self._samples)
        most = self._depth + len(values)
        if most > len(self._stack):
            self._stack = _grown(self._stack[: self._depth], most + self._depth)
            self._stack_samples = _grown(self._stack_samples[: self._depth], most + self._depth)
        # Rows that stay unwritten take no memory, and room for the residue saves copying all the others.
        rows = most // 2 if residue is None else most
        ranges, counts, means = np.empty(rows), np.empty(rows), np.empty(rows)
        starts, ends = np.empty(rows, np.int64), np.empty(rows, np.int64)
        self._depth, found = kernel_for(len(values))(
            values, self._samples, self._stack, self._stack_samples, self._depth, ranges, means, starts, ends
        )
        self._samples += len(values)
        counts[:found] = 1
        if residue is not None:
            last = self.finish(residue)
            assert last.starts is not None
            assert last.ends is not None
            tail = slice(found, found + len(last))
            ranges[tail], counts[tail], means[tail] = last.ranges, last.counts, last.means
            starts[tail], ends[tail], found = last.starts, last.ends, tail.stop
        return self._gated(CycleSet(ranges, counts, means, starts, ends).select(slice(found)))

    def finish(self, residue: Residue = "half") -> CycleSet:
        """The residue as half cycles, or as the full cycles that it closes when the signal repeats."""
        if residue not in get_args(Residue):
            raise InputError(unknown_name("residue", residue, get_args(Residue)))
        return self._gated(self._half_cycles() if residue == "half" else self._cycles_between_repeats())

    def _half_cycles(self) -> CycleSet:
        values, samples = self._stack[: self._depth], self._stack_samples[: self._depth]
        ranges, means = np.abs(np.diff(values)), 0.5 * (values[:-1] + values[1:])
        return CycleSet(ranges, np.full(len(ranges), 0.5), means, samples[:-1].copy(), samples[1:].copy())

    def _cycles_between_repeats(self) -> CycleSet:
        # A residue that follows itself closes these cycles and leaves itself again.
        closed = RainflowCounter().feed(np.tile(self._stack[: self._depth], 2))
        samples = np.tile(self._stack_samples[: self._depth], 2)
        return replace(closed, starts=samples[closed.starts], ends=samples[closed.ends])

    def _gated(self, cycles: CycleSet) -> CycleSet:
        return cycles.select(cycles.ranges >= self._gate) if self._gate else cycles


def rainflow(signal: ArrayLike, residue: Residue = "half", gate: float = 0.0) -> CycleSet:
    """Count the rainflow cycles of a signal (ASTM E1049), without sorting them into classes.

    Parameters
    ----------
    signal : array or column
        The samples, in order. A pint quantity of stress is converted to MPa.
    residue : {"half", "repeat"}, default "half"
        "half" is for a record that happens once: its open reversals count as half cycles. "repeat" is for
        one pass of a record that repeats without end.
    gate : float, default 0
        Ranges below this are dropped. In the signal's unit.

    Returns
    -------
    CycleSet
        The ranges, counts and means in the unit of the signal, and the samples at the reversals.

    Examples
    --------
    >>> import femfatigue as ff
    >>> cycles = ff.rainflow([0, 80, 20, 60, 0])
    >>> cycles.ranges.tolist(), cycles.counts.tolist()
    ([40.0, 80.0, 80.0], [1.0, 0.5, 0.5])
    """
    return RainflowCounter(gate).feed(signal, residue)


def rainflow_in_chunks(
    pieces: Iterable[ArrayLike], residue: Residue = "half", gate: float = 0.0
) -> Iterator[CycleSet]:
    """Count a signal that is too long to hold, with the same cycles as `rainflow`.

    Parameters
    ----------
    pieces : iterable of arrays
        The signal, piece after piece. Each is read only when it is needed.
    residue : {"half", "repeat"}, default "half"
        "half" is for a record that happens once: its open reversals count as half cycles. "repeat" is for
        one pass of a record that repeats without end.
    gate : float, default 0
        Ranges below this are dropped. In the signal's unit.

    Yields
    ------
    CycleSet
        The cycles that each piece closes, and then those of the residue.

    Examples
    --------
    >>> import femfatigue as ff
    >>> sum(cycles.total for cycles in ff.rainflow_in_chunks([[0, 80, 20], [60, 0]]))
    2.0
    """
    counter = RainflowCounter(gate)
    for piece in pieces:
        yield counter.feed(piece)
    yield counter.finish(residue)


def reservoir(signal: ArrayLike) -> CycleSet:
    """The cycles of a repeating event by the reservoir method (BS 5400-10), largest first.

    The history is flooded between two occurrences of its highest peak and drained from the lowest trough
    up. Each drained depth is one cycle, which starts at the peak that held the water and ends at the trough.

    Parameters
    ----------
    signal : array or column
        The samples, in order. A pint quantity of stress is converted to MPa.

    Returns
    -------
    CycleSet
        The ranges, counts and means in the unit of the signal, and the samples at the reversals.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.reservoir([0, 80, 20, 60, 0]).ranges.tolist()
    [80.0, 40.0]
    """
    values = _checked(signal)
    samples = _reversals_from_highest_peak(values)
    peaks, troughs = samples[::2], samples[1::2]
    order = np.argsort(np.argsort(values[troughs], kind="stable"))
    left = _dams(values, peaks[:-1], order)
    right = _dams(values, peaks[:0:-1], order[::-1])[::-1]
    dams = np.where(values[left] <= values[right], left, right)
    top, bottom = values[dams], values[troughs]
    cycles = CycleSet(top - bottom, np.ones(len(troughs)), 0.5 * (top + bottom), dams, troughs)
    return cycles.select(np.argsort(-cycles.ranges, kind="stable"))


def _reversals_from_highest_peak(values: Floats) -> Ints:
    """The samples at the peaks and troughs in turn, once round from the highest peak and back to it."""
    if len(values) == 0:
        return np.empty(0, np.int64)
    samples = (np.argmax(values) + np.arange(len(values) + 1)) % len(values)
    samples = samples[np.append(True, np.diff(values[samples]) != 0)]
    slopes = np.sign(np.diff(values[samples]))
    turning: Ints = samples[np.diff(slopes, prepend=0, append=0) != 0] if len(slopes) else samples
    return turning


def _dams(values: Floats, peaks_before: Ints, drain_order: Ints) -> Ints:
    """For each trough, the highest peak between it and the nearest trough before it that drains earlier."""
    dams: list[int] = []
    undrained: list[tuple[int, int]] = []
    for dam, turn in zip(peaks_before.tolist(), drain_order.tolist(), strict=True):
        while undrained and undrained[-1][0] > turn:
            dam = max(dam, undrained.pop()[1], key=values.item)
        undrained.append((turn, dam))
        dams.append(dam)
    return np.array(dams, np.int64)


def check_gate(gate: float) -> None:
    if not 0 <= gate < math.inf:
        raise InputError(f"the gate must be a range of zero or more, not {gate}.")


def _checked(signal: ArrayLike, first_sample: int = 0) -> Floats:
    signal = _in_megapascals(signal)
    if isinstance(signal, np.ndarray) and (np.iscomplexobj(signal) or np.ma.is_masked(signal)):
        raise InputError("a signal must be real numbers without masked samples.")
    try:
        values = np.asarray(signal, dtype=float)
    except (TypeError, ValueError):
        raise InputError("a signal must be a flat list of numbers.") from None
    if values.ndim != 1:
        raise InputError(f"a signal must be a flat list of numbers, not an array of shape {values.shape}.")
    if not np.isfinite(values).all():
        gap = int(np.argmin(np.isfinite(values)))
        raise InputError(
            f"the signal is {values[gap]} at index {first_sample + gap}. Mend or drop that sample."
        )
    return np.ascontiguousarray(values)


def _in_megapascals(values: Any) -> Any:
    """Only a stress is converted. A force or a strain is counted in its own unit."""
    with suppress(InputError):
        return magnitudes("signal", values, "MPa")
    return values


def _grown(array: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty(size, array.dtype)
    larger[: len(array)] = array
    return larger
