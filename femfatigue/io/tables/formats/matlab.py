"""MATLAB files. Those of version 7.3 are HDF5, and older ones are read whole by SciPy."""

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.io.files import starts_with
from femfatigue.io.tables.channels import Channel, array_channels, read_channels, refuse_if_too_large
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.hierarchies import hdf5_channels


def _channels(path: Path, stack: ExitStack) -> Iterator[Channel]:
    if starts_with(path, rb"(?s).{512}\x89HDF"):
        return hdf5_channels(path, stack)
    from scipy.io import loadmat, whosmat

    size = sum(8 * math.prod(shape) for _, shape, _ in whosmat(path))
    refuse_if_too_large(max(size, path.stat().st_size), "with -v7.3")
    return _variables(loadmat(path, simplify_cells=True), "")


def _variables(variables: Mapping[str, Any], group: str) -> Iterator[Channel]:
    """A structure is a group. A text called `unit` in it is the unit of its only array."""
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and not name.startswith("__")
    }
    units = [
        text
        for name, text in variables.items()
        if name.lower() in ("unit", "units") and isinstance(text, str)
    ]
    for name, value in arrays.items():
        # catman saves Channel_1_Data beside Channel_1_Header.
        about = variables.get(name.removesuffix("Data") + "Header")
        about = about if isinstance(about, dict) else {}
        unit = about.get("Unit", units[0] if units and len(arrays) == 1 else "")
        label = about.get("SignalName", name)
        yield from array_channels(str(label), value, unit if isinstance(unit, str) else "", group)
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{group}/{name}".strip("/"))


FORMAT = TableFormat(
    title="MATLAB",
    endings=(".mat",),
    signature=rb"MATLAB \d\.\d MAT-file",
    read=partial(read_channels, _channels),
    has_sheets=True,
)
