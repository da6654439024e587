"""A result's folder. Only what an earlier run wrote there is ever replaced or removed."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from zlib import crc32

from femfatigue.errors import InputError
from femfatigue.io.files import refuse_to_replace, starts_with, write_text
from femfatigue.io.result_json import FORMAT, RESULT_FILE, listed_files, read_saved

REPORT_FILE, PDF_FILE = "report.html", "report.pdf"
OUTDATED = "outdated"
VERDICT_FILES = (RESULT_FILE, REPORT_FILE, PDF_FILE)
_REPORT_START = rb'(?s).{0,400}<meta name="generator" content="femfatigue '


def is_our_report(path: Path) -> bool:
    return starts_with(path, _REPORT_START)


def checksum(content: bytes) -> str:
    return f"{crc32(content):08x}"


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse to write the files of these `names`, if that would lose one of the `inputs` or a user's file."""
    ours, wanted = _our_files(folder), [folder / name for name in (RESULT_FILE, *names)]
    for source in inputs:
        for path in (*wanted, *ours):
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(
                    f"{path} is an input, and the run would replace it. Choose another folder, or rename it."
                )
    for path in wanted:
        if path not in ours:
            refuse_to_replace(path)


def begin_result(folder: Path, content: str) -> None:
    """Write result.json, which lists the files that follow, and remove those of the run before."""
    earlier = _our_files(folder) - {folder / RESULT_FILE}
    write_text(folder / RESULT_FILE, content)
    # An earlier run's report beside this run's numbers would pass for theirs.
    _remove(earlier)
    with suppress(OSError):
        (folder / OUTDATED).rmdir()


def set_aside(folder: Path, names: Iterable[str]) -> bool:
    """Move the last verdict into `OUTDATED`, where it cannot pass for that of a run that gave none."""
    with suppress(OSError, InputError):
        ours = _our_files(folder)
        moved = [folder / name for name in names if folder / name in ours]
        targets = [folder / OUTDATED / path.name for path in moved]
        if moved and not any(target.exists() and target not in ours for target in targets):
            (folder / OUTDATED).mkdir(exist_ok=True)
            for path, target in zip(moved, targets, strict=True):
                path.replace(target)
            return True
    return False


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _our_files(folder: Path) -> set[Path]:
    """The files that the last result lists, also once it is set aside, unless they have been changed."""
    found: set[Path] = set()
    for place in (folder, folder / OUTDATED):
        found |= {place / REPORT_FILE} if is_our_report(place / REPORT_FILE) else set()
        saved = read_saved(place / RESULT_FILE, FORMAT, place / RESULT_FILE) or {}
        if not isinstance(saved.get("versions"), dict) or "femfatigue" not in saved["versions"]:
            continue
        found.add(place / RESULT_FILE)
        for name in listed_files(saved):
            path = (place if name in VERDICT_FILES else folder) / name
            found |= {path} if _is_as_written(path, saved) else set()
    return found


def _is_as_written(path: Path, saved: Mapping[str, Any]) -> bool:
    if not path.is_file():
        return False
    if isinstance(sums := saved.get("checksums"), dict) and path.name in sums:
        return bool(sums[path.name] == checksum(path.read_bytes()))
    return path.name == PDF_FILE or path.suffix == ".vtu"


def check_report_place(folder: Path) -> None:
    """For a report that no result.json lists, such as a sweep's."""
    if not is_our_report(folder / REPORT_FILE):
        refuse_to_replace(folder / REPORT_FILE)
