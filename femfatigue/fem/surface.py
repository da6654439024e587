"""The outer faces of a mesh (the outer edges of a plane one), and their outward normals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.fem.elements import Element, normals_to
from femfatigue.fem.mapping import inverse_map, invert, onto_cell
from femfatigue.fem.mesh import Block, Mesh


@dataclass(frozen=True, eq=False)
class Faces(Block):
    """Faces of one kind. `signs` turns the normal that a face's node order gives to point outwards."""

    signs: Floats

    def areas(self, rows: Ints | slice, reference: Floats) -> Floats:
        """Outward normals (n, axes) whose length is the area per unit of reference area, one for each row."""
        tangents = self.element.shape_derivatives(reference) @ self.points[self.nodes[rows]]
        return normals_to(tangents) * self.signs[rows, None]

    def only(self, rows: Bools) -> "Faces":
        return Faces(self.element, self.nodes[rows], self.points, self.signs[rows])

    @cached_property
    def normals(self) -> Floats:
        """(faces, axes), at the middle of each."""
        return unit(self.areas(slice(None), self.element.centre[None]))


@dataclass(frozen=True, eq=False)
class Touch:
    """A face's point that is nearest to some place. `size` is the face's shortest side."""

    distance: float
    position: Floats
    normal: Floats
    nodes: Floats
    size: float


@dataclass(frozen=True, eq=False)
class Surface:
    mesh: Mesh
    faces: tuple[Faces, ...]

    @cached_property
    def nodes(self) -> Ints:
        return np.unique(np.concatenate([faces.nodes.ravel() for faces in self.faces]))

    def among(self, nodes: Ints, *, others: bool = False) -> "Surface":
        """The faces that have all their nodes among `nodes` or, with `others`, the rest."""
        parts = [faces.only(np.isin(faces.nodes, nodes).all(axis=1) != others) for faces in self.faces]
        return Surface(self.mesh, tuple(faces for faces in parts if len(faces.nodes)))

    def near(self, point: Floats, reach: float = 0.0) -> list[Touch]:
        """The faces that are at most `reach` further from `point` than the nearest one, nearest first."""
        bound = np.linalg.norm(self.mesh.points[self.nodes] - point, axis=1).min() + reach
        found = []
        for faces in self.faces:
            low, high = faces.boxes
            rows = np.flatnonzero(np.linalg.norm(np.clip(point, low, high) - point, axis=1) <= bound)
            nodes = faces.points[faces.nodes[rows]]
            reference, _ = inverse_map(
                faces.element, nodes - point, np.tile(faces.element.centre, (len(rows), 1))
            )
            reference, distances = onto_cell(faces.element, nodes - point, reference)
            # Newton's method can stray when the point is far from a curved face; its nodes bound the answer.
            gaps = np.linalg.norm(nodes - point, axis=2)
            has_strayed = gaps.min(axis=1) < distances
            reference[has_strayed] = faces.element.nodes[gaps[has_strayed].argmin(axis=1)]
            distances = np.minimum(distances, gaps.min(axis=1))
            found.append((faces, rows, nodes, reference, distances))
        limit = min(distances.min(initial=np.inf) for *_, distances in found) + reach
        touches: list[Touch] = []
        for faces, rows, nodes, reference, distances in found:
            kept = distances <= limit
            nodes, reference = nodes[kept], reference[kept]
            positions = np.einsum("nk,nkd->nd", faces.element.values(reference), nodes)
            # Just inside the face, since a collapsed one has no normal at its tip.
            normals = unit(faces.areas(rows[kept], reference + 1e-6 * (faces.element.centre - reference)))
            corners = nodes[:, : faces.element.corner_count]
            sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
            sizes = np.where(sides > 0, sides, np.inf).min(axis=1)
            touches += map(Touch, distances[kept].tolist(), positions, normals, nodes, sizes.tolist())
        return sorted(touches, key=lambda touch: touch.distance)


def surface_of(mesh: Mesh, neighbours: list[Ints] | None = None) -> Surface:
    """The faces that belong to one cell only. Both sides of a crack are among them.

    A mesh whose nodes were doubled between its materials gives the `neighbours` that its cells had before.
    """
    by_element: dict[Element, list[Faces]] = {}
    for block, across in zip(mesh.blocks, neighbours or mesh.neighbours, strict=True):
        for number, face in enumerate(block.element.faces):
            if len(cells := np.flatnonzero(across[number] < 0)):
                outer = faces_of(block, cells, np.full(len(cells), number))
                by_element.setdefault(face.element, []).append(outer)
    faces = [
        Faces(element, np.vstack([f.nodes for f in parts]), mesh.points, np.hstack([f.signs for f in parts]))
        for element, parts in by_element.items()
    ]
    return Surface(mesh, tuple(faces))


def _hands(block: Block, nodes: Ints) -> Floats:
    """1 for each right-handed cell on `nodes`, and −1 for each left-handed one."""
    return np.sign(
        invert(block.element.shape_derivatives(block.element.centre[None]) @ block.points[nodes])[1]
    )


def faces_of(block: Block, cells: Ints, numbers: Ints) -> Faces:
    """One face of each of `cells`, by its number in the element. They are of one kind."""
    distinct, which = np.unique(numbers, return_inverse=True)
    nodes, faces = block.nodes[cells], [block.element.faces[number] for number in distinct.tolist()]
    signs = _hands(block, nodes) * np.array([face.sign for face in faces])[which]
    on_faces = np.take_along_axis(nodes, np.array([face.nodes for face in faces])[which], axis=1)
    return Faces(faces[0].element, on_faces, block.points, signs)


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


_QUAD_TRIANGLES = {
    "quad": [[0, 1, 2], [0, 2, 3]],
    "quad8": [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]],
    "quad9": [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]],
}


def flat_triangles(block: Block) -> Ints:
    """Faces or plane cells cut along their nodes into triangles, anticlockwise from outside or from above."""
    element = block.element
    if element.linear_kind == "quad":
        triangles = block.nodes[:, _QUAD_TRIANGLES[element.kind]]
    else:
        steps = np.array([[0, 0], [1, 0], [0, 1], [1, 0], [1, 1], [0, 1]]) / element.order
        found = map(element.nodes_at, np.reshape(element.nodes[:, None] + steps, (-1, 3, 2)))
        triangles = block.nodes[:, [corners for corners in found if len(corners) == 3]]
    is_turned = (block.signs if isinstance(block, Faces) else _hands(block, block.nodes)) < 0
    triangles[is_turned] = triangles[is_turned, :, ::-1]
    return triangles.reshape(-1, 3)


def outlines(block: Block) -> Ints:
    """The nodes round each face or plane cell, back to the first."""
    ring = [node for edge in block.element.faces for node in (edge.nodes[0], *edge.nodes[2:])]
    return block.nodes[:, [*ring, 0]]


def skin_of(surface: Surface) -> Skin:
    parts = [
        flat_triangles(b) for b in (surface.faces if surface.mesh.dimension == 3 else surface.mesh.blocks)
    ]
    nodes, triangles = np.unique(np.concatenate(parts), return_inverse=True)
    return Skin(nodes, triangles.reshape(-1, 3))
