"""A study's folder: a lock, and a journal of finished designs that is only ever added to."""

import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from zlib import crc32

from filelock import FileLock, Timeout

from femfatigue.analyses.folder import REPORT_FILE, check_report_place
from femfatigue.errors import InputError
from femfatigue.io.files import refuse_to_replace, starts_with, write_text
from femfatigue.io.result_json import read_saved
from femfatigue.study.jobs import Outcome

FORMAT = 1
STUDY_FILE, JOURNAL_FILE = "study.json", "designs.jsonl"
CSV_FILE, PARQUET_FILE = "results.csv", "results.parquet"
DERIVED_FILES = (CSV_FILE, PARQUET_FILE, REPORT_FILE)

_LINE = re.compile(rb'\{"key":"([0-9a-f]{32})","crc32":"([0-9a-f]{8})","design":(.*)\}\r?\n?')
_JOURNAL_START = rb'\{"key":"|\Z'
_OK = b'{"status":"ok"'
_SECONDS_BETWEEN_SYNCS = 1.0


class Journal:
    """Designs by their key. A line that is cut short or damaged is skipped, and its design is missing."""

    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path, self._file = path, file
        self._places: dict[str, tuple[int, int, bool]] = {}
        self._synced = time.monotonic()
        self._end, line = 0, b"\n"
        with path.open("rb") as lines:
            for line in lines:
                self._index(line)
        self._gap = b"" if line.endswith(b"\n") else b"\n"

    def is_done(self, key: str) -> bool:
        """A design that did not end well is not: its cause may have gone."""
        return key in self._places and self._places[key][2]

    def get(self, key: str) -> dict[str, Any] | None:
        """The status, message and result of a design."""
        return json.loads(self._body(key)) if key in self._places else None

    def add(self, key: str, outcome: Outcome) -> None:
        """The outcome's content is a result as JSON text."""
        message, result = json.dumps(outcome.message), outcome.content or "null"
        body = f'{{"status":"{outcome.status}","message":{message},"result":{result}}}'.encode()
        if key in self._places and self._body(key) == body:
            return
        line = b'{"key":"%s","crc32":"%08x","design":%s}\n' % (key.encode(), crc32(body), body)
        try:
            unwritten = self._gap + line
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
            if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot be written ({error.strerror}). The designs in it are kept. "
                "Make room, then run the same command to continue."
            ) from None
        self._end, self._gap = self._end + len(self._gap), b""
        self._index(line)

    def _index(self, line: bytes) -> None:
        match = _LINE.fullmatch(line)
        if match and int(match[2], 16) == crc32(body := match[3]):
            self._places[match[1].decode()] = self._end + match.start(3), len(body), body.startswith(_OK)
        self._end += len(line)

    def _body(self, key: str) -> bytes:
        start, length, _ = self._places[key]
        self._file.seek(start)
        return self._file.read(length)


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """Hold `folder` for one run. The system frees the lock if the process dies."""
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / ".lock", timeout=0))
            read_saved(folder / STUDY_FILE, FORMAT, folder)
            file = held.enter_context((folder / JOURNAL_FILE).open("a+b", buffering=0))
            journal = Journal(folder / JOURNAL_FILE, file)
        except Timeout:
            raise InputError(
                f"{folder}: another sweep is running in this folder. Wait for it, or choose another."
            ) from None
        except (OSError, NotImplementedError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{folder}: cannot be written ({cause}). Choose another folder.") from None
        try:
            yield journal
        finally:
            with suppress(OSError):
                os.fsync(file.fileno())


def check_study_folder(folder: Path) -> None:
    """Refuse a folder that has a study's file names, but from no study."""
    check_report_place(folder)
    described = read_saved(folder / STUDY_FILE, FORMAT, folder)
    if described is None or "parameters" not in described:
        for name in (STUDY_FILE, CSV_FILE, PARQUET_FILE):
            refuse_to_replace(folder / name)
        if not starts_with(folder / JOURNAL_FILE, _JOURNAL_START):
            refuse_to_replace(folder / JOURNAL_FILE)


def clear_study(folder: Path) -> None:
    """Remove an earlier run's table and report, which would pass for this run's."""
    if (folder / STUDY_FILE).exists():
        for path in (*(folder / name for name in DERIVED_FILES), *folder.glob(f".partial-{'?' * 12}.*")):
            with suppress(OSError):
                path.unlink()


def describe_study(folder: Path, description: dict[str, Any]) -> None:
    write_text(
        folder / STUDY_FILE, json.dumps({"format": FORMAT, **description}, indent=2, default=str) + "\n"
    )


def read_study(folder: Path) -> dict[str, Any]:
    description = read_saved(folder / STUDY_FILE, FORMAT, folder)
    if description is None or not (folder / PARQUET_FILE).is_file():
        raise InputError(
            f"{folder}: holds no study with a table. Name a folder that `femfatigue sweep` wrote."
        )
    return description
