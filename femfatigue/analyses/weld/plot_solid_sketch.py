"""The dimensioned plan and section of a solid joint."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from femfatigue.analyses.weld.plot_sketch import WELD, draw_dimension, draw_part, flips, label_site, window
from femfatigue.drawing.charts import COLOURS, INK, STEEL, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.rounding import round_notches
from femfatigue.joints.solid import SolidJoint


def solid_sketch(joint: SolidJoint, sheet: Sheet) -> None:
    above, across = sheet.panels(2, height=4.2, widths=(3, 2))
    _draw_plan(above, joint)
    _draw_section(across, joint)
    for axes in (above, across):
        axes.set_aspect("equal")
        axes.grid(visible=False)


def _draw_plan(axes: Axes, joint: SolidJoint) -> None:
    plan, sweep = joint.plan(), joint.sweep()
    for outline, colour in ((plan.plate, STEEL), (plan.weld, WELD), (plan.attachment, "#b9c2ce")):
        axes.add_patch(Polygon(outline, facecolor=colour, edgecolor=INK, linewidth=1))
    for dimension in plan.dimensions:
        draw_dimension(axes, dimension)
    toe = np.array([joint.section().notches[0].position])
    line = np.concatenate([sweep.place(distance, toe) for distance in sweep.stations(2)])[:, ::2]
    axes.plot(*line.T, color=COLOURS[0], linewidth=2.2, label="modelled toe")
    axes.plot(*line[0], "o", color=COLOURS[0], label="distance 0")
    low, high = plan.plate.min(axis=0), plan.plate.max(axis=0)
    middle, length = (low[1] + high[1]) / 2, 0.12 * high[0]
    for side in (-1, 1):
        tail, head = (side * high[0], middle), (side * (high[0] + length), middle)
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": INK, "linewidth": 1.8})
        axes.annotate("Δσ", head, (-side * 6, 7), textcoords="offset points", ha="center")
    margin = 0.06 * (high[1] - low[1])
    axes.set(xlabel="x (mm)", ylabel="z (mm)", title="From above")
    axes.set(xlim=(-1.2 * high[0], 1.2 * high[0]), ylim=(low[1] - margin, high[1] + 5 * margin))
    legend(axes, loc="upper right", ncols=2, frameon=False)


def _draw_section(axes: Axes, joint: SolidJoint) -> None:
    shaped = round_notches(joint.section())
    for flip in flips(shaped.section):
        draw_part(axes, joint, shaped.section, flip)
    for dimension in joint.dimensions():
        draw_dimension(axes, dimension)
    low, high = window(joint)
    toe = shaped.sites["toe"]
    label_site(axes, toe, 0, 4 * toe.thickness)
    reach = min(high[0], toe.position[0] + 2.5 * max(toe.thickness, toe.position[0] / 2))
    title = "Across a typical weld" if joint.bead_varies else "Across the weld"
    axes.set(xlim=(-reach, reach), ylim=(low[1], high[1]), title=title)
    axes.set(xlabel="From the middle of the attachment (mm)", ylabel="y (mm)")
