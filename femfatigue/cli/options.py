"""The flags and the steps that several commands share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

if TYPE_CHECKING:
    from femfatigue.analyses.base import Result

INTERRUPTED = 130

Settings: TypeAlias = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key: joint.leg=9.")
]
NoReport: TypeAlias = Annotated[bool, typer.Option("--no-report", help="Skip the pictures and the HTML.")]
Pdf: TypeAlias = Annotated[bool, typer.Option("--pdf", help="Also write report.pdf, with page numbers.")]
Jobs: TypeAlias = Annotated[
    int | None, typer.Option(metavar="N", help="The number of local workers. Default: one per core.")
]
Scheduler: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there.")
]
Timeout: TypeAlias = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop any one case or design that takes longer.")
]
Plugins: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Run this Python file, which adds joints, methods, curves or readers.",
    ),
]
AllowScripts: TypeAlias = Annotated[
    bool, typer.Option("--allow-scripts", help="Let gmsh run a .geo script, which can call the shell.")
]


@contextmanager
def allowing(plugins: Sequence[Path] | None, scripts: bool) -> Iterator[None]:
    """Trust the code that the flags name, and warn of what is broken in it."""
    from femfatigue.plugins import trusting
    from femfatigue.report.terminal import print_warnings

    with trusting(plugins or (), scripts=scripts) as problems:
        print_warnings(problems)
        yield


@contextmanager
def withdrawing_on_error(folders: Sequence[Path], *names: str) -> Iterator[None]:
    """If the block gives no result, leave none in `folders` that could pass for its own."""
    try:
        yield
    except BaseException:
        for folder in folders:
            withdraw(folder, *names)
        raise


def withdraw(folder: Path, *names: str) -> None:
    from femfatigue.analyses.folder import OUTDATED, VERDICT_FILES, set_aside
    from femfatigue.report.terminal import print_line

    if set_aside(folder, names or VERDICT_FILES):
        print_line(f"This run gave no result, so the earlier one is now in {folder / OUTDATED}.", stderr=True)


def print_result(result: "Result", folder: Path, *, as_json: bool, report: bool, pdf: bool) -> None:
    """Show a result that has been saved in `folder`."""
    from femfatigue.analyses.output import report_files, summarise
    from femfatigue.io.result_json import RESULT_FILE
    from femfatigue.report.terminal import print_line, print_notes, print_summary

    if as_json:
        typer.echo((folder / RESULT_FILE).read_text(encoding="utf-8"), nl=False)
    else:
        print_summary(summarise(result), result.passed)
    print_notes(result.notes)
    if not as_json:
        names = report_files(report, pdf) or [RESULT_FILE]
        print_line(f"\nWrote {' and '.join(str(folder / name) for name in names)}")
