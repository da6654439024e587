"""Writing a file whole or not at all and never over a user's own, and noticing that one has changed."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from femfatigue.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, which becomes `path` once the block has ended well."""
    partial = path.with_name(f".partial-{os.urandom(6).hex()}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another folder, or make room there."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    """Write `text` as UTF-8, whole or not at all."""
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def file_stamp(path: Path) -> tuple[int, int] | None:
    """The size and the time of the last change, which show whether a file has changed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def starts_with(path: Path, pattern: bytes) -> bool:
    """Whether `path` is a file whose first kilobyte starts with this regular expression."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return re.match(pattern, file.read(1024)) is not None
    return False


def refuse_to_replace(path: Path) -> None:
    """For a file that femfatigue did not write, or that has been changed since."""
    if os.path.lexists(path):
        raise InputError(
            f"{path} is not a file that femfatigue wrote and may replace. Move it, or choose another place "
            "for the results."
        )
