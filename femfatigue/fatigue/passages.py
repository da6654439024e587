"""The cycles of vehicles that cross a structure."""

from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.counting import rainflow
from femfatigue.fatigue.cycles import CycleSet


def traffic_cycles(histories: Sequence[Floats], passes: Sequence[float]) -> CycleSet:
    """The rainflow cycles of vehicles that cross one at a time, each `passes` times, in the worst order.

    Every pass starts and ends unloaded. Its highest peak may close a cycle with another vehicle's trough, so
    the highest peaks of all the traffic are paired with its lowest troughs.
    """
    inner, extremes = [], []
    for history, count in zip(histories, passes, strict=True):
        closed = np.concatenate([[0.0], history, [0.0]])
        cycles = rainflow(closed, residue="repeat", gate=1e-9 * float(np.ptp(closed)))
        inner.append(cycles.select(np.argsort(cycles.ranges)[:-1]).repeated(count))
        extremes.append((closed.max(), closed.min()))
    peaks, troughs = np.array(extremes).T
    falling, rising = np.argsort(-peaks), np.argsort(troughs)
    peak_totals, trough_totals = (np.cumsum(np.array(passes)[order]) for order in (falling, rising))
    totals = np.union1d(peak_totals[:-1], trough_totals)
    counts = np.diff(totals, prepend=0)
    high = peaks[falling][np.searchsorted(peak_totals[:-1], totals - counts / 2)]
    low = troughs[rising][np.searchsorted(trough_totals[:-1], totals - counts / 2)]
    return CycleSet.joined([*inner, CycleSet(high - low, counts, (high + low) / 2)])
