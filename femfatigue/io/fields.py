"""Meshes with values on them, as results hand them to VTU files and to pictures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.files import whole_file

LIFE_SHOWN_FOR_INFINITE = 1e30
"""In a VTU file, in cycles."""


@dataclass(frozen=True, eq=False)
class FieldMesh:
    """Points (n, 2 or 3) in mm, cells by meshio's type names, and arrays whose names carry their unit.

    `cell_data` runs through the cell blocks in order. The first array is the one that `view` opens with.
    """

    points: Floats
    cells: Mapping[str, Ints]
    point_data: Mapping[str, Floats] = field(default_factory=dict)
    cell_data: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def points_3d(self) -> Floats:
        return np.pad(self.points, ((0, 0), (0, 3 - self.points.shape[1])))


def write_vtu(path: Path, mesh: FieldMesh) -> None:
    import meshio

    block_ends = np.cumsum([len(block) for block in mesh.cells.values()])[:-1]
    grid = meshio.Mesh(
        mesh.points_3d,
        list(mesh.cells.items()),
        point_data=dict(mesh.point_data),
        cell_data={name: np.split(values, block_ends) for name, values in mesh.cell_data.items()},
    )
    with whole_file(path) as partial:
        meshio.vtu.write(partial, grid, compression=None)
