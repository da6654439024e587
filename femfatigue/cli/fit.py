"""`femfatigue fit`."""

from pathlib import Path
from typing import Annotated

import typer

from femfatigue.cli import options
from femfatigue.errors import InputError

_COLUMN = "NAME_OR_NUMBER"


def _column_and_meaning(text: str) -> tuple[str, str]:
    column, _, meaning = text.rpartition("=")
    if not column:
        raise InputError(
            f'--heading takes a column and what it holds, as in "Sw=amplitude", not {text!r:.60}.'
        )
    return column.strip(), meaning.strip()


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with a row for each test.")],
    slope: Annotated[
        float | None, typer.Option(metavar="M", help="Fix the slope instead of fitting it.")
    ] = None,
    family: Annotated[
        str, typer.Option(metavar="NAME", help="The family of curves to find the class in.")
    ] = "iiw",
    range_column: Annotated[
        str | None, typer.Option(metavar=_COLUMN, help="The column of stress ranges.")
    ] = None,
    cycles_column: Annotated[str | None, typer.Option(metavar=_COLUMN, help="The column of cycles.")] = None,
    run_out_column: Annotated[
        str | None, typer.Option(metavar=_COLUMN, help="The column in which yes or 1 marks a run-out.")
    ] = None,
    run_out_cycles: Annotated[
        float | None, typer.Option(metavar="N", help="Tests that reached N cycles are run-outs.")
    ] = None,
    failure_value: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What marks a failure in the run-out column.")
    ] = None,
    run_out_value: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What marks a run-out in the run-out column.")
    ] = None,
    heading: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=WHAT", help="Say what a column holds: Sw=amplitude.")
    ] = None,
    stress_ratio: Annotated[
        float | None, typer.Option(metavar="R", help="For a table of greatest stresses.")
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A workbook's sheet. Repeat it to compare series."),
    ] = None,
    series_column: Annotated[
        str | None, typer.Option(metavar=_COLUMN, help="Compare the series that this column names.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to write. Default: results/<file name>; nowhere with --json."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result, and nothing else.")] = False,
    no_report: options.NoReport = False,
    pdf: options.Pdf = False,
) -> None:
    """Fit an S-N curve to fatigue tests and find its class."""
    from femfatigue.analyses.fit.fitting import FitCase, run
    from femfatigue.analyses.output import save_result
    from femfatigue.io.result_json import to_json
    from femfatigue.report.terminal import print_warnings

    folder = out or Path("results") / file.stem
    is_saved = bool(out) or pdf or not as_json
    with options.withdrawing_on_error([folder] * is_saved):
        if not file.is_file():
            raise InputError(f"there is no file '{file}'. Name a table of tests.")
        columns = {
            "range_column": range_column,
            "cycles_column": cycles_column,
            "run_out_column": run_out_column,
            "series_column": series_column,
            "failure_value": failure_value or (),
            "run_out_value": run_out_value or (),
            "headings": dict(map(_column_and_meaning, heading)) if heading else None,
            "stress_ratio": stress_ratio,
            "sheet": sheet or (),
        }
        keys = {"file": file, "slope": slope, "family": family, "run_out_cycles": run_out_cycles, **columns}
        result = run(FitCase.from_table(keys))
        if is_saved:
            save_result(result, folder, report=not no_report, pdf=pdf)
    if is_saved:
        options.print_result(result, folder, as_json=as_json, report=not no_report, pdf=pdf)
    else:
        typer.echo(to_json(result.to_dict()), nl=False)
        print_warnings(result.warnings)
