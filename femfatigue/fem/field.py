"""Stress fields: the stress tensor at any points, under each of several unit loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Protocol, Self

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.hooke import hooke
from femfatigue.fem.locating import Locator
from femfatigue.fem.mapping import invert
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Found, Mesh
from femfatigue.fem.recovery import stress_from_displacements
from femfatigue.fem.section import Mirror
from femfatigue.fem.tensors import FIRST_AXIS, SECOND_AXIS, as_matrix


class StressField(Protocol):
    """All that a local method sees of a model, solved here or elsewhere."""

    @property
    def loads(self) -> tuple[str, ...]:
        """The names of the unit loads."""

    @property
    def symmetry_signs(self) -> Floats:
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


def symmetry_signs(mirrors: tuple[Mirror, ...], loads: tuple[str, ...]) -> Floats:
    return np.array(sorted({tuple(signs) for _, signs in mirror_images(mirrors, loads)})[::-1])


def mirrored_stress(
    modelled: Callable[[Floats], Floats],
    points: Floats,
    axes: int,
    mirrors: tuple[Mirror, ...],
    loads: tuple[str, ...],
) -> Floats:
    """The stress in the whole body, from that in the `modelled` part."""
    points = np.asarray(points, dtype=float)
    if points.ndim != 2 or not axes <= points.shape[1] <= 3:
        raise InputError(f"points must be an array of shape (n, {axes}), not {points.shape}.")
    folded = points[:, :axes].copy()
    for mirror in mirrors:
        folded[:, mirror.axis] = np.abs(folded[:, mirror.axis])
    stress = modelled(folded)
    for mirror in mirrors:
        if (beyond := points[:, mirror.axis] < 0).any():
            turned = np.where((mirror.axis == FIRST_AXIS) != (mirror.axis == SECOND_AXIS), -1, 1)
            parities = np.array([mirror.parity(load) for load in loads])
            stress[:, beyond] *= parities[:, None, None] * turned
    return stress


@dataclass(frozen=True, eq=False)
class MeshField:
    """A `StressField` on a mesh. `mirrors` extend it to the whole body.

    It interpolates `given_stress` (loads, nodes, 6) in MPa. Without that, it applies Hooke's law within each
    cell to the `displacements` (loads, nodes, axes) in mm, which keeps the accuracy of high-order elements.
    """

    mesh: Mesh
    loads: tuple[str, ...]
    given_stress: Floats | None = None
    displacements: Floats | None = None
    material: Material | None = None
    mirrors: tuple[Mirror, ...] = ()

    @cached_property
    def symmetry_signs(self) -> Floats:
        return symmetry_signs(self.mirrors, self.loads)

    @cached_property
    def nodal(self) -> Floats:
        """(loads, nodes, 6): the stress at the nodes."""
        if self.given_stress is not None:
            return self.given_stress
        assert self.displacements is not None
        assert self.material
        return stress_from_displacements(self.mesh, self.displacements, self.material)

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.mesh)

    def only(self, loads: Sequence[str], labels: tuple[str, ...]) -> Self:
        """The field of some of the loads, under new names."""
        rows, new = [self.loads.index(name) for name in loads], dict(zip(loads, labels, strict=True))
        return replace(
            self,
            loads=labels,
            given_stress=None if self.given_stress is None else self.given_stress[rows],
            displacements=None if self.displacements is None else self.displacements[rows],
            mirrors=tuple(
                Mirror(mirror.axis, tuple(new[name] for name in loads if mirror.parity(name) < 0))
                for mirror in self.mirrors
            ),
        )

    def stress(self, points: Floats) -> Floats:
        """(loads, points, 6) in MPa as xx, yy, zz, xy, yz, xz at `points` in mm; NaN outside the body."""
        return mirrored_stress(self._modelled_stress, points, self.mesh.dimension, self.mirrors, self.loads)

    def _modelled_stress(self, points: Floats) -> Floats:
        stress = np.full((len(self.loads), len(points), 6), np.nan)
        for found in self.locator.locate(points):
            stress[:, found.rows] = self.stress_in(found)
        return stress

    def stress_in(self, found: Found) -> Floats:
        """(loads, points, 6) at points that have been located."""
        if self.given_stress is None:
            assert self.material
            return hooke(self.displacement_gradients(found), self.material)
        shares = found.block.element.values(found.reference)
        return np.asarray(shares[:, None] @ self.given_stress.take(found.nodes, axis=1))[:, :, 0]

    @cached_property
    def _places_and_displacements(self) -> Floats:
        """(nodes, (1 + loads)·axes), side by side so that one product differentiates them all."""
        assert self.displacements is not None
        return np.hstack([self.mesh.points, *self.displacements])

    def displacement_gradients(self, found: Found) -> Floats:
        """(loads, points, axes, axes): ∂u[b]/∂x[a] at [..., a, b]."""
        axes, derivatives = self.mesh.dimension, found.block.element.shape_derivatives(found.reference)
        by_reference = derivatives @ self._places_and_displacements.take(found.nodes, axis=0)
        gradients = invert(by_reference[..., :axes])[0] @ by_reference[..., axes:]
        return np.asarray(gradients.reshape(-1, axes, len(self.loads), axes).transpose(2, 0, 1, 3))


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
    def symmetry_signs(self) -> Floats:
        return self.solid.symmetry_signs

    def in_space(self, points: Floats) -> Floats:
        """(n, 3), from points (n, 2 or 3) of the cut."""
        return np.asarray(self.origin + points @ np.vstack([self.axes[:2], self.along])[: points.shape[1]])

    def stress(self, points: Floats) -> Floats:
        turned = self.axes @ as_matrix(self.solid.stress(self.in_space(points))) @ self.axes.T
        return np.asarray(turned[..., FIRST_AXIS, SECOND_AXIS])
