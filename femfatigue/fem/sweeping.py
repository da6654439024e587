"""Solids made by carrying a meshed section along a weld.

Stress changes within hundredths of a millimetre across a weld, but over millimetres along it. Elements that
are long in that direction only need a small share of the unknowns that a free mesh does.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.elements import element_of
from femfatigue.fem.grading import Grading
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.triangles import SIDES, TriangleMesh

UP = np.array([0.0, 1.0, 0.0])

# A prism as three tetrahedra: the triangle's corner, and the end of the prism, of each of their corners.
# Triangles list their corners in rising order, so neighbours agree on the diagonal of the face between them.
_CORNERS = np.array([[0, 1, 2, 2], [0, 1, 2, 1], [0, 0, 1, 2]])
_ENDS = np.array([[0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1]])
_NODE_BETWEEN = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])  # those of a tetrahedron's nodes 4 to 9
_SLACK = 0.01  # a point on a true curve lies this far off the polynomial that stands for it
_SAME_PLACE = 1e-11  # of the model's size


class Sweep(Protocol):
    """The way of a section along a weld. A `distance` is measured along the weld in mm. y stays y."""

    def stations(self, level: int) -> Floats:
        """The distances at which layers of elements meet. `level` counts refinements, from −1."""

    def frame(self, distance: float) -> tuple[Floats, Floats]:
        """Where the section's origin is, and the unit vector of its x. The sweep runs along x × y."""

    def place(self, distance: float, points: Floats) -> Floats:
        """(n, 3): where the section's points (n, 2) go. Away from the notches it may be distorted."""

    def curving(self, points: Floats) -> Floats:
        """(n,): from 1 where edges must follow the sweep's curves, to 0 where they may be straight."""


def layers(ends: tuple[float, float], length_at: Callable[[Floats], Floats], level: int) -> Floats:
    """The stations after the first end, up to the second, for layers about `length_at(distance)` long.

    Every level has more layers than the last, so that two levels never agree by sharing their stations.
    """
    distances = np.linspace(*ends, 2001)
    wanted = np.append(0, np.cumsum(np.diff(distances) / length_at((distances[1:] + distances[:-1]) / 2)))
    coarsest = math.ceil(wanted[-1] / Grading(-1).scale)
    count = max(coarsest + level + 1, round(coarsest / Grading(level + 1).scale))
    return np.interp(np.linspace(0, wanted[-1], count + 1)[1:], wanted, distances)


def with_midpoints(stations: Floats) -> Floats:
    """The distances of all planes of nodes."""
    return np.interp(np.arange(2 * len(stations) - 1) / 2, np.arange(len(stations)), stations)


def swept_dof_count(section: TriangleMesh, stations: Floats) -> int:
    """An upper bound, known before the mesh is made."""
    return 3 * (len(section.points) + int(section.topology.nfacets)) * (2 * len(stations) - 1)


def swept_mesh(section: TriangleMesh, sweep: Sweep, stations: Floats) -> Mesh:
    """Quadratic tetrahedra. Where the section turns about some of its own points, those are joined."""
    quadratic = section.at_order(2).block
    planes = np.stack(
        [_plane_of_nodes(section, quadratic, sweep, distance) for distance in with_midpoints(stations)]
    )
    nodes = _split_prisms(quadratic, len(stations) - 1)

    corners = _first_at_same_place(planes)[nodes[:, :4]]
    ends = np.sort(corners[:, _EDGES], axis=-1)
    has_volume = (ends[..., 0] != ends[..., 1]).all(axis=1)
    edges, on_edges = (ends @ [planes.size, 1]).ravel(), nodes[:, 4:].ravel()
    # A diagonal that has fallen onto an edge in a station's plane takes that edge's node.
    preferred = np.argsort(on_edges // planes.shape[1] % 2, kind="stable")
    known, first = np.unique(edges[preferred], return_index=True)
    middles = on_edges[preferred[first]][np.searchsorted(known, edges)].reshape(-1, 6)

    used, numbers = np.unique(np.hstack([corners, middles])[has_volume], return_inverse=True)
    points, tetrahedra = planes.reshape(-1, 3)[used], numbers.reshape(-1, 10)
    # Only with straight edges does a long, thin element bend freely.
    chords, middles = points[tetrahedra[:, _EDGES]].mean(axis=2), tetrahedra[:, 4:]
    curving = sweep.curving(quadratic.points)[used[middles] % len(quadratic.points), None]
    points[middles] += (1 - curving) * (chords - points[middles])
    block = Block(element_of("tetra10"), tetrahedra, points)
    return Mesh(points, (block,), slack=np.full(len(tetrahedra), _SLACK), is_swept=True)


def _plane_of_nodes(section: TriangleMesh, quadratic: Block, sweep: Sweep, distance: float) -> Floats:
    """Straight sides stay straight however the section is distorted, and curved ones keep their bulge."""
    flat, ends = section.points, section.triangles[:, SIDES]
    bulges = quadratic.points[quadratic.nodes[:, 3:]] - flat[ends].mean(axis=2)
    points = np.empty((len(quadratic.points), 3))
    points[: len(flat)] = sweep.place(distance, flat)
    axes = np.array([sweep.frame(distance)[1], UP])
    points[quadratic.nodes[:, 3:]] = points[ends].mean(axis=2) + bulges @ axes
    return points


def _split_prisms(quadratic: Block, count: int) -> Ints:
    """(elements, 10), right-handed, with the nodes numbered plane by plane."""
    corner_points = quadratic.points[quadratic.corners]
    is_clockwise = np.linalg.det(corner_points[:, 1:] - corner_points[:, :1]) < 0
    one, other = np.vstack([np.tile(np.arange(4), (2, 1)).T, _EDGES]).T
    pieces = []
    for chosen, order in ((~is_clockwise, [0, 1, 2, 3]), (is_clockwise, [0, 2, 1, 3])):
        corners, ends = _CORNERS[:, order], _ENDS[:, order]
        in_section = quadratic.nodes[chosen][:, _NODE_BETWEEN[corners[:, one], corners[:, other]]]
        pieces.append((in_section + len(quadratic.points) * (ends[:, one] + ends[:, other])).reshape(-1, 10))
    steps = 2 * len(quadratic.points) * np.arange(count, dtype=np.int64)
    return np.reshape(np.concatenate(pieces) + steps[:, None, None], (-1, 10))


def _first_at_same_place(planes: Floats) -> Ints:
    """For each node, the earliest one of the same section point that has not moved since."""
    numbers = np.arange(planes[..., 0].size).reshape(planes.shape[:2])
    has_stayed = np.abs(np.diff(planes, axis=0)).max(axis=-1) <= _SAME_PLACE * np.abs(planes).max()
    numbers[1:][has_stayed] = 0
    return np.maximum.accumulate(numbers, axis=0).ravel()
