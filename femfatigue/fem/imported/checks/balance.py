"""Equilibrium: most of a part's surface is free of traction, and inside it the stress has no divergence.

Pressure, planes of symmetry, body forces and coarse cells all break these a little or in part. So a field is
blamed only if next to none of its surface is free of shear, or if it would do far better when read otherwise.
"""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.imported.checks.sampling import other_orders, sample, stress_weights
from femfatigue.fem.imported.topology import marked
from femfatigue.fem.mapping import shape_gradients
from femfatigue.fem.surface import Surface
from femfatigue.fem.tensors import as_matrix, tensor_size, traction

_MOST_POINTS, _LEAST_FACES = 400, 12
_SHEARED, _LEAST_FREE = 0.2, 0.1  # shear over stress; the share of the surface that is under it
_CLEARLY_BETTER, _LEAST_GAIN = 0.65, 0.04
_GAINS = {False: (0.04, 0.2), True: (0.35, 0.5)}  # by roughness: if only shears move, and if others do
_STEADY = 0.02  # the change of stress across a cell, over the stress
_TRACE_SHARES = (0.33, 0.43, 0.55, 0.75, 1.0, 1.5)  # λ/2G = ν/(1 − 2ν), or ν/(1 − ν) in plane stress
_LARGEST_STRAIN = 0.2


class Balance:
    """Samples of a field: its stress on the surface, and its gradient at the centres of cells.

    The mesh `is_coarse` if it has linear cells, or one layer of them.
    """

    def __init__(self, surface: Surface, nodal: Floats) -> None:
        mesh = surface.mesh
        self._dimension = mesh.dimension
        is_outer = marked(mesh, surface.nodes)
        self.is_coarse = any(b.element.order == 1 or is_outer[b.corners].all() for b in mesh.blocks)
        self._counted = np.array([1, 1, mesh.dimension == 3, 1, 1, 1])  # a plane model's zz may be anything
        stress = np.vstack([nodal[faces.corners].mean(axis=1) for faces in surface.faces])
        rows = sample(np.arange(len(stress)), _MOST_POINTS)
        normals = np.vstack([faces.normals for faces in surface.faces])[rows]
        self._stress, self._normals = stress[rows], np.pad(normals, ((0, 0), (0, 3 - mesh.dimension)))
        self._weights = stress_weights(np.linalg.norm(self._stress, axis=1))
        self._largest = float(np.abs(nodal).max())
        changes, means = [], []
        for block in mesh.blocks:
            share = len(block.nodes) / sum(len(each.nodes) for each in mesh.blocks)
            nodes = block.corners[sample(np.arange(len(block.nodes)), int(share * _MOST_POINTS) + 1)]
            linear = block.element.linear
            slopes, volumes = shape_gradients(linear, mesh.points[nodes], linear.centre[None])
            changes.append(slopes[:, 0] @ nodal[nodes] * np.abs(volumes[..., None]) ** (1 / mesh.dimension))
            means.append(nodal[nodes].mean(axis=1))
        self._changes, self._means = np.vstack(changes), np.vstack(means)

    def _on_surface(self, stress: Floats) -> tuple[Floats, Floats]:
        """The shear and the whole traction on each face, over the stress there."""
        pulls = traction(stress, self._normals)
        sizes = np.maximum(tensor_size(stress * self._counted), 1e-300)
        whole, pressure = np.vecdot(pulls, pulls), np.vecdot(pulls, self._normals)
        if self._dimension == 2:  # the two faces of a plane model are free of shear as well
            whole = whole + np.square(stress[..., 4:]).sum(axis=-1)
        return np.sqrt(np.maximum(whole - pressure**2, 0)) / sizes, np.sqrt(whole) / sizes

    def divergence(self, order: tuple[int, ...] = (0, 1, 2, 3, 4, 5)) -> float:
        """The mean of |div σ| over |∇σ|."""
        changes, means = (each[..., order] * self._counted for each in (self._changes, self._means))
        forces = np.linalg.norm(np.einsum("naab->nb", as_matrix(changes)[:, :, : self._dimension]), axis=1)
        scales = np.linalg.norm(changes, axis=(1, 2)) + _STEADY * np.linalg.norm(means, axis=1)
        return float(stress_weights(scales) @ (forces / np.maximum(scales, 1e-300)))

    def sheared_share(self) -> float | None:
        """The share of the surface that carries shear, if that is next to all of it."""
        share = float(
            self._weights @ (self._on_surface(self._stress)[0] > _SHEARED * (1.5 if self.is_coarse else 1))
        )
        return share if share > 1 - _LEAST_FREE and len(self._stress) >= _LEAST_FACES else None

    def better_order(self, *, is_rough: bool) -> tuple[int, ...] | None:
        """An order of the components that is in far better balance, and loads the surface no more.

        A stress along the length of a prism is always in balance, so the errors of a mesh alone can favour
        moving the normal stresses there. That must gain more, above all if the field `is_rough`.
        """
        if len(self._stress) < _LEAST_FACES:
            return None
        own_shear, own_whole = (each @ self._weights for each in self._on_surface(self._stress))
        own = own_shear + self.divergence()
        if own < _LEAST_GAIN:
            return None
        orders = other_orders(self._dimension)
        shears, wholes = (
            each @ self._weights for each in self._on_surface(self._stress[:, orders].swapaxes(0, 1))
        )
        gains = np.where((orders[:, :3] == [0, 1, 2]).all(axis=1), *_GAINS[is_rough])
        if self._dimension == 2:
            # Any stress is in balance as zz. And with a hoop stress, one need not be so in the plane.
            is_used = np.count_nonzero(self._means, axis=0) > 0
            gains[(orders[:, 2] < 2) & is_used[orders[:, 2]]] = np.inf
            if is_used[2] and own_shear < _SHEARED / 2:
                return None
        limits = np.minimum(_CLEARLY_BETTER * own, own - gains)
        likely = np.flatnonzero((shears < limits) & (wholes < own_whole + _LEAST_GAIN / 4))
        likely = likely[np.argsort(shears[likely] + wholes[likely], kind="stable")[:48]]
        scores = [(shears[row] + self.divergence(tuple(orders[row])), row) for row in likely]
        found = [(score + wholes[row], row) for score, row in scores if score < limits[row]]
        return tuple(orders[min(found)[1]].tolist()) if found else None

    def is_strain(self, unit: float) -> bool:
        """A strain is not zero across a free surface, but Hooke's law makes of it a stress that is.

        `unit` is the file's unit of stress in MPa. Values too large for a strain may be microstrain.
        """
        own = self._on_surface(self._stress)[1] @ self._weights
        if len(self._stress) < _LEAST_FACES or own < _LEAST_GAIN:
            return False
        trace, least = self._stress[:, : self._dimension].sum(axis=1, keepdims=True), np.inf
        for shear in (1.0, 0.5):  # as a tensor's components, or as engineering shears
            for share in _TRACE_SHARES:
                stress = self._stress * [1, 1, 1, shear, shear, shear]
                stress[:, : self._dimension] += share * trace
                least = min(least, float(self._on_surface(stress)[1] @ self._weights))
        return bool(least < (0.85 if self._largest / unit < _LARGEST_STRAIN else 0.25) * own)
