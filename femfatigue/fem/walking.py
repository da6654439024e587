"""The search for a point's cell in a swept mesh, by walking to it from a cell nearby.

Boxes round the cells would not do: those along a weld are hundreds of times longer than they are thick, and
curved.
"""

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.mapping import inverse_map, invert, newton_step
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.sites import SAME_PLACE

_ON_FACE = 1e-7  # in reference coordinates
_MOST_STEPS = 100
# A walk from the nearest node can end at a notch. It is then tried from every side, this many times as far.
_STARTS = (np.zeros((1, 3)), 3 * np.vstack([np.eye(3), -np.eye(3)]))


class Walk:
    def __init__(self, mesh: Mesh) -> None:
        from scipy.spatial import KDTree

        assert mesh.slack is not None
        self._block, self._slack, self._nodes = mesh.block, mesh.slack, KDTree(mesh.points)
        block, element = mesh.block, mesh.block.element
        self._holders = np.empty(len(mesh.points), dtype=np.int64)
        self._holders[block.nodes] = np.arange(len(block.nodes))[:, None]
        # An uneven choice between faces keeps a walk from going round in a circle.
        self._biases = 10 ** np.random.default_rng(0).random((_MOST_STEPS, len(element.faces), 1))
        self._corner_derivatives = element.linear.shape_derivatives(element.centre[None])

        # The face of a slit leads to a cell on its other side.
        self._across = mesh.neighbours[0].copy()
        faces, cells = np.nonzero(self._across < 0)
        middles = [
            block.nodes[cells[faces == number]][:, face.nodes[face.element.corner_count :]]
            for number, face in enumerate(element.faces)
        ]
        outer = np.unique(np.concatenate(middles, axis=None))
        twins = outer[KDTree(mesh.points[outer]).query_pairs(SAME_PLACE, output_type="ndarray")]
        opposite = np.full(len(mesh.points), -1)
        opposite[twins] = self._holders[twins[:, ::-1]]
        self._across[faces, cells] = np.concatenate([opposite[nodes].max(axis=1) for nodes in middles])

    def holding(self, points: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Pairs of a point and a cell that holds it, with its reference coordinates and its misfit."""
        sought, gaps = np.arange(len(points)), np.zeros(len(points))
        parts = []
        for offsets in _STARTS:
            distances, nearest = self._nodes.query(points[sought, None] + gaps[sought, None, None] * offsets)
            gaps[sought], rows = distances[:, 0], np.repeat(sought, len(offsets))
            cells, reference, found = self._walk(points[rows], self._holders[nearest.ravel()])
            parts.append((rows[found], cells[found], reference[found]))
            sought = sought[~found.reshape(nearest.shape).any(axis=1)]
            if len(sought) == 0:
                break
        rows, cells, reference = map(np.concatenate, zip(*parts, strict=True))
        return rows, cells, reference, -self._block.element.depths(reference).min(axis=0)

    def _walk(self, points: Floats, cells: Ints) -> tuple[Ints, Floats, Bools]:
        """Cross an inner face that the point is beyond, until there is none."""
        block, element = self._block, self._block.element
        reference, found = np.empty(points.shape), np.zeros(len(points), dtype=bool)
        active, previous = np.arange(len(points)), np.full(len(points), -1)
        for bias in self._biases:
            here = cells[active]
            offsets = block.points[block.nodes[here]] - points[active, None]
            guess = newton_step(element, offsets, element.centre[None])
            reached, settled = inverse_map(element, offsets, guess, far=True)
            reference[active] = reached = np.where(settled[:, None], reached, guess)
            depths, across = element.depths(reached), self._across[:, here]
            found[active] = settled & (depths.min(axis=0) >= -self._slack[here])
            beyond = np.where((across >= 0) & (across != previous[active]) & (depths < -_ON_FACE), depths, 0)
            crosses = np.flatnonzero(beyond.any(axis=0))
            active = active[crosses]
            if len(active) == 0:
                break
            previous[active], found[active] = here[crosses], False
            # By distance, or a long cell's end would always lose to its sides.
            inverses, _ = invert(self._corner_derivatives @ offsets[crosses, : element.corner_count])
            overshoots = beyond[:, crosses] / np.linalg.norm(inverses @ element.face_planes[0], axis=1).T
            cells[active] = across[(bias * overshoots).argmin(axis=0), crosses]
        return cells, reference, found
