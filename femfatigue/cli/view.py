"""`femfatigue view`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
) -> None:
    """Open a result's fields in a window. The keys n and b step through them; q closes it."""
    from femfatigue.drawing.viewer import show_fields

    show_fields(directory)
