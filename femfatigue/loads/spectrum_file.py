"""A spectrum from a table of stresses and numbers of cycles, or from a rainflow matrix."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.cells import split_quantity
from femfatigue.io.tables.columns import Columns
from femfatigue.io.tables.files import read_whole_grid, reading
from femfatigue.io.tables.matrices import unfold_matrix
from femfatigue.io.tables.table import DataTable, table_of
from femfatigue.loads.by_position import assume_spectrum
from femfatigue.loads.gauges import Conversion, check_modulus_is_used, to_stress
from femfatigue.loads.keys import LoadKeys
from femfatigue.notes import Note, warning


def read_spectrum(
    path: Path,
    load: LoadKeys,
    headings: Mapping[str, str] | None = None,
    axes: str | None = None,
    *,
    is_frame: bool = False,
) -> tuple[CycleSet, tuple[Note, ...]]:
    """Columns are known by their headings, or by the user's. Two without any are the range and the cycles."""
    with reading(path):
        grid = read_whole_grid(path, load.sheet)
        matrix = unfold_matrix(path.name, grid, axes)
    table = table_of(path, matrix or grid)
    if not len(table):
        raise InputError(f"{path}: has no rows of numbers. A spectrum needs a range and its cycles on each.")
    columns = Columns(table, headings or {}, lambda name, held: f'load.headings = {{ "{name}" = "{held}" }}')
    if len(table.numeric_columns) == 2 and not any(table.names) and not headings:
        for column, quantity in zip(table.numeric_columns, ("stress", "cycles"), strict=True):
            columns.assume(column, quantity)
    has_mean = load.mean is not None or load.stress_ratio is not None
    assumed = assume_spectrum(columns, has_mean=has_mean) if is_frame and not (headings or matrix) else []
    table, conversions = columns.table, list[Conversion]()

    def megapascals(index: int) -> Floats:
        values, conversion = _stresses(columns, index, load, conversions[0] if conversions else None)
        conversions.append(conversion)
        return values

    ranges, means = columns.ranges(megapascals, load.stress_ratio, "load.stress_ratio")
    first = next(iter(columns.used))
    if means is not None and matrix is None:
        _refuse_class_limits(columns, means - ranges / 2, means + ranges / 2)
    if means is None and (index := columns.find("mean")) is not None:
        means, columns.used[index] = megapascals(index), "mean stress"
    _refuse_negative(table, ranges, first, "a stress range")
    counts = _counts(columns)
    check_modulus_is_used(load, conversions)
    cycles = CycleSet.from_ranges(ranges, counts, means)
    return cycles.select(cycles.counts > 0) if matrix else cycles, (
        *assumed,
        *columns.notes("spectrum-columns", "load.headings"),
        *(note.under("load") for note in table.notes),
        *(note for conversion in conversions for note in conversion.notes),
        *_done_twice(columns, load),
    )


def _stresses(
    columns: Columns, index: int, load: LoadKeys, first: Conversion | None
) -> tuple[Floats, Conversion]:
    """A column in MPa. One without a unit has that of the `first` column of stresses."""
    table = columns.table
    heading, where = table.layout.headings[index], f"{table.path.name}, {table.layout.describe(index)}"
    if load.unit is None and any(split_quantity(row.cell(index))[2] for row in table.data):
        return table.numbers(index, "MPa"), Conversion(1.0)
    if first is not None and not heading.unit:
        return table.numbers(index) * first.factor, Conversion(first.factor)
    conversion = to_stress(load, heading, where, table.layout.title)
    return table.numbers(index) * conversion.factor, conversion


def _refuse_class_limits(columns: Columns, least: Floats, greatest: Floats) -> None:
    """A histogram's limits, taken for the extremes of cycles, would give every cycle its class's width."""
    table, pair = columns.table, list(columns.used)
    if any(map(columns.is_said, pair)) or columns.meanings[pair[1]].quantity not in ("min", "to"):
        return
    terms = columns.meanings[pair[0]].terms
    is_named_so = "class" in terms or table.names[pair[0]].lower() == "upper"
    gaps = np.sort(least)[1:] - np.sort(greatest)[:-1]
    adjoin = len(gaps) > 1 and np.allclose(gaps, 0, atol=1e-5 * np.abs(greatest).max())
    if is_named_so or adjoin or ("from" in terms and len(gaps) and least.min() >= 0 and gaps.min() > -1e-9):
        raise InputError(
            f"{table.path}: {' and '.join(map(table.layout.describe, sorted(pair)))} seem to be the limits "
            "of a histogram's classes, not the extremes of its cycles. Add a column `range` with the stress "
            "range of each row, or say what they hold with load.headings."
        )


def _counts(columns: Columns) -> Floats:
    table, held = columns.table, {meaning.quantity for meaning in columns.meanings}
    if "cumulative" in held and not held & {"cycles", "count"}:
        raise InputError(
            f"{table.path}: has cumulative cycles. Add a column `cycles` with those of each level."
        )
    index = columns.cycles("cycles", "count")
    counts = table.numbers(index) * columns.meanings[index].multiple
    _refuse_negative(table, counts, index, "a number of cycles")
    return counts


def _done_twice(columns: Columns, load: LoadKeys) -> Iterator[Note]:
    for index in columns.used:
        meaning, where = columns.meanings[index], columns.table.layout.describe(index)
        if meaning.quantity == "amplitude" and load.scale == 2:
            text = f"{where} was doubled to give ranges, and again by scale = 2. Is that meant?"
            yield warning("converted-twice", text, "load.scale")
        if meaning.multiple == load.repeats != 1:
            text = f"{where} was multiplied by {load.repeats:g}, and again by repeats. Is that meant?"
            yield warning("converted-twice", text, "load.repeats")


def _refuse_negative(table: DataTable, values: Floats, index: int, what: str) -> None:
    if (values < 0).any():
        raise InputError(f"{table.place(int(np.argmax(values < 0)), index)}: {what} cannot be negative.")
