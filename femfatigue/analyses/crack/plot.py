"""The probability that a flaw has failed, against time."""

from femfatigue.analyses.crack.analysis import Reliability
from femfatigue.drawing.charts import COLOURS, legend
from femfatigue.drawing.cracks import add_years
from femfatigue.drawing.sheet import Sheet


def probability_chart(
    reliability: Reliability, target: float | None, cycles_per_year: float | None, sheet: Sheet
) -> None:
    axes = sheet.chart("Cycles", "Probability of failure")
    curve = reliability.curve
    axes.loglog(
        [point.cycles for point in curve], [point.probability for point in curve], label="random flaws"
    )
    if target:
        axes.axvline(target, color=COLOURS[2], linestyle="--", label="target life")
    add_years(axes, cycles_per_year)
    legend(axes, loc="upper left")
