"""The `femfatigue` command. Each subcommand is a module here with a `command` function."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from femfatigue.cli.streams import forgiving_streams
from femfatigue.drawing.glyphs import ignore_missing_glyphs
from femfatigue.errors import FemFatigueError, SolveError
from femfatigue.version import __version__

COMMANDS = ("run", "example", "inspect", "view", "count", "fit", "curves", "sweep", "validate")


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"femfatigue {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Fatigue life of welded joints and plastic collapse of grillages.

    Exit status: 0 ran, 1 ran and a design check failed, 2 bad input, 3 could not solve.
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_options)
    # Only the command that was asked for is loaded, to keep the start quick.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        application.command(name)(import_module(f"femfatigue.cli.{name}").command)
    return application


def report_failure(error: Exception) -> int:
    """Print an error without a traceback and give its exit status. FEMFATIGUE_DEBUG=1 raises it instead."""
    from femfatigue.report.terminal import print_error

    if os.environ.get("FEMFATIGUE_DEBUG"):
        raise error
    if isinstance(error, FemFatigueError):
        print_error(str(error))
        return error.exit_status
    if isinstance(error, MemoryError):
        print_error("this machine ran out of memory. Make the model or the data smaller.")
    else:
        print_error(
            f"femfatigue failed inside ({type(error).__name__}: {error}). Please report it with the input; "
            "FEMFATIGUE_DEBUG=1 shows where it happened."
        )
    return SolveError.exit_status


def _reduce_garbage_collection() -> None:
    """A short run is mostly imports. Searching their objects for garbage, also at exit, is slow."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if arguments is None:
        _reduce_garbage_collection()
        ignore_missing_glyphs()
    arguments = sys.argv[1:] if arguments is None else [str(argument) for argument in arguments]
    with forgiving_streams():
        try:
            _application(arguments)(arguments, prog_name="femfatigue")
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else 0
        except Exception as error:
            return report_failure(error)
    return 0
