"""A user's own geometry in gmsh, meshed finely round the places that are assessed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.imported.step import import_step
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.content import MeshFile, reading_as
from femfatigue.io.results.formats.msh import current_mesh, merge_msh
from femfatigue.plugins import scripts_allowed

STEP_ENDINGS = (".step", ".stp")
_ELEMENTS_ALONG = {2: 30, 3: 12}  # the longest side, by dimension
_ELEMENTS_ROUND_CIRCLE = {2: 32, 3: 16}
_GROWTH = 0.3
_FINE_ELEMENTS_OUT = 4
_DOFS_PER_CELL = {2: 10, 3: 36}  # in a square or cube of the element size
_MOST_DOFS = 3e6
_OPTIONS = {
    "Geometry.OCCImportLabels": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.SecondOrderLinear": 0,
    # Each mesh sets these three anew. A value of our own here has the caller's put back afterwards.
    "Mesh.MeshSizeFactor": 1.001,
    "Mesh.MeshSizeFromCurvature": 1,
    "Mesh.MeshSizeMax": 1e21,
}


@dataclass(frozen=True)
class Geometry:
    """The current gmsh model. One of its units is `millimetres`. If it `is_meshed`, the mesh is kept."""

    gmsh: Any
    millimetres: float
    is_meshed: bool

    @property
    def dimension(self) -> int:
        return int(self.gmsh.model.getDimension())

    @property
    def usual_size(self) -> float:
        """The largest element in mm, if the case does not say."""
        return float(self._spans.max()) / _ELEMENTS_ALONG[self.dimension]

    @property
    def _bounds(self) -> Floats:
        """The least and the greatest corner, in mm."""
        boxes = np.array(
            [self.gmsh.model.getBoundingBox(*each) for each in self.gmsh.model.getEntities(self.dimension)]
        )
        return np.asarray(np.array([boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)]) * self.millimetres)

    @property
    def _spans(self) -> Floats:
        return np.asarray(np.ptp(self._bounds, axis=0))

    def mesh(self, size: float, foci: Sequence[Floats], fine_size: float, scale: float = 1.0) -> MeshFile:
        """Quadratic elements of `fine_size` mm at `foci` that grow to `size`; all of them times `scale`."""
        meshes = self.gmsh.model.mesh
        if not self.is_meshed:
            self._require_room(size * scale)
            meshes.clear()
            self._set_sizes(size, foci, fine_size, scale)
            meshes.generate(self.dimension)
        if any(meshes.getElementProperties(kind)[2] != 2 for kind in meshes.getElementTypes(self.dimension)):
            meshes.setOrder(2)
        return _without_loose_nodes(current_mesh(self.gmsh))

    def _require_room(self, size: float) -> None:
        occ, entities = self.gmsh.model.occ, self.gmsh.model.getEntities(self.dimension)
        if occ.getEntities(self.dimension) == entities:
            content = sum(occ.getMass(*each) for each in entities) * self.millimetres**self.dimension
        else:
            content = self._spans[: self.dimension].prod() / 4
        dof_count = _DOFS_PER_CELL[self.dimension] * content / size**self.dimension
        if dof_count > _MOST_DOFS:
            raise InputError(
                f"model.size: elements of {size:.3g} mm would give about {dof_count:.1g} unknowns, over "
                f"the limit of {_MOST_DOFS:,.0f}. Make it larger; the sites are refined in any case."
            )

    def _set_sizes(self, size: float, foci: Sequence[Floats], fine_size: float, scale: float) -> None:
        fields, unit = self.gmsh.model.mesh.field, self.millimetres
        self.gmsh.option.setNumber("Mesh.MeshSizeMax", size / unit)
        self.gmsh.option.setNumber("Mesh.MeshSizeFactor", scale)
        self.gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", _ELEMENTS_ROUND_CIRCLE[self.dimension])
        balls = []
        for x, y, z in foci:
            lengths = {
                "XCenter": x,
                "YCenter": y,
                "ZCenter": z if self.dimension == 3 else self._bounds[:, 2].mean(),
                "Radius": _FINE_ELEMENTS_OUT * fine_size,
                "VIn": min(fine_size, size),
                "VOut": size,
                "Thickness": size / _GROWTH,
            }
            balls.append(fields.add("Ball"))
            for name, length in lengths.items():
                fields.setNumber(balls[-1], name, length / unit)
        if balls:
            least = fields.add("Min")
            fields.setNumbers(least, "FieldsList", balls)
            fields.setAsBackgroundMesh(least)


def _without_loose_nodes(file: MeshFile) -> MeshFile:
    """Such as the centres of arcs."""
    widest = [nodes for kind, nodes in file.cells.items() if not kind.startswith(("vertex", "line"))]
    if not widest:
        raise InputError("the model has no surface or volume to mesh.")
    used = np.unique(np.concatenate([nodes.ravel() for nodes in widest]))
    number = np.full(len(file.points), -1)
    number[used] = np.arange(len(used))
    return replace(
        file,
        points=file.points[used],
        cells={kind: number[nodes] for kind, nodes in file.cells.items()},
        sets={name: number[nodes][number[nodes] >= 0] for name, nodes in file.sets.items()},
    )


@contextmanager
def open_geometry(path: Path, millimetres: float) -> Iterator[Geometry]:
    ending = path.suffix.lower()
    if ending not in (".geo", ".msh", *STEP_ENDINGS):
        raise InputError(f"file: [model] solves a .geo, .msh or .step file, not {path.name}. Leave it out.")
    if ending == ".geo" and not scripts_allowed():
        raise InputError(
            f"file: {path.name} is a gmsh script, which can run any command on this machine. If you trust "
            "it, run again with --allow-scripts. Or save it from gmsh as .msh or .step."
        )
    with gmsh_model(_OPTIONS) as gmsh:
        with reading_as({".geo": "a gmsh script", ".msh": "a gmsh mesh"}.get(ending, "STEP"), path):
            _load(gmsh, path)
            if gmsh.model.getDimension() < 2:
                raise InputError("has no surface or volume to mesh.")
        yield Geometry(gmsh, millimetres, is_meshed=ending == ".msh")


def _load(gmsh: Any, path: Path) -> None:
    if path.suffix.lower() == ".msh":
        merge_msh(gmsh, path)
    elif path.suffix.lower() == ".geo":
        gmsh.merge(str(path))
    else:
        import_step(gmsh, path)
