"""NumPy files, read a few rows at a time. A memory map would keep every page that it had touched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.channels import MOST_CHANNELS
from femfatigue.io.tables.grids import Grid, ReadOptions, TableFormat, array_grid


@dataclass(frozen=True)
class _NpyArray:
    """A `StoredArray`. `names` are the fields of a structured array."""

    path: Path
    offset: int
    dtype: np.dtype[Any]
    length: int
    width: int
    by_column: bool
    names: tuple[str, ...]

    def read(self, start: int, count: int, columns: Sequence[int]) -> Floats:
        if self.names:
            records = self._items(start, count)
            return np.array([records[self.names[column]] for column in columns], dtype=float)
        if self.by_column:
            return np.array([self._items(column * self.length + start, count) for column in columns], float)
        rows = self._items(start * self.width, count * self.width).reshape(count, self.width)
        return np.array([rows[:, column] for column in columns], dtype=float)

    def _items(self, first: int, count: int) -> np.ndarray:
        return np.fromfile(self.path, self.dtype, count, offset=self.offset + first * self.dtype.itemsize)


def read_npy(path: Path, options: ReadOptions) -> Grid:
    with path.open("rb") as file:
        try:
            is_first_version = npy_format.read_magic(file) == (1, 0)
            read_header = (
                npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
            )
            shape, is_fortran, dtype = read_header(file)
        except Exception:  # NumPy's parser raises many unrelated types
            raise InputError("has a damaged NumPy header. Save it again with numpy.save.") from None
        offset = file.tell()
    names = dtype.names or ()
    if any(part.kind not in "fiu" for part in [dtype[name] for name in names] or [dtype]):
        raise InputError(f"holds values of type {dtype}. Save an array of real numbers.")
    if len(shape) not in ((1,) if names else (1, 2)) or 0 in shape[1:]:
        raise InputError(
            f"has the shape {shape}. Save one column, or a table with a column for each channel."
        )
    if path.stat().st_size < offset + math.prod(shape) * dtype.itemsize:
        raise InputError("is shorter than its header says. Copy or save it again.")
    length, width = shape[0], len(names) or math.prod(shape[1:])
    if not names and 0 < length < width and (width > MOST_CHANNELS or (length == 1 and width > 3)):
        length, width, is_fortran = width, length, not is_fortran
    return array_grid(_NpyArray(path, offset, dtype, length, width, is_fortran, names), names, options)


FORMAT = TableFormat(title="NumPy", endings=(".npy",), signature=npy_format.MAGIC_PREFIX, read=read_npy)
