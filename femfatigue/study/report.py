"""The report of a study: how its designs ended, and what each response depends on."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from femfatigue.analyses.folder import REPORT_FILE, check_report_place
from femfatigue.io.files import write_text
from femfatigue.report.document import Chapter, Document, Summary, Table
from femfatigue.study.columns import cell
from femfatigue.study.report_response import ResponseReport
from femfatigue.study.saved import SavedStudy, open_study
from femfatigue.study.table import group_by_kind, without_numbers

_MOST_LISTED = 8
_LONGEST_VALUE = 400
_LAW_COLUMNS = ("Formula", "Largest error, held out", "Largest, fitted")
_KINDS = {"grid": "grid", "table": "table of designs", "sample": "drawn at random", "link": "follows another"}


def save_study_report(directory: str | PathLike[str]) -> None:
    """Write report.html into the folder of a sweep, from what that folder holds.

    Parameters
    ----------
    directory : path
        The folder `out` of `Study.run` or `run_sweep`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> study = ff.Study(ff.assess_damage, "iiw:90", ff.Load(membrane=100))
    >>> designs = study.run({"load.membrane": [90, 180]}, out="results/study", jobs=1)
    >>> ff.save_study_report("results/study")
    """
    StudyReport(open_study(Path(directory))).save(Path(directory))


class StudyReport:
    def __init__(self, study: SavedStudy) -> None:
        self.study = study

    @cached_property
    def _responses(self) -> list[ResponseReport]:
        return [ResponseReport(self.study, key) for key in self.study.responses]

    def summary(self) -> Summary:
        table = self.study.table
        statuses = Counter(table["status"])
        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        sentences = [f"{len(table):,} design{'s' * (len(table) > 1)}: {counts}."]
        if (failed := self.study.failed_checks) is not None:
            sentences.append(f"{failed:,} failed a design check.")
        sentences += [each.headline() for each in self._responses]
        laws = [row for each in self._responses for row in each.power_laws()]
        tables = [Table("Power laws, within the range of the designs", _LAW_COLUMNS, laws)] if laws else []
        return Summary(self.study.title, " ".join(sentences), [*tables, *self._unfinished()])

    def warnings(self) -> list[str]:
        """The study's own, then the designs'. Of each kind, the first is shown."""
        listed = [
            f"Design {number}{f' and {count - 1:,} more' * (count > 1)}: {text}"
            for number, text, count in self.study.design_warnings
        ]
        if len(listed) > _MOST_LISTED:
            listed[_MOST_LISTED:] = ["There are more, in the column `warnings` of results.csv."]
        return [*self.study.warnings, *listed]

    def sections(self) -> list[Chapter]:
        return [self._parameters(), *(each.section() for each in self._responses), *self._closing()]

    def save(self, folder: Path) -> None:
        from femfatigue.report.html import render_html

        check_report_place(folder)
        write_text(
            folder / REPORT_FILE,
            render_html(Document(self.summary(), self.sections(), warnings=self.warnings())),
        )

    def _unfinished(self) -> list[Table]:
        table = self.study.table
        rows = table.filter(pl.col("message").is_not_null()).select("number", "message").iter_rows()
        groups = group_by_kind((number, without_numbers(text), text) for number, text in rows)
        causes = [
            (table["status"][number - 1], f"{count:,}", str(number), text.replace("\n", " "))
            for number, text, count in groups
        ]
        caption = "Designs without a result" + " (the commonest causes)" * (len(causes) > _MOST_LISTED)
        columns = ("Status", "Designs", "First", "Cause in the first")
        return [Table(caption, columns, causes[:_MOST_LISTED])] if causes else []

    def _parameters(self) -> Chapter:
        rows = []
        for each in self.study.parameters:
            values = self.study.table[each.key].drop_nulls().unique(maintain_order=True)
            shown = ", ".join(map(cell, values[:_MOST_LISTED])) + ", …" * (len(values) > _MOST_LISTED)
            if values.dtype.is_numeric() and len(values) > _MOST_LISTED:
                shown = f"{cell(values.min())} to {cell(values.max())}"
            rows.append((each.key, _KINDS.get(each.kind, each.kind), f"{len(values):,}", shown, each.unit))
        return Chapter("Parameters", [Table("", ("Key", "Varied as", "Count", "Values", "Unit"), rows)])

    def _closing(self) -> Iterator[Chapter]:
        study = self.study
        if study.assumptions:
            rows = [(str(place), text) for place, text in enumerate(study.assumptions, start=1)]
            note = "Of those that differ only in numbers, the first is shown. designs.jsonl has them all."
            yield Chapter("Assumptions", [note, Table("", ("No.", "Assumption"), rows)])
        versions = ", ".join(f"{name} {version}" for name, version in study.versions.items())
        swept = {each.key for each in study.parameters}
        given = Table(
            "As written; bare numbers are N, mm, MPa and degrees. results.csv has the defaults too.",
            ("Key", "Value"),
            [row for row in _written(study.case, "") if row[0] not in swept],
        )
        yield Chapter("Inputs", [given, f"Software: {versions}."])


def _written(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and prefix != "sweep.":
            yield from _written(value, f"{prefix}{key}.")
        else:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield prefix + key, text[:_LONGEST_VALUE] + " …" * (len(text) > _LONGEST_VALUE)
