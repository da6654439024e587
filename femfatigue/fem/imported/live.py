"""A scikit-fem basis and solution as a stress field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.imported.cells import KINDS, Cell, cell_of
from femfatigue.fem.imported.field import MeshField, hooke
from femfatigue.fem.imported.mesh import Block, Found, Mesh
from femfatigue.fem.material import Material
from femfatigue.io.results.content import node_means


@dataclass(frozen=True, eq=False)
class _LiveField(MeshField):
    """Reads the basis itself, so that elements of any order keep their accuracy."""

    basis: Any
    solutions: Floats
    material: Material

    def only(self, loads: Sequence[str], labels: tuple[str, ...]) -> Self:
        solutions = self.solutions[[self.loads.index(name) for name in loads]]
        return replace(super().only(loads, labels), solutions=solutions)

    def stress_in(self, found: Found) -> Floats:
        return self.stress_at(found.cells, found.reference)

    def stress_at(self, cells: Ints, reference: Floats) -> Floats:
        basis, places = self.basis, reference.T[:, :, None]
        gradients = sum(
            self.solutions[:, dofs[cells], None, None]
            * np.moveaxis(basis.elem.gbasis(basis.mapping, places, index, tind=cells)[0].grad[..., 0], -1, 0)
            for index, dofs in enumerate(basis.dofs.element_dofs)
        )
        return hooke(np.asarray(gradients), self.material)


def field_from_skfem(
    basis: Any, solution: ArrayLike | Mapping[str, ArrayLike], material: Material | None = None
) -> MeshField:
    """The stress field of a displacement `solution` (mm) on a vector `basis`, or of several by name.

    The mesh is in mm. Its named boundaries and subdomains become groups. `material` is steel by default.
    """
    mesh = getattr(basis, "mesh", None)
    if mesh is None or type(basis.elem).__name__ != "ElementVector" or basis.elem.dim != mesh.dim():
        raise InputError(
            "the basis must be a scikit-fem Basis of an ElementVector, with one part for each axis."
        )
    named = dict(solution) if isinstance(solution, Mapping) else {"solution": solution}
    solutions = [np.asarray(values, dtype=float) for values in named.values()]
    if not solutions or any(each.shape != (basis.N,) or not np.isfinite(each).all() for each in solutions):
        raise InputError(f"a solution must be {basis.N} finite numbers, one for each unknown of the basis.")
    cell, local = _matching_cell(mesh)
    points, nodes = np.ascontiguousarray(mesh.doflocs.T), mesh.dofs.element_dofs[local].T.astype(np.int64)
    sets = {name: np.unique(nodes[cells]) for name, cells in (mesh.subdomains or {}).items()}
    sets |= {
        name: mesh.dofs.get_facet_dofs(facets).flatten() for name, facets in (mesh.boundaries or {}).items()
    }
    ours = Mesh(points, (Block(cell, nodes, points),), sets)
    field = _LiveField(ours, tuple(named), np.empty(0), basis, np.array(solutions), material or Material())
    cells = np.arange(len(nodes))
    at_nodes = np.stack(
        [field.stress_at(cells, np.tile(node, (len(cells), 1))) for node in cell.nodes], axis=2
    )
    return replace(field, nodal=np.array([node_means(len(points), [(nodes, each)]) for each in at_nodes]))


def _matching_cell(mesh: Any) -> tuple[Cell, Ints]:
    """Our cell with the mesh's reference nodes, and its number for each of ours."""
    theirs = mesh.elem.doflocs
    for cell in map(cell_of, KINDS):
        if cell.nodes.shape == theirs.shape:
            matches = np.abs(cell.nodes[:, None] - theirs).sum(axis=2) < 1e-9
            if matches.any(axis=1).all():
                return cell, matches.argmax(axis=1)
    raise InputError(f"a {type(mesh).__name__} is not supported. Use a linear or quadratic mesh in 2D or 3D.")
