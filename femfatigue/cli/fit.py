"""`femfatigue fit`."""

from pathlib import Path
from typing import Annotated

import typer

from femfatigue.errors import InputError

_COLUMN = "NAME_OR_NUMBER"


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
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where to write. Default: results/<file name>; nowhere with --json."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result, and nothing else.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip the plot and the HTML.")] = False,
) -> None:
    """Fit an S-N curve to fatigue tests and find its class."""
    from femfatigue.analyses.fit.fitting import FitCase, run
    from femfatigue.analyses.output import REPORT_FILE, save_result, summarise
    from femfatigue.io.result_json import RESULT_FILE, to_json
    from femfatigue.report.terminal import print_summary, print_warnings

    if not file.is_file():
        raise InputError(f"there is no file '{file}'. Name a table of tests.")
    columns = {"range_column": range_column, "cycles_column": cycles_column, "run_out_column": run_out_column}
    options = {"file": file, "slope": slope, "family": family, "run_out_cycles": run_out_cycles, **columns}
    result = run(FitCase.from_table(options))
    if as_json:
        typer.echo(to_json(result.to_dict()), nl=False)
    else:
        print_summary(summarise(result))
    print_warnings(result.warnings)
    if out or not as_json:
        folder = out or Path("results") / file.stem
        save_result(result, folder, report=not no_report)
        typer.echo(f"\nWrote {folder / (RESULT_FILE if no_report else REPORT_FILE)}", err=as_json)
