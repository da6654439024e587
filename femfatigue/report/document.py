"""The blocks that reports are made of. All text is plain text; the writers escape it."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import TYPE_CHECKING, Self, TypeAlias

from femfatigue.drawing.lock import DRAWING

if TYPE_CHECKING:
    from femfatigue.drawing.sheet import Sheet

_NUMBER = re.compile(r"infinite|[-+−±<>≤≥ ]*\d[\d.,e+-]*( ?[^\s:]{1,7}){0,2}")
# Control characters, lone surrogates, and the marks that turn the direction of writing round.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True)
class Table:
    """Rows of formatted cells. Column names carry their unit. `marked` rows (from 0) stand out."""

    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    marked: Sequence[int] = ()

    @classmethod
    def of_rows(cls, caption: str, rows: Sequence[Mapping[str, str]], marked: Sequence[int] = ()) -> Self:
        """From cells by their column's name. The first row names every column; others may leave some out."""
        columns = list(rows[0]) if rows else []
        return cls(caption, columns, [[row.get(name, "") for name in columns] for row in rows], marked)

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if row[column] not in ("", "–")]
        return bool(cells) and all(_NUMBER.fullmatch(cell) for cell in cells)

    def without_empty_columns(self) -> Self:
        kept = [i for i in range(len(self.columns)) if any(row[i] != "–" for row in self.rows)]
        rows = [[row[i] for i in kept] for row in self.rows]
        return replace(self, columns=[self.columns[i] for i in kept], rows=rows)


@dataclass(frozen=True)
class Step:
    """One line of a calculation that a checker can repeat: what, by which formula, from which numbers."""

    quantity: str
    formula: str
    numbers: str
    value: str


@dataclass(frozen=True)
class Calculation:
    steps: Sequence[Step]


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure of a report, which Python asks for by its `name`. Two `half`s share a row.

    The `main` one, or else the first, is drawn when no name is given.
    """

    name: str
    caption: str
    draw: Callable[["Sheet"], None]
    half: bool = False
    main: bool = False

    def png(self) -> bytes:
        """A 3D picture raises `CannotRender` on a machine without OpenGL."""
        with DRAWING:
            from femfatigue.drawing.sheet import Sheet

            sheet = Sheet(half=self.half)
            self.draw(sheet)
            return sheet.png()


Block: TypeAlias = str | Table | Calculation | Picture


@dataclass(frozen=True)
class Chapter:
    """The `subject`, such as a site, goes before the names of the chapter's pictures: `toe.profiles`."""

    title: str
    blocks: Sequence[Block]
    subject: str = ""


def named_pictures(chapters: Sequence[Chapter]) -> dict[str, Picture]:
    """Every picture by its whole name. A name that comes again is numbered."""
    named: dict[str, Picture] = {}
    for chapter in chapters:
        for picture in (block for block in chapter.blocks if isinstance(block, Picture)):
            name = f"{chapter.subject}.{picture.name}" if chapter.subject else picture.name
            numbered = (f"{name}_{place}" for place in count(2))
            named[next(each for each in chain([name], numbered) if each not in named)] = picture
    return named


@dataclass(frozen=True)
class Summary:
    """What the terminal shows and the report opens with. `verdict` is a sentence or two."""

    title: str
    verdict: str
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Document:
    """A whole report. `heading` has its project, document, revision, author and checker, where given."""

    summary: Summary
    chapters: Sequence[Chapter]
    passed: bool | None = None
    warnings: Sequence[str] = ()
    heading: Mapping[str, str] = field(default_factory=dict)
    images: dict[Picture, bytes] = field(default_factory=dict, repr=False)

    def png(self, picture: Picture) -> bytes:
        """Each picture is drawn once, however many forms of the report are written."""
        if picture not in self.images:
            self.images[picture] = picture.png()
        return self.images[picture]


def number(value: float | None, digits: int = 4) -> str:
    """`value` to `digits` significant figures, or to the unit if it has more digits than that."""
    if value is None:
        return "–"
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 6:
        return f"{value:,.{max(0, digits - 1 - int(exponent))}f}"
    return f"{mantissa}e{int(exponent)}"


def life(value: float | None) -> str:
    """A life to three figures, which is more than any is known to. None is an infinite life."""
    return "infinite" if value is None else number(float(f"{value:.3g}"), 3)


def percent(share: float | None, decimals: int = 1) -> str:
    return "–" if share is None else f"{100 * share:.{decimals}f} %"


def words(name: str) -> str:
    """The name of a site or method, as text."""
    return name.replace("_", " ")


def outcome(passed: bool) -> str:
    return "passes" if passed else "FAILS"


def printable(text: str) -> str:
    """Users' text with the characters that would steer a terminal written as their escapes."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)
