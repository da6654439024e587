"""A table whose rows and columns are both headed by numbers, such as a scatter diagram."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.cells import as_text, to_float
from femfatigue.io.tables.decimals import decimal_mark
from femfatigue.io.tables.files import read_whole_grid, reading

_TOTALS = ("sum", "total", "all", "σ")


@dataclass(frozen=True, eq=False)
class CrossTable:
    """`values` (rows, columns), where an empty cell is 0. `corner` is the text between the two sets of
    headings.
    """

    corner: str
    rows: Floats
    columns: Floats
    values: Floats


def read_cross_table(path: Path, sheet: str | None = None) -> CrossTable | None:
    """None unless the first row with numbers starts with a text or a gap.

    Totals at the edges are left out.
    """
    with reading(path):
        grid = read_whole_grid(path, sheet)
        mark, _ = decimal_mark(path.name, [row.cells for row in grid.rows], grid.separator, is_signal=False)
        numbers = [[to_float(cell, mark) for cell in row.cells] for row in grid.rows]
        top = next((i for i, row in enumerate(numbers) if sum(each is not None for each in row) > 1), None)
        if top is None or numbers[top][0] is not None:
            return None
        headings = grid.rows[top]
        kept = [
            i for i, cell in enumerate(headings.cells) if as_text(cell).lower() not in ("", *_TOTALS) and i
        ]
        body = [row for row in grid.rows[top + 1 :] if as_text(row.cell(0)).lower() not in _TOTALS]
        values = np.zeros((len(body) + 1, len(kept) + 1))
        for i, row in enumerate([headings, *body]):
            for j, column in enumerate([0, *kept]):
                number = to_float(row.cell(column), mark)
                is_blank = i and j and as_text(row.cell(column)) in ("", "-")
                if number is None and (i or j) and not is_blank:
                    raise InputError(
                        f"row {row.number}, column {column + 1}: {as_text(row.cell(column))!r:.40} is not a "
                        "number. Head each class by its middle value."
                    )
                values[i, j] = number or 0.0
    return CrossTable(as_text(headings.cell(0)), values[1:, 0], values[0, 1:], values[1:, 1:])
