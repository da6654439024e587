"""The failure assessment diagram."""

import math

import numpy as np

from femfatigue.assessment.cracks.diagram import FlawOnDiagram
from femfatigue.drawing.charts import COLOURS, INK
from femfatigue.drawing.sheet import Sheet


def diagram_chart(fad: FlawOnDiagram, sheet: Sheet) -> None:
    axes = sheet.chart("Load ratio Lr = σref / fy", "Fracture ratio Kr")
    below = np.linspace(0, 1 - 1e-9, 120)
    lr = np.concatenate([below, np.linspace(1, fad.lr_max - 1e-9, 60)[: 60 * (fad.lr_max > 1)], [fad.lr_max]])
    limit = fad.diagram.line(lr)
    axes.fill_between(lr, limit, color=COLOURS[2], alpha=0.12, linewidth=0, label="acceptable")
    axes.plot(lr, limit, color=INK, linewidth=1.8, label="Option 1 line")
    first, last = fad.initial, fad.final
    if fad.path.cycles[-1]:
        axes.plot(fad.path.lr, fad.path.kr, color=COLOURS[0], linewidth=2, label="path as the crack grows")
        axes.plot(last.lr, last.kr, "s", color=COLOURS[0], label="end of the growth")
    axes.plot(first.lr, first.kr, "o", color=COLOURS[1], markersize=8, label="the flaw as it is", zorder=3)
    # A crack that cuts its section ends at infinity.
    shown = [first, *[last] * (math.hypot(last.lr, last.kr) < 4)]
    axes.set_xlim(0, 1.08 * max(fad.lr_max, 1.15, *(point.lr for point in shown)))
    axes.set_ylim(0, 1.1 * max(1.0, *(point.kr for point in shown)))
    sheet.legend_outside(axes, "right upper")
