"""The stress across a weld at a few points, which is linear in the loads: no plane need be sought."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.critical_plane import Plane
from femfatigue.assessment.multiaxial import likely_points
from femfatigue.assessment.stress_paths import LoadPath
from femfatigue.loads.load_cases import AnyLoading

if TYPE_CHECKING:
    from femfatigue.fem.field import StressField


@dataclass(frozen=True, eq=False)
class NormalReading:
    """A `Reading` of the first of `components` (points, loads, 3), at the point where it is greatest."""

    components: Floats

    def effective(self, load_combination: Floats) -> float:
        return float(load_combination @ self.linear_factors(load_combination))

    def linear_factors(self, load_combination: Floats) -> Floats:
        across = self.components[..., 0]
        return np.asarray(across[(across @ load_combination).argmax()])

    def sampled_points(self, load_combination: Floats) -> Floats:
        return np.empty((0, 3))

    def error_estimate(self, field: "StressField", load_combination: Floats) -> float:
        """It was read from no field, so no other field can differ."""
        return 0.0

    def planes(self, loading: AnyLoading) -> list[Plane]:
        """Those that may take the most damage."""
        path = LoadPath(loading, self.components.shape[1])
        return [path.plane(self.components[point, :, 0]) for point in likely_points(self.components, path)]
