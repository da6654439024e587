"""The load-deflection path of elastic, perfectly plastic beams, from one hinge to the next.

At each step the rotation rates of the yielded sections minimise the potential energy while keeping the sign
of their moments. That is a non-negative least-squares problem, so hinges that would turn back close again.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import nnls

from femfatigue.arrays import Floats, Ints
from femfatigue.grillage.collapse import Collapse
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.spans import SpanLoads

_SITES_PER_LOADED_SPAN = 12
_HARDENING, _MECHANISM = 1e-9, 2e-7  # of a span's stiffness
_AT_YIELD = 1 - 1e-7


@dataclass(frozen=True, eq=False)
class PathStep:
    """The factor on the scaled loads, the watched point's deflection in mm, and the hinges that form."""

    load_factor: float
    deflection: float
    new_hinges: Floats


class _Loading:
    """Moments at the possible hinge sites, as shares of the plastic moment."""

    def __init__(self, frame: Frame, sites: Places, watched: Places) -> None:
        mesh = frame.mesh
        self.frame, self.sites, self.watched = frame, sites, watched
        self.strength = mesh.plastic_moment[sites.span]
        self.moments, self.deflection = np.zeros(len(sites)), 0.0
        self._stiffness = (mesh.per_span("bending_stiffness") / mesh.length)[sites.span]
        # By reciprocity, a hinge's rotation moves the watched point by the moment of a unit load there.
        self._leverage = frame.respond(SpanLoads.at(mesh, watched)).moments.at(sites)
        self._locked_in = cache(
            lambda site: sites.between(frame.kink_moments(int(sites.span[site]), float(sites.t[site])))
        )

    def apply(self, loads: SpanLoads, limit: float) -> list[PathStep]:
        """Raise `loads` from nothing until their factor is `limit`, or there is a mechanism."""
        response = self.frame.respond(loads)
        elastic, sag = response.moments.at(self.sites), float(response.deflection_at(self.watched)[0])
        energy = float((elastic**2 / self._stiffness).mean()) * len(self.frame.mesh.beam)
        steps, factor = [PathStep(0.0, self.deflection, np.empty((0, 2)))], 0.0
        for _ in range(20 * len(self.sites) + 20):
            yielded = np.flatnonzero(np.abs(self.moments) >= _AT_YIELD)
            rotation, locked_in = self._flow(yielded, elastic)
            # In a mechanism the hinges turn far, and the beams all but fail to resist it.
            faint_resistance = _MECHANISM * rotation**2 @ self._stiffness[yielded]
            if factor >= limit or faint_resistance > max(rotation @ elastic[yielded], energy):
                break
            rate = (elastic + locked_in) / self.strength
            rate[yielded[rate[yielded] * self.moments[yielded] > -1e-7 * np.abs(rate).max()]] = 0
            room = np.divide(np.sign(rate) - self.moments, rate, np.full(len(rate), np.inf), where=rate != 0)
            step = min(float(room.min()), limit - factor)
            factor += step
            self.moments += step * rate
            self.deflection += step * float(sag + rotation @ self._leverage[yielded])
            formed = np.setdiff1d(np.flatnonzero(np.abs(self.moments) >= _AT_YIELD), yielded)
            steps.append(PathStep(factor, self.deflection, self.frame.mesh.coordinates(self.sites[formed])))
        return steps

    def _flow(self, yielded: Ints, elastic: Floats) -> tuple[Floats, Floats]:
        """The rotation rates of the yielded sites, and the rates of the moments that they lock in."""
        if not len(yielded):
            return np.empty(0), np.zeros(len(self.sites))
        columns = np.array([self._locked_in(site) for site in yielded.tolist()])
        scale = np.sign(self.moments[yielded]) / np.sqrt(self._stiffness[yielded])
        # A trace of hardening keeps the matrix definite where hinges could turn without doing work.
        values, modes = np.linalg.eigh(-columns[:, yielded] * np.outer(scale, scale))
        sizes = np.sqrt(values.clip(0) + _HARDENING)
        root, target = (modes * sizes).T, (elastic[yielded] * scale) @ modes / sizes
        rotation = nnls(root, target, maxiter=30 * len(yielded) + 30)[0] * scale
        return rotation, rotation @ columns


def hinge_path(collapse: Collapse, fixed: SpanLoads) -> list[PathStep]:
    """The path of the point that moves most at collapse. Fixed loads go on first. Torsion is left out."""
    frame = Frame(fixed.mesh, torsion=False)
    loading = _Loading(frame, _sites(frame, collapse, fixed), collapse.mechanism.largest_deflection()[0])
    if len(fixed):
        loading.apply(fixed, 1.0)
    return loading.apply(collapse.scaled, np.inf)


def _sites(frame: Frame, collapse: Collapse, fixed: SpanLoads) -> Places:
    """Stations, the mechanism's hinges, point loads, elastic peaks, and a row under each spread load."""
    mesh, loads = frame.mesh, collapse.scaled + fixed
    points = loads.start == loads.end
    needed = mesh.divided(1) + collapse.mechanism.inside + Places(loads.span[points], loads.start[points])
    row = mesh.divided(_SITES_PER_LOADED_SPAN)
    peaks, _ = frame.respond(collapse.scaled).moments.extremes()
    for extra in (peaks, row[np.isin(row.span, loads.span[~points])]):
        taken, keys = np.sort(2 * needed.span + needed.t), 2 * extra.span + extra.t
        needed += extra[np.searchsorted(taken, keys - 0.02) == np.searchsorted(taken, keys + 0.02)]
    inner = needed[(needed.t > 1e-9) & (needed.t < 1 - 1e-9)]
    _, distinct = np.unique((inner.span + inner.t).round(9), return_index=True)
    return mesh.station_places[mesh.capacity > 0] + inner[distinct]
