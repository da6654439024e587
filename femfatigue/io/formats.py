"""File formats, each in a module of its own, and how to find the format of a file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Generic, TypeVar

from femfatigue.errors import InputError
from femfatigue.plugins import Registry

_SIGNATURE_BYTES = 512


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """`endings` are in lower case, with their dot.

    `signature` is a regular expression for the first bytes of every such file, if the format has one.
    `extra` is the extra in pyproject.toml that installs the reader's library, if that library is optional.
    """

    title: str
    endings: tuple[str, ...]
    signature: bytes | None = None
    extra: str | None = None

    @contextmanager
    def needing_libraries(self) -> Iterator[None]:
        """Say how to install a library that the reader imports inside the block, if it is missing."""
        try:
            yield
        except ModuleNotFoundError as error:
            package = f"'femfatigue[{self.extra}]'" if self.extra else (error.name or "").partition(".")[0]
            raise InputError(
                f"the {self.title} reader needs the library {error.name}. "
                f"Install it with: pip install {package}"
            ) from None


_Format = TypeVar("_Format", bound=FileFormat)


class FormatRegistry(Generic[_Format]):
    """The `FORMAT` of every module in `package`, and then the `plugins`, which load only if those do not fit.

    All these modules are imported together, so each imports its own library only inside its functions.
    """

    def __init__(self, package: str, plugins: Registry[_Format] | None = None) -> None:
        self._package, self._plugins = package, plugins

    @cached_property
    def formats(self) -> list[_Format]:
        modules = iter_modules(import_module(self._package).__path__, f"{self._package}.")
        return [import_module(module.name).FORMAT for module in modules]

    def _plugged(self) -> list[_Format]:
        return [] if self._plugins is None else list(self._plugins.working()[0].values())

    def find(self, path: Path, head: bytes | None = None) -> _Format | None:
        """The format whose signature the file has, or else one without a signature that has its ending.

        Where several formats share a signature, as those built on HDF5 do, the ending decides among them.
        `head` stands in for the file's first bytes.
        """
        head = _first_bytes(path) if head is None else head
        return _among(self.formats, path, head) or _among(self._plugged(), path, head)

    def listing(self) -> str:
        """Every format with its endings, for messages."""
        return ", ".join(
            f"{each.title} ({', '.join(each.endings)})" for each in (*self.formats, *self._plugged())
        )

    def problems(self) -> list[str]:
        """A message for each plug-in that is broken."""
        return [] if self._plugins is None else self._plugins.working()[1]


def _among(formats: list[_Format], path: Path, head: bytes) -> _Format | None:
    by_ending = [each for each in formats if path.suffix.lower() in each.endings]
    for each in (*by_ending, *formats):
        if each.signature and re.match(each.signature, head):
            return each
    return next((each for each in by_ending if not each.signature), None)


def _first_bytes(path: Path) -> bytes:
    """Empty for a file that cannot be read. Its reader then reports the cause."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_SIGNATURE_BYTES)
    return b""
