"""From the crack's tables and a load to its growth: the piece that every analysis with a flaw calls."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.cases.crack.inputs import Crack, Law, Plate
from femfatigue.cases.crack.joint import JointFactors, joint_assumptions, joint_factors, joint_warnings
from femfatigue.cases.crack.shapes import build_shape, unused_plate_keys
from femfatigue.cases.loads.loading import Loading
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fem.material import Material
from femfatigue.fracture.growth import CrackState, Flaw, Growth, Stage, Stops
from femfatigue.fracture.laws import GrowthLaw, peak_stresses
from femfatigue.fracture.shapes import EdgeCrack, Ellipse, EmbeddedCrack
from femfatigue.io.results import NOT_IN_JSON
from femfatigue.joints.base import Joint

_SHORT_CRACK = 0.1  # mm
_NEAR_THRESHOLD = 0.1


@dataclass(frozen=True, eq=False)
class GrowthCurve:
    """Size in mm against cycles. Where the shape changes, two points share their cycles."""

    cycles: tuple[float, ...]
    depth: tuple[float, ...]
    half_length: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackLife:
    """`life` is in cycles, and None for a crack that stands still. `error` is a share of it.

    `law` has the constants that were used. `joint_factors` lists the solved depths of a crack in a joint.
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
    growth_law: GrowthLaw = field(metadata=NOT_IN_JSON, repr=False)
    flaw: Flaw = field(metadata=NOT_IN_JSON, repr=False)
    growth: Growth = field(metadata=NOT_IN_JSON, repr=False)
    loading: Loading = field(metadata=NOT_IN_JSON, repr=False)
    warnings: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)
    assumptions: tuple[str, ...] = field(default=(), metadata=NOT_IN_JSON)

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
) -> CrackLife:
    """Grow a flaw under a load that repeats without end. The caller adds the load's own warnings."""
    if loading.mix is None:
        raise InputError(
            "load.bending_column: crack growth needs membrane and bending stress in a fixed ratio. Give "
            "their sum as one column, with bending_share."
        )
    shape, depth = build_shape(crack, plate, loading.mix, joint, material or Material())
    growth_law, extremes = law.build(), _occurring(loading)
    flaw = Flaw(
        shape=shape,
        depth=depth,
        half_length=crack.semi_axes[1],
        rate=growth_law.under(loading.nominal, plate.residual_stress),
        largest_range=extremes.largest_range,
        stops=_stops(crack, plate, extremes),
    )
    growth = flaw.grow()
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
        law=law.spelt_out(),
        joint_factors=factors,
        curve=_curve(growth),
        growth_law=growth_law,
        flaw=flaw,
        growth=growth,
        loading=loading,
    )
    warnings = [*crack.warnings(), *plate.warnings(), *unused_plate_keys(crack, plate), *law.warnings()]
    warnings += [*_growth_warnings(found), *joint_warnings(growth, intensity_error)]
    assumptions = [*_shape_assumptions(found, crack), *joint_assumptions(shape), *_load_assumptions(found)]
    return replace(found, warnings=tuple(warnings), assumptions=tuple(assumptions))


def in_years(cycles: float | None, loading: Loading) -> float | None:
    per_year = loading.cycles_per_year
    return cycles / per_year if cycles is not None and per_year else None


def _occurring(loading: Loading) -> CycleSet:
    """The cycles that set the extremes. A Weibull tail has no end, so only what occurs once counts there."""
    cycles = loading.nominal.select(loading.nominal.counts > 0)
    if loading.load.kind != "weibull":
        return cycles
    cycles = cycles.select(np.argsort(-cycles.ranges))
    return cycles.select(np.cumsum(cycles.counts) >= min(1.0, cycles.total / 2))


def _stops(crack: Crack, plate: Plate, cycles: CycleSet) -> Stops:
    peaks = peak_stresses(cycles)
    return Stops(
        final_depth=crack.final_depth,
        final_half_length=crack.final_half_length,
        toughness=plate.toughness,
        yield_strength=plate.yield_strength,
        peak_stress=float(peaks.max(initial=plate.peak_stress or 0.0)),
        trough_stress=float((peaks - cycles.ranges).min(initial=0.0)),
        residual_stress=plate.residual_stress,
    )


def _curve(growth: Growth) -> GrowthCurve:
    depth, half_length, cycles = map(tuple, np.hstack([stage.curve for stage in growth.stages]).tolist())
    return GrowthCurve(cycles, depth, None if growth.initial.half_length is None else half_length)


def _life_note(growth: Growth) -> str:
    words = growth.stop.words
    if growth.stop.stopped_by == "formula_limit":
        return f"The growth was followed to the end of the formula's range, in which {words}."
    if math.isinf(growth.life):
        is_dormant = growth.final == growth.initial
        fate = "does not grow" if is_dormant else f"stops at a depth of {growth.final.depth:.3g} mm"
        return f"The crack {fate}: {words}."
    return f"The life ends when {words}." if growth.life else f"There is no life left: {words} already."


def _growth_warnings(found: CrackLife) -> Iterator[str]:
    flaw, law, final = found.flaw, found.growth_law, found.final
    if found.stopped_by == "formula_limit":
        yield (
            f"The life ends at a formula's limit, with a = {final.depth:.4g} mm, before any stop of yours. "
            "Growth past it is not counted."
        )
    if math.isinf(final.delta_k) and not (flaw.stops.toughness or flaw.stops.yield_strength):
        yield (
            "The crack is followed until no ligament is left, but the plate would break or yield sooner. "
            "Give plate.toughness and plate.yield_strength."
        )
    if flaw.depth < _SHORT_CRACK:
        yield (
            f"A crack under {_SHORT_CRACK} mm deep can grow faster than this law says, and under its "
            "threshold."
        )
    driving = max(final.delta_k, final.delta_k_length or 0)
    if found.life is None and not law.walker_exponent and driving > (1 - _NEAR_THRESHOLD) * law.threshold > 0:
        yield (
            f"The greatest ΔK, {driving:.4g} N/mm^1.5, is within {_NEAR_THRESHOLD:.0%} of the threshold. A "
            "slightly larger flaw or stress would grow: check the life with law.threshold = 0."
        )
    if flaw.stops.residual_stress and not (flaw.stops.toughness or law.walker_exponent):
        yield "plate.residual_stress has no effect without plate.toughness or law.walker_exponent."
    if found.life and found.loading.history and found.life < (found.loading.cycles_per_repeat or 0):
        yield "The life is shorter than one pass of the history, so the order of its cycles would matter."


def _shape_assumptions(found: CrackLife, crack: Crack) -> Iterator[str]:
    shape = found.flaw.shape
    sources = "; ".join(f"{stage.initial.shape} crack: {stage.solution}" for stage in found.stages)
    yield f"Linear elastic fracture mechanics, with no life spent on starting the crack. K of the {sources}."
    if crack.shape not in ("toe", "root"):
        yield "The handbook formulas were seen in secondary sources, not in the originals."
    if isinstance(shape, EdgeCrack) and shape.bending:
        yield "Tada's fit for bending is up to 2.4 % low at depths of 0.15 to 0.55 of the section."
    if crack.attachment_length:
        yield (
            "Mk is Maddox and Andrews's, for a sharp 45° toe. The ends of an ellipse take its value at "
            "0.15 mm."
        )
    if isinstance(shape, Ellipse):
        wide = " The plate is infinitely wide." if math.isinf(shape.width) else ""
        yield f"The front stays elliptical, and each of its two axes grows at its own ΔK.{wide}"
    if crack.shape == "corner":
        yield (
            "The JSSC product gives a corner crack the K of a surface crack, with nothing for its second "
            "face."
        )
    if isinstance(shape, EmbeddedCrack):
        yield f"The flaw's centre stays {shape.centre_depth:g} mm under the surface."
    if len(found.stages) > 1:
        yield (
            "Where a formula ends, the ligament is given no life and the crack goes on as the next shape. "
            "A through crack takes any bending stress as membrane."
        )


def _load_assumptions(found: CrackLife) -> Iterator[str]:
    law, stops, loading = found.growth_law, found.flaw.stops, found.loading
    yield f"Growth law: {law.source}."
    if law.walker_exponent is None:
        yield (
            "The whole of each range drives the crack, whatever its mean, as in a weld under residual "
            "tension."
        )
    if not loading.is_constant:
        yield (
            "The load repeats with its ranges well mixed, and overloads do not slow the crack. The threshold "
            "applies to each range at each size. The life counts all cycles, those under the threshold too."
        )
    if found.uses_means and not loading.has_means:
        yield "The load has no mean stress, so each cycle is taken to rise from zero."
    if stops.toughness or stops.yield_strength:
        yield (
            f"Fracture and yield are checked apart, with no interaction or safety factor, at a peak of "
            f"{stops.peak_stress:.4g} MPa and a residual stress of {stops.residual_stress:.4g} MPa."
        )
