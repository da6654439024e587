"""A table file of any supported format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from femfatigue.errors import InputError, naming
from femfatigue.io.formats import FormatRegistry
from femfatigue.io.tables.archives import DAMAGED_ARCHIVE, open_table_text
from femfatigue.io.tables.formats import compressed, text
from femfatigue.io.tables.grids import Grid, ReadOptions, TableFormat, UnknownFormatError

TABLE_FORMATS: FormatRegistry[TableFormat] = FormatRegistry("femfatigue.io.tables.formats")

_MOST_CHARACTERS = 30_000_000
_SIGNATURE_CHARACTERS = 512


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name in front of the errors raised inside the block."""
    try:
        with naming(path):
            yield
    except (OSError, *DAMAGED_ARCHIVE) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
        raise InputError(f"{path}: is damaged or cut short ({error}). Copy or save it again.") from None


def find_format(path: Path) -> TableFormat | None:
    """By the file's signature, or else by its ending."""
    found = TABLE_FORMATS.find(path)
    if found not in (None, text.FORMAT, compressed.FORMAT):
        return found
    with open_table_text(path) as file:
        inner = TABLE_FORMATS.find(path, file.read(_SIGNATURE_CHARACTERS).encode())
    return inner if inner and inner.is_text else found


def read_grid(path: Path, options: ReadOptions) -> Grid:
    if path.exists() and not path.is_file():
        raise InputError("is not a file. Name a table that is saved on disk.")
    found = find_format(path) or text.FORMAT
    if options.sheet is not None and not found.has_sheets and path.exists():
        raise InputError(f"is not a workbook, so it has no sheet '{options.sheet}'. Leave the sheet out.")
    try:
        with found.needing_libraries():
            return found.read(path, options)
    except UnknownFormatError:
        raise InputError(
            f"is not a table in a known format. Save it as one of: {TABLE_FORMATS.listing()}."
        ) from None


def read_whole_grid(path: Path, sheet: str | None) -> Grid:
    """All the rows of a table that is small enough to hold."""
    grid = read_grid(path, ReadOptions(_MOST_CHARACTERS, sheet))
    if not grid.is_complete:
        raise InputError(f"is larger than the limit of {_MOST_CHARACTERS / 1e6:g} MB for such a table.")
    return grid
