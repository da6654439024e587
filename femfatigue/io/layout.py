"""Where a table's data start, what its columns are called and how its numbers are spelt."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.cells import Kind, as_text, decimal_mark, kind_of
from femfatigue.io.delimited import SPACES, Row, split_line
from femfatigue.io.grids import Grid
from femfatigue.io.headings import Heading, is_unit_row, read_heading, units_mentioned

_ROWS_JUDGED = 3000
_MOST_COLUMNS = 2000
_VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)
_SUMMARY = re.compile(
    r"(?:(?:grand )?totals?|sum(?:me)?|gesamt|합계|mean|average|max(?:imum)?|min(?:imum)?|std|rms|σ):?|\W*end\b.*",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    """`first` is the place of the first data row in the grid. `title` is all the text above the headings."""

    headings: Sequence[Heading]
    kinds: Sequence[Kind]
    first: int
    decimal: str
    title: str
    header_cells: Sequence[str]
    warnings: tuple[str, ...]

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

    def units_in_title(self) -> list[str]:
        return units_mentioned(self.title)

    def repeats_header(self, row: Row) -> bool:
        """As it does in files that were joined end to end."""
        return list(row.cells) == list(self.header_cells)

    def check_width(self, row: Row) -> None:
        if any(kind_of(cell) is Kind.NUMBER for cell in row.cells[self.width :]):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, where the table has {self.width}. "
                "Look for a stray separator, or a comma inside a number."
            )


def is_footer(row: Row) -> bool:
    """A total or a remark, as may stand below the data."""
    filled = [cell for cell in row.cells if cell != ""]
    if not filled or not isinstance(filled[0], str) or kind_of(filled[0]) is not Kind.TEXT:
        return False
    is_remark = len(filled) == 1 and len(re.findall(r"[^\W\d]{2,}", filled[0])) > 1
    return is_remark or _SUMMARY.fullmatch(filled[0]) is not None


def find_layout(grid: Grid, name: str) -> Layout:
    """The layout of the file called `name`. The data show what each column holds; the headings are above."""
    rows = grid.rows[:_ROWS_JUDGED]
    if not rows:
        raise InputError("is empty. It needs rows of numbers.")
    if max(len(row.cells) for row in rows) > _MOST_COLUMNS:
        raise InputError(
            f"has more than {_MOST_COLUMNS} columns. Write the values down a column, not along a row."
        )
    kinds_by_row = [[kind_of(cell) for cell in row.cells] for row in rows]
    kinds = _column_kinds(rows, kinds_by_row)
    first, header = _first_data_row(rows, kinds_by_row, kinds)
    labels, units, used = _header(rows[:header], kinds, grid.separator)
    if not labels and first < len(rows):
        labels = _commented_header(grid, rows[first].number, len(kinds))
    width = max(len(kinds), len(labels))
    headings = [read_heading(_at(labels, index), _at(units, index)) for index in range(width)]
    kinds += [Kind.EMPTY] * (width - len(kinds))
    numeric = [index for index, kind in enumerate(kinds) if kind is Kind.NUMBER]
    decimal = decimal_mark(([row.cell(index) for row in rows[first:]] for index in numeric), grid.separator)

    titles = [" ".join(map(as_text, row.cells)) for row in rows[:first] if row.number not in used]
    titles += [line for number, line in grid.comments if first == len(rows) or number < rows[first].number]
    skipped = [
        f"{name}: row {row.number} was taken for a note and not for data, because it starts with text."
        for row, row_kinds in zip(rows[:first], kinds_by_row, strict=False)
        if row.number > max(used, default=0) and row.filled >= len(numeric) and Kind.NUMBER in row_kinds
    ]
    return Layout(headings, kinds, first, decimal, "\n".join(titles), labels, (*grid.warnings, *skipped[:3]))


def _at(texts: Sequence[str], index: int) -> str:
    return texts[index] if index < len(texts) else ""


def _column_kinds(rows: Sequence[Row], kinds_by_row: list[list[Kind]]) -> list[Kind]:
    """What each column mostly holds, judged by the later rows."""
    valued = [
        kinds
        for row, kinds in zip(rows, kinds_by_row, strict=True)
        if any(kind in _VALUES for kind in kinds) and not is_footer(row)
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


def _first_data_row(
    rows: Sequence[Row], kinds_by_row: list[list[Kind]], kinds: list[Kind]
) -> tuple[int, int]:
    """The place of the first data row, and the place before which the headings are."""
    valued = [index for index, kind in enumerate(kinds) if kind in _VALUES]
    if not valued:
        widest = max(row.filled for row in rows)
        first = 1 + next(place for place, row in enumerate(rows) if 2 * row.filled > widest)
        return first, first

    def in_valued_columns(place: int) -> list[Kind]:
        return [kinds_by_row[place][index] for index in valued if index < len(kinds_by_row[place])]

    def is_clean(place: int) -> bool:
        found = in_valued_columns(place)
        matching = sum(kind in _VALUES for kind in found)
        return Kind.TEXT not in found and 2 * matching > len(valued)

    def is_faulty_data(place: int) -> bool:
        found, leading = in_valued_columns(place), as_text(rows[place].cell(valued[0]))
        if Kind.TEXT not in found:
            if rows[place].filled == 1 and Kind.STAMP in found and kinds[valued[0]] is not Kind.STAMP:
                return False
            is_units = is_unit_row([as_text(cell) for cell in rows[place].cells]) and place > 0
            return any(kind is not Kind.EMPTY for kind in found) and not (is_units and len(kinds) > 1)
        if not any(kind in _VALUES for kind in found):
            return re.fullmatch(r"[-+.,\d]+\S?[-+.,\d]*", leading) is not None
        has_label_column = valued[0] > 0 and Kind.TEXT in kinds[: valued[0]]
        return has_label_column or found[0] is not Kind.TEXT or not leading[:1].isalpha()

    with_values = [place for place in range(len(rows)) if any(k in _VALUES for k in in_valued_columns(place))]
    first = next(filter(is_clean, with_values), with_values[0])
    while first > 0 and is_faulty_data(first - 1):
        first -= 1
    # Loggers put rows such as "Sample rate, 100" between the headings and the data.
    header = first
    while header - 1 in with_values and not read_heading(as_text(rows[header - 1].cell(valued[0]))).is_time:
        header -= 1
    is_timed = header > 0 and read_heading(as_text(rows[header - 1].cell(valued[0]))).is_time
    has_heading = header > 0 and rows[header - 1].filled >= len(valued) > 1
    return (header if has_heading and not is_timed else first), header


def _header(above: Sequence[Row], kinds: list[Kind], separator: str) -> tuple[list[str], list[str], set[int]]:
    """The labels and the units from the rows above the data, and the numbers of the rows that gave them."""
    width = sum(kind is not Kind.EMPTY for kind in kinds)
    rows = [(row.number, [as_text(cell) for cell in row.cells]) for row in above[-4:]]
    rows = [(number, cells) for number, cells in rows if not re.fullmatch(r"[-=_+ ]{4,}", "".join(cells))]
    if separator == SPACES:
        rows = [(number, _regrouped(cells, width)) for number, cells in rows]

    def is_labels(cells: list[str]) -> bool:
        # A data frame's index column has no heading.
        return sum(map(bool, cells)) >= min(width, max(width - 1, 2 if cells[:1] != [""] else 1), 3)

    for place in range(len(rows) - 1, 0, -1):
        (upper_number, upper), (number, cells) = rows[place - 1 : place + 1]
        if is_unit_row(cells) and is_labels(upper):
            return upper, cells, {upper_number, *(later for later, _ in rows[place:])}
        if is_labels(cells) and cells[0]:
            break
    for number, cells in reversed(rows):
        if is_labels(cells):
            return (
                ([], cells, {number})
                if is_unit_row(cells) and cells[0][:1] in "[("
                else (cells, [], {number})
            )
    return [], [], set()


def _regrouped(words: list[str], width: int) -> list[str]:
    """Headings between spaces count only if there is one for each column; "stress MPa" is one."""
    grouped: list[str] = []
    for word in words:
        if len(words) > width and grouped and read_heading(f"{grouped[-1]} {word}").unit == word:
            grouped[-1] += f" {word}"
        elif len(words) > width and grouped and word.lower().startswith(("range", "amplitude")):
            grouped[-1] += f" {word}"
        else:
            grouped.append(word)
    return grouped if len(grouped) == width else []


def _commented_header(grid: Grid, first_number: int, width: int) -> list[str]:
    """Headings in the last comment above the data, as numpy.savetxt writes them."""
    above = [line for number, line in grid.comments if number < first_number]
    if not above:
        return []
    text = above[-1].strip().lstrip("#%/").lstrip(" ")
    for cells in (split_line(text, grid.separator), _regrouped(split_line(text, SPACES), width)):
        is_short = all(len(read_heading(cell).name.split()) <= 2 and ":" not in cell for cell in cells)
        if len(cells) == width and is_short and not any(kind_of(cell) in _VALUES for cell in cells):
            return cells
    return []
