"""Several NumPy arrays in one file, read whole."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.io.tables.archives import ZIP
from femfatigue.io.tables.channels import Channel, array_channels, read_channels, refuse_if_too_large
from femfatigue.io.tables.grids import TableFormat


def _channels(path: Path, _: ExitStack) -> Iterator[Channel]:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        refuse_if_too_large(sum(member.file_size for member in arrays.zip.infolist()), "as npy or Parquet")
        for name in arrays:
            try:
                array = arrays[name]
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
                continue  # Python objects, whose loading could run code
            yield from array_channels(name, array)


FORMAT = TableFormat(
    title="NumPy archive",
    endings=(".npz",),
    signature=ZIP + rb"(?s:.{26,300}?)\.npy",
    read=partial(read_channels, _channels),
    has_sheets=True,
)
