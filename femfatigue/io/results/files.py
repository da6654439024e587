"""A results file of any supported format."""

from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.io.formats import FormatRegistry
from femfatigue.io.results.content import MeshFile, ResultFormat, reading_as

RESULT_FORMATS: FormatRegistry[ResultFormat] = FormatRegistry("femfatigue.io.results.formats")


def read_mesh_file(path: Path, step: int | None = None) -> MeshFile:
    """The mesh and the arrays of `step` (from 1; by default the last)."""
    found = RESULT_FORMATS.find(path)
    if found is None:
        raise InputError(
            f"{path.name}: results cannot be read from '{path.suffix}' files. Export one of: "
            f"{RESULT_FORMATS.listing()}. A geometry (.geo, .step) needs a [model] table with its supports "
            "and loads."
        )
    with reading_as(found.title, path), found.needing_libraries():
        if path.stat().st_size == 0:
            raise InputError("is empty. Let the solver finish, or copy it again.")
        return found.read(path, step)
