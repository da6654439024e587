"""The stress field of a solid that was solved on prisms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.field import MeshField, mirrored_stress, symmetry_signs
from femfatigue.fem.hooke import hooke
from femfatigue.fem.mapping import invert
from femfatigue.fem.material import Material
from femfatigue.fem.prism_basis import PrismBasis
from femfatigue.fem.prism_tetrahedra import PLANES_SHOWN, as_tetrahedra
from femfatigue.fem.section import Mirror
from femfatigue.fem.walking import Walk
from femfatigue.io.results.content import node_means

_OFF_EDGES = 0.01  # a collapsed cell has no gradient on its collapsed edge


@dataclass(frozen=True, eq=False)
class PrismField:
    """A `StressField`. `weights` (loads, functions, 3) are those of the `basis`, in mm."""

    basis: PrismBasis
    walk: Walk
    loads: tuple[str, ...]
    weights: Floats
    material: Material
    mirrors: tuple[Mirror, ...]

    @property
    def symmetry_signs(self) -> Floats:
        return symmetry_signs(self.mirrors, self.loads)

    def stress(self, points: Floats) -> Floats:
        return mirrored_stress(self._modelled_stress, points, 3, self.mirrors, self.loads)

    def _weights_in(self, cells: Ints | slice) -> Floats:
        """(loads, cells, functions, 3)"""
        numbers = self.basis.numbers[cells]
        return self.weights.take(numbers, axis=1) * (numbers >= 0)[..., None]

    def _modelled_stress(self, points: Floats) -> Floats:
        cells, reference = self.walk.locate(points)
        rows, stress = np.flatnonzero(cells >= 0), np.full((len(self.loads), len(points), 6), np.nan)
        cells, reference = cells[rows], reference[rows]
        inverses = invert(self.basis.prisms.mapped_each(cells, reference)[:, 1:])[0]
        derivatives = self.basis.space.evaluate(reference)[:, 1:] @ self._weights_in(cells)
        stress[:, rows] = hooke(inverses @ derivatives, self.material)
        return stress

    def on_tetrahedra(self) -> "SweptField":
        """With values at the nodes of a mesh that pictures, files and scikit-fem can take."""
        prisms, space = self.basis.prisms, self.basis.space
        mesh, in_cells, used = as_tetrahedra(prisms)
        shares = np.linspace(0, 1, PLANES_SHOWN + 1)
        reference = np.array([(*node, share) for share in shares for node in element_of("triangle6").nodes])
        inside = reference + _OFF_EDGES * (element_of("wedge").centre - reference)
        weights = self._weights_in(slice(None))
        derivatives = space.evaluate(inside)[:, 1:].reshape(-1, space.count) @ weights
        inverses = invert(prisms.mapped(slice(None), inside)[:, :, 1:])[0]
        in_each = (
            hooke(inverses @ derivatives.reshape(-1, *inverses.shape), self.material),
            space.evaluate(reference)[:, 0] @ weights,
        )
        stress, displacements = (
            np.array([node_means(in_cells.max() + 1, [(in_cells, load)])[used] for load in values])
            for values in in_each
        )
        return SweptField(mesh, self.loads, stress, displacements, self.material, self.mirrors, exact=self)


@dataclass(frozen=True, eq=False, kw_only=True)
class SweptField(MeshField):
    """Its nodes hold samples of the `exact` field, which gives the stress at any point."""

    exact: PrismField

    def only(self, loads: Sequence[str], labels: tuple[str, ...]) -> Self:
        some, weights = (
            super().only(loads, labels),
            self.exact.weights[[self.loads.index(name) for name in loads]],
        )
        return replace(some, exact=replace(self.exact, loads=labels, weights=weights, mirrors=some.mirrors))

    def stress(self, points: Floats) -> Floats:
        return self.exact.stress(points)
