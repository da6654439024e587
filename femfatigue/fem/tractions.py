"""Tractions on faces of a mesh (edges of a plane one), as nodal forces."""

from collections.abc import Iterable

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.elements import normals_to
from femfatigue.fem.section import Traction
from femfatigue.fem.surface import Faces


class Patch:
    """Quadrature on some faces: `points` and outward `normals` (n, axes), and `areas` (n,) in mm².

    The edges of a plane model are 1 mm wide.
    """

    def __init__(self, faces: Iterable[Faces]) -> None:
        self._parts: list[tuple[Faces, Floats]] = []
        points, vectors = [], []
        for each in faces:
            reference, weights = each.element.quadrature(2 * each.element.order)
            shapes = each.element.evaluate(reference)
            mapped = shapes @ each.points[each.nodes][:, None]
            points.append(mapped[:, :, 0].reshape(-1, mapped.shape[-1]))
            outward = normals_to(mapped[:, :, 1:]) * np.outer(each.signs, weights)[..., None]
            vectors.append(outward.reshape(points[-1].shape))
            self._parts.append((each, shapes[:, 0]))
        self.points, self.areas = np.vstack(points), np.linalg.norm(np.vstack(vectors), axis=1)
        self.normals = np.vstack(vectors) / self.areas[:, None]

    def forces(self, traction: Traction) -> Floats:
        """(nodes, axes) in N, from a function of points and normals that gives MPa."""
        pull = traction(self.points, self.normals) * self.areas[:, None]
        forces = np.zeros(self._parts[0][0].points.shape)
        for faces, values in self._parts:
            own, pull = np.split(pull, [len(faces.nodes) * len(values)])
            np.add.at(forces, faces.nodes, values.T @ own.reshape(len(faces.nodes), len(values), -1))
        return forces

    def resultant(self, force: Floats, moment: Floats) -> Floats:
        """The traction (n, 3) that is even for `force`, and linear about the centroid for `moment`."""
        arms = self.points - self.areas @ self.points / self.areas.sum()
        arms = np.pad(arms, ((0, 0), (0, 3 - arms.shape[1])))
        second = arms.T @ (arms * self.areas[:, None])
        turn = np.linalg.lstsq(np.trace(second) * np.eye(3) - second, moment, rcond=1e-10)[0]
        return np.asarray(force / self.areas.sum() + np.cross(turn, arms))
