"""Finding the tetrahedron that holds a point, by walking to it from an element nearby.

Boxes round the elements would not do: those along a weld are hundreds of times longer than they are thick,
and curved.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.sites import SAME_PLACE
from femfatigue.fem.solid import shapes
from femfatigue.fem.solid.mesh import SolidMesh

# A point on a true curve lies a little off the polynomial that stands for it. In barycentric coordinates:
_SLACK = 0.01
_SETTLED, _ON_FACE, _ASTRAY = 1e-3, 1e-7, 1e4
_NEWTON_STEPS = 8
# One row a step. An uneven choice between faces keeps a walk from going round in a circle.
_BIASES = 10 ** np.random.default_rng(0).random((100, 4))
# A walk from the nearest node can end at a notch. It is then tried from every side, this many times as far.
_STARTS = (np.zeros((1, 3)), 3 * np.vstack([np.eye(3), -np.eye(3)]))


@dataclass(frozen=True, eq=False)
class Locator:
    mesh: SolidMesh

    @cached_property
    def _holders(self) -> Ints:
        """For each node, an element that has it."""
        holders = np.empty(len(self.mesh.points), dtype=np.int64)
        holders[self.mesh.tetrahedra] = np.arange(len(self.mesh.tetrahedra))[:, None]
        return holders

    @cached_property
    def _nodes(self) -> Any:
        return KDTree(self.mesh.points)

    @cached_property
    def _across(self) -> Ints:
        """The mesh's neighbours, and for the face of a slit an element on its other side."""
        mesh, across = self.mesh, self.mesh.neighbours.copy()
        middles = np.unique(mesh.surface[:, 3:])
        twins = middles[KDTree(mesh.points[middles]).query_pairs(SAME_PLACE, output_type="ndarray")]
        opposite = np.full(len(mesh.points), -1)
        opposite[twins] = self._holders[twins[:, ::-1]]
        across[across < 0] = opposite[mesh.surface[:, 3:]].max(axis=1)
        return across

    def locate(self, points: Floats) -> tuple[Ints, Floats, Bools]:
        """Each point's element, its barycentric coordinates there, and whether it is in the mesh at all."""
        elements, places = np.zeros(len(points), dtype=np.int64), np.zeros((len(points), 4))
        inside, gaps = np.zeros(len(points), dtype=bool), np.zeros(len(points))
        for offsets in _STARTS:
            sought = np.flatnonzero(~inside & np.isfinite(points).all(axis=1))
            if len(sought) == 0:
                break
            distances, nearest = self._nodes.query(points[sought, None] + gaps[sought, None, None] * offsets)
            gaps[sought], starts = distances[:, 0], self._holders[nearest.ravel()]
            ends, at, found = self._walk(np.repeat(points[sought], len(offsets), axis=0), starts)
            depths = np.where(found, at.min(axis=1), -np.inf).reshape(nearest.shape)
            best = np.arange(len(sought)) * len(offsets) + depths.argmax(axis=1)
            elements[sought], places[sought], inside[sought] = ends[best], at[best], found[best]
        return elements, places, inside

    def _walk(self, points: Floats, elements: Ints) -> tuple[Ints, Floats, Bools]:
        """Cross an inner face that the point is beyond, until there is none."""
        places, found = np.empty((len(points), 4)), np.zeros(len(points), dtype=bool)
        active, previous = np.arange(len(points)), np.full(len(points), -1)
        for bias in _BIASES:
            here = elements[active]
            nodes = self.mesh.points[self.mesh.tetrahedra[here]] - points[active, None]
            reached, is_exact = _place_of_origin(nodes)
            places[active], found[active] = reached, is_exact & (reached.min(axis=1) >= -_SLACK)
            across = self._across[here]
            beyond = np.where((across >= 0) & (across != previous[active, None]), reached, 0)
            crosses = beyond.min(axis=1) < -_ON_FACE
            active = active[crosses]
            if len(active) == 0:
                break
            previous[active], found[active] = here[crosses], False
            # By distance, or a long element's end would always lose to its sides.
            overshoots = np.where(beyond < -_ON_FACE, beyond, 0)[crosses] / _face_areas(nodes[crosses])
            elements[active] = across[crosses, (bias * overshoots).argmin(axis=1)]
        return elements, places, found


def _face_areas(nodes: Floats) -> Floats:
    """(n, 4): twice the area of the flat face opposite each corner."""
    normals, _ = shapes.adjugate(nodes[:, 1:4] - nodes[:, :1])
    return np.asarray(np.linalg.norm(np.dstack([normals.sum(axis=2), normals]), axis=1))


def _place_of_origin(nodes: Floats) -> tuple[Floats, Bools]:
    """Barycentric coordinates by Newton's method, and whether it settled; if not, those of its first step."""
    places = _newton_step(nodes, np.full((len(nodes), 4), 0.25))
    is_exact, active, trial = np.zeros(len(nodes), dtype=bool), np.arange(len(nodes)), places
    for _ in range(_NEWTON_STEPS):
        better = _newton_step(nodes[active], trial)
        settled = np.abs(better - trial).max(axis=1) < _SETTLED
        places[active[settled]], is_exact[active[settled]] = better[settled], True
        goes_on = ~settled & (np.abs(better).max(axis=1) < _ASTRAY)
        active, trial = active[goes_on], better[goes_on]
        if len(active) == 0:
            break
    return places, is_exact


def _newton_step(nodes: Floats, places: Floats) -> Floats:
    adjugates, determinants = shapes.adjugate(shapes.slopes(places) @ nodes)
    step = (shapes.values(places)[:, None] @ nodes @ adjugates)[:, 0]
    step /= np.where(determinants == 0, 1e-30, determinants)[:, None]
    return places + np.column_stack([step.sum(axis=1), -step])
