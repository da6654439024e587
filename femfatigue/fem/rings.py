"""Rings of ever smaller triangles round each sharp notch: the geometric mesh of the hp method.

gmsh cannot grade so steeply and keep its triangles plump. It meshes as far as each notch's first ring.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.meshing import Focus, mesh_section
from femfatigue.fem.section import Point, Section, Slit
from femfatigue.fem.sites import Site, slit_ending_at
from femfatigue.fem.triangles import SIDES, Boundary, TriangleMesh

_SIZE_AT_RING = 1.8  # of the length of its sides, so that gmsh leaves them whole


@dataclass(frozen=True)
class Rings:
    """`radii` fall, in mm, and the first must be clear of other features. `sector` is in radians."""

    site: Site
    radii: Sequence[float]
    sector: float

    def turns(self, ring: int) -> Floats:
        """The angles of a ring's nodes from the notch's heading. Every other ring is staggered."""
        edge = math.pi - self.site.opening / 2
        even = np.linspace(-edge, edge, max(3, round(2 * edge / self.sector)) + 1)
        return np.concatenate([even[:1], (even[1:] + even[:-1]) / 2, even[-1:]]) if ring % 2 else even

    def points(self, ring: int) -> Floats:
        return np.asarray(self.site.position + self.radii[ring] * self.site.directions(self.turns(ring)))


def mesh_with_rings(
    section: Section, foci: Sequence[Focus], growth: float, every: Sequence[Rings]
) -> TriangleMesh:
    """Of the boundaries, only the curved ones are kept."""
    through: list[Point] = []
    for rings in every:
        tip, first = rings.site.position, [(x, y) for x, y in rings.points(0).tolist()]
        slit, tail = slit_ending_at(section, tip)
        if slit:
            others = (other for other in section.slits if other is not slit)
            section = replace(section, slits=(*others, Slit(tail, first[0]), Slit(first[0], tip)))
        through += first[1:-1] if slit else first
        foci = [*foci, Focus(tip, _SIZE_AT_RING * rings.radii[0] * rings.sector, rings.radii[0])]
    mesh = mesh_section(section, foci, growth, through)
    for rings in every:
        mesh = _with_rings(mesh, rings)
    return mesh


def _with_rings(mesh: TriangleMesh, rings: Rings) -> TriangleMesh:
    """They take the place of the triangles that meet the notch."""
    site = rings.site
    tip = int(np.linalg.norm(mesh.points - site.position, axis=1).argmin())
    in_fan = (mesh.triangles == tip).any(axis=1)
    ends = mesh.triangles[in_fan][mesh.triangles[in_fan] != tip].reshape(-1, 2)
    spokes = (mesh.points[ends] - site.position) @ (1, 1j) * np.exp(-1j * site.heading)
    # By way of each triangle's middle, which tells the two faces of a slit apart.
    middles = spokes.sum(axis=1, keepdims=True)
    outer, first = np.unique(ends, return_index=True)
    turns = (np.angle(middles) + np.angle(spokes / middles)).ravel()[first]
    outer, turns = outer[turns.argsort()], np.sort(turns)

    points, triangles = mesh.points, mesh.triangles[~in_fan].tolist()
    for ring in np.flatnonzero(np.array(rings.radii) < 0.4 * np.abs(middles).min()).tolist():
        inner = len(points) + np.arange(len(rings.turns(ring)))
        points = np.vstack([points, rings.points(ring)])
        triangles += _between(outer, turns, inner, rings.turns(ring))
        outer, turns = inner, rings.turns(ring)
    every = np.sort([*triangles, *((tip, *side) for side in pairwise(outer))], axis=1)
    curved = tuple(_found_again(each, mesh.triangles, every) for each in mesh.boundaries if each.curve)
    return TriangleMesh(points, every, curved)


def _between(outer: Ints, outer_turns: Floats, inner: Ints, inner_turns: Floats) -> Iterator[list[int]]:
    """The triangles between two rings of nodes: their sides are taken in the order of their angles."""
    middles = np.concatenate([turns[1:] + turns[:-1] for turns in (outer_turns, inner_turns)])
    on_outer = on_inner = 0
    for is_outer in np.argsort(middles.round(9), kind="stable") < len(outer) - 1:
        behind = [outer[on_outer], inner[on_inner]]
        on_outer, on_inner = on_outer + is_outer, on_inner + (not is_outer)
        yield [*behind, outer[on_outer] if is_outer else inner[on_inner]]


def _found_again(boundary: Boundary, before: Ints, after: Ints) -> Boundary:
    ends = before[boundary.elements[:, None], SIDES[boundary.sides]]
    _, elements, sides = np.nonzero((ends[:, None, None] == after[:, SIDES]).all(axis=-1))
    return Boundary(boundary.name, boundary.curve, elements, sides)
