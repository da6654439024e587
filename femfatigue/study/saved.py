"""A study as its folder holds it, ready to be summarised and plotted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import BaseModel

from femfatigue.drawable import Drawable
from femfatigue.errors import InputError
from femfatigue.io.result_json import read_notes, refusing_foreign, to_plain
from femfatigue.io.result_tables import Tabulated
from femfatigue.notes import Note, Noted, warning
from femfatigue.study.jobs import exit_status
from femfatigue.study.store import PARQUET_FILE, STUDY_FILE, read_study
from femfatigue.study.table import group_by_kind, without_numbers

# The first of these that varies is what a study is about, unless it names its own response.
_USUAL_RESPONSES = (
    "life", "collapse.load_factor", "damage", "ratio", "remaining.nonlinear", "allowable_range", "*weight",
    "sites.*.factor.membrane", "sites.*.stress", "*load_factor", "*",
)  # fmt: skip
_ALWAYS_READ = ("number", "status", "message", "warnings")


@dataclass(frozen=True)
class Parameter:
    """A swept key. `kind` is grid, table, sample or link."""

    key: str
    kind: str
    unit: str


@dataclass(frozen=True, eq=False)
class SavedStudy(Noted, Drawable):
    """`table` has the status, the parameters and the `responses` of every design.

    `design_warnings` has, for each kind of warning, the first design, its text and the number of designs.
    """

    title: str
    case: dict[str, Any]
    parameters: tuple[Parameter, ...]
    responses: tuple[str, ...]
    table: pl.DataFrame
    notes: tuple[Note, ...]
    design_warnings: list[tuple[int, str, int]]
    versions: dict[str, str]

    @property
    def solved(self) -> pl.DataFrame:
        return self.table.filter(pl.col("status") == "ok")

    @property
    def failed_checks(self) -> int | None:
        """None if no design has a design check."""
        return self.table["passed"].to_list().count(False) if "passed" in self.table.columns else None

    @property
    def exit_status(self) -> int:
        """The worst of the designs'."""
        return max(exit_status(status, not self.failed_checks) for status in self.table["status"].unique())

    def free_parameters(self) -> list[Parameter]:
        """Those that differ among the solved designs, and follow no other."""
        solved = self.solved
        return [
            each
            for each in self.parameters
            if each.kind != "link" and each.key != "title" and solved[each.key].drop_nulls().n_unique() > 1
        ]


class StudyResult(Tabulated, SavedStudy):
    """The designs of a study. `to_table()` has a row for each, with every column, and `plot()` draws them."""

    _main_table = "designs"

    def _tables(self) -> dict[str, Any]:
        warned = [
            dict(zip(("first_design", "text", "designs"), row, strict=True)) for row in self.design_warnings
        ]
        tables = {"designs": self.table, "design_warnings": warned, "notes": to_plain(self.notes)}
        return {name: rows for name, rows in tables.items() if len(rows)}

    def _shown(self) -> Iterator[tuple[str, object]]:
        yield "designs", len(self.table)
        yield "solved", len(self.solved)
        if self.failed_checks is not None:
            yield "failed_checks", self.failed_checks
        yield "parameters", [each.key for each in self.parameters]

    def _warning_texts(self) -> Sequence[str]:
        unsolved = self.table.filter(pl.col("status") != "ok").select("number", "status", "message").rows()
        causes = group_by_kind(
            (number, without_numbers(text or status), text or status) for number, status, text in unsolved
        )
        return [
            *self.warnings,
            *(f"Design {first} was not solved ({count} in all): {text}" for first, text, count in causes),
            *(f"Design {first} ({count} in all): {text}" for first, text, count in self.design_warnings),
        ]

    def _preview(self) -> pl.DataFrame:
        shown = ("number", *(each.key for each in self.parameters), "status", *self.responses, "passed")
        return pl.DataFrame([self.table[name] for name in dict.fromkeys(shown) if name in self.table.columns])


class _Description(BaseModel):
    """What is used of study.json."""

    title: str
    case: dict[str, Any]
    parameters: tuple[Parameter, ...]
    responses: list[str]
    design_warnings: list[tuple[int, str, int]] = []
    versions: dict[str, str]


def study_result(folder: Path) -> StudyResult:
    """It does not need the folder afterwards."""
    study = StudyResult(**vars(open_study(folder)))
    with _reading_table(folder) as path:
        return replace(study, table=pl.read_parquet(path.read_bytes()))


def open_study(folder: Path) -> SavedStudy:
    saved = read_study(folder)
    with refusing_foreign(folder / STUDY_FILE):
        described, own_notes = _Description.model_validate(saved), read_notes(saved)
    with _reading_table(folder) as path:
        frame = pl.scan_parquet(path, glob=False)
        names = frame.collect_schema().names()
        responses, notes = _responses(frame, described.responses)
        wanted = {*_ALWAYS_READ, *(each.key for each in described.parameters), *responses}
        wanted |= {"passed"} & set(names)
        table = frame.select(pl.nth(*sorted(map(names.index, wanted)))).collect()
    return SavedStudy(
        title=described.title,
        case=described.case,
        parameters=described.parameters,
        responses=responses,
        table=table,
        notes=(*own_notes, *notes),
        design_warnings=described.design_warnings or _untyped_warnings(table),
        versions=described.versions,
    )


@contextmanager
def _reading_table(folder: Path) -> Iterator[Path]:
    """A table that lacks one of the study's columns is another study's, or no study's."""
    path = folder / PARQUET_FILE
    try:
        yield path
    except (OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(f"{path}: cannot be read. Run the sweep again to restore it.") from None


def _untyped_warnings(table: pl.DataFrame) -> list[tuple[int, str, int]]:
    """A folder of release 0.1.0 has no codes, so texts that differ only in their numbers count as one."""
    rows = table.select("number", "warnings").drop_nulls().iter_rows()
    return group_by_kind(
        (number, without_numbers(text), text) for number, texts in rows for text in texts.split(" | ")
    )


def _responses(frame: pl.LazyFrame, asked: list[str]) -> tuple[tuple[str, ...], list[Note]]:
    schema = frame.collect_schema()
    names = schema.names()
    results = names[names.index("message") + 1 : names.index("warnings")]
    notes = [
        warning(
            "unknown-response",
            f"sweep.response: no design has a result {key}."
            + "".join(f" Did you mean '{near}'?" for near in get_close_matches(key, results, n=1)),
            "sweep.response",
        )
        for key in asked
        if key not in results
    ]
    if found := tuple(key for key in dict.fromkeys(asked) if key in results):
        return found, notes
    for pattern in _USUAL_RESPONSES:
        for key in results:
            if fnmatchcase(key, pattern) and schema[key].is_numeric():
                values = frame.select(pl.nth(names.index(key))).collect().to_series()
                if values.drop_nulls().n_unique() > 1:
                    return (key,), notes
    return (), notes
