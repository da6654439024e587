"""The outer faces of a mesh (the outer edges of a plane one), and their outward normals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.imported.cells import cell_of
from femfatigue.fem.imported.mesh import Block, Mesh
from femfatigue.io.results.content import by_kind


@dataclass(frozen=True, eq=False)
class Faces(Block):
    """Faces of one kind. `signs` turns the normal that a face's node order gives to point outwards."""

    signs: Floats

    def areas(self, rows: Ints | slice, reference: Floats) -> Floats:
        """Outward normals (n, axes) whose length is the area per unit of reference area, one for each row."""
        tangents = self.cell.slopes(reference) @ self.points[self.nodes[rows]]
        if self.cell.dimension == 1:
            return np.asarray(tangents[:, 0, ::-1] * (1, -1) * self.signs[rows, None])
        return np.cross(tangents[:, 0], tangents[:, 1]) * self.signs[rows, None]

    @cached_property
    def normals(self) -> Floats:
        """(faces, axes), at the middle of each."""
        return unit(self.areas(slice(None), self.cell.centre[None]))


@dataclass(frozen=True, eq=False)
class Touch:
    """A face's point that is nearest to some place. `size` is the face's shortest side."""

    distance: float
    position: Floats
    normal: Floats
    nodes: Floats
    size: float


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


@dataclass(frozen=True, eq=False)
class Surface:
    mesh: Mesh
    faces: tuple[Faces, ...]

    @cached_property
    def nodes(self) -> Ints:
        return np.unique(np.concatenate([faces.nodes.ravel() for faces in self.faces]))

    def near(self, point: Floats, reach: float = 0.0) -> list[Touch]:
        """The faces that are at most `reach` further from `point` than the nearest one, nearest first."""
        bound = np.linalg.norm(self.mesh.points[self.nodes] - point, axis=1).min() + reach
        found = []
        for faces in self.faces:
            low, high = faces.boxes
            rows = np.flatnonzero(np.linalg.norm(np.clip(point, low, high) - point, axis=1) <= bound)
            nodes = faces.points[faces.nodes[rows]]
            reference, distances = faces.cell.nearest(nodes, np.tile(point, (len(rows), 1)))
            # Newton's method can stray when the point is far from a curved face; its nodes bound the answer.
            gaps = np.linalg.norm(nodes - point, axis=2)
            has_strayed = gaps.min(axis=1) < distances
            reference[has_strayed] = faces.cell.nodes[gaps[has_strayed].argmin(axis=1)]
            distances = np.minimum(distances, gaps.min(axis=1))
            found.append((faces, rows, nodes, reference, distances))
        limit = min(distances.min(initial=np.inf) for *_, distances in found) + reach
        touches: list[Touch] = []
        for faces, rows, nodes, reference, distances in found:
            kept = distances <= limit
            nodes, reference = nodes[kept], reference[kept]
            positions = np.einsum("nk,nkd->nd", faces.cell.values(reference), nodes)
            # Just inside the face, since a collapsed one has no normal at its tip.
            normals = unit(faces.areas(rows[kept], reference + 1e-6 * (faces.cell.centre - reference)))
            corners = nodes[:, : faces.cell.corner_count]
            sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
            sizes = np.where(sides > 0, sides, np.inf).min(axis=1)
            touches += map(Touch, distances[kept].tolist(), positions, normals, nodes, sizes.tolist())
        return sorted(touches, key=lambda touch: touch.distance)


def surface_of(mesh: Mesh) -> Surface:
    """The faces that belong to one cell only. Both sides of a crack are among them."""
    every = [(block, kind, local) for block in mesh.blocks for kind, local in block.cell.faces]
    keys = [_keys(block.nodes[:, local[: cell_of(kind).corner_count]]) for block, kind, local in every]
    joined = np.concatenate(keys)
    is_outer = _occurs_once(joined) & ((joined >= 0).sum(axis=1) >= mesh.dimension)
    nodes, inner_points = [], []
    for (block, kind, local), mask in zip(
        every, np.split(is_outer, np.cumsum([len(k) for k in keys])[:-1]), strict=True
    ):
        cells = block.nodes[mask]
        nodes.append((kind, cells[:, local]))
        inner_points.append((kind, block.cell.values(block.cell.centre[None])[0] @ mesh.points[cells]))
    faces = []
    for (kind, rows), inner in zip(by_kind(nodes).items(), by_kind(inner_points).values(), strict=True):
        cell = cell_of(kind)
        unsigned = Faces(cell, rows, mesh.points, np.ones(len(rows)))
        outward = cell.values(cell.centre[None])[0] @ mesh.points[rows] - inner
        faces.append(Faces(cell, rows, mesh.points, np.sign((unsigned.normals * outward).sum(axis=1))))
    return Surface(mesh, tuple(faces))


def _keys(corners: Ints) -> Ints:
    """(faces, 4): the distinct corners in order, after as many −1 as it takes."""
    keys = np.sort(np.pad(corners, ((0, 0), (4 - corners.shape[1], 0)), constant_values=-1), axis=1)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
    return np.sort(keys, axis=1)


def _occurs_once(keys: Ints) -> Bools:
    packed = (keys[:, ::2] + 1) * 2**31 + keys[:, 1::2] + 1
    order = np.lexsort(packed.T)
    differs = np.concatenate([[True], np.diff(packed[order], axis=0).any(axis=1), [True]])
    once = np.empty(len(keys), dtype=bool)
    once[order] = differs[:-1] & differs[1:]
    return once


@dataclass(frozen=True, eq=False)
class Skin:
    """What can be seen of a model, as flat triangles through all its nodes: the outside of a solid, or the
    whole of a plane model. `triangles` counts in `nodes`, which are the mesh's node numbers."""

    nodes: Ints
    triangles: Ints

    @cached_property
    def neighbours(self) -> Any:
        """The sparse adjacency matrix."""
        from scipy.sparse import csr_array

        one, other = self.triangles.ravel(), np.roll(self.triangles, 1, axis=1).ravel()
        matrix = csr_array((np.ones(len(one), dtype=bool), (one, other)), shape=(len(self.nodes),) * 2)
        return matrix + matrix.T


_TRIANGLES = {
    "triangle": [[0, 1, 2]],
    "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "quad8": [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]],
    "quad9": [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]],
}


def skin_of(surface: Surface) -> Skin:
    parts = []
    for block in surface.faces if surface.mesh.dimension == 3 else surface.mesh.blocks:
        triangles = block.nodes[:, _TRIANGLES[block.cell.kind]]
        if isinstance(block, Faces):
            triangles[block.signs < 0] = triangles[block.signs < 0, :, ::-1]
        parts.append(triangles.reshape(-1, 3))
    nodes, triangles = np.unique(np.concatenate(parts), return_inverse=True)
    return Skin(nodes, triangles.reshape(-1, 3))
