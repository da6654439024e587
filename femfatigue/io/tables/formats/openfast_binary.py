"""OpenFAST's binary output (.outb), in all four of its layouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.channels import declared_grid
from femfatigue.io.tables.grids import Grid, ReadOptions, TableFormat, head_length
from femfatigue.io.tables.headings import channel_heading

_WITH_TIMES, _UNPACKED, _WITH_NAME_LENGTH = 1, 3, 4
_USUAL_NAME_LENGTH = 10


@dataclass(frozen=True, eq=False)
class _Output:
    """A `StoredArray` whose first column is the time. A value is (stored − offset) / scale.

    `timing` is the scale and offset of the times that are stored at `times_at`, or else the start and step.
    """

    path: Path
    length: int
    width: int
    timing: Floats
    times_at: int | None
    data_at: int
    stored: str
    scales: Floats
    offsets: Floats
    by_column: bool = False

    def read(self, start: int, count: int, columns: Sequence[int]) -> Floats:
        channels = self.width - 1
        offset = self.data_at + start * channels * np.dtype(self.stored).itemsize
        rows = np.fromfile(self.path, self.stored, count * channels, offset=offset).reshape(count, channels)
        with np.errstate(all="ignore"):
            return np.array(
                [
                    (rows[:, at - 1] - self.offsets[at - 1]) / self.scales[at - 1]
                    if at
                    else self._times(start, count)
                    for at in columns
                ]
            )

    def _times(self, start: int, count: int) -> Floats:
        if self.times_at is None:
            return np.asarray(self.timing[0] + self.timing[1] * np.arange(start, start + count))
        stored = np.fromfile(self.path, "<i4", count, offset=self.times_at + 4 * start)
        return np.asarray((stored - self.timing[1]) / self.timing[0])


def read_output(path: Path, options: ReadOptions) -> Grid:
    size = path.stat().st_size
    with path.open("rb") as file:

        def take(kind: str, count: int = 1) -> np.ndarray:
            return _take(file, size, kind, int(count))

        layout = take("<i2")[0]
        name_length = take("<i2")[0] if layout == _WITH_NAME_LENGTH else _USUAL_NAME_LENGTH
        channels, length = take("<i4", 2).tolist()
        timing = take("<f8", 2)
        if layout == _UNPACKED:
            scales, offsets = np.broadcast_to(1.0, channels), np.broadcast_to(0.0, channels)
        else:
            scales, offsets = take("<f4", 2 * channels).astype(float).reshape(2, channels)
        take("S1", take("<i4")[0])  # the description
        names, units = (
            [text.decode("latin-1").strip() for text in take(f"S{name_length}", channels + 1)] for _ in "nu"
        )
        times_at = file.tell() if layout == _WITH_TIMES else None
        data_at = file.tell() + (4 * length if times_at else 0)
    stored = "<f8" if layout == _UNPACKED else "<i2"
    if length < 0 or size < data_at + length * channels * np.dtype(stored).itemsize:
        raise InputError("is shorter than its header says. Copy it again, or let the simulation end.")
    array = _Output(path, length, channels + 1, timing, times_at, data_at, stored, scales, offsets)
    head = array.read(0, head_length(length, array.width, options), range(array.width))
    return declared_grid(array, list(map(channel_heading, names, units)), head.T.tolist())


def _take(file: BinaryIO, size: int, kind: str, count: int) -> np.ndarray:
    wanted = count * np.dtype(kind).itemsize
    if not 0 <= wanted <= size - file.tell():
        raise InputError("starts as OpenFAST's output does, but its header is damaged. Copy it again.")
    return np.frombuffer(file.read(wanted), kind)


FORMAT = TableFormat(
    title="OpenFAST binary",
    endings=(".outb",),
    # The layout, any length of names, a number of channels under 65,536, and a number of steps.
    signature=rb"(?s)(?:[\x01-\x03]\x00|\x04\x00[\x08-\xff]\x00)(?!\x00\x00)..\x00\x00...[\x00-\x7f]",
    read=read_output,
)
