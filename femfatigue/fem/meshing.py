"""Graded triangle meshes of a section, made by gmsh, with its slits opened."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.fem.section import Corner, Loop, Point, Section, edges
from femfatigue.fem.triangles import SIDES, Boundary, TriangleMesh
from femfatigue.io.gmsh_session import gmsh_model

_LINE, _TRIANGLE = 1, 2
_ALGORITHMS = (6, 5, 1)  # gmsh's frontal, Delaunay and adaptive meshers, the best first
_MOST_ATTEMPTS = 8
_SAME_POINT = 1e-10  # of the section's extent


@dataclass(frozen=True)
class Focus:
    """Elements are `size` mm long within `reach` of `position`, and grow from there."""

    position: Point
    size: float
    reach: float = 0.0


def mesh_section(
    section: Section, foci: Sequence[Focus], growth: float, through: Sequence[Point] = ()
) -> TriangleMesh:
    """Mesh with elements that grow by `growth` times the distance from the nearest focus.

    Where a curved side would fold its element, as in a thin ligament, the mesh is made finer. Each of
    the points `through`, which may lie on a straight edge, becomes a node.
    """
    foci, algorithms = list(foci), list(_ALGORITHMS)
    for _ in range(_MOST_ATTEMPTS):
        mesh = _mesh_once(section, foci, growth, algorithms[0], through)
        if mesh.has_flat_triangles():
            algorithms.append(algorithms.pop(0))
        elif folds := mesh.folding_sides():
            foci += [Focus(middle, length / 3, length / 2) for middle, length in folds]
        else:
            return mesh
    raise SolveError(
        "gmsh could not make sound elements. The section has a sliver; change a dimension slightly."
    )


def _mesh_once(
    section: Section, foci: Sequence[Focus], growth: float, algorithm: int, through: Sequence[Point]
) -> TriangleMesh:
    finest = min(focus.size for focus in foci) / section.extent
    options = {
        "Geometry.AutoCoherence": 0,
        "Mesh.Algorithm": algorithm,
        "Mesh.LcIntegrationPrecision": 1e-2,
        "Mesh.MeshSizeExtendFromBoundary": 0,
        "Mesh.MeshSizeFromPoints": 0,
        "Mesh.MinimumCirclePoints": 3,
        "Mesh.MinimumCurvePoints": 2,
        # gmsh jitters the boundary by this share of the extent, which must stay far under the finest size.
        "Mesh.RandomFactor": min(1e-9, 1e-4 * finest),
    }
    with gmsh_model(options) as gmsh:
        marked_curves, slit_curves = _draw(gmsh, section, through)
        sizes = gmsh.model.mesh.field
        sizes.setString(sizes.add("MathEval", 1), "F", _size_formula(foci, growth))
        sizes.setAsBackgroundMesh(1)
        gmsh.model.mesh.generate(2)

        def node_tags(kind: int, entity: int = -1) -> Ints:
            tags: Ints = gmsh.model.mesh.getElementsByType(kind, entity)[1].astype(np.int64)
            return tags.reshape(-1, kind + 1)

        tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
        triangles = node_tags(_TRIANGLE)
        marked = [(corner, node_tags(_LINE, tag)) for corner, tag in marked_curves]
        slit_sides = [side for tag in slit_curves for side in node_tags(_LINE, tag).tolist()]
    if len(triangles) == 0:
        raise SolveError("gmsh made no elements. Check that the outline does not cross itself.")
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    return _connect(points, triangles, marked, slit_sides)


def _size_formula(foci: Sequence[Focus], growth: float) -> str:
    def size(focus: Focus) -> str:
        x, y = focus.position
        distance = f"sqrt((x-({x:.17g}))^2+(y-({y:.17g}))^2)"
        return f"{focus.size:.17g}+{growth:.17g}*max(0,{distance}-{focus.reach:.17g})"

    return f"min(1e22,{','.join(map(size, foci))})"


def _draw(
    gmsh: Any, section: Section, through: Sequence[Point]
) -> tuple[list[tuple[Corner, int]], list[int]]:
    """Draw the section. Returns the named or curved edges with their gmsh tags, and the slits' tags."""
    geo, tolerance = gmsh.model.geo, _SAME_POINT * section.extent
    point_tags: dict[Point, int] = {}

    def tag_of(point: Point) -> int:
        for known, tag in point_tags.items():
            if math.dist(known, point) <= tolerance:
                return tag
        point_tags[point] = geo.addPoint(*point, 0)
        return point_tags[point]

    slit_ends = [end for slit in section.slits for end in (slit.start, slit.end)]
    marked, loop_tags = [], []
    for loop in (section.outline, *section.holes):
        curve_tags = []
        for corner, following in edges(_with_corners_at([*slit_ends, *through], loop, tolerance)):
            ends = tag_of(corner.point), tag_of(following.point)
            curve_tags.append(corner.curve.add_to(geo, *ends) if corner.curve else geo.addLine(*ends))
            if corner.edge or corner.curve:
                marked.append((corner, curve_tags[-1]))
        loop_tags.append(geo.addCurveLoop(curve_tags))
    surface = geo.addPlaneSurface(loop_tags)
    slit_tags = [geo.addLine(tag_of(slit.start), tag_of(slit.end)) for slit in section.slits]
    on_edges = set(point_tags.values())
    inside = [tag for tag in map(tag_of, through) if tag not in on_edges]
    geo.synchronize()
    if inside:
        gmsh.model.mesh.embed(0, inside, 2, surface)
    if slit_tags:
        gmsh.model.mesh.embed(1, slit_tags, 2, surface)
    return marked, slit_tags


def _with_corners_at(points: Sequence[Point], loop: Loop, tolerance: float) -> Loop:
    """`loop` with a corner added wherever one of `points` lies inside a straight edge."""
    corners: list[Corner] = []
    for corner, following in edges(loop):
        corners.append(corner)
        start, length = complex(*corner.point), math.dist(corner.point, following.point)
        along = (complex(*following.point) - start) / length
        local = {(complex(*point) - start) / along: point for point in points if corner.curve is None}
        for place in sorted(local, key=abs):
            if abs(place.imag) <= tolerance < place.real < length - tolerance:
                corners.append(Corner(*local[place], corner.edge))
    return tuple(corners)


def _connect(
    points: Floats, triangles: Ints, marked: list[tuple[Corner, Ints]], slit_sides: list[list[int]]
) -> TriangleMesh:
    """From gmsh's node tags to a mesh with open slits, whose triangles list their nodes in rising order."""
    tag_count = len(points)
    opened, copied_from = _open_slits(triangles, slit_sides, tag_count)
    if slit_sides and (named_nodes := [pairs.ravel() for corner, pairs in marked if corner.edge]):
        at_named_edge = np.asarray(np.isin(triangles, np.concatenate(named_nodes)).any(axis=1))
        opened = opened[_is_attached(opened, at_named_edge)]
    used, renumbered = np.unique(opened, return_inverse=True)
    triangles = np.sort(renumbered.reshape(-1, 3), axis=1)
    node_tags = np.concatenate([np.arange(tag_count), copied_from])[used]

    def keys(pairs: Ints) -> Ints:
        return np.asarray(pairs.min(axis=-1) * tag_count + pairs.max(axis=-1))

    side_keys = keys(node_tags[triangles[:, SIDES]]).ravel()
    by_key = np.argsort(side_keys)
    boundaries = []
    for corner, pairs in marked:
        places = by_key[np.searchsorted(side_keys, keys(pairs), sorter=by_key) % len(by_key)]
        elements, sides = np.divmod(places[side_keys[places] == keys(pairs)], 3)
        if len(elements):
            boundaries.append(Boundary(corner.edge, corner.curve, elements, sides))
    return TriangleMesh(points[node_tags], triangles, tuple(boundaries))


def _is_attached(triangles: Ints, at_named_edge: Bools) -> Bools:
    """A slit and a keyhole can cut a piece loose. It carries nothing, and has no support."""
    size = int(triangles.max()) + 1
    links = (triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    graph = sparse.coo_array((np.ones(len(links[0])), links), shape=(size, size))
    pieces = connected_components(graph, directed=False)[1][triangles[:, 0]]
    return np.isin(pieces, pieces[at_named_edge])


def _open_slits(triangles: Ints, slit_sides: list[list[int]], tag_count: int) -> tuple[Ints, Ints]:
    """Give each fan of triangles that slits cut off round a node its own copy of that node.

    A tip has one fan, so it stays closed. Returns the new triangles and the node behind each copy.
    """
    across_slit: dict[int, set[int]] = {}
    for first, second in slit_sides:
        across_slit.setdefault(first, set()).add(second)
        across_slit.setdefault(second, set()).add(first)
    opened = triangles.copy()
    copied_from: list[int] = []
    for node, cut in across_slit.items():
        rows, columns = np.nonzero(triangles == node)
        fans: list[tuple[set[int], list[int]]] = []
        for place, corners in enumerate(triangles[rows].tolist()):
            spokes, members = set(corners) - cut - {node}, [place]
            for fan in [fan for fan in fans if fan[0] & spokes]:
                fans.remove(fan)
                spokes, members = spokes | fan[0], members + fan[1]
            fans.append((spokes, members))
        for _, members in fans[1:]:
            opened[rows[members], columns[members]] = tag_count + len(copied_from)
            copied_from.append(node)
    return opened, np.array(copied_from, dtype=np.int64)
