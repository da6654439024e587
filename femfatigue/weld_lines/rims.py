"""The notch stress round the rims of a weld's toes and roots, and the stations at which it may decide."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.material import Material
from femfatigue.weld_lines.line import face_stresses
from femfatigue.weld_lines.notch import SectionForces, notch_stresses
from femfatigue.weld_lines.notch_validity import Coupling, coupling
from femfatigue.weld_lines.section import LEFT, Arm, UnsupportedSection, WeldSection
from femfatigue.weld_lines.stresses import Places, Weld

NOTCH = "rounding"

_MOST_SECTIONS = 24


@dataclass(frozen=True, eq=False)
class Rims:
    """The `places` in the middle and away from the ends, or the `reason` why there is no notch stress."""

    places: list[Places] = field(default_factory=list)
    coupling: Coupling | None = None
    reason: str | None = None

    @property
    def deciding(self) -> list[Places]:
        stations = np.flatnonzero(self.coupling.holds if self.coupling else [])
        return [each for places in self.places if len((each := places.at(stations)).stations)]


def find_rims(weld: Weld, material: Material, spread: Floats | None = None) -> Rims:
    """The rows of `spread` are the ways in which the loads vary together."""
    line = weld.line
    if weld.leg is None and line.kind != "butt":
        return Rims(reason="it needs the weld's `leg`.")
    by_section: dict[WeldSection, list[int]] = {}
    angles, alike = np.unique(np.round(np.degrees(line.angles), 1), axis=1, return_inverse=True)
    for index, column in enumerate(angles.T.tolist()):
        for section in _sections(weld, column):
            by_section.setdefault(section, []).extend(np.flatnonzero(alike.ravel() == index).tolist())
    if len(by_section) > _MOST_SECTIONS:
        return Rims(reason="the angle between the plates varies too much along the weld.")
    to_end = np.inf if line.closed else np.minimum(line.distance, line.length - line.distance)
    forces = _section_forces(weld, np.arange(len(line.points)))
    try:
        each = [
            coupling(section, forces, radius=line.curve_radii, to_end=to_end, load_combinations=spread)
            for section in by_section
        ]
        near_ends = np.setdiff1d(np.flatnonzero(each[0].near_end), np.argmax(to_end))
        inner = {section: np.setdiff1d(rows, near_ends) for section, rows in by_section.items()}
        places = [
            one
            for section, rows in inner.items()
            if len(rows)
            for one in _places(weld, section, rows, material)
        ]
    except UnsupportedSection as error:
        return Rims(reason=str(error))
    change, curvature = np.max([(one.change, one.curvature) for one in each], axis=0)
    return Rims(places, replace(each[0], change=change, curvature=curvature))


def _sections(weld: Weld, angles: list[float]) -> Iterator[WeldSection]:
    """Each section that the weld may have, where the mesh does not show the welded plate or its side."""
    line, leg, attached = weld.line, weld.leg or 0.0, np.flatnonzero(weld.is_attached)
    choices = [attached.tolist()]
    if line.kind in ("cruciform", "corner") and weld.is_attached.all():
        choices = [attached[::2].tolist(), attached[1::2].tolist()]
    for ending in choices:
        for legs in ((leg, 0.0), (0.0, leg)) if weld.type == "single_fillet" else ((leg, leg),):
            arms = [Arm(angle, float(size)) for angle, size in zip(angles, line.thickness, strict=True)]
            for arm in ending if line.kind != "butt" else ():
                arms[arm] = Arm(angles[arm], arms[arm].thickness, *legs, 0.0 if weld.has_fillets else 1.0)
            yield WeldSection(tuple(arms)).rounded()


def _section_forces(weld: Weld, stations: Ints) -> SectionForces:
    forces = weld.loaded.forces.at(stations)
    left, right = np.moveaxis(
        face_stresses(forces.parallel, forces.parallel_moment, weld.line.thickness), 2, 0
    )
    return SectionForces(*(each.transpose(2, 0, 1) for each in (*forces.stacked()[:5], left, right)))


def _places(weld: Weld, section: WeldSection, stations: Ints, material: Material) -> Iterator[Places]:
    whole = _section_forces(weld, stations)
    bent = replace(whole, normal=0 * whole.normal)
    for stress, bending in zip(
        *(notch_stresses(section, each, material) for each in (whole, bent)), strict=True
    ):
        notch = stress.notch
        yield Places(
            "toe" if notch.kind == "toe" else "root",
            NOTCH,
            notch.arm,
            0 if notch.side == LEFT else 1,
            float(weld.line.thickness[notch.arm]),
            stations,
            stress.components(),
            bending.components(),
            stress.structural,
        )
