"""The worst position of one point load, proved by branch and bound.

A load on the plating is a weighted mean of loads on the beams around it, and the safe loads form a convex
set, so the worst position is on a beam. Between two solved positions in a span, the blend of their moment
fields is in equilibrium with the load anywhere in between, and can only be too large under the load. That
gives a lower bound for the whole stretch, which closes with the square of its length.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.collapse import LimitAnalysis
from femfatigue.grillage.limit import Optimum
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.spans import SpanLoads
from femfatigue.grillage.symmetry import find_symmetry
from femfatigue.progress import announce

_TOLERANCE = 2e-7
_SHORTEST_STRETCH = 1e-7
_SPANS_WORTH_ANNOUNCING = 400


@dataclass(frozen=True, eq=False)
class WorstPoint:
    """No position on the deck has a load factor below `lower_bound`."""

    place: Places
    factor: float
    lower_bound: float


@dataclass(frozen=True)
class _Trial:
    """The load at `t`: its factor, and how much the span's end moments grow with each unit of it."""

    t: float
    factor: float
    growth: tuple[float, float]


@dataclass(frozen=True, order=True)
class _Stretch:
    lower_bound: float
    span: int
    cut: float
    start: _Trial = field(compare=False)
    end: _Trial = field(compare=False)


class _Search:
    def __init__(self, analysis: LimitAnalysis, standing: SpanLoads, force: float) -> None:
        self.analysis, self.mesh, self.standing, self.force = analysis, analysis.mesh, standing, force
        self.factor, self.span, self.t = math.inf, 0, 0.0
        self._at_node: dict[int, Optimum] = {}
        self._resting: Floats = analysis.resting[self.mesh.stations]
        self._loaded = set(np.concatenate([standing.span, analysis.fixed.span]).tolist())

    def trial(self, span: int, t: float) -> _Trial:
        node = int(self.mesh.nodes[span, int(t)]) if t in (0, 1) else None
        optimum = None if node is None else self._at_node.get(node)
        if optimum is None:
            load = SpanLoads.at(self.mesh, _place(span, t), self.force)
            optimum = self.analysis.program.solve(load + self.standing)
            if node is not None:
                self._at_node[node] = optimum
        if optimum.factor < self.factor * (1 - 1e-13):
            self.factor, self.span, self.t = optimum.factor, span, t
        start, end = (optimum.moments[self.mesh.stations[span]] - self._resting[span]) / optimum.factor
        return _Trial(t, optimum.factor, (float(start), float(end)))

    def polish(self) -> None:
        """The factor is flat at its least, so a parabola through it sharpens the position."""
        span, t, least = self.span, self.t, self.factor
        step = min(1e-3, t / 2, (1 - t) / 2)
        if step:
            before, after = (self.trial(span, t + side).factor - least for side in (-step, step))
            if abs(before - after) < 4 * (before + after):
                self.trial(span, t + step * (before - after) / (2 * (before + after)))

    def stretch(self, span: int, start: _Trial, end: _Trial) -> _Stretch:
        """Bound the factor between two trials, and find where the bound is weakest."""
        factor, strength = self.factor, float(self.mesh.plastic_moment[span])
        sign, lever = math.copysign(1, self.force), self.force * float(self.mesh.length[span])
        (rest_start, rest_end), others = (
            self._resting[span].tolist(),
            self._other_moments(span, start.t, end.t),
        )

        def under_load(share: float) -> float:
            t = start.t + share * (end.t - start.t)
            first, second = (a + share * (b - a) for a, b in zip(start.growth, end.growth, strict=True))
            chord: float = (rest_start + factor * first) * (1 - t) + (rest_end + factor * second) * t
            return sign * (chord + factor * lever * t * (1 - t) + others[0] + share * (others[1] - others[0]))

        before, middle, after = under_load(0), under_load(0.5), under_load(1)
        slope, curvature = after - before, 4 * (before + after - 2 * middle)
        share = min(max(0.5 - slope / curvature, 0), 1) if curvature < 0 else float(slope > 0)
        excess = max(under_load(share) + others[2] - strength, 0)
        spare = strength * (1 - self.analysis.used)
        cut = start.t + min(max(share, 0.2), 0.8) * (end.t - start.t)
        return _Stretch(factor * spare / (spare + excess), span, cut, start, end)

    def _other_moments(self, span: int, start: float, end: float) -> tuple[float, float, float]:
        """The other loads' free moment at both ends of a stretch, and a bound on its bulge in between."""
        if span not in self._loaded:
            return 0, 0, 0
        places = Places(np.full(3, span), np.array([start, (start + end) / 2, end]))
        moments = self.analysis.fixed.free_moment(places) + self.factor * self.standing.free_moment(places)
        bulge = 0.0
        for loads, factor in ((self.analysis.fixed, 1), (self.standing, self.factor)):
            load, place, terms = loads.moment_terms(places)
            # Each load's diagram is concave, so it bulges at most twice as much as it does halfway.
            bulge += factor * np.abs(np.bincount(load, terms * np.array([-1, 2, -1])[place])).sum()
        return float(moments[0]), float(moments[2]), float(bulge)


def _place(span: int, t: float) -> Places:
    return Places(np.array([span]), np.array([t]))


def worst_point(analysis: LimitAnalysis, force: float, standing: SpanLoads) -> WorstPoint:
    """Where `force` gives the least factor. `standing` loads are scaled with it."""
    mesh, search = analysis.mesh, _Search(analysis, standing, force)
    middles = mesh.points[mesh.nodes].mean(axis=1)
    moved = find_symmetry([Patch(force)], standing, analysis.fixed).folded(middles) - middles
    spans = np.flatnonzero(np.abs(moved).max(axis=1) < 1e-9 * max(mesh.grillage.size)).tolist()
    ends, is_slow = [], len(mesh.beam) > _SPANS_WORTH_ANNOUNCING
    for done, span in enumerate(spans):
        if is_slow:
            announce("Trying the crossings", done, len(spans))
        ends.append((span, search.trial(span, 0), search.trial(span, 1)))
    if math.isinf(search.factor):
        search.trial(spans[0], 0.5)
    stretches = sorted(search.stretch(*both) for both in ends)
    proved = math.inf
    while stretches:
        weakest = heapq.heappop(stretches)
        enough = search.factor * (1 - _TOLERANCE)
        if weakest.lower_bound < enough:
            # The least factor may have fallen since, which leaves more room in the blend.
            weakest = search.stretch(weakest.span, weakest.start, weakest.end)
        is_short = weakest.end.t - weakest.start.t < _SHORTEST_STRETCH
        if is_short or weakest.lower_bound >= enough:
            proved = min(proved, weakest.lower_bound)
            continue
        if is_slow:
            announce("Trying the spans", analysis.program.solves, None)
        cut = search.trial(weakest.span, weakest.cut)
        heapq.heappush(stretches, search.stretch(weakest.span, weakest.start, cut))
        heapq.heappush(stretches, search.stretch(weakest.span, cut, weakest.end))
    search.polish()
    return WorstPoint(_place(search.span, search.t), search.factor, min(proved, search.factor))
