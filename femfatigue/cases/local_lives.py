"""From a method's reading at a site to its life."""

import math
from dataclasses import dataclass, field

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cases.assessment import Assessment, assess
from femfatigue.cases.basis import Basis
from femfatigue.cases.loading import Loading
from femfatigue.io.results import NOT_IN_JSON
from femfatigue.notch.combining import Plane, in_phase, out_of_phase
from femfatigue.notch.readings import Reading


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
