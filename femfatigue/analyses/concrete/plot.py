"""Staged damage of concrete."""

from collections.abc import Mapping

import numpy as np

from femfatigue.analyses.concrete.analysis import ConcreteResult
from femfatigue.drawing.charts import COLOURS, INK, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fatigue.staged import DamageCurve

_MOST_NUMBERED = 12


def damage_path(result: ConcreteResult, sheet: Sheet) -> None:
    """The damage curve of each level, and the nonlinear rule's path across them."""
    axes = sheet.chart("Cycle ratio n / N", "Damage D")
    curves = {level.level: DamageCurve(level.a, level.b, level.c) for level in result.levels}
    ratios, levels = np.linspace(0, 1, 101), list(curves)
    shown = np.unique(np.linspace(0, len(levels) - 1, min(len(levels), 6)).round().astype(int))
    for colour, index in zip(COLOURS, shown[::-1], strict=False):
        axes.plot(ratios, curves[levels[index]].damage(ratios), color=colour, label=f"S = {levels[index]:g}")
    axes.plot([0, 1], [0, 1], color="#888888", linestyle=":", linewidth=1, label="Miner")
    stages = result.rules["nonlinear"].stages
    pieces = [np.linspace(stage.start_ratio, stage.end_ratio, 41) for stage in stages]
    damages = [curves[stage.level].damage(piece) for stage, piece in zip(stages, pieces, strict=True)]
    axes.plot(np.concatenate(pieces), np.concatenate(damages), color=INK, linewidth=1, linestyle="--")
    broken = [
        np.append(np.array(each), np.full((len(each), 1), np.nan), axis=1) for each in (pieces, damages)
    ]
    axes.plot(broken[0].ravel(), broken[1].ravel(), color=INK, linewidth=3, alpha=0.75, label="the path")
    if len(stages) <= _MOST_NUMBERED:
        for place, stage in enumerate(stages[:-1], start=1):
            axes.annotate(
                str(place),
                (stage.end_ratio, stage.damage),
                ha="center",
                va="center",
                fontsize=8,
                bbox={"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK},
            )
    axes.set(xlim=(0, 1), ylim=(0, 1))
    legend(axes, loc="lower right")


def damage_by_stage(result: ConcreteResult, names: Mapping[str, str], sheet: Sheet) -> None:
    """Each rule's damage at the end of each stage, up to its failure."""
    axes = sheet.chart("Stages completed", "Damage D")
    for (key, rule), marker in zip(result.rules.items(), "os^", strict=True):
        damages = [0, *(stage.damage for stage in rule.stages[: None if rule.failed_stage else -1])]
        axes.plot(damages, marker=marker if len(damages) < 40 else "", label=names[key], clip_on=False)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.set(xlim=(0, None), ylim=(0, 1))
    legend(axes, loc="upper left")
