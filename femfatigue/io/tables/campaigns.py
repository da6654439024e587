"""A folder of records as one campaign: its files, one after another."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.io.tables.files import TABLE_FORMATS, find_format, reading
from femfatigue.io.tables.records import Record, read_record, read_records
from femfatigue.io.tables.signals import SignalFile, open_signal
from femfatigue.notes import assumption, warning

_MOST_RECORDS = 100_000
_MOST_LISTED = 5


def _natural_order(path: Path) -> list[str | int]:
    """So that run2 comes before run10."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [*(int(part) if place % 2 else part for place, part in enumerate(parts)), -1, path.name]


def _entries(folder: Path) -> list[Path]:
    with reading(folder):
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    return sorted(paths, key=_natural_order)


def record_files(folder: Path) -> list[Path]:
    """The files that have the signature or the ending of a table, in the order of their names."""
    endings = {ending for each in TABLE_FORMATS.formats for ending in each.endings}

    def is_record(path: Path) -> bool:
        if not path.is_file() or path.stem.lower() == "readme":
            return False
        if path.suffix.lower() in endings:
            return True
        with suppress(InputError), reading(path):
            found = find_format(path)
            # A report in Word is a zip file, as a workbook is.
            return found is not None and found.title != "workbook"
        return False

    paths = list(filter(is_record, _entries(folder)))
    if not 0 < len(paths) <= _MOST_RECORDS:
        raise InputError(
            f"{folder}: holds {len(paths):,} records, where a campaign takes 1 to {_MOST_RECORDS:,}. Folders "
            "inside it are not read."
        )
    return paths


class Campaign:
    """A file, or a folder of files that have the same channels. `first` is the first, with its `columns`.

    `choose` finds the columns in each file, and `wanted` are those that the user named.
    """

    def __init__(
        self,
        path: Path,
        sheet: str | None,
        wanted: Sequence[str | int | None],
        choose: Callable[[SignalFile], list[int]],
    ) -> None:
        self._path, self._sheet, self._wanted, self._choose = path, sheet, wanted, choose
        self._paths = record_files(path) if path.is_dir() else [path]
        _refuse_copies(self._paths)
        self.first = open_signal(self._paths[0], sheet, wanted)
        self.columns = choose(self.first)

    def read(self, *, drop_gaps: bool, mend: str) -> Record:
        if not self._path.is_dir():
            return read_record(self.first, self.columns, drop_gaps=drop_gaps, mend=mend)
        paths, name = self._paths, self._path.name
        text = (
            f"The {len(paths):,} record(s) in {name} are joined in the order of their names, from "
            f"{paths[0].name} to {paths[-1].name}. Cycles close across the joins, so a shift of the zero "
            "between two records counts as a stress."
        )
        notes = [assumption("campaign", text, "history")]
        if others := sorted({path.name for path in _entries(self._path)} - {path.name for path in paths}):
            listed = ", ".join(others[:_MOST_LISTED]) + ", …" * (len(others) > _MOST_LISTED)
            text = f"{name}: {len(others):,} file(s) or folder(s) were not read as records: {listed}."
            notes.append(warning("not-in-campaign", text, "history"))
        return read_records(name, self._files(), notes, drop_gaps=drop_gaps, mend=mend)

    def _files(self) -> Iterator[tuple[SignalFile, Sequence[int]]]:
        yield self.first, self.columns
        for path in self._paths[1:]:
            file = open_signal(path, self._sheet, self._wanted)
            columns = self._choose(file)
            for ours, theirs in zip(self.columns, columns, strict=True):
                first, other = self.first.heading(ours), file.heading(theirs)
                if first.unit != other.unit or first.name.casefold() != other.name.casefold():
                    raise InputError(
                        f"{path}: has {file.layout.describe(theirs)} where {self._paths[0].name} has "
                        f"{self.first.layout.describe(ours)}. All records need the same name and unit for it."
                    )
            yield file, columns


def _refuse_copies(paths: Sequence[Path]) -> None:
    """OpenFAST can write run.out and run.outb, and run.csv may lie beside run.csv.gz."""
    seen: dict[str, Path] = {}
    for path in paths:
        stem = re.sub(r"(?:\.[a-z]\w{0,6})?(?:\.(?:gz|bz2|xz|zip))?$", "", path.name.lower(), count=1)
        if seen.setdefault(stem, path) != path:
            raise InputError(
                f"{path.parent}: {seen[stem].name} and {path.name} seem to be one record in two formats, "
                "which would count twice. Move or rename one."
            )
