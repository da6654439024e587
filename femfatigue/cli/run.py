"""`femfatigue run`."""

from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from femfatigue.cli import options
from femfatigue.errors import InputError

if TYPE_CHECKING:
    from femfatigue.study.jobs import Outcome
    from femfatigue.study.pool import Workers


@dataclass(frozen=True)
class RunOptions:
    settings: dict[str, Any]
    as_json: bool
    report: bool
    pdf: bool


def command(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE.toml...", help="One or more case files.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: results/<case name>.")
    ] = None,
    settings: options.Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result, and nothing else.")] = False,
    no_report: options.NoReport = False,
    pdf: options.Pdf = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    timeout: options.Timeout = None,
    plugins: options.Plugins = None,
    allow_scripts: options.AllowScripts = False,
) -> None:
    """Run a case, or a batch of them, and write result.json, report.html and the fields."""
    from femfatigue.analyses.case_files import parse_setting

    if as_json and len(cases) > 1:
        raise InputError("--json prints the result of one case. Name one, or read each result.json.")
    folders = [out or Path("results") / cases[0].stem]
    if cases[1:]:
        from femfatigue.study.batch import folder_names

        folders = [(out or Path("results")) / name for name in folder_names(cases)]
    with options.withdrawing_on_error(folders), options.allowing(plugins, allow_scripts):
        run_options = RunOptions(dict(map(parse_setting, settings or [])), as_json, not no_report, pdf)
        if len(cases) == 1 and (jobs, scheduler, timeout) == (None, None, None):
            status = _run_one(cases[0], folders[0], run_options)
        else:
            from femfatigue.study.pool import Workers

            status = _run_batch(cases, folders, run_options, Workers(jobs, scheduler, timeout))
    raise typer.Exit(status)


def _run_one(path: Path, folder: Path, run_options: RunOptions) -> int:
    from femfatigue.analyses.case_files import read_case_table, with_settings
    from femfatigue.analyses.output import check_before_solving, save_result
    from femfatigue.analyses.running import naming_case, run_table
    from femfatigue.cli.progress import showing_progress
    from femfatigue.report.second_core import using_second_core

    table, forms = read_case_table(path), {"report": run_options.report, "pdf": run_options.pdf}
    with showing_progress(), naming_case(path):
        check = partial(check_before_solving, folder=folder, report=run_options.report, pdf=run_options.pdf)
        result = run_table(with_settings(table, run_options.settings), path.parent, before_solving=check)
    with using_second_core():
        save_result(result, folder, **forms)
    options.print_result(result, folder, as_json=run_options.as_json, **forms)
    return 1 if result.passed is False else 0


def _run_batch(cases: list[Path], folders: list[Path], run_options: RunOptions, workers: "Workers") -> int:
    from femfatigue.analyses.output import check_before_solving
    from femfatigue.cli.progress import showing_progress
    from femfatigue.report.terminal import print_table
    from femfatigue.study.batch import run_batch
    from femfatigue.study.batch_report import BatchLine, batch_table, pack

    lines = [BatchLine(case, "pending", "", None, options.INTERRUPTED) for case in cases]
    forms = {"report": run_options.report, "pdf": run_options.pdf}
    finished = run_batch(
        cases,
        run_options.settings,
        partial(pack, report=run_options.report, pdf=run_options.pdf),
        workers,
        lambda place, case: check_before_solving(case, folders[place], **forms),
    )
    try:
        with showing_progress(), closing(finished):
            for place, outcome in finished:
                outcome = _write_outcome(cases[place], folders[place], outcome, run_options)
                lines[place] = BatchLine.of(cases[place], folders[place], outcome)
    except KeyboardInterrupt:
        typer.echo("Stopped. The cases that had ended are written.", err=True)
        for line, folder in zip(lines, folders, strict=True):
            if line.word == "pending":
                options.withdraw(folder)
    if not run_options.as_json:
        print_table(batch_table(lines))
    return max(line.exit_status for line in lines)


def _write_outcome(case: Path, folder: Path, outcome: "Outcome", run_options: RunOptions) -> "Outcome":
    """Write a case's files and print its messages. A folder that cannot be written changes the outcome."""
    from femfatigue.analyses.output import write_result_files
    from femfatigue.io.result_json import RESULT_FILE
    from femfatigue.report.terminal import print_error, print_warnings

    if outcome.status == "ok":
        try:
            write_result_files(outcome.content.files, folder)
            print_warnings(f"{case}: {warning}" for warning in outcome.content.warnings)
        except InputError as error:
            outcome = outcome.of_error(error)
    if outcome.status != "ok":
        options.withdraw(folder)
        print_error(outcome.message)
    elif run_options.as_json:
        typer.echo(outcome.content.files[RESULT_FILE].decode(), nl=False)
    return outcome
