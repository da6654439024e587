"""The parts of a report that describe one crack's growth, for every analysis that has one."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from femfatigue.assessment.cracks.life import CrackLife
from femfatigue.fracture.growth import CrackState, Stage
from femfatigue.fracture.laws import ROOT_METRE, GrowthLaw
from femfatigue.fracture.steps import growth_steps
from femfatigue.report.crack_diagram import diagram_blocks
from femfatigue.report.crack_factors import factor_steps
from femfatigue.report.document import Block, Calculation, Picture, Step, Table, life, number, percent
from femfatigue.report.worked import worked


def duration(cycles: float | None, years: float | None) -> str:
    """Such as "2.10e6 cycles (14.0 years)"."""
    if cycles is None or math.isinf(cycles):
        return "infinite"
    return f"{life(cycles)} cycles" + (f" ({life(years)} years)" if years else "")


def size(depth: float, half_length: float | None) -> str:
    return f"a = {number(depth)} mm" + (f", c = {number(half_length)} mm" if half_length else "")


def law_blocks(found: CrackLife) -> list[Block]:
    from femfatigue.drawing import cracks

    blocks: list[Block] = [
        Table(
            _equation(found.growth_law), ("Constant", "N, mm", "MPa, m"), list(_constants(found.growth_law))
        )
    ]
    blocks.append(
        Picture(
            "law", "The law, and the ΔK that the crack meets.", partial(cracks.law_chart, found), half=True
        )
    )
    if found.curve.cycles[-1]:
        blocks.append(
            Picture("intensity", "ΔK as the crack grows.", partial(cracks.intensity_chart, found), half=True)
        )
    return blocks


def _equation(law: GrowthLaw) -> str:
    rate = "C·(ΔK^m − ΔKth^m)" if law.form == "jssc" else "C·ΔK^m"
    stages = ", on the lower of two lines" if len(law.lines) > 1 else ""
    walker = f", with ΔK / (1 − R)^{1 - law.walker_exponent:.3g} for ΔK" if law.walker_exponent else ""
    return f"da/dN = {rate} above ΔKth{stages}{walker}"


def _constants(law: GrowthLaw) -> Iterator[tuple[str, str, str]]:
    for suffix, (c, m) in zip(("", "2"), law.lines, strict=False):
        yield f"C{suffix}", number(c), number(c * ROOT_METRE**m / 1000)
        yield f"m{suffix}", f"{m:g}", f"{m:g}"
    if len(law.lines) > 1:
        yield "ΔK at the change of stage", number(law.knee), number(law.knee / ROOT_METRE)
    yield "ΔKth", number(law.threshold), number(law.threshold / ROOT_METRE)


def growth_blocks(
    found: CrackLife, marks: Mapping[str, float | None] | None = None, *, with_diagram: bool = True
) -> list[Block]:
    """The fronts, the growth curve and the calculation. `marks` are cycles to show on the curve, by label."""
    from femfatigue.drawing import cracks

    has_grown = found.curve.cycles[-1] > 0
    caption = "The crack's front at each tenth of its time of growth." if has_grown else "The crack."
    blocks: list[Block] = [Picture("fronts", caption, partial(cracks.crack_fronts, found))]
    if has_grown:
        blocks.append(
            Picture(
                "growth", "Size against cycles.", partial(cracks.growth_chart, found, marks or {}), main=True
            )
        )
    blocks += [_states(found), Calculation(list(_steps(found)))]
    if found.life:
        blocks += [_about_steps(found), *(_step_table(each, found) for each in found.stages if each.cycles)]
    return [*blocks, *(diagram_blocks(found) if with_diagram else [])]


def _about_steps(found: CrackLife) -> str:
    law = found.growth_law
    constants = ", ".join(f"{name} = {value}" for name, value, _ in _constants(law))
    spectrum = (
        ""
        if found.loading.is_constant
        else " The rates are means over all cycles, Σ n·(da/dN) / Σ n, in which each range has its own ΔK."
    )
    return (
        "The life by hand. At the middle of each step, ΔK = F·Δσ·√(πa) with the largest range Δσ = "
        f"{number(found.flaw.drive.largest_range)} MPa, and {_equation(law)}, with {constants} in N and mm."
        f"{spectrum} A step takes ΔN = Δa / (da/dN) cycles, or Δc / (dc/dN) where it is marked (c). Sizes "
        "are in mm, ΔK in N/mm^1.5 and rates in mm/cycle."
    )


def _step_table(stage: Stage, found: CrackLife) -> Table:
    shape, drive = stage.shape, found.flaw.drive
    steps = growth_steps(stage, drive)
    axes = [axis for axis, grows in enumerate((shape.grows_in_depth, shape.grows_in_length)) if grows]
    factors = steps.unit_delta_k / np.sqrt(np.pi * steps.middles[axes[0]])
    rows = []
    for step, cycles in enumerate(steps.cycles.tolist()):
        row = {"Step": f"{step + 1}{' (c)' * steps.axis[step]}"}
        for axis in axes:
            name, at = "ac"[axis], f" at {'ac'[axis]}" * (len(axes) > 1)
            start, end = steps.edges[axis, step : step + 2]
            row |= {
                f"Middle {name}": number(steps.middles[axis, step]),
                f"Δ{name}": number(end - start),
                f"F{at}": number(factors[axis, step]),
                f"ΔK{at}": number(steps.unit_delta_k[axis, step] * drive.largest_range),
                f"d{name}/dN": number(steps.rates[axis, step]),
            }
        rows.append(row | {"ΔN": number(cycles)})
    total = float(steps.cycles.sum())
    rows.append({"Step": "Sum", "ΔN": number(total)})
    root = "" if shape.grows_in_depth else ", with √(πc) in ΔK"
    caption = (
        f"Steps of the {shape.name} crack{root}. Their sum is within "
        f"{percent(abs(total / stage.cycles - 1), 2)} of the integrated {number(stage.cycles)} cycles"
    )
    return Table.of_rows(caption, rows, [len(rows) - 1])


def _states(found: CrackLife) -> Table:
    def row(moment: str, cycles: float, state: CrackState) -> dict[str, str]:
        return {
            "Crack": f"{state.shape}, {moment}",
            "Cycles": number(cycles),
            "a (mm)": number(state.depth),
            "c (mm)": number(state.half_length),
            "F": number(state.geometry_factor),
            "ΔK (N/mm^1.5)": number(state.delta_k),
            "ΔK along the length": number(state.delta_k_length),
        }

    rows = []
    for stage in found.stages:
        rows.append(row("start", stage.curve[2, 0], stage.initial))
        if stage.cycles:
            rows.append(row("end", stage.curve[2, -1], stage.final))
    return Table.of_rows("The crack under the largest range", rows).without_empty_columns()


def _steps(found: CrackLife) -> Iterator[Step]:
    start, flaw, curve = found.initial, found.flaw, found.stages[0].curve
    shape, law = flaw.shape, found.growth_law
    yield from factor_steps(shape, flaw.depth, flaw.half_length or 1.0, with_bending=bool(shape.bending))
    mix = f"{number(shape.membrane)} of Ym and {number(shape.bending)} of Yb" if shape.bending else "Ym"
    if found.loading.mix is not None:
        yield Step("F for the load's mix", mix, "", number(start.geometry_factor))
    numbers = (
        f"{number(start.geometry_factor)} × {number(flaw.drive.largest_range)} × √(π × {number(start.depth)})"
    )
    yield Step("Initial ΔK", "F·Δσ·√(πa)", numbers, f"{number(start.delta_k)} N/mm^1.5")
    rate = float(flaw.drive.rates(flaw.shape, *curve[:2, :1])[0, 0])
    formula = "da/dN(ΔK)" if found.loading.is_constant else "Σ n·da/dN(ΔK) / Σ n"
    if found.loading.is_constant and rate and not law.walker_exponent and len(law.lines) == 1:
        known = {"C": law.lines[0][0], "m": law.lines[0][1], "ΔK": start.delta_k, "ΔKth": law.threshold}
        formula = "{C} × ({ΔK}^{m} − {ΔKth}^{m})" if law.form == "jssc" else "{C} × {ΔK}^{m}"
        yield worked("Initial rate in depth", formula, known, rate, "mm/cycle")
    else:
        yield Step("Initial rate in depth", formula, "", f"{number(rate)} mm/cycle")
    if found.life:
        span = (
            f"from {size(start.depth, start.half_length)} to "
            f"{size(found.final.depth, found.final.half_length)}"
        )
        yield Step(
            "Life", "∫ da / (da/dN)", span, f"{life(found.life)} cycles ± {percent(found.error, 2)} numerical"
        )
    if found.life_years:
        numbers = f"{life(found.life)} / {number(found.loading.cycles_per_year)}"
        yield Step("Life in years", "N / cycles a year", numbers, f"{life(found.life_years)} years")


def joint_blocks(found: CrackLife) -> list[Block]:
    """The finite-element stress intensities beside the handbook's. Empty for a crack without a joint."""
    from femfatigue.drawing import cracks

    if not found.joint_factors:
        return []
    rows = []
    for row in found.joint_factors:
        values: list[float | None] = [row.depth]
        for pair in (row.factor, row.mk, row.handbook_mk):
            values += (pair.membrane, pair.bending) if pair else (None, None)
        rows.append(
            [*map(number, [*values, row.frank_fisher_factor]), f"{row.mode_ratio:.2f}", percent(row.error, 2)]
        )
    pairs = [f"{name}, {load}" for name in ("F", "Mk", "Handbook Mk") for load in ("membrane", "bending")]
    caption = "The solved depths. F = K / (σ·√(πa)), and Mk is F over that of an edge crack in a plain plate."
    columns = ("a (mm)", *pairs, "Frank-Fisher F", "K_II / K_I", "Error")
    return [
        Picture("joint_factors", "Dots are the solved depths.", partial(cracks.joint_factor_chart, found)),
        Table(caption, columns, rows).without_empty_columns(),
    ]
