"""Small tables with named columns, from a file of any format."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, naming
from femfatigue.io.tables.cells import Cell, Kind, as_text, kind_of, split_quantity, to_float
from femfatigue.io.tables.delimited import SPACES, Row
from femfatigue.io.tables.files import read_whole_grid, reading
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.layout import Layout, find_layout, is_footer
from femfatigue.notes import Note, Noted, warning
from femfatigue.units import conversion_factor


@dataclass(frozen=True, eq=False)
class DataTable(Noted):
    """A table that has been read whole. Columns are addressed by their index from 0."""

    path: Path
    layout: Layout
    data: Sequence[Row]
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.data)

    @property
    def names(self) -> list[str]:
        """The headings without their units; empty where the table has none."""
        return [heading.name for heading in self.layout.headings]

    @property
    def labels(self) -> list[str]:
        """The headings as written."""
        return [heading.label for heading in self.layout.headings]

    @property
    def units(self) -> list[str]:
        return [heading.unit for heading in self.layout.headings]

    @property
    def rows(self) -> list[int]:
        """Each row's number in the file, for messages."""
        return [row.number for row in self.data]

    @property
    def numeric_columns(self) -> list[int]:
        return [index for index, kind in enumerate(self.layout.kinds) if kind is Kind.NUMBER]

    def find(self, *names: str) -> int | None:
        """The column that has the first of these names, in any case and with any unit."""
        for name in names:
            if any(heading.is_called(name) for heading in self.layout.headings):
                return self.column(name)
        return None

    def column(self, wanted: str | int) -> int:
        """The column that a user chose, by its name or its number from 1."""
        with reading(self.path):
            return self.layout.column(wanted)

    def texts(self, index: int) -> list[str]:
        return [as_text(row.cell(index)) for row in self.data]

    def values(self, index: int) -> list[float | str]:
        """Each cell as a number where it is one, else as its text."""
        cells = [row.cell(index) for row in self.data]
        numbers = [to_float(cell, self.layout.decimal) for cell in cells]
        return [
            as_text(cell) if number is None else number for cell, number in zip(cells, numbers, strict=True)
        ]

    def bounds(self, index: int) -> list[str]:
        """The sign in front of each number, as in >1e7; mostly empty."""
        return [split_quantity(row.cell(index))[0] for row in self.data]

    def numbers(self, index: int, unit: str | None = None, *, bounds: bool = False) -> Floats:
        """A column in `unit`, from the unit in its heading or cells; as written when `unit` is None.

        A gap or a text is refused with its row. So is a bound such as >1e7, unless `bounds` is true.
        """
        written = self.units[index]
        factors: dict[str, float] = {}
        numbers = np.empty(len(self))
        for place, row in enumerate(self.data):
            cell = row.cell(index)
            number, own_unit = to_float(cell, self.layout.decimal), ""
            if number is None:
                bound, digits, own_unit = split_quantity(cell)
                is_plain = own_unit.lower() in ("", "cycles", written.lower())
                if (bounds or not bound) and (unit or is_plain):
                    number = to_float(digits, self.layout.decimal)
            if number is None:
                raise InputError(f"{self.place(place, index)}: {describe_fault(cell)}. Write a number there.")
            source = own_unit or written
            if source not in factors:
                factors[source] = self._factor(source, unit, index)
            numbers[place] = number * factors[source]
        return numbers

    def place(self, row: int, index: int) -> str:
        """The file, row and column of a cell, for messages. `row` counts the data from 0."""
        return f"{self.path}: row {self.data[row].number}, {self.layout.describe(index)}"

    def _factor(self, written: str, unit: str | None, index: int) -> float:
        with naming(f"{self.path}: {self.layout.describe(index)}"):
            return conversion_factor(written, unit) if unit and written else 1.0


def describe_fault(cell: Cell) -> str:
    return "the cell is empty" if kind_of(cell) is Kind.EMPTY else f"{as_text(cell)!r:.60} is not a number"


def read_table(path: str | PathLike[str], sheet: str | None = None) -> DataTable:
    """A table in any encoding, with any separator and decimal mark, and with titles, comments and units."""
    path = Path(path)
    with reading(path):
        grid = read_whole_grid(path, sheet)
    return table_of(path, grid)


def table_of(path: Path, grid: Grid) -> DataTable:
    with reading(path):
        layout = find_layout(grid, path.name, is_signal=False)
        data = [row for row in grid.rows[layout.first :] if not layout.repeats_header(row)]
        notes = list(layout.notes)
        while Kind.NUMBER in layout.kinds and data and is_footer(data[-1], layout.kinds):
            notes.append(footer_note(path.name, data.pop()))
        for row in data:
            layout.check_width(row)
            if grid.separator == SPACES and len(row.cells) < layout.width - 1:
                raise InputError(
                    f"row {row.number} has {len(row.cells)} of {layout.width} cells. Fill them all."
                )
    return DataTable(path, layout, data, tuple(notes))


def footer_note(name: str, row: Row) -> Note:
    text = next(as_text(cell) for cell in row.cells if cell != "")
    return warning(
        "footer-skipped",
        f"{name}: row {row.number} ({text!r:.40}) was read as a total or a remark, and left out.",
    )
