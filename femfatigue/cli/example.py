"""`femfatigue example`."""

from pathlib import Path
from typing import Annotated

import typer

from femfatigue.errors import InputError


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The case to copy here.")] = None,
) -> None:
    """List the shipped cases, or copy one here with its data."""
    from femfatigue.analyses.examples import example_descriptions, example_files
    from femfatigue.io.files import whole_file
    from femfatigue.report.document import Table
    from femfatigue.report.terminal import print_table

    if name is None:
        print_table(Table("", ("Name", "Case"), list(example_descriptions().items())))
        return
    files = example_files(name)
    for source in files:
        target = Path(source.name)
        if target.exists() and not (target.is_file() and target.read_bytes() == source.read_bytes()):
            raise InputError(f"{target} is already here and differs. Rename it, or go to another folder.")
    for source in files:
        with whole_file(Path(source.name)) as partial:
            partial.write_bytes(source.read_bytes())
    is_study = "\n[sweep" in files[0].read_text(encoding="utf-8")
    how = f"sweep {files[0].name} --out {files[0].stem}" if is_study else f"run {files[0].name}"
    typer.echo(f"Copied {', '.join(file.name for file in files)}. Next: femfatigue {how}")
