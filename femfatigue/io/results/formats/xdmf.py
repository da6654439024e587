"""XDMF files, read through meshio."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.io.results.content import (
    CORNERS,
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
)
from femfatigue.io.results.meshio_library import import_meshio
from femfatigue.io.results.steps import Choose, one_step_each

_ORDER = ("xx", "xy", "xz", "yy", "yz", "zz")  # Tensor6: the upper triangle, row by row


def _mixed_cells(stream: Ints) -> list[Any]:
    """XDMF's Mixed topology: each cell's code, then its number of nodes if it is a vertex or a line, then
    its nodes."""
    meshio, numbers, cells, at = import_meshio(), stream.ravel().tolist(), [], 0
    while at < len(numbers):
        kind = meshio.xdmf.common.xdmf_idx_to_meshio_type[numbers[at]]
        start = at + (2 if kind in ("vertex", "line") else 1)
        at = start + (CORNERS.get(kind) or int(kind.lstrip(ascii_lowercase)))
        cells.append((kind, numbers[start:at]))
    runs = groupby(cells, key=lambda cell: cell[0])
    return [meshio.CellBlock(kind, np.array([nodes for _, nodes in run])) for kind, run in runs]


@contextmanager
def _reading_mixed_cells() -> Iterator[None]:
    """meshio writes vertices and quadratic cells into a Mixed topology, but cannot read them back."""
    xdmf = import_meshio().xdmf
    xdmf.main.translate_mixed_cells = xdmf.time_series.translate_mixed_cells = _mixed_cells
    try:
        yield
    finally:
        xdmf.main.translate_mixed_cells = xdmf.common.translate_mixed_cells
        xdmf.time_series.translate_mixed_cells = xdmf.common.translate_mixed_cells


@_reading_mixed_cells()
def read_xdmf(path: Path, choose: Choose) -> MeshFile:
    meshio = import_meshio()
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
            index = choose(one_step_each([None] * steps))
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
        order=_ORDER,
    )


def _array_files(path: Path) -> list[str]:
    """The HDF5 or binary files that hold the arrays."""
    return [os.fsdecode(name) for name in re.findall(rb">\s*([^<>:\n]+\.\w+)\s*[:<]", path.read_bytes())]


FORMAT = ResultFormat(title="XDMF", endings=(".xdmf", ".xmf"), read=read_xdmf, linked_files=_array_files)
