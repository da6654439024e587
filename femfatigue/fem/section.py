"""A plane model before meshing: its outline, unfused faces, notches, supports and unit loads. In mm."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from femfatigue.arrays import Floats

Point: TypeAlias = tuple[float, float]

Traction: TypeAlias = Callable[[Floats, Floats], Floats]
"""From points (n, axes) on an edge or a face and its outward normals there, to the traction in MPa."""


def flipped(point: Point, axis: int) -> Point:
    return (-point[0], point[1]) if axis == 0 else (point[0], -point[1])


class Curve(Protocol):
    """The shape of an edge that is not straight."""

    def add_to(self, geo: Any, start: int, end: int) -> int:
        """Add the curve between two points of `gmsh.model.geo`, and return its tag."""

    def between(self, start: Floats, end: Floats, share: Floats) -> Floats:
        """Points (m, k, 2) on the curve, `share` (m, k) of the way from `start` to `end` (both (m, 2))."""


@dataclass(frozen=True)
class Arc:
    """The shorter arc of a circle about `centre`."""

    centre: Point

    def add_to(self, geo: Any, start: int, end: int) -> int:
        return int(geo.addCircleArc(start, geo.addPoint(*self.centre, 0), end))

    def between(self, start: Floats, end: Floats, share: Floats) -> Floats:
        first, last = (((point - self.centre) @ (1, 1j))[:, None] for point in (start, end))
        turned = first * np.exp(1j * share * np.angle(last / first))
        return np.stack([turned.real + self.centre[0], turned.imag + self.centre[1]], axis=-1)


@dataclass(frozen=True)
class Corner:
    """A point of an outline. `edge` names, and `curve` shapes, the edge that leaves it."""

    x: float
    y: float
    edge: str = ""
    curve: Curve | None = None

    @property
    def point(self) -> Point:
        return (self.x, self.y)


Loop: TypeAlias = tuple[Corner, ...]


def edges(loop: Loop) -> Iterator[tuple[Corner, Corner]]:
    return zip(loop, loop[1:] + loop[:1], strict=True)


@dataclass(frozen=True)
class Slit:
    """An unfused face or a crack: a straight cut of no width whose faces never touch.

    An end on a straight edge or a corner of the outline, or at the end of another slit, is open.
    """

    start: Point
    end: Point


@dataclass(frozen=True)
class Notch:
    """A place to assess: a toe at a corner of the outline, or a root at the tip of a slit.

    `thickness` is that of the plate that it cracks and `radius` its real radius. `plate_direction` is the
    unit vector along that plate's surface, away from the weld. `beside_loaded_plate` marks a root whose
    keyhole would cut into a plate that carries the load past it. A notch that cannot govern
    is not `assessed`, and only takes its real radius. A valley lies between two passes, not on a plate.
    """

    name: str
    position: Point
    thickness: float
    radius: float = 0.0
    plate_direction: Point | None = None
    beside_loaded_plate: bool = False
    assessed: bool = True
    is_valley: bool = False


@dataclass(frozen=True)
class Support:
    """Holds a named edge, or the node nearest to a point, along the given axes."""

    where: str | Point
    axes: Literal["x", "y", "xy"]


@dataclass(frozen=True)
class UnitLoad:
    """Tractions, by edge name, that give a nominal stress of 1 MPa. Mirrors add their own supports."""

    name: str
    tractions: Mapping[str, Traction]
    supports: tuple[Support, ...] = ()


@dataclass(frozen=True)
class Mirror:
    """The plane where coordinate `axis` (0 for x) is zero; the model is on its positive side.

    Loads are symmetric about it, except those named in `antisymmetric`.
    """

    axis: int
    antisymmetric: tuple[str, ...] = ()

    def parity(self, load: str) -> int:
        return -1 if load in self.antisymmetric else 1


@dataclass(frozen=True)
class Section:
    """`outline` runs anticlockwise, and `holes` clockwise, so that the material is always on the left."""

    outline: Loop
    loads: tuple[UnitLoad, ...]
    notches: tuple[Notch, ...] = ()
    slits: tuple[Slit, ...] = ()
    holes: tuple[Loop, ...] = ()
    mirrors: tuple[Mirror, ...] = ()

    @property
    def extent(self) -> float:
        """The longer side of the box round the outline."""
        xs, ys = zip(*(corner.point for corner in self.outline), strict=True)
        return float(max(max(xs) - min(xs), max(ys) - min(ys)))


def axial_stress(stress: Callable[[Floats], Floats | float]) -> Traction:
    """The traction of a stress σxx that is a function of y, such as `lambda y: 2 * y / thickness`."""

    def traction(points: Floats, normals: Floats) -> Floats:
        return np.column_stack([stress(points[:, 1]) * normals[:, 0], np.zeros(len(points))])

    return traction
