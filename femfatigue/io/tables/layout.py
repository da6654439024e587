"""Where a table's data start, what its columns are called and how its numbers are spelt."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.tables.cells import VALUES, Kind, as_text, kind_of
from femfatigue.io.tables.decimals import decimal_mark
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.header import commented_labels, first_data_row, labels_and_units
from femfatigue.io.tables.headings import Heading, read_heading
from femfatigue.notes import Note, warning

_ROWS_JUDGED = 3000
_ROWS_OF_KNOWN_FORMAT = 200
_MOST_COLUMNS = 2000
TOTAL = r"(?:grand )?totals?|sum(?:me)?|gesamt|합계"
_STATISTIC = r"mean|average|max(?:imum)?|min(?:imum)?|std|rms|\W*end\b.*"


@dataclass(frozen=True)
class Layout:
    """`first` is the place of the first data row in the grid. `title` is all the text above the headings."""

    headings: Sequence[Heading]
    kinds: Sequence[Kind]
    first: int
    decimal: str
    title: str
    header_cells: Sequence[str]
    notes: tuple[Note, ...]

    @property
    def width(self) -> int:
        return len(self.headings)

    def column(self, wanted: str | int) -> int:
        """The index of the column with this name, in any case, or with this number, counted from 1."""
        if isinstance(wanted, str):
            exact = [index for index, heading in enumerate(self.headings) if heading.label == wanted]
            found = exact or [
                index for index, heading in enumerate(self.headings) if heading.is_called(wanted)
            ]
            if len(found) > 1:
                numbers = " and ".join(str(index + 1) for index in found)
                raise InputError(f"columns {numbers} are all called '{wanted}'. Choose one by its number.")
            if found:
                return found[0]
            if not re.fullmatch(r"-?\d{1,9}", wanted.strip()):
                raise InputError(self._no_such_name(wanted))
        if not 1 <= int(wanted) <= self.width:
            raise InputError(f"there is no column {wanted}. They are numbered from 1 to {self.width}.")
        return int(wanted) - 1

    def _no_such_name(self, wanted: str) -> str:
        labels = [heading.label for heading in self.headings if heading.label]
        if labels:
            return unknown_name("column", wanted, labels)
        return (
            f"there is no column '{wanted}': the columns have no names. Use a number from 1 to {self.width}."
        )

    def describe(self, index: int) -> str:
        label = self.headings[index].label
        return f"column '{label}'" if label else f"column {index + 1}"

    def repeats_header(self, row: Row) -> bool:
        """As it does in files that were joined end to end."""
        return list(row.cells) == list(self.header_cells)

    def check_width(self, row: Row) -> None:
        if any(kind_of(cell) is Kind.NUMBER for cell in row.cells[self.width :]):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, where the table has {self.width}. "
                "Look for a stray separator, or a comma inside a number."
            )


def is_footer(row: Row, kinds: Sequence[Kind] | None = None) -> bool:
    """A total or a remark, as may stand below the data. `kinds` are those of the table's columns."""
    index, text = next(((index, cell) for index, cell in enumerate(row.cells) if cell != ""), (0, 0.0))
    if not isinstance(text, str) or not re.search(r"[^\W\d]{2}", text) or kind_of(text) is not Kind.TEXT:
        return False
    if row.filled == 1 and len(re.findall(r"[^\W\d]{2,}", text)) > 1:
        return True
    # In a column of labels, "max" and "min" are labels like any other.
    is_label = kinds is None or (index < len(kinds) and kinds[index] is Kind.TEXT)
    words = TOTAL if is_label else f"{TOTAL}|{_STATISTIC}"
    return re.fullmatch(words, text.removesuffix(":"), re.I) is not None


def find_layout(grid: Grid, name: str, *, is_signal: bool) -> Layout:
    """The layout of the file called `name`. The data show what each column holds; the headings are above."""
    rows = grid.rows[:_ROWS_JUDGED]
    if not rows:
        raise InputError("is empty. It needs rows of numbers.")
    if grid.headings is not None:
        return _declared_layout(grid, grid.headings)
    if max(len(row.cells) for row in rows) > _MOST_COLUMNS:
        raise InputError(
            f"has more than {_MOST_COLUMNS} columns. Write the values down a column, not along a row."
        )
    kinds_by_row = [[kind_of(cell) for cell in row.cells] for row in rows]
    kinds = _column_kinds(rows, kinds_by_row)
    _read_first_row_as_words(rows, kinds_by_row, kinds)
    first, header = first_data_row(rows, kinds_by_row, kinds)
    labels, units, used = labels_and_units(rows[:header], kinds, grid.separator)
    if not labels and first < len(rows):
        labels = commented_labels(grid, rows[first].number, len(kinds))
    if labels and first < len(rows) and Kind.NUMBER in kinds[len(labels) :]:
        raise InputError(
            f"row {rows[first].number} has {len(kinds)} cells under {len(labels)} headings. "
            "Give every column a heading, and look for a comma inside a number."
        )
    width = max(len(kinds), len(labels))
    headings = [read_heading(_at(labels, index), _at(units, index)) for index in range(width)]
    kinds += [Kind.EMPTY] * (width - len(kinds))
    numeric = [index for index, kind in enumerate(kinds) if kind is Kind.NUMBER]
    columns = ([row.cell(index) for row in grid.rows[first:]] for index in numeric)
    decimal, decimal_notes = decimal_mark(name, columns, grid.separator, is_signal=is_signal)

    titles = [" ".join(map(as_text, row.cells)) for row in rows[:first] if row.number not in used]
    titles += [line for number, line in grid.comments if first == len(rows) or number < rows[first].number]
    skipped = [
        warning("text-row-skipped", f"{name}: row {row.number} was not read as data: it starts with text.")
        for row, row_kinds in zip(rows[:first], kinds_by_row, strict=False)
        if row.number > max(used, default=0) and row.filled >= len(numeric) and Kind.NUMBER in row_kinds
    ]
    notes = (*grid.notes, *skipped[:3], *decimal_notes)
    return Layout(headings, kinds, first, decimal, "\n".join(titles), labels, notes)


def _declared_layout(grid: Grid, headings: Sequence[Heading]) -> Layout:
    """A program's own file has nothing to find out. Its numbers never have thousands separators."""
    rows = grid.rows[:_ROWS_OF_KNOWN_FORMAT]
    kinds = _column_kinds(rows, [[kind_of(cell) for cell in row.cells] for row in rows])[: len(headings)]
    kinds += [Kind.EMPTY] * (len(headings) - len(kinds))
    return Layout(headings, kinds, 0, "", "", (), grid.notes)


def _read_first_row_as_words(rows: Sequence[Row], kinds_by_row: list[list[Kind]], kinds: list[Kind]) -> None:
    """Beside a word over a column of numbers, "2Nf" and "1e3 cycles" are headings and not quantities."""
    width = kinds.count(Kind.NUMBER)
    first = next((found for row, found in zip(rows, kinds_by_row, strict=True) if row.filled >= width), [])
    if (Kind.TEXT, Kind.NUMBER) in zip(first, kinds, strict=False) and Kind.NUMBER not in first:
        first[:] = [Kind.TEXT if kind is Kind.QUANTITY else kind for kind in first]


def _at(texts: Sequence[str], index: int) -> str:
    return texts[index] if index < len(texts) else ""


def _column_kinds(rows: Sequence[Row], kinds_by_row: list[list[Kind]]) -> list[Kind]:
    """What each column mostly holds, judged by the later rows."""
    valued = [
        kinds
        for row, kinds in zip(rows, kinds_by_row, strict=True)
        if any(kind in VALUES for kind in kinds) and not is_footer(row)
    ]
    body = valued[len(valued) // 2 :]
    widths = Counter(map(len, body))
    columns = []
    for index in range(max(widths, key=lambda width: (widths[width], width), default=0)):
        seen = Counter(kinds[index] for kinds in body if index < len(kinds))
        seen[Kind.NUMBER] += seen[Kind.QUANTITY]
        usual = max((Kind.NUMBER, Kind.STAMP, Kind.TEXT), key=seen.__getitem__)
        ended_early = any(kinds[index : index + 1] == [Kind.NUMBER] for kinds in valued[1:])
        columns.append(usual if seen[usual] else Kind.NUMBER if ended_early or seen[Kind.GAP] else Kind.EMPTY)
    return columns
