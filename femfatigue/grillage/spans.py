"""Loads inside spans, and what they do to a span that is simply supported at its two nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.grillage.mesh import NOWHERE, BeamMesh, Places


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Pairs (i, j) for every j from `first[i]` up to `first[i] + count[i]`, without a loop."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first + count - np.cumsum(count))[owner]


@dataclass(frozen=True, eq=False)
class SpanLoads:
    """Forces in N, each spread evenly from share `start` to share `end` of its span; equal for a point.

    `case` numbers the load cases where several are held at once, as for an influence line.
    """

    mesh: BeamMesh
    span: Ints
    start: Floats
    end: Floats
    force: Floats
    case: Ints

    @classmethod
    def at(cls, mesh: BeamMesh, places: Places, force: float = 1.0) -> "SpanLoads":
        """A point load at each place, each a load case of its own."""
        return cls(mesh, places.span, places.t, places.t, np.full(len(places), force), np.arange(len(places)))

    def __len__(self) -> int:
        return len(self.span)

    def __add__(self, other: "SpanLoads") -> "SpanLoads":
        if not len(other):
            return self
        names = ("span", "start", "end", "force", "case")
        return SpanLoads(self.mesh, *(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def __mul__(self, factor: float) -> "SpanLoads":
        return replace(self, force=self.force * factor)

    def split(self, cases: int) -> Iterator["SpanLoads"]:
        """Each load case on its own. The loads must be in the order of their cases."""
        for first, last in pairwise(np.searchsorted(self.case, np.arange(cases + 1)).tolist()):
            span, start, end = self.span[first:last], self.start[first:last], self.end[first:last]
            yield SpanLoads(self.mesh, span, start, end, self.force[first:last], np.zeros_like(span))

    @cached_property
    def nodal_forces(self) -> Floats:
        """What the spans pass to the nodes by the lever rule."""
        centre, nodes = (self.start + self.end) / 2, self.mesh.nodes[self.span]
        shares = np.concatenate([self.force * (1 - centre), self.force * centre])
        return np.bincount(nodes.T.ravel(), shares, len(self.mesh.points)).astype(float)

    def pairs(self, places: Places) -> tuple[Ints, Ints]:
        """Every load with every place in its span, as indices."""
        order = np.argsort(places.span, kind="stable")
        first = np.searchsorted(places.span[order], self.span)
        load, rank = ranges(first, np.searchsorted(places.span[order], self.span, side="right") - first)
        return load, order[rank]

    def _behind(self, load: Ints, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The part of each load before `t`: its share, the distance back to its centre, its half length."""
        start, end = self.start[load], self.end[load]
        covered = np.minimum(np.maximum(t, start), end) - start
        share = np.divide(covered, end - start, out=(t > start).astype(float), where=end > start)
        return share, t - start - covered / 2, covered / 2

    def moment_terms(self, places: Places) -> tuple[Ints, Ints, Floats]:
        """The load, the place and the sagging moment in N·mm, for each pair that shares a span."""
        load, place = self.pairs(places)
        t = places.t[place]
        share, arm, _ = self._behind(load, t)
        lever = t * (1 - (self.start + self.end)[load] / 2) - share * arm
        return load, place, lever * (self.force * self.mesh.length[self.span])[load]

    def free_moment(self, places: Places) -> Floats:
        if not len(self):
            return np.zeros(len(places))
        _, place, moment = self.moment_terms(places)
        return np.bincount(place, moment, len(places)).astype(float)

    def free_deflection(self, places: Places) -> Floats:
        """Deflection in mm, by Macaulay's method."""
        load, place = self.pairs(places)

        def double_integral(t: Floats) -> Floats:
            share, arm, half = self._behind(load, t)
            reaction = 1 - (self.start + self.end)[load] / 2
            return (reaction * t**3 - share * arm * (arm**2 + half**2)) / 6

        t = places.t[place]
        flexibility = (self.mesh.length**3 / self.mesh.per_span("bending_stiffness"))[self.span[load]]
        terms = (t * double_integral(np.ones_like(t)) - double_integral(t)) * flexibility * self.force[load]
        return np.bincount(place, terms, len(places)).astype(float)


def no_loads(mesh: BeamMesh) -> SpanLoads:
    return SpanLoads.at(mesh, NOWHERE)


class Parabolas:
    """The stretches of the loaded spans in which the moment is one parabola, to find its peaks exactly."""

    def __init__(self, loads: SpanLoads) -> None:
        loaded = np.unique(loads.span)
        span = np.concatenate([loaded, loaded, loads.span, loads.span])
        t = np.concatenate([np.zeros(len(loaded)), np.ones(len(loaded)), loads.start, loads.end])
        order = np.lexsort((t, span))
        span, t = span[order], t[order]
        stretch = np.flatnonzero(t[1:] > t[:-1])
        self._span, self._middle = span[stretch], (t[stretch] + t[stretch + 1]) / 2
        self._half = (t[stretch + 1] - t[stretch]) / 2
        self.samples = Places(
            np.tile(self._span, 3), np.concatenate([t[stretch], self._middle, t[stretch + 1]])
        )

    def peaks(self, moments: Floats) -> tuple[Places, Floats]:
        """The greatest sagging and the greatest hogging of each loaded span, from moments at `samples`."""
        before, middle, after = moments.reshape(3, -1)
        slope, curvature = (after - before) / 2, before + after - 2 * middle
        inside = np.abs(slope) < np.abs(curvature)
        vertex = np.divide(-slope, curvature, out=np.zeros_like(slope), where=inside)
        values = np.concatenate([before, middle + slope * vertex / 2, after])
        t = self.samples.t.copy()
        t[len(vertex) : 2 * len(vertex)] += vertex * self._half
        order = np.lexsort((values, self.samples.span))
        new_span = np.diff(self.samples.span[order], prepend=-1, append=-1) != 0
        chosen = order[new_span[:-1] | new_span[1:]]
        return Places(self.samples.span[chosen], t[chosen]), values[chosen]


@dataclass(frozen=True, eq=False)
class MomentField:
    """Sagging moments in N·mm: those at both `ends` of each span, joined by the free moment of `loads`."""

    ends: Floats
    loads: SpanLoads

    def at(self, places: Places) -> Floats:
        return places.between(self.ends) + self.loads.free_moment(places)

    def extremes(self) -> tuple[Places, Floats]:
        """Every place at which a span can have its greatest or least moment, with the moment there."""
        parabolas = Parabolas(self.loads)
        peaks, values = parabolas.peaks(self.at(parabolas.samples))
        return self.loads.mesh.divided(1) + peaks, np.concatenate([self.ends.ravel(), values])
