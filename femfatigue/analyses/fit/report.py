"""The report of an S-N fit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from femfatigue.analyses.fit.fitting import FitResult
from femfatigue.analyses.fit.series import SIGNIFICANCE, chances, differences
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.fitting import SNFit
from femfatigue.report.document import Calculation, Chapter, Picture, Step, Summary, Table, number

_MOST_TESTS_LISTED = 500


def summary(result: FitResult) -> Summary:
    def limits(pair: tuple[float, float] | None) -> str:
        return "fixed" if pair is None else f"{number(pair[0])} to {number(pair[1])}"

    rows = [
        ("Slope m", number(result.slope), limits(result.slope_limits)),
        ("log K of the mean line, N·S^m = K", f"{result.log_constant:.4f}", ""),
        ("Standard deviation of log N", number(result.deviation), limits(result.deviation_limits)),
        (
            "Mean strength at 2e6 cycles (MPa)",
            number(result.mean_strength),
            limits(result.mean_strength_limits),
        ),
        ("Characteristic strength (MPa)", number(result.characteristic_strength), ""),
        ("Scatter index of range, 10 to 90 %", number(result.scatter_index), ""),
        ("Scatter index of life, 10 to 90 %", number(result.scatter_index_life), ""),
        ("Scatter index of range, 2.5 to 97.5 %", number(result.scatter_index_95), ""),
    ]
    reached = f"supports {result.characteristic_class}" if result.class_curve else "is below the lowest class"
    verdict = (
        f"{result.failures} failures and {result.run_outs} run-out(s) give a characteristic strength of "
        f"{number(result.characteristic_strength)} MPa at 2e6 cycles (95 % survival, 75 % confidence), "
        f"which {reached}."
    )
    table = Table(
        "All tests together" if result.series else "", ("Quantity", "Value", "95 % confidence"), rows
    )
    if result.comparison:
        found = " and ".join(differences(result.comparison))
        verdict = (
            f"The series differ in {found}, so use the line of each. Together, {verdict}"
            if found
            else f"The tests show no difference between the series. Together, {verdict}"
        )
    return Summary("S-N curve from tests", verdict, [*_series_tables(result), table])


def _series_tables(result: FitResult) -> Iterator[Table]:
    if result.series:
        yield Table(
            "Each series alone; strengths at 2e6 cycles",
            (
                "Series",
                "Failures",
                "Run-outs",
                "Slope",
                "Deviation",
                "Mean (MPa)",
                "Characteristic (MPa)",
                "Class",
            ),
            [
                (
                    fit.name,
                    *map(str, (fit.failures, fit.run_outs)),
                    *map(number, (fit.slope, fit.deviation, fit.mean_strength, fit.characteristic_strength)),
                    fit.characteristic_class or "none",
                )
                for fit in result.series
            ],
        )
    if comparison := result.comparison:
        ratios = zip(result.series, comparison.strength_ratios, comparison.strength_ratio_limits, strict=True)
        yield Table(
            f"Strength over that of '{result.series[0].name}', on parallel lines of slope "
            + number(comparison.common_slope),
            ("Series", "Ratio", "95 % confidence"),
            [
                (fit.name, number(ratio), f"{number(low)} to {number(high)}")
                for fit, ratio, (low, high) in ratios
            ][1:],
        )
        yield Table(
            "",
            ("Do the series differ in", "p", f"At the {SIGNIFICANCE:.0%} level"),
            [
                (name, f"{chance:.2g}", "yes" if chance < SIGNIFICANCE else "not shown")
                for name, chance in chances(comparison).items()
            ],
        )


def fit_pictures(fit: SNFit, class_curve: SNCurve | None = None) -> list[Picture]:
    from femfatigue.analyses.fit.plot import fit_diagram, residual_plot

    method = "censored maximum likelihood" if fit.run_outs else "least squares"
    fitted = f"The tests, with the line fitted by {method} of log N on log S."
    about = "Failures about the mean line. A trend means that one slope does not fit."
    return [
        Picture("fit", fitted, partial(fit_diagram, fit, class_curve), main=True),
        Picture("residuals", about, partial(residual_plot, fit)),
    ]


def sections(result: FitResult) -> list[Chapter]:
    from femfatigue.analyses.fit.plot import series_diagram

    pictures = fit_pictures(result, result.class_curve)
    if result.series:
        caption = "Each series with its own mean line. Open marks are run-outs."
        pictures.insert(0, Picture("series", caption, partial(series_diagram, result)))
    return [
        Chapter("Fit", pictures),
        Chapter("Characteristic strength", [Calculation(_steps(result))]),
        Chapter("Tests", [_tests_table(result)]),
    ]


def _steps(result: FitResult) -> list[Step]:
    slope, mean, factor = number(result.slope), number(result.mean_strength), number(result.tolerance_factor)
    effective = 1 / float(result.regression.leverage(np.log10(result.characteristic_strength)))
    return [
        Step(
            "Mean strength",
            "S₅₀ = (K / 2e6)^(1/m)",
            f"(10^{result.log_constant:.4f} / 2e6)^(1/{slope})",
            f"{mean} MPa",
        ),
        Step(
            "Tolerance factor",
            "k = t′(0.75; ν, 1.645 √n) / √n",
            f"ν = {result.regression.freedom}; n = {number(effective)} effective tests at this range",
            factor,
        ),
        Step(
            "Characteristic strength",
            "S₅₀ × 10^(−k SD / m)",
            f"{mean} × 10^(−{factor} × {number(result.deviation)} / {slope})",
            f"{number(result.characteristic_strength)} MPa",
        ),
    ]


def _tests_table(result: FitResult) -> Table:
    tests = result.specimens
    predicted = 10 ** result.regression.mean(np.log10(tests.ranges))
    listed = zip(
        tests.rows[:_MOST_TESTS_LISTED], tests.ranges, tests.cycles, predicted, result.stopped, strict=False
    )
    rows = [
        (str(row), number(size), f"{cycles:,.0f}", f"{mean:,.0f}", "run-out" if stopped else "failure")
        for row, size, cycles, mean, stopped in listed
    ]
    caption = f"The first {len(rows)} of {len(tests.rows)} tests" if len(rows) < len(tests.rows) else ""
    headings = ("Row", "Range (MPa)", "Cycles", "Mean life", "Outcome")
    if tests.series:
        return Table(
            caption,
            ("Series", *headings),
            [(name, *row) for name, row in zip(tests.series, rows, strict=False)],
        )
    return Table(caption, headings, rows)
