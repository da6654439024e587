"""Charts of a deck's weights and sections."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from femfatigue.analyses.deck.analysis import SizedDeck
from femfatigue.grillage.sections import CrossSection
from femfatigue.plot.charts import INK, STEEL, new_chart


def weight_chart(layouts: Sequence[SizedDeck], lightest: SizedDeck) -> Figure:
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


def section_chart(section: CrossSection) -> Figure:
    figure, axes = new_chart("Across (mm)", "Height (mm)", half=True)
    level = 0.0
    for width, height in section.layers:
        axes.add_patch(Rectangle((-width / 2, level), width, height, facecolor=STEEL, edgecolor=INK))
        level += height
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    return figure
