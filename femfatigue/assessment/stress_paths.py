"""How stresses that are sums of the same loads vary together: their sizes, their phase and their cycles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.critical_plane import Plane
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.loads.loading import Loading

SMALL_SHARE = 0.15
"""A stress under this share of another has no phase that matters. IIW would leave such shear out."""


@dataclass(frozen=True, eq=False)
class LoadPath:
    """A `loading` of `count` unit loads. Every `factors` is a stress per unit load, (..., count)."""

    loading: AnyLoading
    count: int

    @cached_property
    def shares(self) -> Floats | None:
        """Of each unit load, where they all act together."""
        mix = self.loading.mix if isinstance(self.loading, Loading) else None
        return None if mix is None else np.pad(mix, (0, self.count))[: self.count]

    @cached_property
    def _variation(self) -> tuple[Floats, Floats]:
        """The covariance of the loads, and the whole range of each."""
        if self.shares is not None:
            return np.outer(self.shares, self.shares), np.abs(self.shares)
        if isinstance(self.loading, LoadCases):
            channels = self.loading.channels
            return channels.spread.T @ channels.spread, np.ptp(channels.values, axis=1)
        assert self.loading.history
        sums, start, low, high = np.zeros((3, 3)), None, np.full(2, np.inf), np.full(2, -np.inf)
        for block in self.loading.history.stresses():
            start = block[:, :1] if start is None else start
            rows = np.vstack([block - start, np.ones(block.shape[1])])
            sums += rows @ rows.T
            low, high = np.minimum(low, block.min(axis=1)), np.maximum(high, block.max(axis=1))
        means = sums / sums[2, 2]
        return means[:2, :2] - np.outer(means[2, :2], means[2, :2]), high - low

    def deviation(self, factors: Floats) -> Floats:
        """The standard deviation or, under loads that act together, the size."""
        return np.asarray(np.sqrt(np.abs(((factors @ self._variation[0]) * factors).sum(axis=-1))))

    def sizes(self, factors: Floats) -> list[Floats]:
        """Cheap measures by which to choose among stresses: for the many small cycles, and the few large."""
        usual = self.deviation(factors)
        return [usual] if self.shares is not None else [usual, np.abs(factors) @ self._variation[1]]

    def plane(self, factors: Floats) -> Plane:
        if self.shares is not None:
            return Plane(np.full(self.count, factors @ self.shares), self.shares)
        combination = self._variation[0] @ factors
        return Plane(factors, combination / (np.abs(combination).max() or 1))

    def cycles(self, factors: Floats) -> CycleSet:
        return self.loading.cycles(*self.plane(factors).factors.tolist())

    def correlation(self, first: Floats, second: Floats) -> float:
        scale = float(self.deviation(first) * self.deviation(second))
        return float(first @ self._variation[0] @ second) / scale if scale else 1.0

    def in_phase(self, components: Floats) -> bool:
        """Whether the first two of the `components` (points, loads, 2 or more) rise and fall together.

        One answer serves all the points of a site, or the worst would be wherever the answer happens to turn.
        A stress that is small beside the site's largest range has no say.
        """
        if self.shares is not None:
            return True
        pairs = components.swapaxes(1, 2)[:, :2]
        ranges = np.array([[self.cycles(each).largest_range for each in pair] for pair in pairs])
        return all(
            self._follows(pair[sizes.argmin()], pair[1 - sizes.argmin()], sizes.min())
            for pair, sizes in zip(pairs, ranges, strict=True)
            if sizes.min() > SMALL_SHARE * ranges.max()
        )

    def _follows(self, smaller: Floats, larger: Floats, own_range: float) -> bool:
        """Whether the part of `smaller` that does not follow `larger` is small, both in its standard
        deviation and in its largest range. For sine waves that is a lag of up to 8°."""
        correlation = self.correlation(larger, smaller)
        if 1 - correlation**2 > SMALL_SHARE**2:
            return False
        rest = smaller - larger * correlation * self.deviation(smaller) / self.deviation(larger)
        return self.cycles(rest).largest_range <= SMALL_SHARE * own_range

    def of_cycles(self, cycles: CycleSet) -> Loading:
        """A load of these stress cycles, in the time that this load takes."""
        loading = self.loading
        if isinstance(loading, Loading) and loading.mix:
            return replace(loading, nominal=cycles, mix=(1.0, 0.0), history=None)
        years = loading.years
        keys = LoadKeys.model_construct(repeats=years or 1.0, repeats_per_year=1.0 if years else None)
        return Loading(load=keys, kind="spectrum", nominal=cycles)


def paired(*sets: CycleSet) -> tuple[CycleSet, Floats]:
    """Cycles matched by rank, the largest with the largest: the first set's, and the ranges (sets, rows).

    That is exact for stresses in phase. Otherwise no pairing of their cycles does more damage.
    """
    ranked = [each.select(np.argsort(-each.ranges, kind="stable")) for each in sets]
    totals = [np.cumsum(each.counts) for each in ranked]
    ends = np.unique(np.concatenate(totals))
    counts = np.diff(ends, prepend=0.0)
    rows = [np.searchsorted(total, ends) for total in totals]
    ranges = np.array([np.append(each.ranges, 0.0)[row] for each, row in zip(ranked, rows, strict=True)])
    means = None if ranked[0].means is None else np.append(ranked[0].means, 0.0)[rows[0]]
    return CycleSet(ranges[0], counts, means), ranges
