"""The flags that `run` and `sweep` share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, TypeAlias

import typer

INTERRUPTED = 130

Settings: TypeAlias = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key: joint.leg=9.")
]
NoReport: TypeAlias = Annotated[bool, typer.Option("--no-report", help="Skip the pictures and the HTML.")]
Jobs: TypeAlias = Annotated[
    int | None, typer.Option(metavar="N", help="The number of local workers. Default: one per core.")
]
Scheduler: TypeAlias = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there.")
]
Timeout: TypeAlias = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop any one case or design that takes longer.")
]
Plugins: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Run this Python file, which adds joints, methods or curves."
    ),
]
AllowScripts: TypeAlias = Annotated[
    bool, typer.Option("--allow-scripts", help="Let gmsh run a .geo script, which can call the shell.")
]


@contextmanager
def allowing(plugins: Sequence[Path] | None, scripts: bool) -> Iterator[None]:
    """Trust the code that the flags name, and warn of what is broken in it."""
    from femfatigue.plugins import trusting
    from femfatigue.report.terminal import print_warnings

    with trusting(plugins or (), scripts=scripts) as problems:
        print_warnings(problems)
        yield
