"""A mesh of quadratic tetrahedra, and the way to take one from gmsh."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.solid.shapes import EDGES, FACES, GAUSS_POINTS, adjugate, jacobians

_GMSH_TYPES = {0: (15, 1), 1: (8, 3), 2: (9, 6), 3: (11, 10)}  # by dimension: quadratic type, and its nodes
_FROM_GMSH = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
_TURNED_OVER = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]


@dataclass(frozen=True, eq=False)
class SolidMesh:
    """`points` (n, 3) in mm and right-handed `tetrahedra` (m, 10) in VTK's order, which use every point.

    `groups` holds named rows of nodes: points (k, 1), edges (k, 3), faces (k, 6) or tetrahedra (k, 10).
    """

    points: Floats
    tetrahedra: Ints
    groups: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def unknowns(self) -> int:
        return self.points.size

    @cached_property
    def neighbours(self) -> Ints:
        """(m, 4): the element across the face opposite each corner, or −1 on the surface."""
        keys = self._face_keys(self.tetrahedra[:, FACES].reshape(-1, 6))
        order = np.argsort(keys)
        twins = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        across = np.full(len(keys), -1)
        across[order[twins]], across[order[twins + 1]] = order[twins + 1] // 4, order[twins] // 4
        return across.reshape(-1, 4)

    @cached_property
    def surface(self) -> Ints:
        """(k, 6): the faces with material on one side only, anticlockwise from outside."""
        elements, corners = np.nonzero(self.neighbours < 0)
        return np.asarray(self.tetrahedra[elements[:, None], FACES[corners]])

    def outward(self, faces: Ints) -> Ints:
        """`faces` (k, 6), with those on the surface turned anticlockwise from outside."""
        known, keys = self._face_keys(self.surface), self._face_keys(faces)
        order = np.argsort(known)
        found = order[np.minimum(np.searchsorted(known, keys, sorter=order), len(known) - 1)]
        return np.where((known[found] == keys)[:, None], self.surface[found], faces)

    def faces_on(self, axis: int, place: float) -> Ints:
        """The surface's faces in the plane where coordinate `axis` is `place`."""
        return self.surface[np.isin(self.surface, self.nodes_on(axis, place)).all(axis=1)]

    def nodes_on(self, axis: int, place: float) -> Ints:
        return np.flatnonzero(np.abs(self.points[:, axis] - place) <= 1e-10 * np.abs(self.points).max())

    def _face_keys(self, faces: Ints) -> Ints:
        """Two mid-side nodes belong to one face only."""
        middles = faces[:, 3:].astype(np.int64)
        return np.asarray(middles.min(axis=1) * len(self.points) + middles.max(axis=1))

    def inverted_elements(self) -> Ints:
        """The elements that have no volume, or a negative one, at a Gauss point."""
        _, volumes = adjugate(jacobians(self.points[self.tetrahedra], GAUSS_POINTS))
        return np.flatnonzero(~(volumes > 0).all(axis=1))


def tidy_mesh(points: Floats, tetrahedra: Ints, groups: Mapping[str, Ints] | None = None) -> SolidMesh:
    """A mesh from linear or quadratic `tetrahedra` of either hand. Points that none of them uses are dropped.

    The rows of `groups` have the order of the elements.
    """
    groups = dict(groups or {})
    if tetrahedra.shape[1] == 4:
        points, tetrahedra, groups = _with_middles(points, tetrahedra, groups)
    _, volumes = adjugate(jacobians(points[tetrahedra], np.full((1, 4), 0.25)))
    tetrahedra = np.where(volumes < 0, tetrahedra[:, _TURNED_OVER], tetrahedra)
    used = np.unique(tetrahedra)
    numbers = np.full(len(points), -1)
    numbers[used] = np.arange(len(used))
    for name, rows in groups.items():
        if (numbers[rows] < 0).any():
            raise InputError(f"the group '{name}' is not part of the solid. Embed it in a volume or a face.")
    return SolidMesh(
        points[used], numbers[tetrahedra], {name: numbers[rows] for name, rows in groups.items()}
    )


def _with_middles(
    points: Floats, tetrahedra: Ints, groups: Mapping[str, Ints]
) -> tuple[Floats, Ints, dict[str, Ints]]:
    def edge_keys(rows: Ints) -> Ints:
        corners = rows.shape[1]
        ends = rows[:, EDGES[: corners * (corners - 1) // 2]].astype(np.int64)
        return np.asarray(ends.min(axis=-1) * len(points) + ends.max(axis=-1))

    known = np.unique(np.concatenate([edge_keys(rows).ravel() for rows in (tetrahedra, *groups.values())]))

    def raised(rows: Ints) -> Ints:
        return np.hstack([rows, len(points) + np.searchsorted(known, edge_keys(rows))])

    middles = (points[known // len(points)] + points[known % len(points)]) / 2
    return np.vstack([points, middles]), raised(tetrahedra), {name: raised(r) for name, r in groups.items()}


def from_gmsh(gmsh: Any) -> SolidMesh:
    """The volume mesh of gmsh's current model, raised to second order, with its physical groups by name."""
    meshes = gmsh.model.mesh
    if {meshes.getElementProperties(kind)[0].split()[0] for kind in meshes.getElementTypes(3)} != {
        "Tetrahedron"
    }:
        raise InputError("the model must be a solid that is meshed with tetrahedra only.")
    if list(meshes.getElementTypes(3)) != [_GMSH_TYPES[3][0]]:
        meshes.setOrder(2)
    tags, coordinates, _ = meshes.getNodes(returnParametricCoord=False)
    by_tag = np.argsort(tags)

    def rows(dimension: int, entity: int = -1) -> Ints:
        kind, width = _GMSH_TYPES[dimension]
        nodes = by_tag[np.searchsorted(tags, meshes.getElementsByType(kind, entity)[1], sorter=by_tag)]
        return np.asarray(nodes.reshape(-1, width)[:, _FROM_GMSH[:width]])

    groups = {
        gmsh.model.getPhysicalName(dimension, tag) or str(tag): np.concatenate(
            [rows(dimension, entity) for entity in entities]
        )
        for dimension, tag in gmsh.model.getPhysicalGroups()
        if len(entities := gmsh.model.getEntitiesForPhysicalGroup(dimension, tag))
    }
    return tidy_mesh(coordinates.reshape(-1, 3), rows(3), groups)
