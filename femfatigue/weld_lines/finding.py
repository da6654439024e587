"""Finding the weld lines of a shell mesh.

An edge is welded if three or more shells share it, or two that meet at a kink or differ in thickness. The
shells round a node that no weld parts make a fan. Two edges belong to one line if they have the same fans at
the node that they share, so a line ends where another plate joins it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.errors import InputError
from femfatigue.weld_lines.line import KINK, SAME_THICKNESS, WeldLine
from femfatigue.weld_lines.shells import NEXT, ShellMesh, dot

_SHARPEST_TURN = np.radians(45.5)
_LIKE_KINKS = 0.3


@dataclass(frozen=True, eq=False)
class MeshLine:
    """A `line` on the mesh. `sides` (arms, edges) are the shells' sides along it, through its `nodes`.

    `is_forward` marks the sides that run the way of the line. `fans` is (arms, stations). `group` names the
    group that gave the line, if one did.
    """

    line: WeldLine
    nodes: Ints
    sides: Ints
    is_forward: Bools
    fans: Ints
    group: str | None


@dataclass(frozen=True, eq=False)
class WeldMap:
    """`across` has, for each side, the side that it meets in the same plate: −1 at a weld or a free edge.

    `fans` has the fan of each corner of each shell, and `is_open` marks the fans that end at a free edge.
    """

    mesh: ShellMesh
    lines: list[MeshLine]
    across: Ints
    fans: Ints
    is_open: Bools
    on_weld: Bools


class _Edges:
    """The edges of a mesh. Those of `sides` from `starts[k]` on, `counts[k]` of them, lie on edge k."""

    def __init__(self, mesh: ShellMesh) -> None:
        self.mesh = mesh
        self.ends = np.stack([mesh.corners, mesh.corners[:, NEXT]], axis=-1).reshape(-1, 2)
        real = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        keys = np.sort(self.ends[real], axis=1) @ np.array([len(mesh.points), 1])
        order = np.argsort(keys, kind="stable")
        self.sides = real[order]
        _, self.starts, self.counts = np.unique(keys[order], return_index=True, return_counts=True)
        self.nodes = self.ends[self.sides[self.starts]]
        self.paired = np.flatnonzero(self.counts == 2)
        self.pairs = self.sides[self.starts[self.paired, None] + np.arange(2)]

    @cached_property
    def is_feature(self) -> Bools:
        inward = self.mesh.side_axes(self.pairs)[1][:, :, 1]
        kinks = np.arccos(np.clip(-dot(inward[:, 0], inward[:, 1]), -1, 1))
        thickness = self.mesh.thickness[self.pairs // 4]
        is_step = np.ptp(thickness, axis=1) > SAME_THICKNESS * thickness.max(axis=1)
        found = self.counts > 2
        found[self.paired] = is_step | ((kinks > KINK) & ~self._is_facet(kinks))
        return np.asarray(found)

    def _is_facet(self, kinks: Floats) -> Bools:
        """A coarse tube of flat shells has a like kink on the far side of both shells, and is not welded."""
        by_side, twins = np.zeros(len(self.ends)), np.arange(len(self.ends))
        by_side[self.pairs], twins[self.pairs] = kinks[:, None], self.pairs[:, ::-1]
        found = (kinks > KINK) & (kinks <= _SHARPEST_TURN)
        pairs, own = self.pairs[found], kinks[found, None, None, None]
        shells = pairs[..., None] // 4
        sides = 4 * shells + np.arange(4)
        # Two triangles in one plane stand for a quadrilateral.
        facets = np.where(self.mesh.is_triangle[shells] & (by_side[sides] <= KINK), twins[sides] // 4, shells)
        beyond = 4 * facets[..., None] + np.arange(4)
        is_apart = (self.ends[beyond][..., None] != self.ends[pairs][:, :, None, None, None]).all(
            axis=(-2, -1)
        )
        is_like = np.abs(by_side[beyond] - own) <= _LIKE_KINKS * own
        found[found] = (is_apart & is_like).any(axis=(2, 3)).all(axis=1)
        return np.asarray(found)

    def of_group(self, name: str, nodes: Ints) -> Bools:
        inside = np.zeros(len(self.mesh.points), bool)
        inside[nodes] = True
        found = inside[self.nodes].all(axis=1) & (self.counts > 1)
        # A plain edge between two nodes of the junctions is a short cut, across a corner or a narrow plate.
        on_feature = np.zeros_like(inside)
        on_feature[self.nodes[found & self.is_feature]] = True
        found &= self.is_feature | ~on_feature[self.nodes].all(axis=1)
        if inside[self.mesh.corners].all(axis=1).any():  # a group of whole shells stands for its junctions
            found &= self.is_feature
        if not found.any():
            raise InputError(
                f"the group of the weld '{name}' has no edge that two shells share. Give the nodes along the "
                "weld, and check that the plates share them."
            )
        return np.asarray(found)


def find_welds(mesh: ShellMesh, groups: Mapping[str, Ints]) -> WeldMap:
    """Every weld line. The edges between the nodes of each of the `groups` are welds in any case."""
    edges = _Edges(mesh)
    labels = np.where(edges.is_feature, 0, -1)
    for label, (name, nodes) in enumerate(groups.items(), start=1):
        labels[edges.of_group(name, nodes)] = label
    pairs = edges.pairs[labels[edges.paired] < 0]
    across = np.full(len(edges.ends), -1)
    across[pairs] = pairs[:, ::-1]
    fans = _fans(edges, pairs)
    is_open, on_weld = np.zeros(fans.max() + 1, bool), np.zeros(len(mesh.points), bool)
    is_open[fans[_corners_of(edges.sides[edges.starts[edges.counts == 1]])]] = True
    on_weld[edges.nodes[labels >= 0]] = True
    names = [None, *groups]
    lines = [
        _mesh_line(edges, fans, nodes, sides, names[label])
        for label, nodes, sides in _chains(edges, fans, labels)
    ]
    return WeldMap(mesh, lines, across, fans, is_open, on_weld)


def _corners_of(sides: Ints) -> Ints:
    """(..., 2): the corners, counted as the sides are, at which each side starts and ends."""
    return np.stack([sides, sides - sides % 4 + (sides + 1) % 4], axis=-1)


def _fans(edges: _Edges, pairs: Ints) -> Ints:
    first, second = _corners_of(pairs[:, 0]), _corners_of(pairs[:, 1])
    is_opposed = edges.ends[pairs[:, 0], 0] != edges.ends[pairs[:, 1], 0]
    second[is_opposed] = second[is_opposed, ::-1]
    collapsed = _corners_of(np.flatnonzero(edges.ends[:, 0] == edges.ends[:, 1]))
    rows, columns = np.append(first, collapsed[:, 0]), np.append(second, collapsed[:, 1])
    links = coo_array((np.ones(len(rows), bool), (rows, columns)), shape=(len(edges.ends),) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def _chains(edges: _Edges, fans: Ints, labels: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    """Each line's label, its nodes, and its sides (arms, edges)."""
    welded = np.flatnonzero(labels >= 0)
    nodes, ends = edges.nodes[welded].tolist(), edges.ends
    leaving = unit(edges.mesh.side_axes(edges.sides[edges.starts[welded]])[0][:, ::2] * [[1], [-1]])
    arms: dict[tuple[int, int], dict[int, int]] = {}  # at each end of each edge: the fan of each side
    meeting = defaultdict(list)
    for index, edge in enumerate(welded.tolist()):
        sides = edges.sides[edges.starts[edge] :][: edges.counts[edge]].tolist()
        for end, node in enumerate(nodes[index]):
            corners = (side if ends[side, 0] == node else side - side % 4 + (side + 1) % 4 for side in sides)
            arms[index, end] = dict(zip(sides, (int(fans[corner]) for corner in corners), strict=True))
            meeting[labels[edge], *sorted(arms[index, end].values())].append((index, end))
    onward = {}
    for first, second in (pair for pair in meeting.values() if len(pair) == 2):
        if leaving[first] @ leaving[second] <= -np.cos(_SHARPEST_TURN):
            onward[first], onward[second] = second, first
    done = set()
    for index, end in sorted(arms, key=lambda each: each in onward):  # open lines first, from an end
        if index in done:
            continue
        label, path, rows = labels[welded[index]], [nodes[index][end]], [list(arms[index, end])]
        while True:
            done.add(index)
            path.append(nodes[index][1 - end])
            behind = arms[index, 1 - end]
            index, end = onward.get((index, 1 - end), (index, end))
            if index in done:
                break
            by_fan = {fan: side for side, fan in arms[index, end].items()}
            rows.append([by_fan[behind[side]] for side in rows[-1]])
        yield label, np.array(path), np.transpose(rows)


def at_stations(starts: Floats, ends: Floats, *, closed: bool) -> Floats:
    """The sum at each station of what the edges have at their starts and ends. Edges are the first axis."""
    total = np.concatenate([starts, ends[-1:]])
    total[1:-1] += ends[:-1]
    if closed:
        total[0] = total[-1] = starts[0] + ends[-1]
    return total


def _mesh_line(edges: _Edges, fans: Ints, nodes: Ints, sides: Ints, group: str | None) -> MeshLine:
    mesh, closed = edges.mesh, bool(nodes[0] == nodes[-1])
    span = mesh.points[nodes[-1]] - mesh.points[nodes[0]]
    if span[np.abs(span).argmax()] < 0:  # a line runs up its main axis, however the mesh is numbered
        nodes, sides = nodes[::-1], sides[:, ::-1]
    is_forward = edges.ends[sides, 0] == nodes[:-1]
    along, inward = mesh.side_axes(sides)
    along[~is_forward], inward[~is_forward] = -along[~is_forward, ::-1], inward[~is_forward, ::-1]
    corners = np.where(is_forward[..., None], _corners_of(sides), _corners_of(sides)[..., ::-1])
    closed = closed and bool((fans[corners[:, 0, 0]] == fans[corners[:, -1, 1]]).all())
    tangents = unit(at_stations(unit(along[0, :, 0]), unit(along[0, :, 2]), closed=closed))
    directions = at_stations(*inward.transpose(2, 1, 0, 3)[::2], closed=closed).swapaxes(0, 1)
    directions = unit(directions - dot(directions, tangents)[..., None] * tangents)
    distance = np.append(0, np.cumsum(np.linalg.norm(along[0], axis=-1) @ [1 / 6, 4 / 6, 1 / 6]))
    thickness = np.median(mesh.thickness[sides // 4], axis=1)
    # The first arm too is chosen by its place in space, so that a table of welds outlives the mesh.
    middle = len(nodes) // 2
    first = directions[np.argmax(directions[:, middle] @ [0.8, 0.5, 0.33]), middle]
    turns = np.arctan2(
        directions[:, middle] @ np.cross(tangents[middle], first), directions[:, middle] @ first
    )
    order = np.argsort((turns + 1e-9) % (2 * np.pi))
    line = WeldLine(mesh.points[nodes], tangents, distance, directions[order], thickness[order], closed)
    station_fans = fans[np.column_stack([corners[..., 0], corners[:, -1, 1]])]
    return MeshLine(line, nodes, sides[order], is_forward[order], station_fans[order], group)
