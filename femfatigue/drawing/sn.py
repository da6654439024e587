"""The S-N diagram, with loads on their curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from femfatigue.arrays import Floats
from femfatigue.assessment.life import Life
from femfatigue.drawing.charts import COLOURS, GRID, MARKERS, legend, literal, log_spaced_rows
from femfatigue.drawing.sheet import Sheet
from femfatigue.fatigue.classes import exceedance
from femfatigue.fatigue.curves import LOW_CYCLE_LIFE, SNCurve
from femfatigue.fatigue.cycles import CycleSet

_MOST_STEPS = 600
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class LoadOnCurve:
    """A curve and, if there is one, the load that meets it: `ranges` (MPa) with their `counts`.

    A spectrum is drawn as the cycles that reach each range. A constant range is a point, at its `counts` or,
    without those, at its life.
    """

    label: str
    curve: SNCurve
    ranges: Floats | None = None
    counts: Floats | None = None
    variable: bool = False
    is_faint: bool = False

    @classmethod
    def of(cls, label: str, assessment: Life) -> "LoadOnCurve":
        """The load as it is checked: repeated to the target life, where that is the longer."""
        has_counts = assessment.variable or assessment.damage is not None
        counts, total = assessment.cycles.counts if has_counts else None, assessment.cycles.total
        if assessment.target and total and (counts is None or assessment.target > total):
            label, counts = (
                f"{label}, at the target life",
                assessment.cycles.counts * assessment.target / total,
            )
        curve = assessment.basis.design_curve
        if assessment.basis.adjustments:
            curve = replace(curve, name=f"{curve.name} × {assessment.basis.factor:.3g}")
        return cls(label, curve, assessment.design_ranges(), counts, assessment.variable)


def sn_axes(sheet: Sheet) -> Axes:
    axes = sheet.chart("Cycles", "Stress range (MPa)")
    axes.set(xscale="log", yscale="log")
    axes.grid(which="minor", color=GRID, linewidth=0.4, alpha=0.6)
    return axes


def set_range_limits(axes: Axes, lowest: float, highest: float) -> None:
    """Limit the stress axis, and number it in plain figures."""
    axes.set_ylim(lowest, highest)
    span = highest / lowest
    steps = (1, 1.5, 2, 3, 4, 5, 6, 8) if span < 15 else (1, 2, 5) if span < 2000 else (1,)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def sn_diagram(entries: Sequence[LoadOnCurve], sheet: Sheet) -> None:
    """Each curve once, with its loads. A load has its curve's colour unless the curve is shared."""
    axes = sn_axes(sheet)
    sheet.keep_margins(left=5.6, right=1.4)
    # A caller's axes may hold other curves, which keep their colours and stay in view.
    taken = len(axes.get_legend_handles_labels()[1])
    earlier_cycles, earlier_ranges = (axes.get_xlim(), axes.get_ylim()) if taken else ((), ())
    loads = [_load_points(entry) for entry in entries]
    drawn_cycles = np.concatenate([[LOW_CYCLE_LIFE / 2, 2e8], *(x[np.isfinite(x)] for x, _ in loads)])
    left, right = max(drawn_cycles.min() / 2, 0.4), min(drawn_cycles.max() * 3, 1e14)
    left, right = min([left, *earlier_cycles]), max([right, *earlier_cycles])
    cycles = np.geomspace(max(left, LOW_CYCLE_LIFE), right, 800)
    curves: list[tuple[SNCurve, bool]] = []
    for index, (entry, (x, y)) in enumerate(zip(entries, loads, strict=True), start=taken):
        colour = COLOURS[index % len(COLOURS)]
        if (entry.curve, entry.variable) not in curves:
            curves.append((entry.curve, entry.variable))
            name = entry.curve.name if len(y) else entry.label
            strengths = entry.curve.strength(cycles, variable=entry.variable)
            width = 2 if len(y) and not entry.is_faint else 1.2
            axes.plot(
                cycles, strengths, color=colour, linewidth=width, alpha=_opacity(entry), label=literal(name)
            )
        if len(y):
            _draw_load(axes, entry, np.clip(x, left, right), y, colour, MARKERS[index % len(MARKERS)])
    axes.axvspan(left, LOW_CYCLE_LIFE, color="#888888", alpha=0.08, linewidth=0)
    axes.set_xlim(left, right)
    axes.xaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    axes.xaxis.set_minor_formatter(NullFormatter())
    ends = np.concatenate([curve.strength(cycles[[0, -1]], variable=form) for curve, form in curves])
    peaks = np.array([*ends, *(y.max() for _, y in loads if len(y))])
    lowest = max(min([ends.min(), *(y.min() for _, y in loads if len(y))]), peaks.min() / 4)
    set_range_limits(axes, min([lowest / 1.3, *earlier_ranges]), max([peaks.max() * 1.3, *earlier_ranges]))
    legend(axes, loc="upper right", ncols=1 + len(axes.get_legend_handles_labels()[1]) // 8)


def _power_of_ten(value: float, _: object) -> str:
    """As plain text, because matplotlib's formulas take longer to start than the chart takes to draw."""
    exponent = round(np.log10(value))
    is_power = np.isclose(value / 10.0**exponent, 1)
    return "10" + str(exponent).translate(_RAISED) if is_power else f"{value:g}"


def _load_points(entry: LoadOnCurve) -> tuple[Floats, Floats]:
    """Cycles that reach each range, and those ranges, from the largest down."""
    if entry.ranges is None:
        return np.empty(0), np.empty(0)
    if entry.counts is None:
        ranges = entry.ranges[entry.ranges > 0]
        return entry.curve.life(ranges, variable=entry.variable), ranges
    ranges, reached = exceedance(CycleSet(entry.ranges, entry.counts).select(entry.ranges > 0))
    if len(ranges) > _MOST_STEPS:
        rows = log_spaced_rows(reached, max(reached[0], min(0.5, reached[-1] / 1e3)), _MOST_STEPS)
        return reached[rows], ranges[rows]
    return reached, ranges


def _opacity(entry: LoadOnCurve) -> float:
    return 0.45 if entry.is_faint else 1.0


def _draw_load(axes: Axes, entry: LoadOnCurve, x: Floats, y: Floats, colour: str, marker: str) -> None:
    label, alpha = literal(entry.label), _opacity(entry)
    if entry.variable:
        steps = np.concatenate([[1e-3], x, x[-1:]]), np.concatenate([y[:1], y, [1e-6]])
        axes.step(*steps, where="pre", color=colour, alpha=alpha, linewidth=1.3, linestyle="--", label=label)
    else:
        axes.hlines(y, 1e-3, x, color=colour, alpha=alpha, linewidth=0.8, linestyle=":")
        axes.plot(
            x,
            y,
            marker,
            color=colour,
            alpha=alpha,
            markeredgecolor="white",
            markersize=8,
            label=label,
            clip_on=False,
        )
