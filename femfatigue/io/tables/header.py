"""Telling a table's headings from the titles above them and the data below."""

import re
from collections.abc import Sequence
from operator import contains

from femfatigue.io.tables.cells import VALUES, Kind, as_text, kind_of
from femfatigue.io.tables.delimited import SPACES, Row, split_line
from femfatigue.io.tables.grids import Grid
from femfatigue.io.tables.headings import is_unit_row, read_heading

# A number that is mistyped, or that has a word in front of it.
_MISTYPED_NUMBER = re.compile(r"[-+.,\d]+\S?[-+.,\d]*|\w+ (?:-\d+|-?\d+[.,]\d+)")


def first_data_row(rows: Sequence[Row], kinds_by_row: list[list[Kind]], kinds: list[Kind]) -> tuple[int, int]:
    """The place of the first data row, and the place before which the headings are."""
    valued = [index for index, kind in enumerate(kinds) if kind in VALUES]
    if not valued:
        widest = max(row.filled for row in rows)
        first = 1 + next(place for place, row in enumerate(rows) if 2 * row.filled > widest)
        return first, first
    found = [[row_kinds[index] for index in valued if index < len(row_kinds)] for row_kinds in kinds_by_row]
    # A date is no value of a column of numbers.
    fitting = [VALUES if kinds[index] is Kind.STAMP else VALUES[:2] for index in valued]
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
    if any(kind in VALUES for kind in found):
        return (
            Kind.TEXT in kinds[:leading]
            or found[0] is not Kind.TEXT
            or _MISTYPED_NUMBER.fullmatch(text) is not None
        )
    if len(rows) == 1:
        return _MISTYPED_NUMBER.fullmatch(text) is not None and not text[0].isalpha()
    # In a single column, a word under "stress" is not a second heading.
    above, own = (read_heading(as_text(each.cell(leading))) for each in rows[-2:])
    is_stray = len(kinds) == 1 and text.isalpha() and not (own.names_signal or is_unit_row([text]))
    return _MISTYPED_NUMBER.fullmatch(text) is not None or (
        is_stray and above.names_signal and " " not in above.name
    )


def labels_and_units(
    above: Sequence[Row], kinds: list[Kind], separator: str
) -> tuple[list[str], list[str], set[int]]:
    """The labels and the units from the rows above the data, and the numbers of the rows that gave them."""
    width = sum(kind is not Kind.EMPTY for kind in kinds)
    rows = [(row.number, [as_text(cell) for cell in row.cells]) for row in above[-4:]]
    if separator == SPACES:
        rows = [(number, _regrouped(cells, width)) for number, cells in rows]

    def is_labels(cells: list[str]) -> bool:
        # A title fills one cell. One heading may be missing, as over a data frame's index.
        least = max(width - 1, 1 if cells[:1] == [""] else 2)
        return any(cells) and sum(map(bool, cells)) >= min(least, width, 3)

    for place in range(len(rows) - 1, 0, -1):
        (upper_number, upper), (number, cells) = rows[place - 1 : place + 1]
        if is_unit_row(cells) and is_labels(upper):
            return upper, cells, {upper_number, *(later for later, _ in rows[place:])}
        if is_labels(cells) and cells[0]:
            break
    for number, cells in reversed(rows):
        if is_labels(cells):
            return cells, [], {number}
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


def commented_labels(grid: Grid, first_number: int, width: int) -> list[str]:
    """Headings in the last comment above the data, as numpy.savetxt writes them."""
    above = [line for number, line in grid.comments if number < first_number]
    if not above:
        return []
    text = above[-1].strip().lstrip("#%/").lstrip(" ")
    for cells in (split_line(text, grid.separator), _regrouped(split_line(text, SPACES), width)):
        is_short = all(len(read_heading(cell).name.split()) <= 2 and ":" not in cell for cell in cells)
        if len(cells) == width and is_short and not any(kind_of(cell) in VALUES for cell in cells):
            return cells
    return []
