"""`analysis = "crack"`: the remaining life of a flaw, and when to look at it again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.scope import with_scope
from femfatigue.assessment.cracks.inputs import Crack, Law, Plate, Size
from femfatigue.assessment.cracks.joint import table_of
from femfatigue.assessment.cracks.life import CrackLife, crack_life, in_years
from femfatigue.assessment.joint_sites import loaded_roots
from femfatigue.assessment.spectral import SpectralLives, compare_methods
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.fracture.answers import growth_to_fracture, sampled_lives, tolerable_depth
from femfatigue.fracture.growth import FRACTURE
from femfatigue.io.fields import FieldMesh
from femfatigue.joints.base import BENDING, MEMBRANE
from femfatigue.joints.registry import JointInput
from femfatigue.loads.inputs import Load
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, assumption, no_effect, warning
from femfatigue.schema import Inputs, Number, changed_keys
from femfatigue.sharing import Memory, next_design

_PROBABILITIES = (0.001, 0.01, 0.05, 0.1, 0.5, 0.9)
_FEWEST_FAILURES = 10
_CURVE_POINTS = 60


class CrackDesign(Inputs):
    """The life that is asked for, and the rule for inspection."""

    target_life: Number | None = Field(
        None,
        gt=0,
        description="In cycles; gives a pass or fail. The load's own cycles count if they are more.",
    )
    target_years: Number | None = Field(
        None, gt=0, description="The same in years, for a load whose cycles a year are known."
    )
    detectable_depth: Size | None = Field(
        None, description="The largest flaw that an inspection can miss, where that is more than the crack."
    )
    inspection_factor: Number = Field(2.0, ge=1, description="The inspection interval is the life over this.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.target_life and self.target_years:
            raise InputError("give either target_life or target_years, not both.")
        return self


class MonteCarlo(Inputs):
    """Lognormal scatter about the flaw's size and the law's C, which are taken as the means."""

    depth_cov: Number = Field(0.0, ge=0, le=5, description="Coefficient of variation of the flaw's size.")
    C_cov: Number = Field(0.0, ge=0, le=5, description="Coefficient of variation of C.")
    samples: int = Field(10_000, ge=100, le=1_000_000, description="The number of random flaws.")
    seed: int = Field(0, ge=0, description="The same seed gives the same flaws.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.depth_cov or self.C_cov):
            raise InputError("nothing is random. Give depth_cov, C_cov or both, such as 0.5.")
        return self


class CrackCase(Case):
    """Fatigue growth of a flaw in a plate or a welded joint."""

    analysis: str = Field("crack", description="The kind of analysis.")
    crack: Crack = Field(description="The flaw.")
    plate: Plate = Field(default_factory=Plate, description="The plate that it is in.")
    joint: JointInput | None = Field(
        None, description="For a toe or root crack, or a surface crack at a toe."
    )
    material: Material = Field(
        default_factory=Material,
        description="Elastic constants of the joint's model, and the diagram's modulus.",
    )
    law: Law = Field(description="The growth law.")
    load: Load = Field(description="The nominal stress, which repeats until the life ends.")
    design: CrackDesign = Field(default_factory=CrackDesign, description="Target life and inspection.")
    monte_carlo: MonteCarlo | None = Field(None, description="Gives the failure probability over time.")


@dataclass(frozen=True)
class FlawSize:
    """In mm."""

    shape: str
    depth: float
    half_length: float | None


@dataclass(frozen=True)
class CriticalSize(FlawSize):
    stopped_by: str


@dataclass(frozen=True)
class Inspection:
    """The `life` from a flaw of `depth` mm over the inspection factor. None where that flaw does not grow."""

    depth: float
    life: float | None
    interval: float | None
    interval_years: float | None


@dataclass(frozen=True)
class FailureChance:
    """The share of flaws that have failed by this time."""

    probability: float
    cycles: float
    years: float | None


@dataclass(frozen=True)
class Reliability:
    """`failure_probability` and its `standard_error` are at the target life, where there is one."""

    failure_probability: float | None
    standard_error: float | None
    dormant_share: float
    quantiles: tuple[FailureChance, ...]
    curve: tuple[FailureChance, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackResult(Result, CrackLife):
    """`critical` needs a toughness or a yield strength, and `tolerable` a target life in cycles."""

    _main_table = "curve"
    _headline = ("passed", "life", "stopped_by", "final.depth")

    target_life: float | None
    critical: CriticalSize | None
    tolerable: FlawSize | None
    inspection: Inspection
    monte_carlo: Reliability | None
    spectral: SpectralLives | None

    def fields(self) -> dict[str, FieldMesh]:
        """The cracked joint, at the solved depth that is nearest to the final one."""
        shape = self.flaw.shape
        if (table := table_of(shape)) is None:
            return {}
        from femfatigue.fem.export import field_mesh

        solution = min(table.solved, key=lambda solved: abs(solved.depth - self.final.depth)).field
        ranges = {MEMBRANE: shape.membrane, BENDING: shape.bending}
        combination = self.flaw.drive.largest_range * np.array(
            [ranges.get(load, 0.0) for load in solution.loads]
        )
        return {"cracked_joint": field_mesh(solution, combination)}


CASE = CrackCase


def run(case: CrackCase) -> CrackResult:
    used = ["youngs_modulus"] if case.plate.has_diagram else []
    if case.joint is None and (idle := [key for key in changed_keys(case.material) if key not in used]):
        raise InputError(f"material has no effect without a [joint]. Leave out material.{idle[0]}.")
    loading = case.load.resolve(case.material.youngs_modulus)
    # As in an S-N check, the crack must outlast both the load's own cycles and any target.
    target = max(_asked_life(case.design, loading), loading.total_cycles or 0) or None
    found = crack_life(case.crack, case.plate, case.law, loading, case.joint, case.material)
    result = CrackResult(
        **vars(found),
        case=case,
        passed=False if found.is_unacceptable else None if target is None else found.growth.life >= target,
        target_life=target,
        critical=_critical(found),
        tolerable=None if target is None else _tolerable(found, target),
        inspection=_inspection(found, case.design),
        monte_carlo=_reliability(found, case.monte_carlo, target) if case.monte_carlo else None,
        spectral=_spectral(case, loading),
    )
    notes = (*loading.notes, *_joint_notes(case), *map(_with_advice, found.notes), *_notes(result, case))
    return with_scope(replace(result, notes=(*notes, *found.check_pass(target))), loading)


def _spectral(case: CrackCase, loading: Loading) -> SpectralLives | None:
    def share_of_life(load: Loading) -> float:
        life = crack_life(case.crack, case.plate, case.law, load, case.joint, case.material).growth.life
        return load.nominal.total / life if life else math.inf

    with next_design(Memory()):  # a cracked joint is then solved once for all the methods
        return compare_methods(loading, share_of_life)


def _with_advice(note: Note) -> Note:
    """Only this analysis has a [plate] table to point to."""
    if note.code != "fracture-not-checked":
        return note
    return replace(note, text=f"{note.text} Give plate.toughness and plate.yield_strength.")


def _asked_life(design: CrackDesign, loading: Loading) -> float:
    """In cycles; 0 without a target."""
    if design.target_years and not loading.cycles_per_year:
        raise InputError("design.target_years needs load.cycles_per_year or load.repeats_per_year.")
    return design.target_life or (design.target_years or 0) * (loading.cycles_per_year or 0)


def _critical(found: CrackLife) -> CriticalSize | None:
    if not (found.flaw.stops.toughness or found.flaw.stops.yield_strength):
        return None
    growth = growth_to_fracture(found.flaw, found.growth)
    if growth is None:
        return None
    return CriticalSize(
        growth.final.shape, growth.final.depth, growth.final.half_length, growth.stop.stopped_by
    )


def _tolerable(found: CrackLife, target: float) -> FlawSize | None:
    depth = tolerable_depth(found.flaw, target)
    return (
        None if depth is None else FlawSize(found.initial.shape, depth, found.flaw.resized(depth).half_length)
    )


def _inspection(found: CrackLife, design: CrackDesign) -> Inspection:
    depth, life = found.flaw.depth, found.growth.life
    if design.detectable_depth and design.detectable_depth > depth:
        missed = float(found.flaw.lives(np.array([design.detectable_depth]))[0])
        life, depth = min((life, depth), (missed, design.detectable_depth))
    if math.isinf(life):
        return Inspection(depth, None, None, None)
    interval = life / design.inspection_factor
    return Inspection(depth, life, interval, in_years(interval, found.loading))


def _reliability(found: CrackLife, settings: MonteCarlo, target: float | None) -> Reliability:
    count = settings.samples
    lives = sampled_lives(
        found.flaw, depth_cov=settings.depth_cov, rate_cov=settings.C_cov, samples=count, seed=settings.seed
    )

    def chance(cycles: float, probability: float | None = None) -> FailureChance:
        share = probability or float(lives.searchsorted(cycles, side="right")) / count
        return FailureChance(share, cycles, in_years(cycles, found.loading))

    growing = lives[np.isfinite(lives) & (lives > 0)]
    times = np.geomspace(growing[0], growing[-1], _CURVE_POINTS).tolist() if len(growing) else []
    known = [share for share in _PROBABILITIES if share * count >= _FEWEST_FAILURES]
    at_target = None if target is None else chance(target).probability
    return Reliability(
        failure_probability=at_target,
        standard_error=None if at_target is None else math.sqrt(at_target * (1 - at_target) / count),
        dormant_share=float(np.isinf(lives).mean()),
        quantiles=tuple(chance(float(lives[math.ceil(share * count) - 1]), share) for share in known),
        curve=tuple(map(chance, times)),
    )


def _notes(result: CrackResult, case: CrackCase) -> Iterator[Note]:
    if (case.plate.toughness or case.plate.yield_strength) and result.critical is None:
        is_weak = result.growth.stop in FRACTURE
        reason = "even the smallest flaw is critical" if is_weak else "the formulas end before it is reached"
        yield warning("no-critical-size", f"There is no critical size: {reason}.")
    if result.target_life and 0 < _asked_life(case.design, result.loading) < result.target_life:
        yield warning(
            "load-exceeds-target",
            f"The load itself has {result.target_life:,.0f} cycles, more than the target of [design], so the "
            "crack must outlast those.",
            "design.target_life",
        )
    if not result.uses_means:
        yield from result.loading.idle_mean("law.walker_exponent, plate.toughness or plate.yield_strength")
    if result.target_life and result.tolerable is None:
        smallest = min(result.flaw.shape.smallest_depth, result.flaw.depth)
        yield warning(
            "no-tolerable-flaw",
            f"No flaw is tolerable: even one of {smallest:.3g} mm fails before the target life.",
        )
    if case.design.detectable_depth and case.design.detectable_depth <= result.flaw.depth:
        yield no_effect("design.detectable_depth", "the crack is already as deep, so it sets the interval")
    if case.joint and case.crack.shape != "root" and loaded_roots(case.joint):
        yield warning(
            "root-not-assessed",
            "This joint also has an unfused root that carries load, and may fail there first: try shape "
            '= "root".',
            "crack.shape",
        )
    probability = result.monte_carlo.failure_probability if result.monte_carlo else None
    if (
        case.monte_carlo
        and probability is not None
        and probability * case.monte_carlo.samples < _FEWEST_FAILURES
    ):
        yield warning(
            "few-random-failures",
            f"Fewer than {_FEWEST_FAILURES} random flaws fail by the target life, so that probability is "
            "rough. Raise monte_carlo.samples.",
            "monte_carlo.samples",
        )
    if case.monte_carlo:
        yield assumption(
            "random-flaws",
            "Random flaws keep the crack's proportions, and any stop but the threshold counts as failure. "
            "The law's C is taken as the mean, so a design law overstates the probability.",
            "monte_carlo",
        )


def _joint_notes(case: CrackCase) -> Iterator[Note]:
    if case.joint:
        yield from (note for note in case.joint.notes() if note.severity != "assumption")
        model = " ".join(case.joint.assumptions())
        yield assumption("joint-model", f"The joint, apart from the crack: {model}")
