"""The search for hot spots. Peaks that a support or a point load makes are set apart, and hide none."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import merge

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.model import Model, group_nodes
from femfatigue.analyses.imported.shells import AT_A_CORNER, USE_WELD_LINES
from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError, naming
from femfatigue.fem.imported.load_peaks import LoadPeaks, Reach
from femfatigue.fem.imported.places import Place, ranked_peaks
from femfatigue.fem.tensors import principal_range, tensor_size

_LEAST_OF_HIGHEST = 0.05
_BEND = 0.05  # how far a notch may stray from a straight line, over the length along it
_MOST_LOAD_PEAKS = 20


@dataclass(frozen=True, kw_only=True)
class LoadPeak:
    """`stress` is the principal stress of greatest size under any load case as solved, in MPa.

    `cause` is "point load or support", or "support" for a clamped or restrained face.
    """

    position: tuple[float, ...]
    stress: float
    cause: str


@dataclass(frozen=True, eq=False)
class _Aside:
    """A `peak` of the skin that is no hot spot. `beside` is the stress clear of it, which is real."""

    peak: int
    place: Place
    beside: float
    reach: Reach | None


def excluded_by_case(case: FieldCase, model: Model) -> Bools:
    """The nodes of the skin that lie in the groups of `exclude`."""
    is_excluded = np.zeros(len(model.skin.nodes), dtype=bool)
    for name in case.exclude:
        with naming("exclude"):
            is_excluded |= np.isin(model.skin.nodes, group_nodes(case, model.mesh, name))
    if is_excluded.all():
        raise InputError("exclude: leaves out the whole surface. Make its groups smaller.")
    return is_excluded


class HotSpots:
    """Gives the places of the hot spots, highest first. `place_at` finds one from a point, among nodes."""

    def __init__(
        self,
        case: FieldCase,
        model: Model,
        spread: Floats,
        ranking: Floats,
        place_at: Callable[[Floats, Ints], Place],
    ) -> None:
        self._model, self._spread, self._ranking, self._place_at = model, spread, ranking, place_at
        self._points = model.mesh.points[model.skin.nodes]
        self._is_excluded = excluded_by_case(case, model) | np.isin(model.skin.nodes, model.shell_nodes)
        self._among = np.flatnonzero(np.isin(model.skin.nodes, model.surface.nodes) & ~self._is_excluded)
        self._aside: list[_Aside] = []

    def __iter__(self) -> Iterator[Place]:
        """The stress beside a support, or at the edge of an excluded group, is real. Where it is above that
        of the next hot spot, the highest such peak is assessed too. So are all, if there is no hot spot."""
        if len(self._among) == 0 and len(self._model.shell_nodes):
            raise InputError(
                "the model is of shells, expanded to solids, whose peaks lie where the plates overlap. "
                f"{USE_WELD_LINES} {AT_A_CORNER}"
            )
        is_first = True
        for peak, place in self._free_peaks():
            if is_first:
                yield from [each.place for each in self._aside if each.beside > self._ranking[peak]][:1]
            is_first = False
            yield place
        if is_first:
            least = _LEAST_OF_HIGHEST * max((self._ranking[each.peak] for each in self._aside), default=0)
            yield from (each.place for each in self._aside if self._ranking[each.peak] >= least)

    def _free_peaks(self) -> Iterator[tuple[int, Place]]:
        skin, highest = self._model.skin, 0.0
        found: list[Place] = []
        for peak, is_separate in self._peaks():
            if self._ranking[peak] < _LEAST_OF_HIGHEST * highest:
                return
            point = self._points[peak]
            if skin.nodes[peak] in self._model.excluded or any(
                self._belongs_to(each, point) for each in found
            ):
                continue
            place = self._place_at(point, self._among)
            if not (
                is_separate
                or place.is_sharp
                or self._ranking[peak] >= self._ranking[self._neighbours(peak)].max()
            ):
                continue
            if place.is_sharp or not (aside := self._as_aside(peak, place)):
                highest = max(highest, self._ranking[peak])
                found.append(place)
                yield peak, place
            else:
                highest = max(highest, aside.beside)
                self._aside.append(aside)

    def _peaks(self) -> Iterator[tuple[int, bool]]:
        """The peaks, highest first, and whether a dip parts each from all higher ones.

        A mild peak at a notch can lie on the slope up to a load, with no such dip. So once a load's peak has
        been met, the notches are searched on their own too.
        """
        skin, seen = self._model.skin, set()
        separate = ((peak, True) for peak in ranked_peaks(skin, self._ranking, self._among))
        for each in separate:
            yield each
            if self._aside:
                break
        else:
            return
        is_notch = np.isin(skin.nodes, self._load_peaks.notch_nodes()) & (
            self._ranking < self._ranking[each[0]]
        )
        at_notches = ranked_peaks(skin, self._ranking * is_notch, self._among[is_notch[self._among]])
        for peak, is_separate in merge(
            separate, ((peak, False) for peak in at_notches), key=lambda each: -self._ranking[each[0]]
        ):
            if peak not in seen:
                seen.add(peak)
                yield peak, is_separate

    def _neighbours(self, peak: int) -> Ints:
        graph = self._model.skin.neighbours
        return np.asarray(graph.indices[graph.indptr[peak] : graph.indptr[peak + 1]])

    def _belongs_to(self, place: Place, point: Floats) -> bool:
        """Along a sharp notch the nodal stress rises and falls with the mesh, which makes false peaks."""
        if not place.is_sharp:
            return False
        off, along = place.offsets(point[None])
        return bool(off[0] <= 1.5 * self._model.surface.near(point)[0].size + _BEND * along[0])

    @cached_property
    def _load_peaks(self) -> LoadPeaks:
        return LoadPeaks(self._model.surface, self._model.displacements)

    def _as_aside(self, peak: int, place: Place) -> _Aside | None:
        model, value = self._model, float(self._ranking[peak])
        node, neighbours = int(model.skin.nodes[peak]), self._neighbours(peak)
        nodal = model.stress_field.nodal
        if (self._is_excluded[neighbours] & (self._ranking[neighbours] > value)).any():
            return None if self._load_peaks.is_notch(node) else _Aside(peak, place, value, None)
        # The stress wavers in the cells next to a singular point.
        beside = [
            each.beside
            for each in self._aside
            if each.reach and math.dist(self._points[peak], self._points[each.peak]) <= each.reach.radius
        ]
        combination = self._spread[tensor_size(self._spread @ nodal[:, node]).argmax()]
        if reach := self._load_peaks.at(node, lambda nodes: np.tensordot(combination, nodal[:, nodes], 1)):
            rim = self._ranking[np.searchsorted(model.skin.nodes, reach.rim)]
            own = 0.0 if reach.is_spike else float(rim.max())
            return _Aside(peak, place, min(value, own, *beside), reach)
        if beside and not self._load_peaks.is_notch(node):
            return _Aside(peak, place, min(value, *beside), None)
        return None

    def set_apart(self) -> tuple[tuple[LoadPeak, ...], Bools]:
        """The peaks of loads that the search has passed, and the nodes of the skin that it leaves open."""
        model, listed = self._model, []
        is_open = ~self._is_excluded & ~np.isin(model.skin.nodes, model.excluded)
        for each in self._aside:
            if each.reach:
                point, stress = (
                    self._points[each.peak],
                    model.stress_field.nodal[:, model.skin.nodes[each.peak]],
                )
                is_open &= np.linalg.norm(self._points - point, axis=1) > each.reach.radius
                cause = "point load or support" if each.reach.is_spike else "support"
                listed.append(
                    LoadPeak(
                        position=tuple(point.tolist()),
                        stress=float(principal_range(stress).max()),
                        cause=cause,
                    )
                )
        return tuple(listed[:_MOST_LOAD_PEAKS]), is_open
