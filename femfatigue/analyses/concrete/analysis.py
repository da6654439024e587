"""`analysis = "concrete"`: damage after stages of load, and the life that is left, by three rules."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from statistics import fmean

from femfatigue.analyses.base import Result
from femfatigue.analyses.concrete.inputs import ConcreteCase, StagedTest, read_staged_tests
from femfatigue.analyses.concrete.strength import EXPONENT, SOURCE, TESTED_LEVELS, LifeLine
from femfatigue.errors import InputError
from femfatigue.fatigue.staged import (
    DamageCurve,
    StagedDamage,
    equivalent_rule,
    fit_exponent,
    miner_rule,
    nonlinear_rule,
)
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import DataFile


@dataclass(frozen=True)
class LevelCurve:
    """The life at a level, and its damage curve D = a·x³ + b·x² + c·x, with θ in degrees."""

    level: float
    life: float
    theta: float
    a: float
    b: float
    c: float


@dataclass(frozen=True)
class FittedProgramme:
    """The specimens of one order of stages, their mean cycles at the final level, and the p that gives it."""

    stages: tuple[tuple[float, float], ...]
    final_level: float
    specimens: int
    final_cycles: float
    exponent: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ConcreteResult(Result):
    """`remaining` (cycles at the final level), `damage` (after the stages) and `rules` go by rule.

    `passed` says that every rule outlasts the stages and any target life.
    """

    _main_table = "rules"
    _headline = ("passed", "remaining.miner", "remaining.nonlinear", "remaining.equivalent")

    case: ConcreteCase = field(metadata=NOT_IN_JSON, repr=False)
    remaining: dict[str, float]
    damage: dict[str, float]
    rules: dict[str, StagedDamage]
    curve: LifeLine
    levels: tuple[LevelCurve, ...]
    exponent: float
    fit: tuple[FittedProgramme, ...]


CASE = ConcreteCase


def run(case: ConcreteCase) -> ConcreteResult:
    line, angle = case.curve.build() if case.curve else LifeLine(), case.angle_line.angle
    tests, file_notes = (
        read_staged_tests(case.tests.path) if isinstance(case.tests, DataFile) else (case.tests, ())
    )
    fit = () if tests is None else _fit(tests, line)
    exponent = fmean(programme.exponent for programme in fit) if fit else case.exponent or EXPONENT
    rules = {
        "miner": miner_rule(case.stages, case.final_level, line.life),
        "nonlinear": nonlinear_rule(case.stages, case.final_level, line.life, angle),
        "equivalent": equivalent_rule(case.stages, case.final_level, line.life, exponent),
    }
    least = min(rule.remaining for rule in rules.values())
    result = ConcreteResult(
        case=case,
        passed=least > 0 and least >= (case.target_life or 0),
        remaining={name: rule.remaining for name, rule in rules.items()},
        damage={name: _damage_after_stages(rule) for name, rule in rules.items()},
        rules=rules,
        curve=line,
        levels=tuple(
            LevelCurve(level, line.life(level), angle(level), **asdict(DamageCurve.at_angle(angle(level))))
            for level in case.levels
        ),
        exponent=exponent,
        fit=fit,
    )
    notes = (*file_notes, *_range_warnings(case), *_rule_warnings(case, result), *_assumptions(case))
    return replace(result, notes=notes)


def _damage_after_stages(rule: StagedDamage) -> float:
    if rule.failed_stage:
        return 1.0
    return rule.stages[-2].damage if len(rule.stages) > 1 else 0.0


def _fit(tests: Sequence[StagedTest], line: LifeLine) -> tuple[FittedProgramme, ...]:
    """As Oh did: a p from the mean life of each programme."""
    programmes: dict[tuple[tuple[tuple[float, float], ...], float], list[float]] = {}
    for test in tests:
        programmes.setdefault((test.stages, test.final_level), []).extend(test.final_cycles)
    if not programmes:
        raise InputError("tests: the file has no specimens. Add a row for each.")
    fitted = []
    for (stages, level), cycles in programmes.items():
        try:
            exponent = fit_exponent(stages, level, fmean(cycles), line.life)
        except InputError as error:
            order = ", ".join(f"{count:g} cycles at {stage_level:g}" for stage_level, count in stages)
            raise InputError(
                f"tests: {order or 'no stages'}, then {fmean(cycles):g} at {level:g}: {error} Leave it out, "
                "or check curve."
            ) from None
        fitted.append(FittedProgramme(stages, level, len(cycles), fmean(cycles), exponent))
    return tuple(fitted)


def _range_warnings(case: ConcreteCase) -> Iterator[Note]:
    points = case.curve.points if case.curve else None
    known = {
        ("curve", "Oh's S-N line was measured"): TESTED_LEVELS if case.curve is None else (),
        ("curve.points", "curve.points are given"): [level for level, _ in points or ()],
        ("theta", "theta is given"): [level for level, _ in case.theta]
        if isinstance(case.theta, tuple)
        else (),
    }
    for (key, what), levels in known.items():
        if levels and (beyond := [level for level in case.levels if not min(levels) <= level <= max(levels)]):
            listed = ", ".join(f"{level:g}" for level in dict.fromkeys((beyond[0], beyond[-1])))
            yield warning(
                "level-extrapolated",
                f"{what} for levels of {min(levels):g} to {max(levels):g}, and extended here to {listed}.",
                key,
            )


def _rule_warnings(case: ConcreteCase, result: ConcreteResult) -> Iterator[Note]:
    if len(result.levels) > 1 and len({level.theta for level in result.levels}) == 1:
        yield warning(
            "one-damage-curve",
            "With one θ at every level, the nonlinear rule leaves the same life as Miner's.",
            "theta",
        )
    if case.curve and not (case.exponent or case.tests):
        yield warning(
            "exponent-of-other-curve",
            f"p = {EXPONENT:g} belongs to Oh's S-N line. With your own curve, give exponent or tests.",
            "exponent",
        )
    if result.levels[-1].life < 1:
        yield warning(
            "life-under-one-cycle",
            f"The S-N line gives less than one cycle at the level {result.levels[-1].level:g}. Check curve.",
            "curve",
        )
    order = [*(level for level, cycles in case.stages if cycles), case.final_level]
    if any(later < earlier for earlier, later in pairwise(order)):
        yield warning(
            "high-level-first",
            "A high level comes before a lower one. In Oh's tests of that order, the rules gave up to twice "
            "the life that was left.",
            "stages",
        )
    fresh = result.curve.life(case.final_level)
    if result.remaining["equivalent"] > fresh * (1 + 1e-9):
        yield warning(
            "life-above-unused",
            f"The equivalent-damage rule leaves more than the {fresh:,.0f} cycles that unused concrete lasts "
            f"at {case.final_level:g}. Oh's tests from low to high levels did so too; do not rely on it.",
        )


def _assumptions(case: ConcreteCase) -> Iterator[Note]:
    own = {"S-N line": case.curve, "θ": case.theta, "p": case.exponent or case.tests}
    taken = [name for name, value in own.items() if value is None]
    yield assumption("damage-rules", f"The nonlinear and equivalent-damage rules are those of {SOURCE}.")
    if taken:
        yield assumption(
            "published-constants",
            f"Taken from that paper: {', '.join(taken)}. Its tests were of concrete in flexure, and need not "
            "hold for another mix, stress ratio or kind of stress.",
        )
    yield assumption(
        "mean-lives",
        "The lives carry no safety factor. On Oh's line they are means, and his single specimens lasted from "
        "a sixth to twice the mean of their programme.",
    )
    yield assumption(
        "equivalent-first-level",
        "The equivalent-damage rule counts every stage at the first level, however short that stage is.",
    )
