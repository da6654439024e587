"""Where the notch stress from a shell's line forces may decide.

A shell has no weld, so its junction is softer than the real one and draws less moment. That matters as soon
as the moment changes much between the junction and the toe. scripts/peers/weld_coupling.py measured the
limits, and docs/weld-notch.md gives the errors inside and outside them.
"""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import first_few
from femfatigue.notes import Note, assumption, warning
from femfatigue.weld_lines.notch import SectionForces
from femfatigue.weld_lines.section import WeldSection
from femfatigue.weld_lines.section_solving import unit_stresses

MOST_CHANGE = 0.15
"""Of the bending stress between the junction and the toe, over the weld's greatest structural stress."""
MOST_CURVATURE = 0.15
"""The toe's offset over √(R·t), the length in which a curved plate's bending dies out."""
END_DISTANCE = 4.0
"""In thicknesses of the thickest plate. At half of it, the stress read up to 12 % low."""
THINNEST_PLATE = 5.0
"""In reference radii: IIW's radius of 1 mm is for plates of 5 mm or more."""

_SHEAR_WEIGHT = 2.0  # (225 / 160)², from IIW's classes for the notch stress


@dataclass(frozen=True, eq=False)
class Coupling:
    """All are (stations,). `change` and `curvature` are the measures of `MOST_CHANGE` and `MOST_CURVATURE`.

    Where the plates are held so that statics alone does not give their moments, the notch stress can read
    low by about the share `change`.
    """

    change: Floats
    curvature: Floats
    near_end: Bools
    too_thin: bool

    @property
    def holds(self) -> Bools:
        """The stations at which the notch stress may decide."""
        is_within = (self.change <= MOST_CHANGE) & (self.curvature <= MOST_CURVATURE)
        return np.asarray(is_within & ~self.near_end & (not self.too_thin))

    @property
    def reasons(self) -> dict[str, str]:
        """Why it does not hold somewhere away from the ends, by a note's code."""
        inner, found = ~self.near_end, {}
        if self.too_thin:
            found["notch-plate-too-thin"] = f"a plate is thinner than {THINNEST_PLATE:g} reference radii"
        if (self.curvature[inner] > MOST_CURVATURE).any():
            found["notch-weld-curved"] = (
                f"the weld is tightly curved (the toe's offset is over {MOST_CURVATURE:g} √(R·t))"
            )
        if (self.change[inner] > MOST_CHANGE).any():
            found["notch-moment-steep"] = (
                f"the bending stress changes by over {100 * MOST_CHANGE:g} % of the greatest stress between "
                "the junction and the toe"
            )
        if not inner.any():
            found["notch-weld-short"] = f"all of it is within {END_DISTANCE:g} thicknesses of an end"
        return found


def coupling(
    section: WeldSection,
    forces: SectionForces,
    *,
    radius: Floats | float = math.inf,
    to_end: Floats | float = math.inf,
    load_combinations: Floats | None = None,
) -> Coupling:
    """For all the stations of one weld, which has the `radius` of curvature and the distance `to_end` in mm.

    `load_combinations` (n, loads) weighs the loads, as the `spread` of a history does; else they count alike.
    """
    thickness, offsets = np.array([arm.thickness for arm in section.arms]), np.zeros(len(section.arms))
    for notch in (unit.notch for unit in unit_stresses(section)):
        offsets[notch.arm] = max(offsets[notch.arm], notch.offset)
    weights = np.eye(forces.normal.shape[1]) if load_combinations is None else load_combinations

    def squared(stress: Floats) -> Floats:
        return np.asarray(((weights @ stress) ** 2).sum(axis=1))

    change = 6 * offsets * forces.transverse / thickness**2
    membrane, bending = forces.normal / thickness, 6 * forces.moment / thickness**2 + change
    structural = np.maximum(squared(membrane + bending), squared(membrane - bending))
    structural += _SHEAR_WEIGHT * squared(forces.shear / thickness)
    near_end = np.broadcast_to(to_end, len(change)) < END_DISTANCE * thickness.max()
    greatest = structural[~near_end].max(initial=0.0)
    return Coupling(
        change=np.sqrt(squared(change).max(axis=1) / (greatest or 1.0)),
        curvature=(offsets / np.sqrt(thickness)).max() / np.sqrt(np.broadcast_to(radius, len(change))),
        near_end=near_end,
        too_thin=bool(thickness.min() < THINNEST_PLATE * section.radius),
    )


def coupling_notes(couplings: dict[str, Coupling], named: int = 5) -> list[Note]:
    """One note for each reason, for any number of welds by their names."""
    welds: dict[tuple[str, str], list[str]] = {}
    for name, each in couplings.items():
        for reason in each.reasons.items():
            welds.setdefault(reason, []).append(name)
    notes = [
        warning(
            code,
            f"The notch stress does not decide on {first_few(names, named)}, where {reason}. A solid model "
            "of the joint gives it there.",
        )
        for (code, reason), names in welds.items()
    ]
    if any(each.holds.any() for each in couplings.values()):
        change = max(each.change[each.holds].max(initial=0.0) for each in couplings.values())
        text = (
            "The notch stress comes from the shell's line forces, on a section with flat weld faces. The "
            "shell lacks the weld's stiffness: where that draws moment to the joint, the notch stress can "
            f"read about {max(1, round(100 * change))} % low. It does not decide within {END_DISTANCE:g} "
            "thicknesses of a weld's end. Against solid models it has read up to 10 % low in straight "
            "joints, and 22 % low with held plates: check a deciding weld with one."
        )
        notes.append(assumption("notch-from-line-forces", text))
    return notes
