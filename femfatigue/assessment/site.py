"""From a method's reading at a site to its life."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.design import Design
from femfatigue.assessment.life import Assessment, assess
from femfatigue.fatigue.curves import SNCurve
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.loading import Loading
from femfatigue.notch.combining import Plane, in_phase, out_of_phase
from femfatigue.notch.factors import LocalStress
from femfatigue.notch.readings import Reading
from femfatigue.notch.settings import NotchSettings

Limit: TypeAlias = Literal["notch", "least_kw", "parent_metal"]

PARENT_METAL = "iiw:160"
# The von Mises stress in a plate in plane strain over its axial stress, as IIW's two curves have it.
_VON_MISES_SHARE = 200 / 225


@dataclass(frozen=True, eq=False)
class Criterion:
    """A stress, and the curve that it is checked on."""

    reading: Reading
    basis: Basis

    def factor(self, images: Floats, mix: Floats) -> float:
        """The effective range per MPa of a load of fixed `mix`, at the worst image."""
        return abs(float(in_phase(self.reading, images, mix)[0].factors[0]))


def criteria(
    stress: LocalStress, curve: SNCurve, design: Design, settings: NotchSettings
) -> dict[Limit, Criterion]:
    """The method's own stress and, at a rounded toe, IIW's two checks for a mild notch."""
    site, plate = stress.site, stress.plate
    basis = design_basis(curve, design, thickness=site.thickness, treatable=site.kind == "toe")
    found: dict[Limit, Criterion] = {"notch": Criterion(stress.reading, basis)}
    if plate and settings.least_kw:
        least = settings.least_kw * (_VON_MISES_SHARE if settings.rounding_stress == "von_mises" else 1)
        found["least_kw"] = Criterion(replace(plate, factors=least * plate.factors), basis)
    if plate and curve.name.startswith("iiw:"):
        parent = design_basis(PARENT_METAL, design, thickness=site.thickness, treatable=False)
        found["parent_metal"] = Criterion(plate, parent)
    return found


@dataclass(frozen=True, eq=False)
class PlaneLife:
    """The plane of a site that takes the most damage."""

    plane: Plane = field(metadata=NOT_IN_JSON)
    assessment: Assessment = field(metadata=NOT_IN_JSON)

    @property
    def severity(self) -> tuple[float, float]:
        """Greater for a shorter life or, among infinite lives, for one nearer to damage."""
        found = self.assessment
        damage = found.cycles.total / (found.life or math.inf)
        return damage, found.cycles.largest_range / found.basis.design_curve.reference_strength


def worst_plane(reading: Reading, images: Floats, loading: Loading, basis: Basis) -> PlaneLife:
    if loading.mix is None:
        planes = out_of_phase(reading, images)
    else:
        planes = in_phase(reading, images, np.array(loading.mix))
        # Only a mean-stress correction can make a smaller range the worse one.
        planes = planes if basis.mean_stress else planes[:1]
    lives = (PlaneLife(plane, assess(loading, basis, *map(float, plane.factors))) for plane in planes)
    return max(lives, key=lambda life: life.severity)


@dataclass(frozen=True)
class MildNotch:
    """IIW's checks at a rounded toe. `kw` is the notch stress over the structural stress.

    `lives` has the life in cycles by each check, None if infinite, and `limited_by` names the shortest.
    """

    kw: float
    limited_by: Limit
    lives: dict[Limit, float | None]


def mild_notch(stress: LocalStress, lives: dict[Limit, PlaneLife], mix: Floats) -> MildNotch | None:
    if stress.plate is None:
        return None
    images = stress.model.solution.images
    notch, plate = (in_phase(reading, images, mix)[0].size for reading in (stress.reading, stress.plate))
    return MildNotch(
        kw=notch / plate if plate else math.inf,
        limited_by=max(lives, key=lambda name: lives[name].severity),
        lives={name: life.assessment.life for name, life in lives.items()},
    )


def load_mix(loading: Loading | None) -> Floats:
    """The load's shares of membrane and bending stress. Membrane alone stands in where they are not fixed."""
    return np.array(loading.mix if loading and loading.mix else (1.0, 0.0))
