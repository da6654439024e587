"""A pyvista data set as a `MeshFile`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import Array, MeshFile, as_rows, by_kind

_KINDS = {
    5: "triangle", 22: "triangle6", 8: "quad", 9: "quad", 23: "quad8", 28: "quad9",
    10: "tetra", 24: "tetra10", 13: "wedge", 26: "wedge15", 32: "wedge18",
    11: "hexahedron", 12: "hexahedron", 25: "hexahedron20", 29: "hexahedron27",
    1: "vertex", 2: "vertex", 3: "line", 4: "line", 21: "line", 35: "line", 68: "line",
}  # fmt: skip
# VTK's Lagrange cells, by type and number of nodes.
_LAGRANGE_KINDS = {
    (69, 3): "triangle", (69, 6): "triangle6", (70, 4): "quad", (70, 9): "quad9",
    (71, 4): "tetra", (71, 10): "tetra10", (72, 8): "hexahedron", (72, 27): "hexahedron27",
    (73, 6): "wedge", (73, 18): "wedge18",
}  # fmt: skip
_GHOSTS, _COPY_OR_HIDDEN = "vtkGhostType", 1 | 32  # a parallel run repeats the cells along its borders
_PIXEL_AND_VOXEL = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}


def pieces_of(dataset: Any, name: str | None = None) -> Iterator[MeshFile]:
    """Each block or partition that has cells. One with a `name` is also a set."""
    if hasattr(dataset, "n_blocks") or hasattr(dataset, "n_partitions"):
        for index, block in enumerate(dataset):
            yield from pieces_of(
                block, dataset.get_block_name(index) if hasattr(dataset, "n_blocks") else name
            )
    elif getattr(dataset, "n_cells", 0):
        piece = from_pyvista(dataset)
        yield replace(piece, sets={name: np.arange(len(piece.points)), **piece.sets}) if name else piece


def from_pyvista(dataset: Any) -> MeshFile:
    """Any array of zeros and ones also serves as a named set."""
    if not hasattr(dataset, "cast_to_unstructured_grid") or dataset.n_cells == 0:
        raise InputError("holds no cells. Export the mesh with its results, as one unstructured grid.")
    grid = dataset.cast_to_unstructured_grid()
    blocks = list(_blocks(grid))
    arrays, sets = [], {}
    for data in (grid.point_data, grid.cell_data):
        on_nodes = data.association.name == "POINT"
        for name in data:
            if np.asarray(data[name]).dtype.kind not in "biuf" or name == _GHOSTS:
                continue
            values, source = as_rows(data[name]), data.VTKObject.GetAbstractArray(name)
            labels = tuple(source.GetComponentName(index) or "" for index in range(values.shape[1]))
            placed = values if on_nodes else by_kind((kind, values[rows]) for kind, rows, _ in blocks)
            arrays.append(Array(name, placed, labels if all(labels) else ()))
            if values.shape[1] == 1 and values.any() and ((values == 0) | (values == 1)).all():
                members = [nodes[values[rows, 0] == 1].ravel() for _, rows, nodes in blocks if not on_nodes]
                sets[name] = np.flatnonzero(values) if on_nodes else np.unique(np.concatenate(members))
    cells = by_kind(
        (kind, nodes[:, :1] if kind in ("line", "vertex") else nodes) for kind, _, nodes in blocks
    )
    return MeshFile(format="VTK", points=as_rows(grid.points), cells=cells, arrays=tuple(arrays), sets=sets)


def _blocks(grid: Any) -> Iterator[tuple[str, Ints, Ints]]:
    """The kind, the places in the grid and the nodes of each group of like cells."""
    import pyvista
    from vtkmodules.util.numpy_support import vtk_to_numpy

    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray()).astype(np.int64)
    connectivity = np.asarray(grid.cell_connectivity, dtype=np.int64)
    keys = np.diff(offsets) * 256 + np.asarray(grid.celltypes)
    if _GHOSTS in grid.cell_data:
        keys[np.asarray(grid.cell_data[_GHOSTS]).ravel() & _COPY_OR_HIDDEN != 0] = 0
    for key in np.unique(keys).tolist():
        (size, code), rows = divmod(key, 256), np.flatnonzero(keys == key)
        if size:
            nodes = connectivity[offsets[rows, None] + _PIXEL_AND_VOXEL.get(code, np.arange(size))]
            kind = _KINDS.get(code) or _LAGRANGE_KINDS.get((code, size))
            yield kind or f"{pyvista.CellType(code).name.lower()} of {size} nodes", rows, nodes
