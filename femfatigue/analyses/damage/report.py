"""The report of a damage analysis."""

from functools import partial

from femfatigue.analyses.damage.analysis import DamageCase, DamageResult
from femfatigue.assessment.life import Life
from femfatigue.report.assessment import curve_blocks, life_steps, ranges_table
from femfatigue.report.check import check_chapter, check_verdict, checks_table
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
)
from femfatigue.report.lives import check_sentences


def summary(result: DamageResult) -> Summary:
    rows = [
        ("Design strength at 2e6 cycles", result.design_strength, "MPa"),
        ("Cycles", result.cycles, ""),
        (f"Equivalent range, m = {result.equivalent_slope:.4g}", result.equivalent_range, "MPa"),
        ("Damage", result.damage, ""),
    ]
    cells = [(name, number(value), unit) for name, value, unit in rows if value is not None]
    cells.append(("Life", life(result.life), "cycles"))
    spans = ((result.life_repeats, "repeats of the load"), (result.life_years, "years"))
    cells += [("Life", life(value), unit) for value, unit in spans if value]
    if result.load_factor is not None:
        cells.append(("Largest load factor that passes", number(result.load_factor), ""))
    table = Table("", ("Quantity", "Value", "Unit"), cells)
    title = f"Fatigue damage on {result.curve}"
    if result.check:
        verdict = " ".join([check_verdict(result.check), *check_sentences(result.assessment)])
        return Summary(title, verdict, [checks_table(result.check), table])
    return Summary(title, _verdict(result), [table])


def _verdict(result: DamageResult) -> str:
    design = result.assessment.basis.design
    if result.life is None:
        return f"The life is infinite. {result.life_note}"
    years = f", or {life(result.life_years)} years" if result.life_years else ""
    verdict = f"The life is {life(result.life)} cycles{years}."
    if design.target_years or design.target_life:
        unit = "years" if design.target_years else "cycles"
        verdict += f" The target is {life(design.target_years or design.target_life)} {unit}."
    if result.damage is None:
        return verdict
    return f"Damage is {number(result.damage)} against a limit of {design.damage_limit:g}. {verdict}"


def sections(result: DamageResult) -> list[Chapter]:
    from femfatigue.drawing.sn import LoadOnCurve, sn_diagram
    from femfatigue.report.load import load_section

    found = result.assessment
    caption = "The design curve and the factored load."
    if found.variable:
        caption += " The dashed line counts the cycles that reach each range."
    diagram = Picture(
        "sn",
        f"{caption} The curve is not valid in the grey band.",
        partial(sn_diagram, [LoadOnCurve.of("load", found)]),
        main=True,
    )
    return [
        load_section(result.loading),
        Chapter("S-N curve", [*curve_blocks(found.basis, variable=found.variable), diagram]),
        Chapter("Damage and life", [*_damage_blocks(result), Calculation(_steps(result))]),
        *([check_chapter(result.check, lambda life: _stress_steps(result, life))] if result.check else []),
    ]


def _stress_steps(result: DamageResult, found: Life) -> list[Step]:
    assert isinstance(result.case, DamageCase)
    factors = f"{found.subject.km:.3f} × {result.case.stress_factor:g}"
    numbers = f"{factors} × {number(result.loading.nominal.largest_range)}"
    value = f"{number(found.cycles.largest_range)} MPa"
    return [Step("Largest range", "Δσ = km × stress factor × that of the load", numbers, value)]


def _damage_blocks(result: DamageResult) -> list[Block]:
    from femfatigue.analyses.damage.plot import damage_shares

    case, blocks = result.case, list[Block]()
    assert isinstance(case, DamageCase)
    if case.stress_factor != 1:
        blocks.append(
            f"The ranges below are those of the load times the stress factor, {case.stress_factor:g}."
        )
    if (km := result.assessment.subject.km) != 1:
        blocks.append(f"They hold a factor of km = {km:.3g} for misalignment.")
    if case.design.partial_load_factor != 1:
        blocks.append(f"Stresses meet the curve multiplied by γFf = {case.design.partial_load_factor:g}.")
    blocks.append(ranges_table(result.assessment))
    if result.damage and len(result.by_range) > 1:
        blocks.append(
            Picture(
                "shares",
                "Cycles and damage by range, before partial factors.",
                partial(damage_shares, result.by_range),
            )
        )
    return blocks


def _steps(result: DamageResult) -> list[Step]:
    found = result.assessment
    steps = life_steps(found)
    if found.variable:
        means = {result.equivalent_slope: result.equivalent_range, 2: result.rms_range, 3: result.rmc_range}
        steps += [
            Step("Equivalent range", "(Σ n S^m / Σ n)^(1/m)", f"m = {slope:.4g}", f"{number(value)} MPa")
            for slope, value in means.items()
        ]
    if result.damage and result.equivalent_range_2e6:
        line = found.basis.design_curve.variable.lines[0]
        numbers = f"{number(line.range_at(2e6))} × {number(result.damage)}^(1/{line.slope:.4g})"
        value = f"{number(result.equivalent_range_2e6)} MPa"
        steps.append(
            Step("Range of equal damage at 2e6 cycles", "S(2e6) on the first line × D^(1/m)", numbers, value)
        )
    return steps
