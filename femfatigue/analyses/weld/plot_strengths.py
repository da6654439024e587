"""Each method's nominal strength beside the class that is claimed."""

import math

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.drawing.charts import INK, MARKERS, literal
from femfatigue.drawing.sheet import Sheet

_WIDEST = 2.5  # times the claimed strength


def strength_chart(result: WeldResult, sheet: Sheet) -> None:
    found = result.verify
    assert found is not None
    axes = sheet.chart("Nominal stress range at 2e6 cycles (MPa)", "Method")
    methods = list(found.methods)
    limit = max(_WIDEST * found.claimed_strength, *(each.nominal_strength for each in found.methods.values()))
    for index, (site, by_method) in enumerate(result.sites.items()):
        shown = [
            (each.nominal_strength, methods.index(method))
            for method, each in by_method.items()
            if not each.advisory and (each.nominal_strength or math.inf) <= limit
        ]
        if shown:
            marker = MARKERS[index % len(MARKERS)]
            axes.plot(*zip(*shown, strict=True), marker, markersize=8, label=literal(site.replace("_", " ")))
    label = f"{found.curve}: {found.claimed_strength:.3g} MPa"
    axes.axvline(found.claimed_strength, color=INK, linewidth=1.5, label=literal(label))
    if (root := found.claims["root"]).on_throat:
        in_plate = root.strength / root.factor
        label = f"{root.curve} on the throat: {in_plate:.3g} MPa"
        axes.axvline(in_plate, color=INK, linewidth=1.5, linestyle="--", label=literal(label))
    axes.set_yticks(range(len(methods)), [literal(name.replace("_", " ")) for name in methods])
    axes.set(xlim=(0, 1.08 * axes.get_xlim()[1]), ylim=(len(methods) - 0.5, -0.5))
    sheet.legend_outside(axes, "right upper")
