"""Linear elasticity on prisms: from tractions and supports to the weight of each shape function."""

from collections.abc import Iterator, Sequence

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.hooke import element_stiffness
from femfatigue.fem.mapping import invert
from femfatigue.fem.material import Material
from femfatigue.fem.prism_basis import PrismBasis, Space
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.section import Traction
from femfatigue.fem.triangles import SIDES


def _through_layer(points: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """A rule in the triangle times Gauss's rule of `count` points along the weld."""
    shares, lengths = gauss(count)
    reference = np.column_stack([np.repeat(points, count, axis=0), np.tile(shares, len(points))])
    return reference, np.outer(weights, lengths).ravel()


class CellMatrices:
    """Called with some cells, it gives them in groups of one degree, with their stiffness in N/mm."""

    def __init__(self, basis: PrismBasis, material: Material) -> None:
        self._prisms, self._material = basis.prisms, material
        self._degrees, self._rules = basis.degrees[basis.prisms.cells[1]], {}
        for degree in np.unique(self._degrees).tolist():
            reference, weights = _through_layer(
                *element_of("triangle").quadrature(2 * degree - 2), basis.space.along[0] + 1
            )
            derivatives = np.ascontiguousarray(Space(degree, basis.space.along).evaluate(reference)[:, 1:])
            cells = np.flatnonzero(self._degrees == degree)
            inverses, jacobians = invert(self._prisms.mapped(cells, reference)[:, :, 1:])
            volumes = jacobians * self._prisms.handedness[cells, None] * weights
            self._rules[degree] = cells, derivatives, inverses, volumes

    def __call__(self, cells: Ints) -> Iterator[tuple[Ints, Floats]]:
        for degree in set(self._degrees[cells].tolist()):
            every, derivatives, inverses, volumes = self._rules[degree]
            group = cells[self._degrees[cells] == degree]
            rows = np.searchsorted(every, group)
            yield group, element_stiffness(inverses[rows] @ derivatives, volumes[rows], self._material)


def end_forces(basis: PrismBasis, tractions: Sequence[Traction]) -> Floats:
    """(loads, functions, 3) in N, from tractions on the end of the model, where x is greatest."""
    prisms, (shares, lengths) = basis.prisms, gauss(4)
    end, forces = prisms.planes[..., 0].max(), np.zeros((len(tractions), basis.count + 1, 3))
    for side, (start, stop) in enumerate(element_of("triangle").nodes[SIDES]):
        reference, weights = _through_layer(start + np.outer(shares, stop - start), lengths, 4)
        outer = np.flatnonzero(prisms.across[side] < 0)
        mapped = prisms.mapped(outer, reference)
        at_end = np.isclose(mapped[:, :, 0, 0], end, rtol=1e-10).all(axis=1)
        places, tangents = mapped[at_end, :, 0].reshape(-1, 3), mapped[at_end, :, 1:]
        areas = weights * np.linalg.norm(
            np.cross((stop - start) @ tangents[:, :, :2], tangents[:, :, 2]), axis=-1
        )
        shapes = basis.space.evaluate(reference)[:, 0].T
        for total, traction in zip(forces, tractions, strict=True):
            stress = traction(places, np.broadcast_to([1.0, 0, 0], places.shape)).reshape(*areas.shape, 3)
            np.add.at(total, basis.numbers[outer[at_end]], shapes @ (stress * areas[..., None]))
    return forces[:, :-1]
