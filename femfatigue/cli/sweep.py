"""`femfatigue sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from femfatigue.cli import options


def command(
    case: Annotated[Path, typer.Argument(metavar="CASE.toml", help="A case file with a [sweep] table.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder. Default: results/<case name>.")
    ] = None,
    settings: options.Settings = None,
    no_report: options.NoReport = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    timeout: options.Timeout = None,
    plugins: options.Plugins = None,
    allow_scripts: options.AllowScripts = False,
) -> None:
    """Run the designs of a study that its folder lacks, and write results.csv and a report."""
    from femfatigue.analyses.case_files import parse_setting
    from femfatigue.analyses.folder import REPORT_FILE
    from femfatigue.cli.progress import showing_progress
    from femfatigue.report.terminal import print_line
    from femfatigue.study.pool import Workers
    from femfatigue.study.store import open_journal
    from femfatigue.study.sweeping import Sweep

    folder = out or Path("results") / case.stem
    with (
        options.withdrawing_on_error([folder], REPORT_FILE),
        options.allowing(plugins, allow_scripts),
        showing_progress(),
    ):
        changes = dict(map(parse_setting, settings or []))
        study = Sweep(case, changes, folder, Workers(jobs, scheduler, timeout))
    with open_journal(folder) as journal:
        with showing_progress():
            outcome = study.run(journal)
        if outcome.was_interrupted:
            print_line(
                f"Stopped. {folder} keeps the finished designs. Run the same command to continue.",
                stderr=True,
            )
            raise typer.Exit(options.INTERRUPTED)
        raise typer.Exit(_summarise(folder, outcome.reused, report=not no_report))


def _summarise(folder: Path, reused: int, *, report: bool) -> int:
    from femfatigue.analyses.folder import REPORT_FILE
    from femfatigue.report.terminal import print_line, print_summary, print_warnings
    from femfatigue.study.report import StudyReport
    from femfatigue.study.saved import open_study
    from femfatigue.study.store import CSV_FILE

    found = StudyReport(open_study(folder))
    if report:
        found.save(folder)
    print_summary(found.summary())
    print_warnings(found.warnings())
    if reused:
        typer.echo(f"\n{reused:,} of the designs were in the folder already.")
    print_line(f"\nWrote {folder / CSV_FILE}" + f" and {folder / REPORT_FILE}" * report)
    return found.study.exit_status
