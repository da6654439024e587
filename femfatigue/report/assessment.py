"""The steps of an S-N check, for any report that ends in one."""

import math

import numpy as np

from femfatigue.assessment.basis import Basis
from femfatigue.assessment.life import Life
from femfatigue.assessment.multiaxial import CombinedLife
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import damage_by_range
from femfatigue.report.catalogue import lines_table
from femfatigue.report.document import Block, Calculation, Step, Table, life, number, percent

_MOST_LEVELS = 40


def curve_blocks(basis: Basis, *, variable: bool) -> list[Block]:
    """From the named curve to the design curve, and the design curve's lines."""
    strength, design_curve = basis.curve.reference_strength, basis.design_curve
    steps = [Step("Strength at 2e6 cycles", "ΔS_C", basis.curve.name, f"{number(strength)} MPa")]
    steps += [
        Step(f"Factor for {found.name}", found.formula, found.numbers, number(found.factor))
        for found in basis.adjustments
    ]
    if basis.adjustments:
        product = " × ".join(map(number, [strength, *(found.factor for found in basis.adjustments)]))
        steps.append(
            Step(
                "Design strength", "ΔS_C × factors", product, f"{number(design_curve.reference_strength)} MPa"
            )
        )
    form = design_curve.form(variable=variable)
    blocks: list[Block] = [
        Calculation(steps),
        lines_table(f"Design curve for {'variable' if variable else 'constant'} amplitude", form),
    ]
    if form.limit:
        blocks.append(f"Ranges below {number(form.limit)} MPa do no damage.")
    if design_curve.ceiling:
        top = design_curve.ceiling
        blocks.append(
            f"No life exceeds that of the parent metal, {top.name}: {number(top.reference_strength)} MPa at "
            f"2e6 cycles with slope {top.slope:g}. This governs at short lives."
        )
    return blocks


def endurance_steps(found: Life) -> list[Step]:
    """Under a constant range: from the design range to the cycles that it lasts."""
    if found.variable or found.life is None:
        return []
    stress, curve = float(found.design_ranges()[0]), found.basis.design_curve
    endurance = found.life / found.basis.design.damage_limit
    lines = (*curve.constant.lines, *(curve.ceiling.constant.lines if curve.ceiling else ()))
    line = min(lines, key=lambda each: abs(each.life_at(stress) / endurance - 1))
    numbers = f"10^{line.log_constant:.4f} / {number(stress)}^{line.slope:g}"
    return [Step("Endurance", "N = 10^(log K) / Δσ_d^m on the design curve", numbers, number(endurance))]


def life_steps(found: Life) -> list[Step]:
    """Damage, and the life that follows from it."""
    limit, total, steps = found.basis.design.damage_limit, found.cycles.total, []
    if isinstance(found, CombinedLife):
        steps += _shear_steps(found)
        if found.interaction:
            return steps
    if found.damage is not None:
        steps.append(Step("Damage", "D = Σ n / N", f"{number(total)} cycles", number(found.damage)))
    if found.life is None:
        return [*steps, Step("Life", "", found.life_note or "", life(None))]
    if found.damage is None:
        formula, numbers = "D_limit × N", f"{limit:g} × {number(found.life / limit)}"
    else:
        formula, numbers = "D_limit × Σ n / D", f"{limit:g} × {number(total)} / {number(found.damage)}"
    steps.append(Step("Life", formula, numbers, f"{life(found.life)} cycles"))
    if found.life_years and found.cycles_per_year:
        numbers = f"{number(found.life)} / {number(found.cycles_per_year)}"
        steps.append(Step("Life in years", "life / cycles a year", numbers, life(found.life_years)))
    return steps


def _shear_steps(found: CombinedLife) -> list[Step]:
    how, limit = found.multiaxial, found.basis.design.damage_limit
    phase = "in phase" if how.in_phase else "out of phase"
    steps = [
        Step("Largest range across the weld", "Δσ⊥", "", f"{number(how.normal_range)} MPa"),
        Step("Largest range of shear along it", "Δτ", f"{phase} with Δσ⊥", f"{number(how.shear_range)} MPa"),
    ]
    if found.interaction is None:
        return [*steps, Step("Effective range", how.formula, "", f"{number(found.cycles.largest_range)} MPa")]
    for name, part, alone in zip(
        ("Δσ⊥", "Δτ"), found.interaction.parts, (how.normal_life, how.shear_life), strict=True
    ):
        curve = f"{part.curve}, design strength {number(part.basis.design_curve.reference_strength)} MPa"
        steps.append(Step(f"Life under {name} alone", "D_limit × Σ n / D", curve, f"{life(alone)} cycles"))
    terms = " + ".join(number(term, 3) for term in found.terms)
    numbers = f"at this life, {terms} = {how.limit:g}" if found.life else found.life_note or ""
    steps.append(Step("Life under both", how.formula, numbers, f"{life(found.life)} cycles"))
    if found.life and found.damage is not None:
        numbers = f"{limit:g} × {number(found.cycles.total)} / {number(found.life)}"
        steps.append(Step("Damage", "D_limit × Σ n / life", numbers, number(found.damage)))
    return steps


def spectrum_blocks(found: Life) -> list[Block]:
    return [ranges_table(found)] if found.variable else []


def ranges_table(found: Life) -> Table:
    """Range, cycles and endurance of each level of a load or, if it has many, of each class of range."""
    if len(found.cycles) > _MOST_LEVELS:
        return _classes_table(found)
    cycles, ranges = found.cycles, found.design_ranges()
    columns = {"Range (MPa)": cycles.ranges}
    if found.basis.uses_means and cycles.means is not None:
        columns["Mean (MPa)"] = cycles.means
    if not np.array_equal(ranges, cycles.ranges):
        columns["Design range (MPa)"] = ranges
    columns["Endurance N"] = found.basis.design_curve.life(ranges, variable=found.variable)
    if found.damage is not None:
        columns |= {"Cycles n": cycles.counts, "n / N": found.row_damages()}
    rows = [[number(value) for value in row] for row in zip(*columns.values(), strict=True)]
    return Table("Each range on the design curve", list(columns), rows)


def _classes_table(found: Life) -> Table:
    damages, curve, rows = found.row_damages(), found.basis.design_curve, []
    for each in damage_by_range(CycleSet(found.design_ranges(), found.cycles.counts), damages):
        if each.cycles:
            endurance = each.cycles / each.damage if each.damage else math.inf
            equivalent = float(curve.strength(endurance, variable=True)) if each.damage else None
            rows.append(
                {
                    "Design range (MPa)": f"{each.lower:.4g} to {each.upper:.4g}",
                    "Equivalent range (MPa)": number(equivalent),
                    "Cycles n": number(each.cycles),
                    "Endurance N": number(endurance),
                    "n / N": number(each.damage),
                    "Share": percent(each.damage / (damages.sum() or 1)),
                }
            )
    caption = "Each class of range. Its equivalent range does the same damage as its own cycles."
    return Table.of_rows(caption, rows)
