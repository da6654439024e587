"""The report of a crack-growth analysis."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.crack.analysis import CrackResult, Reliability
from femfatigue.assessment.cracks.life import in_years
from femfatigue.report.crack_diagram import diagram_blocks, place
from femfatigue.report.crack_life import duration, growth_blocks, joint_blocks, law_blocks, size
from femfatigue.report.document import Block, Chapter, Picture, Summary, Table, life, number, percent


def summary(result: CrackResult) -> Summary:
    verdict = result.life_note
    if result.life:
        verdict = f"The remaining life is {duration(result.life, result.life_years)}. {verdict}"
    if result.target_life:
        asked = "The load has" if result.target_life == result.loading.total_cycles else "The target is"
        verdict += f" {asked} {duration(result.target_life, in_years(result.target_life, result.loading))}."
    table = Table("", ("Quantity", "Value"), list(_answers(result)))
    return Summary(f"Growth of the {result.initial.shape} crack", verdict, [table])


def _answers(result: CrackResult) -> Iterator[tuple[str, str]]:
    initial, final, inspection = result.initial, result.final, result.inspection
    yield "Initial size", size(initial.depth, initial.half_length)
    yield "Initial ΔK", f"{number(initial.delta_k)} N/mm^1.5 (threshold {number(result.law.threshold)})"
    if fad := result.fad:
        yield (
            "On the diagram",
            f"{'acceptable' if fad.acceptable else 'not acceptable'}: {place(fad.initial)}",
        )
        yield "Reserve factor on the load", number(fad.reserve_factor, 3)
    changed = f" ({final.shape} crack)" if final.shape != initial.shape else ""
    yield "Final size", size(final.depth, final.half_length) + changed
    yield "Stopped by", result.stopped_by.replace("_", " ")
    yield "Life", duration(result.life, result.life_years)
    if critical := result.critical:
        cause = f"{critical.shape} crack, {critical.stopped_by.replace('_', ' ')}"
        yield "Critical size", f"{size(critical.depth, critical.half_length)} ({cause})"
    if result.target_life:
        tolerable = result.tolerable
        yield (
            "Largest flaw that lasts the target",
            size(tolerable.depth, tolerable.half_length) if tolerable else "none",
        )
    if inspection.life and inspection.interval is not None:
        rule = (
            f"the life from a = {inspection.depth:g} mm, divided by "
            f"{inspection.life / inspection.interval:.3g}"
        )
        yield "Inspect again within", f"{duration(inspection.interval, inspection.interval_years)}: {rule}"
    if (chance := result.monte_carlo) and chance.failure_probability is not None:
        error = number(chance.standard_error, 2)
        yield "Probability of failure by the target", f"{number(chance.failure_probability, 3)} ± {error}"
    elif chance:
        yield from (
            (f"Life that {100 * q.probability:g} % fall short of", duration(q.cycles, q.years))
            for q in chance.quantiles
            if q.probability in (0.05, 0.1, 0.5)
        )


def sections(result: CrackResult) -> list[Chapter]:
    from femfatigue.report.load import load_section

    marks = {"target life": result.target_life, "next inspection": result.inspection.interval}
    found = [Chapter("Failure assessment", diagram_blocks(result))] if result.fad else []
    found.append(Chapter("Growth", growth_blocks(result, marks, with_diagram=False)))
    if result.monte_carlo:
        found.append(Chapter("Probability of failure", _reliability_blocks(result, result.monte_carlo)))
    if result.joint_factors:
        found.append(Chapter("Stress intensity in the joint", joint_blocks(result)))
    return [*found, Chapter("Growth law", law_blocks(result)), load_section(result.loading)]


def _reliability_blocks(result: CrackResult, reliability: Reliability) -> list[Block]:
    from femfatigue.analyses.crack.plot import probability_chart

    per_year, blocks = result.loading.cycles_per_year, list[Block]()
    if reliability.curve:
        caption = "The share of the random flaws that have failed."
        blocks.append(
            Picture(
                "probability", caption, partial(probability_chart, reliability, result.target_life, per_year)
            )
        )
    rows = [
        (percent(point.probability), life(point.cycles), *([life(point.years)] if per_year else []))
        for point in reliability.quantiles
    ]
    columns = ("Probability of failure", "Cycles", *(["Years"] if per_year else []))
    caption = f"Lives by probability. {percent(reliability.dormant_share)} of the flaws never fail."
    return [*blocks, Table(caption, columns, rows)]
