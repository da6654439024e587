"""Loads inside spans, and what they do to a span that is simply supported at its two nodes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.grillage.mesh import NOWHERE, BeamMesh, Places

_AT_A_NODE = 1e-9


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Pairs (i, j) for every j from `first[i]` up to `first[i] + count[i]`, without a loop."""
    owner = np.arange(len(count)).repeat(count)
    return owner, np.arange(len(owner)) + (first + count - count.cumsum())[owner]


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
        return SpanLoads(self.mesh, *map(np.concatenate, zip(self._columns(), other._columns(), strict=True)))

    def __mul__(self, factor: float) -> "SpanLoads":
        return replace(self, force=self.force * factor)

    def __getitem__(self, which: Bools | Ints | slice) -> "SpanLoads":
        return SpanLoads(self.mesh, *(values[which] for values in self._columns()))

    def _columns(self) -> tuple[Any, ...]:
        return self.span, self.start, self.end, self.force, self.case

    def split(self, cases: int) -> Iterator["SpanLoads"]:
        """Each load case on its own. The loads must be in the order of their cases."""
        for first, last in pairwise(np.searchsorted(self.case, np.arange(cases + 1)).tolist()):
            yield replace(self[first:last], case=np.zeros(last - first, dtype=int))

    def distinct(self) -> tuple["SpanLoads", Ints]:
        """A unit load on each different stretch, and which of them each load is."""
        keys = np.array([self.end, self.start, self.span])
        order = np.lexsort(keys)
        is_new = np.diff(keys[:, order], prepend=-1).any(axis=0)
        which = np.empty(len(self), dtype=int)
        which[order] = is_new.cumsum() - 1
        return replace(self[order[is_new]], force=np.ones(is_new.sum())), which

    @cached_property
    def nodal_forces(self) -> Floats:
        """What the spans pass to the nodes by the lever rule."""
        return self._to_ends(self.mesh.nodes[self.span], len(self.mesh.points))

    def nodal_forces_by_case(self, cases: int) -> Floats:
        """The same, shaped (nodes, cases)."""
        where = self.mesh.nodes[self.span] * cases + self.case[:, None]
        return self._to_ends(where, len(self.mesh.points) * cases).reshape(-1, cases)

    def _to_ends(self, where: Ints, size: int) -> Floats:
        centre = (self.start + self.end) / 2
        shares = np.concatenate([self.force * (1 - centre), self.force * centre])
        return np.bincount(where.T.ravel(), shares, size).astype(float)

    def in_each_of(self, cases: int) -> "SpanLoads":
        """The same loads in every case."""
        case, load = np.divmod(np.arange(cases * len(self)), max(len(self), 1))
        return replace(self[load], case=case)

    def in_parts(self, parts: int) -> tuple["SpanLoads", Ints]:
        """The loads cut where the spans' equal `parts` meet, and the part that holds each piece.

        A piece starts and ends at shares of its part. Point loads on the nodes are left out.
        """
        inside = self[(self.end > 0) & (self.start < 1)]
        low, high = np.round([inside.start * parts, inside.end * parts], 9)
        first = np.minimum(low.astype(int), parts - 1)
        load, part = ranges(first, np.maximum(np.ceil(high).astype(int) - first, 1))
        whole, length = inside[load], (high - low)[load]
        start, end = (np.clip(bound[load] - part, 0, 1) for bound in (low, high))
        share = np.divide(end - start, length, out=np.ones(len(load)), where=length > 0)
        return replace(whole, start=start, end=end, force=whole.force * share), part

    def bends_nothing(self) -> bool:
        """Whether every load stands on a support."""
        size = np.abs(self.force)
        supported = self.mesh.supported[self.mesh.nodes[self.span]]
        on_support = (supported[:, 0] & (self.end < _AT_A_NODE)) | (
            supported[:, 1] & (self.start > 1 - _AT_A_NODE)
        )
        return bool(size[~on_support].sum() <= _AT_A_NODE * size.sum())

    def pairs(self, places: Places) -> tuple[Ints, Ints]:
        """Every load with every place in its span, as indices."""
        order = places.span.argsort(kind="stable")
        spans = places.span[order]
        first = spans.searchsorted(self.span)
        load, rank = ranges(first, spans.searchsorted(self.span, side="right") - first)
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
        if not (len(self) and len(places)):
            return np.zeros(len(places))
        _, place, moment = self.moment_terms(places)
        return np.bincount(place, moment, len(places)).astype(float)

    def free_shear(self, places: Places, after: Bools) -> Floats:
        """dM/dx in N. At a point load it is that just `after` the load, or else just before it."""
        if not (len(self) and len(places)):
            return np.zeros(len(places))
        load, place = self.pairs(places)
        t = places.t[place]
        passed = np.maximum(self._behind(load, t)[0], after[place] & (t >= self.end[load]))
        terms = (1 - (self.start + self.end)[load] / 2 - passed) * self.force[load]
        return np.bincount(place, terms, len(places)).astype(float)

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
        span = np.concatenate([loads.span] * 4)
        t = np.concatenate([np.zeros(len(loads)), loads.start, loads.end, np.ones(len(loads))])
        order = np.lexsort((t, span))
        span, t = span[order], t[order]
        stretch = np.flatnonzero(t[1:] > t[:-1])
        self._half = (t[stretch + 1] - t[stretch]) / 2
        shares = np.stack([t[stretch], t[stretch] + self._half, t[stretch + 1]], axis=1)
        self.samples = Places(span[stretch].repeat(3), shares.ravel())
        is_first = self.samples.t == 0
        is_first[1:] &= self.samples.span[1:] != self.samples.span[:-1]
        self._first, self._rank = np.flatnonzero(is_first), is_first.cumsum() - 1

    def peaks(self, moments: Floats) -> tuple[Places, Floats]:
        """The greatest sagging and the greatest hogging of each loaded span, from moments at `samples`."""
        before, middle, after = moments[::3], moments[1::3], moments[2::3]
        slope, curvature = (after - before) / 2, before + after - 2 * middle
        inside = np.abs(slope) < np.abs(curvature)
        vertex = np.divide(-slope, curvature, out=np.zeros(len(slope)), where=inside)
        values, t, index = moments.copy(), self.samples.t.copy(), np.arange(len(moments))
        values[1::3] += slope * vertex / 2
        t[1::3] += vertex * self._half
        chosen = np.concatenate(
            [
                np.maximum.reduceat(
                    index * (values == most.reduceat(values, self._first)[self._rank]), self._first
                )
                for most in (np.maximum, np.minimum)
            ]
        )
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
