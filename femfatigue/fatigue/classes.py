"""Cycles gathered into classes: for pictures, and to stand in for more cycles than fit in memory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet, require_cycles

# The leading bits of a float sort it into classes of even relative width: 2^10 to each doubling.
_MANTISSA_BITS = 10
_DOUBLINGS = 16
_RANGE_CLASSES = _DOUBLINGS << _MANTISSA_BITS


@dataclass(frozen=True, eq=False)
class RangeMeanMatrix:
    """`counts[i, j]` cycles have a range in class i and a mean in class j."""

    range_edges: Floats
    mean_edges: Floats
    counts: Floats


def range_histogram(cycles: CycleSet, classes: int = 20) -> tuple[Floats, Floats]:
    """Sort cycles into even classes of range, from 0 to the largest.

    Parameters
    ----------
    cycles : CycleSet
        The cycles, from `rainflow` or `CycleSet.from_ranges`. Ranges in MPa.
    classes : int, default 20
        The number of classes.

    Returns
    -------
    edges : array
        The limits of the classes, in MPa.
    counts : array
        The number of cycles in each.

    Examples
    --------
    >>> import femfatigue as ff
    >>> edges, counts = ff.range_histogram(ff.CycleSet.from_ranges([30, 80], counts=[5, 2]), classes=2)
    >>> edges.tolist(), counts.tolist()
    ([0.0, 40.0, 80.0], [5.0, 2.0])
    """
    edges = np.linspace(0, require_cycles(cycles).largest_range or 1.0, classes + 1)
    return edges, np.histogram(cycles.ranges, edges, weights=cycles.counts)[0]


def range_mean_matrix(cycles: CycleSet, classes: int = 20) -> RangeMeanMatrix:
    """Sort cycles into even classes of range and of mean: a rainflow matrix.

    Parameters
    ----------
    cycles : CycleSet
        The cycles, from `rainflow` or `CycleSet.from_ranges`. Ranges in MPa.
    classes : int, default 20
        The number of classes along each side.

    Returns
    -------
    RangeMeanMatrix
        `counts[i, j]` cycles have a range in class i and a mean in class j. `range_edges` and `mean_edges`
        are in MPa.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.range_mean_matrix(ff.rainflow([0, 80, 20, 60, 0]), classes=4).counts.shape
    (4, 4)
    """
    cycles = require_cycles(cycles)
    if cycles.means is None:
        raise InputError("these cycles have no mean stresses, so there is no range-mean matrix.")
    largest = cycles.largest_range or 1.0
    low, high = (cycles.means.min(), cycles.means.max()) if len(cycles) else (0.0, 0.0)
    margin = max(0.0, largest / 4 - (high - low)) / 2
    range_edges = np.linspace(0, largest, classes + 1)
    mean_edges = np.linspace(low - margin, high + margin, classes + 1)
    counts = np.histogram2d(cycles.ranges, cycles.means, (range_edges, mean_edges), weights=cycles.counts)[0]
    return RangeMeanMatrix(range_edges, mean_edges, counts)


def exceedance(cycles: CycleSet) -> tuple[Floats, Floats]:
    """The ranges from the largest down, and how many cycles reach each."""
    occurring = cycles.select(cycles.counts > 0)
    order = np.argsort(-occurring.ranges, kind="stable")
    return occurring.ranges[order], np.cumsum(occurring.counts[order])


def condense(chunks: Iterable[CycleSet], lowest: float, highest: float, mean_classes: int = 64) -> CycleSet:
    """Counted cycles of a signal between `lowest` and `highest`, merged in narrow classes.

    A class spans 0.1 % of its range and an even share of the signal's span in mean. It keeps its number of
    cycles, its Σ n·S³ and its average mean. Ranges under 2^-16 of the span share the lowest classes.
    """
    span = highest - lowest or 1.0
    totals = np.zeros((3, _RANGE_CLASSES * mean_classes))
    floor = np.float64(2.0**-_DOUBLINGS).view(np.int64) >> (52 - _MANTISSA_BITS)
    for chunk in chunks:
        assert chunk.means is not None
        sizes, levels = chunk.ranges / span, (chunk.means - lowest) / span
        rows = np.clip((sizes.view(np.int64) >> (52 - _MANTISSA_BITS)) - floor, 0, _RANGE_CLASSES - 1)
        places = rows * mean_classes + np.clip((levels * mean_classes).astype(np.int64), 0, mean_classes - 1)
        for total, weights in zip(totals, (np.ones(1), sizes * sizes * sizes, levels), strict=True):
            np.add.at(total, places, chunk.counts * weights)
    counts, cubes, levels = totals[:, totals[0] > 0]
    return CycleSet(span * np.cbrt(cubes / counts), counts, lowest + span * levels / counts)
