"""Measured signals of any length: which column holds one, and its samples a block at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Kind, to_float
from femfatigue.io.tables.clock import Clock, seconds_of_day
from femfatigue.io.tables.delimited import Row, split_rows
from femfatigue.io.tables.files import read_grid, reading
from femfatigue.io.tables.grids import Grid, ReadOptions, StoredArray
from femfatigue.io.tables.headings import Heading
from femfatigue.io.tables.layout import Layout, find_layout
from femfatigue.io.tables.meanings import read_meaning
from femfatigue.io.tables.samples import SampleFilter, is_sample
from femfatigue.progress import announce

_HEAD_CHARACTERS = 300_000
_VALUES_PER_BLOCK = 1 << 18
_ROWS_TO_FIND_TIME = 1000
_WIDEST_SPECTRUM = 5


@dataclass(frozen=True, eq=False)
class SignalFile:
    """A file whose layout is known from its first rows. Columns are addressed by their index from 0."""

    path: Path
    grid: Grid
    layout: Layout

    def heading(self, index: int) -> Heading:
        return self.layout.headings[index]

    def choose(self, wanted: str | int | None, besides: Sequence[int] = ()) -> int:
        """The column that the user named or numbered, or else the only one that can be the signal."""
        with reading(self.path):
            self._refuse_other_tables()
            if wanted is None:
                return self._only_signal(besides)
            index = self.layout.column(wanted)
            is_bare_clock = self._is_unnamed(index) and self._looks_like_time(index, evenly=True)
            if self._is_time(index) or is_bare_clock:
                raise InputError(
                    f"{self.layout.describe(index)} holds the time or the sample's number, which is never "
                    "counted. Choose another; columns are numbered from 1."
                )
            return index

    def _refuse_other_tables(self) -> None:
        """A spectral density and a table of cycles are columns of numbers too, but no signals."""
        layout = self.layout
        numeric = [index for index, kind in enumerate(layout.kinds) if kind is Kind.NUMBER]
        if Kind.STAMP in layout.kinds or any(heading.tells_time for heading in layout.headings):
            return
        for index in numeric:
            heading = self.heading(index)
            is_axis = heading.is_frequency and len(numeric) > 1 and bool((self._steps(index) > 0).all())
            if is_axis or heading.is_density:
                raise InputError(
                    f"{layout.describe(index)} is a {'frequency' if is_axis else 'spectral density'}, so "
                    "this is no history. Give a power spectral density of stress as load.psd."
                )
        held = {read_meaning(self.heading(index)).quantity for index in numeric[:_WIDEST_SPECTRUM]}
        if "range" in held and held & {"cycles", "count"} and len(numeric) <= _WIDEST_SPECTRUM:
            raise InputError("holds ranges and their cycles, so it is no history. Give it as load.spectrum.")

    def _is_unnamed(self, index: int) -> bool:
        """Or named only by its place in a binary file, as "arr_0" and "data 1" are."""
        name = self.heading(index).name
        return not name or (self.grid.array is not None and bool(re.fullmatch(r"arr_\d+|\w+ 1", name)))

    def _is_time(self, index: int) -> bool:
        if self.layout.kinds[index] is Kind.STAMP:
            return True
        # A channel may be called T or "No. 3", and then it goes up and down.
        heading = self.heading(index)
        return heading.is_time and (len(heading.name) > 2 or bool((self._steps(index) >= 0).all()))

    def _looks_like_time(self, index: int, *, evenly: bool = False) -> bool:
        """Whether a column beside others only ever rises."""
        steps = self._steps(index)
        if self.layout.kinds.count(Kind.NUMBER) < 2 or self.heading(index).names_signal or not len(steps):
            return False
        is_even = len(steps) > 2 and bool(np.allclose(steps, steps[0], rtol=0.02, atol=0))
        is_first = index == self.layout.kinds.index(Kind.NUMBER)
        rises = bool((steps >= 0).all() and 2 * np.count_nonzero(steps) > len(steps))
        return rises and (is_even or (is_first and not evenly))

    def _steps(self, index: int) -> Floats:
        rows = self.grid.rows[self.layout.first :][:_ROWS_TO_FIND_TIME]
        numbers = [to_float(row.cell(index), self.layout.decimal) for row in rows]
        return np.diff([number for number in numbers if number is not None])

    def _only_signal(self, besides: Sequence[int]) -> int:
        layout = self.layout
        numeric = [
            index
            for index, kind in enumerate(layout.kinds)
            if kind is Kind.NUMBER or (kind is not Kind.STAMP and self.heading(index).names_signal)
        ] or [index for index, kind in enumerate(layout.kinds) if kind is Kind.EMPTY]
        free = [index for index in numeric if index not in besides and not self._is_time(index)]
        stresses = [index for index in free if self.heading(index).names_signal]
        has_clock = any(self._is_time(index) for index in range(layout.width))
        moving = [index for index in free if not self._looks_like_time(index, evenly=has_clock)]
        candidates = moving or free[-1:]
        if len(stresses) == 1 and all(self._is_other_quantity(i) for i in candidates if i != stresses[0]):
            return stresses[0]
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            raise InputError("has no column of numbers to count, other than the time.")
        if self.grid.is_complete and len(self.grid.rows) == layout.first + 1:
            raise InputError("has a single row of numbers. Write the samples down a column, not along a row.")
        listed = ", ".join(f"{index + 1} {self.heading(index).label}".strip() for index in candidates[:20])
        raise InputError(
            f"has several columns that could be the signal ({listed}). Choose a column by name or number."
        )

    def _is_other_quantity(self, index: int) -> bool:
        heading = self.heading(index)
        return bool(heading.unit) or heading.name.lower().startswith(
            ("temp", "load", "force", "disp", "cycle")
        )

    def sample_filter(self, columns: Sequence[int], *, drop_gaps: bool, mend: str) -> SampleFilter:
        """What `blocks` needs for one pass, and what tells afterwards which rows were left out."""
        clock = self._clock(columns)
        return SampleFilter(self.path.name, self.layout, self.grid, columns, clock, drop_gaps, mend)

    def _clock(self, signals: Sequence[int]) -> Clock | None:
        """The first column of times or sample numbers. A date alone is too coarse to be one."""
        for index, kind in enumerate(self.layout.kinds):
            if (
                kind is Kind.STAMP
                and seconds_of_day(self.grid.rows[self.layout.first].cell(index)) is not None
            ):
                return Clock(index, stamped=True)
            if kind is Kind.NUMBER and index not in signals and self._is_clock(index):
                return Clock(index, stamped=False)
        return None

    def _is_clock(self, index: int) -> bool:
        return self._is_time(index) or (self._is_unnamed(index) and self._looks_like_time(index))

    def blocks(self, sample_filter: SampleFilter) -> Iterator[Floats]:
        """The samples of the filter's columns, in arrays of shape (columns, samples)."""
        with reading(self.path):
            if self.grid.array is not None:
                yield from self._array_blocks(sample_filter, self.grid.array)
            elif self.grid.is_complete:
                yield self._whole(sample_filter, self.grid.rows[self.layout.first :])
            else:
                yield from self._text_blocks(sample_filter)

    def _whole(self, sample_filter: SampleFilter, rows: Sequence[Row]) -> Floats:
        if clock := sample_filter.clock:
            read = seconds_of_day if clock.stamped else partial(to_float, decimal=self.layout.decimal)
            times = np.array([read(row.cell(clock.column)) for row in rows], dtype=float)
            clock.watch(times, np.array([row.number for row in rows], dtype=np.int64))
        return sample_filter.from_rows(rows)

    def _array_blocks(self, sample_filter: SampleFilter, array: StoredArray) -> Iterator[Floats]:
        step = max(1, _VALUES_PER_BLOCK // (len(sample_filter.columns) if array.by_column else array.width))
        for start in range(0, array.length, step):
            count = min(step, array.length - start)
            if clock := sample_filter.clock:
                clock.watch(array.read(start, count, [clock.column])[0], start + 1 + np.arange(count))
            yield sample_filter.from_array(array.read(start, count, sample_filter.columns), start + 1)
            announce(f"Reading {self.path.name}", start, array.length)

    def _text_blocks(self, sample_filter: SampleFilter) -> Iterator[Floats]:
        from femfatigue.io.tables.long_text import text_blocks

        grid, layout = self.grid, self.layout
        if layout.first == len(grid.rows):
            raise InputError(f"has no numbers in its first {grid.rows[-1].number} rows.")
        for block in text_blocks(self.path, grid, layout, sample_filter.columns, sample_filter.clock):
            irregular = np.flatnonzero(~is_sample(block.values))
            rows = [
                row
                for place, line in zip(irregular.tolist(), block.lines.gather(irregular), strict=True)
                if line
                for row in split_rows([line], grid.separator, block.first_number + place)
            ]
            yield sample_filter.from_lines(block.values, block.first_number, rows)


def open_signal(path: Path, sheet: str | None = None, wanted: Sequence[str | int | None] = ()) -> SignalFile:
    """`wanted` are the columns that the user chose; a number above 1 shows that there are several."""
    may_be_one_column = not any(str(column).isdecimal() and column not in (1, "1") for column in wanted)
    with reading(path):
        chosen = tuple(column for column in wanted if column is not None)
        grid = read_grid(path, ReadOptions(_HEAD_CHARACTERS, sheet, may_be_one_column, chosen))
        return SignalFile(path, grid, find_layout(grid, path.name, is_signal=True))
