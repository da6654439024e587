"""MED files of Code_Aster and Salome, read through meshio."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
    node_means,
)
from femfatigue.io.results.meshio_library import import_meshio
from femfatigue.io.results.steps import Choose, one_step_each

_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")  # as Code_Aster writes it
_LABEL_WIDTH = 16
_STEP = re.compile(r"(.*)\[(\d+)\] - \S+")


def read_med(path: Path, choose: Choose) -> MeshFile:
    import h5py

    mesh = import_meshio().med.read(path)
    with h5py.File(path, "r") as file:
        fields = dict(file.get("CHA", {}))
        steps = max((len(field) for field in fields.values()), default=1)
        step = choose(one_step_each([None] * steps)) + 1
        arrays = tuple(_arrays(mesh, fields, step))
    return MeshFile(
        format="MED",
        points=as_rows(mesh.points),
        cells=by_kind((block.type, block.data) for block in mesh.cells),
        arrays=arrays,
        sets=_groups(mesh),
        order=_ORDER,
    )


def _arrays(mesh: Any, fields: dict[str, Any], step: int) -> Iterator[Array]:
    for key, values in (*mesh.point_data.items(), *mesh.cell_data.items()):
        stepped = _STEP.fullmatch(key)
        name, index = (stepped[1], int(stepped[2])) if stepped else (key, step - 1)
        if name not in fields or index != step - 1:
            continue
        text = bytes(fields[name].attrs.get("NOM", b"")).decode("latin-1")
        labels = tuple(text[i : i + _LABEL_WIDTH].strip() for i in range(0, len(text), _LABEL_WIDTH))
        labels = labels if all(labels) else ()
        if not isinstance(values, list):
            yield Array(name, as_rows(values), labels)
            continue
        parts = [(block, part) for block, part in zip(mesh.cells, values, strict=True) if part is not None]
        top = max(block.dim for block, _ in parts)
        parts = [(block, part) for block, part in parts if block.dim == top]
        if any(support.startswith("NOE.") for support in next(iter(fields[name].values()))):
            yield Array(name, node_means(len(mesh.points), ((b.data, part) for b, part in parts)), labels)
        else:  # the mean of a cell's Gauss points stands for the cell
            means = ((b.type, as_rows(part.mean(axis=1) if part.ndim == 3 else part)) for b, part in parts)
            yield Array(name, by_kind(means), labels)


def _groups(mesh: Any) -> dict[str, Ints]:
    members = [
        (name, np.flatnonzero(mesh.point_data.get("point_tags") == family))
        for family, names in mesh.point_tags.items()
        for name in names
    ]
    families = mesh.cell_data.get("cell_tags", [])
    if len(families) == len(mesh.cells):
        members += [
            (name, block.data[tags == family].ravel())
            for block, tags in zip(mesh.cells, families, strict=True)
            for family, names in mesh.cell_tags.items()
            for name in names
        ]
    return {name: np.unique(nodes) for name, nodes in by_kind(members).items()}


FORMAT = ResultFormat(title="MED", endings=(".med", ".rmed"), read=read_med)
