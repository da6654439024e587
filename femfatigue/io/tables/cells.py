"""Single cells of a table: what they hold, and numbers in the spellings of different countries."""

import math
import re
import unicodedata
from enum import Enum
from typing import TypeAlias

Cell: TypeAlias = str | float
"""Text without the spaces around it, or a number that a workbook or an array stored as one."""

_EXPONENT = r"(?:[eEdD][-+]?\d{1,3})?"
_SPELLINGS = {
    ".": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[,' ]\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[.' ]\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII),
}
_GAP = re.compile(
    r"[-+]?(?:nan|inf|infinity)|n/?a|n\.a\.|null|none|-+|[–—?]|#(?:n/a|nv|[a-z/0]+[!?])|#{3,}", re.I
)
_DATE = r"\d{1,4}([-/.]) ?(?:\d{1,2}|[A-Za-z]{3})\1 ?\d{1,4}\.?|\d{1,2} \w{3,9} \d{4}|\w{3,9} \d{1,2},? \d{4}"
_CLOCK = r"(?:\w\w )?\d{1,3}:\d\d(?::\d\d)?(?:[.,:]\d+)? ?(?:[AaPp][Mm])? ?(?:Z|UTC|[-+]\d\d:?\d\d)?"
_STAMP = re.compile(rf"(?:{_DATE})(?:(?:T|,? +){_CLOCK})?|{_CLOCK}")
_QUANTITY = re.compile(
    r"(?!2Nf$)"  # the heading of reversals to failure
    r"(?=[<>≥≤]|.*[^\d.,' +-])([<>≥≤]?) ?([-+]?[\d.,' ]{0,24}\d(?:[eE][-+]?\d+)?+) ?([^\W\d][\w/^]{0,11}|%|)"
)


class Kind(Enum):
    EMPTY = "empty"
    GAP = "gap"  # NaN, a spreadsheet's error, a dash
    NUMBER = "number"
    QUANTITY = "quantity"  # a number with a unit, or a bound such as >1e7
    STAMP = "stamp"  # a date or a time of day
    TEXT = "text"


VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)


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
    if possible_marks(text):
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


def possible_marks(text: str) -> str:
    """The decimal marks under which `text` is a number."""
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
