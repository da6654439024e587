"""The files that a case reads, known by their content so that they can key a result and travel."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from femfatigue.analyses.base import Case
from femfatigue.errors import InputError
from femfatigue.io.files import file_stamp
from femfatigue.io.results.files import RESULT_FORMATS
from femfatigue.io.tables.campaigns import record_files
from femfatigue.schema import DataFile, find_all

# A gmsh script and a solver's input deck can include other files.
_INCLUDES = {
    ".geo": rb'"([^"\n]+)"',
    ".inp": rb'(?i)input\s*=\s*"?([^",\r\n]+)',
}


@dataclass(frozen=True)
class Source:
    """A file, then those that it needs beside it. `digest` covers their contents and relative names.

    If it `is_folder`, they are the records of a campaign, and the case names their folder.
    """

    digest: str
    paths: tuple[Path, ...]
    names: tuple[str, ...]
    is_folder: bool = False

    def named(self, first: Path) -> Path:
        """What the case names, given where the first file is."""
        return first.parent if self.is_folder else first


class Sources:
    """Reads each file once, and notices if it changes afterwards."""

    def __init__(self) -> None:
        self._known: dict[Path, Source] = {}
        self._stamps: dict[Path, tuple[int, int] | None] = {}

    def __contains__(self, path: Path) -> bool:
        return path in self._stamps

    def of_case(self, case: Case) -> dict[str, Source]:
        """By the name that the case writes."""
        return {file.written: self.of_file(file.path) for file in find_all(DataFile, case)}

    def of_file(self, path: Path) -> Source:
        if path not in self._known:
            try:
                self._known[path] = self._read(path)
            except OSError as error:
                raise InputError(f"{error.filename or path}: cannot be read ({error.strerror}).") from None
        return self._known[path]

    def check_unchanged(self, source: Source) -> None:
        folder = source.paths[0].parent
        if source.is_folder and tuple(record_files(folder)) != source.paths:
            raise InputError(f"{folder} changed during the run. Run again to use it as it is now.")
        for path in source.paths:
            if file_stamp(path) != self._stamps[path]:
                raise InputError(f"{path} changed during the run. Run again to use it as it is now.")

    def _read(self, first: Path) -> Source:
        is_folder = first.is_dir()
        paths = record_files(first) if is_folder else [first]
        for path in () if is_folder else paths:
            paths += [other for other in _needed_by(path) if other not in paths]
        root = os.path.commonpath([path.parent for path in paths])
        # A campaign keeps its folder's name when it travels.
        root = str(first.parent) if is_folder else root
        names = tuple(path.relative_to(root).as_posix() for path in paths)
        digest = hashlib.sha256()
        for path, name in zip(paths, names, strict=True):
            self._stamps.setdefault(path, file_stamp(path))
            with path.open("rb") as file:
                digest.update(os.fsencode(name) + hashlib.file_digest(file, "sha256").digest())
        return Source(digest.hexdigest()[:32], tuple(paths), names, is_folder)


def _needed_by(path: Path) -> list[Path]:
    ending = path.suffix.lower()
    results = RESULT_FORMATS.find(path)
    names = results.linked_files(path) if results else []
    if ending in _INCLUDES:
        names = [os.fsdecode(name) for name in re.findall(_INCLUDES[ending], path.read_bytes())]
    found = (Path(os.path.normpath(path.parent / name.strip())) for name in names if len(name) < 250)
    return list(dict.fromkeys(other for other in found if os.path.isfile(other)))  # noqa: PTH113 (never raises)
