"""A binary file of named channels as a table, read a block at a time."""

import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, to_float
from femfatigue.io.tables.delimited import Row
from femfatigue.io.tables.grids import Grid, ReadOptions, StoredArray, head_length
from femfatigue.io.tables.groups import choose_group
from femfatigue.io.tables.headings import Heading, channel_heading

MOST_BYTES_READ_WHOLE = 1_000_000_000
# An array with a few rows and more columns than this holds one channel in each row.
MOST_CHANNELS = 64
_WIDEST_MATRIX = 2000


@dataclass(frozen=True)
class Channel:
    """`read(start, stop)` gives those samples: numbers, times or texts, with NaN where one is missing."""

    name: str
    unit: str
    length: int
    read: Callable[[int, int], Any]
    group: str = ""


ChannelFinder: TypeAlias = Callable[[Path, ExitStack], Iterable[Channel]]
"""Lists a file's channels. What it opens on the stack stays open while they may be read."""


@contextmanager
def _library_faults() -> Iterator[None]:
    try:
        yield
    except (InputError, ModuleNotFoundError, MemoryError):
        raise
    except Exception as error:  # a damaged file makes a library raise many unrelated types
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"is damaged or cut short ({cause:.150}). Copy or save it again.") from None


@dataclass(frozen=True, eq=False)
class _ChannelArray:
    """A `StoredArray` of channels that have the same length."""

    channels: Sequence[Channel]
    length: int
    width: int
    by_column: bool = True

    def samples(self, column: int, start: int, count: int) -> np.ndarray:
        with _library_faults():
            values = np.asarray(self.channels[column].read(start, start + count))
        if values.shape != (count,):
            raise InputError(f"is damaged: '{self.channels[column].name}' is not as long as its header says.")
        if values.dtype.kind in "Mm":
            origin = np.datetime64(0, "s") if values.dtype.kind == "M" else np.timedelta64(0, "s")
            return np.asarray((values - origin) / np.timedelta64(1, "s"))
        return values

    def read(self, start: int, count: int, columns: Sequence[int]) -> Floats:
        blocks = (self.samples(column, start, count) for column in columns)
        return np.array(
            [
                each if each.dtype.kind in "biuf" else [to_float(c, "") for c in _cells(each)]
                for each in blocks
            ],
            dtype=float,
        )


def _cells(values: np.ndarray) -> list[Cell]:
    if values.dtype.kind in "biuf":
        return list(values.astype(float).tolist())
    texts = (each.decode(errors="replace") if isinstance(each, bytes) else each for each in values.tolist())
    return ["" if text is None else str(text).strip() for text in texts]


def read_channels(find: ChannelFinder, path: Path, options: ReadOptions) -> Grid:
    """The channels of one group and one length make a table. A single value is no channel."""
    with ExitStack() as stack:
        with _library_faults():
            channels = [channel for channel in find(path, stack) if channel.length]
        groups: dict[tuple[str, int], list[Channel]] = {}
        for channel in [each for each in channels if each.length > 1] or channels:
            groups.setdefault((channel.group, channel.length), []).append(channel)
        headings = {
            key: (key[0], [_heading(channel, len(groups) > 1) for channel in members])
            for key, members in groups.items()
        }
        key, notes = choose_group(path.name, headings, options)
        array = _ChannelArray(groups[key], key[1], len(groups[key]))
        count = head_length(array.length, array.width, options)
        columns = [_cells(array.samples(column, 0, count)) for column in range(array.width)]
        weakref.finalize(array, stack.pop_all().close)
    return replace(declared_grid(array, headings[key][1], zip(*columns, strict=True)), notes=notes)


def declared_grid(array: StoredArray, headings: Sequence[Heading], head: Iterable[Sequence[Cell]]) -> Grid:
    """`head` holds the first rows of the `array`."""
    rows = [Row(number, cells) for number, cells in enumerate(head, 1)]
    return Grid(rows, len(rows) == array.length, array=array, headings=headings)


def _heading(channel: Channel, has_other_groups: bool) -> Heading:
    heading = channel_heading(channel.name, channel.unit)
    return (
        replace(heading, label=f"{channel.group}/{heading.label}")
        if has_other_groups and channel.group
        else heading
    )


def array_channels(name: str, array: Any, unit: str = "", group: str = "") -> Iterator[Channel]:
    """A vector, each field of a record, or each column of a matrix. `array` can be sliced as NumPy's can."""
    shape, dtype = array.shape, array.dtype
    if dtype.names and len(shape) == 1:
        for field in dtype.names:
            if dtype[field].kind in "biufMSU":
                read = partial(_field, array, field)
                yield Channel(field, unit_of(dtype[field]), shape[0], read, f"{group}/{name}".strip("/"))
    elif len(shape) == 1 and dtype.kind in "biufMSUO":
        yield Channel(name, unit or unit_of(dtype), shape[0], lambda start, stop: array[start:stop], group)
    elif len(shape) == 2 and dtype.kind in "biuf":
        in_rows = shape[0] < shape[1] and (shape[0] == 1 or shape[1] > MOST_CHANNELS)
        width, length = shape if in_rows else shape[::-1]
        for index in range(width if width <= _WIDEST_MATRIX else 0):
            label = name if width == 1 else f"{name} {index + 1}"
            yield Channel(label, unit, length, partial(_line, array, index, in_rows), group)


def unit_of(dtype: np.dtype[Any]) -> str:
    """Dates are read as seconds."""
    return "s" if dtype.kind in "Mm" else ""


def _field(array: Any, field: str, start: int, stop: int) -> Any:
    return array[start:stop][field]


def _line(array: Any, index: int, in_rows: bool, start: int, stop: int) -> Any:
    return array[index, start:stop] if in_rows else array[start:stop, index]


def refuse_if_too_large(size: int, instead: str) -> None:
    """For a format that can only be read whole."""
    if size > MOST_BYTES_READ_WHOLE:
        raise InputError(
            f"is over the limit of {MOST_BYTES_READ_WHOLE / 1e9:g} GB for this format. Save it {instead}."
        )
