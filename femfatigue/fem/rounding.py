"""Giving notches a radius: a tangent arc at a toe, and a keyhole whose rim touches the point of a root."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from femfatigue.errors import InputError
from femfatigue.fem.section import Arc, Corner, Loop, Section, Slit, edges
from femfatigue.fem.sites import SAME_PLACE, Site, as_point, corner_at, sharp_site, slit_ending_at
from femfatigue.notes import Note, warning

# A keyhole this close to touching a mirror (in radii) is joined to it: the sliver between cannot be meshed.
_TOUCHING = 0.02
_LEAST_STRAIGHT_SHARE = 0.02


class DoesNotFit(InputError):
    """There is no room for a notch's radius."""


@dataclass(frozen=True)
class Shaped:
    """A section ready to mesh, its sites by name, and what had to give way."""

    section: Section
    sites: Mapping[str, Site]
    warnings: tuple[Note, ...] = ()


def round_notches(section: Section, added_radii: Mapping[str, float] | None = None) -> Shaped:
    """Give each notch its real radius, plus the radius in mm that `added_radii` has under its name."""
    sites = {notch.name: sharp_site(section, notch) for notch in section.notches}
    radii = {notch.name: notch.radius + (added_radii or {}).get(notch.name, 0.0) for notch in section.notches}
    warnings: list[Note] = []
    for name, site in sites.items():
        if radii[name] > 0 and site.kind == "toe":
            section, sites[name] = _round_toe(section, site, radii[name])
    for name, site in sites.items():
        if radii[name] > 0 and site.kind == "root":
            section, sites[name] = _cut_keyhole(section, site, radii[name])
            warnings += _keyhole_warnings(section, sites[name], radii[name])
    return Shaped(section, sites, tuple(warnings))


def _round_toe(section: Section, site: Site, radius: float) -> tuple[Section, Site]:
    loop, index = section.outline, corner_at(section.outline, site.position)
    assert index is not None
    before, corner, after = loop[index - 1], loop[index], loop[(index + 1) % len(loop)]
    half_turn = (math.pi - site.opening) / 2
    setback = radius * math.tan(half_turn)
    room = min(math.dist(corner.point, neighbour.point) for neighbour in (before, after))
    if before.curve or corner.curve or setback > (1 - _LEAST_STRAIGHT_SHARE) * room:
        raise DoesNotFit(
            f"a radius of {radius:g} mm does not fit the {site.name}: it needs {setback:.3g} mm of straight "
            f"face on each side, and there is {room:.3g} mm."
        )
    inward = cmath.rect(1, site.heading)
    centre = complex(*site.position) - inward * radius / math.cos(half_turn)
    start, end = (as_point(centre + inward * cmath.rect(radius, turn)) for turn in (half_turn, -half_turn))
    arc = (Corner(*start, curve=Arc(as_point(centre))), Corner(*end, corner.edge))
    deepest = as_point(centre + inward * radius)
    rounded = replace(site, position=deepest, radius=radius, stretch=(-half_turn, half_turn))
    return replace(section, outline=loop[:index] + arc + loop[index + 1 :]), rounded


def _cut_keyhole(section: Section, site: Site, radius: float) -> tuple[Section, Site]:
    slit, tail = slit_ending_at(section, site.position)
    length = math.dist(tail, site.position)
    if any(abs(tail[mirror.axis]) < SAME_PLACE for mirror in section.mirrors):
        radius = min(radius, length)  # a wider keyhole's mirror image would reach past the root
    elif length < (2 + _TOUCHING) * radius:
        raise DoesNotFit(f"a keyhole of radius {radius:g} mm does not fit the {site.name}'s unfused face.")
    site = replace(site, radius=radius, stretch=(-math.pi, math.pi))
    centre, inward = complex(*site.centre), cmath.rect(1, site.heading)
    _require_clearance(section, site)
    slits = tuple(other for other in section.slits if other is not slit)
    if length >= (2 + _TOUCHING) * radius:
        slits += (Slit(tail, as_point(centre - radius * inward)),)
    cut_by = [
        mirror.axis for mirror in section.mirrors if site.centre[mirror.axis] < (1 + _TOUCHING) * radius
    ]
    if not cut_by:
        hole = _rim(site, math.pi, -math.pi)[:-1]
        return replace(section, slits=slits, holes=(*section.holes, hole)), site
    outline, stretch = _bite(section.outline, site, cut_by)
    return replace(section, slits=slits, outline=outline), replace(site, stretch=stretch)


def _require_clearance(section: Section, site: Site) -> None:
    centre = complex(*site.centre)
    for loop in (section.outline, *section.holes):
        for corner, following in edges(loop):
            if any(
                corner.point[mirror.axis] == following.point[mirror.axis] == 0 for mirror in section.mirrors
            ):
                continue
            start, side = complex(*corner.point), complex(*following.point) - complex(*corner.point)
            nearest = start + side * min(1, max(0, ((centre - start) / side).real))
            if abs(nearest - centre) < 1.1 * site.radius:
                raise DoesNotFit(
                    f"a keyhole of radius {site.radius:g} mm at the {site.name} would break the surface."
                )
    in_plate = any(notch.name == site.name and notch.beside_loaded_plate for notch in section.notches)
    if in_plate and _distance_to_mirror_alongside(section, site) < 1.1 * site.radius:
        raise DoesNotFit(f"keyholes of radius {site.radius:g} mm at the {site.name}s would sever the plate.")


def _distance_to_mirror_alongside(section: Section, site: Site) -> float:
    """From the keyhole's centre to a mirror that its unfused face runs along."""
    alongside = [m.axis for m in section.mirrors if abs(math.cos(site.heading - m.axis * math.pi / 2)) < 0.5]
    return min((site.centre[axis] for axis in alongside), default=math.inf)


def _rim(site: Site, first: float, last: float) -> Loop:
    """Corners clockwise along the keyhole, between two angles from the heading. One is at every quarter."""
    quarters = [turn * math.pi / 2 for turn in range(4, -5, -1)]
    turns = [first, *(t for t in quarters if last + 0.01 < t < first - 0.01), last]
    centre = complex(*site.centre)
    points = [as_point(centre + cmath.rect(site.radius, site.heading + turn)) for turn in turns]
    return (*(Corner(*point, curve=Arc(site.centre)) for point, _ in pairwise(points)), Corner(*points[-1]))


def _bite(outline: Loop, site: Site, axes: list[int]) -> tuple[Loop, tuple[float, float]]:
    """The outline with a keyhole cut from its mirror edges, and the stretch of rim that is left."""
    # The rim runs both ways from the root point until it meets a mirror.
    meetings = []
    for axis in axes:
        half_gap = math.acos(min(site.centre[axis] / site.radius, 1 - _TOUCHING))
        for side in (-1, 1):
            turn = math.pi + axis * math.pi / 2 + side * half_gap - site.heading
            meetings.append((turn % math.tau, axis))
    (first, first_axis), (last, last_axis) = min(meetings), max(meetings)
    last -= math.tau
    rim = list(_rim(site, first, last))
    for end, axis in ((0, first_axis), (-1, last_axis)):
        foot = Corner(0.0, rim[end].y) if axis == 0 else Corner(rim[end].x, 0.0)
        if math.dist(foot.point, rim[end].point) < SAME_PLACE:
            rim[end] = replace(foot, curve=rim[end].curve)
        else:
            rim.insert(0 if end == 0 else len(rim), foot)
    enters, leaves = _edge_holding(outline, rim[0]), _edge_holding(outline, rim[-1])
    rim[-1] = replace(rim[-1], edge=outline[leaves].edge)
    kept = (enters - leaves - 1) % len(outline) + 1
    rest = tuple(outline[(leaves + 1 + step) % len(outline)] for step in range(kept))
    return (*rest, *rim), (last, first)


def _edge_holding(loop: Loop, corner: Corner) -> int:
    def detour(ends: tuple[Corner, Corner]) -> float:
        return sum(math.dist(corner.point, end.point) for end in ends) - math.dist(
            ends[0].point, ends[1].point
        )

    detours = [detour(ends) for ends in edges(loop)]
    return detours.index(min(detours))


def _keyhole_warnings(section: Section, site: Site, asked_radius: float) -> Iterator[Note]:
    if site.radius < asked_radius:
        yield warning(
            "keyhole-too-wide",
            f"The {site.name}'s unfused face is narrower than a keyhole of radius {asked_radius:g} mm, so it "
            f"is modelled as a round hole of radius {site.radius:.3g} mm, which overstates its stress.",
        )
    elif _distance_to_mirror_alongside(section, site) < 2 * site.radius:
        yield warning(
            "keyholes-close",
            f"The keyholes at neighbouring {site.name}s are less than a diameter apart, so the "
            f"{site.name}'s rounding factor is outside the method's usual range.",
        )
