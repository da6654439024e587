"""The search for a point's cell among prisms, by walking to it from a cell nearby.

Boxes round the cells would not do: those along a weld are hundreds of times longer than they are thick, and
curved.
"""

import numpy as np
from scipy.spatial import KDTree

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.mapping import invert
from femfatigue.fem.prisms import Prisms
from femfatigue.fem.sites import SAME_PLACE
from femfatigue.fem.triangles import SIDES

# In reference coordinates. A point on a true curve lies a little off the polynomial that stands for it.
_ON_FACE, _SLACK, _SETTLED, _NEAR = 1e-7, 0.01, 1e-6, 0.1
_MOST_STEPS, _MOST_REMEMBERED = 100, 100_000
# A walk from the nearest cell can end at a notch. It is then tried from this many of the next nearest.
_STARTS = (1, 24)
_MARKS = np.array([(1 / 3, 1 / 3, share) for share in (0.01, 1 / 6, 1 / 3, 1 / 2, 2 / 3, 5 / 6, 0.99)])


class Walk:
    def __init__(self, prisms: Prisms) -> None:
        self._prisms, self._wedge = prisms, element_of("wedge")
        self._marks = KDTree(prisms.mapped(slice(None), _MARKS)[:, :, 0].reshape(-1, 3))
        self._known: dict[bytes, list[float]] = {}
        # An uneven choice between faces keeps a walk from going round in a circle.
        self._biases = 10 ** np.random.default_rng(0).random((_MOST_STEPS, 5, 1))

        # The face of a slit leads to the cell on its other side.
        self._across = prisms.across.copy()
        sides, cells = np.nonzero(self._across[:3] < 0)
        middles = np.column_stack(
            [element_of("triangle").nodes[SIDES].mean(axis=1)[sides], np.full(len(cells), 0.5)]
        )
        twins = KDTree(prisms.mapped_each(cells, middles)[:, 0]).query_pairs(
            SAME_PLACE, output_type="ndarray"
        )
        self._across[sides[twins], cells[twins]] = cells[twins[:, ::-1]]

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Each point's cell, which is −1 outside the material, and its reference coordinates there."""
        # An error estimate asks again for points that a method has just read.
        keys = np.ascontiguousarray(points).view("V24").ravel().tolist()
        if (
            len(keys) <= _MOST_REMEMBERED
            and (known := [self._known.get(key) for key in keys])
            and None not in known
        ):
            table = np.array(known)
            return table[:, 0].astype(np.int64), table[:, 1:]
        cells, reference = self._search(points)
        if len(self._known) + len(keys) <= _MOST_REMEMBERED:
            self._known.update(zip(keys, np.column_stack([cells, reference]).tolist(), strict=True))
        return cells, reference

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_known": {}}

    def _search(self, points: Floats) -> tuple[Ints, Floats]:
        cells, reference = np.full(len(points), -1), np.zeros(points.shape)
        sought = np.flatnonzero(np.isfinite(points).all(axis=1))
        for count in _STARTS:
            if len(sought) == 0:
                break
            starts, marks = np.divmod(self._marks.query(points[sought], count)[1].ravel(), len(_MARKS))
            rows = np.repeat(sought, count)
            ends, reached, found = self._walk(points[rows], starts, _MARKS[marks])
            cells[rows[found]], reference[rows[found]] = ends[found], reached[found]
            sought = sought[cells[sought] < 0]
        return cells, reference

    def _walk(self, points: Floats, cells: Ints, reference: Floats) -> tuple[Ints, Floats, Bools]:
        """Newton's method, which crosses an inner face whenever it is sure that the point is beyond it."""
        wedge, found = self._wedge, np.zeros(len(points), dtype=bool)
        active, previous = np.arange(len(points)), np.full(len(points), -1)
        for bias in self._biases:
            here, before = cells[active], reference[active]
            mapped = self._prisms.mapped_each(here, before, points[active])
            inverses = invert(mapped[:, 1:])[0]
            reached = before - (mapped[:, :1] @ inverses)[:, 0]
            depths, across = wedge.depths(reached), self._across[:, here]
            is_inside = depths.min(axis=0) >= -_SLACK
            reference[active] = np.where(is_inside[:, None], reached, _drawn_in(reached))
            moves = np.abs(reference[active] - before)
            is_sure = np.where(is_inside, moves.max(axis=1) < _SETTLED, moves[:, 2] < _NEAR / 10)

            beyond = np.where((across >= 0) & (across != previous[active]) & (depths < -_ON_FACE), depths, 0)
            # By distance, or a long cell's end would always lose to its sides.
            overshoots = beyond / np.maximum(
                np.linalg.norm(inverses @ wedge.face_planes[0], axis=1).T, 1e-300
            )
            faces, crosses = (bias * overshoots).argmin(axis=0), is_sure & beyond.any(axis=0)
            found[active] = is_sure & is_inside & ~crosses
            rows, faces = active[crosses], faces[crosses]
            previous[rows], cells[rows] = here[crosses], across[faces, crosses]
            reference[rows[faces < 3], :2] = 1 / 3
            reference[rows[faces >= 3], 2] = 4 - faces[faces >= 3]
            active = active[crosses | ~found[active] & (is_inside | (moves.max(axis=1) > _NEAR / 10))]
            if len(active) == 0:
                break
        return cells, reference, found


def _drawn_in(reference: Floats) -> Floats:
    """Into the cell, and clear of its edges, where a collapsed cell's map has no inverse."""
    inside = element_of("wedge").clipped(reference)
    inside[:, :2] += _NEAR * (1 / 3 - inside[:, :2])
    return inside
