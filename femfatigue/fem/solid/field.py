"""The stress field of a solved solid, and plane cuts through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import StressField, mirror_images
from femfatigue.fem.material import Material
from femfatigue.fem.section import Mirror
from femfatigue.fem.solid.locating import Locator
from femfatigue.fem.solid.mesh import SolidMesh
from femfatigue.fem.solid.shapes import FIRST_AXIS, SECOND_AXIS, values
from femfatigue.fem.tensors import as_matrix


@dataclass(frozen=True, eq=False)
class SolidField:
    """`displacements` is (loads, nodes, 3) in mm and `at_nodes` (loads, nodes, 6) in MPa.

    Mirrors extend the field to the whole body.
    """

    mesh: SolidMesh
    material: Material
    loads: tuple[str, ...]
    displacements: Floats
    at_nodes: Floats
    mirrors: tuple[Mirror, ...] = ()

    @property
    def images(self) -> Floats:
        return np.array(sorted({tuple(signs) for _, signs in mirror_images(self.mirrors, self.loads)})[::-1])

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.mesh)

    def stress(self, points: Floats) -> Floats:
        folded, axes = np.array(points, dtype=float), [mirror.axis for mirror in self.mirrors]
        folded[:, axes] = np.abs(folded[:, axes])
        elements, places, inside = self._locator.locate(folded)
        stress = np.full((len(self.loads), len(points), 6), np.nan)
        nodal = self.at_nodes[:, self.mesh.tetrahedra[elements[inside]]]
        stress[:, inside] = (values(places[inside])[:, None] @ nodal)[:, :, 0]
        for mirror in self.mirrors:
            turned = np.where((mirror.axis == FIRST_AXIS) != (mirror.axis == SECOND_AXIS), -1, 1)
            parities = np.array([mirror.parity(load) for load in self.loads])
            stress[:, points[:, mirror.axis] < 0] *= parities[:, None, None] * turned
        return stress

    def nodal_stress(self) -> Floats:
        return self.at_nodes


@dataclass(frozen=True, eq=False)
class Cut:
    """A solid's field in the coordinates of a plane through it, so that plane methods can read it.

    The rows of `axes` are the plane's x, its y and its normal. A third coordinate of a point runs `along` a
    unit vector out of the plane.
    """

    solid: StressField
    origin: Floats
    axes: Floats
    along: Floats

    @property
    def loads(self) -> tuple[str, ...]:
        return self.solid.loads

    @property
    def images(self) -> Floats:
        return self.solid.images

    def in_space(self, points: Floats) -> Floats:
        """(n, 3), from points (n, 2 or 3) of the cut."""
        return np.asarray(self.origin + points @ np.vstack([self.axes[:2], self.along])[: points.shape[1]])

    def stress(self, points: Floats) -> Floats:
        turned = self.axes @ as_matrix(self.solid.stress(self.in_space(points))) @ self.axes.T
        return np.asarray(turned[..., FIRST_AXIS, SECOND_AXIS])
