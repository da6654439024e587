"""Meshes and results in gmsh's format, read by gmsh without ever letting it run a script.

gmsh runs any file whose first line it does not know, whatever its name, and also runs `<name>.opt` beside it.
So it is given only a checked copy, in an empty folder.
"""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.cells import element_nodal_array, lacks_cells
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    by_kind,
    cell_dimension,
    cell_kind,
    require_ending,
)
from femfatigue.io.results.steps import Choose, one_step_each

_HEADER = b"$MeshFormat"
_FAMILIES = {
    "Point": "vertex", "Line": "line", "Triangle": "triangle", "Quadrilateral": "quad",
    "Tetrahedron": "tetra", "Prism": "wedge", "Hexahedron": "hexahedron", "Pyramid": "pyramid",
}  # fmt: skip


def merge_msh(gmsh: Any, path: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="femfatigue-") as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "model.msh"))
        with copy.open("rb") as file:
            if file.read(len(_HEADER)) != _HEADER:
                raise InputError(
                    "is not a gmsh mesh: it does not start with $MeshFormat. Save it in format 2.2 or 4.1."
                )
        require_ending(copy, b"$End")
        gmsh.merge(str(copy))


def read_msh(path: Path, choose: Choose) -> MeshFile:
    with gmsh_model() as gmsh:
        earlier = set(gmsh.view.getTags())
        try:
            merge_msh(gmsh, path)
            views = [tag for tag in gmsh.view.getTags() if tag not in earlier]
            steps = max((_step_count(gmsh, view) for view in views), default=1)
            step = choose(one_step_each([None] * steps)) + 1
            arrays = [array for view in views for array in _view_array(gmsh, view, step)]
            return replace(current_mesh(gmsh), arrays=tuple(arrays))
        finally:
            for view in set(gmsh.view.getTags()) - earlier:
                gmsh.view.remove(view)


def _numbering(tags: Ints) -> Callable[[Ints], Ints]:
    """From gmsh's tags, which may have gaps and any order, to places in `tags`."""
    order = np.argsort(tags)
    return lambda wanted: order[np.searchsorted(tags, wanted, sorter=order).clip(max=len(tags) - 1)]


def _blocks(gmsh: Any, number: Callable[[Ints], Ints], *entity: int) -> Iterator[tuple[str, Ints, Ints]]:
    """The kind, the tags and the nodes of the elements of the model, or of one entity (dimension, tag)."""
    for code, tags, nodes in zip(*gmsh.model.mesh.getElements(*entity), strict=True):
        name, _, _, count, *_ = gmsh.model.mesh.getElementProperties(code)
        yield cell_kind(_FAMILIES.get(name.split()[0], name), count), tags, number(nodes).reshape(-1, count)


def current_mesh(gmsh: Any) -> MeshFile:
    """The mesh of the current model. Its sets are the physical groups."""
    model = gmsh.model
    tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    if len(tags) == 0:
        raise InputError("holds no mesh.")
    number = _numbering(tags)
    named = [
        (model.getPhysicalName(dimension, group) or str(group), (dimension, entity))
        for dimension, group in model.getPhysicalGroups()
        for entity in model.getEntitiesForPhysicalGroup(dimension, group)
    ]
    sets = by_kind(
        (name, nodes.ravel()) for name, each in named for *_, nodes in _blocks(gmsh, number, *each)
    )
    return MeshFile(
        format="gmsh",
        points=coordinates.reshape(-1, 3),
        cells={kind: nodes for kind, _, nodes in _blocks(gmsh, number)},
        sets={name: np.unique(nodes) for name, nodes in sets.items()},
    )


def _step_count(gmsh: Any, view: int) -> int:
    return int(gmsh.view.option.getNumber(view, "NbTimeStep"))


def _view_array(gmsh: Any, view: int, step: int) -> Iterator[Array]:
    """Nothing, for a view that lacks this step."""
    if step > _step_count(gmsh, view):
        return
    kind, tags, data, _, width = gmsh.view.getHomogeneousModelData(view, step - 1)
    if len(tags) == 0:
        return
    name, values = gmsh.view.option.getString(view, "Name"), data.reshape(len(tags), -1)
    node_tags = gmsh.model.mesh.getNodes(returnParametricCoord=False)[0]

    def values_of(wanted: Ints) -> Floats:
        rows = _numbering(tags)(wanted)
        return np.where((tags[rows] == wanted)[:, None], values[rows], np.nan)

    if kind == "NodeData":
        yield Array(name, values_of(node_tags), partial=len(tags) < len(node_tags))
        return
    every = list(_blocks(gmsh, _numbering(node_tags)))
    cells = {cell: nodes for cell, _, nodes in every}
    blocks = [block for block in every if np.isin(block[1], tags).any()]
    if kind == "ElementData":
        parts = {cell: values_of(elements) for cell, elements, _ in blocks}
        yield Array(name, parts, partial=lacks_cells(cells, parts))
    else:
        highest = max(cell_dimension(cell) for cell, _, _ in blocks)
        own = {
            cell: values_of(elements)[:, : nodes.shape[1] * width].reshape(*nodes.shape, width)
            for cell, elements, nodes in blocks
            if cell_dimension(cell) == highest
        }
        yield element_nodal_array(name, (), len(node_tags), cells, own)


FORMAT = ResultFormat(title="gmsh", endings=(".msh",), read=read_msh)
