"""Charts of a load: its history, and its cycles by range and mean."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LogNorm

from femfatigue.arrays import Floats, Ints
from femfatigue.drawing.charts import COLOURS, literal, log_spaced_rows
from femfatigue.drawing.sheet import LOW, Sheet
from femfatigue.fatigue.classes import exceedance, range_histogram, range_mean_matrix
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.records import Outline

_RANGE = "Nominal stress range (MPa)"
_MOST_STEPS = 2000
_FEW_SAMPLES, _MOST_SAMPLES_DRAWN = 200, 4000


def history_trace(channels: Sequence[Outline], sheet: Sheet) -> None:
    axes = sheet.chart("Sample", "Nominal stress (MPa)", height=LOW)
    for channel, name in zip(channels, ("Membrane", "Bending"), strict=False):
        width = 1.4 if len(channel.samples) < _FEW_SAMPLES else 0.6
        axes.plot(channel.samples, channel.values, linewidth=width, alpha=0.85, label=name)
    axes.margins(x=0)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", integer=True, nbins=8)
    if len(channels) > 1:
        sheet.legend_outside(axes, "upper right", ncols=2)


def exceedance_chart(cycles: CycleSet, sheet: Sheet, *, from_one_cycle: bool) -> None:
    """`from_one_cycle` leaves out a tail that occurs less than once."""
    axes = sheet.chart("Cycles that reach the range", _RANGE)
    ranges, reached = exceedance(cycles)
    least = min(1.0, reached[-1] / 100) if from_one_cycle else reached[0] / 3
    steps: Ints = np.flatnonzero(reached >= least)
    if len(steps) > _MOST_STEPS:
        steps = log_spaced_rows(reached, least, _MOST_STEPS)
    edges = np.append(least, reached[steps])
    axes.stairs(ranges[steps], edges, fill=True, color=COLOURS[0], alpha=0.15)
    axes.stairs(ranges[steps], edges, color=COLOURS[0], linewidth=1.6)
    axes.set(xscale="log", xlim=(least, 2 * reached[-1]), ylim=(0, None))


def histogram_chart(cycles: CycleSet, sheet: Sheet) -> None:
    axes = sheet.chart(_RANGE, "Cycles")
    edges, counts = range_histogram(cycles)
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", log=True, edgecolor="white", linewidth=0.6)
    axes.set(xlim=(0, None), ylim=(counts[counts > 0].min() / 3, None))


def matrix_chart(cycles: CycleSet, sheet: Sheet) -> None:
    axes = sheet.chart(_RANGE, "Mean stress (MPa)")
    matrix = range_mean_matrix(cycles, 32)
    counts = np.ma.masked_equal(matrix.counts.T, 0)
    fewest, most = float(counts.min()), float(counts.max())
    scale = LogNorm(fewest, max(most, 10 * fewest))
    mesh = axes.pcolormesh(matrix.range_edges, matrix.mean_edges, counts, norm=scale, cmap="viridis")
    axes.figure.colorbar(mesh, ax=axes, label="Cycles")


def channel_traces(names: Sequence[str], channels: Floats, sheet: Sheet) -> None:
    axes = sheet.chart("Sample", "Multiple of the solved load (-)", height=3.4)
    for name, values in zip(names, channels, strict=True):
        stretch = len(values) // _MOST_SAMPLES_DRAWN + 1
        starts = np.arange(0, len(values), stretch)
        extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
        axes.plot(starts.repeat(2), extremes.ravel(), linewidth=0.8, alpha=0.85, label=literal(name))
    axes.margins(x=0)
    sheet.legend_outside(axes, "upper right", ncols=4)
