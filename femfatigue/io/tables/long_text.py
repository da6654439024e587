"""Columns of a long text file, a block of lines at a time. polars reads the lines that are plain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import median_low

import numpy as np
import polars as pl

from femfatigue.arrays import Floats
from femfatigue.io.tables.archives import open_table_text
from femfatigue.io.tables.cells import Kind
from femfatigue.io.tables.clock import TIME_OF_DAY, Clock
from femfatigue.io.tables.delimited import NO_SEPARATOR, SPACES
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.layout import TOTAL, Layout
from femfatigue.progress import announce

_CHARACTERS = 1 << 21
_LONGEST_LINE = 1 << 24
_LINE, _CELLS = pl.col("line"), pl.col("cells")


@dataclass(frozen=True)
class TextBlock:
    """`values` has the shape (columns, lines), with NaN on the lines that need a closer look."""

    first_number: int
    values: Floats
    lines: pl.Series


def text_blocks(
    path: Path, grid: Grid, layout: Layout, columns: Sequence[int], clock: Clock | None
) -> Iterator[TextBlock]:
    """The lines from the first data row on. The `clock` is shown their times."""
    first_number = grid.rows[layout.first].number
    width = median_low(len(row.cells) for row in grid.rows[layout.first :])
    numbers = [_number(column, grid.separator, layout.decimal) for column in columns]
    if clock:
        numbers.append(
            _seconds_of_day(clock.column)
            if clock.stamped
            else _number(clock.column, grid.separator, layout.decimal)
        )
    for text in (
        _texts(path, first_number) if grid.lines is None else _joined(path, grid.lines(), first_number)
    ):
        lines = pl.Series([text]).str.split("\n")[0].alias("line")
        is_plain = (_CELLS.list.len() == width) & ~_may_be_a_remark(text, layout)
        frame = lines.to_frame().with_columns(cells=_split(text, grid.separator))
        table = frame.select(pl.when(is_plain).then(each).alias(str(at)) for at, each in enumerate(numbers))
        values = np.array([series.to_numpy() for series in table], float)
        if clock:
            clock.watch(values[-1], first_number + np.arange(len(lines)))
        yield TextBlock(first_number, values[: len(columns)], lines)
        first_number += len(lines)


def _texts(path: Path, first_number: int) -> Iterator[str]:
    size = path.stat().st_size
    with open_table_text(path) as file:
        for _ in range(first_number - 1):
            file.readline()
        while text := file.read(_CHARACTERS):
            yield (text + file.readline(_LONGEST_LINE)).removesuffix("\n")
            # A compressed file counts what it has unpacked.
            announce(f"Reading {path.name}", min(size, file.buffer.tell()), size)


def _joined(path: Path, lines: Iterator[str], first_number: int) -> Iterator[str]:
    size, done, count = path.stat().st_size, 0, 1
    lines = islice(lines, first_number - 1, None)
    while some := list(islice(lines, count)):
        text = "\n".join(some)
        yield text
        done += len(text)
        count = max(1, min(4 * count, len(some) * _CHARACTERS // (len(text) + 1)))
        announce(f"Reading {path.name}", min(size, done), size)


def _split(text: str, separator: str) -> pl.Expr:
    if separator == SPACES:
        return _LINE.str.extract_all(r"\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+" if ":" in text else r"\S+")
    if '"' in text and separator != NO_SEPARATOR:
        # Each cell is matched with the separator after it, so that empty cells keep their place.
        mark = rf"\x{{{ord(separator):x}}}"
        return (_LINE + separator).str.extract_all(rf'(?: *"[^"]*" *|[^{mark}]*){mark}')
    return _LINE.str.split(separator or "\n")


def _may_be_a_remark(text: str, layout: Layout) -> pl.Expr:
    """Comments and totals can have a number in just the right place."""
    if layout.kinds[0] in (Kind.NUMBER, Kind.STAMP):
        suspect = ~_CELLS.list.first().str.contains("[0-9]")
    elif layout.kinds[0] is Kind.EMPTY:
        suspect = _CELLS.list.first().str.contains(r"\w")
    else:
        suspect = _LINE.str.contains(rf"(?i)^\W*(?:{TOTAL})")
    if "#" in text or "%" in text or "//" in text:
        suspect |= _LINE.str.contains(r'^\s*"?(?:#|%|//)')
    return suspect


def _seconds_of_day(column: int) -> pl.Expr:
    parts = _CELLS.list.get(column, null_on_oob=True).str.extract_groups(TIME_OF_DAY)
    hours, minutes, seconds = (
        parts.struct[place].str.replace(",", ".", literal=True).cast(pl.Float64) for place in range(3)
    )
    return 3600 * hours + 60 * minutes + seconds


def _number(column: int, separator: str, decimal: str) -> pl.Expr:
    cell = _CELLS.list.get(column, null_on_oob=True).str.strip_chars(f'{separator} \t"')
    if decimal == ",":
        # A point may separate thousands here, which is left to the closer look.
        cell = cell.str.replace(".", "?", literal=True)
    if decimal != ".":
        cell = cell.str.replace(",", ".", literal=True)
    return cell.cast(pl.Float64, strict=False)
