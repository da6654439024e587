"""ASAM MDF 3 and 4, by asammdf, which converts raw values to physical ones."""

import gc
import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, read_channels
from femfatigue.io.tables.grids import TableFormat


def _channels(path: Path, stack: ExitStack) -> Iterator[Channel]:
    # Given a path, asammdf would map the file and keep every page that it had touched.
    file = stack.enter_context(_open(stack.enter_context(path.open("rb"))))
    for number, group in enumerate(file.groups):
        about = group.channel_group
        title = f"{getattr(about, 'acq_name', '')} #{number + 1}".strip()
        for index, channel in enumerate(group.channels):
            unit = file.get_channel_unit(group=number, index=index)
            read = partial(_read, file, number, index)
            yield Channel(channel.name, unit, about.cycles_nr, read, title)


def _open(stream: BinaryIO) -> Any:
    from asammdf import MDF

    logging.getLogger("asammdf").setLevel(logging.CRITICAL)
    hook = sys.unraisablehook
    try:
        try:
            return MDF(stream, process_bus_logging=False)
        except Exception as error:  # a damaged file raises many unrelated types
            # What asammdf has half built prints a traceback when it is collected.
            cause, sys.unraisablehook = f"{error!s:.150}", lambda _: None
        gc.collect()
    finally:
        sys.unraisablehook = hook
    raise InputError(f"is damaged or cut short ({cause}). Copy or save it again.")


def _read(file: Any, group: int, index: int, start: int, stop: int) -> Any:
    """A sample that the logger marked as invalid is a gap. So is every sample of an array or a structure."""
    values, invalid = file.get(
        group=group,
        index=index,
        record_offset=start,
        record_count=stop - start,
        samples_only=True,
        ignore_invalidation_bits=True,
    )
    if values.ndim != 1 or values.dtype.kind not in "biufSU":
        return np.full(len(values), "")
    return values if invalid is None or values.dtype.kind in "SU" else np.where(invalid, np.nan, values)


FORMAT = TableFormat(
    title="MDF",
    endings=(".mf4", ".mdf", ".dat"),
    signature=rb"(?:MDF     |UnFinMF )[2-4]\.",
    extra="loggers",
    read=partial(read_channels, _channels),
    has_sheets=True,
)
