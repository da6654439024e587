"""A results file of any supported format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.formats import FormatRegistry
from femfatigue.io.results.content import MeshFile, ResultFormat, reading_as
from femfatigue.io.results.isolation import in_own_process
from femfatigue.io.results.quantities import with_roles
from femfatigue.io.results.steps import Frame, chosen_frame, frame_notes
from femfatigue.plugins import Registry

# Files that users have at hand, and the way from each to one that can be read.
_WAYS_OUT = {
    ".odb": "Only Abaqus can open it. Add *EL FILE with S for a .fil file, or export VMAP or VTK.",
    ".inp": "It is an input deck. Solve it, and name the result: CalculiX's .frd, or Abaqus's .fil.",
    ".dat": "It is a listing or a deck. Name the solver's result file, such as the .frd or the .op2.",
    **dict.fromkeys((".bdf", ".nas", ".f06", ".xdb"), "Solve with PARAM,POST,-1, and name the .op2 file."),
    **dict.fromkeys((".cdb", ".db", ".mechdb", ".wbpj"), "Name the solver's file.rst."),
    ".rth": "It holds temperatures. Name the file.rst of the structural analysis.",
}
_GEOMETRY = "A geometry (.geo, .step) needs a [model] table with its supports and loads."


def _accept(name: str, item: Any) -> ResultFormat:
    if not isinstance(item, ResultFormat):
        raise InputError("it is not a femfatigue.extend.ResultFormat.")
    if isinstance(item.endings, str) or not all(
        each == each.lower() and each[:1] == "." for each in item.endings
    ):
        raise InputError('its endings must be in lower case, with their dot, such as (".res",).')
    return item


RESULT_FORMATS: FormatRegistry[ResultFormat] = FormatRegistry(
    "femfatigue.io.results.formats", Registry("femfatigue.readers", "reader", _accept)
)


def read_mesh_file(
    path: Path, step: int | None = None, increment: int | None = None, *, any_shape: bool = False
) -> MeshFile:
    """The mesh and the arrays of the solver's `step`, by default the last load, at its last `increment`.

    With `any_shape`, a file that has no load gives its first solution.
    """
    if _format_of(path).isolated:
        return in_own_process(_read, path, step, increment, any_shape)
    return _read(path, step, increment, any_shape)


def _format_of(path: Path) -> ResultFormat:
    if found := RESULT_FORMATS.find(path):
        return found
    raise InputError(
        " ".join(
            [
                f"{path.name}: results cannot be read from '{path.suffix}' files.",
                _WAYS_OUT.get(path.suffix.lower(), f"Export one of: {RESULT_FORMATS.listing()}. {_GEOMETRY}"),
                *RESULT_FORMATS.problems(),
            ]
        )
    )


def _read(path: Path, step: int | None, increment: int | None, any_shape: bool) -> MeshFile:
    found, frames = _format_of(path), [Frame()]

    def choose(offered: Sequence[Frame]) -> int:
        frames[:] = offered or [Frame()]
        if any_shape and step is None and all(frame.kind != "load" for frame in frames):
            return 0
        return chosen_frame(frames, step, increment)

    with reading_as(found.title, path), found.needing_libraries():
        if path.stat().st_size == 0:
            raise InputError("is empty. Let the solver finish, or copy it again.")
        content = found.read(path, choose)
        frame = frames[choose(tuple(frames))]
        notes = (*content.notes, *frame_notes(frames, frame, step, increment))
        return with_roles(replace(content, frames=tuple(frames), frame=frame, notes=notes))
