"""What a reader of tables is asked for and what it gives: cells, before their meaning is known."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.formats import FileFormat
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.headings import Heading
from femfatigue.notes import Note

_CHARACTERS_PER_CELL = 8


class UnknownFormatError(InputError):
    """The file is not of the reader's format. The user is then shown all the formats."""


@dataclass(frozen=True)
class ReadOptions:
    """A reader may stop after about `most_characters`. If the table `may_be_one_column`, 1,5 can be 1.5.

    `columns` are those that the user chose, which may show which of a file's groups of channels is meant.
    """

    most_characters: int
    sheet: str | None = None
    may_be_one_column: bool = False
    columns: tuple[str | int, ...] = ()


class StoredArray(Protocol):
    """Numbers in a binary file, `length` rows by `width` columns, of which any rows can be read.

    If it is stored `by_column`, one column is read without the others.
    """

    @property
    def length(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def by_column(self) -> bool: ...

    def read(self, start: int, count: int, columns: Sequence[int]) -> Floats:
        """Rows from `start`, as an array of shape (columns, count)."""


@dataclass(frozen=True)
class Grid:
    """The rows that hold something: all of them if `is_complete`, else the first ones.

    A long signal is read in blocks from the `array` or, without one, from the file's lines of text.
    A format that declares its `headings` has only data in its rows. If it is text, `lines` gives all the
    file's lines, with those that are no data left empty.
    """

    rows: Sequence[Row]
    is_complete: bool = True
    separator: str = ""
    comments: Sequence[tuple[int, str]] = ()
    notes: tuple[Note, ...] = ()
    array: StoredArray | None = None
    headings: Sequence[Heading] | None = None
    lines: Callable[[], Generator[str, None, None]] | None = None


@dataclass(frozen=True, kw_only=True)
class TableFormat(FileFormat):
    """The signature of a format that `is_text` is sought in any encoding, and inside a compressed file."""

    read: Callable[[Path, ReadOptions], Grid]
    has_sheets: bool = False
    is_text: bool = False


def head_length(length: int, width: int, options: ReadOptions) -> int:
    """How many rows of a binary file its grid holds."""
    return min(length, max(100, options.most_characters // _CHARACTERS_PER_CELL // width))


def array_grid(array: StoredArray, headings: Sequence[str], options: ReadOptions) -> Grid:
    """The grid of a binary file. `headings` may be empty, and may carry units, as in "strain [µm/m]"."""
    count = head_length(array.length, array.width, options)
    values = array.read(0, count, range(array.width)).T.tolist()
    header = [Row(0, headings)] if headings else []
    rows = [Row(number, cells) for number, cells in enumerate(values, 1)]
    return Grid(header + rows, is_complete=count == array.length, array=array)
