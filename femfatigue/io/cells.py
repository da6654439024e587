"""Single cells of a table: what they hold, and numbers in the spellings of different countries."""

import math
import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from typing import TypeAlias

from femfatigue.errors import InputError

Cell: TypeAlias = str | float
"""Text without the spaces around it, or a number that a workbook or an array stored as one."""

_EXPONENT = r"(?:[eEdD][-+]?\d{1,3})?"
_SPELLINGS = {
    ".": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[,' ]\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[.' ]\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII),
}
_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GAP = re.compile(
    r"[-+]?(?:nan|inf|infinity)|n/?a|n\.a\.|null|none|-+|[–—?]|#(?:n/a|nv|[a-z/0]+[!?])|#{3,}", re.I
)
_DATE = r"\d{1,4}([-/.]) ?(?:\d{1,2}|[A-Za-z]{3})\1 ?\d{1,4}\.?|\d{1,2} \w{3,9} \d{4}|\w{3,9} \d{1,2},? \d{4}"
_CLOCK = r"(?:\w\w )?\d{1,3}:\d\d(?::\d\d)?(?:[.,:]\d+)? ?(?:[AaPp][Mm])? ?(?:Z|UTC|[-+]\d\d:?\d\d)?"
_STAMP = re.compile(rf"(?:{_DATE})(?:(?:T|,? +){_CLOCK})?|{_CLOCK}")
_QUANTITY = re.compile(
    r"(?=[<>≥≤]|.*[^\d.,' +-])([<>≥≤]?) ?([-+]?[\d.,' ]{0,24}\d(?:[eE][-+]?\d+)?+) ?([^\W\d][\w/^]{0,11}|%|)"
)
_ENOUGH_TO_BE_DECIMALS = 8


class Kind(Enum):
    EMPTY = "empty"
    GAP = "gap"  # NaN, a spreadsheet's error, a dash
    NUMBER = "number"
    QUANTITY = "quantity"  # a number with a unit, or a bound such as >1e7
    STAMP = "stamp"  # a date or a time of day
    TEXT = "text"


def plain(text: str) -> str:
    """Full-width digits, typographic minus signs and no-break spaces as their ASCII forms."""
    if text.isascii():
        return text
    # NFKC would read 10⁶ as 106.
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹⁻])", "^", text)
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str):
        return Kind.NUMBER if math.isfinite(cell) else Kind.GAP
    text = plain(cell)
    if not text:
        return Kind.EMPTY
    if any(spelling.fullmatch(text) for spelling in _SPELLINGS.values()):
        return Kind.NUMBER
    if _GAP.fullmatch(text):
        return Kind.GAP
    if _STAMP.fullmatch(text):
        return Kind.STAMP
    return Kind.QUANTITY if _QUANTITY.fullmatch(text) else Kind.TEXT


def to_float(cell: Cell, decimal: str) -> float | None:
    """The finite number in a cell, else None. `decimal` decides only where both marks would make sense."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    text = plain(cell)
    for mark in ".," if decimal == "." or (not decimal and "," not in text) else ",.":
        if _SPELLINGS[mark].fullmatch(text):
            digits = re.sub(r"[,' ]" if mark == "." else r"[.' ]", "", text)
            number = float(digits.replace(",", ".").lower().replace("d", "e"))
            return number if math.isfinite(number) else None
    return None


def split_quantity(cell: Cell) -> tuple[str, Cell, str]:
    """A cell such as ">1e7" or "110 MPa" as its bound, its number and its unit."""
    if (
        isinstance(cell, str)
        and kind_of(cell) is Kind.QUANTITY
        and (match := _QUANTITY.fullmatch(plain(cell)))
    ):
        return match[1], match[2], match[3]
    return "", cell, ""


def decimal_mark(columns: Iterable[Iterable[Cell]], separator: str) -> str:
    """The decimal mark of the numbers in `columns`; empty if nothing hangs on it. 40.000 is refused."""
    settled: dict[str, str] = {}
    doubtful: list[re.Match[str]] = []
    beside_whole_numbers = False
    for column in columns:
        texts = [plain(str(split_quantity(cell)[1])) for cell in column if isinstance(cell, str)]
        matches = [match for match in map(_DECIMAL_OR_THOUSANDS.fullmatch, texts) if match]
        doubtful += matches
        beside_whole_numbers |= bool(matches) and any(text.lstrip("-+").isdigit() for text in texts)
        for text in texts:
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
            if len(marks) == 1:
                settled.setdefault(marks[0], text)
    if len(settled) == 1:
        return next(iter(settled))
    if not doubtful:
        return ""
    mark = None if settled else _likely_mark(doubtful, separator, beside_whole_numbers)
    if mark is None:
        example = doubtful[0][0]
        raise InputError(
            f"'{example}' could have decimals or a thousands separator. Write it as "
            f"{example.replace(doubtful[0][1], '')} if it is a whole number, or as {example}0 if it is not, "
            "and use one decimal mark throughout."
        )
    return mark


def _likely_mark(doubtful: list[re.Match[str]], separator: str, beside_whole_numbers: bool) -> str | None:
    mark = doubtful[0][1]
    if any(match[1] != mark for match in doubtful):
        return None
    all_round = all(match[0].endswith("00") for match in doubtful)
    if separator == "," and (mark == "." or all_round):
        return "."
    if all_round:
        return None
    if mark == "." and separator != ";":
        return "."
    return mark if len(doubtful) >= _ENOUGH_TO_BE_DECIMALS and not beside_whole_numbers else None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
