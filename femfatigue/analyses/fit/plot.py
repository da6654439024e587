"""Fatigue tests with the line fitted to them."""

import numpy as np

from femfatigue.analyses.fit.fitting import FitResult
from femfatigue.drawing.charts import COLOURS, INK, MARKERS, legend, literal
from femfatigue.drawing.sheet import Sheet
from femfatigue.drawing.sn import set_range_limits, sn_axes
from femfatigue.fatigue.curves import REFERENCE_CYCLES, SNCurve
from femfatigue.fatigue.fitting import SNFit

_MOST_IN_LEGEND = 10


def fit_diagram(result: SNFit, class_curve: SNCurve | None, sheet: Sheet) -> None:
    axes = sn_axes(sheet)
    tests, stopped, line = result.tests, result.tests.stopped, result.regression
    lowest = min(tests.ranges.min(), result.characteristic_strength) / 1.4
    highest = max(tests.ranges.max(), result.mean_strength) * 1.4
    left, right = min(tests.cycles.min(), REFERENCE_CYCLES) / 3, max(tests.cycles.max(), REFERENCE_CYCLES) * 3
    ranges = np.geomspace(lowest, highest, 200)
    mean, margin = line.mean(np.log10(ranges)), line.half_width(line.leverage(np.log10(ranges)))
    band = 10 ** np.clip([mean - margin, mean + margin], -30, 30)
    axes.fill_betweenx(
        ranges, *band, color=COLOURS[0], alpha=0.15, linewidth=0, label="95 % confidence in the mean"
    )
    axes.plot(10**mean, ranges, color=COLOURS[0], label=f"mean, m = {result.slope:.3g}")
    design = 10**mean * 10 ** (-result.tolerance_factor * result.deviation)
    axes.plot(
        design, ranges, color=COLOURS[1], label=f"characteristic, {result.characteristic_strength:.4g} MPa"
    )
    if class_curve:
        cycles = np.geomspace(left, right, 400)
        label = literal(class_curve.name)
        axes.plot(cycles, class_curve.strength(cycles), "--", color=COLOURS[2], label=label)
    axes.axvline(REFERENCE_CYCLES, color=INK, linewidth=0.6, linestyle=":")
    axes.plot(tests.cycles[~stopped], tests.ranges[~stopped], "o", color=INK, markersize=5, label="failure")
    if stopped.any():
        axes.plot(
            tests.cycles[stopped],
            tests.ranges[stopped],
            ">",
            color=INK,
            markerfacecolor="white",
            label="run-out",
        )
    axes.set_xlim(left, right)
    set_range_limits(axes, lowest, highest)
    legend(axes, loc="upper right")


def series_diagram(result: FitResult, sheet: Sheet) -> None:
    axes = sn_axes(sheet)
    tests, names = result.specimens, np.array(result.specimens.series)
    for place, fit in enumerate(result.series):
        own, colour = names == fit.name, COLOURS[place % len(COLOURS)]
        marker = MARKERS[place % len(MARKERS)]
        ranges = np.array([tests.ranges[own].min() / 1.1, tests.ranges[own].max() * 1.1])
        axes.plot(10 ** fit.regression.mean(np.log10(ranges)), ranges, color=colour)
        label = literal(f"{fit.name:.30}, m = {fit.slope:.3g}") if place < _MOST_IN_LEGEND else None
        for picked, face, text in ((~result.stopped, colour, label), (result.stopped, "white", None)):
            points = tests.cycles[own & picked], tests.ranges[own & picked]
            axes.plot(*points, marker, color=colour, markerfacecolor=face, markersize=5, label=text)
    axes.set_xlim(tests.cycles.min() / 3, tests.cycles.max() * 3)
    set_range_limits(axes, tests.ranges.min() / 1.4, tests.ranges.max() * 1.4)
    legend(axes, loc="upper right")


def residual_plot(result: SNFit, sheet: Sheet) -> None:
    axes = sheet.chart("Stress range (MPa)", "log10 (life / mean life)")
    tests = result.tests
    ranges, cycles = tests.ranges[~tests.stopped], tests.cycles[~tests.stopped]
    axes.axhspan(
        -2 * result.deviation, 2 * result.deviation, color=COLOURS[0], alpha=0.1, label="± 2 deviations"
    )
    axes.axhline(0, color=COLOURS[0])
    axes.plot(
        ranges, np.log10(cycles) - result.regression.mean(np.log10(ranges)), "o", color=INK, markersize=5
    )
    legend(axes)
