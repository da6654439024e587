"""The table of allowable ranges, drawn."""

from dataclasses import replace

from femfatigue.analyses.bridge.allowable import CATEGORIES, SHEAR, TableEntry
from femfatigue.drawing.charts import COLOURS, STEEL, legend
from femfatigue.drawing.sheet import LOW, Sheet


def allowable_ranges(entry: TableEntry, stress_range: float, sheet: Sheet) -> None:
    """What each category for the same kind of stress allows, against the design range."""
    axes = sheet.chart("Category, and its allowable range", "Stress range (MPa)", height=LOW)
    names = [name for name in CATEGORIES if name != SHEAR or entry.category == SHEAR]
    ranges = [replace(entry, category=name).allowable_range for name in names]
    colours = [COLOURS[5] if name == entry.category else STEEL for name in names]
    labels = [f"{name}\n{allowed:.1f}" for name, allowed in zip(names, ranges, strict=True)]
    axes.bar(labels, ranges, 0.6, color=colours)
    axes.axhline(stress_range, color=COLOURS[1], linewidth=2, label=f"design range, {stress_range:.4g} MPa")
    axes.grid(axis="x", visible=False)
    axes.margins(y=0.2)
    legend(axes, loc="upper right")
