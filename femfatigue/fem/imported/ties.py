"""Faces that touch without sharing nodes: which of them are tied or glued, and which are open.

Few files say so, but the solution does. Tied faces move together and carry traction. Those of a crack or an
unfused root slide or part.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.fem.imported.topology import cells_round, linked, shortest_edges
from femfatigue.fem.mapping import inverse_map
from femfatigue.fem.recovery import strain_from_displacements
from femfatigue.fem.surface import Faces, Surface
from femfatigue.fem.tensors import tensor_size, traction

_WIDEST_GAP, _OFF_FACE = 0.1, 1e-3  # of the shortest edge there
_ROUNDING = 1e-5  # of a number in a text file
_FACING = 0.85  # the cosine between two normals
_INSET = 0.02  # a face is sampled this far inside its nodes, so that one beside a tie does not count
_SLIP = 0.03  # of the strain times the face's size
_LOADED, _FREE, _STRESS_JUMP = 0.15, 0.08, 0.25  # of the stress
_FACES_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class _Hits:
    """The points `rows` lie `gaps` mm from `faces`, whose shape functions there are `shares` of `nodes`."""

    rows: Ints
    faces: Ints
    nodes: Ints
    shares: Floats
    gaps: Floats

    def values(self, nodal: Floats) -> Floats:
        """(loads, points, components), from (loads, nodes, components)."""
        return np.asarray(np.einsum("pk,lpkc->lpc", self.shares, nodal[:, self.nodes]))

    def only(self, chosen: Ints | Bools) -> "_Hits":
        return _Hits(
            self.rows[chosen], self.faces[chosen], self.nodes[chosen], self.shares[chosen], self.gaps[chosen]
        )


def _hits(parts: Sequence[tuple[Ints, Ints, Ints, Floats, Floats]]) -> _Hits:
    """Faces of every kind in one table. One with few nodes repeats its last, with no share."""
    if not parts:
        none = np.empty(0, np.int64)
        return _Hits(none, none, none.reshape(0, 1), np.empty((0, 1)), np.empty(0))
    rows, faces, nodes, shares, gaps = zip(*parts, strict=True)
    width = max(each.shape[1] for each in nodes)
    return _Hits(
        np.concatenate(rows),
        np.concatenate(faces),
        np.vstack([np.pad(each, ((0, 0), (0, width - each.shape[1])), "edge") for each in nodes]),
        np.vstack([np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in shares]),
        np.concatenate(gaps),
    )


class _FaceSearch:
    """Finds the face of a surface that lies at a point. Faces are counted through all their kinds."""

    def __init__(self, surface: Surface) -> None:
        self.surface, points = surface, surface.mesh.points
        self.starts = np.cumsum([0, *(len(faces.nodes) for faces in surface.faces)])
        shortest = shortest_edges(surface.mesh)
        self.edges = np.concatenate([shortest[faces.corners].min(axis=1) for faces in surface.faces])
        self.normals = np.vstack([faces.normals for faces in surface.faces])
        self.centres = np.vstack([points[faces.nodes].mean(axis=1) for faces in surface.faces])
        radii, bulges = [], []
        for start, faces in zip(self.starts, surface.faces, strict=False):
            own = slice(start, start + len(faces.nodes))
            arms = points[faces.nodes] - self.centres[own, None]
            radii.append(np.linalg.norm(arms, axis=2).max(axis=1))
            bulges.append(np.abs(arms @ self.normals[own, :, None]).max(axis=(1, 2)))
        self.radii, self._bulges = np.concatenate(radii), np.concatenate(bulges)

    def samples(self) -> _Hits:
        """Points of every face: near its corners, and at its middle."""
        parts = []
        for start, faces in zip(self.starts, self.surface.faces, strict=False):
            element = faces.element
            corners = element.nodes[: element.corner_count]
            shares = element.values(
                np.vstack([corners + _INSET * (element.centre - corners), element.centre])
            )
            own = np.arange(len(faces.nodes)).repeat(len(shares))
            every = np.tile(shares, (len(faces.nodes), 1))
            parts.append((own, start + own, faces.nodes[own], every, np.zeros(len(own))))
        return _hits(parts)

    def find(self, points: Floats, normals: Floats, edges: Floats) -> _Hits:
        """The nearest face at each point that has one with about its normal, on a mesh of these `edges`."""
        parts = []
        for kind, faces in enumerate(self.surface.faces):
            for rows, own in self._candidates(kind, points, normals):
                gaps = self._widest_gaps(points[rows], np.minimum(edges[rows], self.edges[own]))
                heights = np.abs(np.vecdot(points[rows] - self.centres[own], self.normals[own]))
                near = heights <= gaps + 2 * self._bulges[own]
                near &= np.vecdot(normals[rows], self.normals[own]) > 0.5
                if near.any():
                    rows, own = rows[near], own[near]
                    parts.append(self._project(faces, kind, own, rows, points, normals, gaps[near]))
        found = _hits(parts)
        order = np.lexsort((found.gaps, found.rows))
        return found.only(order[np.unique(found.rows[order], return_index=True)[1]])

    @staticmethod
    def _widest_gaps(points: Floats, edges: Floats) -> Floats:
        rounding = np.minimum(_ROUNDING * np.abs(points).max(axis=1), edges / 4)
        return np.asarray(np.maximum(_WIDEST_GAP * edges, rounding))

    def _candidates(self, kind: int, points: Floats, normals: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Pairs of points and faces. Sorted by their normals first, a flat surface finds none on itself."""
        from scipy.spatial import KDTree

        every = np.arange(self.starts[kind], self.starts[kind + 1])
        centres = self.centres[every]
        apart = np.abs(centres.clip(points.min(axis=0), points.max(axis=0)) - centres).max(axis=1)
        every = every[apart <= 1.1 * self.radii[every]]
        leading = np.abs(self.normals[every]).argmax(axis=1)
        for axis, sign in product(range(points.shape[1]), (1, -1)):
            faces = every[(leading == axis) & (sign * self.normals[every, axis] > 0)]
            rows = np.flatnonzero(sign * normals[:, axis] > 0.05)
            if len(rows) == 0 or len(faces) == 0:
                continue
            tree = KDTree(points[rows], balanced_tree=False, compact_nodes=False)
            for own in np.array_split(faces, len(faces) // _FACES_AT_ONCE + 1):
                lists = tree.query_ball_point(self.centres[own], 1.1 * self.radii[own], return_sorted=False)
                yield rows[np.fromiter(chain(*lists), np.int64)], own.repeat([len(each) for each in lists])

    def _project(
        self, faces: Faces, kind: int, own: Ints, rows: Ints, points: Floats, normals: Floats, widest: Floats
    ) -> tuple[Ints, Ints, Ints, Floats, Floats]:
        element, local = faces.element, own - self.starts[kind]
        offsets = faces.points[faces.nodes[local]] - points[rows, None]
        reference = element.clipped(inverse_map(element, offsets, np.tile(element.centre, (len(own), 1)))[0])
        shares, outward = element.values(reference), unit(faces.areas(local, reference))
        misses = np.einsum("nk,nkd->nd", shares, offsets)
        heights = np.vecdot(misses, outward)
        aside = np.linalg.norm(misses - heights[:, None] * outward, axis=1)
        kept = (np.abs(heights) <= widest) & (aside <= _OFF_FACE * self.edges[own] + np.abs(heights) / 10)
        kept &= np.vecdot(outward, normals[rows]) > _FACING
        return rows[kept], own[kept], faces.nodes[local[kept]], shares[kept], np.abs(heights[kept])


@dataclass(frozen=True, eq=False)
class TiedSurface(Surface):
    """`faces` leaves out those that lie wholly in a tie; `whole` has them all.

    A face `is_closed` if it moves with the one opposite. `gap` is the widest in any tie, in mm.
    """

    search: _FaceSearch
    is_closed: Bools
    gap: float

    @property
    def whole(self) -> Surface:
        return self.search.surface

    def cover(self, points: Floats, normal: Floats) -> tuple[Bools, Bools]:
        """Whether each point lies on a face with this outward `normal`, and whether it is tied there.

        Far from every tie, the first is taken for granted.
        """
        apart = np.linalg.norm(self.search.centres[self.is_closed] - points[0], axis=1)
        if (apart > 1.1 * self.search.radii[self.is_closed] + 2 * np.ptp(points, axis=0).max()).all():
            return np.ones(len(points), dtype=bool), np.zeros(len(points), dtype=bool)
        faces = np.full((2, len(points)), -1)
        for side, sign in zip(faces, (1, -1), strict=True):
            found = self.search.find(
                points, np.tile(sign * normal, (len(points), 1)), np.full(len(points), np.inf)
            )
            side[found.rows] = found.faces
        return faces[0] >= 0, (faces >= 0).all(axis=0) & self.is_closed[faces].any(axis=0)


def join_ties(surface: Surface, stress: Floats, displacements: Floats | None, origins: Ints) -> Surface:
    """The surface without its tied faces, as (loads, nodes, 6) and (loads, nodes, axes) show them.

    `origins` gives the file's node for each of the mesh's.
    """
    search = _FaceSearch(surface)
    samples = search.samples()
    points = samples.values(surface.mesh.points[None])[0]
    opposite = search.find(points, -search.normals[samples.faces], search.edges[samples.faces])
    if len(opposite.rows) == 0:
        return surface
    own, count = samples.only(opposite.rows), len(search.radii)
    is_closed = ~_seams(own, opposite, origins, count) & (np.bincount(own.faces, minlength=count) > 0)
    if displacements is None:
        is_closed &= _carry_load(search, own, opposite, stress)
    else:
        is_closed &= _move_together(search, own, opposite, displacements)
    if not is_closed.any():
        return surface
    is_tied = is_closed[own.faces] | is_closed[opposite.faces]
    is_seen = np.bincount(own.faces[is_tied], minlength=count) < np.bincount(samples.faces)
    parts = map(Faces.only, surface.faces, np.split(is_seen, search.starts[1:-1]))
    seen = tuple(faces for faces in parts if len(faces.nodes))
    return TiedSurface(surface.mesh, seen, search, is_closed, float(opposite.gaps[is_tied].max()))


def _face_means(faces: Ints, values: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(faces, values, count) / np.maximum(np.bincount(faces, minlength=count), 1))


def _seams(own: _Hits, opposite: _Hits, origins: Ints, count: int) -> Bools:
    """The faces of cracks. Their two sides share the nodes of the tip, which those of a tie do not."""
    nodes = origins[own.nodes]
    is_shared = (nodes[:, :, None] == origins[opposite.nodes][:, None]).any(axis=(1, 2))
    patches = linked(count + len(origins), own.faces.repeat(nodes.shape[1]), count + nodes.ravel())[:count]
    return np.isin(patches, patches[own.faces[is_shared]])


def _move_together(search: _FaceSearch, own: _Hits, opposite: _Hits, displacements: Floats) -> Bools:
    """Between unlike meshes a tie lets the sides differ here and there, but not in the mean over a face."""
    count, mesh = len(search.radii), search.surface.mesh
    strain = strain_from_displacements(
        cells_round(mesh, np.union1d(own.nodes, opposite.nodes)), displacements
    )
    sizes = np.maximum(tensor_size(own.values(strain)), tensor_size(opposite.values(strain)))
    moved = own.values(displacements)
    lengths = np.minimum(2 * search.radii[own.faces], 4 * search.edges[own.faces])
    allowed = _SLIP * sizes * lengths + _ROUNDING * np.linalg.norm(moved, axis=2)
    is_closed = np.ones(count, dtype=bool)
    for jumps, limits in zip(moved - opposite.values(displacements), allowed, strict=True):
        mean = np.linalg.norm([_face_means(own.faces, along, count) for along in jumps.T], axis=0)
        scatter = _face_means(own.faces, np.linalg.norm(jumps, axis=1), count)
        is_closed &= np.maximum(mean, scatter / 4) <= _face_means(own.faces, limits, count)
    return is_closed


def _carry_load(search: _FaceSearch, own: _Hits, opposite: _Hits, stress: Floats) -> Bools:
    """Without displacements: a tie has traction on both sides; open faces have none, and unlike stresses.

    A face that shows neither follows the nearest one that does, or else is tied if there is no gap.
    """
    from scipy.spatial import KDTree

    count, normals = len(search.radii), search.normals[own.faces]
    sides = np.array([own.values(stress), opposite.values(stress)])

    def share(values: Floats) -> Floats:
        whole = _face_means(own.faces, tensor_size(sides).max(axis=0).sum(axis=0), count)
        return _face_means(own.faces, values.sum(axis=0), count) / np.maximum(whole, 1e-300)

    pulls = traction(sides, normals)
    agreed = np.sqrt(np.maximum(np.vecdot(pulls[0], pulls[1]), 0))
    carried, jump = share(agreed), share(tensor_size(sides[0] - sides[1]))
    is_loaded, is_open = carried > _LOADED, (carried < _FREE) & (jump > _STRESS_JUMP)
    known, touching = np.flatnonzero(is_loaded | is_open), np.unique(own.faces)
    is_closed = _face_means(own.faces, opposite.gaps, count) <= _OFF_FACE * search.edges
    if len(known):
        nearest = known[KDTree(search.centres[known]).query(search.centres[touching])[1]]
        is_closed[touching] = is_loaded[nearest]
    return np.asarray(is_closed)
