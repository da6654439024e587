"""`analysis = "crane"`: the fatigue check of a quay crane's details to BS 5400-10."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from pydantic import Field, model_validator

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import (
    STANDARD_CYCLES,
    Counting,
    Event,
    Lift,
    Passage,
    WorkCycle,
    events_of,
    passages,
)
from femfatigue.analyses.crane.influence import Tables, beam_lines, check_beam, table_lines
from femfatigue.analyses.crane.inputs import CraneBeam, CraneGeometry, Duty, MovingLoads, Series, check_unique
from femfatigue.analyses.crane.lines import StressLines
from femfatigue.analyses.crane.notes import assumptions, case_warnings, detail_warnings
from femfatigue.analyses.crane.strength import (
    REQUIRED_RELIABILITY,
    ReliabilityMethod,
    Strength,
    series_life_factor,
    series_reliability,
)
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import miner_damage
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.progress import announce

_MOST_DETAILS = 1000
_ROUNDING = 1e-9
_LARGEST_STRESS = 1e9  # MPa


class CraneCase(Case):
    """Fatigue of a quay crane's details under its trolley's work cycles."""

    analysis: str = Field("crane", description="The kind of analysis.")
    crane: CraneGeometry = Field(description="The reach of the trolley.")
    loads: MovingLoads = Field(description="The moving weights and the load spectrum.")
    duty: Duty = Field(default_factory=Duty, description="The cycle spectrum.")
    beam: CraneBeam | None = Field(None, description="The boom and girder, for details given by position.")
    details: tuple[CraneDetail, ...] = Field(
        min_length=1, max_length=_MOST_DETAILS, description="The places that are checked."
    )
    series: tuple[Series, ...] = Field((), description="Members in series, whose reliabilities multiply.")
    counting: Counting = Field(
        "reservoir", description="How each event is counted. Both give the same cycles."
    )
    reliability: ReliabilityMethod = Field(
        "formula", description="Φ(2 − log10(L / K2) / SD), or the published table, interpolated."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [detail.name for detail in self.details]
        check_unique("details", names)
        check_unique("series", [series.name for series in self.series])
        for place, series in enumerate(self.series, start=1):
            if unknown := [name for name in series.details if name not in names]:
                raise InputError(f"series[{place}].details: {unknown_name('detail', unknown[0], names)}")
        on_beam = [detail.name for detail in self.details if detail.position is not None]
        if on_beam and self.beam is None:
            raise InputError(
                f"beam: this table is missing, and '{on_beam[0]}' has a position on it. Give its supports."
            )
        if self.beam and not on_beam:
            raise InputError("beam has no effect: no detail has a position on it. Leave it out.")
        return self


@dataclass(frozen=True)
class CountedEvent:
    """`count` trips of a `cycle` with these loads (N). Each has the `ranges` (MPa); L is Σ n·S^m of all."""

    cycle: str
    inward_load: float
    outward_load: float
    count: float
    ranges: tuple[float, ...]
    L: float
    event: Event = field(metadata=NOT_IN_JSON, repr=False)
    cycles: CycleSet = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class DetailCheck:
    """L = Σ n·S^m with S in MPa, against the corrected K: `K2` if fracture critical, else K1.

    The equivalent and allowable ranges are at 2e6 cycles. `life` is in moves, and where it is infinite
    `life_note` says why.
    """

    detail_class: str
    slope: float
    L: float
    K: float
    K2: float
    ratio: float
    equivalent_range: float
    allowable_range: float
    largest_range: float
    life: float
    life_years: float | None
    life_note: str | None
    reliability: float
    passed: bool
    events: tuple[CountedEvent, ...]
    strength: Strength = field(metadata=NOT_IN_JSON, repr=False)
    passage: Passage = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class SeriesCheck:
    """`life` is the moves at which the reliability falls to 0.977; infinite if no member is stressed."""

    reliability: float
    life: float
    life_years: float | None
    passed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class CraneResult(Result):
    """`governing` names the detail with the largest `ratio`. `life` is the least of any detail or series."""

    moves: float
    governing: str
    ratio: float
    life: float
    life_years: float | None
    details: dict[str, DetailCheck]
    series: dict[str, SeriesCheck]
    lifts: tuple[Lift, ...]
    empty_return: Lift
    cycles: tuple[WorkCycle, ...]


CASE = CraneCase


def run(case: CraneCase) -> CraneResult:
    loads, cycles = case.loads.build(), _work_cycles(case.duty, case.crane)
    events = [event for event in events_of(cycles, loads, case.duty.pick_up_ends) if event.count]
    moves, warnings, details = sum(cycle.moves for cycle in cycles), list(case_warnings(case)), {}
    tables: Tables = {}
    if case.beam:
        check_beam(case.beam, case.crane)
    for place, detail in enumerate(case.details, start=1):
        announce("Checking details", place - 1, len(case.details))
        try:
            lines, file_warnings = _lines(case, detail, cycles, tables)
        except InputError as error:
            raise InputError(f"details[{place}] ('{detail.name}'): {error}") from None
        details[detail.name] = _check_detail(case, detail.build_strength(), lines, events, moves)
        warnings += [*file_warnings, *detail_warnings(case, detail, details[detail.name])]
    series = {each.name: _check_series(case, each, details, moves) for each in case.series}
    checks: list[DetailCheck | SeriesCheck] = [*details.values(), *series.values()]
    governing, life = max(details, key=lambda name: details[name].ratio), min(check.life for check in checks)
    return CraneResult(
        case=case,
        passed=all(check.passed for check in checks),
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(assumptions(case, details)),
        moves=moves,
        governing=governing,
        ratio=details[governing].ratio,
        life=life,
        life_years=_in_years(life, case.duty),
        details=details,
        series=series,
        lifts=tuple(loads.lifts()),
        empty_return=loads.empty(),
        cycles=cycles,
    )


def _work_cycles(duty: Duty, crane: CraneGeometry) -> tuple[WorkCycle, ...]:
    out, back = crane.outreach, crane.inboard_reach
    if duty.cycles is None:
        cycles = [
            replace(cycle, outboard=min(cycle.outboard, out), inboard=min(cycle.inboard, back))
            for cycle in STANDARD_CYCLES
        ]
    else:
        cycles = [
            WorkCycle(
                own.name,
                own.kind,
                own.cycles,
                out if own.outboard is None else own.outboard,
                back if own.inboard is None else own.inboard,
            )
            for own in duty.cycles
        ]
    for place, cycle in enumerate(cycles, start=1):
        if not -back * (1 + _ROUNDING) <= -cycle.inboard <= cycle.outboard <= out * (1 + _ROUNDING):
            raise InputError(
                f"duty.cycles[{place}]: from {cycle.outboard / 1000:g} m outboard to "
                f"{cycle.inboard / 1000:g} m inboard is not an inward trip within the crane's reach, "
                f"{out / 1000:g} m outboard and {back / 1000:g} m inboard of the waterside rail."
            )
    scale = duty.moves / sum(cycle.moves for cycle in cycles) if duty.moves else 1.0
    return tuple(replace(cycle, cycles=cycle.cycles * scale) for cycle in cycles)


def _lines(
    case: CraneCase, detail: CraneDetail, cycles: Sequence[WorkCycle], tables: Tables
) -> tuple[StressLines, tuple[str, ...]]:
    if case.beam and detail.position is not None:
        lines, warnings = beam_lines(detail, case.beam, case.crane, cycles), tuple[str, ...]()
    else:
        lines, warnings = table_lines(detail, cycles, tables)
    if not abs(lines.at(lines.positions)).max() * detail.stress_factor * case.loads.lifted < _LARGEST_STRESS:
        raise InputError(f"the rated load gives it over {_LARGEST_STRESS:g} MPa. Check the units.")
    return lines.scaled(detail.stress_factor), warnings


def _check_detail(
    case: CraneCase, strength: Strength, lines: StressLines, events: Sequence[Event], moves: float
) -> DetailCheck:
    tried = [
        (passage, tuple(_count(passage, event, case.counting, strength) for event in events))
        for passage in passages(lines, case.loads.trolley)
    ]
    passage, counted = max(tried, key=lambda trial: sum(event.L for event in trial[1]))
    total, allowable = math.fsum(event.L for event in counted), strength.curve().reference_strength
    ratio = total / strength.constant()
    life = moves / ratio if ratio else math.inf
    return DetailCheck(
        detail_class=strength.detail_class,
        slope=strength.slope,
        L=total,
        K=strength.constant(),
        K2=strength.constant(2),
        ratio=ratio,
        equivalent_range=allowable * ratio ** (1 / strength.slope),
        allowable_range=allowable,
        largest_range=max(event.cycles.largest_range for event in counted),
        life=life,
        life_years=_in_years(life, case.duty),
        life_note=None if ratio else "The trolley's travel does not change the stress of this detail.",
        reliability=strength.reliability(total / strength.constant(2), case.reliability),
        passed=ratio <= 1 + _ROUNDING,
        events=counted,
        strength=strength,
        passage=passage,
    )


def _count(passage: Passage, event: Event, counting: Counting, strength: Strength) -> CountedEvent:
    cycles = passage.cycles(event, counting)
    return CountedEvent(
        cycle=event.cycle.name,
        inward_load=event.inward.load,
        outward_load=event.outward.load,
        count=event.count,
        ranges=tuple(cycles.ranges.tolist()),
        L=miner_damage(cycles, strength.plain) * 10**strength.plain.log_constant,
        event=event,
        cycles=cycles,
    )


def _check_series(
    case: CraneCase, series: Series, details: Mapping[str, DetailCheck], moves: float
) -> SeriesCheck:
    links = [(details[name].strength, details[name].L / details[name].K2) for name in series.details]
    reliability = series_reliability(links, case.reliability)
    life = moves * series_life_factor(links, case.reliability)
    return SeriesCheck(
        reliability, life, _in_years(life, case.duty), reliability >= REQUIRED_RELIABILITY - _ROUNDING
    )


def _in_years(moves: float, duty: Duty) -> float | None:
    return moves / duty.moves_per_year if duty.moves_per_year else None
