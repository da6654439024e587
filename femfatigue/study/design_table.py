"""A table of designs: keys as headings, and a design in every row below them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, Kind, as_text, kind_of, split_quantity, to_float
from femfatigue.io.tables.decimals import decimal_mark
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.files import read_whole_grid, reading
from femfatigue.io.tables.headings import is_unit_row, read_heading
from femfatigue.io.tables.layout import TOTAL
from femfatigue.io.tables.table import footer_note
from femfatigue.notes import Note, warning

_ROWS_ABOVE_HEADINGS = 30
_KEY = re.compile(r"[A-Za-z][\w-]*(?:\.[\w-]+|\[\d+\])*")
_REMARK = re.compile(
    r"(remark|comment|note)s?|description|name|label|id|no\.?|nr\.?|#|design no\.?", re.IGNORECASE
)
_WORDS = {"": None, "true": True, "false": False}


def read_designs(path: Path, sheet: str | None) -> tuple[list[str], list[tuple[Any, ...]], list[Note]]:
    """The keys, each design's values with None for an empty cell, and notes.

    Unlike a table of measurements, this has rows of mere text, so none is taken for a remark and left out.
    """
    with reading(path):
        grid = read_whole_grid(path, sheet)
        headings, rows = _headings(grid.rows)
        totals = list(filter(_is_total, rows[-1:]))
        rows = rows[: len(rows) - len(totals)]
        for row in rows:
            if loose := [at for at, cell in enumerate(row.cells) if cell != "" and at not in headings]:
                raise InputError(
                    f"row {row.number} has a value in column {loose[0] + 1}, which has no heading. "
                    "Give it a key, or look for a comma inside a number."
                )
        remarks = [key for key, _ in headings.values() if _REMARK.fullmatch(key)]
        headings = {at: heading for at, heading in headings.items() if heading[0] not in remarks}
        if not (rows and headings):
            raise InputError("has no designs. Write one in each row, under the keys.")
        columns = ([row.cell(at) for row in rows] for at in headings)
        decimal, decimal_notes = decimal_mark(path.name, columns, grid.separator, is_signal=False)
    designs = [
        tuple(_value(row.cell(at), decimal, *heading) for at, heading in headings.items()) for row in rows
    ]
    notes = [*grid.notes, *(footer_note(path.name, row) for row in totals)]
    notes += [
        warning("column-not-used", f"{path.name}: the column '{key}' is not a key, and was left out.")
        for key in remarks
    ]
    return [key for key, _ in headings.values()], designs, [*notes, *decimal_notes]


def _headings(rows: Sequence[Row]) -> tuple[dict[int, tuple[str, str]], Sequence[Row]]:
    """Each column's key and unit, and the rows below. The headings are the first row with the most keys."""

    def keys_in(place: int) -> tuple[int, int]:
        names = [_key_and_unit(cell)[0] for cell in rows[place].cells]
        keys = [name for name in names if _KEY.fullmatch(name) or _REMARK.fullmatch(name)]
        is_all_keys = len(keys) == rows[place].filled
        return len(keys) * is_all_keys, -place

    place = max(range(min(len(rows), _ROWS_ABOVE_HEADINGS)), key=keys_in, default=None)
    # Only a title may stand above the headings; a fuller row is a design, or headings that are not keys.
    if (
        place is None
        or not keys_in(place)[0]
        or any(row.filled >= max(2, rows[place].filled) for row in rows[:place])
    ):
        raise InputError("needs a row of keys above the designs, such as joint.leg, joint.thickness (in).")
    header, below = rows[place], rows[place + 1 :]
    units = Row(0, [])
    if len(below) > 1 and _holds_units(below[0], below[1:]):
        units, below = below[0], below[1:]
    headings = {at: _key_and_unit(cell, units.cell(at)) for at, cell in enumerate(header.cells) if cell != ""}
    return headings, [row for row in below if row.cells != header.cells]


def _is_total(row: Row) -> bool:
    label = as_text(row.cell(0)).strip(" :").lower()
    return bool(re.fullmatch(TOTAL, label)) and any(kind_of(cell) is Kind.NUMBER for cell in row.cells)


def _holds_units(row: Row, rest: Sequence[Row]) -> bool:
    """Units stand over numbers; over text, "MPa" is a design's value."""
    cells = {at: as_text(cell) for at, cell in enumerate(row.cells) if cell != ""}
    return is_unit_row([text if text not in ("in", "deg") else "-" for text in cells.values()]) and all(
        text == "-" or any(kind_of(other.cell(at)) is Kind.NUMBER for other in rest)
        for at, text in cells.items()
    )


def _key_and_unit(cell: Cell, unit_below: Cell = "") -> tuple[str, str]:
    label = as_text(cell).strip()
    if _REMARK.fullmatch(label):
        return label, ""
    if _KEY.fullmatch(label):  # loads[1] has no unit
        return _as_key(label), read_heading("key", as_text(unit_below)).unit
    heading = read_heading(label, as_text(unit_below))
    return _as_key(heading.name), heading.unit


def _as_key(name: str) -> str:
    """Headings such as Joint.Leg in lower case. Symbols such as law.C and K2 keep their capital."""
    return re.sub(r"[A-Za-z]{2,}", lambda word: word[0].lower(), name)


def _value(cell: Cell, decimal: str, key: str, unit: str) -> Any:
    if key == "title":  # a label such as 1.10 is no number
        return as_text(cell).strip() or None
    number = to_float(cell, decimal)
    if number is None:
        bound, digits, own_unit = split_quantity(cell)
        # Only a decimal comma needs converting: the case reads "0.5 in" itself.
        if bound or decimal != "," or "," not in str(digits) or (number := to_float(digits, decimal)) is None:
            return _WORDS.get(as_text(cell).strip().lower(), as_text(cell).strip())
        unit = own_unit
    if unit and unit.lower() != "cycles":
        return f"{number!r} {unit}"
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
