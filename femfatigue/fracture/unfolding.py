"""The whole section from its symmetric part, so that one crack can break the symmetry."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.section import (
    Arc,
    Corner,
    Loop,
    Mirror,
    Point,
    Section,
    Slit,
    Support,
    Traction,
    UnitLoad,
    edges,
    flipped,
)
from femfatigue.fem.sites import SAME_PLACE


def unfolded(section: Section) -> Section:
    """The same body and loads without mirrors. Pins that carry no force hold what the mirrors held."""
    for mirror in section.mirrors:
        outline, *cut_holes = sorted(_joined_loops(section.outline, mirror), key=_area, reverse=True)
        section = replace(
            section,
            outline=outline,
            holes=(*cut_holes, *section.holes, *(_image((*h, h[0]), mirror) for h in section.holes)),
            slits=tuple(whole for slit in section.slits for whole in _with_image(slit, mirror)),
            loads=tuple(_on_both_sides(load, mirror) for load in section.loads),
        )
    if not section.mirrors:
        return section
    return replace(section, mirrors=(), loads=tuple(_pinned(load, section) for load in section.loads))


def _image_name(edge: str, mirror: Mirror) -> str:
    return edge and f"{edge}, across {'xy'[mirror.axis]}"


def _is_on(point: Point, mirror: Mirror) -> bool:
    return abs(point[mirror.axis]) < SAME_PLACE


def _image(chain: Loop, mirror: Mirror) -> Loop:
    """The image of an open chain, run backward and without its last corner."""
    corners = []
    for start, end in zip(chain[-2::-1], chain[:0:-1], strict=True):
        if start.curve is not None and not isinstance(start.curve, Arc):
            raise InputError("a toe crack needs a section whose edges are straight or circular.")
        curve = start.curve and Arc(flipped(start.curve.centre, mirror.axis))
        corners.append(Corner(*flipped(end.point, mirror.axis), _image_name(start.edge, mirror), curve))
    return tuple(corners)


def _joined_loops(outline: Loop, mirror: Mirror) -> Iterator[Loop]:
    """Each stretch of the outline from the plane to the plane, closed by its image."""
    cuts = [
        index
        for index, (start, end) in enumerate(edges(outline))
        if start.curve is None and _is_on(start.point, mirror) and _is_on(end.point, mirror)
    ]
    for leaves, returns in zip(cuts, [*cuts[1:], cuts[0] + len(outline)], strict=True):
        chain = (outline * 2)[leaves + 1 : returns + 1]
        if len(chain) > 1:
            yield chain[:-1] + _image(chain, mirror)


def _area(loop: Loop) -> float:
    return sum(start.x * end.y - end.x * start.y for start, end in edges(loop)) / 2


def _with_image(slit: Slit, mirror: Mirror) -> tuple[Slit, ...]:
    image = Slit(flipped(slit.start, mirror.axis), flipped(slit.end, mirror.axis))
    is_square = abs(slit.start[1 - mirror.axis] - slit.end[1 - mirror.axis]) < SAME_PLACE
    if is_square and _is_on(slit.start, mirror):
        return (Slit(image.end, slit.end),)
    return slit, image


def _on_both_sides(load: UnitLoad, mirror: Mirror) -> UnitLoad:
    flip = np.array(flipped((1.0, 1.0), mirror.axis))

    def image(traction: Traction) -> Traction:
        return lambda points, normals: (
            traction(points * flip, normals * flip) * flip * mirror.parity(load.name)
        )

    def moved(where: str | Point) -> str | Point:
        return _image_name(where, mirror) if isinstance(where, str) else flipped(where, mirror.axis)

    tractions = {_image_name(edge, mirror): image(traction) for edge, traction in load.tractions.items()}
    supports = tuple(Support(moved(support.where), support.axes) for support in load.supports)
    return UnitLoad(load.name, {**load.tractions, **tractions}, load.supports + supports)


def _pinned(load: UnitLoad, section: Section) -> UnitLoad:
    """Keep the held edges, and of the held points and the corners only those that stop a rigid motion."""

    def motions(point: Point, axes: str) -> list[Floats]:
        x, y = np.array(point) / section.extent
        return [np.array([1, 0, -y] if axis == "x" else [0, 1, x]) for axis in axes]

    kept = [support for support in load.supports if isinstance(support.where, str)]
    stopped: list[Floats] = [np.zeros(3)]
    for support in kept:
        for start, end in edges(section.outline):
            if start.edge == support.where:
                stopped += motions(start.point, support.axes) + motions(end.point, support.axes)
    corners = sorted(corner.point for corner in section.outline)
    for support in (*load.supports, Support(corners[0], "xy"), Support(corners[-1], "xy")):
        for axis in ("x", "y"):
            if axis in support.axes and not isinstance(support.where, str):
                more = stopped + motions(support.where, axis)
                if np.linalg.matrix_rank(np.array(more), 1e-6) > np.linalg.matrix_rank(
                    np.array(stopped), 1e-6
                ):
                    stopped = more
                    kept.append(Support(support.where, axis))
    return replace(load, supports=tuple(kept))
