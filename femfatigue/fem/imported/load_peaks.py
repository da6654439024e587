"""Peaks of stress that a support or a point load makes, as against those of a notch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Ints, unit
from femfatigue.fem.imported.places import LEAST_KINK
from femfatigue.fem.surface import Surface
from femfatigue.fem.tensors import tensor_size, traction
from femfatigue.io.results.content import node_means

_CONCAVE = 0.01  # the sine of the angle by which a node stands in front of a face
_LOADED, _CLAMPED = 0.3, 0.15  # traction over stress
_SPIKE = 0.4  # the stress round a point load, over that under it
_LIGAMENT = 0.12  # the traction two faces ahead of a crack, over that at its tip
_HELD_ACROSS = 1e-3  # of the largest displacement close by
_STILL = 1e-9  # of the largest displacement


@dataclass(frozen=True, eq=False)
class Reach:
    """A peak's own stress has died away beyond `radius` mm. `rim` are the nodes of the surface just there."""

    radius: float
    rim: Ints
    is_spike: bool


class LoadPeaks:
    """A flat or convex surface raises no stress by itself. A peak there that has traction is a load's."""

    def __init__(self, surface: Surface, displacements: Floats | None) -> None:
        """`displacements` are (loads, nodes, axes)."""
        self._points = surface.mesh.points
        width = max(faces.nodes.shape[1] for faces in surface.faces)
        self._faces = np.vstack(
            [np.pad(f.nodes, ((0, 0), (0, width - f.nodes.shape[1])), "edge") for f in surface.faces]
        )
        self._normals = np.vstack([faces.normals for faces in surface.faces])
        self._centres = np.vstack(
            [f.element.values(f.element.centre[None])[0] @ self._points[f.nodes] for f in surface.faces]
        )
        self._displacements, self._is_held = displacements, np.zeros(len(self._points), dtype=bool)
        if displacements is not None:
            moved = np.abs(displacements).max(axis=(0, 2))
            self._is_held = moved <= _STILL * moved.max()

    def _touching(self, faces: Ints) -> Ints:
        """These faces, and those that share a node with them."""
        marks = np.zeros(len(self._points), dtype=bool)
        marks[self._faces[faces]] = True
        return np.flatnonzero(marks[self._faces].any(axis=1))

    def _round(self, node: int) -> tuple[Ints, Ints]:
        """The faces at a node, and the two rings of faces round it."""
        own = np.flatnonzero((self._faces == node).any(axis=1))
        return own, self._touching(own)

    def is_notch(self, node: int) -> bool:
        """Whether the surface is concave close to the node."""
        faces = self._round(node)[1]
        nodes = np.unique(self._faces[faces])
        arms = unit(self._points[nodes] - self._centres[faces, None])
        return bool((arms @ self._normals[faces, :, None] > _CONCAVE).any())

    def at(self, node: int, stress_at: Callable[[Ints], Floats]) -> Reach | None:
        """How far the peak at `node` reaches, if a support or a load makes it."""
        own, inner = self._round(node)
        near = np.unique(self._faces[inner])
        rim = np.setdiff1d(near, self._faces[own])
        if len(rim) == 0 or self.is_notch(node):
            return None
        outermost = np.intersect1d(rim, self._faces[np.setdiff1d(self._touching(inner), inner)])
        rim, stress = outermost if len(outermost) else rim, stress_at(np.array([node]))
        is_spike = bool(np.quantile(tensor_size(stress_at(rim)), 0.75) < _SPIKE * tensor_size(stress)[0])
        reach = Reach(
            float(np.linalg.norm(self._points[near] - self._points[node], axis=1).max()), rim, is_spike
        )
        if self._is_held[self._faces[own]].all(axis=1).any():
            return reach
        sides = self._sides(own)
        loads, is_restrained = _tractions(stress, sides)[0], False
        for normal in sides:
            flat = self._faces[inner[self._normals[inner] @ normal > np.cos(LEAST_KINK)]]
            round_it = stress_at(np.intersect1d(rim, flat))
            if self._may_be_crack_tip(flat, normal, stress[0], round_it):
                return None
            is_restrained |= bool(np.sum(_tractions(round_it, normal)[0] > _LOADED) > 0.7 * len(round_it))
        if is_spike:
            return reach if loads.max() > _LOADED else None
        return reach if len(sides) > 1 and loads.min() > _CLAMPED and is_restrained else None

    def _may_be_crack_tip(self, faces: Ints, normal: Floats, stress: Floats, rim: Floats) -> bool:
        """Half a crack is a flat face, of which one part is held square to itself and the other is free."""
        if self._displacements is not None:
            across = np.abs(self._displacements[:, faces] @ normal).max(axis=(0, 2))
            is_held = across <= _HELD_ACROSS * across.max()
            return bool(is_held.any() and not is_held.all())
        whole, shear = _tractions(stress, normal)
        if len(rim) == 0 or whole < _LOADED or shear > whole / 2:
            return False
        pull = traction(stress, normal)
        low, high = np.quantile(traction(rim, normal) @ pull / (pull @ pull), [0.2, 0.8])
        return bool(high > _LIGAMENT and low < high / 2)

    def notch_nodes(self) -> Ints:
        """The nodes at which the surface is concave."""
        middles = node_means(
            len(self._points), [(self._faces, self._centres.repeat(self._faces.shape[1], 0))]
        )
        arms = middles[self._faces] - self._points[self._faces]
        sizes = np.linalg.norm(self._points[self._faces] - self._centres[:, None], axis=2)
        return np.unique(self._faces[np.vecdot(arms, self._normals[:, None]) > _CONCAVE * sizes])

    def _sides(self, faces: Ints) -> Floats:
        sides: list[Floats] = []
        for normal in self._normals[faces]:
            if all(normal @ side < np.cos(LEAST_KINK) for side in sides):
                sides.append(normal)
        return np.array(sides)


def _tractions(stress: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The whole traction and its shear, over the stress."""
    pulls, sizes = (
        traction(stress, normals)[..., : normals.shape[-1]],
        np.maximum(tensor_size(stress), 1e-300),
    )
    whole = np.vecdot(pulls, pulls)
    return np.sqrt(whole) / sizes, np.sqrt(np.maximum(whole - np.vecdot(pulls, normals) ** 2, 0)) / sizes
