"""The calculation of one crane detail, from its influence lines to its verdict."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import Leg
from femfatigue.analyses.crane.results import CountedEvent, CraneResult, DetailCheck
from femfatigue.analyses.crane.strength import TABLE_RATIOS, TONNE_PER_CM2, TUBULAR
from femfatigue.arrays import Floats
from femfatigue.report.document import (
    Block,
    Calculation,
    Picture,
    Step,
    Table,
    life,
    number,
    outcome,
    percent,
)
from femfatigue.schema import DataFile

_MOST_EVENTS_LISTED = 100
_MOST_RANGES_LISTED = 8


def kilonewtons(force: float) -> str:
    return f"{force / 1000:,.1f}"


def metres(position: float) -> str:
    return f"{position / 1000 + 0:.6g}"


def reliability_text(reliability: float) -> str:
    return f"{reliability:.5f}"


def _stress(stress: float) -> str:
    return f"{round(stress, 2) + 0:.2f}"


def detail_blocks(result: CraneResult, detail: CraneDetail, *, drawn: bool) -> list[Block]:
    from femfatigue.analyses.crane.plot import history_chart, influence_chart

    check = result.details[detail.name]
    worst = max(check.events, key=lambda event: event.L)
    pictures = [
        Picture("influence", "Influence lines.", partial(influence_chart, check.passage.lines), half=True),
        Picture(
            "history",
            f"The event that does most damage: cycle {worst.cycle}, with loads (kN) of {_loads(worst)}.",
            partial(history_chart, check.passage, worst.event),
            half=True,
        ),
    ]
    return [
        _description(detail, check),
        *(pictures if drawn else []),
        _ordinates(result, check),
        _states(check),
        _counts(check, result.case),
        Calculation([*_strength_steps(detail, check), *_check_steps(result, result.case, check)]),
    ]


def _loads(event: CountedEvent) -> str:
    return f"{kilonewtons(event.inward_load)} in, {kilonewtons(event.outward_load)} out"


def _description(detail: CraneDetail, check: DetailCheck) -> str:
    if detail.position is None:
        origin = detail.influence.written if isinstance(detail.influence, DataFile) else "the case's table"
        text = f"The lines are those of {origin}, given for {number((detail.unit_load or 0) / 1000)} kN."
    else:
        parts = [f"the {detail.effect} over {number(detail.area)} mm²"]
        if detail.section_modulus:
            parts = [f"the sagging moment over {number(detail.section_modulus)} mm³"]
            parts += [f"the axial force over {number(detail.area)} mm²"] if detail.area else []
            parts += (
                [f"the sideways moment over {number(detail.lateral_modulus)} mm³"]
                if detail.lateral_modulus
                else []
            )
        text = f"On the beam at {metres(detail.position)} m, the stress is {', plus '.join(parts)}."
    if detail.stress_factor != 1:
        text += f" All stresses below include the factor {detail.stress_factor:g}."
    lines = check.passage.lines.given()
    senses = [
        f"{'+' if sense > 0 else '−'} {way}"
        for way, sense in zip(("along", "across"), check.passage.senses, strict=True)
        if way in lines and lines[way].any()
    ]
    if senses:
        text += f" Inertia does most damage with {' and '.join(senses)} on the way in, and the reverse out."
    return text


def _ordinates(result: CraneResult, check: DetailCheck) -> Table:
    from femfatigue.analyses.crane.plot import SHOWN_LOAD

    lines = check.passage.lines
    stops = {end for cycle in result.cycles for end in (cycle.outboard, -cycle.inboard)}
    passed = (lines.positions >= min(stops)) & (lines.positions <= max(stops))
    for pick in (np.argmin, np.argmax) if passed.any() else ():
        peak = pick(lines.vertical[passed])
        if lines.vertical[passed][peak]:
            stops.add(float(lines.positions[passed][peak]))
    positions = np.array(sorted(stops))
    rows = [
        [way, *_to_five_figures(np.interp(positions, lines.positions, line) * SHOWN_LOAD)]
        for way, line in lines.given().items()
    ]
    caption = (
        f"Stress under {SHOWN_LOAD / 1000:g} kN (MPa), at the ends of the cycles and the peaks of the line"
    )
    return Table(caption, ["Load", *(f"{metres(position)} m" for position in positions)], rows)


def _to_five_figures(values: Floats) -> list[str]:
    """Those of the largest value."""
    decimals = max(0, 4 - math.floor(math.log10(np.abs(values).max() or 1)))
    return [f"{round(value, decimals) + 0:.{decimals}f}" for value in values.tolist()]


def _travel(leg: Leg) -> str:
    """Its ends and the turning points between them, from which the cycles can be counted again."""
    stresses = leg.travelling[np.append(True, np.diff(leg.travelling.round(6)) != 0)]
    turns = np.flatnonzero(np.diff(np.sign(np.diff(stresses)))) + 1
    gap = " → "
    if len(turns) > _MOST_RANGES_LISTED:
        turns, gap = np.array([stresses.argmin(), stresses.argmax()]), " … "
    return gap.join(map(_stress, stresses[np.unique([0, *turns, len(stresses) - 1])]))


def _by_cycle(check: DetailCheck) -> dict[str, list[CountedEvent]]:
    grouped: dict[str, list[CountedEvent]] = {}
    for event in check.events:
        grouped.setdefault(event.cycle, []).append(event)
    return grouped


def _heaviest(events: list[CountedEvent]) -> CountedEvent:
    return max(events, key=lambda event: (event.inward_load + event.outward_load, event.inward_load))


def _states(check: DetailCheck) -> Table:
    rows, grouped = [], _by_cycle(check)
    for name, events in grouped.items():
        legs = check.passage.legs(_heaviest(events).event)
        rows.append(
            [
                name,
                *(cell for leg in legs for cell in (_stress(leg.alone), _stress(leg.hoisting), _travel(leg))),
            ]
        )
    which = ", with each cycle's heaviest loads" if len(check.events) > len(grouped) else ""
    columns = ("Cycle", "Alone", "Hoist", "Travel in", "Alone", "Hoist", "Travel out")
    return Table(
        f"Stress in each state (MPa){which}. A travel shows its ends and turning points.", columns, rows
    )


def _ranges(event: CountedEvent) -> str:
    cycles = event.cycles.select(slice(_MOST_RANGES_LISTED))
    more = f" and {len(event.cycles) - len(cycles)} smaller" if len(event.cycles) > len(cycles) else ""
    return ", ".join(map(_stress, cycles.ranges)) + more


def _counts(check: DetailCheck, case: CraneCase) -> Table:
    groups = [[event] for event in check.events]
    if len(groups) > _MOST_EVENTS_LISTED:
        groups = list(_by_cycle(check).values())
    rows, summed = [], f"n·Σ S^{check.slope:g}"
    for events in groups:
        first, total = events[0], sum(event.L for event in events)
        is_alone = len(events) == 1
        rows.append(
            {
                "Cycle": first.cycle,
                "Loads (kN)": _loads(first) if is_alone else f"{len(events)} events",
                "Ranges S in one trip (MPa)": _ranges(first) if is_alone else "in result.json",
                "Trips n": number(sum(event.count for event in events)),
                summed: number(total),
                "Share": percent(total / check.L if check.L else None),
            }
        )
    rows.append({"Cycle": "All", summed: number(check.L)})
    return Table.of_rows(f"Each event, counted by the {case.counting} method", rows, [len(rows) - 1])


def _strength_steps(detail: CraneDetail, check: DetailCheck) -> Iterator[Step]:
    strength, slope = check.strength, f"{check.slope:g}"
    origin = f"detail type {detail.type}" if detail.type else "given"
    yield Step("Class", origin, f"m = {slope}, SD = {strength.deviation:g}", check.detail_class)
    member = "fracture critical" if detail.fracture_critical else "not fracture critical"
    plain, mean = (
        number(10 ** strength.plain.at_deviations(d).log_constant) for d in (strength.deviations, 0)
    )
    symbol, delta = f"K{strength.deviations}", f"{10**-strength.deviation:.4f}"
    formula, numbers = f"K0·Δ^{strength.deviations}, Δ = 10^−SD", f"{mean} × {delta}^{strength.deviations}"
    if check.detail_class == TUBULAR:
        own = number(10**strength.plain.log_constant)
        formula, numbers = (
            ("given", "") if detail.fracture_critical else ("K2 / Δ, Δ = 10^−SD", f"{own} / {delta}")
        )
    yield Step(f"{symbol}, {member}", formula, numbers, plain)
    factors = []
    if strength.thickness_factor != 1:
        factors.append(number(strength.thickness_factor**check.slope))
        yield Step("Thickness", "(25 / t)^(m/4)", f"(25 / {detail.thickness:g})^({slope}/4)", factors[-1])
    if detail.ground:
        factors.append(number(strength.grinding_factor**check.slope))
        yield Step(
            "Toe grinding",
            f"{strength.grinding_factor:g}^m",
            f"{strength.grinding_factor:g}^{slope}",
            factors[-1],
        )
    if factors:
        yield Step(
            f"K, the corrected {symbol}",
            f"{symbol} × factors",
            " × ".join([plain, *factors]),
            number(check.K),
        )
    if not detail.fracture_critical:
        yield Step("K2, for the reliability", "K·Δ", f"{number(check.K)} × {delta}", number(check.K2))


def _check_steps(result: CraneResult, case: CraneCase, check: DetailCheck) -> Iterator[Step]:
    for name, symbol, constant, value in (
        ("Equivalent", "L", check.L, check.equivalent_range),
        ("Allowable", "K", check.K, check.allowable_range),
    ):
        numbers = f"({number(constant)} / 2e6)^(1/{check.slope:g})"
        both = f"{number(value)} MPa ({value / TONNE_PER_CM2:.3f} tf/cm²)"
        yield Step(f"{name} range", f"({symbol} / 2e6)^(1/m)", numbers, both)
    verdict = f"{number(check.ratio)}: {outcome(check.passed)}"
    yield Step("Ratio", "R = L / K ≤ 1", f"{number(check.L)} / {number(check.K)}", verdict)
    if not check.passed:
        numbers = f"{number(check.ratio)}^(−1/{check.slope:g})"
        yield Step(
            "Share of the stress that passes",
            "R^(−1/m)",
            numbers,
            number(check.ratio ** (-1 / check.slope), 3),
        )
    numbers = check.life_note or f"{number(result.moves)} / {number(check.ratio)}"
    yield Step("Life", "moves / R", numbers, f"{life(check.life)} moves")
    if check.life_years and check.ratio:
        numbers = f"{number(check.life)} / {number(case.duty.moves_per_year)}"
        yield Step("Life in years", "life / moves a year", numbers, f"{life(check.life_years)} years")
    ratio = check.L / check.K2
    formula, numbers = (
        "Φ(2 − log10(L / K2) / SD)",
        f"Φ(2 − log10({number(ratio)}) / {check.strength.deviation:g})",
    )
    if case.reliability == "table" and ratio <= 1:
        row = ", ".join(
            f"{value:.3f} at {at:g}" for at, value in zip(TABLE_RATIOS, check.strength.table_row, strict=True)
        )
        formula, numbers = "table, straight between its columns", f"L / K2 = {number(ratio)} in {row}"
    yield Step("Reliability", formula, numbers, reliability_text(check.reliability))
