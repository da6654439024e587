"""CalculiX results (.frd), read through pyvista."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.results.content import (
    MeshFile,
    ResultFormat,
    by_kind,
    require_ending,
)
from femfatigue.io.results.pyvista_grids import from_pyvista
from femfatigue.io.results.steps import Choose, one_step_each
from femfatigue.notes import warning


def read_frd(path: Path, choose: Choose) -> MeshFile:
    """Node and element sets come from the input deck of the same name, if it is there."""
    import pyvista
    import pyvista_frd

    require_ending(path, b"9999")
    with warnings.catch_warnings(action="error", category=pyvista.InvalidMeshWarning):  # of skipped elements
        try:
            reader = pyvista_frd.FRDReader(path, inp_path=path.with_suffix(".inp"))
        except (OSError, ValueError, NotImplementedError):
            reader = pyvista_frd.FRDReader(path)
    steps = max(reader.number_time_points, 1)
    step = choose(one_step_each([None] * steps)) + 1
    if reader.number_time_points:
        reader.set_active_time_point(step - 1)
    content = from_pyvista(reader.read())
    sets = {name.partition(":")[2]: nodes for name, nodes in content.sets.items() if "SET:" in name}
    arrays = tuple(array for array in content.arrays if not re.search("SET:|^original_", array.name))
    return _part_with_stress(replace(content, format="CalculiX", arrays=arrays, sets=sets))


def _part_with_stress(content: MeshFile) -> MeshFile:
    """Output can be limited to a set of nodes, and the reader then gives zeros at the others."""
    for array in content.arrays:
        if array.width == len(content.order) and isinstance(array.values, np.ndarray) and array.values.any():
            has_stress = np.count_nonzero(array.values, axis=1) > 0
            cells = by_kind(
                (kind, nodes[has_stress[nodes].all(axis=1)]) for kind, nodes in content.cells.items()
            )
            if not cells:
                raise InputError("has no element with stress at all its nodes. Write it for a whole part.")
            if dropped := sum(map(len, content.cells.values())) - sum(map(len, cells.values())):
                text = f"{dropped:,} elements have nodes without any stress, and were left out of the model."
                return replace(content, cells=cells, notes=(warning("elements-without-stress", text),))
    return content


FORMAT = ResultFormat(
    title="CalculiX results",
    endings=(".frd",),
    read=read_frd,
    linked_files=lambda path: [path.with_suffix(".inp").name],
)
