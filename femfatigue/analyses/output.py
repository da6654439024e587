"""Saving a result: result.json, the fields and the report."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.folder import PDF_FILE, REPORT_FILE, begin_result, check_folder, checksum
from femfatigue.analyses.scope import NO_TARGET
from femfatigue.drawing.lock import DRAWING
from femfatigue.errors import InputError
from femfatigue.io.fields import write_vtu
from femfatigue.io.files import whole_file, write_text
from femfatigue.io.result_json import RESULT_FILE, to_json
from femfatigue.report.document import Document, Summary
from femfatigue.schema import DataFile, find_all


def _reporter(result: Result) -> ModuleType:
    return import_module(f"femfatigue.analyses.{result.case.analysis}.report")


def summarise(result: Result) -> Summary:
    summary: Summary = _reporter(result).summary(result)
    if spectral := getattr(result, "spectral", None):
        from femfatigue.report.spectral import spectral_table

        summary = replace(summary, tables=[*summary.tables, spectral_table(spectral)])
    scope = [note.text for note in result.notes if note.code == NO_TARGET and result.passed]
    verdict = " ".join([*scope, summary.verdict])
    return replace(summary, title=result.case.title or summary.title, verdict=verdict)


def report_document(result: Result) -> Document:
    from femfatigue.analyses.closing_sections import closing_sections

    chapters = [*_reporter(result).sections(result), *closing_sections(result)]
    heading = {name: text for name, text in result.case.report if text}
    return Document(summarise(result), chapters, result.passed, result.warnings, heading)


def notebook_html(result: Result) -> str:
    from femfatigue.report.html import render_summary

    return render_summary(Document(summarise(result), [], result.passed, result.warnings))


def check_before_solving(case: Case, folder: Path, *, report: bool, pdf: bool) -> None:
    """Refuse at once a folder in which `save_result` would refuse to write."""
    check_folder(folder, [*case._written_files, *report_files(report, pdf)], _input_files(case))


def save_result(
    result: Result, directory: str | PathLike[str], *, report: bool = True, pdf: bool = False
) -> None:
    """Write a result into a folder: result.json, its fields as .vtu, and its report. `load_result` reads it.

    The files of an earlier result there are replaced. Any other file of one of these names is refused.

    Parameters
    ----------
    result : Result
        The result of any analysis.
    directory : path
        The folder. It is made if it is not there.
    report : bool, default True
        Write report.html.
    pdf : bool, default False
        Write report.pdf.

    Examples
    --------
    >>> import femfatigue as ff
    >>> from pathlib import Path
    >>> ff.save_result(ff.assess_damage("iiw:90", ff.Load(membrane=180)), "results/saved", report=False)
    >>> Path("results/saved/result.json").is_file()
    True
    """
    if not isinstance(result, Result):
        raise InputError(
            f"result: a {type(result).__name__} is not the result of an analysis. Give a study a folder, "
            "`out`, when you run it. Anything else that has to_table() can be saved as that table."
        )
    folder, texts = Path(directory), result._text_files()
    fields = {f"{name}.vtu": mesh for name, mesh in result.fields().items()}
    names = [*fields, *texts, *report_files(report, pdf)]
    check_folder(folder, names, _input_files(result.case))
    sums = {name: checksum(text.encode(errors="replace")) for name, text in texts.items()}
    begin_result(folder, to_json(result.to_dict() | {"files": names} | ({"checksums": sums} if sums else {})))
    for name, mesh in fields.items():
        write_vtu(folder / name, mesh)
    for name, text in texts.items():
        write_text(folder / name, text)
    if report or pdf:
        with DRAWING:
            _save_reports(report_document(result), folder, report=report, pdf=pdf)


def _save_reports(document: Document, folder: Path, *, report: bool, pdf: bool) -> None:
    from femfatigue.report.html import render_html

    if report:
        write_text(folder / REPORT_FILE, render_html(document))
    if pdf:
        from femfatigue.report.pdf import render_pdf

        with whole_file(folder / PDF_FILE) as partial:
            partial.write_bytes(render_pdf(document))


def write_result_files(files: Mapping[str, bytes], folder: Path) -> None:
    """Put into `folder` what `save_result` wrote elsewhere, by file name."""
    names = {Path(name).name: content for name, content in files.items() if name != RESULT_FILE}
    check_folder(folder, names)
    begin_result(folder, files[RESULT_FILE].decode())
    for name, content in names.items():
        with whole_file(folder / name) as partial:
            partial.write_bytes(content)


def report_files(report: bool, pdf: bool) -> list[str]:
    return [REPORT_FILE] * report + [PDF_FILE] * pdf


def _input_files(case: Case) -> list[Path]:
    return [file.path for file in find_all(DataFile, case)]
