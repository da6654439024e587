"""`femfatigue run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from femfatigue.cli import report_failure
from femfatigue.errors import InputError


def command(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE.toml...", help="One or more case files.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: results/<case name>.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key: joint.leg=9.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result, and nothing else.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Skip the pictures and the HTML.")] = False,
) -> None:
    """Run a case and write result.json, report.html and the fields."""
    from femfatigue.cases.files import parse_setting

    if as_json and len(cases) > 1:
        raise InputError("--json prints the result of one case. Name one, or read each result.json.")
    changes = dict(map(parse_setting, settings or []))
    worst = 0
    for case in cases:
        folder = out if out and len(cases) == 1 else (out or Path("results")) / case.stem
        try:
            worst = max(worst, _run_one(case, folder, changes, as_json=as_json, report=not no_report))
        except Exception as error:
            worst = max(worst, report_failure(error))
    raise typer.Exit(worst)


def _run_one(case: Path, folder: Path, changes: dict[str, Any], *, as_json: bool, report: bool) -> int:
    from femfatigue.cases.running import run_case
    from femfatigue.cli.progress import showing_progress
    from femfatigue.io.results import RESULT_FILE
    from femfatigue.report.output import REPORT_FILE, save_result, summarise
    from femfatigue.report.terminal import print_summary, print_warnings

    with showing_progress():
        result = run_case(case, changes)
    if not as_json:
        print_summary(summarise(result), result.passed)
    print_warnings(result.warnings)
    save_result(result, folder, report=report)
    if as_json:
        typer.echo((folder / RESULT_FILE).read_text(encoding="utf-8"), nl=False)
    else:
        typer.echo(f"\nWrote {folder / (REPORT_FILE if report else RESULT_FILE)}")
    return 1 if result.passed is False else 0
