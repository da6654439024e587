"""A rainflow matrix: classes of stress along its top and down its side, and cycles between them."""

import re
from dataclasses import replace

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, Kind, as_text, kind_of, to_float
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.headings import Heading, is_unit, read_heading
from femfatigue.io.tables.layout import TOTAL, is_footer
from femfatigue.io.tables.meanings import read_meaning
from femfatigue.notes import assumption

_AXES = ("from-to", "to-from", "range-mean", "mean-range", "amplitude-mean", "mean-amplitude")
# The slash of N/mm² does not part the axes.
_BETWEEN_AXES = re.compile(r"\\|\||/(?! ?(?:[cm]?m|in)\^?[2²]?\b)|\bvs\b\.?|(?<=[A-Za-z]{4})-(?=[A-Za-z]{2})")
_ROWS_ABOVE = 50
_HOW_TO_SAY = (
    'Say what its rows and its columns are with load.matrix = "from-to", "range-mean", "mean-range", '
    '"amplitude-mean" or "mean-amplitude"'
)


def unfold_matrix(name: str, grid: Grid, axes: str | None) -> Grid | None:
    """The matrix as a table with a row for each cell that has cycles; None if the grid is no matrix.

    `axes` names the rows and then the columns, as in "range-mean". By default the corner does.
    """
    top = next((place for place in range(_ROWS_ABOVE) if _is_top(grid, place, axes is not None)), None)
    if top is None:
        if axes or any(
            row.filled > 2 and _named_axes(as_text(row.cell(0))) in _AXES for row in grid.rows[:1]
        ):
            raise InputError(
                "is not a matrix, as load.matrix or its corner says. That has the middles of its classes, as "
                "numbers in order, along its first row and down its first column."
            )
        return None
    head, corner = grid.rows[top], as_text(grid.rows[top].cell(0))
    labels = _axis_labels(corner, axes)
    classes = _classes(head)
    rows = [*grid.rows[:top], Row(head.number, [*labels, "cycles"])]
    for row in grid.rows[top + 1 :]:
        if is_footer(row):
            continue
        if any(cell != "" for cell in row.cells[head.filled + (corner == "") :]):
            raise InputError(f"row {row.number} has more cells than the matrix has classes.")
        cells = [(column, row.cell(index)) for index, column in enumerate(classes, 1)]
        rows += [Row(row.number, [row.cell(0), *pair]) for pair in cells if pair[1] not in ("", "-")]
    text = (
        f"{name} is a rainflow matrix with '{labels[0]}' down its side and '{labels[1]}' along its top. Each "
        "count is of whole cycles, at the very values that head its row and its column."
    )
    return replace(grid, rows=rows, notes=(*grid.notes, assumption("rainflow-matrix", text, "matrix")))


def _classes(head: Row) -> list[Cell]:
    cells = [cell for cell in head.cells[1:] if cell != ""]
    return cells[:-1] if cells and re.fullmatch(TOTAL, as_text(cells[-1]), re.I) else cells


def _is_top(grid: Grid, place: int, is_said: bool) -> bool:
    """Whether this row has a corner and then ordered numbers, and the next one starts with a number."""
    if place + 1 >= len(grid.rows) or (not is_said and kind_of(grid.rows[place].cell(0)) is Kind.NUMBER):
        return False
    head, classes = grid.rows[place], _classes(grid.rows[place])
    values = np.array([to_float(cell, "") for cell in classes], dtype=float)
    steps = np.diff(values)
    return bool(
        len(classes) > (1 if is_said or _BETWEEN_AXES.search(as_text(head.cell(0))) else 2)
        and list(head.cells[1 : len(classes) + 1]) == classes
        and ((steps > 0).all() or (steps < 0).all())
        and kind_of(grid.rows[place + 1].cell(0)) is Kind.NUMBER
        and not any(kind_of(row.cell(0)) is Kind.NUMBER for row in grid.rows[:place])
    )


def _axis_headings(corner: str) -> list[Heading]:
    return [read_heading(part.strip()) for part in _BETWEEN_AXES.split(corner[:200])]


def _named_axes(corner: str) -> str:
    return "-".join(read_meaning(heading).quantity for heading in _axis_headings(corner))


def _axis_labels(corner: str, axes: str | None) -> list[str]:
    """Headings for the two axes. A unit that only one of them has is that of both."""
    headings, named = _axis_headings(corner), _named_axes(corner)
    if named in _AXES and axes and sorted(named.split("-")) != sorted(axes.split("-")):
        raise InputError(f"has the corner '{corner}', but load.matrix says {axes}. Correct one of them.")
    if axes is None and named not in _AXES:
        raise InputError(
            f"seems to be a rainflow matrix, whose corner does not name its axes. {_HOW_TO_SAY}, or write "
            "`range\\mean` or the like in the corner."
        )
    units = [
        heading.unit for heading in headings if is_unit(heading.unit) or (named in _AXES and heading.unit)
    ]
    if len(set(units)) > 1:
        raise InputError(f"has two units in its corner, '{corner}'. Give both axes the same unit.")
    strain = " strain" if any(heading.names_strain for heading in headings) else ""
    return [f"{axis}{strain} [{units[0] if units else '-'}]" for axis in (axes or named).split("-")]
