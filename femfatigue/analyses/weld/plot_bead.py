"""A measured weld profile, with the outline that was fitted to it."""

import numpy as np

from femfatigue.drawing.charts import COLOURS, INK, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.joints.bead import Bead


def bead_fit(bead: Bead, sheet: Sheet) -> None:
    """The whole profile, with its valleys numbered, and a close-up of each toe."""
    outline = bead.outline()
    whole, *close_ups = sheet.panels(3, height=3.7, widths=(1.5, 1, 1))
    for axes in (whole, *close_ups):
        axes.plot(bead.profile.real, bead.profile.imag, ".", color=COLOURS[5], markersize=4, label="measured")
        axes.plot(outline.real, outline.imag, color=INK, linewidth=1.1, label="fitted")
        axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    whole.set_aspect("equal", adjustable="datalim")
    if bead.valleys:
        places = np.array([(valley.x, valley.y) for valley in bead.valleys.values()])
        whole.plot(*places.T, "o", color=COLOURS[1], fillstyle="none", markersize=8, label="valley")
        for number, place in enumerate(places, start=1):
            whole.annotate(str(number), tuple(place), xytext=(5, 7), textcoords="offset points")
    legend(whole)
    for axes, foot, (name, toe) in zip(close_ups, bead.ends, bead.toes.items(), strict=True):
        reach = np.array([-1, 1]) * min(bead.width / 3, 1.2 + 0.6 * toe.radius + 3 * toe.undercut)
        axes.set(xlim=foot.real + reach, ylim=foot.imag + reach)
        axes.set_title(
            f"{name.replace('_', ' ')}\nr = {toe.radius:.2f} mm, {toe.flank_angle:.1f}°", fontsize=10
        )
