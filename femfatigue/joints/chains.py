"""Pieces of a joint's outline, with their notches. Points are x + iy in mm."""

from dataclasses import dataclass, replace

from femfatigue.fem.section import Arc, Corner, Loop, Notch, flipped


def corner(place: complex, edge: str = "") -> Corner:
    return Corner(place.real, place.imag, edge)


@dataclass(frozen=True)
class Chain:
    """A stretch of outline, with the material on its left, and the notches on it."""

    corners: Loop
    notches: tuple[Notch, ...] = ()

    def between(self, first: complex, last: complex) -> "Chain":
        return replace(self, corners=(corner(first), *self.corners, corner(last)))

    def ending(self, edge: str) -> "Chain":
        """With a name for the edge that leaves its last corner."""
        return replace(self, corners=(*self.corners[:-1], replace(self.corners[-1], edge=edge)))

    def mirrored(self, axis: int, prefix: str = "") -> "Chain":
        """The image with coordinate `axis` negated, whose notches have `prefix` before their names."""
        curves = [each.curve for each in self.corners[-2::-1]] + [None]
        corners = tuple(
            Corner(
                *flipped(each.point, axis),
                curve=Arc(flipped(curve.centre, axis)) if isinstance(curve, Arc) else None,
            )
            for each, curve in zip(self.corners[::-1], curves, strict=True)
        )
        notches = tuple(
            replace(
                notch,
                name=prefix + notch.name,
                position=flipped(notch.position, axis),
                plate_direction=notch.plate_direction and flipped(notch.plate_direction, axis),
            )
            for notch in self.notches
        )
        return Chain(corners, notches)
