"""`femfatigue validate`."""

from pathlib import Path
from typing import Annotated

import typer

from femfatigue.cli import options


def command(
    sources: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Only these, such as cruciform.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("results/validate"),
    no_report: options.NoReport = False,
) -> None:
    """Show our values beside their references. Only a miss that is new, or has grown, gives status 1."""
    from femfatigue.analyses.folder import REPORT_FILE, check_report_place
    from femfatigue.cli.progress import showing_progress
    from femfatigue.io.files import write_text
    from femfatigue.report.document import Document, Table
    from femfatigue.report.terminal import console, print_line, print_summary, print_table
    from femfatigue.validation.report import validation_passed, validation_sections, validation_summary
    from femfatigue.validation.running import gather_evidence

    if not no_report:
        check_report_place(out)
    with showing_progress():
        evidence = gather_evidence(sources or ())
    summary, sections = validation_summary(evidence), validation_sections(evidence)
    passed = validation_passed(evidence)
    if not no_report:
        from femfatigue.report.html import render_html

        write_text(out / REPORT_FILE, render_html(Document(summary, sections, passed)))
    for section in sections:
        console().print(section.title, style="bold")
        for block in section.blocks:
            if isinstance(block, Table):
                print_table(block)
            elif isinstance(block, str):
                console().print(block)
        console().print()
    print_summary(summary, passed)
    if not no_report:
        print_line(f"\nWrote {out / REPORT_FILE}")
    raise typer.Exit(1 if passed is False else 0)
