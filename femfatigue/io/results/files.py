"""A results file of any supported format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.io.formats import FormatRegistry
from femfatigue.io.results.content import MeshFile, ResultFormat, reading_as
from femfatigue.io.results.quantities import with_roles
from femfatigue.io.results.steps import Frame, chosen_frame, frame_notes

RESULT_FORMATS: FormatRegistry[ResultFormat] = FormatRegistry("femfatigue.io.results.formats")


def read_mesh_file(path: Path, step: int | None = None, increment: int | None = None) -> MeshFile:
    """The mesh and the arrays of the solver's `step`, by default the last load, at its last `increment`."""
    found = RESULT_FORMATS.find(path)
    if found is None:
        raise InputError(
            f"{path.name}: results cannot be read from '{path.suffix}' files. Export one of: "
            f"{RESULT_FORMATS.listing()}. A geometry (.geo, .step) needs a [model] table with its supports "
            "and loads."
        )
    frames = [Frame()]

    def choose(offered: Sequence[Frame]) -> int:
        frames[:] = offered or [Frame()]
        return chosen_frame(frames, step, increment)

    with reading_as(found.title, path), found.needing_libraries():
        if path.stat().st_size == 0:
            raise InputError("is empty. Let the solver finish, or copy it again.")
        content = found.read(path, choose)
        frame = frames[chosen_frame(frames, step, increment)]
        notes = (*content.notes, *frame_notes(frames, frame, step, increment))
        return with_roles(replace(content, frames=tuple(frames), frame=frame, notes=notes))
