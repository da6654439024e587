"""The cells of a text file, a workbook or a NumPy file, before anything is known of their meaning."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TextIO

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.tables.cells import Cell, Kind, kind_of
from femfatigue.io.tables.delimited import Row, find_separator, is_comment, split_rows
from femfatigue.io.tables.npy import NPY_MARK, open_npy
from femfatigue.io.text import detect_encoding
from femfatigue.notes import Note, warning

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_WORKBOOK_BYTES = 100_000_000
_BYTES_FOR_ENCODING = 1 << 16
_CHARACTERS_PER_CELL = 8


@dataclass(frozen=True)
class Grid:
    """The rows that hold something: all of them if `is_complete`, else the first ones."""

    format: Literal["text", "workbook", "npy"]
    rows: Sequence[Row]
    is_complete: bool = True
    separator: str = ""
    comments: Sequence[tuple[int, str]] = ()
    notes: tuple[Note, ...] = ()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name in front of the errors raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def read_grid(path: Path, most_characters: int, sheet: str | None, *, may_be_one_column: bool) -> Grid:
    """A workbook's sheet, or about `most_characters` of another file. The content decides which it is."""
    if path.exists() and not path.is_file():
        raise InputError("is not a file. Name a table that is saved on disk.")
    with path.open("rb") as file:
        mark = file.read(len(NPY_MARK))
    if mark.startswith(_WORKBOOK_MARKS):
        return _workbook_grid(path, sheet)
    if sheet is not None:
        raise InputError(f"is not a workbook, so it has no sheet '{sheet}'. Leave the sheet out.")
    if mark == NPY_MARK:
        return _npy_grid(path, most_characters // _CHARACTERS_PER_CELL)
    return _text_grid(path, most_characters, may_be_one_column)


def open_text(path: Path) -> TextIO:
    """A text file with plain newlines. A stray byte spoils its own cell and no other."""
    with path.open("rb") as file:
        encoding = detect_encoding(file.read(_BYTES_FOR_ENCODING))
    return path.open(encoding=encoding, errors="replace")


def _text_grid(path: Path, most_characters: int, may_be_one_column: bool) -> Grid:
    with open_text(path) as file:
        text = file.read(most_characters)
        is_complete = not file.read(1)
    if sum(text.count(control) for control in "\0\1\2\3\4\5\6\7") > 1 + len(text) // 200:
        raise InputError("is not a table that I can read. Save it as CSV, xlsx or npy.")
    lines = text.rstrip("\x1a").replace("\ufeff", "").split("\n")[: None if is_complete else -1]
    if not lines:
        raise InputError("has a very long first line. Write one row of the table on each line.")
    separator = find_separator(lines, may_be_one_column=may_be_one_column)
    comments = [(number, line) for number, line in enumerate(lines, 1) if is_comment(line)]
    return Grid("text", list(split_rows(lines, separator)), is_complete, separator, comments)


def _npy_grid(path: Path, most_cells: int) -> Grid:
    array = open_npy(path)
    count = min(array.length, max(100, most_cells // array.width))
    values = array.read(0, count, range(array.width)).T.tolist()
    header = [Row(0, array.names)] if array.names else []
    rows = [Row(number, cells) for number, cells in enumerate(values, 1)]
    return Grid("npy", header + rows, is_complete=count == array.length)


def _workbook_grid(path: Path, sheet: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if path.stat().st_size > _MOST_WORKBOOK_BYTES:
        raise InputError(
            f"is larger than the limit of {_MOST_WORKBOOK_BYTES / 1e6:g} MB for a workbook. Save it as CSV."
        )
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [about.name for about in book.sheets_metadata if about.visible == SheetVisibleEnum.Visible]
        if sheet is not None:
            names = [name for name in book.sheet_names if name.casefold() == sheet.casefold()]
            if not names:
                raise InputError(unknown_name("sheet", sheet, book.sheet_names))
        sheets = {
            name: _sheet_rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names
        }
    except CalamineError as error:
        raise InputError(f"is not a workbook that I can read ({error}). Save it as xlsx or CSV.") from None
    tables = [name for name, rows in sheets.items() if _holds_a_table(rows)] or names[:1]
    if len(tables) > 1:
        others = ", ".join(f"'{name}'" for name in tables[1:])
        text = f"{path.name}: the sheet '{tables[0]}' was read, and not {others}."
        return Grid("workbook", sheets[tables[0]], notes=(warning("several-sheets", text, "sheet"),))
    return Grid("workbook", sheets[tables[0]] if tables else [])


def _sheet_rows(values: list[list[Any]]) -> list[Row]:
    rows = (Row(number, [_as_cell(value) for value in row]) for number, row in enumerate(values, 1))
    return [row for row in rows if row.filled]


def _as_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _holds_a_table(rows: Sequence[Row]) -> bool:
    """Numbers in most of the last rows, which a sheet of notes does not have."""
    last = rows[len(rows) // 2 :][-50:]
    with_numbers = sum(any(kind_of(cell) is Kind.NUMBER for cell in row.cells) for row in last)
    return with_numbers >= max(1, math.ceil(len(last) / 2))
