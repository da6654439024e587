"""`femfatigue count`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Residue(StrEnum):
    HALF = "half"
    REPEAT = "repeat"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A measured signal, or a folder of records.")],
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_NUMBER", help="Numbered from 1. Default: the file's only signal."),
    ] = None,
    residue: Annotated[
        Residue,
        typer.Option(case_sensitive=False, help="What stays open: half cycles, or closed by repetition."),
    ] = Residue.HALF,
    gate: Annotated[float, typer.Option(metavar="RANGE", help="Drop the ranges below this.")] = 0.0,
    drop_gaps: Annotated[
        bool, typer.Option("--drop-gaps", help="Count across rows without a number.")
    ] = False,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="A sheet, or a group of channels.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Also write every cycle here.")] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print every cycle as JSON, and nothing else.")
    ] = False,
) -> None:
    """Count the rainflow cycles of a signal, in the file's own unit."""
    from femfatigue.analyses.count.counting import count_file
    from femfatigue.analyses.count.report import count_json, count_summary, write_cycles
    from femfatigue.cli.progress import showing_progress
    from femfatigue.report.terminal import print_summary, print_warnings

    with showing_progress():
        count = count_file(file, column, residue.value, gate, sheet=sheet, drop_gaps=drop_gaps)
        if out is not None:
            write_cycles(count, out)
        summary = None if as_json else count_summary(count)
    print_warnings(count.warnings)
    if summary is not None:
        print_summary(summary)
        return
    for piece in count_json(count):
        typer.echo(piece, nl=False)
