"""The report of concrete under staged loads."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.concrete.analysis import ConcreteResult
from femfatigue.analyses.concrete.inputs import ConcreteCase
from femfatigue.fatigue.staged import StageDamage, StagedDamage
from femfatigue.report.document import Block, Calculation, Chapter, Picture, Step, Summary, Table, number
from femfatigue.report.load import cycle_count

_NAMES = {"miner": "Miner's rule", "nonlinear": "Nonlinear rule", "equivalent": "Equivalent-damage rule"}
_MOST_STAGES_WORKED = 60


def summary(result: ConcreteResult) -> Summary:
    case = result.case
    rows = [
        (
            _NAMES[key],
            number(result.damage[key], 3),
            number(rule.remaining),
            number(rule.miner_sum, 3),
            f"in stage {rule.failed_stage}" if rule.failed_stage else "at the final level",
        )
        for key, rule in result.rules.items()
    ]
    remaining = f"Cycles left at {case.final_level:g}"
    columns = ("Rule", "Damage after the stages", remaining, "Σ n / N at failure", "Fails")
    return Summary("Concrete under staged loads", _verdict(result, case), [Table("", columns, rows)])


def _verdict(result: ConcreteResult, case: ConcreteCase) -> str:
    failures = [
        f"{_NAMES[key]}: failure in stage {rule.failed_stage}, after {number(rule.stages[-1].cycles)} of its "
        f"{cycle_count(case.stages[rule.failed_stage - 1][1])} cycles."
        for key, rule in result.rules.items()
        if rule.failed_stage
    ]
    if failures:
        return " ".join(failures)
    least, most = min(result.remaining.values()), max(result.remaining.values())
    span = " to ".join(dict.fromkeys(map(number, (least, most))))
    target = f" The target is {number(case.target_life)} cycles." if case.target_life else ""
    return f"All three rules outlast the stages, and leave {span} cycles at {case.final_level:g}.{target}"


def sections(result: ConcreteResult) -> list[Chapter]:
    from femfatigue.analyses.concrete.plot import damage_by_stage, damage_path

    path = Picture(
        "path",
        "The path across the damage curves. At a change of level (dashed) the damage carries over. Circles "
        "mark the end of each stage.",
        partial(damage_path, result),
        main=True,
    )
    by_stage = Picture("stages", "Damage after each stage.", partial(damage_by_stage, result, _NAMES))
    return [
        Chapter("Stages", [_stages_table(result), *([by_stage] if len(result.case.stages) > 1 else [])]),
        Chapter("Lives and damage curves", _level_blocks(result)),
        Chapter(_NAMES["miner"], _worked(result, "miner")),
        Chapter(_NAMES["nonlinear"], [path, *_worked(result, "nonlinear")]),
        Chapter(_NAMES["equivalent"], [*_fit_blocks(result), *_worked(result, "equivalent")]),
    ]


def _stages_table(result: ConcreteResult) -> Table:
    def damage(rule: StagedDamage, place: int) -> str:
        return (
            "failed" if place >= (rule.failed_stage or place + 1) else number(rule.stages[place - 1].damage)
        )

    case = result.case
    rows = [
        [
            str(place),
            f"{level:g}",
            cycle_count(cycles),
            *(damage(rule, place) for rule in result.rules.values()),
        ]
        for place, (level, cycles) in enumerate(case.stages, start=1)
    ]
    return Table("Damage after each stage", ("Stage", "Level S", "Cycles n", *_NAMES.values()), rows)


def _level_blocks(result: ConcreteResult) -> list[Block]:
    line, points = result.curve, result.case.angle_line.points
    angles = " and ".join(f"{angle:g}° at S = {level:g}" for level, angle in points)
    theta = (
        f"θ is linear in S through {angles}." if len(points) > 1 else f"θ is {points[0][1]:g}° throughout."
    )
    rows = [
        [f"{row.level:g}", number(row.life), f"{row.theta:.2f}", *(f"{k:.4f}" for k in (row.a, row.b, row.c))]
        for row in result.levels
    ]
    return [
        "S is the greatest stress over the static strength. The life N at one level follows from "
        f"log10 N = {line.intercept:.7g} − {line.slope:.7g}·S.",
        "The damage curve is D = a·x³ + b·x² + c·x, with x = n / N. It reaches 1 at x = 1 and has an "
        "inflection of slope tan θ at x = 0.7, so a = (1 − tan θ) / 0.37, b = −2.1·a and c = 1 + 1.1·a. "
        f"{theta}",
        Table("", ("Level S", "Life N", "θ (°)", "a", "b", "c"), rows),
    ]


def _fit_blocks(result: ConcreteResult) -> list[Block]:
    if not result.fit:
        return []
    rows = [
        (
            ", ".join(f"{cycles:,.7g} at {level:g}" for level, cycles in fitted.stages),
            f"{fitted.final_level:g}",
            str(fitted.specimens),
            number(fitted.final_cycles),
            number(fitted.exponent),
        )
        for fitted in result.fit
    ]
    columns = ("Stages", "Final level", "Specimens", "Mean cycles there", "p")
    caption = "Each programme of tests gives the p at which Σ n·(S / S1)^p = N1"
    return [Table(caption, columns, [*rows, ("Mean", "", "", "", number(result.exponent))], [len(rows)])]


def _worked(result: ConcreteResult, key: str) -> list[Block]:
    rule, steps = result.rules[key], list[Step]()
    first = next(stage for stage in rule.stages if stage.cycles)
    skipped = range(_MOST_STAGES_WORKED, len(rule.stages))
    for place, stage in enumerate(rule.stages, start=1):
        if place in skipped:
            continue
        is_last = place == len(rule.stages)
        name = "Final level" if is_last and not rule.failed_stage else f"Stage {place}"
        before = rule.stages[place - 2].damage if place > 1 else 0.0
        if key == "equivalent":
            numbers = f"{number(first.life)} × ({first.level:g} / {stage.level:g})^{result.exponent:.5g}"
            steps.append(Step(f"{name}: counted life", "N = N1·(S1 / S)^p", numbers, number(stage.life)))
        steps += _stage_steps(name, stage, before, is_cubic=key == "nonlinear", is_last=is_last)
    note = [f"Stages {skipped[0]} to {skipped[-1]} are worked in result.json."] if skipped else []
    return [Calculation(steps), *note]


def _stage_steps(
    name: str, stage: StageDamage, before: float, *, is_cubic: bool, is_last: bool
) -> Iterator[Step]:
    start, life, symbol = number(stage.start_ratio), number(stage.life), "x₀" if is_cubic else "D"
    curve = f"on the curve for S = {stage.level:g}"
    if is_cubic and before:
        yield Step(f"{name}: ratio at the start", "D(x₀) = D so far", f"D = {number(before)} {curve}", start)
    if is_last:
        numbers = f"(1 − {start}) × {life}"
        yield Step(f"{name}: cycles to failure", f"(1 − {symbol})·N", numbers, number(stage.cycles))
        return
    numbers = f"{start} + {cycle_count(stage.cycles)} / {life}"
    if is_cubic:
        end = number(stage.end_ratio)
        yield Step(f"{name}: ratio at the end", "x = x₀ + n / N", numbers, end)
        yield Step(f"{name}: damage", "a·x³ + b·x² + c·x", f"x = {end} {curve}", number(stage.damage))
    else:
        yield Step(f"{name}: damage", "D + n / N", numbers, number(stage.damage))
