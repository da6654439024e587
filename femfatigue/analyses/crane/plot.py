"""A crane's work cycles, and what they do to a detail."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.duty import Event, Passage, WorkCycle
from femfatigue.analyses.crane.lines import StressLines
from femfatigue.drawing.charts import COLOURS, INK, legend, literal
from femfatigue.drawing.sheet import LOW, Sheet

SHOWN_LOAD = 1e5
"""Influence lines are shown under this many N."""

_POSITION = "Outboard of the waterside rail (m)"
_MOST_NAMED = 16


def travel_chart(case: CraneCase, cycles: Sequence[WorkCycle], sheet: Sheet) -> None:
    """The beam with its supports and numbered details, above the travel of each cycle."""
    axes = sheet.chart(_POSITION, "Cycle")
    for kind, colour in (("single", COLOURS[0]), ("double", COLOURS[1])):
        rows = [
            (-row, c.outboard / 1000, -c.inboard / 1000) for row, c in enumerate(cycles) if c.kind == kind
        ]
        if rows:
            axes.hlines(*np.transpose(rows), color=colour, linewidth=5, label=f"{kind} cycles")
    step = -(-len(cycles) // _MOST_NAMED)
    axes.set_yticks(-np.arange(len(cycles))[::step], [literal(cycle.name[:20]) for cycle in cycles[::step]])
    axes.grid(axis="y", visible=False)
    for rail, label in ((0, "rails"), (-case.crane.rail_gauge / 1000, None)):
        axes.axvline(rail, color="#888888", linestyle="--", linewidth=1, label=label)
    if case.beam:
        _draw_beam(axes, case, max(len(cycles), 4) / 6)
    sheet.legend_outside(axes, "upper center", ncols=6, frameon=False)


def _draw_beam(axes: Axes, case: CraneCase, unit: float) -> None:
    assert case.beam
    supports, hinges = np.array(case.beam.supports) / 1000, np.array(case.beam.hinges) / 1000
    ends = [-case.crane.inboard_reach / 1000, case.crane.outreach / 1000, *supports]
    height = 1.2 * unit
    axes.plot([min(ends), max(ends)], [height, height], color=INK, linewidth=3)
    axes.plot(
        supports, np.full(len(supports), height), marker=6, markersize=12, ls="", color=INK, label="supports"
    )
    if len(hinges):
        axes.plot(
            hinges, np.full(len(hinges), height), "o", color=INK, markerfacecolor="white", label="hinges"
        )
    places: dict[float, list[str]] = {}
    for number, detail in enumerate(case.details, start=1):
        if detail.position is not None:
            places.setdefault(detail.position / 1000, []).append(str(number))
    for position, numbers in places.items():
        axes.annotate(
            ", ".join(numbers),
            (position, height),
            (position, height + 0.8 * unit),
            ha="center",
            color=COLOURS[2],
            arrowprops={"arrowstyle": "-", "color": COLOURS[2]},
        )
    axes.set_ylim(top=height + 1.4 * unit)


def influence_chart(lines: StressLines, sheet: Sheet) -> None:
    axes = sheet.chart(_POSITION, f"Stress under {SHOWN_LOAD / 1000:g} kN (MPa)", height=LOW)
    for way, line in lines.given().items():
        axes.plot(lines.positions / 1000, line * SHOWN_LOAD, label=way)
    axes.axhline(0, color=INK, linewidth=0.8)
    legend(axes)


def history_chart(passage: Passage, event: Event, sheet: Sheet) -> None:
    """Once round an event. Each state has a stretch of the axis, whatever time it takes."""
    axes = sheet.chart("State", "Stress (MPa)", height=LOW)
    times, stresses, ticks = list[float](), list[float](), []
    for start, leg in zip((0.0, 6.0), passage.legs(event), strict=True):
        run = np.abs(leg.positions - leg.positions[0])
        shares = run / run[-1] if run[-1] else np.linspace(0, 1, len(run))
        times += [start, start + 0.8, start + 1, start + 1.8, *(start + 2 + 3.8 * shares)]
        stresses += [leg.alone, leg.alone, leg.hoisting, leg.hoisting, *leg.travelling]
        ticks += [start + 0.4, start + 1.4, start + 3.9]
        axes.axvspan(start + 2, start + 5.8, color="#888888", alpha=0.08, linewidth=0)
    axes.plot([*times, 12], [*stresses, stresses[0]])
    axes.set_xticks(ticks, ["alone", "\nhoist", "travel in", "alone", "\nhoist", "travel out"])
    axes.grid(axis="x", visible=False)
