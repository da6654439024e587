"""From the `[plate]` table to BS 7910's diagram, and what a result says about a flaw on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from femfatigue.assessment.cracks.inputs import Plate
from femfatigue.assessment.cracks.toughness import CharpyEstimate, charpy_notes
from femfatigue.fracture.diagram import Diagram, DiagramPoint
from femfatigue.fracture.drive import Drive, FixedMix
from femfatigue.fracture.growth import Flaw, Growth
from femfatigue.fracture.option_one import AssessmentLine
from femfatigue.fracture.reference_stress import bends_in_plane, is_pinned
from femfatigue.fracture.shapes import Shape
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, failure, no_effect, unverified, warning

# χ has no value without a primary stress, so the least stress checked is this one, in MPa.
_VANISHING = 1e-6
_PATH_STRIDE = 4

_LINES = {
    "unknown": "the lower of the lines for continuous yielding and for a yield plateau",
    "continuous": "the line for continuous yielding",
    "plateau": "the line for a yield plateau",
}


@dataclass(frozen=True)
class DiagramPath:
    """The worst point of the front at each of `cycles`."""

    cycles: tuple[float, ...]
    lr: tuple[float, ...]
    kr: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class FlawOnDiagram:
    """The flaw as it is (`initial`) and where its growth ends. `toughness` is in N/mm^1.5.

    `reserve_factor` is the factor on the primary stresses that puts the initial flaw on the line.
    """

    acceptable: bool
    reserve_factor: float
    initial: DiagramPoint
    final: DiagramPoint
    toughness: float
    lr_max: float
    charpy: CharpyEstimate | None
    path: DiagramPath
    diagram: Diagram = field(metadata=NOT_IN_JSON, repr=False)


def build_diagram(
    plate: Plate, toughness: float | None, shape: Shape, drive: Drive, youngs_modulus: float
) -> Diagram | None:
    if toughness is None or plate.yield_strength is None:
        return None
    of_load = drive.turning_stresses(shape)
    of_load = of_load[of_load.any(axis=1)]
    static = [] if plate.peak_bending is None else [(plate.peak_stress or 0.0, plate.peak_bending)]
    # A load that never opens the crack leaves the residual stress to do so when it is taken off.
    unloaded = [] if ((of_load >= 0).all(axis=1)).any() else [(_VANISHING, 0.0)]
    stresses = np.array([*of_load, *static, *unloaded])
    return Diagram(
        line=AssessmentLine(
            yield_strength=plate.yield_strength,
            tensile_strength=plate.tensile_strength,
            youngs_modulus=youngs_modulus,
            yielding=plate.yielding,
        ),
        toughness=toughness,
        stresses=stresses,
        through_thickness=np.arange(len(stresses)) >= len(of_load),
        residual_stress=plate.unrelaxed_residual_stress,
        relaxes=plate.residual_stress == "relaxed",
        correction=plate.plasticity_correction,
        pinned=plate.pinned,
    )


def on_diagram(flaw: Flaw, growth: Growth, charpy: CharpyEstimate | None) -> FlawOnDiagram | None:
    if (diagram := flaw.stops.diagram) is None:
        return None
    path = [
        (cycles, diagram.point(stage.shape, depth, half_length))
        for stage in growth.stages
        for depth, half_length, cycles in stage.curve.T[::_PATH_STRIDE].tolist()
    ]
    reserve = diagram.reserve_factor(flaw.shape, flaw.depth, flaw.half_length or 1.0)
    return FlawOnDiagram(
        acceptable=reserve >= 1,
        reserve_factor=reserve,
        initial=path[0][1],
        final=path[-1][1],
        toughness=diagram.toughness,
        lr_max=diagram.line.lr_max,
        charpy=charpy,
        path=DiagramPath(*zip(*((cycles, point.lr, point.kr) for cycles, point in path), strict=True)),
        diagram=diagram,
    )


def diagram_notes(fad: FlawOnDiagram, flaw: Flaw, plate: Plate, *, at_weld: bool) -> Iterator[Note]:
    point = fad.initial
    if not fad.acceptable:
        why = f"Kr = {point.kr:.3g} at Lr = {point.lr:.3g}, where the line allows {point.limit:.3g}"
        if point.lr >= fad.lr_max:
            why = f"Lr = {point.lr:.3g}, and the line ends in plastic collapse at {fad.lr_max:.3g}"
        yield failure(
            "outside-diagram", f"The flaw is outside the failure assessment diagram: {why}.", "crack"
        )
    end = "" if plate.tensile_strength else " Without tensile_strength it ends at Lr = 1."
    yield assumption(
        "failure-assessment-diagram",
        f"Fracture and plastic collapse are checked together by BS 7910's Option 1 (2013, from secondary "
        f"sources), on {_LINES[plate.yielding]}.{end} The front is checked at the ends of its axes, with no "
        "partial factors and no ductile tearing.",
        "plate.yielding",
    )
    if at_weld and "residual_stress" not in plate.model_fields_set:
        yield warning(
            "no-residual-stress",
            "The flaw is at a weld, but the diagram has no residual stress, which is unsafe unless the weld "
            'is free of it. Set residual_stress to "as-welded", "relaxed" or "heat-treated", or to 0.',
            "plate.residual_stress",
        )
    if fad.diagram.residual_stress:
        yield assumption(
            "residual-stress",
            f"The residual stress is a uniform {point.residual_stress:.4g} MPa at the initial flaw. Its K "
            "has no Mk and no correction for width, and it adds nothing to Lr.",
            "plate.residual_stress",
        )
    elif plate.plasticity_correction != "rho":
        yield no_effect("plate.plasticity_correction", "there is no residual stress")
    if (
        plate.peak_stress
        and plate.peak_bending is None
        and flaw.shape.bending
        and isinstance(flaw.drive, FixedMix)
    ):
        yield assumption(
            "peak-stress-mix",
            "peak_stress is part membrane and part bending, as the load is. peak_bending sets the two apart.",
            "plate.peak_bending",
        )
    yield from _reference_stress_notes(flaw.shape, fad)
    if fad.charpy:
        yield from charpy_notes(fad.charpy, plate)


def _reference_stress_notes(shape: Shape, fad: FlawOnDiagram) -> Iterator[Note]:
    pinned = fad.diagram.pinned
    if shape.name in ("surface", "corner", "edge", "extended"):
        held = "is free to bend" if is_pinned(shape, pinned) else "is held against bending"
        yield assumption("bending-restraint", f"For Lr, the plate {held} at the crack.", "plate.pinned")
    elif pinned is not None and shape.name != "embedded":
        yield no_effect("plate.pinned", f"the reference stress of a {shape.name} crack does not depend on it")
    if shape.name == "corner":
        yield unverified(
            "The cracked share of a corner flaw in its reference stress, (a/B)·c / min(c + B, W)"
        )
    if shape.name == "extended":
        yield unverified("The reference stress of an extended flaw, that of a surface flaw with α = a/B")
    if shape.name in ("toe", "root"):
        yield assumption(
            "ligament-reference-stress",
            "Lr is the plastic limit of the ligament under the force, shear and moment of the joint's model. "
            "The weld is as strong as the plate.",
        )
    if bends_in_plane(shape) and shape.bending:
        yield assumption(
            "in-plane-reference-stress",
            "The load bends the plate in its plane, so Lr is the plastic limit of the ligament. BS 7910's "
            "formula is for bending through the thickness, which peak_bending gives.",
            "plate.peak_bending",
        )
