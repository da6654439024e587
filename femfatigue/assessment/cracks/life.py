"""From the crack's tables and a load to its growth: the piece that every analysis with a flaw calls."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.assessment.cracks.diagram import FlawOnDiagram, build_diagram, diagram_notes, on_diagram
from femfatigue.assessment.cracks.drive import (
    build_drive,
    channel_assumptions,
    peak_description,
    typical_load_shares,
)
from femfatigue.assessment.cracks.inputs import Crack, Law, Plate
from femfatigue.assessment.cracks.joint import (
    JointFactors,
    joint_assumptions,
    joint_factors,
    joint_warnings,
    reverses_bending,
    site_thickness,
)
from femfatigue.assessment.cracks.neighbours import worst_flaw
from femfatigue.assessment.cracks.notes import shape_assumptions, shape_warnings
from femfatigue.assessment.cracks.shapes import build_shape, unused_plate_keys
from femfatigue.assessment.cracks.toughness import charpy_estimate
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.fracture.ellipses import SurfaceCrack
from femfatigue.fracture.growth import FAILURE_ASSESSMENT, CrackState, Flaw, Growth, Stage, Stops
from femfatigue.fracture.laws import PRESETS, GrowthLaw
from femfatigue.fracture.shapes import Shape
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.base import Joint
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, Noted, assumption, failure, no_effect, unverified, warning

_SHORT_CRACK = 0.1  # mm
_NEAR_THRESHOLD = 0.1


@dataclass(frozen=True, eq=False)
class GrowthCurve:
    """Size in mm against cycles. Where the shape changes, two points share their cycles."""

    cycles: tuple[float, ...]
    depth: tuple[float, ...]
    half_length: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackLife(Noted):
    """`life` is in cycles, and None for a crack that stands still. `error` is a share of it.

    `law` has the constants that were used. `joint_factors` lists the solved depths of a crack in a joint.
    `fad` is its place on the failure assessment diagram, which needs a toughness and a yield strength.
    `assessed_flaws` numbers those that it is made of: the crack as given is 0, and its neighbours follow.
    `by_newman_raju` is the same corner crack by that solution, where this is by the JSSC product.
    """

    life: float | None
    life_years: float | None
    life_note: str
    stopped_by: str
    error: float
    initial: CrackState
    final: CrackState
    stages: tuple[Stage, ...]
    law: Law
    joint_factors: tuple[JointFactors, ...]
    curve: GrowthCurve
    fad: FlawOnDiagram | None
    assessed_flaws: tuple[int, ...]
    flaw: Flaw = field(metadata=NOT_IN_JSON, repr=False)
    growth: Growth = field(metadata=NOT_IN_JSON, repr=False)
    loading: Loading = field(metadata=NOT_IN_JSON, repr=False)
    by_newman_raju: "CrackLife | None" = field(default=None, metadata=NOT_IN_JSON, repr=False)
    notes: tuple[Note, ...] = field(default=(), metadata=NOT_IN_JSON)

    @property
    def growth_law(self) -> GrowthLaw:
        return self.flaw.drive.law

    @property
    def is_unacceptable(self) -> bool:
        """Whether the flaw is outside the diagram as it is. That fails a case even without a target."""
        return any(each and each.fad and not each.fad.acceptable for each in (self, self.by_newman_raju))

    def check_pass(self, cycles: float | None) -> list[Note]:
        """A failure for each doubtful choice without which the flaw would not last the `cycles`."""
        return [*self._check_residual_stress(cycles), *self._check_corner_solution(cycles)]

    def _check_corner_solution(self, cycles: float | None) -> list[Note]:
        """The JSSC product can give too low a K for a corner crack, so it gives no pass by itself."""
        shape, other = self.flaw.shape, self.by_newman_raju
        fails = (self.fad and not self.fad.acceptable) or self.growth.life < (cycles or 0)
        if fails or not _is_jssc_corner(shape):
            return []
        mend = 'Set crack.solution = "newman-raju".'
        if other is None:
            found = "the crack is too deep to be checked" if cycles else ""
            mend = 'Give it as crack.shape = "edge", through the whole thickness.'
        elif other.is_unacceptable:
            found = "the flaw is outside the failure assessment diagram"
        elif cycles and other.growth.life < cycles:
            found = f"the flaw lasts {other.growth.life:.3g} cycles, and {cycles:.3g} are asked for"
        else:
            return [] if self._check_residual_stress(cycles) else other._check_residual_stress(cycles)
        text = (
            "There is no pass on the JSSC product, whose K for a corner crack can be a quarter too low. By "
            f"Newman and Raju, {found}. {mend}"
        )
        key = "crack.solution" if other else "crack.shape"
        return [failure("pass-needs-jssc-corner", text, key)] if found else []

    def _check_residual_stress(self, cycles: float | None) -> list[Note]:
        """No pass, if a flaw at a weld lasts the `cycles` only because no residual stress was stated."""
        diagram, stops = self.flaw.stops.diagram, self.flaw.stops
        is_unstated = any(note.code == "no-residual-stress" for note in self.notes)
        if not (diagram and is_unstated and cycles and cycles <= self.growth.life):
            return []
        as_welded = replace(diagram, residual_stress=diagram.line.yield_strength)
        life = replace(self.flaw, stops=replace(stops, diagram=as_welded)).grow().life
        text = (
            f"With the residual stress of a weld that is not heat treated, the flaw lasts {life:.3g} "
            f"cycles, and {cycles:.3g} are asked for. There is no pass until residual_stress says what the "
            "weld has."
        )
        return (
            [failure("pass-needs-no-residual-stress", text, "plate.residual_stress")] if life < cycles else []
        )

    @property
    def uses_means(self) -> bool:
        """Whether the load's mean stress bears on the life."""
        stops = self.flaw.stops
        return bool(self.growth_law.walker_exponent or stops.toughness or stops.yield_strength)


def crack_life(
    crack: Crack,
    plate: Plate,
    law: Law,
    loading: Loading,
    joint: Joint | None = None,
    material: Material | None = None,
    *,
    is_assumed: bool = False,
    only_grows: bool = False,
) -> CrackLife:
    """Grow a flaw under a load that repeats without end. The caller adds the load's own notes.

    A flaw that `is_assumed`, and was not found, may be at any mirror image of its site. The notes' keys
    are those of a crack case. If it `only_grows`, no search for a smaller flaw follows, so a joint is not
    solved for much smaller ones.
    """
    material = material or Material()
    growth_law = law.build()
    either_face = joint is not None and (is_assumed or crack.shape == "root") and reverses_bending(joint)
    drive = build_drive(loading, growth_law, plate, either_face=either_face)
    estimate = charpy_estimate(plate, site_thickness(joint, crack) if joint else plate.thickness)
    toughness = estimate.toughness if estimate else plate.toughness

    def flaw_of(one: Crack) -> Flaw:
        shape, depth = build_shape(one, plate, typical_load_shares(loading), joint, material, only_grows)
        stops = Stops(
            final_depth=one.final_depth,
            final_half_length=one.final_half_length,
            toughness=toughness,
            yield_strength=plate.yield_strength,
            diagram=build_diagram(plate, toughness, shape, drive, material.youngs_modulus),
        )
        return Flaw(shape=shape, depth=depth, half_length=one.semi_axes[1], drive=drive, stops=stops)

    worst = worst_flaw(crack, plate, flaw_of)
    flaw, growth, shape = worst.flaw, worst.growth, worst.flaw.shape
    life = growth.life if math.isfinite(growth.life) else None
    factors = joint_factors(shape, joint, crack.site) if joint else ()
    intensity_error = max((row.error for row in factors), default=0.0)
    found = CrackLife(
        life=life,
        life_years=in_years(life, loading),
        life_note=_life_note(growth),
        stopped_by=growth.stop.stopped_by,
        error=growth.error + growth_law.lines[0][1] * intensity_error,
        initial=growth.initial,
        final=growth.final,
        stages=growth.stages,
        law=law.with_constants(),
        joint_factors=factors,
        curve=_curve(growth),
        fad=on_diagram(flaw, growth, estimate),
        assessed_flaws=worst.members,
        flaw=flaw,
        growth=growth,
        loading=loading,
    )
    notes = [*crack.notes(), *plate.notes(), *unused_plate_keys(crack, plate), *law.notes()]
    notes += [*_growth_warnings(found), *shape_warnings(growth), *joint_warnings(growth, intensity_error)]
    notes += [*shape_assumptions(growth, worst.crack), *joint_assumptions(shape), *_load_assumptions(found)]
    notes += worst.notes
    if found.fad:
        at_weld = joint is not None or crack.attachment_length is not None
        notes += diagram_notes(found.fad, flaw, plate, at_weld=at_weld)
    if _is_jssc_corner(shape):
        other = crack.model_copy(update={"solution": "newman-raju"})
        with suppress(InputError):  # the crack is deeper than that solution goes
            found = replace(found, by_newman_raju=crack_life(other, plate, law, loading, joint, material))
    return replace(found, notes=tuple(notes))


def _is_jssc_corner(shape: Shape) -> bool:
    return isinstance(shape, SurfaceCrack) and shape.name == "corner" and shape.jssc


def in_years(cycles: float | None, loading: Loading) -> float | None:
    per_year = loading.cycles_per_year
    return cycles / per_year if cycles is not None and per_year else None


def _curve(growth: Growth) -> GrowthCurve:
    depth, half_length, cycles = map(tuple, np.hstack([stage.curve for stage in growth.stages]).tolist())
    return GrowthCurve(cycles, depth, None if growth.initial.half_length is None else half_length)


def _life_note(growth: Growth) -> str:
    words = growth.stop.words
    if growth.stop.stopped_by == "formula_limit":
        return f"The growth was followed to the end of the formula's range, in which {words}."
    if growth.stop is FAILURE_ASSESSMENT and growth.life:
        return "The life ends when the crack reaches the line of the failure assessment diagram."
    if math.isinf(growth.life):
        is_dormant = growth.final == growth.initial
        fate = "does not grow" if is_dormant else f"stops at a depth of {growth.final.depth:.3g} mm"
        return f"The crack {fate}: {words}."
    return f"The life ends when {words}." if growth.life else f"There is no life left: {words} already."


def _growth_warnings(found: CrackLife) -> Iterator[Note]:
    flaw, law, final = found.flaw, found.growth_law, found.final
    if found.stopped_by == "formula_limit":
        yield warning(
            "crack-formula-limit",
            f"The life ends at a formula's limit, with a = {final.depth:.4g} mm, before any stop that the "
            "case sets. Later growth is not counted.",
        )
    if math.isinf(final.delta_k) and not (flaw.stops.toughness or flaw.stops.yield_strength):
        yield warning(
            "fracture-not-checked",
            "The crack is followed until no ligament is left, but the plate would break or yield sooner.",
            "plate.toughness",
        )
    if flaw.depth < _SHORT_CRACK:
        yield warning(
            "short-crack",
            f"A crack under {_SHORT_CRACK} mm deep can grow faster than this law says, and under its "
            "threshold.",
            "crack.depth",
        )
    driving = max(final.delta_k, final.delta_k_length or 0)
    if found.life is None and not law.walker_exponent and driving > (1 - _NEAR_THRESHOLD) * law.threshold > 0:
        yield warning(
            "near-threshold",
            f"The greatest ΔK, {driving:.4g} N/mm^1.5, is within {_NEAR_THRESHOLD:.0%} of the threshold. A "
            "slightly larger flaw or stress would grow: check the life with a threshold of 0.",
            "law.threshold",
        )
    if flaw.drive.residual_stress and not (flaw.stops.toughness or law.walker_exponent):
        yield no_effect("plate.residual_stress", "it needs plate.toughness or law.walker_exponent")
    if found.life and found.loading.history and found.life < (found.loading.cycles_per_repeat or 0):
        yield warning(
            "life-under-one-pass",
            "The life is shorter than one pass of the history, so the order of its cycles would matter.",
        )


def _load_assumptions(found: CrackLife) -> Iterator[Note]:
    law, stops, drive, loading = found.growth_law, found.flaw.stops, found.flaw.drive, found.loading
    yield assumption("growth-law", f"Growth law: {law.source}.", "law")
    if found.law.name == "iiw" and law.threshold == PRESETS["iiw"].threshold:
        yield unverified(f"IIW's threshold of {law.threshold:g} N/mm^1.5", "law.threshold")
    if law.walker_exponent is None:
        yield assumption(
            "whole-range-drives",
            "The whole of each range drives the crack, whatever its mean, as in a weld under residual "
            "tension.",
            "law.walker_exponent",
        )
    if not loading.is_constant:
        yield assumption(
            "no-load-interaction",
            "The load repeats with its ranges well mixed, and overloads do not slow the crack. The threshold "
            "applies to each range at each size. The life counts all cycles, those under the threshold too.",
        )
    yield from channel_assumptions(found.flaw.drive)
    if found.uses_means and not loading.has_means:
        yield assumption(
            "cycles-from-zero", "The load has no mean stress, so each cycle is taken to rise from zero."
        )
    if (stops.toughness or stops.yield_strength) and not stops.diagram:
        yield assumption(
            "fracture-and-yield-apart",
            "Fracture or yield is checked alone, with no interaction or safety factor, at "
            f"{peak_description(drive)} and a residual stress of {drive.residual_stress:.4g} MPa. "
            "With both a toughness and a yield strength, they are checked together on BS 7910's diagram.",
        )
