"""Excel and OpenDocument workbooks, read whole."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.tables.cells import Cell, Kind, kind_of
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.grids import Grid, ReadOptions, TableFormat
from femfatigue.notes import warning

_MOST_BYTES = 100_000_000


def read_workbook(path: Path, options: ReadOptions) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    sheet = options.sheet
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(
            f"is larger than the limit of {_MOST_BYTES / 1e6:g} MB for a workbook. Save it as CSV."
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
        raise InputError(f"cannot be read as a workbook ({error}). Save it as xlsx or CSV.") from None
    tables = [name for name, rows in sheets.items() if _holds_a_table(rows)] or names[:1]
    if len(tables) > 1:
        others = ", ".join(f"'{name}'" for name in tables[1:])
        text = f"{path.name}: the sheet '{tables[0]}' was read, and not {others}."
        return Grid(sheets[tables[0]], notes=(warning("several-sheets", text, "sheet"),))
    return Grid(sheets[tables[0]] if tables else [])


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


FORMAT = TableFormat(
    title="workbook",
    endings=(".xlsx", ".xls", ".ods"),
    signature=rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    read=read_workbook,
    has_sheets=True,
)
