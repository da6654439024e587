"""The report of a highway bridge detail."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from femfatigue.analyses.bridge.allowable import COLUMNS, MPA_PER_KGF_MM2, SHEAR, TableEntry
from femfatigue.analyses.bridge.analysis import BridgeResult
from femfatigue.analyses.bridge.inputs import BridgeCase
from femfatigue.analyses.bridge.service import DAYS_A_YEAR, ServiceLife, SoundLife
from femfatigue.report.assessment import spectrum_blocks
from femfatigue.report.check import check_chapter, checks_table
from femfatigue.report.document import (
    Block,
    Calculation,
    Chapter,
    Picture,
    Step,
    Summary,
    Table,
    life,
    number,
    percent,
)


def summary(result: BridgeResult) -> Summary:
    case, sentences, rows = result.case, [], list[tuple[str, str, str]]()
    if result.entry:
        sentences.append(_design_verdict(result, result.entry))
        rows += [
            ("Design range", number(result.stress_range), "MPa"),
            (f"Allowable range, {result.cycles_column} cycles", number(result.allowable_range), "MPa"),
            ("Ratio", number(result.ratio, 3), "exempt" if result.exempt else ""),
        ]
    if service := result.service:
        sentences.append(_service_verdict(case, service))
        rows += [
            ("Equivalent measured range, m = 3", number(service.equivalent_range), "MPa"),
            ("Cycles above the gate", number(service.cycles_per_day), "a day"),
        ]
        if service.sound:
            rows.append(
                (f"Left by S-N curve {service.sound.curve}", life(service.sound.remaining_years), "years")
            )
        if service.crack:
            rows.append(("Left by crack growth", life(service.crack.life_years), "years"))
    title = f"Bridge detail of category {result.category}" if result.category else "Bridge detail"
    checks = [checks_table(result.check)] if result.check else []
    return Summary(title, " ".join(sentences), [*checks, Table("", ("Quantity", "Value", "Unit"), rows)])


def _design_verdict(result: BridgeResult, entry: TableEntry) -> str:
    if result.exempt:
        return (
            f"The detail stays in compression (at most {number(result.greatest_stress)} MPa), so it needs no "
            "design check."
        )
    allowed = f"the {number(entry.allowable_range)} MPa allowed for category {entry.category}"
    if result.design_passed:
        return f"The design range of {number(result.stress_range)} MPa is within {allowed}."
    if result.passing_category:
        other = f"or category {result.passing_category} or better"
    else:
        other = (
            "as a larger weld would give" if entry.category == SHEAR else "and no category allows this one"
        )
    return (
        f"The design range of {number(result.stress_range)} MPa exceeds {allowed}. To pass it needs a range "
        f"{percent(1 - 1 / (result.ratio or 1))} lower, {other}."
    )


def _service_verdict(case: BridgeCase, service: ServiceLife) -> str:
    cause = "crack growth" if service.governed_by == "crack" else "the S-N curve"
    if service.remaining is None:
        return f"Under the measured stress the life is infinite. {service.life_note}"
    if not service.remaining:
        return f"Under the measured stress no life is left, by {cause}."
    verdict = f"Under the measured stress {life(service.remaining_years)} years are left, by {cause}"
    if case.design.target_years:
        return f"{verdict}; the target is {case.design.target_years:g} more years."
    if case.design.target_life:
        return (
            f"{verdict}: {life(service.remaining)} cycles, for a target of {life(case.design.target_life)}."
        )
    return f"{verdict}."


def sections(result: BridgeResult) -> list[Chapter]:
    case, found = result.case, []
    if result.entry:
        found.append(Chapter("Design check", _design_blocks(result, result.entry)))
    if service := result.service:
        from femfatigue.report.load import load_section

        is_gated = case.load and service.gate == case.load.gate

        found += [
            load_section(service.measured, "Measured stress" + ("" if is_gated else ", before the gate")),
            Chapter("Gate and traffic", [Calculation(list(_traffic_steps(case, service)))]),
        ]
        if service.sound:
            found.append(Chapter("Life of the sound detail", _sound_blocks(case, service, service.sound)))
        if result.check:
            found.append(check_chapter(result.check))
        if crack := service.crack:
            from femfatigue.report.crack_life import growth_blocks, law_blocks

            blocks = [crack.life_note, *growth_blocks(replace(crack, life_years=None))]
            if crack.life:
                blocks.append(Calculation([_years_step(case, service, crack.life, crack.life_years)]))
            if crack.life and case.traffic.growth:
                blocks.append("The years on the growth curve are at today's traffic, without its growth.")
            found += [Chapter("Growth of the flaw", blocks), Chapter("Growth law", law_blocks(crack))]
    return found


def _design_blocks(result: BridgeResult, entry: TableEntry) -> list[Block]:
    from femfatigue.analyses.bridge.plot import allowable_ranges

    paths = (replace(entry, load_path="redundant"), replace(entry, load_path="single"))
    rows = [
        [path.load_path, *(_both_units(replace(path, column=column)) for column in COLUMNS)] for path in paths
    ]
    caption = f"Allowable ranges of category {entry.category} in kgf/mm² (and MPa), by cycles"
    return [
        Calculation([*_choice_steps(result.case, entry), *_range_steps(result, entry)]),
        Table(caption, ("Load path", *COLUMNS), rows, [paths.index(entry)]),
        Picture(
            "allowable",
            f"Allowable ranges for {entry.column} cycles on a {entry.load_path} load path. C' is for "
            "stiffener toes only.",
            partial(allowable_ranges, entry, result.stress_range or 0),
        ),
    ]


def _both_units(entry: TableEntry) -> str:
    return f"{entry.allowable_range / MPA_PER_KGF_MM2:.1f} ({entry.allowable_range:.1f})"


def _choice_steps(case: BridgeCase, entry: TableEntry) -> Iterator[Step]:
    if case.detail:
        yield Step("Category", "by detail", case.detail.classified()[1], entry.category)
    else:
        yield Step("Category", "given", "", entry.category)
    if case.cycles is not None:
        yield Step("Design cycles", "the column that covers them", f"{case.cycles:,.0f} given", entry.column)
    else:
        load = "wheel" if case.member == "transverse" else case.live_load
        numbers = f"{case.member} member, {case.road} road, {load} load"
        yield Step("Design cycles", "by road and member", numbers, entry.column)


def _range_steps(result: BridgeResult, entry: TableEntry) -> Iterator[Step]:
    case, stress_range = result.case, f"{number(result.stress_range)} MPa"
    if case.live_stress is None:
        yield Step("Design range", "given", "", stress_range)
    else:
        for name, pick, value in (
            ("Greatest", max, result.greatest_stress),
            ("Least", min, result.least_stress),
        ):
            numbers = (
                f"{number(case.dead_stress)} + {1 + case.impact:g} × ({number(pick(0, *case.live_stress))})"
            )
            yield Step(f"{name} stress", "dead + (1 + impact) × live", numbers, f"{value:.2f} MPa")
        numbers = f"{result.greatest_stress:.2f} − ({result.least_stress:.2f})"
        yield Step("Design range", "greatest − least", numbers, stress_range)
        if entry.category != SHEAR:
            stays = "yes: exempt" if result.exempt else "no"
            yield Step("Stays in compression", "greatest ≤ 0", f"{result.greatest_stress:.2f} MPa", stays)
    allowable = number(entry.allowable_range)
    numbers = f"{entry.allowable_range / MPA_PER_KGF_MM2:.1f} kgf/mm² × {MPA_PER_KGF_MM2}"
    yield Step("Allowable range", f"table, {entry.load_path} load path", numbers, f"{allowable} MPa")
    outcome = "exempt" if result.exempt else "passes" if result.design_passed else "fails"
    numbers = f"{number(result.stress_range)} / {allowable}"
    yield Step("Ratio", "range / allowable ≤ 1", numbers, f"{number(result.ratio, 3)}: {outcome}")


def _traffic_steps(case: BridgeCase, service: ServiceLife) -> Iterator[Step]:
    traffic, kept = case.traffic, number(service.recorded_cycles)
    if service.gate:
        numbers = f"of {number(service.measured.nominal.total)} counted"
        yield Step("Cycles that pass the gate", f"n with S ≥ {service.gate:g} MPa", numbers, kept)
    if service.gate and not (case.load and case.load.gate):
        yield Step("Share left out", "of Σ n·S³", "", percent(service.gated_share, 2))
    for name, slope, value in (("RMC", 3, service.equivalent_range), ("RMS", 2, service.rms_range)):
        numbers = f"({number(service.recorded_cycles * value**slope)} / {kept})^(1/{slope})"
        formula = f"(Σ n·S^{slope} / Σ n)^(1/{slope})"
        yield Step(f"Equivalent range, {name}", formula, numbers, f"{number(value)} MPa")
    formula, numbers = "given", ""
    if traffic.trucks_per_day:
        formula = "n × trucks a day / trucks recorded"
        numbers = f"{kept} × {traffic.trucks_per_day:g} / {traffic.trucks_recorded:g}"
    elif traffic.hours_recorded:
        formula, numbers = "n × 24 / hours recorded", f"{kept} × 24 / {traffic.hours_recorded:g}"
    elif years := service.measured.years:
        formula, numbers = "n / days recorded", f"{kept} / {number(DAYS_A_YEAR * years)}"
    yield Step("Cycles a day", formula, numbers, number(service.cycles_per_day))
    numbers = f"{DAYS_A_YEAR} × {number(service.cycles_per_day)}"
    yield Step("Cycles a year", "days × cycles a day", numbers, number(DAYS_A_YEAR * service.cycles_per_day))


def _sound_blocks(case: BridgeCase, service: ServiceLife, sound: SoundLife) -> list[Block]:
    from femfatigue.drawing.sn import LoadOnCurve, sn_diagram
    from femfatigue.report.assessment import curve_blocks, life_steps

    found, per_year = sound.assessment, DAYS_A_YEAR * service.cycles_per_day
    steps = life_steps(found)
    steps[0] = replace(steps[0], quantity="Damage of the record")
    if case.curve is None and case.design.partial_load_factor == 1 and case.design.mean_stress is None:
        constant = number(10**found.basis.design_curve.log_constant)
        numbers = f"{number(service.recorded_cycles)} × {number(service.equivalent_range)}³ / {constant}"
        steps[0] = replace(steps[0], formula="D = Σ n × RMC³ / K", numbers=numbers)
    if sound.remaining is not None:
        numbers = f"{number(sound.life)} − {case.traffic.years_in_service:g} × {number(per_year)}"
        formula = "life − years so far × cycles a year, at least 0"
        steps += [
            Step("Cycles left", formula, numbers, number(sound.remaining)),
            _years_step(case, service, sound.remaining, sound.remaining_years),
        ]
    years = case.traffic.years_in_service or 1
    drawn = replace(
        LoadOnCurve.of(f"{years:g} years of traffic" if years != 1 else "a year of traffic", found),
        counts=found.cycles.counts * years * per_year / found.cycles.total,
    )
    caption = "The design curve. The dashed line counts the cycles that reach each range."
    described = [f"Category {case.chosen_category}: {case.detail.classified()[1]}."] if case.detail else []
    return [
        *described,
        *curve_blocks(found.basis, variable=True),
        *spectrum_blocks(found),
        Calculation(steps),
        Picture("sn", caption, partial(sn_diagram, [drawn])),
    ]


def _years_step(case: BridgeCase, service: ServiceLife, cycles: float, years: float | None) -> Step:
    formula = "cycles left / cycles a year"
    numbers = f"{number(cycles)} / {number(DAYS_A_YEAR * service.cycles_per_day)}"
    if case.traffic.growth:
        rate = number(math.log1p(case.traffic.growth))
        formula, numbers = (
            f"ln(1 + k × {formula}) / k, k = ln(1 + growth)",
            f"ln(1 + {rate} × {numbers}) / {rate}",
        )
    return Step("Years left", formula, numbers, f"{life(years)} years")
