"""The part of a mesh for which a field was written."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.results.content import Array, MeshFile, cell_dimension, highest_dimension
from femfatigue.io.results.quantities import choose_array
from femfatigue.notes import warning


def covered_part(file: MeshFile, field: str | None) -> MeshFile:
    """The file without the cells for which the solver was not asked to write `field`, or its stress."""
    dimension = highest_dimension(file.cells)
    try:
        array = choose_array(file, field, dimension)
    except InputError:  # it is raised again when the field is read, after any fault of the mesh
        return file
    if not array.partial:
        return file
    kept = {
        kind: _covered(array, kind, nodes)
        for kind, nodes in file.cells.items()
        if cell_dimension(kind) == dimension
    }
    dropped = sum(int((~rows).sum()) for rows in kept.values())
    if not dropped:
        return file
    if not any(rows.any() for rows in kept.values()):
        return replace(
            file, arrays=tuple(_unusable(each) if each.name == array.name else each for each in file.arrays)
        )

    def part(by_kind: Mapping[str, Any]) -> dict[str, Any]:
        parts = {kind: each[kept[kind]] if kind in kept else each for kind, each in by_kind.items()}
        return {kind: each for kind, each in parts.items() if len(each)}

    arrays = [
        replace(
            each,
            values=part(each.values) if isinstance(each.values, Mapping) else each.values,
            unaveraged=each.unaveraged and part(each.unaveraged),
        )
        for each in file.arrays
    ]
    text = (
        f"{dropped:,} elements have nodes without any stress, and were left out of the model. "
        f"Write '{array.name}' for the whole model to have them searched too."
    )
    return replace(
        file,
        cells=part(file.cells),
        arrays=tuple(arrays),
        materials=part(file.materials),
        is_shell=part(file.is_shell),
        notes=(warning("elements-without-stress", text), *file.notes),
    )


def _unusable(array: Array) -> Array:
    return replace(array, fault="has no element with stress at all its nodes. Write it for a whole part.")


def _covered(array: Array, kind: str, nodes: np.ndarray) -> np.ndarray:
    own = array.values if isinstance(array.values, Mapping) else array.unaveraged
    if own is None:
        return np.asarray((~np.isnan(np.asarray(array.values)).all(axis=1))[nodes].all(axis=1))
    if kind not in own:
        return np.zeros(len(nodes), bool)
    return np.asarray(~np.isnan(own[kind]).all(axis=tuple(range(1, own[kind].ndim))))
