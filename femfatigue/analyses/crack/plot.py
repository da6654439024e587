"""The probability that a flaw has failed, against time."""

from matplotlib.figure import Figure

from femfatigue.analyses.crack.analysis import Reliability
from femfatigue.plot.charts import COLOURS, new_chart
from femfatigue.plot.cracks import add_years


def probability_chart(
    reliability: Reliability, target: float | None, cycles_per_year: float | None
) -> Figure:
    figure, axes = new_chart("Cycles", "Probability of failure")
    curve = reliability.curve
    axes.loglog(
        [point.cycles for point in curve], [point.probability for point in curve], label="random flaws"
    )
    if target:
        axes.axvline(target, color=COLOURS[2], linestyle="--", label="target life")
    add_years(axes, cycles_per_year)
    axes.legend(loc="upper left")
    return figure
