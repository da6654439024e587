"""The parts of a weld report that describe a measured bead."""

from functools import partial

from femfatigue.joints.bead import Bead
from femfatigue.report.document import Block, Picture, Table, number


def bead_table(bead: Bead) -> Table:
    rows = [
        (
            name.replace("_", " "),
            f"{toe.radius:.2f} ± {toe.radius_error:.2f}" if toe.radius_error is not None else "0 (sharp)",
            f"{toe.flank_angle:.1f}",
            f"{toe.undercut:.2f}",
            number(toe.misfit, 2),
        )
        for name, toe in bead.toes.items()
    ]
    rows += [
        (
            name.replace("_", " "),
            f"{valley.radius:.2f}" if valley.radius else "0 (sharp)",
            f"{valley.angle:.1f}",
            "–",
            "–",
        )
        for name, valley in bead.valleys.items()
    ]
    return Table(
        f"Measured bead, {bead.width:.2f} × {bead.height:.2f} mm, from {bead.points:,} points",
        (
            "Site",
            "Radius (mm)",
            "Flank or valley angle (°)" if bead.valleys else "Flank angle (°)",
            "Undercut (mm)",
            "Misfit, rms (mm)",
        ),
        rows,
    )


def bead_blocks(bead: Bead) -> list[Block]:
    from femfatigue.analyses.weld.plot_bead import bead_fit

    caption = (
        f"The measured points, which scatter by {number(bead.noise, 2)} mm, and the profile that is meshed."
    )
    return [Picture("bead", caption, partial(bead_fit, bead))]
