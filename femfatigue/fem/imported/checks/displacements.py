"""The stress against the strain of the file's own displacements.

In an isotropic material their deviators are parallel, s = 2G·e, whatever its constants and its temperature.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, unit
from femfatigue.fem.imported.checks.sampling import other_orders, sample, stress_weights
from femfatigue.fem.imported.topology import cells_round
from femfatigue.fem.mapping import shape_gradients
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.tensors import FIRST_AXIS, SECOND_AXIS, tensor_size
from femfatigue.io.results.content import node_means

_MOST_POINTS, _POINTS_RANKING, _LEAST_POINTS = 600, 60, 8
_ROUNDING = 5e-6  # of a number in a text file
_NOISE = 0.03  # a deviator under this share of its tensor has no direction
_INSET = 1e-3  # a collapsed cell has no gradient at its tip
_MOST_MISFIT = 0.55  # the distance between two unit deviators; unrelated ones have 1.4
_CLEARLY_BETTER, _LEAST_MISFIT = 0.6, 0.005
_SAME_MODULUS, _MOST_MATERIALS, _LEAST_EXPLAINED = 0.15, 3, 0.55


@dataclass(frozen=True, eq=False)
class Agreement:
    """`misfit` is the mean angle between the deviators, in radians, and `shear_modulus` their usual ratio.

    `explained` is the share of the model that a few moduli account for. `order` fits far better, if one does.
    """

    misfit: float
    shear_modulus: float
    explained: float
    order: tuple[int, ...] | None

    @property
    def is_parallel(self) -> bool:
        return self.misfit <= _MOST_MISFIT and self.order is None

    @property
    def is_proportional(self) -> bool:
        return self.explained >= _LEAST_EXPLAINED


def compare_with_displacements(
    mesh: Mesh, displacements: Floats, nodal: Floats, in_cells: Floats | None
) -> Agreement | None:
    """None if the displacements (nodes, axes) show too little strain. `in_cells` is (cells, 6), if given.

    Solvers recover stress in several ways, for small or large rotations. The one that fits best is taken.
    """
    fits = []
    for stress, gradients, noise in _pairs(mesh, displacements, nodal, in_cells):
        linear = gradients + gradients.swapaxes(1, 2)
        turned = gradients.swapaxes(1, 2)
        forms = np.array([linear, linear + turned @ gradients, linear + gradients @ turned]) / 2
        strains = np.pad(forms, ((0, 0), (0, 0), *[(0, 3 - mesh.dimension)] * 2))[
            ..., FIRST_AXIS, SECOND_AXIS
        ]
        # A rigid movement can drown the strain in rounding. The form that is too weak may be the true one.
        is_clear = np.linalg.norm(_deviator(strains, mesh.dimension), axis=2).min(axis=0) > 10 * noise
        if is_clear.sum() >= max(_LEAST_POINTS, len(is_clear) / 4):
            fits += [(stress[is_clear], strain[is_clear]) for strain in strains]
    scored = [(_misfit(stress, strain, mesh.dimension), stress, strain) for stress, strain in fits]
    if not (scored := [each for each in scored if each[0] < np.inf]):
        return None
    misfit, stress, strain = min(scored, key=lambda each: each[0])
    sizes = [np.linalg.norm(_deviator(each, mesh.dimension), axis=1) for each in (stress, strain)]
    modulus, explained = _moduli(sizes[0] / sizes[1] / 2, stress_weights(sizes[0]))
    orders = (_better_order(*each, mesh.dimension, misfit) for each in [(stress, strain), *fits[::3]])
    return Agreement(misfit, modulus, explained, next(filter(None, orders), None))


def _pairs(
    mesh: Mesh, displacements: Floats, nodal: Floats, in_cells: Floats | None
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Stresses, the displacement gradients at the same places, and what rounding may add to those."""
    axes = mesh.dimension

    def gradients(block: Block, reference: Floats) -> Floats:
        slopes, moved = shape_gradients(block.element, mesh.points[block.nodes], reference)[0], displacements
        values = (slopes @ moved[block.nodes][:, None]).reshape(len(slopes), len(reference), -1)
        noise = (
            _ROUNDING * np.abs(slopes).max(axis=(2, 3)) * np.abs(moved[block.nodes]).max(axis=(1, 2))[:, None]
        )
        return np.concatenate([values, noise[..., None]], axis=2)

    if in_cells is not None:
        rows, start, parts = sample(np.arange(len(in_cells)), _MOST_POINTS), 0, []
        for block in mesh.blocks:
            own = rows[(rows >= start) & (rows < start + len(block.nodes))] - start
            start += len(block.nodes)
            if len(own):
                chosen = Block(block.element, block.nodes[own], mesh.points)
                parts.append(gradients(chosen, block.element.centre[None])[:, 0])
        found = np.vstack(parts)
        yield in_cells[rows], found[:, :-1].reshape(-1, axes, axes), found[:, -1]
        return
    nodes = sample(np.unique(np.concatenate([block.corners.ravel() for block in mesh.blocks])), _MOST_POINTS)
    blocks = cells_round(mesh, nodes).blocks
    for way in range(3):
        at_corners = []
        for block in blocks:
            element, linear = block.element, block.element.linear
            if way == 0:
                values = gradients(block, linear.nodes + _INSET * (element.centre - linear.nodes))
            elif way == 1:
                values = gradients(block, element.centre[None]).repeat(element.corner_count, axis=1)
            else:  # from the Gauss points of a reduced integration
                points = element.quadrature(2)[0]
                values = np.linalg.pinv(linear.values(points)) @ gradients(block, points)
            at_corners.append((block.corners, values))
        found = node_means(len(mesh.points), at_corners)[nodes]
        yield nodal[nodes], found[:, :-1].reshape(-1, axes, axes), np.abs(found[:, -1])


def _deviator(tensors: Floats, dimension: int) -> Floats:
    """As a vector of the same size. A plane model's is that in its plane, which needs no third strain."""
    if dimension == 2:
        return np.stack([tensors[..., 0] - tensors[..., 1], 2 * tensors[..., 3]], axis=-1) / 2**0.5
    normal = tensors[..., :3] - tensors[..., :3].mean(axis=-1, keepdims=True)
    return np.concatenate([normal, 2**0.5 * tensors[..., 3:]], axis=-1)


def _misfit(stress: Floats, strain: Floats, dimension: int) -> float:
    deviators = _deviator(stress, dimension)
    sizes = np.linalg.norm(deviators, axis=1)
    if sizes.sum() <= _NOISE * tensor_size(stress).sum():
        return np.inf
    gaps = np.square(unit(deviators) - unit(_deviator(strain, dimension))).sum(axis=1)
    return float(np.sqrt(stress_weights(sizes) @ gaps))


def _better_order(stress: Floats, strain: Floats, dimension: int, misfit: float) -> tuple[int, ...] | None:
    if misfit < _LEAST_MISFIT:
        return None
    orders, rows = other_orders(dimension), sample(np.arange(len(stress)), _POINTS_RANKING)
    cosines = np.vecdot(
        unit(_deviator(stress[rows][:, orders], dimension)), unit(_deviator(strain[rows], dimension))[:, None]
    )
    likely = orders[np.argsort(-stress_weights(tensor_size(stress[rows])) @ cosines, kind="stable")[:6]]
    least, order = min((_misfit(stress[:, each], strain, dimension), tuple(each.tolist())) for each in likely)
    return order if least < min(_CLEARLY_BETTER * misfit, _MOST_MISFIT) else None


def _moduli(ratios: Floats, weights: Floats) -> tuple[float, float]:
    """The commonest of the `ratios`, and the weight of those that lie near one of the few commonest."""
    logs = np.log(np.maximum(ratios, 1e-300))
    is_near, left, found = np.abs(logs[:, None] - logs) < _SAME_MODULUS, weights.copy(), []
    for _ in range(_MOST_MATERIALS):
        members = is_near[(is_near @ left).argmax()]
        found.append(float(np.median(ratios[members])))
        left[members] = 0
    return found[0], float(1 - left.sum())
