"""XDMF and MED files, read through meshio."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.io.results.content import Array, MeshFile, as_rows, by_kind, chosen_step, node_means

_XDMF_ORDER = ("xx", "xy", "xz", "yy", "yz", "zz")  # Tensor6: the upper triangle, row by row
_MED_ORDER = ("xx", "yy", "zz", "xy", "xz", "yz")  # as Code_Aster writes it
_XDMF_CORNERS = {
    "vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8,
}  # fmt: skip
_MED_LABEL_WIDTH = 16
_MED_STEP = re.compile(r"(.*)\[(\d+)\] - \S+")


def _meshio() -> Any:
    import meshio

    # meshio knows this cell in every format, but leaves it out of the table that its meshes are built from.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    return meshio


def _mixed_cells(stream: Ints) -> list[Any]:
    """XDMF's Mixed topology: each cell's code, then its number of nodes if it is a vertex or a line, then
    its nodes."""
    meshio, numbers, cells, at = _meshio(), stream.ravel().tolist(), [], 0
    while at < len(numbers):
        kind = meshio.xdmf.common.xdmf_idx_to_meshio_type[numbers[at]]
        start = at + (2 if kind in ("vertex", "line") else 1)
        at = start + (_XDMF_CORNERS.get(kind) or int(kind.lstrip(ascii_lowercase)))
        cells.append((kind, numbers[start:at]))
    runs = groupby(cells, key=lambda cell: cell[0])
    return [meshio.CellBlock(kind, np.array([nodes for _, nodes in run])) for kind, run in runs]


@contextmanager
def _reading_any_mix() -> Iterator[None]:
    """meshio writes vertices and quadratic cells into a Mixed topology, but cannot read them back."""
    xdmf = _meshio().xdmf
    xdmf.main.translate_mixed_cells = xdmf.time_series.translate_mixed_cells = _mixed_cells
    try:
        yield
    finally:
        xdmf.main.translate_mixed_cells = xdmf.common.translate_mixed_cells
        xdmf.time_series.translate_mixed_cells = xdmf.common.translate_mixed_cells


@_reading_any_mix()
def read_xdmf(path: Path, step: int | None) -> MeshFile:
    meshio = _meshio()
    try:
        series = meshio.xdmf.TimeSeriesReader(path)
    except meshio.ReadError:
        mesh, steps = meshio.xdmf.read(path), 1
    else:
        with series:
            mesh = meshio.Mesh(*series.read_points_cells())
            # FEniCS writes one series for each field.
            every = [list(grid) for grid in series.domain if grid.get("CollectionType") == "Temporal"]
            steps = max(map(len, every))
            index = chosen_step(step, steps) - 1
            for series.collection in (each for each in every if index < len(each)):
                _, point_data, cell_data = series.read_data(index)
                mesh.point_data |= point_data
                mesh.cell_data |= cell_data
    arrays = [Array(name, as_rows(values)) for name, values in mesh.point_data.items()]
    arrays += [
        Array(
            name, by_kind((block.type, as_rows(part)) for block, part in zip(mesh.cells, parts, strict=True))
        )
        for name, parts in mesh.cell_data.items()
    ]
    return MeshFile(
        format="XDMF",
        points=as_rows(mesh.points),
        cells=by_kind((block.type, block.data) for block in mesh.cells),
        arrays=tuple(arrays),
        order=_XDMF_ORDER,
        step=chosen_step(step, steps),
        steps=steps,
    )


def read_med(path: Path, step: int | None) -> MeshFile:
    import h5py

    mesh = _meshio().med.read(path)
    with h5py.File(path, "r") as file:
        fields = dict(file.get("CHA", {}))
        steps = max((len(field) for field in fields.values()), default=1)
        step = chosen_step(step, steps)
        arrays = tuple(_med_arrays(mesh, fields, step))
    return MeshFile(
        format="MED",
        points=as_rows(mesh.points),
        cells=by_kind((block.type, block.data) for block in mesh.cells),
        arrays=arrays,
        sets=_med_groups(mesh),
        order=_MED_ORDER,
        step=step,
        steps=steps,
    )


def _med_arrays(mesh: Any, fields: dict[str, Any], step: int) -> Iterator[Array]:
    for key, values in (*mesh.point_data.items(), *mesh.cell_data.items()):
        stepped = _MED_STEP.fullmatch(key)
        name, index = (stepped[1], int(stepped[2])) if stepped else (key, step - 1)
        if name not in fields or index != step - 1:
            continue
        text = bytes(fields[name].attrs.get("NOM", b"")).decode("latin-1")
        labels = tuple(text[i : i + _MED_LABEL_WIDTH].strip() for i in range(0, len(text), _MED_LABEL_WIDTH))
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


def _med_groups(mesh: Any) -> dict[str, Ints]:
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
