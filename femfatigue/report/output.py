"""A result's folder: result.json, the fields and the report."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType

from femfatigue.cases.base import Result
from femfatigue.errors import InputError
from femfatigue.io.fields import write_vtu
from femfatigue.io.files import write_text
from femfatigue.io.results import RESULT_FILE, read_result, to_json
from femfatigue.report.document import Summary

REPORT_FILE = "report.html"


def _reporter(result: Result) -> ModuleType:
    return import_module(f"femfatigue.report.analyses.{result.case.analysis}")


def summarise(result: Result) -> Summary:
    summary: Summary = _reporter(result).summary(result)
    return replace(summary, title=result.case.title or summary.title)


def report_html(result: Result) -> str:
    from femfatigue.report.html import render_html
    from femfatigue.report.inputs import closing_sections

    sections = [*_reporter(result).sections(result), *closing_sections(result)]
    return render_html(summarise(result), sections, passed=result.passed, warnings=result.warnings)


def save_result(result: Result, directory: str | PathLike[str], *, report: bool = True) -> None:
    """Write result.json, the .vtu fields and, unless `report` is false, report.html into `directory`."""
    folder = Path(directory)
    fields = {f"{name}.vtu": mesh for name, mesh in result.fields().items()}
    content = to_json(result.to_dict() | {"files": [*fields, *([REPORT_FILE] if report else [])]})
    earlier_files = _listed_files(folder)
    write_text(folder / RESULT_FILE, content)
    # An earlier run's report beside this run's numbers would pass for theirs.
    for name in earlier_files:
        with suppress(OSError):
            (folder / name).unlink()
    for name, mesh in fields.items():
        write_vtu(folder / name, mesh)
    if report:
        write_text(folder / REPORT_FILE, report_html(result))


def _listed_files(folder: Path) -> list[str]:
    try:
        names = [Path(str(name)).name for name in read_result(folder).get("files", [])]
    except (InputError, TypeError):
        return []
    return [name for name in names if name == REPORT_FILE or name.endswith(".vtu")]
