"""The effective notch stress at the toes and roots of a weld, from the line forces of its plates.

for stress in notch_stresses(section, forces, material):
    stress.peaks()               # (stations, loads), for tables and charts
    stress.components(station)   # (points, loads, 3), for `assessment.weld_stress.notch_stress`

`notch_validity.coupling` says at which stations these stresses may decide.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.material import Material
from femfatigue.weld_lines.section import SectionNotch, WeldSection
from femfatigue.weld_lines.section_solving import UnitStresses, unit_stresses


@dataclass(frozen=True, eq=False)
class SectionForces:
    """What each arm carries at the origin, per length of weld. Arrays are (stations, loads, arms).

    In an arm, e points away from the junction, z along the weld, and n = z × e out of its left face:

        normal N = ∫ σee dn    moment M = ∫ σee·n dn      transverse Q = ∫ σen dn, which is dM/de
        shear  S = ∫ σez dn    twisting = ∫ σez·n dn

    in N/mm and N·mm/mm. So the left face has σee = N/t + 6M/t². Take `twisting` from the shear on the faces,
    as t²/12 times left less right: nodal forces do not hold it. `along_left` and `along_right` are σzz on the
    two faces, in MPa. Without them the weld is in plane strain.
    """

    normal: Floats
    moment: Floats
    transverse: Floats
    shear: Floats
    twisting: Floats | None = None
    along_left: Floats | None = None
    along_right: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Loads:
    """The sizes of the unit solutions. `stretch` is E·εzz at the origin and its slopes in x and y."""

    section: WeldSection
    forces: SectionForces
    poissons_ratio: float

    @cached_property
    def thickness(self) -> Floats:
        return np.array([arm.thickness for arm in self.section.arms])

    @cached_property
    def in_plane(self) -> Floats:
        return np.concatenate([self.forces.normal, self.forces.moment, self.forces.transverse], axis=-1)

    @cached_property
    def twist(self) -> Floats:
        """G·θ in MPa/mm. The arms turn together, so each counts by its stiffness."""
        if self.forces.twisting is None:
            return np.zeros(self.forces.shear.shape[:-1])
        return np.asarray(-6 * self.forces.twisting.sum(axis=-1) / (self.thickness**3).sum())

    @cached_property
    def stretch(self) -> Floats:
        forces, thickness = self.forces, self.thickness
        if forces.along_left is None or forces.along_right is None:
            return np.zeros((*forces.shear.shape[:-1], 3))
        faces = np.array([arm.at(0, side) for side in (1, -1) for arm in self.section.arms])
        across = [forces.normal / thickness + side * 6 * forces.moment / thickness**2 for side in (1, -1)]
        along = np.concatenate([forces.along_left, forces.along_right], axis=-1)
        strains = along - self.poissons_ratio * np.concatenate(across, axis=-1)
        # Plates that are nearly in line do not show the slope along them.
        plane = np.column_stack(
            [np.ones(len(faces)), faces.real / thickness.max(), faces.imag / thickness.max()]
        )
        return np.asarray(strains @ np.linalg.pinv(plane, rcond=0.02).T / [1, *[thickness.max()] * 2])


@dataclass(frozen=True, eq=False)
class NotchStress:
    """The stress round one toe or root, in MPa, at every station and under every load."""

    unit: UnitStresses
    loads: _Loads

    @property
    def notch(self) -> SectionNotch:
        return self.unit.notch

    def components(self, stations: int | slice | Ints = slice(None)) -> Floats:
        """([stations,] points, loads, 3): the stress across the weld, the shear and the stress along it."""
        unit, loads = self.unit, self.loads
        across = loads.in_plane[stations] @ unit.across.reshape(-1, len(unit.points))
        shear = loads.forces.shear[stations] @ unit.shear + loads.twist[stations][..., None] * unit.twist
        stretch = loads.stretch[stations] @ np.vstack([np.ones(len(unit.points)), unit.points.T])
        return np.stack([across, shear, loads.poissons_ratio * across + stretch], axis=-1).swapaxes(-2, -3)

    def peaks(self, load_combinations: Floats | None = None) -> Floats:
        """(stations, loads): the principal stress of greatest size on the rim, with its sign.

        With `load_combinations` (n, loads), such as the `spread` of a history, it is (stations, n).
        """
        stress = self.components()
        across, shear, along = np.moveaxis(
            stress if load_combinations is None else load_combinations @ stress, -1, 0
        )
        mean = (across + along) / 2
        principal = mean + np.copysign(np.hypot(across - mean, shear), mean)
        return np.take_along_axis(principal, np.abs(principal).argmax(axis=1)[:, None], axis=1)[:, 0]

    @property
    def structural(self) -> Floats | None:
        """(stations, loads): membrane plus bending stress in the plate at a toe; None at a root."""
        notch, forces = self.notch, self.loads.forces
        if notch.kind != "toe":
            return None
        thickness = self.loads.thickness[notch.arm]
        moment = forces.moment[..., notch.arm] + notch.offset * forces.transverse[..., notch.arm]
        return np.asarray(forces.normal[..., notch.arm] / thickness + notch.side * 6 * moment / thickness**2)


def notch_stresses(
    section: WeldSection, forces: SectionForces, material: Material | None = None
) -> tuple[NotchStress, ...]:
    """The stress at each toe and root, by superposition. Raises `UnsupportedSection`.

    Each distinct section is solved once, so give `section.rounded()` where it comes from a mesh. Stations
    whose arms have other angles need a call of their own.
    """
    loads = _Loads(section, forces, (material or Material()).poissons_ratio)
    return tuple(NotchStress(unit, loads) for unit in unit_stresses(section))
