"""Opening a file of a format that is built on HDF5."""

from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.results.content import cut_off


def text_of(value: Any) -> str:
    return value if isinstance(value, str) else bytes(value).partition(b"\0")[0].decode("utf-8", "replace")


def open_hdf5(path: Path, title: str, group: str) -> Any:
    """The open file, which has the `group` that marks its format."""
    import h5py

    if not h5py.is_hdf5(path):
        raise InputError(f"is not a {title} file: it does not start as those do. Export it again.")
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        if "truncated" in str(error):
            raise cut_off("it is shorter than its header says") from None
        raise
    if group not in file:
        file.close()
        raise InputError(f"is in HDF5, but is not a {title} file: it has no group {group}.")
    return file
