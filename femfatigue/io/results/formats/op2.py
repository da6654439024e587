"""Results of MSC and Simcenter Nastran (.op2), with the mesh in the same file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from femfatigue.io.results.content import MeshFile, ResultFormat, by_kind, cell_dimension
from femfatigue.io.results.nastran.model import Model, read_model
from femfatigue.io.results.nastran.records import tables_of
from femfatigue.io.results.nastran.results import displacement, solid_stress, solutions
from femfatigue.io.results.nastran.shells import shell_results
from femfatigue.io.results.steps import Choose
from femfatigue.notes import Note, unverified, warning


def read_op2(path: Path, choose: Choose) -> MeshFile:
    """The elements of each property make a set, such as "property_1"."""
    with path.open("rb") as stream:
        tables = tables_of(stream)
        model, found = read_model(tables), solutions(tables)
        blocks = found[choose([frame for frame, _ in found])][1] if found else []
        arrays = (*solid_stress(tables, model, blocks), *displacement(tables, model, blocks))
        surfaces = [kind for kind in model.cells if cell_dimension(kind) == 2]
        shells = tuple(shell_results(tables, model, blocks, kind) for kind in surfaces)
    members = by_kind(
        (f"property_{number}", model.cells[kind][each == number].ravel())
        for kind, each in model.properties.items()
        for number in np.unique(each).tolist()
    )
    return MeshFile(
        format="Nastran",
        points=model.points,
        cells=model.cells,
        arrays=arrays,
        sets={name: np.unique(rows) for name, rows in members.items()},
        materials=model.materials,
        is_shell={kind: np.ones(len(model.cells[kind]), bool) for kind in surfaces},
        shells=shells,
        notes=tuple(_notes(model)),
    )


def _notes(model: Model) -> Iterator[Note]:
    if offset := sum(np.count_nonzero(each) for each in model.offsets.values()):
        text = f"{offset:,} shells are offset from their nodes (ZOFFS), and are read as if they were not."
        yield warning("shell-offsets", text)
    if {"quad8", "triangle6"} & model.cells.keys():
        yield unverified("The stresses of CQUAD8 and CTRIA6 are on axes that follow ξ and η at each corner")


FORMAT = ResultFormat(title="Nastran", endings=(".op2",), read=read_op2)
