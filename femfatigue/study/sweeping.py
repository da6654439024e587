"""A sweep from its case to its table: find what is missing, run it, and store each design as it ends."""

import hashlib
import json
import random
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from femfatigue.analyses.base import Case
from femfatigue.analyses.case_files import with_settings
from femfatigue.analyses.running import naming_case, parse_case, path_and_table
from femfatigue.errors import InputError
from femfatigue.io.result_json import Row, read_notes, to_plain
from femfatigue.notes import Note, Noted, assumption_texts, warning_texts
from femfatigue.progress import announce
from femfatigue.python_values import plain_value
from femfatigue.schema import DataFile, unit_of
from femfatigue.study.inputs import Source, Sources
from femfatigue.study.jobs import Job, Outcome, Setup, result_text
from femfatigue.study.plan import Plan, plain_key, read_plan
from femfatigue.study.pool import Workers
from femfatigue.study.store import (
    DERIVED_FILES,
    PARQUET_FILE,
    Journal,
    check_study_folder,
    clear_study,
    describe_study,
    open_journal,
)
from femfatigue.study.table import design_row, group_by_kind, without_numbers, write_tables
from femfatigue.version import __version__

if TYPE_CHECKING:
    import polars

# Designs that differ only in these tables go to one worker in turn, where they can share a solve.
_AFTER_THE_SOLVE = {"load", "curve", "curves", "design", "law", "flaw", "fatigue", "monte_carlo", "title"}
_LARGEST_GROUP = 16
_DESIGNS_PROBED, _LARGE_STUDY = 200, 1000


@dataclass(frozen=True)
class SweepOutcome:
    """`reused` designs were in the folder already."""

    reused: int
    was_interrupted: bool


def run_sweep(
    case: str | PathLike[str] | Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> "polars.DataFrame":
    """Run a case file that has a [sweep] table, as the command `femfatigue sweep` does.

    Warnings about that table are issued as Python warnings. Without a case file, use `Study`.

    Parameters
    ----------
    case : path or dict
        The TOML file, or a dict with the same keys.
    settings : dict, optional
        Keys to change, as in `{"joint.leg": 9}`.
    out : path, optional
        A folder that keeps the designs as they end. Only the missing ones are run.
    jobs : int, optional
        The number of local processes. By default one for each core.
    scheduler : str, optional
        Instead: the address of a Dask cluster's scheduler.
    timeout : float, optional
        A design that takes more seconds than this is stopped.

    Returns
    -------
    polars.DataFrame
        A row for each design, with its `status`, its results and its inputs, in N, mm and MPa.

    Examples
    --------
    >>> import femfatigue as ff
    >>> settings = {"sweep": {"thickness": [20, 40]}}
    >>> ff.run_sweep("damage_spectrum.toml", settings, jobs=1)["status"].to_list()
    ['ok', 'ok']
    """
    import polars

    with swept_folder(case, settings or {}, out, Workers(jobs, scheduler, timeout)) as folder:
        return polars.read_parquet((folder / PARQUET_FILE).read_bytes())


@contextmanager
def swept_folder(
    case: str | PathLike[str] | Mapping[str, Any],
    settings: Mapping[str, Any],
    out: str | PathLike[str] | None,
    workers: Workers,
) -> Iterator[Path]:
    """Run a study for a Python caller, and hold its folder, which is temporary without `out`."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        sweep = Sweep(case, settings, folder, workers)
        for text in sweep.warnings:
            warnings.warn(text, stacklevel=4)
        with open_journal(folder) as journal:
            if sweep.run(journal).was_interrupted:
                raise KeyboardInterrupt
            yield folder


class Sweep(Noted):
    """The designs of a case, checked and keyed. Nothing is written until it is run."""

    def __init__(
        self,
        case: str | PathLike[str] | Mapping[str, Any],
        settings: Mapping[str, Any],
        folder: Path,
        workers: Workers,
    ) -> None:
        path, table = path_and_table(case)
        self._folder, self._workers, self._directory = folder, workers, path.parent if path else Path()
        self._name = path.stem if path else "Study"
        self._sources = Sources()
        self._setup = Setup.as_trusted(result_text, self._sources, workers.timeout)
        self._keys: list[str] = []
        self._files: dict[int, dict[str, Source]] = {}
        self._invalid: dict[int, Outcome] = {}
        self._units: dict[str, str] = {}
        with naming_case(path):
            self._table = with_settings(table, settings)
            self._plan = read_plan(self._table, self._directory)
            if swept := [key for key in settings if plain_key(key) in self._plan.kinds]:
                raise InputError(f"{swept[0]} is swept, so setting it has no effect. Change [sweep].")
            self._check_designs()
            self._check_outputs()
        self.notes = self._plan.notes

    def run(self, journal: Journal) -> SweepOutcome:
        """Run what `journal` lacks and write the tables, also after Ctrl-C."""
        keys = self._keys
        clear_study(self._folder)
        reused, was_interrupted = sum(map(journal.is_done, keys)), False
        for index, outcome in self._invalid.items():
            journal.add(keys[index], outcome)
        missing = {
            key: index
            for index, key in enumerate(keys)
            if index not in self._invalid and not journal.is_done(key)
        }
        try:
            self._run_missing(list(missing.values()), journal)
        except KeyboardInterrupt:
            was_interrupted = True
        describe_study(self._folder, self._description(journal))
        write_tables(self._folder, lambda: self._rows(journal))
        return SweepOutcome(reused, was_interrupted)

    def _run_missing(self, missing: Sequence[int], journal: Journal) -> None:
        def job(index: int) -> Job:
            return Job(index, self._plan.table(index), self._files.get(index, {}))

        task = f"Running {len(missing):,} designs"
        with closing(self._workers.run(_groups(self._plan, missing), job, self._setup)) as finished:
            for done, (ended, outcome) in enumerate(finished, start=1):
                for source in self._setup.sources(ended):
                    self._sources.check_unchanged(source)
                journal.add(self._keys[ended.number], outcome)
                announce(task, done, len(missing))

    def _rows(self, journal: Journal) -> Iterator[Row]:
        for index, key in enumerate(self._keys):
            yield design_row(index + 1, self._plan.values(index), self._units, journal.get(key))

    def _check_designs(self) -> None:
        plan = self._plan
        if len(plan) > _LARGE_STUDY:
            self._refuse_unknown_keys()
        for index in range(len(plan)):
            values, table, files = plan.values(index), None, {}
            try:
                table = plan.table(index)
                case = parse_case(table, self._directory)
                files = self._sources.of_case(case)
            except Exception as error:
                self._invalid[index] = Outcome.of_error(error)
            else:
                for key in values.keys() - self._units.keys():
                    if (unit := _unit(case, key)) is not None:
                        self._units[key] = unit
            if files:
                self._files[index] = files
            self._keys.append(self._key([index in self._invalid, table or values], files))
            if index >= _LARGE_STUDY:
                announce("Checking the designs", index + 1, len(plan))
        if len(self._invalid) == len(plan):
            raise InputError(f"no design is valid. The first: {self._invalid[0].message}")

    def _refuse_unknown_keys(self) -> None:
        """A misspelt key is found at once, and not after checking every design of a large study."""
        for index in random.Random(0).sample(range(len(self._plan)), _DESIGNS_PROBED):
            try:
                parse_case(self._plan.table(index), self._directory)
                return
            except Exception as error:
                if "unknown key" not in (message := str(error)):
                    return
        raise InputError(message)

    def _check_outputs(self) -> None:
        designs = self._plan.settings.designs
        for name in DERIVED_FILES:
            path = (self._folder / name).resolve()
            if path in self._sources or (designs and path == designs.path):
                raise InputError(
                    f"{path} is an input, and the sweep would replace it. Choose another folder."
                )
        check_study_folder(self._folder)

    def _key(self, table: Any, files: Mapping[str, Source]) -> str:
        contents = {name: source.digest for name, source in files.items()}
        plugins = [source.digest for source in self._setup.plugins]
        text = json.dumps([__version__, _canonical(table), contents, plugins], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    def _description(self, journal: Journal) -> dict[str, Any]:
        assumptions: dict[tuple[str, str], Note] = {}
        warned: list[tuple[int, Hashable, str]] = []
        versions = {"femfatigue": __version__}
        for number, design in enumerate(map(journal.get, self._keys), start=1):
            if design and (result := design["result"]):
                versions = result["versions"]
                seen: Counter[Hashable] = Counter()
                for note in {note.text: note for note in read_notes(result)}.values():
                    if note.severity == "assumption":
                        assumptions.setdefault((note.code, without_numbers(note.text)), note)
                        continue
                    kind = without_numbers(note.text) if note.code == "untyped" else (note.code, note.key)
                    seen[kind] += 1  # a design's two warnings of one kind, as at two sites, are both shown
                    warned.append((number, (kind, seen[kind]), note.text))
        notes = (*self.notes, *assumptions.values())
        parameters = [
            {"key": key, "kind": kind, "unit": self._units.get(key, "")}
            for key, kind in self._plan.kinds.items()
        ]
        return {
            "title": str(self._table.get("title") or self._name),
            "case": _canonical(self._table),
            "parameters": parameters,
            "responses": self._plan.settings.response,
            "warnings": warning_texts(notes),
            "assumptions": assumption_texts(notes),
            "notes": to_plain(notes),
            "design_warnings": group_by_kind(warned),
            "versions": versions,
            "keys": self._keys,
        }


def _canonical(value: Any) -> Any:
    """Plain JSON, in which 8.0 is 8."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if abs(value) < float("inf") else str(value)
    if isinstance(value, Mapping):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_canonical(item) for item in value]
    if isinstance(value, BaseModel):
        return [type(value).__name__, _canonical(value.model_dump(mode="json", exclude_unset=True))]
    if isinstance(value, DataFile):
        return value.written
    return value if (plain := plain_value(value)) is value else _canonical(plain)


def _groups(plan: Plan, missing: Sequence[int]) -> list[list[int]]:
    alike: dict[int, list[int]] = {}
    for index in missing:
        solved = [item for item in plan.values(index).items() if _steps(item[0])[0] not in _AFTER_THE_SOLVE]
        alike.setdefault(hash(repr(solved)), []).append(index)
    return [
        group[start : start + _LARGEST_GROUP]
        for group in alike.values()
        for start in range(0, len(group), _LARGEST_GROUP)
    ]


def _steps(key: str) -> list[str]:
    return re.split(r"[.\[]", key.replace("]", ""))


def _unit(case: Case, key: str) -> str | None:
    """The unit that a key's bare numbers have; None if this case has no such key."""
    holder: Any = case
    unit = ""
    for step in _steps(key):
        if isinstance(holder, BaseModel):
            fields = {each.alias or name: (name, each) for name, each in type(holder).model_fields.items()}
            if step not in fields:
                return None
            name, found = fields[step]
            holder, unit = getattr(holder, name), unit_of([*found.metadata, found.annotation])
        elif isinstance(holder, Mapping):
            holder = holder.get(step)
        elif isinstance(holder, list | tuple) and step.isdecimal() and int(step) <= len(holder):
            holder = holder[int(step) - 1]
        else:
            return None
    return unit
