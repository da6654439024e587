"""`femfatigue inspect`."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from femfatigue.cli.options import Plugins, allowing
from femfatigue.errors import InputError


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Another solver's results.")],
    step: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="List the fields of this step.")
    ] = None,
    increment: Annotated[int | None, typer.Option(min=0, metavar="N", help="And of this increment.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="CASE.toml", help="The case to write. Default: here, under FILE's name."),
    ] = None,
    no_case: Annotated[bool, typer.Option("--no-case", help="Write no case.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    plugins: Plugins = None,
) -> None:
    """List what a result file holds, and write a case to start from."""
    from dataclasses import asdict

    from femfatigue.io.result_json import to_json
    from femfatigue.io.results.inspection import inspect_file, starting_case
    from femfatigue.report.inspection import inspection_summary
    from femfatigue.report.terminal import print_line, print_summary, print_warnings

    if out and no_case:
        raise InputError("give --out or --no-case, not both.")
    with allowing(plugins, scripts=False):
        found = inspect_file(file, step, increment)
    case = None
    if not no_case:
        text = starting_case(found, _as_seen_from(out.parent if out else Path(), file))
        names = (Path(f"{file.stem}{f'-{number}' * (number > 1)}.toml") for number in count(1))
        case = next((name for name in ([out] if out else names) if _write_new(name, text)), None)
        if case is None:
            raise InputError(f"{out} is already there, and is never replaced. Choose another name for --out.")
    if as_json:
        typer.echo(to_json({**asdict(found), "case": case and str(case)}), nl=False)
    else:
        print_summary(inspection_summary(found))
    print_warnings(found.warnings)
    if case and not as_json:
        print_line(f"\nA case to start from is in {case}. Next: femfatigue run {case}")


def _as_seen_from(folder: Path, file: Path) -> str:
    if not file.is_absolute():
        with suppress(ValueError):  # it is on another drive
            return Path(os.path.relpath(file.parent.resolve() / file.name, folder.resolve())).as_posix()
    return file.absolute().as_posix()


def _write_new(path: Path, text: str) -> bool:
    """False if another file has that name. One with this very text serves as it is."""
    content = text.encode("utf-8", "replace")
    try:
        if os.path.lexists(path):
            return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Use --out, or --no-case.") from None
    return True
