"""The stresses that are checked at a weld: at its toes, in its throats, along it and ahead of its ends."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError
from femfatigue.weld_lines.line import FACES, SAME_THICKNESS, WeldLine, face_stresses
from femfatigue.weld_lines.loading import LoadedLine
from femfatigue.weld_lines.notch_validity import MOST_CURVATURE

WeldType: TypeAlias = Literal["fillet", "single_fillet", "full_penetration"]
PlaceKind: TypeAlias = Literal["toe", "end", "root", "along"]

_FILLET_GAPS = np.radians([30, 150])
_DIRECTIONS = np.arange(8) * np.pi / 8


@dataclass(frozen=True, eq=False)
class Places:
    """Like places along a weld, at its `stations`, on one `face` (0 top, 1 bottom) of one `arm`.

    `components` (stations, points, loads, 3) are in MPa per solved load: the stress that opens a crack, the
    shear along the weld, and the stress at right angles to the first. The worst of the points counts.
    `bending` is their part that bends the plate, and `plate` (stations, loads) the structural stress beside
    a notch. `method` is the name by which the assessment knows this stress.
    """

    kind: PlaceKind
    method: str
    arm: int
    face: int
    thickness: float
    stations: Ints
    components: Floats
    bending: Floats | None = None
    plate: Floats | None = None

    @property
    def greatest(self) -> Floats:
        """(stations, loads): the size of the first component."""
        return np.asarray(np.abs(self.components[..., 0]).max(axis=1))

    def at(self, stations: Ints) -> Self:
        """Those of the places that are at these stations."""
        rows = np.isin(self.stations, stations)
        bending, plate = (None if each is None else each[rows] for each in (self.bending, self.plate))
        return replace(
            self, stations=self.stations[rows], components=self.components[rows], bending=bending, plate=plate
        )


@dataclass(frozen=True, eq=False)
class Weld:
    """A loaded line with its weld metal. `leg` is in mm. `chosen` is an arm that is known to be welded on."""

    loaded: LoadedLine
    type: WeldType = "fillet"
    leg: float | None = None
    chosen: int | None = None

    @property
    def line(self) -> WeldLine:
        return self.loaded.line

    @property
    def has_fillets(self) -> bool:
        return self.type != "full_penetration" and self.line.kind != "butt"

    @cached_property
    def is_attached(self) -> Bools:
        """(arms,): those that end at the weld. Where the mesh cannot tell, all that may do."""
        line, arms = self.line, np.arange(len(self.line.thickness))
        if self.chosen is not None and self.chosen >= len(arms):
            raise InputError(f"attached = {self.chosen + 1}, but the weld has {len(arms)} plates.")
        if line.kind in ("T", "junction") and self.chosen is None:
            return np.asarray(~line.is_flat.any(axis=1))
        pairs = 2 if line.kind == "cruciform" else len(arms)
        if self.chosen is not None and line.kind != "butt":
            return np.asarray(arms % pairs == self.chosen % pairs)
        thickness = line.thickness.reshape(-1, pairs).max(axis=0)[arms % pairs]
        return np.asarray((thickness <= (1 + SAME_THICKNESS) * thickness.min()) | (line.kind == "butt"))

    @cached_property
    def toes(self) -> list[tuple[int, int]]:
        """The arm and face of each toe. The back of a plate that runs through has none."""
        line = self.line
        facing = np.column_stack([np.roll(line.thickness, -1), np.roll(line.thickness, 1)])
        is_step = np.abs(facing / line.thickness[:, None] - 1) > SAME_THICKNESS
        is_cut = self.is_attached[:, None] | np.column_stack([np.roll(self.is_attached, k) for k in (-1, 1)])
        return [(arm, face) for arm, face in np.argwhere(~line.is_flat | is_step | is_cut).tolist()]

    @cached_property
    def offsets(self) -> Floats:
        """(arms, faces, stations): from the line to each toe. Without a leg, the toes are on the line."""
        line, (narrow, wide) = self.line, _FILLET_GAPS
        if self.leg is None:
            return np.zeros(line.gaps.shape)
        facing = np.column_stack([np.roll(line.thickness, -1), np.roll(line.thickness, 1)])[..., None]
        gaps = line.gaps.clip(narrow, wide)
        corners = (facing + line.thickness[:, None, None] * np.cos(gaps)) / (2 * np.sin(gaps))
        return np.where(gaps == line.gaps, corners + self.leg, 0.0)

    @cached_property
    def is_tight(self) -> bool:
        """Whether a toe is so far along a curved plate that the moment there is not M + Q·d."""
        decay = np.sqrt(self.line.plate_radii * self.line.thickness)
        return bool((self.offsets.max(axis=(1, 2)) > MOST_CURVATURE * decay).any())

    def structural(self) -> Iterator[Places]:
        """σs = N/t ± 6·(M + Q·d)/t² at each toe. Beside a tight tube, that on the line counts too."""
        forces = self.loaded.forces
        moments: list[Floats] = [
            forces.moment[:, :, None] + self.offsets * forces.transverse_shear[:, :, None]
        ]
        moments += [forces.moment] * self.is_tight
        yield from self._toes(
            "structural", [face_stresses(forces.normal, each, self.line.thickness) for each in moments]
        )

    def hot_spot(self) -> Iterator[Places]:
        """Extrapolated to the plates' intersection, as the codes ask where the model has no weld."""
        yield from self._toes("hot_spot", [self.loaded.hot_spot])

    def _toes(self, method: str, across: list[Floats]) -> Iterator[Places]:
        shear, along = self._shear_and_along
        for stress in across:
            faces = np.stack([stress, shear, along], axis=-1).transpose(1, 2, 3, 0, 4)[:, :, :, None]
            membrane = faces.mean(axis=1)
            if method == "structural":  # the two toes of a plate can lie at different distances
                membrane[..., 0, :, 0] = (self.loaded.forces.normal / self.line.thickness[:, None]).transpose(
                    1, 2, 0
                )
            for arm, face in self.toes:
                own = faces[arm, face]
                yield self._places("toe", method, arm, face, own, bending=own - membrane[arm])

    @cached_property
    def _shear_and_along(self) -> tuple[Floats, Floats]:
        forces, thickness = self.loaded.forces, self.line.thickness
        return (
            face_stresses(forces.shear, forces.twisting, thickness),
            face_stresses(forces.parallel, forces.parallel_moment, thickness),
        )

    def along(self) -> Iterator[Places]:
        """The stress along the weld, which cracks it across from its ripples, stops and starts."""
        shear, along = self._shear_and_along
        for arm, face in self.toes:
            stress = along[:, arm, face].T
            yield self._places(
                "along",
                "along",
                arm,
                face,
                np.stack([stress, shear[:, arm, face].T, 0 * stress], -1)[:, None],
            )

    def ends(self, method: Literal["hot_spot", "structural"] = "hot_spot") -> Iterator[Places]:
        """In the plate ahead of each end. The hot-spot stress stands in for a missing structural one."""
        for each in self.loaded.ahead:
            own, back = (
                np.column_stack([*face.T, np.zeros(len(face))])[None, None]
                for face in (each.stress, each.back)
            )
            used = "hot_spot"
            if method == "structural" and each.structural is not None:
                used, (own[..., 0], back[..., 0]) = method, each.structural.T
            thickness, stations = float(self.line.thickness[each.arm]), np.array([each.station])
            yield Places("end", used, each.arm, each.face, thickness, stations, own, (own - back) / 2)

    def throats(self, spread: Floats) -> Iterator[Places]:
        """By statics, σwf = √(σ⊥² + τ⊥²) and τwf in the throat a of each fillet.

        Two fillets, whose throats' centres are e apart, carry σwf = √((N/2 ± M/e)² + (Q/2)²)/a and
        τwf = S/(2a). One fillet carries it all, and bends under M and the eccentricity of N. σwf is the size
        of a vector, so its parts along several directions are given. The first is that in which it varies
        most, under loads that vary together as the rows of `spread` do.
        """
        if not self.has_fillets or self.leg is None:
            return
        line, forces = self.line, self.loaded.forces
        for arm in np.flatnonzero(self.is_attached).tolist():
            normal, moment, transverse, shear = (
                each[:, arm].T
                for each in (forces.normal, forces.moment, forces.transverse_shear, forces.shear)
            )
            lever = line.thickness[arm] + self.leg / 2
            for face, sign in enumerate(FACES):
                gaps = line.gaps[arm, face, :, None]
                throat = self.leg * np.cos(
                    np.where(gaps > np.pi, np.pi / 2, np.minimum(gaps, _FILLET_GAPS[1])) / 2
                )
                pairs: list[tuple[Floats, Floats]]
                along: Floats
                if self.type == "fillet":
                    pairs, along = [(normal / 2 + sign * moment / lever, transverse / 2)], shear / 2
                else:
                    opening, sliding = ((normal + turn * sign * transverse) / np.sqrt(2) for turn in (1, -1))
                    bending = 6 * (sign * moment - normal * lever / 2) / throat
                    pairs, along = [(opening - bending, sliding), (opening + bending, sliding)], shear
                parts = np.hstack([_in_directions(first, second, spread) for first, second in pairs])
                components = np.stack(np.broadcast_arrays(parts, along[:, None], 0.0), axis=-1)
                yield self._places("root", "throat", arm, face, components / throat[..., None, None])

    def _places(
        self,
        kind: PlaceKind,
        method: str,
        arm: int,
        face: int,
        components: Floats,
        bending: Floats | None = None,
    ) -> Places:
        stations = np.arange(len(components))
        return Places(kind, method, arm, face, float(self.line.thickness[arm]), stations, components, bending)


def _in_directions(first: Floats, second: Floats, spread: Floats) -> Floats:
    """(stations, directions, loads) of a vector whose two components are (stations, loads)."""
    x, y = first @ spread.T, second @ spread.T
    main = np.arctan2(2 * (x * y).sum(axis=1), (x**2 - y**2).sum(axis=1)) / 2
    turns = (main[:, None] + _DIRECTIONS[: 1 if first.shape[1] == 1 else None])[..., None]
    return np.asarray(np.cos(turns) * first[:, None] + np.sin(turns) * second[:, None])
