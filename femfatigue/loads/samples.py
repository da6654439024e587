"""A history that is given as an array. It goes through a file, so that the same reader checks it."""

import hashlib
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError, refuse_masked
from femfatigue.io.files import whole_file
from femfatigue.schema import DataFile
from femfatigue.units import conversion_factor


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    """It is removed when Python ends."""
    return tempfile.TemporaryDirectory(prefix="femfatigue-")


def samples_file(samples: Any) -> DataFile:
    """A column, or a table with a column for each signal. A pint quantity is converted to MPa."""
    factor = conversion_factor(f"{samples.units:D}", "MPa") if hasattr(samples, "magnitude") else 1.0
    samples = getattr(samples, "magnitude", samples)
    refuse_masked("history", samples)
    try:
        values = np.ascontiguousarray(factor * np.asarray(samples, dtype=float))
    except (TypeError, ValueError):
        raise InputError("history: expected a file name, or an array of numbers.") from None
    digest = hashlib.sha256(values.data)
    digest.update(str(values.shape).encode())
    path = Path(_folder().name, digest.hexdigest()[:32], "samples.npy")
    if not path.exists():
        with whole_file(path) as partial:
            np.save(partial, values)
    return DataFile(f"an array of {len(values):,} samples ({digest.hexdigest()[:12]})", path)
