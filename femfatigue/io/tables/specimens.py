"""A table of fatigue tests: a stress range, a number of cycles and an outcome for each specimen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.io.tables import outcomes
from femfatigue.io.tables.cells import Cell
from femfatigue.io.tables.columns import Columns
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.headings import strain_size
from femfatigue.io.tables.meanings import COUNTS, Meaning, changes_size
from femfatigue.io.tables.table import DataTable, read_table
from femfatigue.notes import Note, Noted, no_effect, warning

Column: TypeAlias = str | int | None


@dataclass(frozen=True, eq=False)
class Specimens(Noted):
    """`ranges` are in MPa. `rows` are the specimens' rows in the file, and `series` their groups, if any."""

    ranges: Floats
    cycles: Floats
    run_outs: Bools
    rows: list[int]
    notes: tuple[Note, ...]
    series: Sequence[str] = ()


def read_specimens(
    path: Path,
    range_column: Column = None,
    cycles_column: Column = None,
    run_out_column: Column = None,
    *,
    sheet: str | None = None,
    headings: Mapping[str, str] | None = None,
    stress_ratio: float | None = None,
    failure_values: Sequence[str] = (),
    run_out_values: Sequence[str] = (),
    series_column: Column = None,
) -> Specimens:
    """Read a test table. Columns that are not named here are found by their headings."""
    table = _with_bounds(read_table(path, sheet))
    if not len(table):
        raise InputError(f"{path}: has no tests. It needs a row for each, with its stress range and cycles.")
    notes = list(table.notes)
    columns = Columns(table, headings or {}, lambda name, quantity: f'--heading "{name}={quantity}"')
    _choose(columns, range_column, cycles_column)
    if not any(table.names):
        notes += _by_size(columns)
    ranges = _ranges(columns, stress_ratio, notes)
    life, cycles = _cycles(columns)
    series: list[str] = []
    if series_column is not None:
        index = table.column(series_column)
        series = _series(table, index)
        columns.used.setdefault(index, "series")
    if run_out_column is None and (failure_values or run_out_values):
        raise InputError(
            "--failure-value and --run-out-value need --run-out-column, the column that has them."
        )
    if run_out_column is None:
        marked = outcomes.by_headings(columns, cycles, notes)
    elif failure_values or run_out_values:
        marked = outcomes.by_values(columns, table.column(run_out_column), failure_values, run_out_values)
    else:
        marked = outcomes.by_flags(columns, table.column(run_out_column))
    run_outs = marked | (np.array(table.bounds(life)) != "")
    notes += columns.notes("columns-used", "headings")
    return Specimens(ranges, cycles, run_outs, table.rows, tuple(notes), series)


def _with_bounds(table: DataTable) -> DataTable:
    numeric = set(table.numeric_columns)

    def cells(row: Row) -> list[Cell]:
        return [outcomes.as_bound(cell) if index in numeric else cell for index, cell in enumerate(row.cells)]

    return replace(table, data=[Row(row.number, cells(row)) for row in table.data])


def _choose(columns: Columns, range_column: Column, cycles_column: Column) -> None:
    """A column that the user chose keeps the multiple, or the amplitude, that its heading states."""
    table = columns.table
    chosen = [None if wanted is None else table.column(wanted) for wanted in (range_column, cycles_column)]
    if chosen[0] is not None and chosen[0] == chosen[1]:
        raise InputError(f"{table.path}: the stress range and the cycles cannot both be in one column.")
    for index, quantity, kept in zip(chosen, ("range", "life"), (("amplitude",), COUNTS), strict=True):
        if index is None:
            continue
        meaning = columns.meanings[index]
        is_altered = changes_size(table.labels[index]) or meaning.terms & {"half", "reversals", "amplitude"}
        if not meaning.quantity and is_altered:
            raise InputError(
                f"{table.path}: the heading of {table.layout.describe(index)} may change the size of its "
                f'numbers. Say what they are, as in --heading "{table.labels[index]}=cycles (1e3)".'
            )
        if meaning.quantity in kept:
            columns.say(index, replace(meaning, quantity="life") if quantity == "life" else meaning)
        else:
            columns.say(index, Meaning(quantity))


def _by_size(columns: Columns) -> list[Note]:
    """Of two columns without headings, the lives are the larger numbers."""
    table = columns.table
    numeric = [index for index in table.numeric_columns if not outcomes.is_flags(table, index)]
    if len(numeric) != 2 or all(map(columns.is_said, numeric)):
        return []
    numeric.sort(key=lambda index: float(np.median(table.numbers(index, bounds=True))))
    if columns.meanings[numeric[0]].quantity in COUNTS or columns.meanings[numeric[1]].quantity == "range":
        numeric.reverse()
    for index, quantity in zip(numeric, ("stress", "life"), strict=True):
        if not columns.is_said(index):
            columns.assume(index, quantity)
    stress, life = map(table.layout.describe, numeric)
    text = f"The table has no headings, so {stress} was used as the stress range and {life} as the cycles."
    return [warning("columns-guessed", text, "range_column")]


def _ranges(columns: Columns, stress_ratio: float | None, notes: list[Note]) -> Floats:
    table, units = columns.table, list[str]()

    def megapascals(index: int) -> Floats:
        where, meaning = table.layout.describe(index), columns.meanings[index]
        if (
            "strain" in meaning.terms
            or table.layout.headings[index].names_strain
            or strain_size(meaning.unit)
        ):
            raise InputError(f"{table.path}: {where} holds strains. Give stress ranges.")
        if meaning.quantity == "amplitude":
            text = f"{where} holds amplitudes, which were doubled to give ranges."
            notes.append(warning("amplitudes-doubled", text, "headings"))
        # Of max (ksi) and min, both are in ksi.
        units.append(meaning.unit or (units[0] if units else ""))
        columns.meanings[index] = replace(meaning, unit=units[-1])
        columns.used[index] += f" (in {units[-1] or 'MPa, unless a cell has its own unit'})"
        return columns.table.numbers(index, "MPa")

    ranges, _ = columns.ranges(megapascals, stress_ratio, "--stress-ratio, or choose it with --range-column")
    first = next(iter(columns.used))
    if stress_ratio is not None and (len(columns.used) > 1 or columns.meanings[first].quantity != "max"):
        notes.append(no_effect("stress_ratio", "the table gives the ranges without it"))
    _refuse_unless_positive(table, ranges, first)
    return ranges


def _cycles(columns: Columns) -> tuple[int, Floats]:
    has_lives = any(meaning.quantity in ("cycles", "life") for meaning in columns.meanings)
    index = columns.cycles(*(("cycles", "life") if has_lives else COUNTS))
    table = columns.table
    try:
        cycles = table.numbers(index, bounds=True) * columns.meanings[index].multiple
        _refuse_unless_positive(table, np.where(np.isin(table.bounds(index), ("<", "≤")), 0, cycles), index)
    except InputError as error:
        raise InputError(f"{error} For a run-out, write the cycles that it reached, as in >1e7.") from None
    if cycles.max() < 100:
        raise InputError(
            f"{table.path}: {table.layout.describe(index)} seems to hold logarithms, thousands or millions, "
            f'or no cycles. Write plain cycles, or add the like of --heading "{index + 1}=cycles (1e6)".'
        )
    return index, cycles


def _refuse_unless_positive(table: DataTable, values: Floats, index: int) -> None:
    if (values <= 0).any():
        place = table.place(int(np.argmax(values <= 0)), index)
        raise InputError(f"{place}: must give a number greater than 0.")


def _series(table: DataTable, index: int) -> list[str]:
    names = table.texts(index)
    if not all(names):
        raise InputError(f"{table.place(names.index(''), index)}: is empty. Name the series on every row.")
    return names
