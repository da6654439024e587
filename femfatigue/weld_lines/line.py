"""A weld line, the plates that meet on it, and the forces that they carry.

Each plate that leaves the line is an arm. At a station, an arm has three right-handed axes:

    e   `directions`: in the plate, at right angles to the line and away from it
    n   `normals`: t × e. The arm's top face is on the +n side, at z = +thickness/2
    t   `tangents`: along the line

The arms are in order round t, so the top face of each looks at the next arm, across a `gap`.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats

JunctionKind: TypeAlias = Literal["butt", "corner", "T", "cruciform", "junction"]

FACES = np.array([1.0, -1.0])
"""The sign of z on the top and the bottom face, in the order of every axis of faces."""
KINK = np.radians(20)
"""Two plates that are nearer than this to one plane count as one."""
SAME_THICKNESS = 0.02


@dataclass(frozen=True, eq=False)
class WeldLine:
    """`points` and `tangents` are (stations, 3), `directions` (arms, stations, 3) and `thickness` (arms,).

    `distance` (stations,) runs along the line from 0. A `closed` line's last station is its first. In mm.
    """

    points: Floats
    tangents: Floats
    distance: Floats
    directions: Floats
    thickness: Floats
    closed: bool = False

    @property
    def length(self) -> float:
        return float(self.distance[-1])

    @cached_property
    def normals(self) -> Floats:
        return np.cross(self.tangents, self.directions)

    @cached_property
    def angles(self) -> Floats:
        """(arms, stations): radians from the first arm, round the tangent."""
        along, across = ((self.directions * axes[0]).sum(axis=-1) for axes in (self.directions, self.normals))
        angles = np.arctan2(across, along) % (2 * np.pi)
        angles[0] = 0
        return np.asarray(angles)

    @cached_property
    def gaps(self) -> Floats:
        """(arms, faces, stations): the angle from each face to the arm that it looks at."""
        after = np.diff(self.angles, axis=0, append=2 * np.pi)
        return np.stack([after, np.roll(after, 1, axis=0)], axis=1)

    @cached_property
    def is_flat(self) -> Bools:
        """(arms, faces): whether the face goes on, in one plane, into the next arm."""
        return np.asarray(np.abs(self.gaps - np.pi).max(axis=-1) <= KINK)

    @property
    def kind(self) -> JunctionKind:
        arms = len(self.thickness)
        if arms == 2:
            return "butt" if self.is_flat.all() else "corner"
        if arms == 3 and self.is_flat.any():
            return "T"
        if arms == 4 and (np.abs(self.angles[2:] - self.angles[:2] - np.pi) <= KINK).all():
            return "cruciform"
        return "junction"

    @cached_property
    def curve_radii(self) -> Floats:
        """(stations,): the line's own radius of curvature; inf where it is straight."""
        turns = np.linalg.norm(np.diff(self.tangents, axis=0), axis=1) / np.diff(self.distance)
        with np.errstate(divide="ignore"):
            return np.asarray(1 / np.maximum(np.append(turns, 0), np.append(0, turns)))

    @cached_property
    def plate_radii(self) -> Floats:
        """(arms,): the least radius to which each plate is curved along the line, as a tube is; or inf."""
        tangents = (self.tangents[1:] + self.tangents[:-1]) / 2
        turns = np.abs((np.diff(self.normals, axis=1) * tangents).sum(axis=-1)) / np.diff(self.distance)
        with np.errstate(divide="ignore"):
            return np.asarray(1 / turns.max(axis=1))


@dataclass(frozen=True, eq=False)
class LineForces:
    """What each arm carries at the line, per length and per solved load. All are (loads, arms, stations).

        normal            N = ∫ σ_ee dz      N/mm, positive in tension
        moment            M = ∫ σ_ee z dz    N·mm/mm, positive when it stretches the top face
        transverse_shear  Q = ∫ σ_en dz      N/mm; at a distance d from the line the moment is M + Q·d
        shear             S = ∫ σ_et dz      N/mm, along the weld
        twisting          T = ∫ σ_et z dz    N·mm/mm
        parallel          ∫ σ_tt dz          N/mm, the membrane force along the weld
        parallel_moment   ∫ σ_tt z dz        N·mm/mm

    The last three come from the stresses on the faces, as nodal forces do not hold them.
    """

    normal: Floats
    moment: Floats
    transverse_shear: Floats
    shear: Floats
    twisting: Floats
    parallel: Floats
    parallel_moment: Floats

    def stacked(self) -> Floats:
        """(7, loads, arms, stations), in the order above. `LineForces(*stacked)` is the way back."""
        return np.array([getattr(self, each.name) for each in fields(self)])

    def at(self, stations: slice | np.ndarray) -> Self:
        return type(self)(*self.stacked()[..., stations])


def face_stresses(force: Floats, moment: Floats, thickness: Floats) -> Floats:
    """(loads, arms, faces, stations): force/t ± 6·moment/t². `moment` may have an axis of faces already."""
    plate = thickness[:, None, None]
    moments = moment if moment.ndim == 4 else moment[:, :, None]
    return np.asarray(force[:, :, None] / plate + 6 * FACES[:, None] * moments / plate**2)
