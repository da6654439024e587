"""Element sizes from the geometry alone: fine at the notches that are read, moderate at other features.

The shares below were chosen for the least time to a 0.5 % error estimate over random cruciform joints.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from femfatigue.fem.meshing import Focus, mesh_section
from femfatigue.fem.section import Point, Section
from femfatigue.fem.sites import CRACK_LIKE, SAME_PLACE, Site, turn_at
from femfatigue.fem.triangles import TriangleMesh

_GROWTH = 0.7
_TOE_TIP_SIZE, _CRACK_TIP_SIZE = 0.012, 0.003  # of the sampled length
_SAMPLED_SIZE, _SAMPLED_REACH = 0.2, 0.6  # of the sampled length
_RIM_SIZE = {"toe": 0.2, "root": 0.25}  # of the radius
_LEAST_ELEMENTS_ON_ARC = 3.3
_UNREAD_CORNER_SIZE, _UNREAD_TIP_SIZE = 0.3, 0.03  # of the distance to the next feature
_LEAST_SINGULAR_TURN = math.radians(5)
# Past this ratio of extent to element size, gmsh leaves triangles of no area.
WIDEST_SIZE_RATIO = 2e6


@dataclass(frozen=True)
class Grading:
    """`level` 0 is the default mesh. Each level makes elements 0.7 times as long, and 0.7³ at sharp tips.

    `unread_crack_scale` shrinks the elements at tips and crack-like corners that are not read.
    """

    level: float = 0
    unread_crack_scale: float = 1

    @property
    def scale(self) -> float:
        return float(0.7**self.level)

    def at_site(self, site: Site, sampled_length: float | None = None) -> Iterator[Focus]:
        """Foci for reading a site's rim or, with `sampled_length`, the material about that near to it."""
        if site.radius == 0:
            length = sampled_length or site.thickness
            share = _CRACK_TIP_SIZE if site.is_crack_like else _TOE_TIP_SIZE
            yield Focus(site.position, share * length * self.scale**3)
        else:
            half_arc = site.radius * site.stretch[1] if site.kind == "toe" else math.inf
            size = min(_RIM_SIZE[site.kind] * site.radius, 2 * half_arc / _LEAST_ELEMENTS_ON_ARC)
            yield along_rim(site, size * self.scale)
        if sampled_length:
            yield Focus(
                site.position, _SAMPLED_SIZE * sampled_length * self.scale, _SAMPLED_REACH * sampled_length
            )

    def at_other_features(self, section: Section, sites: Iterable[Site]) -> Iterator[Focus]:
        """Singular points and radii that are not read, but whose errors would spread to those that are."""
        corners = [corner.point for loop in (section.outline, *section.holes) for corner in loop]
        slit_ends = [end for slit in section.slits for end in (slit.start, slit.end)]

        def room(point: Point) -> float:
            return min(gap for other in corners + slit_ends if (gap := math.dist(point, other)) > SAME_PLACE)

        for site in sites:
            if site.radius:
                yield along_rim(site, site.radius / 2 * self.scale)
        for index, corner in enumerate(section.outline):
            if (turn := turn_at(section.outline, index)[1]) > _LEAST_SINGULAR_TURN:
                scale = self.scale**3 * (self.unread_crack_scale if math.pi - turn < CRACK_LIKE else 1)
                yield Focus(corner.point, _UNREAD_CORNER_SIZE * room(corner.point) * scale)
        for end in slit_ends:
            on_mirror = any(abs(end[mirror.axis]) < SAME_PLACE for mirror in section.mirrors)
            if not on_mirror and all(math.dist(end, corner) > SAME_PLACE for corner in corners):
                yield Focus(end, _UNREAD_TIP_SIZE * room(end) * self.scale**3 * self.unread_crack_scale)

    def mesh(self, section: Section, foci: Iterable[Focus], sites: Iterable[Site] = ()) -> TriangleMesh:
        """Mesh with the given foci, and with those that the section's other features and `sites` need."""
        floor = section.extent / WIDEST_SIZE_RATIO
        every = [
            replace(f, size=max(f.size, floor)) for f in (*foci, *self.at_other_features(section, sites))
        ]
        return mesh_section(section, every, _GROWTH * self.scale)


def along_rim(site: Site, size: float) -> Focus:
    if site.kind == "root":
        return Focus(site.centre, size, site.radius)
    return Focus(site.position, size, site.radius * site.stretch[1])
