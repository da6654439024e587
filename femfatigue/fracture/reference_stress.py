"""The reference stress of a cracked section: σref = [X + √(X² + 9·Pm²·d)] / (3·d·n).

Every shape fits this form. The terms for through, edge, surface and embedded flaws are BS 7910's, from
secondary sources. Its bending is through the thickness, so bending in a plate's plane takes the plastic limit
of the ligaments instead, as does a crack in a joint.
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.fracture.ellipses import Ellipse, EmbeddedCrack
from femfatigue.fracture.shapes import BrokenThrough, CentreCrack, EdgeCrack, Shape

_ALL_BUT_SEVERED = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Ligament:
    """The terms of σref, for k stresses by n sizes. `alpha` is the cracked share; stresses are in MPa."""

    membrane: Floats
    bending: Floats
    alpha: Floats
    x: Floats
    d: Floats | float = 1.0
    n: Floats | float = 1.0

    @property
    def reference_stress(self) -> Floats:
        stress: Floats = (self.x + np.sqrt(self.x**2 + 9 * self.membrane**2 * self.d)) / (3 * self.d * self.n)
        return stress


def bends_in_plane(shape: Shape) -> bool:
    """Whether the load's bending is in the plate's plane, and not through its thickness."""
    return isinstance(shape, CentreCrack | EdgeCrack) and shape.name != "extended"


def is_pinned(shape: Shape, pinned: bool | None) -> bool:
    """By default only an extended crack is, because its K is that of a plate that is free to bend."""
    if pinned is None:
        return isinstance(shape, EdgeCrack) and shape.name == "extended" and not shape.jssc
    return pinned


def ligament(
    shape: Shape, depth: Floats, half_length: Floats, stresses: Floats, in_plane: Bools, pinned: bool | None
) -> Ligament:
    """Under (k, 2) nominal membrane and bending `stresses`, of which some bend the plate `in_plane`."""
    membrane, bending = np.abs(shape.plate_stresses(stresses).T[..., None])
    if isinstance(shape, BrokenThrough):
        shape, depth = shape.across, half_length
    # Without restraint, the force acts off the middle of the ligament and bends it.
    lever = 3.0 * is_pinned(shape, pinned)
    if isinstance(shape, Ellipse):
        alpha = _cracked_share(shape, depth, half_length)
        d = (1 - alpha) ** 2
        if isinstance(shape, EmbeddedCrack):
            lever, d = 3.0, d + 4 * np.maximum(shape.centre_depth - depth, 0) * alpha / shape.thickness
        return Ligament(membrane, bending, alpha, bending + lever * alpha * membrane, d)
    if not isinstance(shape, CentreCrack | EdgeCrack):
        membrane, bending = shape.ligament_stresses(depth, stresses)
        return Ligament(membrane, bending, np.zeros_like(depth), bending)
    is_centre = isinstance(shape, CentreCrack)
    alpha = np.minimum((1 + is_centre) * depth / shape.span, _ALL_BUT_SEVERED)
    x = bending + (3.0 if is_centre else lever) * alpha * membrane
    d = 1 - alpha**2 if is_centre else (1 - alpha) ** 2
    if shape.name == "extended":
        return Ligament(membrane, bending, alpha, x, d)
    # BS 7910's form divides the uncracked plate's stress by n, which for a pinned edge crack is less.
    n = d / (np.hypot(alpha, 1 - alpha) + alpha) if lever and not is_centre else 1 - alpha
    flat = in_plane[:, None]
    return Ligament(
        membrane, bending, alpha, np.where(flat, x, bending), np.where(flat, d, 1.0), np.where(flat, 1.0, n)
    )


def _cracked_share(shape: Ellipse, depth: Floats, half_length: Floats) -> Floats:
    """α = (height / B)·c / min(c + B, W/2). A corner crack has the whole width on its one side."""
    height = 2 * depth if isinstance(shape, EmbeddedCrack) else depth
    reach = np.minimum(half_length + shape.thickness, shape.width / (1 if shape.name == "corner" else 2))
    share: Floats = np.minimum(height / shape.thickness * half_length / reach, _ALL_BUT_SEVERED)
    return share
