"""What a result says about the crack's shape and its formulas."""

import math
from collections.abc import Iterator
from dataclasses import replace

from femfatigue.arrays import Floats
from femfatigue.assessment.cracks.inputs import Crack
from femfatigue.fracture.ellipses import Ellipse, EmbeddedCrack, SurfaceCrack
from femfatigue.fracture.growth import Growth
from femfatigue.fracture.shapes import CentreCrack, EdgeCrack
from femfatigue.notes import Note, assumption, warning

_FLATTEST_CORNER = 0.2


def shape_warnings(growth: Growth) -> Iterator[Note]:
    shape, sizes = growth.stages[0].shape, growth.stages[0].curve[:2]
    if isinstance(shape, CentreCrack) and shape.bending:
        yield warning(
            "in-plane-bending",
            "The bending is taken in the plate's plane, across the width, by a formula that is not "
            "verified against its source. If it is through the thickness, this life is too long: add it to "
            "the membrane stress instead.",
        )
    if isinstance(shape, CentreCrack | EmbeddedCrack):
        tips = shape.mixed(shape.unit_intensities(*sizes[:, -1:])[:, :, 0])
        if tips.min() < 0 < tips.max():
            yield warning(
                "closed-crack-tip",
                "Bending closes one tip of this crack. The crack is kept centred and open, but a real one "
                "drifts toward the tension side, where its K can be a tenth higher.",
            )
    if isinstance(shape, SurfaceCrack) and shape.name == "corner":
        yield from _corner_warnings(shape, sizes)


def _corner_warnings(shape: SurfaceCrack, sizes: Floats) -> Iterator[Note]:
    if shape.jssc:
        theirs, ours = (each.intensities(*sizes[:, :1]) for each in (replace(shape, jssc=False), shape))
        yield warning(
            "jssc-corner-crack",
            "The JSSC product gives a corner crack the K of a surface crack, with nothing for its second "
            f'face. With solution = "newman-raju", the greatest K starts {theirs.max() / ours.max():.2f} '
            "times as high.",
            "crack.solution",
        )
    elif (flattest := (sizes[0] / sizes[1]).min()) < _FLATTEST_CORNER:
        yield warning(
            "flat-corner-crack",
            f"The crack is as flat as a/c = {flattest:.2g}, and Newman and Raju fitted corner cracks down to "
            f"{_FLATTEST_CORNER:g}. Below that the formula is extrapolated, and can be low for a deep crack.",
        )


def shape_assumptions(growth: Growth, crack: Crack) -> Iterator[Note]:
    shape = growth.stages[0].shape
    sources = "; ".join(f"{stage.initial.shape} crack: {stage.solution}" for stage in growth.stages)
    yield assumption(
        "linear-elastic-fracture",
        f"Linear elastic fracture mechanics, with no life spent on starting the crack. K of the {sources}.",
    )
    if crack.shape not in ("toe", "root"):
        yield assumption(
            "handbook-not-verified", "The handbook formulas were checked against secondary sources only."
        )
    if isinstance(shape, EdgeCrack) and shape.bending:
        yield assumption(
            "edge-crack-bending-fit",
            "Tada's fit for bending is up to 2.4 % low at depths of 0.15 to 0.55 of the section. Growth "
            "there can take up to 7 % too many cycles.",
        )
    if crack.shape == "edge" and shape.bending:
        yield assumption(
            "edge-crack-bending", "The bending is in the plate's plane, and stretches the cracked edge."
        )
    if crack.attachment_length:
        yield assumption(
            "handbook-mk",
            "Mk is Maddox and Andrews's, for a sharp 45° toe. The ends of an ellipse take its value at "
            "0.15 mm.",
            "crack.attachment_length",
        )
    if isinstance(shape, Ellipse):
        wide = " The plate is infinitely wide." if math.isinf(shape.width) else ""
        yield assumption(
            "elliptical-front",
            f"The front stays elliptical, and each of its two axes grows at its own ΔK.{wide}",
        )
    if isinstance(shape, EmbeddedCrack):
        yield assumption(
            "embedded-flaw-centre",
            f"The flaw's centre stays {shape.centre_depth:g} mm under the surface.",
            "crack.ligament",
        )
    if isinstance(shape, EmbeddedCrack) and shape.bending:
        yield assumption(
            "embedded-flaw-bending",
            "Bending stretches the nearer surface. Its K is Kassir and Sih's for a large body (not verified "
            "against the source), with Newman and Raju's correction for tension.",
        ).not_verified()
    if len(growth.stages) > 1:
        yield assumption(
            "crack-changes-shape",
            "Where a formula ends, the ligament is given no life and the crack goes on as the next shape. "
            "A through crack takes any bending stress as membrane.",
        )
