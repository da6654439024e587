"""The line mesh of a grillage: a node at every crossing, beam end and pillar, and one element a span.

One element is enough, because loads inside a span are integrated exactly.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError, first_few
from femfatigue.grillage.model import SAME_PLACE, Grillage
from femfatigue.io.gmsh_session import gmsh_model

_GMSH_LINE = 1


@dataclass(frozen=True, eq=False)
class Places:
    """Cross-sections, each by its span and the share `t` of that span's length."""

    span: Ints
    t: Floats

    def __len__(self) -> int:
        return len(self.span)

    def __getitem__(self, which: Ints | Bools) -> "Places":
        return Places(self.span[which], self.t[which])

    def __add__(self, other: "Places") -> "Places":
        return Places(np.concatenate([self.span, other.span]), np.concatenate([self.t, other.t]))

    def between(self, ends: Floats) -> Floats:
        """Interpolate values given at both ends of every span, shaped (..., spans, 2)."""
        return ends[..., self.span, 0] * (1 - self.t) + ends[..., self.span, 1] * self.t


NOWHERE = Places(np.empty(0, dtype=int), np.empty(0))


@dataclass(frozen=True, eq=False)
class BeamMesh:
    """Spans run beam by beam, from the origin on. A station is one beam's cross-section at a node."""

    grillage: Grillage
    points: Floats
    nodes: Ints
    beam: Ints

    def per_span(self, name: str) -> Floats:
        """A property of `Beam`, for every span."""
        return np.array([getattr(beam, name) for beam in self.grillage.beams])[self.beam]

    @cached_property
    def axis(self) -> Ints:
        return self.per_span("axis").astype(int)

    @cached_property
    def along(self) -> Floats:
        """Where each span starts and ends on its beam, shaped (spans, 2)."""
        return self.points[self.nodes, self.axis[:, None]]

    @cached_property
    def length(self) -> Floats:
        return self.along[:, 1] - self.along[:, 0]

    @cached_property
    def plastic_moment(self) -> Floats:
        return self.per_span("plastic_moment").astype(float)

    @cached_property
    def stations(self) -> Ints:
        """The stations at both ends of each span."""
        return (np.arange(len(self.beam)) + self.beam)[:, None] + np.arange(2)

    @cached_property
    def station_places(self) -> Places:
        _, first = np.unique(self.stations.ravel(), return_index=True)
        return Places(first // 2, (first % 2).astype(float))

    def ends_on(self, *supports: str) -> Bools:
        """Which span ends lie on an edge with one of `supports`, shaped (spans, 2)."""
        at_edge = self.along == np.array(self.grillage.size)[self.axis, None] * np.arange(2)
        found: Bools = at_edge & np.isin(self.grillage.supports, supports)[self.axis]
        return found

    @cached_property
    def supported(self) -> Bools:
        """The nodes that cannot deflect."""
        supported = np.zeros(len(self.points), dtype=bool)
        supported[self.nodes[self.ends_on("simple", "fixed")]] = True
        for pillar in self.grillage.pillars:
            supported[np.argmin(np.hypot(*((self.points - pillar) / self.grillage.size).T))] = True
        return supported

    @cached_property
    def capacity(self) -> Floats:
        """The plastic moment of each station: zero at an end that is free to rotate."""
        capacity = self.plastic_moment[self.station_places.span]
        spot = self.grillage.weak_spot
        if spot is not None:
            place = self.locate(np.array([spot.beam]), np.array([spot.along]))
            capacity[self.stations[place.span[0], round(place.t[0])]] = spot.plastic_moment
        capacity[self.stations[self.ends_on("simple", "free")]] = 0
        return capacity

    @cached_property
    def kinks(self) -> sparse.csr_array:
        """Sagging rotations of the stations from deflections of the nodes, with every span straight.

        Its transpose gives the nodal forces that balance the stations' moments.
        """
        values = np.outer(1 / self.length, [1, -1, -1, 1])
        where = np.repeat(self.stations, 2, axis=1).ravel(), np.tile(self.nodes, 2).ravel()
        return sparse.csr_array((values.ravel(), where), shape=(len(self.capacity), len(self.points)))

    @cached_property
    def _starts(self) -> Floats:
        return self._key(self.beam, self.along[:, 0])

    def _key(self, beam: Ints, along: Floats) -> Floats:
        return beam * (2 * max(self.grillage.size)) + along

    def locate(self, beam: Ints, along: Floats) -> Places:
        span = np.searchsorted(self._starts, self._key(beam, along), side="right") - 1
        return Places(span, np.clip((along - self.along[span, 0]) / self.length[span], 0, 1))

    def coordinates(self, places: Places) -> Floats:
        start, end = self.points[self.nodes[places.span].T]
        points: Floats = start + (end - start) * places.t[:, None]
        return points

    def divided(self, parts: int) -> Places:
        """Both ends of every span, and the points that cut it into equal `parts`."""
        spans = np.arange(len(self.beam))
        return Places(np.repeat(spans, parts + 1), np.tile(np.linspace(0, 1, parts + 1), len(spans)))


def mesh_grillage(grillage: Grillage) -> BeamMesh:
    """Mesh with gmsh. A grillage that can move without bending is refused."""
    with gmsh_model({"Mesh.MeshSizeMin": max(grillage.size), "Mesh.MinimumLineNodes": 2}) as gmsh:
        geometry = gmsh.model.geo
        point_tags: dict[tuple[float, float], int] = {}
        beam_of_line: list[int] = []
        for index, stops in enumerate(_stops(grillage)):
            beam = grillage.beams[index]
            row = [(beam.offset, stop) if beam.axis else (stop, beam.offset) for stop in stops]
            for point in row:
                if point not in point_tags:
                    point_tags[point] = geometry.addPoint(*point, 0, tag=len(point_tags) + 1)
            for start, end in pairwise(row):
                beam_of_line.append(index)
                geometry.addLine(point_tags[start], point_tags[end], tag=len(beam_of_line))
                geometry.mesh.setTransfiniteCurve(len(beam_of_line), 2)
        geometry.synchronize()
        gmsh.model.mesh.generate(1)
        node_tags, coordinates, _ = gmsh.model.mesh.getNodes()
        _, element_nodes = gmsh.model.mesh.getElementsByType(_GMSH_LINE)
    order = np.argsort(node_tags)
    nodes = np.searchsorted(node_tags[order], element_nodes).reshape(-1, 2)
    mesh = BeamMesh(grillage, coordinates.reshape(-1, 3)[order, :2], nodes, np.array(beam_of_line))
    if any("free" in edges for edges in grillage.supports):
        _refuse_mechanism(mesh)
    return mesh


def _stops(grillage: Grillage) -> list[list[float]]:
    """For each beam, where its nodes are along it."""
    crossings = [{0.0, grillage.size[axis], *grillage.offsets(1 - axis).tolist()} for axis in (0, 1)]
    stops = [set(crossings[beam.axis]) for beam in grillage.beams]
    extra = [
        (index, pillar[grillage.beams[index].axis])
        for pillar in grillage.pillars
        for index in grillage.beams_under(pillar)
    ]
    if grillage.weak_spot is not None:
        extra.append((grillage.weak_spot.beam, grillage.weak_spot.along))
    for index, along in extra:
        side = grillage.size[grillage.beams[index].axis]
        if min(abs(along - stop) for stop in stops[index]) > SAME_PLACE * side:
            stops[index].add(along)
    return [sorted(row) for row in stops]


def _refuse_mechanism(mesh: BeamMesh) -> None:
    """Look for a motion in which every beam stays straight, so has two unknowns: its end deflections."""
    grillage, places = mesh.grillage, mesh.station_places
    beam, count = mesh.beam[places.span], len(places)
    share = places.between(mesh.along) / np.array(grillage.size)[mesh.axis[places.span]]
    where = np.tile(np.arange(count), 2), np.concatenate([2 * beam, 2 * beam + 1])
    deflection = sparse.csr_array((np.concatenate([1 - share, share]), where))
    node = mesh.nodes[places.span, places.t.astype(int)]
    order = np.argsort(node)
    shared = np.flatnonzero(np.diff(node[order]) == 0)
    fixed = mesh.stations[mesh.ends_on("fixed")]
    conditions = sparse.vstack(
        [
            deflection[order[shared]] - deflection[order[shared + 1]],
            deflection[np.flatnonzero(mesh.supported[node])],
            deflection[np.flatnonzero(np.isin(beam, beam[fixed]))],
        ]
    )
    values, motions = np.linalg.eigh((conditions.T @ conditions).toarray())
    moves = np.abs(motions[:, values < 1e-11]).sum(axis=1).reshape(-1, 2).max(axis=1) > 1e-6
    if moves.any():
        listed = first_few((grillage.name(int(index)) for index in np.flatnonzero(moves)), 4)
        raise InputError(
            f"grillage.supports: the structure is already a mechanism: {listed} can move without bending "
            "(torsion is not counted on). Support or fix another edge, or add pillars."
        )
