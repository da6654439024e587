"""Stress fields: the stress tensor at any points, under each of several unit loads."""

from dataclasses import dataclass
from itertools import product
from typing import Protocol

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.material import Material
from femfatigue.fem.section import Mirror
from femfatigue.fem.space import Space, invert


class StressField(Protocol):
    """All that a local method sees of a model, solved here or elsewhere."""

    @property
    def loads(self) -> tuple[str, ...]:
        """The names of the unit loads."""

    @property
    def images(self) -> Floats:
        """(images, loads): the sign of each load at a site and at each of its mirror images."""

    def stress(self, points: Floats) -> Floats:
        """(loads, points, 6) in MPa at `points` (n, 2 or 3) in mm; NaN where there is no material."""


def mirror_images(mirrors: tuple[Mirror, ...], loads: tuple[str, ...]) -> list[tuple[list[int], Floats]]:
    """The parts of the whole body: the axes along which each is flipped, and its sign for each load."""
    images = []
    for chosen in product((False, True), repeat=len(mirrors)):
        used = [mirror for mirror, is_used in zip(mirrors, chosen, strict=True) if is_used]
        signs = [np.prod([1.0, *(mirror.parity(load) for mirror in used)]) for load in loads]
        images.append(([mirror.axis for mirror in used], np.array(signs)))
    return images


@dataclass(frozen=True, eq=False)
class PlaneField:
    """A solved section. `displacements` is (nodes, loads, 2) in mm. Mirrors extend it to the whole body."""

    space: Space
    material: Material
    loads: tuple[str, ...]
    displacements: Floats
    mirrors: tuple[Mirror, ...] = ()

    @property
    def images(self) -> Floats:
        return np.array(sorted({tuple(signs) for _, signs in mirror_images(self.mirrors, self.loads)})[::-1])

    def stress(self, points: Floats) -> Floats:
        folded = np.array(points, dtype=float)
        for mirror in self.mirrors:
            folded[:, mirror.axis] = np.abs(folded[:, mirror.axis])
        elements, reference, inside = self.space.locate(folded)
        stress = np.full((len(self.loads), len(folded), 6), np.nan)
        stress[:, inside] = self.stress_from(self.displacement_gradients(elements[inside], reference[inside]))
        for mirror in self.mirrors:
            beyond = points[:, mirror.axis] < 0
            if beyond.any():
                parities = np.array([mirror.parity(load) for load in self.loads])
                stress[:, beyond] *= parities[:, None, None] * [1, 1, 1, -1, 1, 1]
        return stress

    def displacement_gradients(self, elements: Ints, reference: Floats) -> Floats:
        """(loads, points, 2, 2): ∂u[b]/∂x[a] at [..., a, b], from reference coordinates in `elements`."""
        slopes = self.space.shapes.slopes(reference)
        inverse, _ = invert(slopes @ self.space.element_points[elements])
        nodal = self.displacements.reshape(len(self.displacements), -1)[self.space.element_nodes[elements]]
        gradients = (inverse @ (slopes @ nodal)).reshape(len(elements), 2, len(self.loads), 2)
        return np.asarray(gradients.transpose(2, 0, 1, 3))

    def stress_from(self, gradients: Floats) -> Floats:
        """Hooke's law: (..., 6) from displacement gradients (..., 2, 2)."""
        shear = self.material.shear_modulus
        pressure = self.material.plane_lame_modulus * (gradients[..., 0, 0] + gradients[..., 1, 1])
        stress = np.zeros((*gradients.shape[:-2], 6))
        stress[..., 0] = pressure + 2 * shear * gradients[..., 0, 0]
        stress[..., 1] = pressure + 2 * shear * gradients[..., 1, 1]
        stress[..., 2] = pressure if self.material.plane == "strain" else 0
        stress[..., 3] = shear * (gradients[..., 0, 1] + gradients[..., 1, 0])
        return stress

    def nodal_stress(self) -> Floats:
        """(loads, nodes, 6): at each node, the mean over the elements that meet there."""
        space = self.space
        gradients, _ = space.gradients_at(space.shapes.slopes(space.shapes.nodes))
        count, nodes = space.element_nodes.shape
        nodal = self.displacements[space.element_nodes].reshape(count, nodes, -1)
        at_nodes = (gradients.reshape(count, -1, nodes) @ nodal).reshape(count * nodes, 2, -1, 2)
        total = np.zeros((len(space.points), len(self.loads), 6))
        np.add.at(total, space.element_nodes.ravel(), self.stress_from(at_nodes.transpose(0, 2, 1, 3)))
        return np.asarray(total.transpose(1, 0, 2) / np.bincount(space.element_nodes.ravel())[:, None])
