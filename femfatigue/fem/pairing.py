"""A solution and one of lower order on the same triangles, which share the search for points.

A method reads the solution, and then the other at some of the same points, once for each load. Finding those
points each time would take longer than the rest of its work.
"""

from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField
from femfatigue.fem.locating import Locator
from femfatigue.fem.mesh import Found, Mesh


class _RecallingLocator(Locator):
    """Answers from memory for any run of the points that it last searched for."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh)
        self._last = b"", list[Found]()

    def locate(self, points: Floats) -> list[Found]:
        packed, (known, found) = points.tobytes(), self._last
        start, is_astride = divmod(known.find(packed), points.itemsize * points.shape[1])
        if is_astride:  # as the −1 of a failed search is too
            found = super().locate(points)
            self._last = packed, found
            return found
        kept = (np.flatnonzero((start <= each.rows) & (each.rows < start + len(points))) for each in found)
        return [
            Found(each.block, each.rows[rows] - start, each.cells[rows], each.reference[rows])
            for each, rows in zip(found, kept, strict=True)
            if len(rows)
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class _PairedField(MeshField):
    shared: Locator

    @property
    def locator(self) -> Locator:
        return self.shared

    def stress_in(self, found: Found) -> Floats:
        return super().stress_in(replace(found, block=self.mesh.block))


def paired(solution: MeshField, lower: MeshField) -> tuple[MeshField, MeshField]:
    """The same two fields. A point has the same reference coordinates in both."""
    shared = _RecallingLocator(solution.mesh)
    first, second = (
        _PairedField(f.mesh, f.loads, None, f.displacements, f.material, f.mirrors, shared=shared)
        for f in (solution, lower)
    )
    return first, second
