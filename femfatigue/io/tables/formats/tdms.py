"""National Instruments TDMS, by npTDMS, which applies the channels' own scaling."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, read_channels, unit_of
from femfatigue.io.tables.grids import TableFormat

_UNIT_NAMES = ("unit_string", "NI_UnitDescription", "Unit", "unit", "Units", "units")
_HUGE_CHUNK = 1 << 22  # samples
# The flags of a segment that is interleaved, big-endian or raw from DAQmx.
_NOT_PLAIN = 1 << 5 | 1 << 6 | 1 << 7


def _channels(path: Path, stack: ExitStack) -> Iterator[Channel]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    # What it would log is refused here.
    log_manager.set_level(logging.CRITICAL)
    # Given a path, npTDMS would trust an index file beside it, which may be out of date.
    file = stack.enter_context(TdmsFile.open(stack.enter_context(path.open("rb"))))
    if file.file_status.incomplete_final_segment:
        raise InputError("is cut short. Copy it again, or mend it with NI's TDMS Defragment.")
    for group in file.groups():
        for channel in group.channels():
            if channel.dtype.kind in "biufMO":
                properties = channel.properties
                unit = next((str(properties[name]) for name in _UNIT_NAMES if name in properties), "")
                if properties.get("wf_xunit_string") == "Hz":
                    raise InputError(
                        f"'{channel.name}' runs along a frequency, so it is no history. Give a power "
                        "spectral density of stress as load.psd."
                    )
                read = _direct_reader(path, file, channel) or partial(_read, channel)
                yield Channel(channel.name, unit or unit_of(channel.dtype), len(channel), read, group.name)


def _read(channel: Any, start: int, stop: int) -> Any:
    from nptdms.scaling import get_scaling

    properties = channel.properties
    is_raw = properties.get("NI_Scaling_Status") == "unscaled" and properties.get("NI_Number_Of_Scales")
    if is_raw and get_scaling(properties, {}, {}) is None:
        raise InputError(f"'{channel.name}' has a kind of scaling that npTDMS lacks. Export it scaled.")
    return channel.read_data(start, stop - start)


def _direct_reader(path: Path, file: Any, channel: Any) -> Callable[[int, int], Floats] | None:
    """For plain numbers in a few huge chunks, as in a defragmented file. npTDMS reads each chunk whole.

    Only npTDMS's private table of segments tells where they are, so without it npTDMS reads them after all.
    """
    chunks: list[tuple[int, int, int]] = []  # the first sample, the number of samples and the first byte
    try:
        segments = file._reader._segments
        if len(channel) < _HUGE_CHUNK or channel._scaling or channel.dtype.kind not in "iuf":
            return None
        for segment in segments:
            stored = [each for each in segment.ordered_objects if each.has_data]
            names = [each.path for each in stored]
            if channel.path not in names:
                continue
            if segment.toc_mask & _NOT_PLAIN or segment.final_chunk_lengths_override:
                return None
            sizes, place = [each.data_size for each in stored], names.index(channel.path)
            count = stored[place].number_values
            if count < _HUGE_CHUNK and segment.num_chunks > 1:
                return None
            for chunk in range(segment.num_chunks):
                position = segment.data_position + chunk * sum(sizes) + sum(sizes[:place])
                chunks.append((sum(chunks[-1][:2]) if chunks else 0, count, position))
    except AttributeError:
        return None
    is_needed = (
        any(count >= _HUGE_CHUNK for _, count, _ in chunks)
        and channel.properties.get("NI_Scaling_Status") != "unscaled"
    )
    return partial(_read_chunks, path, channel.dtype.newbyteorder("<"), chunks) if is_needed else None


def _read_chunks(
    path: Path, dtype: np.dtype[Any], chunks: list[tuple[int, int, int]], start: int, stop: int
) -> Floats:
    pieces = []
    for first, count, position in chunks:
        low, high = max(start, first), min(stop, first + count)
        if low < high:
            pieces.append(
                np.fromfile(path, dtype, high - low, offset=position + (low - first) * dtype.itemsize)
            )
    return np.concatenate(pieces)


FORMAT = TableFormat(
    title="TDMS",
    endings=(".tdms",),
    signature=rb"TDSm",
    extra="loggers",
    read=partial(read_channels, _channels),
    has_sheets=True,
)
