"""Charts of a deck's weights and sections."""

from collections.abc import Sequence

from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from femfatigue.analyses.deck.analysis import SizedDeck
from femfatigue.drawing.charts import INK, STEEL, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.grillage.sections import CrossSection


def weight_chart(layouts: Sequence[SizedDeck], lightest: SizedDeck, sheet: Sheet) -> None:
    axes = sheet.chart("Number of stiffeners", "Weight of plating and beams (kN)")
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
    legend(axes, ncols=2)


def section_chart(section: CrossSection, sheet: Sheet) -> None:
    axes = sheet.chart("Across (mm)", "Height (mm)")
    level = 0.0
    for width, height in section.layers:
        axes.add_patch(Rectangle((-width / 2, level), width, height, facecolor=STEEL, edgecolor=INK))
        level += height
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
