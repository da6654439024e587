"""Sites on a meshed surface: where the hot spots are, and which way leads into the material."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Floats, Ints, unit
from femfatigue.fem.imported.ties import TiedSurface
from femfatigue.fem.surface import Skin, Surface, Touch

Variation: TypeAlias = Callable[[Floats], Floats]
"""From points to `tensors.variation` there, which says how much and in which direction the stress varies."""

LEAST_KINK = math.radians(24)
"""Faces that meet at less than this stand for a smooth surface."""

_TOUCHING = 1e-3  # of a face's size
_SAME_RIDGE = 0.85
_MOST_PEAKS_TRIED, _MOST_NODES_TRIED = 300, 24
_FREE = 0.25  # traction over stress
_NEARLY_ALONG = 0.35
_RINGS, _RING_POINTS, _LEAST_FREE = (0.1, 0.02), 360, 0.1  # the radii are in sizes of a face


@dataclass(frozen=True, eq=False)
class Place:
    """`inward` leads into the material, and with `across` spans the plane that cuts the notch squarely.

    Vectors have three components. `opening` is the angle of the gap, π on a smooth surface. A sharp notch has
    `flanks`, which lead away from it along its two faces. `is_free` says that no load or support acts there.
    """

    position: Floats
    inward: Floats
    across: Floats
    opening: float = math.pi
    flanks: tuple[Floats, ...] = ()
    is_free: bool = True

    @property
    def is_sharp(self) -> bool:
        return bool(self.flanks)

    def offsets(self, points: Floats) -> tuple[Floats, Floats]:
        """How far `points` lie from the line of the notch, and along it."""
        arms = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) - self.position
        return np.hypot(arms @ self.inward, arms @ self.across), np.abs(
            arms @ np.cross(self.inward, self.across)
        )

    def turned_to(self, inward: Floats) -> "Place":
        inward = unit(in_space(inward))
        return replace(self, inward=inward, across=square_to(inward, self.across, self.inward))


def in_space(vector: Floats) -> Floats:
    return np.pad(np.asarray(vector, dtype=float), (0, 3 - len(vector)))


def square_to(axis: Floats, *wishes: Floats) -> Floats:
    """The first of `wishes` that is not along `axis`, made square to it."""
    options = [wish - axis * (wish @ axis) for wish in (*wishes, *np.eye(3))]
    return unit(next(option for option in options if np.linalg.norm(option) > 0.1))


@dataclass(frozen=True, eq=False)
class _Side:
    """The faces at a point that have about the same normal. `away` leads from the point into them."""

    normal: Floats
    away: Floats
    size: float


def _sides(surface: Surface, position: Floats) -> list[_Side]:
    size = surface.near(position)[0].size
    tied = surface if isinstance(surface, TiedSurface) else None
    groups: list[list[Touch]] = []
    for touch in (tied.whole if tied else surface).near(
        position, _TOUCHING * size + (tied.gap if tied else 0)
    ):
        alike = (group for group in groups if group[0].normal @ touch.normal > math.cos(LEAST_KINK))
        if (group := next(alike, None)) is None:
            groups.append([touch])
        else:
            group.append(touch)
    sides = [
        _Side(
            in_space(unit(np.sum([touch.normal for touch in group], axis=0))),
            in_space(np.sum([_angle_vector(touch, position) for touch in group], axis=0)),
            min(touch.size for touch in group),
        )
        for group in groups
    ]
    return _free_parts(tied, position, sides) if tied else sides


def _free_parts(surface: TiedSurface, position: Floats, sides: list[_Side]) -> list[_Side]:
    """A tie can end anywhere on a face. Two small rings round the point show what is left of each side."""
    axes, size = len(position), min(side.size for side in sides)
    turns = (np.arange(_RING_POINTS) + 0.5) * 2 * np.pi / _RING_POINTS if axes == 3 else np.array([0, np.pi])
    parts, is_at_tie = [], False
    for side in sides:
        first = square_to(side.normal) if axes == 3 else np.cross([0, 0, 1], side.normal)
        ways = np.outer(np.cos(turns), first) + np.outer(np.sin(turns), np.cross(side.normal, first))
        rings = position + size * np.vstack([radius * ways[:, :axes] for radius in _RINGS])
        is_on_side, is_joined = (each.reshape(2, -1) for each in surface.cover(rings, side.normal[:axes]))
        is_free, is_at_tie = is_on_side & ~is_joined, is_at_tie or bool(is_joined.any())
        if (is_free.sum(axis=1) >= _LEAST_FREE * is_on_side.sum(axis=1)).all():
            away = ways[is_free[0]].sum(axis=0)
            parts.append(replace(side, away=away * (np.linalg.norm(away) > _LEAST_FREE * is_free[0].sum())))
    return parts if is_at_tie else sides


def _angle_vector(touch: Touch, position: Floats) -> Floats:
    """The sum of the unit vectors that lead from `position` into a face, over the angle that it fills there.

    Summed over the faces along one side of an edge, it is square to that edge however they are shaped.
    """
    offsets: Floats = touch.nodes - position
    offsets = offsets[np.linalg.norm(offsets, axis=1) > 10 * _TOUCHING * touch.size]
    offsets = unit(offsets - np.outer(offsets @ touch.normal, touch.normal))
    middle = unit(offsets.sum(axis=0))
    if len(position) == 2:
        return middle
    sideways = np.cross(touch.normal, middle)
    angles = np.arctan2(offsets @ sideways, offsets @ middle)
    ends = np.array([angles.min(), angles.max()])
    return np.asarray(middle * np.diff(np.sin(ends)) - sideways * np.diff(np.cos(ends)))


def _sharp_notch(position: Floats, sides: list[_Side]) -> Place | None:
    """The narrowest gap between two sides that face each other."""
    notches = []
    flanks: tuple[Floats, Floats]
    across: Floats
    for one, other in combinations(sides, 2):
        turn = math.acos(np.clip(one.normal @ other.normal, -1, 1))
        if turn > math.pi - math.radians(2):
            if one.away @ other.away <= 0:
                continue
            outward, across = unit(one.away + other.away), one.normal
            flanks = (outward, outward)
        elif turn > LEAST_KINK and unit(other.away) @ one.normal + unit(one.away) @ other.normal > 0:
            outward, across = unit(one.normal + other.normal), unit(one.normal - other.normal)
            flanks = (square_to(one.normal, other.normal * 100), square_to(other.normal, one.normal * 100))
        else:
            continue
        notches.append(
            Place(in_space(position), -outward, square_to(outward, across), math.pi - turn, flanks)
        )
    return min(notches, key=lambda notch: notch.opening, default=None)


def place_at(surface: Surface, point: Floats, variation: Variation, reach: float = 0.0) -> Place:
    """The site at the surface point nearest to `point`, or on a sharp notch within `reach` mm of that."""
    nearest = surface.near(point)[0].position
    sides = _sides(surface, nearest)
    if not sides:  # under a tie, on a face that reaches out from it
        reach = max(reach, float(np.ptp(surface.near(point)[0].nodes, axis=0).max()))
    place = _sharp_notch(nearest, sides) or _notch_nearby(surface, nearest, reach)
    if place is None:
        sides = sides or _sides(Surface(surface.mesh, surface.faces), nearest)
        return _smooth_place(nearest, sides, variation)
    return _along_boundary(place, _sides(surface, place.position[: len(point)]))


def _notch_nearby(surface: Surface, position: Floats, reach: float) -> Place | None:
    if reach == 0:
        return None
    nodes = np.unique(np.concatenate([touch.nodes for touch in surface.near(position, reach)]), axis=0)
    for node in nodes[np.argsort(np.linalg.norm(nodes - position, axis=1))[:_MOST_NODES_TRIED]]:
        if notch := _sharp_notch(node, _sides(surface, node)):
            edge = np.cross(notch.inward, notch.across)[: len(node)]
            on_edge = node + edge * (edge @ (position - node))
            if np.linalg.norm(on_edge - position) <= reach:
                return replace(notch, position=in_space(surface.near(on_edge)[0].position))
    return None


def _smooth_place(position: Floats, sides: list[_Side], variation: Variation) -> Place:
    """At an outer edge, such as where a hole meets a plane of symmetry, one of the sides is the notch: the
    free one under which the stress falls fastest."""
    origin, step = in_space(position), min(side.size for side in sides) / 2
    inwards = [_along_boundary(Place(origin, -side.normal, side.away), sides).inward for side in sides]
    here, *below = variation(np.array([origin, *(origin + step * inward for inward in inwards)]))
    sizes, directions = np.linalg.eigh(np.nan_to_num(here))
    is_free = [side.normal @ here @ side.normal <= _FREE**2 * sizes[-1] for side in sides]
    left = np.nan_to_num(np.trace(below, axis1=1, axis2=2), nan=np.inf)
    best = min(range(len(sides)), key=lambda index: (np.isinf(left[index]), not is_free[index], left[index]))
    inward = inwards[best] if np.isfinite(left[best]) else -unit(np.sum([s.normal for s in sides], axis=0))
    wish = directions[:, -1] if len(position) == 3 else np.cross([0, 0, 1], inward)
    return Place(origin, inward, square_to(inward, wish), is_free=bool(is_free[best]))


def _along_boundary(place: Place, sides: list[_Side]) -> Place:
    """A path that runs nearly along another face, such as a plane of symmetry, is laid into that face."""
    for side in sides:
        if (
            abs(lean := side.normal @ place.inward) < _NEARLY_ALONG
            and abs(lean) > 1e-12
            and place.opening > 1
        ):
            place = place.turned_to(place.inward - lean * side.normal)
    return place


def ranked_peaks(skin: Skin, values: Floats, among: Ints) -> Iterator[int]:
    """The places in `skin.nodes` of the separate peaks of `values`, highest first, from those `among`.

    A peak is separate if the values dip between it and any higher one, so a weld toe counts once.
    """
    from scipy.sparse.csgraph import connected_components

    ranks = np.full(len(values), -1)
    ranks[among[np.argsort(values[among], kind="stable")]] = np.arange(len(among))
    graph = skin.neighbours
    highest_neighbour = np.maximum.reduceat(ranks[graph.indices], graph.indptr[:-1])
    peaks = np.flatnonzero((ranks >= highest_neighbour) & (ranks >= 0))
    is_joined = np.zeros(len(values), dtype=bool)
    for _ in range(_MOST_PEAKS_TRIED):
        peaks = peaks[~is_joined[peaks]]
        if len(peaks) == 0:
            return
        peak = int(peaks[ranks[peaks].argmax()])
        high = np.flatnonzero(values >= _SAME_RIDGE * values[peak])
        labels = connected_components(graph[high][:, high], directed=False)[1]
        ridge = high[labels == labels[np.searchsorted(high, peak)]]
        if ranks[ridge].max() == ranks[peak]:
            yield peak
        is_joined[ridge] = True
