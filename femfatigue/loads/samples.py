"""Arrays and data frames as loads. Each goes through a file, so that one reader checks them all."""

import hashlib
import io
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np

from femfatigue.errors import InputError, refuse_masked
from femfatigue.io.files import whole_file
from femfatigue.python_values import has_headings
from femfatigue.schema import DataFile, Inputs
from femfatigue.units import magnitudes


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """It is removed when Python ends."""
    return tempfile.TemporaryDirectory(prefix="femfatigue-")


class _Samples(DataFile):
    """Its pickle has the content, as the folder goes when this process ends."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _kept, (self.path.read_bytes(), self.path.name, self.written.rpartition(" (")[0])

    def __deepcopy__(self, _: object) -> Self:
        return self


def is_frame(file: DataFile) -> bool:
    """Whether it was made of a pandas or polars table. A study's workers know that only from this."""
    return file.written.startswith("a table of")


def with_files(values: Any) -> Any:
    """The keys of a load, with a file for a history's samples and for any table that has headings."""
    if not isinstance(values, Mapping):
        return values
    files = {
        key: table_file(key, values[key])
        for key in ("history", "spectrum", "psd")
        if has_headings(values.get(key))
    }
    history = values.get("history")
    if "history" not in files and (isinstance(history, list | tuple) or hasattr(history, "shape")):
        if hasattr(history, "magnitude") and values.get("unit"):
            raise InputError("unit: this history has a unit of its own. Leave `unit` out.")
        files["history"] = _samples_file(history)
    return {**values, **files}


@contextmanager
def naming_keys(load: Inputs) -> Iterator[None]:
    """An error about one of these files names the key, as its path means nothing to the user."""
    try:
        yield
    except InputError as error:
        message = str(error)
        for key, file in load:
            if isinstance(file, DataFile) and file.written.startswith(("an array of", "a table of")):
                message = message.replace(str(file.path), f"load.{key}")
        if message == str(error):
            raise
        raise InputError(message) from None


def table_file(key: str, frame: Any, *, as_text: bool = False) -> DataFile:
    """A pandas or polars table. Its headings say what the columns hold, and in which units."""
    import polars as pl

    content = io.BytesIO()
    try:
        if not isinstance(frame, pl.DataFrame):
            frame = pl.DataFrame({name: _values(frame[name]) for name in frame.columns})
        if as_text:
            frame.fill_nan(None).write_csv(content)
        else:
            frame.write_parquet(content)
    except (TypeError, ValueError, pl.exceptions.PolarsError):
        raise InputError(
            f"{key}: each column of the table needs a name of its own, and values of one kind."
        ) from None
    return _kept(
        content.getbuffer(), key + (".csv" if as_text else ".parquet"), f"a table of {len(frame):,} rows"
    )


def _values(column: Any) -> Any:
    """Those of a pandas column. polars's own conversion needs pyarrow."""
    values = column.to_numpy()
    return column.to_numpy(dtype=object, na_value=None).tolist() if values.dtype == object else values


def _samples_file(samples: Any) -> DataFile:
    """A column, or an array with a column for each signal. A column's name may be stale, and is not read."""
    samples = magnitudes("history", samples, "MPa")
    refuse_masked("history", samples)
    content = io.BytesIO()
    try:
        if np.iscomplexobj(samples) or np.ndim(samples) == 0:
            raise TypeError
        np.save(content, np.ascontiguousarray(samples, dtype=float))
    except (TypeError, ValueError):
        raise InputError("history: expected a file name, or an array of real numbers.") from None
    return _kept(content.getbuffer(), "samples.npy", f"an array of {len(samples):,} samples")


def _kept(content: bytes | memoryview, name: str, description: str) -> DataFile:
    """Its content is in what the result records, as a study tells files apart by that."""
    digest = hashlib.sha256(content).hexdigest()
    path = Path(_folder().name, digest[:32], name)
    if not path.exists():
        with whole_file(path) as partial:
            partial.write_bytes(content)
    return _Samples(f"{description} ({digest[:12]})", path)
