"""Where a table's data start, what its columns are called and how its numbers are spelt."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import contains

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.cells import Kind, as_text, decimal_mark, kind_of
from femfatigue.io.delimited import SPACES, Row, split_line
from femfatigue.io.grids import Grid
from femfatigue.io.headings import Heading, is_unit_row, read_heading, units_mentioned

_ROWS_JUDGED = 3000
_MOST_COLUMNS = 2000
_VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)
TOTAL = r"(?:grand )?totals?|sum(?:me)?|gesamt|합계"
_STATISTIC = r"mean|average|max(?:imum)?|min(?:imum)?|std|rms|\W*end\b.*"
# A number that is mistyped, or that has a word in front of it.
_SPOILT_NUMBER = re.compile(r"[-+.,\d]+\S?[-+.,\d]*|\w+ (?:-\d+|-?\d+[.,]\d+)")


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


def is_footer(row: Row, kinds: Sequence[Kind] | None = None) -> bool:
    """A total or a remark, as may stand below the data. `kinds` are those of the table's columns."""
    index, text = next(((index, cell) for index, cell in enumerate(row.cells) if cell != ""), (0, 0.0))
    if not isinstance(text, str) or not re.search(r"[^\W\d]{2}", text) or kind_of(text) is not Kind.TEXT:
        return False
    if row.filled == 1 and len(re.findall(r"[^\W\d]{2,}", text)) > 1:
        return True
    # In a column of labels, "max" and "min" are labels like any other.
    is_label = kinds is None or (index < len(kinds) and kinds[index] is Kind.TEXT)
    return re.fullmatch(f"(?:{TOTAL if is_label else f'{TOTAL}|{_STATISTIC}'}):?", text, re.I) is not None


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
    if labels and first < len(rows) and Kind.NUMBER in kinds[len(labels) :]:
        raise InputError(
            f"row {rows[first].number} has {len(kinds)} cells under {len(labels)} headings. "
            "Give every column a heading, and look for a comma inside a number."
        )
    width = max(len(kinds), len(labels))
    headings = [read_heading(_at(labels, index), _at(units, index)) for index in range(width)]
    kinds += [Kind.EMPTY] * (width - len(kinds))
    numeric = [index for index, kind in enumerate(kinds) if kind is Kind.NUMBER]
    decimal = decimal_mark(
        ([row.cell(index) for row in grid.rows[first:]] for index in numeric), grid.separator
    )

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
    found = [[row_kinds[index] for index in valued if index < len(row_kinds)] for row_kinds in kinds_by_row]
    # A date is no value of a column of numbers.
    fitting = [_VALUES if kinds[index] is Kind.STAMP else _VALUES[:2] for index in valued]
    values = [sum(map(contains, fitting, row_kinds)) for row_kinds in found]
    with_values = [place for place, count in enumerate(values) if count]
    clean = (
        place for place in with_values if Kind.TEXT not in found[place] and 2 * values[place] > len(valued)
    )
    first = next(clean, with_values[0])
    while first > 0 and _is_faulty_data(rows[:first], found[first - 1], kinds, valued[0]):
        first -= 1

    def is_timed(place: int) -> bool:
        heading = read_heading(as_text(rows[place].cell(valued[0])))
        return heading.is_time or _is_frame_header(rows[place])

    # Rows such as "Sample rate, 100" may follow a logger's headings. In other tables they are faulty data.
    header = first
    while header > 0 and values[header - 1] and not is_timed(header - 1):
        header -= 1
    if header > 0 and len(valued) > 1 and rows[header - 1].filled >= len(valued):
        is_logger = any(map(is_timed, range(max(0, header - 3), header)))
        return (first if is_logger else header), header
    return first, header


def _is_frame_header(row: Row) -> bool:
    """A data frame whose columns have no names is headed ",0,1,2"."""
    return row.number == 1 and list(map(as_text, row.cells)) == ["", *map(str, range(len(row.cells) - 1))]


def _is_faulty_data(rows: Sequence[Row], found: list[Kind], kinds: list[Kind], leading: int) -> bool:
    """Whether the last of `rows` is data with a gap or a slip in it, which must not pass for a heading.

    `found` is what it holds in the columns of numbers and dates, of which `leading` is the first.
    """
    row, text = rows[-1], as_text(rows[-1].cell(leading))
    if Kind.TEXT not in found:
        is_date_of_file = row.filled == 1 and Kind.STAMP in found and kinds[leading] is not Kind.STAMP
        is_units = len(rows) > 1 and is_unit_row(list(map(as_text, row.cells)))
        is_blank = all(kind is Kind.EMPTY for kind in found)
        return not (is_date_of_file or is_units or is_blank or _is_frame_header(row))
    if any(kind in _VALUES for kind in found):
        return (
            Kind.TEXT in kinds[:leading]
            or found[0] is not Kind.TEXT
            or _SPOILT_NUMBER.fullmatch(text) is not None
        )
    if len(rows) == 1:
        return _SPOILT_NUMBER.fullmatch(text) is not None and not text[0].isalpha()
    # In a single column, a word under "stress" is not a second heading.
    above, own = (read_heading(as_text(each.cell(leading))) for each in rows[-2:])
    is_stray = len(kinds) == 1 and text.isalpha() and not (own.names_signal or is_unit_row([text]))
    return _SPOILT_NUMBER.fullmatch(text) is not None or (
        is_stray and above.names_signal and " " not in above.name
    )


def _header(above: Sequence[Row], kinds: list[Kind], separator: str) -> tuple[list[str], list[str], set[int]]:
    """The labels and the units from the rows above the data, and the numbers of the rows that gave them."""
    width = sum(kind is not Kind.EMPTY for kind in kinds)
    rows = [(row.number, [as_text(cell) for cell in row.cells]) for row in above[-4:]]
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
        belongs_to_last = grouped and (
            read_heading(f"{grouped[-1]} {word}").unit == word
            or word.lower().startswith(("range", "amplitude"))
        )
        if len(words) > width and belongs_to_last:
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
