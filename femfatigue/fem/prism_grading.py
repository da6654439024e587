"""The section of a swept solid: few triangles, in rings at its sharp notches, and the degree of each.

Stress is singular there, and the hp method then converges exponentially (Guo and Babuška 1986). The shares
below were chosen for the least time to an error estimate of 0.5 %.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.grading import along_rim
from femfatigue.fem.rings import Rings, mesh_with_rings
from femfatigue.fem.rounding import Shaped
from femfatigue.fem.section import Point, Section, edges
from femfatigue.fem.sites import SAME_PLACE, Site
from femfatigue.fem.triangles import SIDES, TriangleMesh

_LEAST_DEGREE, _PLATE_DEGREE, _RING_DEGREE, _RIM_DEGREE = 4, 5, 5, 6
# gmsh can leave slivers beside a radius when it grades steeply. It is then asked again, for a gentler growth.
_GROWTHS, _MOST_SLENDER = (1.1, 0.95, 0.8, 0.65), 4.5
_FIRST_RING = 0.45  # of the room round the notch
_RIM_SIZE, _UNREAD_RIM_SIZE = 0.5, 1.0  # of the radius
_LEAST_ON_ARC = 2.6  # elements
_RING_RATIO, _CORE_RATIO = 2.4, 5.0
_SECTOR, _UNREAD_SECTOR = math.radians(60), math.radians(90)
_FURTHEST = 2.0  # of the sampled length


@dataclass(frozen=True)
class _Tip:
    """Where a tip's samples begin and the `size` of its last ring, as shares of the sampled length."""

    nearest: float
    size: float
    degree: int
    unread_rings: int


_TOE_TIP, _CRACK_TIP = _Tip(0.07, 0.024, 6, 0), _Tip(0.02, 0.004, 6, 1)


@dataclass(frozen=True)
class _Zone:
    """Triangles from `inner` to `outer` mm from `centre` have this degree. It falls by one in each ring."""

    centre: Point
    inner: float
    outer: float
    degree: int

    def degrees(self, mesh: TriangleMesh) -> Floats:
        ends = mesh.corners[:, SIDES]
        nearest = _distances(self.centre, ends[:, :, 0], ends[:, :, 1]).min(axis=1)
        furthest = np.linalg.norm(mesh.corners - self.centre, axis=-1).max(axis=1)
        ratios = np.maximum(nearest / self.outer, self.inner / furthest)
        return np.asarray(self.degree - np.ceil(np.log(np.maximum(ratios, 1)) / math.log(_RING_RATIO)))


@dataclass(frozen=True)
class Sampled:
    """What is read at a site: its rim or the material within about `lengths` mm of it, and the `plate`."""

    lengths: tuple[float, ...] = ()
    rim: bool = False
    plate: bool = False


def graded_section(
    shaped: Shaped, read: Mapping[str, Sampled], scale: float = 1.0
) -> tuple[TriangleMesh, Ints]:
    """The triangles, and the degree of each. A smaller `scale` makes all of them smaller."""
    sites = [(site, read.get(name, Sampled())) for name, site in shaped.sites.items()]
    foci = [along_rim(site, _rim_size(site, sampled) * scale) for site, sampled in sites if site.radius]
    rings = [
        Rings(
            site,
            _radii(site, sampled, _FIRST_RING * _room(shaped.section, site), scale),
            (_SECTOR if sampled.lengths else _UNREAD_SECTOR) * scale,
        )
        for site, sampled in sites
        if not site.radius
    ]
    for growth in _GROWTHS:
        mesh = mesh_with_rings(shaped.section, foci, growth * scale, rings)
        if not any(_has_slivers(mesh, shaped.sites[name]) for name in read if shaped.sites[name].radius):
            break
    degrees = [
        zone.degrees(mesh) for site, sampled in sites for zone in _zones(shaped.section, site, sampled)
    ]
    return mesh, np.max(degrees, axis=0, initial=_LEAST_DEGREE).astype(np.int64)


def _rim_size(site: Site, sampled: Sampled) -> float:
    if not (sampled.rim or sampled.lengths):
        return _UNREAD_RIM_SIZE * site.radius
    return site.radius * min(_RIM_SIZE, (site.stretch[1] - site.stretch[0]) / _LEAST_ON_ARC)


def _has_slivers(mesh: TriangleMesh, site: Site) -> bool:
    """Near a rounded site, by the longest side of a triangle over its least height."""
    corners = mesh.corners @ (1, 1j)
    is_near = np.abs(corners - complex(*site.centre)).min(axis=1) < site.radius + site.thickness / 6
    sides = corners[is_near] - np.roll(corners[is_near], 1, axis=1)
    doubled_areas = np.abs((sides[:, 0] * sides[:, 1].conj()).imag)
    return bool((np.abs(sides).max(axis=1) ** 2 > _MOST_SLENDER * doubled_areas).any())


def _distances(point: Point, starts: Floats, ends: Floats) -> Floats:
    """To straight lines."""
    start, along = (starts - point) @ (1, 1j), (ends - starts) @ (1, 1j)
    return np.asarray(np.abs(start + along * np.clip(-(start / along).real, 0, 1)))


def _room(section: Section, site: Site) -> float:
    """How far it is from a sharp notch to any other corner, edge or slit, in mm."""
    lines = [
        (one.point, other.point) for loop in (section.outline, *section.holes) for one, other in edges(loop)
    ]
    starts, ends = np.swapaxes([*lines, *((slit.start, slit.end) for slit in section.slits)], 0, 1)
    gaps = np.append(
        _distances(site.position, starts, ends),
        np.linalg.norm(np.vstack([starts, ends]) - site.position, axis=1),
    )
    return float(gaps[gaps > SAME_PLACE].min())


def _radii(site: Site, sampled: Sampled, first: float, scale: float) -> list[float]:
    """Where the site is read, half the shortest length lies in the middle of a ring."""
    tip, ratio = _CRACK_TIP if site.is_crack_like else _TOE_TIP, _RING_RATIO**scale
    if not sampled.lengths:
        count = round(tip.unread_rings + sampled.plate + 5 * (1 - scale))
        return [first / _CORE_RATIO**ring for ring in range(count + 1)]
    length = min(sampled.lengths)
    anchor = length / 2 * math.sqrt(ratio)
    radii = np.geomspace(first, anchor, max(1, math.ceil(math.log(first / anchor, ratio) + 0.8))).tolist()
    while radii[-1] > tip.size * length * scale**5:
        radii.append(radii[-1] / (ratio if radii[-1] > tip.nearest * length * scale else _CORE_RATIO))
    return list(radii)


def _zones(section: Section, site: Site, sampled: Sampled) -> Iterator[_Zone]:
    if site.radius and (sampled.rim or sampled.lengths):
        rim = along_rim(site, 0.0)
        depth = _FURTHEST * max(sampled.lengths, default=0.1 * site.radius)
        yield _Zone(rim.position, 0, rim.reach + depth, _RIM_DEGREE)
    tip = _CRACK_TIP if site.is_crack_like else _TOE_TIP
    for length in sampled.lengths * (not site.radius):
        yield _Zone(site.position, tip.nearest * length, _FURTHEST * length, tip.degree)
        yield _Zone(site.position, tip.nearest * length, _FIRST_RING * _room(section, site) / 2, _RING_DEGREE)
    if sampled.plate and site.plate_direction:
        x, y = np.add(site.position, np.multiply(0.7 * site.thickness, site.plate_direction))
        yield _Zone((x, y), 0, 0.45 * site.thickness, _PLATE_DEGREE)
