"""What a results file holds, and a case to start from."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.results.content import Array, MeshFile, cell_dimension, highest_dimension
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.likely_units import LikelyUnits, likely_units
from femfatigue.io.results.quantities import choose_array, largest_value, quantity_of
from femfatigue.io.results.steps import Frame
from femfatigue.notes import Note, Noted, warning

_FLAT = 1e-6  # of the size


@dataclass(frozen=True)
class FieldEntry:
    """`largest` is the largest size of any component, in the file's units."""

    name: str
    quantity: str
    at: str
    components: int
    labels: tuple[str, ...]
    largest: float
    whole_mesh: bool


@dataclass(frozen=True, kw_only=True)
class Inspection(Noted):
    """`model` is "solid", "plane" or "shell". The `fields` are those of the solution that was `read`.

    `field` is the one that a case takes by default. `groups` gives the number of nodes in each.
    """

    file: str
    format: str
    model: str
    nodes: int
    cells: Mapping[str, int]
    lowest: tuple[float, ...]
    highest: tuple[float, ...]
    units: LikelyUnits
    steps: tuple[Frame, ...]
    read: Frame
    fields: tuple[FieldEntry, ...]
    field: str | None
    groups: Mapping[str, int]
    notes: tuple[Note, ...]


def inspect_file(path: Path, step: int | None = None, increment: int | None = None) -> Inspection:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    file = read_mesh_file(path, step, increment, any_shape=True)
    if not file.cells:
        raise InputError(f"{path.name}: holds no cells. Export the mesh with its results.")
    dimension, model = highest_dimension(file.cells), _model(file)
    notes = [note for note in file.notes if note.code != "last-step-read"]
    chosen = None
    try:
        chosen = choose_array(file, None, dimension)
    except InputError as error:
        notes += [] if model == "shell" else [warning("no-usual-field", f"{path.name}: {error}", "field")]
    is_stress = chosen is not None and quantity_of(chosen, dimension) != "displacement"
    return Inspection(
        file=path.name,
        format=file.format,
        model=model,
        nodes=len(file.points),
        cells={kind: len(nodes) for kind, nodes in file.cells.items()},
        lowest=tuple(file.points.min(axis=0).tolist()),
        highest=tuple(file.points.max(axis=0).tolist()),
        units=likely_units(file, chosen if is_stress else None),
        steps=file.frames,
        read=file.frame,
        fields=(*(_entry(array, dimension) for array in file.arrays), *_shell_entries(file)),
        field=chosen.name if chosen and model != "shell" else None,
        groups={name: len(nodes) for name, nodes in file.sets.items()},
        notes=tuple(notes),
    )


def _model(file: MeshFile) -> str:
    solids = [kind for kind in file.cells if cell_dimension(kind) == 3]
    if solids:
        return "shell" if all(np.all(file.is_shell.get(kind, False)) for kind in solids) else "solid"
    spans = np.ptp(file.points, axis=0)
    return "shell" if file.has_shells or spans[2:].sum() > _FLAT * spans.max() else "plane"


def _entry(array: Array, dimension: int) -> FieldEntry:
    at = "element nodes" if array.unaveraged else "nodes" if array.on_nodes else "cells"
    quantity = quantity_of(array, dimension)
    return FieldEntry(
        array.name, quantity, at, array.width, array.labels, largest_value(array), not array.partial
    )


def _shell_entries(file: MeshFile) -> Iterator[FieldEntry]:
    for face in ("top", "bottom") if file.shells else ():
        values = np.vstack([getattr(each, face).reshape(-1, 6) for each in file.shells])
        at = "element nodes" if all(each.at_corners for each in file.shells) else "cells"
        largest = largest_value(Array(face, values))
        yield FieldEntry(f"shells' {face}", "stress", at, 6, (), largest, not np.isnan(values).any())


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def starting_case(found: Inspection, file: str) -> str:
    """The text of a case for the results at `file`. It has no load, so that it cannot pass as it stands."""
    is_shell, frame = found.model == "shell", found.read
    lines = [f'analysis = "{"weld_lines" if is_shell else "imported"}"', f"file = {_quoted(file)}"]
    if len(found.steps) > 1 or frame.kind != "load":
        others = [each.increment for each in found.steps if each.step == frame.step]
        off = "" if frame.kind == "load" else "# "
        lines.append(f"{off}step = {frame.step}")
        if frame.kind != "load" or frame.increment != others[-1]:
            lines.append(f"{off}increment = {frame.increment}")
    quantities = {each.name: each.quantity for each in found.fields}
    if found.field:
        lines.append(f"field = {_quoted(found.field)}")
    elif not is_shell:
        lines += [
            f"# field = {_quoted(name)}" for name, each in quantities.items() if each in ("stress", "tensor")
        ]
    doubt = "" if found.units.is_clear else "# "
    from_displacements = quantities.get(found.field or "") == "displacement"
    lines += ["", f"# Check the units: {found.units.reason}.", f'{doubt}length_unit = "{found.units.length}"']
    lines += [] if from_displacements else [f'{doubt}stress_unit = "{found.units.stress}"']
    lines += [
        "",
        "# The size of the load in the solved model, in the unit of [load].",
        "# reference_load = 1",
    ]
    if from_displacements:
        lines += [
            "",
            "[material]  # steel; the stresses come from the displacements",
            "youngs_modulus = 210000",
        ]
    if not is_shell:
        middle = ", ".join(
            f'"{(low + high) / 2:.6g} {found.units.length}"'
            for low, high in zip(found.lowest, found.highest, strict=True)
        )
        lines += ["", "# Without sites, three hot spots are found.", "# [[sites]]", '# name = "toe"']
        lines += [f"# position = [{middle}]", "# thickness = 10"]
    return "\n".join([*lines, "", "# [load]", "# membrane = 1", "# cycles = 1e6", ""])
