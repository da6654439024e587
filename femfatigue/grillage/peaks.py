"""Where the moment inside spans exceeds the plastic moment, for one solution after another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.grillage.mesh import BeamMesh, Places
from femfatigue.grillage.spans import Parabolas, SpanLoads

_OVERSHOOT = 2e-8
# One check at a smooth peak cuts its excess to a quarter. Seven across its width cut it to a sixty-fourth.
_FAN = np.linspace(-1, 1, 9)[1:-1]
_TO_POWERS = np.array([[0, -0.5, 0.5], [1, 0, -1], [0, 0.5, 0.5]])


@dataclass(frozen=True, eq=False)
class Checks:
    """Sections, with the free moments of the `scaled` and `fixed` loads as shares of the plastic moment."""

    places: Places
    scaled: Floats
    fixed: Floats


@dataclass(frozen=True, eq=False)
class Diagrams:
    """Free moments in stretches of a `span`, each a parabola in x from -1 to 1.

    `samples` is shaped (3, stretches, 3): the three values of a check, at x = -1, 0 and 1.
    """

    mesh: BeamMesh
    span: Ints
    samples: Floats

    @classmethod
    def of(cls, scaled: SpanLoads, fixed: SpanLoads) -> "Diagrams":
        """For the spans that carry these loads."""
        places = Parabolas(scaled + fixed).samples
        shares = [
            loads.free_moment(places) / loads.mesh.plastic_moment[places.span] for loads in (scaled, fixed)
        ]
        return cls(scaled.mesh, places.span[::3], np.array([places.t, *shares]).reshape(3, -1, 3))

    def joined(self, other: "Diagrams", which: Bools) -> "Diagrams":
        """With the stretches of `other` in the spans `which`."""
        kept = which[other.span]
        span = np.concatenate([self.span, other.span[kept]])
        return Diagrams(self.mesh, span, np.concatenate([self.samples, other.samples[:, kept]], axis=1))

    @cached_property
    def _stations(self) -> Ints:
        return self.mesh.stations[self.span].T[..., None]

    def first_checks(self) -> Checks:
        """Where the scaled loads alone bend each span most."""
        moments = self.samples[1]
        stretch, x, _ = self._peaks(moments, 1e-12 * np.abs(moments).max(initial=0))
        return self._checks(stretch, x)

    def overshoots(self, shares: Floats, factor: float, closely: Bools) -> Checks | None:
        """Checks that the stations' `shares` of the plastic moment break at this load factor, if any.

        A smooth peak gets a fan of checks in the spans that are to be checked `closely`.
        """
        (t, scaled, fixed), (start, end) = self.samples, shares[self._stations]
        moments = start + (end - start) * t + factor * scaled + fixed
        stretch, x, peak = self._peaks(moments, 1 + _OVERSHOOT)
        if not len(stretch):
            return None
        # A peak that is no vertex is a kink, which one check settles.
        smooth = (np.abs(x) < 1) & closely[self.span[stretch]]
        bend = np.abs(moments[stretch[smooth]] @ _TO_POWERS[:, 2])
        width = np.sqrt((peak[smooth] - 1) / np.maximum(bend, 1e-30))
        vertex = x[smooth]
        low, high = np.maximum(vertex - width, -1), np.minimum(vertex + width, 1)
        fans = vertex[:, None] + _FAN * np.where(_FAN < 0, (vertex - low)[:, None], (high - vertex)[:, None])
        stretch = np.concatenate([stretch[~smooth], stretch[smooth].repeat(len(_FAN))])
        return self._checks(stretch, np.concatenate([x[~smooth], fans.ravel()]))

    def _peaks(self, moments: Floats, least: float) -> tuple[Ints, Floats, Floats]:
        """The stretch, x and size of each span's greatest sagging and hogging, where that is over `least`."""
        _, slope, bend = (moments @ _TO_POWERS).T
        vertex = np.divide(slope, -2 * bend, out=np.zeros(len(slope)), where=np.abs(slope) < 2 * np.abs(bend))
        values = moments.flatten()
        values[1::3] += slope * vertex / 2
        over = (np.abs(values) > least).nonzero()[0]
        if len(over) > 1:
            group = 2 * self.span[over // 3] + (values[over] < 0)
            order = np.lexsort((np.abs(values[over]), group))
            group = group[order]
            over = over[order[np.concatenate([group[1:] != group[:-1], [True]])]]
        stretch, sample = np.divmod(over, 3)
        return stretch, np.where(sample == 1, vertex[stretch], sample - 1.0), np.abs(values[over])

    def _checks(self, stretch: Ints, x: Floats) -> Checks:
        weights = _TO_POWERS @ np.array([np.ones(len(x)), x, x * x])
        t, scaled, fixed = (self.samples[:, stretch] * weights.T).sum(axis=2)
        return Checks(Places(self.span[stretch], t), scaled, fixed)
