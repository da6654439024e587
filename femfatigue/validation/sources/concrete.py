"""The damage rules for concrete against Oh's printed figures and his 48 tests."""

import numpy as np
from scipy import stats

from femfatigue.analyses.concrete.analysis import ConcreteResult, run
from femfatigue.analyses.concrete.inputs import ConcreteCase, read_staged_tests
from femfatigue.analyses.concrete.strength import EXPONENT, SOURCE
from femfatigue.analyses.examples import MODELS
from femfatigue.validation.evidence import Chart, Check, Checks, Evidence, Series

_TESTS = MODELS / "concrete_tests.csv"
_CASES = {
    "A": (((0.75, 4750),), 0.85),
    "B": (((0.85, 340),), 0.75),
    "C": (((0.65, 33204), (0.75, 2375)), 0.85),
    "D": (((0.85, 170), (0.75, 2375)), 0.65),
}
_LIVES = {0.85: 1699, 0.75: 23752, 0.65: 332040}
_COEFFICIENTS = {0.85: (1.727, -3.625, 2.898), 0.75: (0.757, -1.589, 1.832), 0.65: (-0.712, 1.495, 0.217)}
_NONLINEAR_SUMS = {"A": 1.08, "B": 0.88, "C": 1.13, "D": 0.71}
_TESTED_SUMS = {"A": 1.33, "B": 0.76, "C": 2.01, "D": 0.96}
_EQUIVALENT_LIVES = {"A": 1945, "B": 18276, "C": 2015, "D": 170124}
_TESTED_LIVES = {"A": 1920, "B": 13301, "C": 3075, "D": 252350}
_EXPONENTS = {"A": 18.44, "B": 18.15, "C": 16.72, "D": 19.55}


def validate() -> Evidence:
    results = {name: _solved(name) for name in _CASES}
    tests, _ = read_staged_tests(_TESTS)
    specimens = {
        name: [test.final_cycles[0] for test in tests if (test.stages, test.final_level) == programme]
        for name, programme in _CASES.items()
    }
    parts = (_curves(results["C"]), _sums(results), _lives(results), _exponents())
    return Evidence(
        "Concrete under staged loads",
        f"{SOURCE}.",
        [*parts, _specimens(specimens), _beside_tests(results, specimens), _chart(results, specimens)],
    )


def _solved(name: str, **keys: object) -> ConcreteResult:
    stages, final_level = _CASES[name]
    return run(ConcreteCase.from_table({"stages": stages, "final_level": final_level, **keys}))


def _curves(result: ConcreteResult) -> Checks:
    checks = [Check(f"N at S = {row.level:g}", row.life, _LIVES[row.level], 1e-3) for row in result.levels]
    checks += [
        Check(f"{name} at S = {row.level:g}", getattr(row, name), printed, 0.01, absolute=True)
        for row in result.levels
        for name, printed in zip("abc", _COEFFICIENTS[row.level], strict=True)
    ]
    note = "Ours follow from the S-N line, and from θ = 35.8° at S = 0.75 and 47.7° at 0.675."
    return Checks("Lives and the cubic's coefficients", note, checks, basis="published")


def _sums(results: dict[str, ConcreteResult]) -> Checks:
    checks = []
    for name, result in results.items():
        tested = result.damage["miner"] + _TESTED_LIVES[name] / result.rules["miner"].stages[-1].life
        predicted = result.rules["nonlinear"].miner_sum
        checks += [
            Check(f"case {name}, nonlinear rule", predicted, _NONLINEAR_SUMS[name], 0.01, absolute=True),
            Check(f"case {name}, tests", tested, _TESTED_SUMS[name], 0.01, absolute=True),
        ]
    programmes = "; ".join(
        f"{name}: {', '.join(f'{cycles:,} at {level:g}' for level, cycles in stages)}, then {final:g}"
        for name, (stages, final) in _CASES.items()
    )
    note = f"The cases are {programmes}. The sums of the tests come from their printed mean lives."
    return Checks("Σ n / N at failure", note, checks, digits=3, basis="published")


def _lives(results: dict[str, ConcreteResult]) -> Checks:
    checks = [
        Check(f"case {name}", results[name].remaining["equivalent"], life, 1e-3)
        for name, life in _EQUIVALENT_LIVES.items()
    ]
    note = f"With p = {EXPONENT:g}."
    return Checks(
        "Cycles left by the equivalent-damage rule",
        note,
        checks,
        digits=6,
        basis="published",
        miss="concrete_misprint",
    )


def _exponents() -> Checks:
    means = [
        {"stages": stages, "final_level": level, "final_cycles": _TESTED_LIVES[name]}
        for name, (stages, level) in _CASES.items()
    ]
    result = _solved("A", tests=means)
    checks = [
        Check(f"case {name}", fitted.exponent, printed, 0.01)
        for (name, printed), fitted in zip(_EXPONENTS.items(), result.fit, strict=True)
    ]
    checks.append(Check("mean", result.exponent, EXPONENT, 0.01))
    return Checks("The exponent p", "Fitted to the printed mean lives.", checks, basis="published")


def _specimens(specimens: dict[str, list[float]]) -> Checks:
    checks = [
        Check(f"case {name}, mean life", float(np.mean(lives)), _TESTED_LIVES[name], 0.01)
        for name, lives in specimens.items()
    ]
    checks.append(Check("p", _solved("A", tests=str(_TESTS)).exponent, EXPONENT, 0.01))
    note = "Ours are from the 48 printed specimens, and the references are the paper's summary of them."
    return Checks("The specimens", note, checks, basis="published", miss="concrete_specimens")


def _beside_tests(results: dict[str, ConcreteResult], specimens: dict[str, list[float]]) -> Checks:
    checks = []
    for name, lives in specimens.items():
        mean = float(np.mean(lives))
        margin = float(stats.t.ppf(0.975, len(lives) - 1) * stats.sem(lives)) / mean
        checks += [
            Check(f"case {name}, {rule}", life, mean, margin)
            for rule, life in results[name].remaining.items()
        ]
    note = (
        "The reference is the mean of 12 specimens, and the tolerance is its 95 % confidence interval. p was "
        "fitted to these same tests, so they are no independent check of the equivalent-damage rule."
    )
    return Checks(
        "Cycles left by each rule, against the tests", note, checks, basis="published", miss="concrete_tests"
    )


def _chart(results: dict[str, ConcreteResult], specimens: dict[str, list[float]]) -> Chart:
    tested = [life for lives in specimens.values() for life in lives]
    series = [
        Series(
            rule,
            [results[name].remaining[rule] for name, lives in specimens.items() for _ in lives],
            tested,
            joined=False,
        )
        for rule in results["A"].remaining
    ]
    ends = [min(tested), max(tested)]
    return Chart(
        "concrete_tests",
        "Each of the 48 tests against the life that each rule leaves.",
        "Predicted cycles at the final level",
        "Tested cycles at the final level",
        [*series, Series("equal", ends, ends)],
        log_x=True,
        log_y=True,
    )
