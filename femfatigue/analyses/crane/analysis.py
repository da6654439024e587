"""`analysis = "crane"`: the fatigue check of a quay crane's details to BS 5400-10."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from femfatigue.analyses.base import GoverningName
from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import (
    STANDARD_CYCLES,
    Counting,
    Event,
    Passage,
    WorkCycle,
    events_of,
    passages,
)
from femfatigue.analyses.crane.influence import Tables, beam_lines, check_beam, table_lines
from femfatigue.analyses.crane.inputs import CraneGeometry, Duty, Series
from femfatigue.analyses.crane.lines import StressLines
from femfatigue.analyses.crane.notes import assumptions, case_warnings, detail_warnings
from femfatigue.analyses.crane.results import CountedEvent, CraneResult, DetailCheck, SeriesCheck
from femfatigue.analyses.crane.strength import (
    REQUIRED_RELIABILITY,
    Strength,
    series_life_factor,
    series_reliability,
)
from femfatigue.errors import InputError, naming
from femfatigue.fatigue.damage import miner_damage
from femfatigue.notes import Note
from femfatigue.progress import announce

_ROUNDING = 1e-9
_LARGEST_STRESS = 1e9  # MPa


CASE = CraneCase


def run(case: CraneCase) -> CraneResult:
    loads, cycles = case.loads.build(), _work_cycles(case.duty, case.crane)
    events = [event for event in events_of(cycles, loads, case.duty.pick_up_ends) if event.count]
    moves, notes, details = sum(cycle.moves for cycle in cycles), list(case_warnings(case)), {}
    tables: Tables = {}
    if case.beam:
        check_beam(case.beam, case.crane)
    for place, detail in enumerate(case.details, start=1):
        announce("Checking details", place - 1, len(case.details))
        with naming(f"details[{place}] ('{detail.name}')"):
            lines, file_notes = _lines(case, detail, cycles, tables)
        details[detail.name] = _check_detail(case, detail.build_strength(), lines, events, moves)
        notes += [*file_notes, *detail_warnings(case, detail, details[detail.name])]
    series = {each.name: _check_series(case, each, details, moves) for each in case.series}
    checks: list[DetailCheck | SeriesCheck] = [*details.values(), *series.values()]
    governing = max(details, key=lambda name: details[name].ratio)
    life = min((check.life for check in checks if check.life is not None), default=None)
    return CraneResult(
        case=case,
        passed=all(check.passed for check in checks),
        notes=(*notes, *assumptions(case, details)),
        moves=moves,
        governing=GoverningName(governing),
        ratio=details[governing].ratio,
        life=life,
        life_years=_in_years(life, case.duty),
        life_note=_life_note(life, "any detail"),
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
) -> tuple[StressLines, tuple[Note, ...]]:
    if case.beam and detail.position is not None:
        lines, notes = beam_lines(detail, case.beam, case.crane, cycles), tuple[Note, ...]()
    else:
        lines, notes = table_lines(detail, cycles, tables)
    if not abs(lines.at(lines.positions)).max() * detail.stress_factor * case.loads.lifted < _LARGEST_STRESS:
        raise InputError(f"the rated load gives it over {_LARGEST_STRESS:g} MPa. Check the units.")
    return lines.scaled(detail.stress_factor), notes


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
    life = moves / ratio if ratio else None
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
        life_note=_life_note(life, "this detail"),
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
    factor = series_life_factor(links, case.reliability)
    life = moves * factor if math.isfinite(factor) else None
    return SeriesCheck(
        reliability=reliability,
        life=life,
        life_years=_in_years(life, case.duty),
        life_note=_life_note(life, "these members"),
        passed=reliability >= REQUIRED_RELIABILITY - _ROUNDING,
    )


def _life_note(life: float | None, subject: str) -> str | None:
    return f"The trolley's travel does not change the stress of {subject}." if life is None else None


def _in_years(moves: float | None, duty: Duty) -> float | None:
    return moves / duty.moves_per_year if moves is not None and duty.moves_per_year else None
