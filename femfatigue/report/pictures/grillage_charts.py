"""Charts of a grillage's path to collapse, its stress histories, and a deck's weights and sections."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from femfatigue.arrays import Floats
from femfatigue.grillage.sections import Section
from femfatigue.report.pictures.charts import INK, STEEL, literal, new_chart

if TYPE_CHECKING:
    from femfatigue.cases.deck.analysis import SizedDeck
    from femfatigue.cases.grillage.analysis import PathPoint

_MOST_IN_A_LEGEND = 10


def path_chart(path: Sequence["PathPoint"], levels: dict[str, float | None]) -> Figure:
    """`levels` are load factors to mark, by label."""
    figure, axes = new_chart("Deflection of the point that moves most at collapse (mm)", "Load factor")
    deflection, factor = [step.deflection for step in path], [step.load_factor for step in path]
    beyond = deflection[-1] + 0.2 * (deflection[-1] - deflection[0])
    axes.plot(
        [*deflection, beyond],
        [*factor, factor[-1]],
        "o-",
        markevery=slice(1, -1),
        label="Path, with a dot at each new hinge",
    )
    for index, (label, level) in enumerate(levels.items(), start=1):
        if level is not None:
            axes.axhline(level, color=f"C{index}", linestyle="--", linewidth=1, label=label)
    axes.set_ylim(0, 1.08 * factor[-1])
    axes.legend(loc="lower right")
    return figure


def history_chart(names: Sequence[str], histories: Sequence[tuple[Floats, Floats]]) -> Figure:
    figure, axes = new_chart(
        "Distance along the path (mm)", "Nominal stress from the vehicle (MPa)", half=True
    )
    lines = [axes.plot(*history)[0] for history in histories]
    if len(lines) <= _MOST_IN_A_LEGEND:
        axes.legend(lines, map(literal, names))
    return figure


def weight_chart(layouts: Sequence["SizedDeck"], lightest: "SizedDeck") -> Figure:
    figure, axes = new_chart("Number of stiffeners", "Weight of plating and beams (kN)")
    for count in sorted({layout.girders.count for layout in layouts}):
        row = [layout for layout in layouts if layout.girders.count == count]
        label = f"{count} girder{'s' * (count > 1)}"
        axes.plot(
            [each.stiffeners.count for each in row], [each.weight / 1000 for each in row], "o-", label=label
        )
    axes.plot(
        lightest.stiffeners.count, lightest.weight / 1000, "o", ms=14, mfc="none", color=INK, label="Lightest"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(ncols=2)
    return figure


def section_chart(section: Section) -> Figure:
    figure, axes = new_chart("Across (mm)", "Height (mm)", half=True)
    level = 0.0
    for width, height in section.layers:
        axes.add_patch(Rectangle((-width / 2, level), width, height, facecolor=STEEL, edgecolor=INK))
        level += height
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    return figure
