"""The datasets of an HDF5 file as channels. MATLAB 7.3 and netCDF-4 files are HDF5 too."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, array_channels

_UNIT_NAMES = ("unit", "units", "unit_string")


def hdf5_channels(path: Path, stack: ExitStack) -> Iterator[Channel]:
    import h5py

    file = stack.enter_context(h5py.File(path, "r"))
    items: dict[str, Any] = {}
    file.visititems(items.__setitem__)
    for place, item in items.items():
        attributes = {name.lower(): name for name in item.attrs}
        if "pandas_type" in attributes:
            raise InputError("holds a pandas table, whose names are kept apart. Save it with to_parquet.")
        if not isinstance(item, h5py.Dataset) or not item.shape or place.startswith("#"):
            continue
        get = partial(_attribute, item, attributes)
        # MATLAB keeps texts and objects as numbers, and netCDF gives a bare dimension a dataset of zeros.
        is_number = str(get("matlab_class") or "double").lstrip("u").startswith(("double", "single", "int"))
        if not is_number or str(get("name")).startswith("This is a netCDF dimension"):
            continue
        group, _, name = place.rpartition("/")
        unit = next((str(get(each)) for each in _UNIT_NAMES if each in attributes), "")
        packing = [get(each) for each in ("scale_factor", "add_offset", "_fillvalue", "missing_value")]
        for channel in array_channels(name, item, unit.partition(" since ")[0], group):
            is_packed = item.dtype.kind in "iuf" and any(each is not None for each in packing)
            yield replace(channel, read=partial(_unpacked, channel.read, packing)) if is_packed else channel


def _attribute(item: Any, names: dict[str, str], name: str) -> Any:
    values = np.ravel(item.attrs[names[name]]) if name in names else ()
    value = next(iter(values), None)
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _unpacked(read: Callable[[int, int], Any], packing: list[Any], start: int, stop: int) -> Any:
    """By the CF conventions."""
    scale, offset, *missing = packing
    raw = read(start, stop)
    values = raw.astype(float) * float(1 if scale is None else scale) + float(offset or 0)
    return np.where(np.isin(raw, [mark for mark in missing if mark is not None]), np.nan, values)
