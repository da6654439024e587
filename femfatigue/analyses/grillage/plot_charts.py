"""Charts of a grillage's path to collapse, and of its stress histories."""

from collections.abc import Sequence

from femfatigue.analyses.grillage.analysis import PathPoint
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, legend, literal
from femfatigue.drawing.sheet import Sheet

_MOST_IN_A_LEGEND = 10


def path_chart(path: Sequence[PathPoint], levels: dict[str, float | None], sheet: Sheet) -> None:
    """`levels` are load factors to mark, by label."""
    axes = sheet.chart("Deflection of the point that moves most at collapse (mm)", "Load factor")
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
            axes.axhline(level, color=COLOURS[index], linestyle="--", linewidth=1, label=label)
    axes.set_ylim(0, 1.08 * factor[-1])
    legend(axes, loc="lower right")


def history_chart(names: Sequence[str], histories: Sequence[tuple[Floats, Floats]], sheet: Sheet) -> None:
    axes = sheet.chart("Distance along the path (mm)", "Nominal stress from the vehicle (MPa)")
    lines = [axes.plot(*history)[0] for history in histories]
    if len(lines) <= _MOST_IN_A_LEGEND:
        legend(axes, lines, map(literal, names))
