"""An S-N curve and its class from a table of fatigue tests."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields

import numpy as np
from pydantic import Field

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.fit.series import SeriesFit, fit_series, joined
from femfatigue.arrays import Bools
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_family
from femfatigue.fatigue.curves import LOW_CYCLE_LIFE, REFERENCE_CYCLES, SNCurve
from femfatigue.fatigue.fitting import SNFit, fit_curve
from femfatigue.fatigue.series import Comparison
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.io.tables.specimens import Specimens, read_specimens
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import DataFile, Number

_FEW_FAILURES = 10
_OUTLYING_DEVIATIONS = 3.5


class FitCase(Case):
    """Fatigue tests to fit a line to."""

    analysis: str = Field("fit", description="The kind of analysis.")
    file: DataFile = Field(description="A table with a row for each test.")
    slope: Number | None = Field(None, ge=1, le=100, description="Fix m in N·S^m = K, instead of fitting it.")
    family: str = Field("iiw", description="The family of curves in which to find the class.")
    range_column: int | str | None = Field(None, description="The name or number of the column of ranges.")
    cycles_column: int | str | None = Field(None, description="The name or number of the column of cycles.")
    run_out_column: int | str | None = Field(
        None, description="The column in which yes or 1 marks a run-out."
    )
    run_out_cycles: Number | None = Field(None, gt=0, description="Tests that reached this are run-outs.")
    failure_value: tuple[str, ...] = Field((), description="What marks a failure in the run-out column.")
    run_out_value: tuple[str, ...] = Field((), description="What marks a run-out in the run-out column.")
    sheet: tuple[str, ...] = Field(
        (), description="The sheets of a workbook. Several are compared as series."
    )
    series_column: int | str | None = Field(None, description="The column that names the series to compare.")
    headings: dict[str, str] | None = Field(None, description="What columns hold, by their name or number.")
    stress_ratio: Number | None = Field(None, lt=1, description="R, for a table of greatest stresses.")


@dataclass(frozen=True, kw_only=True, eq=False)
class FitResult(SNFit, Result):
    """The fit, and the highest class of the family that its characteristic strength reaches, if any.

    It is that of all the tests together, also where there are several `series`.
    """

    characteristic_class: str | None
    series: tuple[SeriesFit, ...] = ()
    comparison: Comparison | None = None
    class_curve: SNCurve | None = field(metadata=NOT_IN_JSON, repr=False)
    specimens: Specimens = field(metadata=NOT_IN_JSON, repr=False)
    stopped: Bools = field(metadata=NOT_IN_JSON, repr=False)


CASE = FitCase


def run(case: FitCase) -> FitResult:
    family = find_family(case.family)
    tests = _read(case)
    stopped = tests.run_outs | (tests.cycles >= (case.run_out_cycles or np.inf))
    try:
        fit = fit_curve(tests.ranges, tests.cycles, stopped, slope=case.slope)
        series, comparison, series_notes = fit_series(tests, stopped, case.slope, family)
    except InputError as error:
        reversed_marks = "".join(f" {note.text}" for note in _short_run_outs(tests, stopped))
        raise InputError(f"{case.file.written}: {error}{reversed_marks}") from None
    reached = family.supported_by(fit.characteristic_strength)
    return FitResult(
        case=case,
        notes=(
            *tests.notes,
            *_short_run_outs(tests, stopped),
            *series_notes,
            *_test_warnings(tests, stopped, fit),
            *_fit_warnings(fit, reached),
            *_assumptions(fit),
        ),
        characteristic_class=reached.name if reached else None,
        series=series,
        comparison=comparison,
        class_curve=reached,
        specimens=tests,
        stopped=stopped,
        **{item.name: getattr(fit, item.name) for item in fields(fit)},
    )


def _read(case: FitCase) -> Specimens:
    if len({sheet.casefold() for sheet in case.sheet}) < len(case.sheet):
        raise InputError("--sheet names a sheet twice. Name each once.")

    def read(sheet: str | None) -> Specimens:
        return read_specimens(
            case.file.path,
            case.range_column,
            case.cycles_column,
            case.run_out_column,
            sheet=sheet,
            headings=case.headings,
            stress_ratio=case.stress_ratio,
            failure_values=case.failure_value,
            run_out_values=case.run_out_value,
            series_column=case.series_column,
        )

    if len(case.sheet) < 2:
        return read(next(iter(case.sheet), None))
    sheets = {}
    for sheet in case.sheet:
        try:
            sheets[sheet] = read(sheet)
        except InputError as error:
            raise InputError(f"sheet '{sheet}' of {error}") from None
    return joined(sheets)


def _short_run_outs(tests: Specimens, stopped: Bools) -> Iterator[Note]:
    """Tests are stopped because they last, so short run-outs suggest that the marks mean the opposite."""
    if (
        stopped.any()
        and not stopped.all()
        and np.median(tests.cycles[stopped]) < np.median(tests.cycles[~stopped])
    ):
        share = "Every run-out is shorter than every failure"
        if tests.cycles[stopped].max() >= tests.cycles[~stopped].min():
            share = "The run-outs are mostly shorter than the failures"
        yield warning(
            "short-run-outs",
            f"{share}, so the marks may mean the opposite. If 1 marks a failure, give --run-out-column with "
            "--failure-value 1.",
            "failure_value",
        )


def _assumptions(fit: SNFit) -> Iterator[Note]:
    yield assumption(
        "fit-model",
        "Life follows one straight line in log-log axes, with log-normal scatter that is the same at every "
        "range.",
    )
    yield assumption(
        "tolerance-limit",
        "The characteristic strength is a one-sided tolerance limit: 95 % survival with 75 % confidence.",
    )
    if fit.run_outs:
        yield assumption(
            "approximate-limits", "With run-outs, the confidence and tolerance limits are approximate."
        )
    yield assumption(
        "representative-tests",
        "The tests represent the structure in size, stress ratio and residual stress. Small specimens at a "
        "low stress ratio overstate the strength of a welded structure.",
    )


def _test_warnings(tests: Specimens, stopped: Bools, fit: SNFit) -> Iterator[Note]:
    lives = tests.cycles[~stopped]
    longest = lives.max()
    is_round = longest >= 1e6 and longest == float(f"{longest:.0e}")
    if (
        is_round
        and fit.deviation > 1e-4
        and not stopped.any()
        and ((lives == longest).sum() > 1 or longest >= 1e7)
    ):
        yield warning(
            "possible-run-outs",
            f"Tests that ended at exactly {longest:,.0f} cycles were taken as failures. If they were stopped "
            f"unbroken, mark them as run-outs, or add --run-out-cycles {longest:.0f}.",
            "run_out_cycles",
        )
    if lives.min() < LOW_CYCLE_LIFE:
        yield warning(
            "low-cycle-tests",
            f"Some tests failed in under {LOW_CYCLE_LIFE:,.0f} cycles, where the line may not be valid.",
        )
    if not lives.min() / 2 <= REFERENCE_CYCLES <= 2 * longest:
        yield warning(
            "strength-extrapolated",
            f"The failures lie between {lives.min():,.0f} and {longest:,.0f} cycles, so the strengths at 2e6 "
            "cycles are extrapolated.",
        )
    residuals = np.log10(tests.cycles) - fit.regression.mean(np.log10(tests.ranges))
    far = np.where(stopped, residuals, np.abs(residuals)) > _OUTLYING_DEVIATIONS * max(fit.deviation, 1e-3)
    if far.any():
        rows = ", ".join(str(tests.rows[index]) for index in np.flatnonzero(far)[:10])
        yield warning(
            "outlying-tests",
            f"Row(s) {rows} lie over {_OUTLYING_DEVIATIONS:g} standard deviations from the line. Check them.",
        )
    beyond = stopped & (residuals > 2 * max(fit.deviation, 1e-3))
    if (beyond & (tests.ranges <= tests.ranges[~stopped].min())).any():
        yield warning(
            "run-outs-below-limit",
            "Run-outs at the lowest ranges lie well beyond the line, as they do below a fatigue limit. They "
            "flatten the line and widen its scatter; compare with a fit without them.",
        )


def _fit_warnings(fit: SNFit, reached: SNCurve | None) -> Iterator[Note]:
    if fit.failures < _FEW_FAILURES:
        yield warning(
            "few-failures", f"There are only {fit.failures} failures. A class needs {_FEW_FAILURES} or more."
        )
    low, high = fit.slope_limits or (fit.slope, fit.slope)
    if low < fit.slope / 2:
        yield warning(
            "uncertain-slope",
            f"The tests allow any slope from {low:.2g} to {high:.2g}. Consider a fixed slope (--slope).",
            "slope",
        )
    if reached and not low - 0.01 <= reached.slope <= high + 0.01:
        yield warning(
            "slope-differs-from-class",
            f"{reached.name} has slope {reached.slope:g} and the tests {fit.slope:.3g}, so the class is "
            "shown to hold at 2e6 cycles only.",
            "slope",
        )
