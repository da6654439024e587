"""Lines of text into rows of cells: comments, quotes, and which separator a file uses."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, Kind, kind_of, split_quantity
from femfatigue.io.tables.headings import read_heading

SPACES = " "
NO_SEPARATOR = ""

# A spreadsheet's #N/A or #DIV/0! is a gap, not a comment. A ruled line is one.
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?]|##+\s*(?:$|[,;\t]))|%|//|[-=_+|][-=_+| ]{4,}$|```)')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.I)
# Between spaces, a date keeps its time of day and a name keeps its bracketed unit.
_WORD = re.compile(r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d+:\S+|[^\s(\[]+ ?[(\[][^)\]]*[)\]]|\S+')
_LINES_JUDGED = 200


class Row(NamedTuple):
    """`number` counts the file's lines or the sheet's rows from 1."""

    number: int
    cells: Sequence[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(cell != "" for cell in self.cells)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [word.strip('"') for word in _WORD.findall(line)]
    if separator == NO_SEPARATOR:
        return [line.strip().strip('"').strip()]
    if '"' not in line or len(line) >= csv.field_size_limit():
        return [cell.strip() for cell in line.split(separator)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def split_rows(lines: Sequence[str], separator: str, first_number: int = 1) -> Iterator[Row]:
    """The rows that hold something. A quoted cell may run over several lines."""
    labelled = _rows_start_with_hash(lines)
    index = 0
    while index < len(lines):
        line, number = lines[index], first_number + index
        index += 1
        if (is_comment(line) and not (labelled and line[1:2].isdigit())) or _SEPARATOR_LINE.fullmatch(line):
            continue
        if separator not in (SPACES, NO_SEPARATOR) and line.count('"') % 2:
            extra = _lines_to_closing_quote(line, lines[index : index + 20], separator)
            line = " ".join([line, *lines[index : index + extra]])
            index += extra
        cells = split_line(line, separator)
        if line.strip() == '""':  # how a single column of CSV spells a missing value
            yield Row(number, ["NaN"])
        elif any(cells):
            yield Row(number, cells)


def _rows_start_with_hash(lines: Sequence[str]) -> bool:
    """Specimens called #1, #2 and so on are not comments."""
    return 2 * sum(line[:1] == "#" and line[1:2].isdigit() for line in lines) > max(2, sum(map(bool, lines)))


def _lines_to_closing_quote(line: str, following: Sequence[str], separator: str) -> int:
    opens_a_cell = line[: line.rindex('"')].rstrip(" ")[-1:] in ("", separator)
    closing = next((count for count, later in enumerate(following, 1) if later.count('"') % 2), 0)
    return closing if opens_a_cell else 0


def find_separator(lines: Sequence[str], *, may_be_one_column: bool) -> str:
    """The separator that makes the most sense of the last lines, which are data rather than titles."""
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0])):
        return declared[1]
    labelled = _rows_start_with_hash(lines)
    filled = [line for line in lines if line.strip() and (labelled or not is_comment(line))]
    with_digits = [line for line in filled if re.search(r"\d", line)] or filled
    body = with_digits[len(with_digits) // 3 :][-_LINES_JUDGED:]
    usable = [mark for mark in ("\t", ";", "|", ",") if _usual_width(body, mark) > 1]
    # Commas in remarks can outweigh the true separator, but they give the lines uneven widths.
    even = [
        mark for mark in usable if len({len(split_line(line, mark)) for line in filled[-_LINES_JUDGED:]}) == 1
    ]
    usable = even if even and "," not in even else usable
    best = max(usable, key=lambda mark: _share_understood(body, mark), default=None)
    if best in (";", "|"):
        return best
    if best == "," and may_be_one_column and all(kind_of(line.strip()) is Kind.NUMBER for line in body):
        return NO_SEPARATOR if _commas_are_inside_numbers(filled) else ","
    others = [SPACES] if _usual_width(body, SPACES) > 1 else []
    if not any(re.search(r"\d", line) for line in body):
        return best or NO_SEPARATOR
    if best is None:
        one_cell = all(split_quantity(line.strip())[2] for line in body)
        return SPACES if others and not one_cell else NO_SEPARATOR
    is_spaced = others and _share_understood(body, SPACES) > max(0.95, _share_understood(body, best))
    return SPACES if is_spaced else best


def _usual_width(lines: Sequence[str], separator: str) -> int:
    widths = Counter(len(split_line(line, separator)) for line in lines)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _share_understood(lines: Sequence[str], separator: str) -> float:
    """The share of the characters that end up in numbers and dates."""
    cells = [cell for line in lines for cell in split_line(line, separator)]
    understood = sum(len(cell) for cell in cells if kind_of(cell) is not Kind.TEXT)
    return understood / max(1, sum(map(len, cells)))


def _commas_are_inside_numbers(lines: Sequence[str]) -> bool:
    """Whether lines such as 12,5 are one number each, and not two."""
    numbers = [line.strip() for line in lines if kind_of(line.strip()) is Kind.NUMBER]
    above = [line for line in lines[: [line.strip() for line in lines].index(numbers[0])] if line.strip()]
    if above and "," in above[-1]:
        # "Stress, MPa" is one heading.
        names = split_line(above[-1], ",")
        return len(names) == 1 or read_heading(above[-1].strip()).unit == names[-1]
    if any(re.search(r",0\d|^-0,", number) or "," not in number for number in numbers):
        return True
    firsts = [float(first) for number in numbers if (first := number.partition(",")[0]).isdecimal()]
    steps = {later - earlier for earlier, later in pairwise(firsts)}
    may_be_time = len(firsts) == len(numbers) and min(steps, default=0) > 0
    if may_be_time and len(steps) == 1 and len(numbers) > 2:
        return False
    if above and (not may_be_time or read_heading(above[-1].strip()).names_signal):
        return True
    if len(numbers) > 20 and any(number.startswith("-") for number in numbers):
        return True
    raise InputError(
        f"'{numbers[0]}' could be one number with a decimal comma, or two columns. "
        "Add a first line that names the columns, such as `stress` or `time,stress`."
    )
