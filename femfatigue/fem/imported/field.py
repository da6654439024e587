"""Stress fields on a mesh from elsewhere, and nodal stresses from cell stresses or from displacements."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.imported.cells import cell_of
from femfatigue.fem.imported.mesh import Block, Found, Mesh
from femfatigue.fem.material import Material
from femfatigue.io.results.content import node_means

_CELLS_AT_ONCE = 10_000
_CORRECTIONS = 6


@dataclass(frozen=True, eq=False)
class MeshField:
    """A `StressField` that interpolates `nodal` (loads, nodes, 6), in MPa, by shape functions."""

    mesh: Mesh
    loads: tuple[str, ...]
    nodal: Floats

    @property
    def images(self) -> Floats:
        return np.ones((1, len(self.loads)))

    def stress(self, points: Floats) -> Floats:
        """(loads, points, 6) in MPa as xx, yy, zz, xy, yz, xz at `points` in mm; NaN outside the mesh."""
        points = np.asarray(points, dtype=float)
        if points.ndim != 2 or not self.mesh.dimension <= points.shape[1] <= 3:
            raise InputError(
                f"points must be an array of shape (n, {self.mesh.dimension}), not {points.shape}."
            )
        stress = np.full((len(self.loads), len(points), 6), np.nan)
        finite = np.flatnonzero(np.isfinite(points).all(axis=1))
        for found in self.mesh.locate(points[finite, : self.mesh.dimension]):
            stress[:, finite[found.rows]] = self.stress_in(found)
        return stress

    def only(self, loads: Sequence[str], labels: tuple[str, ...]) -> Self:
        """The field of some of the loads, under new names."""
        return replace(self, loads=labels, nodal=self.nodal[[self.loads.index(name) for name in loads]])

    def stress_in(self, found: Found) -> Floats:
        """(loads, points, 6) at points that have been located."""
        shares = found.block.cell.values(found.reference)
        return np.asarray(np.einsum("nk,lnkc->lnc", shares, self.nodal[:, found.nodes]))


def hooke(gradients: Floats, material: Material) -> Floats:
    """Stresses (..., 6) from displacement gradients (..., 2, 2) or (..., 3, 3)."""
    axes = gradients.shape[-1]
    lame = material.lame_modulus if axes == 3 else material.plane_lame_modulus
    full = np.zeros((*gradients.shape[:-2], 3, 3))
    full[..., :axes, :axes] = material.shear_modulus * (gradients + gradients.swapaxes(-1, -2))
    stress = full[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    pressed = 3 if axes == 3 or material.plane == "strain" else 2
    stress[..., :pressed] += lame * np.einsum("...ii->...", gradients)[..., None]
    return stress


def gradients_at(block: Block, rows: slice, reference: Floats) -> tuple[Floats, Floats]:
    """Shape gradients (cells, points, axes, nodes) and Jacobians at the same points of each cell."""
    slopes = block.cell.slopes(reference)
    jacobians = slopes @ block.points[block.nodes[rows]][:, None]
    determinants = np.linalg.det(jacobians)
    if not determinants.all():
        cell = block.nodes[rows][(determinants == 0).any(axis=1).argmax()]
        raise InputError(
            f"the cell at {place_text(block.points[cell].mean(axis=0))} has no volume. Mesh it again."
        )
    return np.linalg.inv(jacobians) @ slopes, determinants


def place_text(point: Iterable[float], digits: int = 6) -> str:
    """Rounded on the scale of its largest coordinate, so that noise shows as 0."""
    values = np.array(list(point))
    rounded = np.round(values, digits - 1 - int(np.log10(max(np.abs(values).max(), 1e-6)))) + 0.0
    return f"[{', '.join(f'{value:.{digits}g}' for value in rounded)}]"


def batches(block: Block) -> list[slice]:
    return [slice(start, start + _CELLS_AT_ONCE) for start in range(0, len(block.nodes), _CELLS_AT_ONCE)]


def stress_from_displacements(mesh: Mesh, displacements: Floats, material: Material) -> Floats:
    """(nodes, 6): at each node, the mean of the stresses of the cells that meet there."""
    parts = []
    for block in mesh.blocks:
        # Just inside the cell, since a collapsed one has no gradient at its tip.
        reference = block.cell.nodes + 1e-5 * (block.cell.centre - block.cell.nodes)
        for rows in batches(block):
            gradients = gradients_at(block, rows, reference)[0] @ displacements[block.nodes[rows]][:, None]
            parts.append((block.nodes[rows], hooke(gradients, material)))
    return node_means(len(mesh.points), parts)


def stress_from_cells(mesh: Mesh, values: Mapping[str, Floats]) -> Floats:
    """(nodes, 6) from one stress for each cell, taken as that at its centre.

    A plain mean would give a surface node the stress of half a cell below it. Handing the nodes, a few times
    over, what each centre still lacks carries the gradient out to the surface.
    """
    corners = [(block.nodes[:, : block.cell.corner_count], values[block.cell.kind]) for block in mesh.blocks]
    nodal = np.zeros((len(mesh.points), 6))
    for _ in range(_CORRECTIONS):
        lacking = [(nodes, wanted - nodal[nodes].mean(axis=1)) for nodes, wanted in corners]
        nodal += node_means(len(nodal), [(n, np.repeat(gap, n.shape[1], axis=0)) for n, gap in lacking])
    for block, (nodes, _) in zip(mesh.blocks, corners, strict=True):
        nodal[block.nodes] = cell_of(block.cell.linear_kind).values(block.cell.nodes) @ nodal[nodes]
    return nodal
