"""One load case as a file gives it: a stress at nodes or in cells, or a displacement."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.analyses.imported.case import MeshCase
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.imported.materials import Parted
from femfatigue.fem.mesh import Block, Mesh, place_text
from femfatigue.fem.recovery import stress_from_cells, stress_from_displacements
from femfatigue.io.results import quantities
from femfatigue.io.results.content import Array, MeshFile, node_means
from femfatigue.units import conversion_factor


@dataclass(frozen=True, kw_only=True)
class Source:
    """Where one load case's stress came from. `components` is the order in which the file was read."""

    name: str
    file: str | None = None
    format: str
    field: str
    quantity: str
    step: int | None = None
    increment: int | None = None
    components: tuple[str, ...] | None = None
    components_from: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """Tensors are in MPa and in VTK's order, and `displacements` (nodes, 3) in mm.

    The stress is `at_nodes`, or `in_cells` for each kind of cell; with neither, the displacements give it.
    `unaveraged` (cells, nodes of a cell, 6) is what `at_nodes` is the mean of, if the file has that.
    """

    source: Source
    array: Array
    at_nodes: Floats | None = None
    in_cells: Mapping[str, Floats] | None = None
    unaveraged: Mapping[str, Floats] | None = None
    displacements: Floats | None = None

    @property
    def is_stress(self) -> bool:
        return self.source.components is not None

    def cell_means(self, mesh: Mesh) -> Floats | None:
        """(cells, 6) through all blocks, if each cell has a stress of its own."""
        if self.unaveraged is not None:
            own = [self.unaveraged[b.element.kind][:, : b.element.corner_count] for b in mesh.blocks]
            return np.vstack([each.mean(axis=1) for each in own])
        return (
            None if self.in_cells is None else np.vstack([self.in_cells[b.element.kind] for b in mesh.blocks])
        )

    def nodal_stress(self, case: MeshCase, parted: Parted) -> Floats:
        """(nodes, 6) on a mesh that may have been parted between its materials."""
        mesh = parted.mesh
        if self.in_cells is not None:
            nodal = stress_from_cells(mesh, self.in_cells)
        elif self.unaveraged is not None and len(parted.doubled):
            own = [(block.nodes, self.unaveraged[block.element.kind]) for block in mesh.blocks]
            nodal = node_means(len(mesh.points), own)
        elif self.at_nodes is not None:
            nodal = self.at_nodes[parted.origins]
        else:
            assert self.displacements is not None
            assert case.material
            moved = self.displacements[None, parted.origins, : mesh.dimension]
            nodal = stress_from_displacements(mesh, moved, case.material)[0]
        nodal[~mesh.used] = 0
        if not nodal.any():
            raise InputError(
                f"'{self.array.name}' gives no stress anywhere in step {self.source.step}. Choose a "
                "loaded `step`."
            )
        return nodal


def read_solution(case: MeshCase, mesh: Mesh, file: MeshFile, array: Array, source: Source) -> Solution:
    """`source` still lacks the quantity and its components."""
    values = _checked_values(mesh, array)
    if case.components is None and quantities.is_displacement(array, mesh.dimension):
        if case.material is None:
            plane = ' In 2D, plane = "stress" or "strain" matters too.' if mesh.dimension == 2 else ""
            raise InputError(
                f"'{array.name}' is taken for a displacement, so the stress needs a [material] table; an "
                f"empty one is steel.{plane} If it is a stress, give its `components`."
            )
        assert not isinstance(values, Mapping)
        moved = np.pad(values, ((0, 0), (0, 1)))[:, :3] * case.millimetres
        return Solution(
            source=replace(source, quantity="displacement at nodes"), array=array, displacements=moved
        )
    order = quantities.component_order(array, file, case.components, mesh.dimension)
    factor = conversion_factor(case.stress_unit, "MPa")

    def tensors(part: Floats) -> Floats:
        return quantities.in_vtk_order(part, order.components) * factor

    where = "in cells" if isinstance(values, Mapping) else "at nodes"
    solution = Solution(
        source=replace(
            source, quantity=f"stress {where}", components=order.components, components_from=order.reason
        ),
        array=array,
        displacements=_displacements_beside(mesh, file, case.millimetres),
    )
    if isinstance(values, Mapping):
        return replace(solution, in_cells={kind: tensors(part) for kind, part in values.items()})
    own = {block.element.kind: _unaveraged(mesh, block, file, array) for block in mesh.blocks}
    whole = {
        kind: tensors(part) for kind, part in own.items() if part is not None and np.isfinite(part).all()
    }
    return replace(solution, at_nodes=tensors(values), unaveraged=whole if len(whole) == len(own) else None)


def _displacements_beside(mesh: Mesh, file: MeshFile, millimetres: float) -> Floats | None:
    """They only serve to check the stress, so a file may have them for a part of the mesh, or be without."""
    moved = file.displacement
    if moved is None or len(moved) != len(mesh.points) or not (np.abs(moved[mesh.used]) < 1e30).all():
        return None
    return np.where(mesh.used[:, None], moved, 0) * millimetres if moved[mesh.used].any() else None


def _unaveraged(mesh: Mesh, block: Block, file: MeshFile, array: Array) -> Floats | None:
    """Each cell's values at its own nodes, in the block's order of those, which may not be the file's."""
    as_written = file.cells[block.element.kind]
    if array.unaveraged is not None:
        values = array.unaveraged.get(block.element.kind)
    else:
        values = None if mesh.merged_into is None else np.asarray(array.values)[as_written]
    if values is None or values.shape[:2] != block.nodes.shape:
        return None
    nodes = as_written if mesh.merged_into is None else mesh.merged_into[as_written]
    rows = slice(None, None, len(nodes) // 100 + 1)
    return values[:, (block.nodes[rows, :, None] == nodes[rows, None]).sum(axis=0).argmax(axis=1)]


def _checked_values(mesh: Mesh, array: Array) -> Floats | Mapping[str, Floats]:
    """The array's values on the mesh's own nodes or cells, all of which must have usable numbers."""
    if mesh.merged_into is not None and not isinstance(array.values, Mapping):
        array = replace(array, values=node_means(len(mesh.points), [(mesh.merged_into, array.values)]))
    if isinstance(array.values, Mapping):
        parts = [(array.values.get(block.element.kind), block.nodes[:, 0], "cells") for block in mesh.blocks]
    else:
        whole = len(array.values) == len(mesh.points)
        parts = [(array.values[mesh.used] if whole else None, np.flatnonzero(mesh.used), "nodes")]
    for values, nodes, what in parts:
        if values is None or len(values) != len(nodes):
            raise InputError(f"'{array.name}' does not cover all the {what}. Export it for the whole mesh.")
        if (bad := ~(np.abs(values) < 1e30).all(axis=1)).any():
            raise InputError(
                f"'{array.name}' is NaN or infinite at {bad.sum():,} of {len(nodes):,} {what}, the first at "
                f"{place_text(mesh.points[nodes[bad.argmax()]])} mm. Check that the solver converged, and "
                "export only the part that has results."
            )
    if isinstance(array.values, Mapping):
        return {block.element.kind: array.values[block.element.kind] for block in mesh.blocks}
    return np.where(mesh.used[:, None], array.values, 0)
