"""From a case file or table to its result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.errors import FemFatigueError, InputError, unknown_name
from femfatigue.notes import warning

ANALYSES = tuple(sorted(path.parent.name for path in Path(__file__).parent.glob("*/analysis.py")))


def module_name(analysis: str) -> str:
    """The module that has an analysis's `CASE` class and `run` function."""
    return f"femfatigue.analyses.{analysis}.analysis"


def case_class(analysis: object) -> type[Case]:
    if analysis not in ANALYSES:
        raise InputError(f"analysis: {unknown_name('analysis', analysis, ANALYSES)}")
    case: type[Case] = import_module(module_name(str(analysis))).CASE
    return case


def parse_case(
    table: Mapping[str, Any], directory: Path = Path(), located: Mapping[str, Path] | None = None
) -> Case:
    """Check the keys of a case, whose file names are relative to `directory` or already `located`."""
    if "analysis" not in table:
        raise InputError(
            f'the key analysis is missing. Start the file with a line such as analysis = "weld". '
            f"Valid: {', '.join(ANALYSES)}."
        )
    return case_class(table["analysis"]).from_table(table, directory, located)


def solve_case(case: Case) -> Result:
    result: Result = import_module(module_name(case.analysis)).run(case)
    return result


@contextmanager
def naming_case(path: Path | None) -> Iterator[None]:
    """Put the case file's name in front of every error of ours, also one of solving."""
    try:
        yield
    except FemFatigueError as error:
        if path is None:
            raise
        raise type(error)(f"{path}: {error}") from error.__cause__


def run_case(
    case: str | PathLike[str] | Mapping[str, Any], settings: Mapping[str, Any] | None = None
) -> Result:
    """Run a case file, as the command `femfatigue run` does, but write nothing.

    Parameters
    ----------
    case : path or dict
        The TOML file, or a dict with the same keys.
    settings : dict, optional
        Keys to change, as in `{"joint.leg": 9}`. Lists count from 1: "loads[1].force".

    Returns
    -------
    Result
        That of the case's analysis. Its attributes are the keys of result.json.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.run_case("grillage.toml")  # `femfatigue example grillage` writes it
    >>> heavier = ff.run_case("grillage.toml", {"loads[1].force": "200 kN"})
    >>> round(result.collapse.load_factor / heavier.collapse.load_factor, 6)
    2.0
    """
    path, table = path_and_table(case)
    with naming_case(path):
        return run_table(with_settings(table, settings or {}), path.parent if path else Path())


def path_and_table(case: object) -> tuple[Path | None, Mapping[str, Any]]:
    if isinstance(case, Mapping):
        return None, case
    if not isinstance(case, str | PathLike):
        raise InputError(
            f"case: expected a file name or a dict, not a {type(case).__name__}. A result has its case as a "
            'dict in to_dict()["input"].'
        )
    return Path(case), read_case_table(Path(case))


def without_sweep(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != "sweep"}


def run_table(
    table: Mapping[str, Any],
    directory: Path = Path(),
    located: Mapping[str, Path] | None = None,
    *,
    before_solving: Callable[[Case], None] | None = None,
) -> Result:
    """Check and solve a case. Of a study, that is its base design."""
    case = parse_case(without_sweep(table), directory, located)
    if before_solving:
        before_solving(case)
    result = solve_case(case)
    if "sweep" in table:
        skipped = "The [sweep] table was not used: this is the base design. `femfatigue sweep` runs it."
        return replace(result, notes=(*result.notes, warning("sweep-not-used", skipped, "sweep")))
    return result
