"""Columns of a long text file, a block of lines at a time. polars reads the plain rows; the rest go singly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from femfatigue.arrays import Floats
from femfatigue.io.delimited import NO_SEPARATOR, SPACES
from femfatigue.io.grids import open_text
from femfatigue.progress import announce

_CHARACTERS = 1 << 21


@dataclass(frozen=True)
class TextBlock:
    """`values` has the shape (columns, lines), with NaN on the lines that need a closer look."""

    first_number: int
    values: Floats
    lines: pl.Series


def text_blocks(
    path: Path, first_number: int, separator: str, decimal: str, width: int, columns: Sequence[int]
) -> Iterator[TextBlock]:
    """The lines from `first_number` on, where a plain line has `width` cells."""
    size = path.stat().st_size
    with open_text(path) as file:
        for _ in range(first_number - 1):
            file.readline()
        while text := file.read(_CHARACTERS):
            text = (text + file.readline()).removesuffix("\n")
            lines = pl.Series("line", [text]).str.split("\n")[0].alias("line")
            yield TextBlock(first_number, _numbers(lines, text, separator, decimal, width, columns), lines)
            first_number += len(lines)
            announce(f"Reading {path.name}", file.buffer.tell(), size)


def _numbers(
    lines: pl.Series, text: str, separator: str, decimal: str, width: int, columns: Sequence[int]
) -> Floats:
    line = pl.col("line")
    if separator == SPACES:
        cells = line.str.extract_all(r"\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+" if ":" in text else r"\S+")
    elif '"' in text and separator != NO_SEPARATOR:
        # Each cell is matched with the separator after it, so that empty cells keep their place.
        mark = rf"\x{{{ord(separator):x}}}"
        cells = (line + separator).str.extract_all(rf'(?: *"[^"]*" *|[^{mark}]*){mark}')
    else:
        cells = line.str.split(separator or "\n")
    is_plain = pl.col("cells").list.len() == width
    if any(mark in text for mark in ("#", "%", "//")):
        is_plain &= ~line.str.contains(r'^\s*"?(?:#|%|//)')
    numbers = [_number(column, f'{separator} \t"', decimal) for column in columns]
    frame = lines.to_frame().with_columns(cells=cells)
    table = frame.select(pl.when(is_plain).then(number).alias(str(at)) for at, number in enumerate(numbers))
    return np.array([series.to_numpy() for series in table], dtype=float)


def _number(column: int, padding: str, decimal: str) -> pl.Expr:
    cell = pl.col("cells").list.get(column, null_on_oob=True).str.strip_chars(padding)
    if decimal == ",":
        # A point may separate thousands here, which is left to the closer look.
        cell = cell.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
    return cell.cast(pl.Float64, strict=False)
