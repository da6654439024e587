"""From rows to samples: gaps are refused with their row or dropped, and whatever is left out is reported."""

import re
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.cells import VALUES, Kind, kind_of, split_quantity, to_float
from femfatigue.io.tables.clock import Clock
from femfatigue.io.tables.delimited import SPACES, Row
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.layout import Layout, is_footer
from femfatigue.io.tables.table import describe_fault, footer_note
from femfatigue.notes import Note, warning

# Loggers write 9.9e37 and the like for a channel that is out of range.
_OVERLOAD = 1e30
_NO_READING = re.compile(
    r"(?i)\W*(?:err(?:or)?|(?:over|under) ?(?:flow|load|range)?|ovf?l?|open|bad|missing)\W*"
)


class SampleFilter:
    """Takes one file's rows in order. `mend` says how the user can drop gaps."""

    def __init__(
        self,
        name: str,
        layout: Layout,
        grid: Grid,
        columns: Sequence[int],
        clock: Clock | None,
        drop_gaps: bool,
        mend: str,
    ) -> None:
        self.columns, self.clock = columns, clock
        self.samples = 0
        self._name, self._layout, self._separator = name, layout, grid.separator
        # The empty lines of a program's own file are its headers.
        self._may_hide_gaps = grid.headings is None
        self._drop_gaps, self._mend = drop_gaps, mend
        self._dropped = self._first_dropped = self._last_number = self._first_number = 0
        self._first_words = 0
        # Empty cells and remarks are in order at the end, and faults once another sample follows.
        self._tail: Row | None = None
        self._tail_length = 0

    def from_array(self, values: Floats, first_number: int) -> Floats:
        """Rows that are all numbers, some of which may be NaN."""
        good = is_sample(values)
        if not good.all():
            place = int(np.argmin(good))
            cells = dict(zip(self.columns, values[:, place].tolist(), strict=True))
            row = Row(first_number + place, [cells.get(index, 0.0) for index in range(self._layout.width)])
            self._gap(row, int(np.count_nonzero(~good)))
            values = values[:, good]
        self.samples += values.shape[1]
        return values

    def from_rows(self, rows: Sequence[Row]) -> Floats:
        samples = [sample for sample in map(self._sample, rows) if sample is not None]
        return np.array(samples, dtype=float).reshape(-1, len(self.columns)).T

    def from_lines(self, values: Floats, first_number: int, irregular_rows: Sequence[Row]) -> Floats:
        """Lines of which `values` holds the plain ones. `irregular_rows` are the other filled ones."""
        plain = np.flatnonzero(is_sample(values)) + first_number
        done = 0
        for row in irregular_rows:
            before = int(np.searchsorted(plain, row.number))
            self._accept(plain[done:before])
            done = before
            if (sample := self._sample(row)) is not None:
                values[:, row.number - first_number] = sample
        self._accept(plain[done:])
        return values if len(plain) == values.shape[1] else values[:, is_sample(values)]

    def _sample(self, row: Row) -> list[float] | None:
        layout = self._layout
        if layout.repeats_header(row):
            return None
        if self._is_remark(row):
            self._add_to_tail(row)
            return None
        layout.check_width(row)
        if self._separator == SPACES and len(row.cells) < len(layout.kinds):
            # Nothing shows which cell is missing.
            self._add_to_tail(Row(row.number, []))
            return None
        numbers = [self._number(row, index) for index in self.columns]
        sample = [number for number in numbers if number is not None]
        if len(sample) == len(numbers):
            self._accept([row.number])
            return sample
        faulty = [
            row.cell(index) for index, number in zip(self.columns, numbers, strict=True) if number is None
        ]
        if all(cell == "" for cell in faulty):
            self._add_to_tail(row)
        else:
            self._end_tail()
            self._gap(row, 1)
        return None

    def _is_remark(self, row: Row) -> bool:
        """A footer, or a row such as "Sample rate, 100", with a word in place of the time."""
        first, kinds = row.cell(0), self._layout.kinds
        is_timed = 0 not in self.columns and kinds[0] is not Kind.TEXT
        is_word = is_timed and not re.search(r"\d", str(first)) and kind_of(first) is Kind.TEXT
        return is_word or is_footer(row, kinds)

    def _number(self, row: Row, index: int) -> float | None:
        number = to_float(row.cell(index), self._layout.decimal)
        if number is None:
            bound, digits, unit = split_quantity(row.cell(index))
            if not bound and unit == self._layout.headings[index].unit:
                number = to_float(digits, self._layout.decimal)
        return number if number is not None and abs(number) < _OVERLOAD else None

    def _accept(self, numbers: Sequence[int] | np.ndarray) -> None:
        if len(numbers):
            self._end_tail()
            self._first_number = self._first_number or int(numbers[0])
            self._last_number = int(numbers[-1])
            self.samples += len(numbers)

    def _add_to_tail(self, row: Row) -> None:
        self._tail = self._tail or row
        self._tail_length += 1

    def _end_tail(self) -> None:
        if self._tail is not None:
            self._gap(self._tail, self._tail_length)
        self._tail, self._tail_length = None, 0

    def _gap(self, row: Row, count: int) -> None:
        if self._drop_gaps:
            self._dropped += count
            self._first_dropped = self._first_dropped or row.number
            self._first_words = self._first_words or (row.number if self._has_words(row) else 0)
            return
        index = next((index for index in self.columns if self._number(row, index) is None), None)
        if index is None:
            raise InputError(f"row {row.number} is a total or a remark, yet samples follow. Remove it.")
        cell = row.cell(index)
        fault = (
            f"{cell} is a logger's mark for an overload"
            if kind_of(cell) is Kind.NUMBER
            else describe_fault(cell)
        )
        mend = f"Correct the row, or {self._mend} to count across such gaps."
        if self._has_words(row):
            mend = "Correct the row. If it is part of a header, remove all of that header, with its numbers."
        raise InputError(f"row {row.number}, {self._layout.describe(index)}: {fault}. {mend}")

    def _has_words(self, row: Row) -> bool:
        """Words in place of numbers may be a header, whose numbers would be counted if gaps were dropped."""
        kinds = self._layout.kinds
        if 0 not in self.columns and kinds[0] in VALUES and kind_of(row.cell(0)) in VALUES:
            return False  # it has its time, so it is a row of data
        cells = [str(cell) for cell, kind in zip(row.cells, kinds, strict=False) if kind is not Kind.TEXT]
        return any(
            kind_of(cell) is Kind.TEXT and re.search(r"[^\W\d]{2}", cell) and not _NO_READING.fullmatch(cell)
            for cell in cells
        )

    def notes(self) -> list[Note]:
        """What was left out, once all rows have been taken."""
        found = [*self._layout.notes, *(self.clock.notes(self._name) if self.clock else ())]
        if self._dropped:
            text = (
                f"{self._name}: {self._dropped:,} of {self._dropped + self.samples:,} rows had no "
                f"number and were dropped, the first at row {self._first_dropped}. Their peaks are lost."
            )
            found.append(warning("gaps-dropped", text, "drop_gaps"))
        if self._first_words:
            text = (
                f"{self._name}: the dropped row {self._first_words} holds words. If it is part of a header, "
                "that header's numbers may have been counted as samples. Remove the header."
            )
            found.append(warning("words-dropped", text, "drop_gaps"))
        if self._tail is not None and self._is_remark(self._tail):
            found.append(footer_note(self._name, self._tail))
        elif self._tail is not None:
            text = f"{self._name}: the signal is empty from row {self._tail.number} to the end."
            found.append(warning("signal-ends-early", text))
        skipped = self._last_number - self._first_number + 1 - self.samples - self._dropped
        if (
            self._first_number
            and skipped > 0
            and self._may_hide_gaps
            and sum(kind is not Kind.EMPTY for kind in self._layout.kinds) == 1
        ):
            text = (
                f"{self._name}: empty rows or comments inside the signal were skipped ({skipped:,}). "
                "If they stand for missing samples, peaks there are not counted."
            )
            found.append(warning("empty-rows-skipped", text))
        return found


def is_sample(values: Floats) -> np.ndarray:
    """Which rows of an array of shape (columns, rows) are neither NaN nor an overload."""
    return np.asarray((np.abs(values) < _OVERLOAD).all(axis=0))
