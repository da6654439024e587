"""Summaries and tables on a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from femfatigue.notes import Note
from femfatigue.report.document import Summary, Table, printable

_WIDTH_IN_A_PIPE = 160


def console(*, stderr: bool = False) -> Console:
    """A console that takes text as it is, and does not fold it in a pipe."""
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = _WIDTH_IN_A_PIPE
    return made


def print_table(table: Table) -> None:
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(table.columns):
        shown.add_column(
            Text(printable(name)), justify="right" if table.is_numeric(index) else "left", overflow="fold"
        )
    for index, row in enumerate(table.rows):
        shown.add_row(
            *(Text(printable(cell)) for cell in row), style="bold" if index in table.marked else None
        )
    out = console()
    out.print()
    if table.caption:
        out.print(printable(table.caption), style="italic", soft_wrap=True)
    out.print(shown)


def print_summary(summary: Summary, passed: bool | None = None) -> None:
    out = console()
    out.print(printable(summary.title), style="bold", soft_wrap=True)
    stamp = {True: Text("PASS  ", "bold green"), False: Text("FAIL  ", "bold red"), None: Text()}[passed]
    out.print(Text.assemble(stamp, printable(summary.verdict)), soft_wrap=True)
    for table in summary.tables:
        print_table(table)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(Text.assemble(("warning: ", "yellow"), printable(warning)), soft_wrap=True)


def print_notes(notes: Sequence[Note]) -> None:
    """The warnings, then what stops a pass."""
    for severity, label in (("warning", ("warning: ", "yellow")), ("failure", ("no pass: ", "bold red"))):
        for text in dict.fromkeys(note.text for note in notes if note.severity == severity):
            console(stderr=True).print(Text.assemble(label, printable(text)), soft_wrap=True)


def print_error(message: str) -> None:
    console(stderr=True).print(Text.assemble(("error: ", "bold red"), printable(message)), soft_wrap=True)


def print_line(text: str, *, stderr: bool = False) -> None:
    console(stderr=stderr).print(printable(text), soft_wrap=True)
