"""Where the damage comes from."""

from collections.abc import Sequence

import numpy as np

from femfatigue.drawing.charts import COLOURS, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fatigue.damage import RangeClass


def damage_shares(classes: Sequence[RangeClass], sheet: Sheet) -> None:
    """Each class's share of the cycles beside its share of the damage."""
    axes = sheet.chart("Stress range (MPa)", "Share of the total (%)")
    if classes[0].lower == classes[0].upper:
        middles, width = np.arange(len(classes), dtype=float), 1.0
        labels = [f"{row.lower:.4g}" for row in classes]
        axes.set_xticks(middles, labels, rotation=45 if len(classes) > 15 else 0)
        axes.grid(axis="x", visible=False)
    else:
        width = classes[0].upper
        middles = np.array([row.lower for row in classes]) + width / 2
    series = {"cycles": [row.cycles for row in classes], "damage": [row.damage for row in classes]}
    for side, colour, (label, amounts) in zip((-1, 1), COLOURS, series.items(), strict=False):
        shares = 100 * np.array(amounts) / sum(amounts)
        axes.bar(middles + side * 0.2 * width, shares, 0.4 * width, color=colour, label=label)
    legend(axes)
