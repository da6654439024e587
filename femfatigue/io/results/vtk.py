"""VTK files and CalculiX results, read through pyvista."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import Array, MeshFile, as_rows, by_kind, chosen_step, require_ending
from femfatigue.notes import warning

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
_OUTPUT_LOCK = threading.Lock()
_PIXEL_AND_VOXEL = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}


def read_vtk(path: Path, step: int | None) -> MeshFile:
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

    chosen_step(step, 1)
    if path.suffix.lower() == ".vtk":
        reader = _legacy_reader(path)
    else:
        require_ending(path, b"</VTKFile>")
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(path))
    with _complaints_raised():
        reader.Update()
    return from_pyvista(pyvista.wrap(reader.GetOutputDataObject(0)))


def _legacy_reader(path: Path) -> Any:
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    reader = vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    with path.open("rb") as file:
        is_text = b"ASCII" in [file.readline(1024) for _ in range(3)][-1].upper()
    if is_text:
        # At the end of a text file VTK makes up the missing numbers. An empty section there stops it instead.
        reader.ReadFromInputStringOn()
        reader.SetInputString(path.read_text("utf-8", "replace") + "\n\nFIELD end 0\n")
    else:
        reader.SetFileName(str(path))
    return reader


@contextmanager
def _complaints_raised() -> Iterator[None]:
    """VTK's readers print their errors and carry on."""
    import pyvista
    from vtkmodules.vtkCommonCore import vtkObject, vtkOutputWindow, vtkStringOutputWindow

    verbosity: Any = pyvista.vtk_verbosity
    with _OUTPUT_LOCK, verbosity("off"):
        usual, was_warning = vtkOutputWindow.GetInstance(), vtkObject.GetGlobalWarningDisplay()
        vtkOutputWindow.SetInstance(window := vtkStringOutputWindow())
        vtkObject.GlobalWarningDisplayOn()
        try:
            yield
        finally:
            vtkOutputWindow.SetInstance(usual)
            vtkObject.SetGlobalWarningDisplay(was_warning)
    if complaint := window.GetOutput():
        raise ValueError(re.sub(r"^.*\n(vtk\w+ \(\w+\): )?", "", str(complaint)).split("\n")[0])


def read_frd(path: Path, step: int | None) -> MeshFile:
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
    step = chosen_step(step, steps)
    if reader.number_time_points:
        reader.set_active_time_point(step - 1)
    content = from_pyvista(reader.read())
    sets = {name.partition(":")[2]: nodes for name, nodes in content.sets.items() if "SET:" in name}
    arrays = tuple(array for array in content.arrays if not re.search("SET:|^original_", array.name))
    return _part_with_stress(
        replace(content, format="CalculiX", arrays=arrays, sets=sets, step=step, steps=steps)
    )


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
            if np.asarray(data[name]).dtype.kind not in "biuf":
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
    for key in np.unique(keys).tolist():
        (size, code), rows = divmod(key, 256), np.flatnonzero(keys == key)
        if size:
            nodes = connectivity[offsets[rows, None] + _PIXEL_AND_VOXEL.get(code, np.arange(size))]
            kind = _KINDS.get(code) or _LAGRANGE_KINDS.get((code, size))
            yield kind or f"{pyvista.CellType(code).name.lower()} of {size} nodes", rows, nodes
