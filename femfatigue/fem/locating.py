"""Finding the cell that holds a point, and the point's reference coordinates there."""

from collections.abc import Iterator

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.mapping import inverse_map, invert, onto_cell
from femfatigue.fem.mesh import Block, Found, Mesh, rounding_slack

_PAIRS_AT_ONCE = 100_000
# In reference coordinates:
_STRAIGHT, _MOST_ROUNDING = 1e-7, 0.06


class Locator:
    """A search proposes cells for each point, and the one that fits best is taken."""

    def __init__(self, mesh: Mesh) -> None:
        self._blocks = mesh.blocks
        self._searches = [_Boxes(block, mesh.slack) for block in mesh.blocks]

    def locate(self, points: Floats) -> list[Found]:
        """Where the points lie. One that is outside the mesh, or not finite, is in none of the answers."""
        finite = np.flatnonzero(np.isfinite(points).all(axis=1))
        if len(finite) == 0:
            return []
        parts = [search.holding(points[finite]) for search in self._searches]
        best, chosen = np.full(len(finite), np.inf), np.full(len(finite), -1)
        for rows, _, _, misfits in parts:
            np.minimum.at(best, rows, misfits)
        answers = []
        for block, (rows, cells, reference, misfits) in zip(self._blocks, parts, strict=True):
            pairs = np.flatnonzero(misfits == best[rows])[::-1]
            chosen[rows[pairs]], best[rows[pairs]] = pairs, np.nan  # of equals, the first
            if len(pairs := pairs[chosen[rows[pairs]] == pairs][::-1]):
                answers.append(Found(block, finite[rows[pairs]], cells[pairs], reference[pairs]))
        return answers


class _Boxes:
    """Sifts cells by their boxes and then by an affine map of each. It needs no cell to share its faces."""

    def __init__(self, block: Block, slack: Floats | None) -> None:
        self._block, self._slack = block, slack
        count, axes = len(block.nodes), block.element.dimension
        self._centres, self._inverses = np.empty((count, axes)), np.empty((count, axes, axes))
        self._margins = np.empty((count, len(block.element.faces)))
        self._distortions = np.full(count, -1.0)  # until the cell is mapped

    def _map(self, cells: Ints) -> None:
        """The affine map through each cell's corners, and how far it misplaces the cell's nodes."""
        element, nodes = self._block.element, self._block.points[self._block.nodes[cells]]
        mapped = element.linear.evaluate(element.centre[None]) @ nodes[:, : element.corner_count]
        self._centres[cells], self._inverses[cells] = mapped[:, 0], invert(mapped[:, 1:])[0]
        reference = element.centre + (nodes - mapped[:, :1]) @ self._inverses[cells]
        self._distortions[cells] = np.abs(reference - element.nodes).max(axis=(1, 2))
        slack = _MOST_ROUNDING if self._slack is None else 2 * self._slack[cells]
        self._margins[cells] = (element.depths(element.centre[None]) + slack + 4 * self._distortions[cells]).T

    def holding(self, points: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Every pair of a point and a cell that holds it, with its reference coordinates and its misfit."""
        block, element = self._block, self._block.element
        pairs = self._candidates(points, np.arange(len(points)), None)
        rows, cells = map(np.concatenate, zip(*pairs, strict=True))
        arms = (points[rows] - self._centres[cells])[:, None]
        reference = element.centre + (arms @ self._inverses[cells])[:, 0]
        # Ranked by the affine map, elements of every order choose the same cell where two meet.
        misfits = -element.depths(reference).min(axis=0)
        if len(bent := np.flatnonzero(self._distortions[cells] > (0 if self._slack is None else _STRAIGHT))):
            offsets = block.points[block.nodes[cells[bent]]] - points[rows[bent], None]
            reference[bent], settled = inverse_map(element, offsets, reference[bent].clip(-0.25, 1.25))
            if self._slack is not None:
                reference[bent[~settled]] = np.nan
        if self._slack is None:
            offsets = block.points[block.nodes[cells]] - points[rows, None]
            reference, misfits = onto_cell(element, offsets, reference)
            kept = misfits <= rounding_slack(np.ptp(offsets, axis=1), points[rows])
        else:
            kept = element.depths(reference).min(axis=0) >= -self._slack[cells]
        return rows[kept], cells[kept], reference[kept], misfits[kept]

    def _candidates(self, points: Floats, rows: Ints, cells: Ints | None) -> Iterator[tuple[Ints, Ints]]:
        (low, high), cloud = self._block.boxes, points[rows]
        for axis, along in enumerate(cloud.T):
            among = slice(None) if cells is None else cells
            near = (low[among, axis] <= along.max()) & (high[among, axis] >= along.min())
            cells = np.flatnonzero(near) if cells is None else cells[near]
        assert cells is not None
        if len(cells) * len(rows) > _PAIRS_AT_ONCE and len(rows) > 1:
            # Halving the cloud across its longest side leaves each half few cells.
            for half in np.array_split(rows[np.argsort(cloud[:, np.ptp(cloud, axis=0).argmax()])], 2):
                yield from self._candidates(points, half, cells)
            return
        if len(unmapped := cells[self._distortions[cells] < 0]):
            self._map(unmapped)
        # A point's depth behind each face of each cell is linear in its place, so one product gives them all.
        element, origin = self._block.element, cloud[0]
        gradients = np.ascontiguousarray((self._inverses[cells] @ element.face_planes[0]).T)
        least = (gradients * (self._centres[cells] - origin).T).sum(axis=1) - self._margins[cells].T
        is_near = ((cloud - origin) @ gradients >= least[:, None]).all(axis=0)
        row, cell = np.divmod(np.flatnonzero(is_near), len(cells))
        rows, cells = rows[row], cells[cell]
        if self._slack is None:  # a collapsed cell's margin is wide
            in_box = ((points[rows] >= low[cells]) & (points[rows] <= high[cells])).all(axis=1)
            rows, cells = rows[in_box], cells[in_box]
        yield rows, cells
