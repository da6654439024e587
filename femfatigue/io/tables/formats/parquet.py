"""Parquet, by polars, a few row groups at a time."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, read_channels
from femfatigue.io.tables.grids import TableFormat


def _channels(path: Path, _: ExitStack) -> Iterator[Channel]:
    import polars as pl

    frame = pl.scan_parquet(path.resolve(), glob=False)
    length = frame.select(pl.len()).collect().item()

    def read(column: pl.Expr, start: int, stop: int) -> Any:
        try:
            return frame.select(column).slice(start, stop - start).collect().to_series().to_numpy()
        except pl.exceptions.PanicException as error:  # not an Exception
            raise InputError(f"is damaged ({error!s:.150}). Copy or save it again.") from None

    for index, (name, kind) in enumerate(frame.collect_schema().items()):
        # pandas keeps the numbers of its rows under such a name.
        if kind.is_nested() or kind == pl.Binary or (name.startswith("__index_level_") and kind.is_integer()):
            continue
        column, unit = pl.nth(index), ""
        if kind.is_temporal():
            column = column.cast(pl.Duration) if kind == pl.Time else column
            unit = "s"
        else:
            column = column.cast(pl.Float64 if kind.is_numeric() or kind == pl.Boolean else pl.String)
        yield Channel(name, unit, length, partial(read, column))


FORMAT = TableFormat(
    title="Parquet",
    endings=(".parquet", ".pq"),
    signature=rb"PAR1[\x00-\x1f]",
    read=partial(read_channels, _channels),
)
