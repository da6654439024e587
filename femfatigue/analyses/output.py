"""A result's folder: result.json, the fields and the report."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType

from femfatigue.analyses.base import Result
from femfatigue.errors import InputError
from femfatigue.io.fields import write_vtu
from femfatigue.io.files import whole_file, write_text
from femfatigue.io.result_json import RESULT_FILE, read_result, to_json
from femfatigue.report.document import Summary

REPORT_FILE = "report.html"


def _reporter(result: Result) -> ModuleType:
    return import_module(f"femfatigue.analyses.{result.case.analysis}.report")


def summarise(result: Result) -> Summary:
    summary: Summary = _reporter(result).summary(result)
    return replace(summary, title=result.case.title or summary.title)


def report_html(result: Result) -> str:
    from femfatigue.analyses.closing_sections import closing_sections
    from femfatigue.report.html import render_html

    sections = [*_reporter(result).sections(result), *closing_sections(result)]
    return render_html(summarise(result), sections, passed=result.passed, warnings=result.warnings)


def save_result(result: Result, directory: str | PathLike[str], *, report: bool = True) -> None:
    """Write result.json, the .vtu fields and, unless `report` is false, report.html into `directory`."""
    folder = Path(directory)
    fields = {f"{name}.vtu": mesh for name, mesh in result.fields().items()}
    content = to_json(result.to_dict() | {"files": [*fields, *([REPORT_FILE] if report else [])]})
    _replace_result(folder, content)
    for name, mesh in fields.items():
        write_vtu(folder / name, mesh)
    if report:
        write_text(folder / REPORT_FILE, report_html(result))


def write_result_files(files: Mapping[str, bytes], folder: Path) -> None:
    """Put into `folder` what `save_result` wrote elsewhere, by file name."""
    _replace_result(folder, files[RESULT_FILE].decode())
    for name in files.keys() - {RESULT_FILE}:
        with whole_file(folder / Path(name).name) as partial:
            partial.write_bytes(files[name])


def _replace_result(folder: Path, content: str) -> None:
    earlier_files = _listed_files(folder)
    write_text(folder / RESULT_FILE, content)
    # An earlier run's report beside this run's numbers would pass for theirs.
    for name in earlier_files:
        with suppress(OSError):
            (folder / name).unlink()


def _listed_files(folder: Path) -> list[str]:
    try:
        names = [Path(str(name)).name for name in read_result(folder).get("files", [])]
    except (InputError, TypeError):
        return []
    return [name for name in names if name == REPORT_FILE or name.endswith(".vtu")]
