"""The parts of a report that describe one crack's growth, for every analysis that has one."""

import math
from collections.abc import Iterator, Mapping

from femfatigue.assessment.cracks.life import CrackLife
from femfatigue.fracture.growth import CrackState
from femfatigue.fracture.laws import ROOT_METRE, GrowthLaw
from femfatigue.report.document import Block, Calculation, Picture, Step, Table, life, number, percent


def duration(cycles: float | None, years: float | None) -> str:
    """Such as "2.10e6 cycles (14.0 years)"."""
    if cycles is None or math.isinf(cycles):
        return "infinite"
    return f"{life(cycles)} cycles" + (f" ({life(years)} years)" if years else "")


def size(depth: float, half_length: float | None) -> str:
    return f"a = {number(depth)} mm" + (f", c = {number(half_length)} mm" if half_length else "")


def law_blocks(found: CrackLife) -> list[Block]:
    from femfatigue.plot import cracks

    blocks: list[Block] = [
        Table(
            _equation(found.growth_law), ("Constant", "N, mm", "MPa, m"), list(_constants(found.growth_law))
        )
    ]
    blocks.append(
        Picture("The law, and the ΔK that the crack meets.", lambda: cracks.law_chart(found), half=True)
    )
    if found.curve.cycles[-1]:
        blocks.append(Picture("ΔK as the crack grows.", lambda: cracks.intensity_chart(found), half=True))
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


def growth_blocks(found: CrackLife, marks: Mapping[str, float | None] | None = None) -> list[Block]:
    """The fronts, the growth curve and the calculation. `marks` are cycles to show on the curve, by label."""
    from femfatigue.plot import cracks

    has_grown = found.curve.cycles[-1] > 0
    caption = "The crack's front at each tenth of its time of growth." if has_grown else "The crack."
    blocks: list[Block] = [Picture(caption, lambda: cracks.crack_fronts(found))]
    if has_grown:
        blocks.append(Picture("Size against cycles.", lambda: cracks.growth_chart(found, marks or {})))
    return [*blocks, _states(found), Calculation(list(_steps(found)))]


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
    numbers = (
        f"{number(start.geometry_factor)} × {number(flaw.drive.largest_range)} × √(π × {number(start.depth)})"
    )
    yield Step("Initial ΔK", "F·Δσ·√(πa)", numbers, f"{number(start.delta_k)} N/mm^1.5")
    rate = float(flaw.drive.rates(flaw.shape, *curve[:2, :1])[0, 0])
    formula = "da/dN(ΔK)" if found.loading.is_constant else "Σ n·da/dN(ΔK) / Σ n"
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
    from femfatigue.plot import cracks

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
        Picture("Dots are the solved depths.", lambda: cracks.joint_factor_chart(found)),
        Table(caption, columns, rows).without_empty_columns(),
    ]
