"""A reading whose membrane load is magnified for misalignment, without solving the joint again."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats

if TYPE_CHECKING:
    from femfatigue.fem.field import StressField
    from femfatigue.notch.readings import Reading


@dataclass(frozen=True, eq=False)
class _Magnified:
    reading: "Reading"
    factors: Floats

    def effective(self, load_combination: Floats) -> float:
        return self.reading.effective(self.factors * load_combination)

    def linear_factors(self, load_combination: Floats) -> Floats:
        return self.factors * self.reading.linear_factors(self.factors * load_combination)

    def sampled_points(self, load_combination: Floats) -> Floats:
        return self.reading.sampled_points(self.factors * load_combination)

    def error_estimate(self, field: "StressField", load_combination: Floats) -> float:
        return self.reading.error_estimate(field, self.factors * load_combination)


def magnified(reading: "Reading", km: float) -> "Reading":
    """`reading` is of a membrane and a bending load. Misalignment does not magnify the bending."""
    return _Magnified(reading, np.array([km, 1.0]))
