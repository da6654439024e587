"""A straight crack in a section: where it starts, how far it can run, and the solved model at one depth."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import InputError
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.meshing import Focus
from femfatigue.fem.plane import solve_section
from femfatigue.fem.rounding import round_notches
from femfatigue.fem.section import Arc, Corner, Section, Slit, edges
from femfatigue.fem.sites import SAME_PLACE, Site, as_point, slit_ending_at
from femfatigue.fem.tensors import largest_principal
from femfatigue.fem.triangles import TriangleMesh
from femfatigue.fracture.unfolding import unfolded

_TIP_SIZE = 0.004  # of the clearance round the tip
_FINEST_DEPTH = 5e-5  # of the section's extent


@dataclass(frozen=True, eq=False)
class CrackPath:
    """A crack that runs from `origin` along the unit `direction`, both as x + iy, in a `section` without it.

    Depths are measured from the origin. A root crack starts with the `unfused` depth, and one that is
    `two_sided` runs both ways. At a toe, `along_plate` points away from the weld.
    """

    section: Section
    origin: complex
    direction: complex
    unfused: float = 0.0
    two_sided: bool = False
    along_plate: complex = 1

    @cached_property
    def span(self) -> float:
        """The depth at which the crack meets the far surface."""
        ways = (self.direction, -self.direction) if self.two_sided else (self.direction,)
        return min(_distance_along(self.section, self.origin, way) for way in ways)

    @property
    def finest_depth(self) -> float:
        """The depth under which the mesher's least element is too coarse for full accuracy."""
        return _FINEST_DEPTH * self.section.extent

    def tip(self, depth: float) -> complex:
        return self.origin + depth * self.direction

    def cracked(self, depth: float) -> Section:
        slit = Slit(as_point(self.tip(-depth if self.two_sided else 0)), as_point(self.tip(depth)))
        return replace(self.section, slits=(*self.section.slits, slit))

    def clearance(self, depth: float) -> float:
        """The distance from the tip to the nearest edge, other slit or far end of the crack."""
        start, end = segments(self.section) - self.tip(depth)
        nearest = start + np.clip((-start / (end - start)).real, 0, 1) * (end - start)
        return min(float(np.abs(nearest).min()), depth)

    def mesh(self, depth: float, grading: Grading) -> TriangleMesh:
        size = _TIP_SIZE * grading.scale**4 * self.clearance(depth)
        foci = [
            Focus(as_point(self.tip(at)), size) for at in ((depth, -depth) if self.two_sided else (depth,))
        ]
        # The ligament often ends at another toe.
        foci.append(Focus(as_point(self.tip(self.span)), _TIP_SIZE * (self.span - depth)))
        for start, end in edges(self.section.outline):
            if isinstance(start.curve, Arc):
                radius, chord = math.dist(start.point, start.curve.centre), math.dist(start.point, end.point)
                foci.append(Focus(start.point, min(radius / 2, chord) * grading.scale, chord))
        return grading.mesh(self.cracked(depth), foci)


def crack_path(section: Section, site_name: str, material: Material) -> CrackPath:
    """At a toe, one crack square to the plate in the whole body. At a root, its like all run on."""
    shaped = round_notches(section)
    site = shaped.sites[site_name]
    if site.kind == "root":
        return _root_path(shaped.section, site)
    section, mouth = shaped.section, complex(*site.position)
    if site.radius:
        section, mouth = _split_at_peak(section, site, material)
    direction = bisector = cmath.rect(1, site.heading)
    if site.plate_direction:
        direction = 1j * complex(*site.plate_direction)
        direction *= math.copysign(1, (direction / bisector).real)
    along_plate = complex(*(site.plate_direction or (1, 0)))
    return CrackPath(unfolded(section), mouth, direction, along_plate=along_plate)


def _root_path(section: Section, site: Site) -> CrackPath:
    slit, tail = slit_ending_at(section, site.position)
    if slit is None:
        raise InputError(f"the {site.name} has a radius, and a root crack starts from a sharp root.")
    tip, origin = complex(*site.position), complex(*tail)
    bare = replace(section, slits=tuple(other for other in section.slits if other is not slit))
    # A face that ends inside the material has a second tip.
    two_sided = (
        CrackPath(bare, tip, (origin - tip) / abs(origin - tip)).clearance(abs(origin - tip)) > SAME_PLACE
    )
    origin = (origin + tip) / 2 if two_sided else origin
    return CrackPath(bare, origin, (tip - origin) / abs(tip - origin), abs(tip - origin), two_sided)


def _split_at_peak(section: Section, site: Site, material: Material) -> tuple[Section, complex]:
    """Add a corner to a rounded toe where the first load stresses it most."""
    grading = Grading()
    field = solve_section(section, grading.mesh(section, grading.at_site(site, None), [site]), material)
    rim = site.centre + site.radius * site.directions(0.9 * np.linspace(*site.stretch, 37))
    peak = rim[np.nanargmax(largest_principal(field.stress(rim)[0]))]
    outline = list(section.outline)
    for index, corner in enumerate(section.outline):
        if isinstance(corner.curve, Arc) and math.dist(corner.curve.centre, site.centre) < SAME_PLACE:
            outline.insert(index + 1, Corner(float(peak[0]), float(peak[1]), corner.edge, corner.curve))
    return replace(section, outline=tuple(outline)), complex(*peak)


def segments(section: Section) -> NDArray[np.complex128]:
    """(2, n): the starts and ends of the section's slits and then its edges, with curves in short chords."""
    pairs = [(complex(*slit.start), complex(*slit.end)) for slit in section.slits]
    for loop in (section.outline, *section.holes):
        for corner, following in edges(loop):
            points = np.array([corner.point, following.point], dtype=float)
            if corner.curve:
                points = corner.curve.between(points[:1], points[1:], np.linspace(0, 1, 33)[None])[0]
            pairs += zip(points[:-1] @ (1, 1j), points[1:] @ (1, 1j), strict=True)
    return np.array(pairs).T


def _distance_along(section: Section, origin: complex, direction: complex) -> float:
    start, end = (segments(section) - origin) / direction
    crosses = (np.minimum(start.imag, end.imag) < SAME_PLACE) & (
        np.maximum(start.imag, end.imag) > -SAME_PLACE
    )
    crosses &= np.abs((end - start).imag) > SAME_PLACE
    start, end = start[crosses], end[crosses]
    distances = start.real - start.imag * (end - start).real / (end - start).imag
    return float(distances[distances > 1e3 * SAME_PLACE].min())
