"""MTS RPC III time histories: a header of named records, then groups in which the channels take turns."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, read_channels
from femfatigue.io.tables.grids import TableFormat

_BLOCK, _RECORD, _KEY = 512, 128, 32  # bytes
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def _records(data: bytes) -> dict[str, str]:
    def text(field: bytes) -> str:
        field = field.partition(b"\0")[0].strip()
        try:
            return field.decode()
        except UnicodeDecodeError:
            return field.decode("cp1252", "replace")

    starts = range(0, len(data), _RECORD)
    return {text(data[at : at + _KEY]): text(data[at + _KEY : at + _RECORD]) for at in starts}


def _channels(path: Path, _: ExitStack) -> Iterator[Channel]:
    size = path.stat().st_size
    with path.open("rb") as file:
        data_at = _BLOCK * int(_records(file.read(_BLOCK))["NUM_HEADER_BLOCKS"])
        file.seek(0)
        header = _records(file.read(min(size, data_at)))
    kind, stored = header.get("FILE_TYPE", "TIME_HISTORY"), header.get("DATA_TYPE", "SHORT_INTEGER")
    if kind != "TIME_HISTORY" or header["FORMAT"] not in _BYTE_ORDERS or stored not in _TYPES:
        raise InputError(
            f"is RPC III of the kind {kind}, {header['FORMAT']}, {stored}. Save a binary time history."
        )
    dtype = np.dtype(_BYTE_ORDERS[header["FORMAT"]] + _TYPES[stored])
    channels, group = int(header["CHANNELS"]), int(header["PTS_PER_GROUP"])
    length = int(header["FRAMES"]) * int(header["PTS_PER_FRAME"])
    # Some programs say how much of the last frame is not padding.
    length = min(length, int(header.get("SAMPLES", length)))
    last = ((length - 1) // group * channels + channels - 1) * group + (length - 1) % group
    if size < data_at + (last + 1) * dtype.itemsize:
        raise InputError("is shorter than its header says. Copy or save it again.")

    def read(index: int, scale: float, start: int, stop: int) -> Floats:
        pieces = []
        with path.open("rb") as file:
            for turn in range(start // group, (stop - 1) // group + 1):
                first, end = max(start, turn * group), min(stop, (turn + 1) * group)
                file.seek(data_at + ((turn * channels + index) * group + first % group) * dtype.itemsize)
                pieces.append(file.read((end - first) * dtype.itemsize))
        return np.asarray(np.frombuffer(b"".join(pieces), dtype).astype(float) * scale)

    for number in range(1, channels + 1):
        # Floating-point samples are stored in their own unit.
        scale = float(header[f"SCALE.CHAN_{number}"]) if dtype.kind == "i" else 1.0
        name, unit = (header.get(f"{key}.CHAN_{number}", "") for key in ("DESC", "UNITS"))
        yield Channel(name or f"channel {number}", unit, length, partial(read, number - 1, scale))


FORMAT = TableFormat(
    title="RPC III",
    endings=(".rsp", ".rpc", ".tim", ".drv"),
    signature=rb"(?s)FORMAT[\x00 ].{121}NUM_HEADER_BLOCKS",
    read=partial(read_channels, _channels),
)
