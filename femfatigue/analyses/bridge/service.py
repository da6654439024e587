"""The years that a bridge detail has left under measured stress: by its S-N curve, and by a flaw's growth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from femfatigue.analyses.bridge.allowable import GATE, SHEAR
from femfatigue.analyses.bridge.inputs import BridgeCase, DailyTraffic
from femfatigue.assessment.basis import idle_thickness
from femfatigue.assessment.check import Check, code_check
from femfatigue.assessment.cracks.inputs import Law
from femfatigue.assessment.design import Design
from femfatigue.assessment.life import Life
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.assessment.treatments import LIMITS
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import equivalent_range
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.inputs import Load
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, Noted, assumption, no_effect, warning

if TYPE_CHECKING:
    from femfatigue.assessment.cracks.life import CrackLife

DAYS_A_YEAR = 365
_LARGEST_GROWTH = 200.0  # a logarithm; no detail outlasts it
_GATED_SHARE_WORTH_A_WARNING = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class SoundLife:
    """On the S-N `curve`: `life` from new and `remaining` from now, in cycles. None without damage."""

    curve: str
    life: float | None
    damage_so_far: float
    remaining: float | None
    remaining_years: float | None
    assessment: Life = field(metadata=NOT_IN_JSON, repr=False)
    check: Check | None = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class ServiceLife(Noted):
    """Ranges are in MPa, and cycles are those that pass the gate. `gated_share` is of Σ n·S³.

    `remaining` (cycles) and `remaining_years` are the lesser of the `sound` detail's and the `crack`'s. Where
    they are infinite they are None, and `life_note` says why.
    """

    gate: float
    gated_share: float
    recorded_cycles: float
    cycles_per_day: float
    largest_range: float
    equivalent_range: float
    rms_range: float
    remaining: float | None
    remaining_years: float | None
    life_note: str | None
    governed_by: Literal["sound", "crack"]
    passed: bool | None
    sound: SoundLife | None
    crack: "CrackLife | None"
    measured: Loading = field(metadata=NOT_IN_JSON, repr=False)
    notes: tuple[Note, ...] = field(default=(), metadata=NOT_IN_JSON)


def years_for(cycles: float, per_year: float, growth: float) -> float:
    """The time t that holds `cycles` at a rate of per_year·(1 + growth)^t."""
    rate = math.log1p(growth)
    return math.log1p(rate * cycles / per_year) / rate if rate else cycles / per_year


def service_life(case: BridgeCase, load: Load) -> ServiceLife:
    measured, traffic = load.resolve(), case.traffic
    gate = traffic.gate if traffic.gate is not None else load.gate or (0.0 if measured.is_constant else GATE)
    recorded = measured.nominal
    kept = recorded.select(recorded.ranges >= gate)
    if not kept.largest_range:
        raise InputError(
            f"load: no stress range passes the gate of {gate:g} MPa; the largest is "
            f"{recorded.largest_range:.4g} MPa. Check the unit, or lower the gate."
        )
    per_year = _cycles_per_year(traffic, load, kept.total, recorded.total)
    timed = load.model_copy(update={"cycles_per_year": per_year, "repeats_per_year": None})
    loading = replace(measured, nominal=kept, load=timed)
    sound, crack = _sound_life(case, kept, per_year), _crack_life(case, loading, per_year)
    by_crack = math.inf if crack is None else crack.growth.life
    by_curve = math.inf if sound is None or sound.remaining is None else sound.remaining
    remaining = min(by_crack, by_curve)
    years = years_for(remaining, per_year, traffic.growth)
    reasons = [crack.life_note if crack else None, sound.assessment.life_note if sound else None]
    kept_share = kept.total / recorded.total * (equivalent_range(kept) / equivalent_range(recorded)) ** 3
    found = ServiceLife(
        gate=gate,
        gated_share=max(0.0, 1 - kept_share),
        recorded_cycles=kept.total,
        cycles_per_day=per_year / DAYS_A_YEAR,
        largest_range=kept.largest_range,
        equivalent_range=equivalent_range(kept, 3),
        rms_range=equivalent_range(kept, 2),
        remaining=_finite(remaining),
        remaining_years=_finite(years),
        life_note=" ".join(filter(None, reasons)) if math.isinf(remaining) else None,
        governed_by="crack" if crack and by_crack <= by_curve else "sound",
        passed=False if crack and crack.is_unacceptable else _verdict(case.design, remaining, years),
        sound=sound,
        crack=crack,
        measured=measured,
    )
    parts = [part for part in (measured, sound and (sound.check or sound.assessment), crack) if part]
    notes = (note for part in parts for note in part.notes)
    return replace(found, notes=(*_assumptions(case, found), *notes, *_warnings(case, found)))


def _cycles_per_year(traffic: DailyTraffic, load: Load, kept: float, recorded: float) -> float:
    if traffic.trucks_per_day and traffic.trucks_recorded:
        return DAYS_A_YEAR * kept * traffic.trucks_per_day / traffic.trucks_recorded
    if traffic.hours_recorded:
        return DAYS_A_YEAR * kept * 24 / traffic.hours_recorded
    if traffic.cycles_per_day:
        return DAYS_A_YEAR * traffic.cycles_per_day
    # The load's own rate counts all of its cycles, as it does in every other analysis.
    return kept * (load.repeats_per_year or (load.cycles_per_year or 0) / recorded)


def _sound_life(case: BridgeCase, recorded: CycleSet, per_year: float) -> SoundLife | None:
    if case.curve is None and case.chosen_category in (None, SHEAR):
        return None
    code, design = case.code_rules("curve"), _factors(case.design)
    used = case.traffic.years_in_service * per_year
    if code and (further := _cycles_asked(case, per_year)):
        design = design.model_copy(update={"target_life": used + further})
    rules = DesignRules(design, case.curve or f"aashto:{case.chosen_category}", code=code)
    # Under traffic even a constant range stands for a spectrum, so it earns no fatigue limit.
    loading = Loading(load=LoadKeys(), kind="spectrum", nominal=recorded)
    found = SiteCheck(
        SiteStress(reading=1.0, name="detail", thickness=case.plate.thickness, stress_kind="nominal"), rules
    ).assess(loading)
    life = math.inf if found.life is None else found.life
    remaining = max(life - used, 0.0)
    return SoundLife(
        curve=found.curve,
        life=found.life,
        damage_so_far=case.design.damage_limit * used / life,
        remaining=_finite(remaining),
        remaining_years=_finite(years_for(remaining, per_year, case.traffic.growth)),
        assessment=found,
        check=code_check(code, [_over_target(found)]) if code else None,
    )


def _cycles_asked(case: BridgeCase, per_year: float) -> float | None:
    """The further cycles of the target, with the growth of traffic."""
    years, rate = case.design.target_years, math.log1p(case.traffic.growth)
    if years is None:
        return case.design.target_life
    return per_year * (math.expm1(min(rate * years, _LARGEST_GROWTH)) / rate if rate else years)


def _over_target(found: Life) -> Life:
    """The damage of the record is no check. The life against the past and the further cycles is."""
    if found.target is None:
        return replace(found, damage=None, passed=None)
    return replace(found, damage=None, passed=found.target <= (found.life or math.inf))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _factors(design: Design) -> Design:
    return design.model_copy(update={"target_life": None, "target_years": None})


def _crack_life(case: BridgeCase, loading: Loading, per_year: float) -> "CrackLife | None":
    if case.crack is None:
        return None
    from femfatigue.assessment.cracks.life import crack_life

    found = crack_life(case.crack, case.plate, case.law or Law(name="jssc-design"), loading)
    return replace(
        found,
        life_years=found.life and years_for(found.life, per_year, case.traffic.growth),
        notes=(*found.notes, *found.check_pass(_cycles_asked(case, per_year))),
    )


def _verdict(design: Design, remaining: float, years: float) -> bool | None:
    if design.target_years:
        return years >= design.target_years
    if design.target_life:
        return remaining >= design.target_life
    return None if remaining else False


def _warnings(case: BridgeCase, found: ServiceLife) -> Iterator[Note]:
    if found.gated_share > _GATED_SHARE_WORTH_A_WARNING:
        yield warning(
            "gated-damage",
            f"The ranges under the gate of {found.gate:g} MPa hold {found.gated_share:.0%} of Σ n·S³, and "
            "are left out. Unless they are noise, lower traffic.gate.",
            "traffic.gate",
        )
    if found.crack and found.measured.is_constant and found.crack.growth_law.threshold:
        yield warning(
            "threshold-on-one-range",
            "The threshold was applied to the one range given. If that is an equivalent range, the larger "
            "ranges behind it grow the crack sooner: give the histogram, or law.threshold = 0.",
            "law.threshold",
        )
    if found.crack and _factors(case.design) != Design():
        yield warning(
            "design-not-for-flaw",
            "The factors of [design] have no effect on crack growth. load.scale acts on both lives.",
            "design",
        )
    uses_means = case.design.mean_stress or case.design.improvement in LIMITS
    if not (uses_means or (found.crack and found.crack.uses_means)):
        yield from found.measured.idle_mean("design.mean_stress")
    load = found.measured.load
    if found.measured.is_constant and load.cycles and (case.traffic.cycles_per_day or load.cycles_per_year):
        yield no_effect("load.cycles", "design.target_life asks for a number of further cycles")
    if case.traffic.years_in_service and not found.sound:
        yield no_effect("traffic.years_in_service", "the crack's life starts from the flaw as it was found")
    if found.sound and not found.crack and case.plate.thickness:
        yield from idle_thickness("plate.thickness", found.sound.assessment.basis)
    if case.curve and case.chosen_category and not case.has_design_check:
        yield warning(
            "no-effect",
            "The category has no effect: there is no design check, and curve gives the S-N curve.",
            "category",
        )


def _assumptions(case: BridgeCase, found: ServiceLife) -> Iterator[Note]:
    traffic = case.traffic
    future = (
        f"grows by {100 * traffic.growth:g} % a year, with the same trucks" if traffic.growth else "stays so"
    )
    yield assumption(
        "traffic",
        f"The record stands for all of today's traffic, on {DAYS_A_YEAR} days a year. The traffic {future}.",
        "traffic.growth",
    )
    if found.sound:
        past = (
            f"The {traffic.years_in_service:g} years so far had today's traffic."
            if traffic.years_in_service
            else "The detail is new: traffic.years_in_service is 0."
        )
        yield assumption(
            "past-traffic",
            f"{past} The S-N life is the same for both load paths, and has no exemption for compression.",
            "traffic.years_in_service",
        )
    if found.sound and found.crack:
        yield assumption(
            "flaw-as-found",
            "The flaw grows from its size as found. The lesser of its life and the S-N life governs.",
            "crack",
        )
