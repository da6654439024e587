"""A site's basis under one load: what its treatment gains depends on the stresses that the toe sees."""

from dataclasses import dataclass

import numpy as np

from femfatigue.assessment.basis import Basis
from femfatigue.assessment.critical_plane import Plane
from femfatigue.assessment.improvement import Toe
from femfatigue.fatigue.curves import REFERENCE_CYCLES
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.loads.loading import Loading


@dataclass(frozen=True)
class TreatedSite:
    """`nominal` is the stress in the plate per unit load, where the site knows it."""

    thickness: float | None
    nominal: float | None

    def under(self, basis: Basis, plane: Plane, loading: AnyLoading) -> Basis:
        if basis.as_welded is None:
            return basis
        cycles = loading.cycles(*plane.factors.tolist())
        factor = float(np.abs(plane.factors).max())
        if isinstance(loading, Loading):
            # Two channels have no one factor; the smaller of the two measures gives the lower cap.
            if loading.mix is None and (largest := loading.nominal.largest_range):
                factor = min(factor, cycles.largest_range / largest)
            has_dead_load = bool(loading.idle_mean("") or getattr(loading.load, "spectrum", None))
            return basis.treated(self._toe(factor, cycles, has_dead_load))
        return basis.treated(self._toe(factor if self.nominal else None, cycles, has_dead_load=False))

    def at_ratio(self, basis: Basis, factor: float, stress_ratio: float | None) -> Basis:
        """For a range of 1 MPa, of which the stress on the curve is `factor` times."""
        if basis.as_welded is None:
            return basis
        mean = None if stress_ratio is None else factor / 2 * (1 + stress_ratio) / (1 - stress_ratio)
        return basis.treated(self._toe(factor, CycleSet.from_ranges(factor, 1, mean), has_dead_load=True))

    def _toe(self, factor: float | None, cycles: CycleSet, has_dead_load: bool) -> Toe:
        concentration = factor and factor / (self.nominal or 1.0)
        return Toe(self.thickness, concentration, self.nominal is not None, cycles, has_dead_load)


def load_strength(basis: Basis, factor: float) -> float:
    """The range of load that lasts 2e6 cycles, on a basis from `at_ratio`. A gain ends where its peaks do."""
    strength = float(basis.design_curve.strength(REFERENCE_CYCLES)) / factor
    if basis.improvement and basis.as_welded:
        return max(min(strength, basis.improvement.headroom), load_strength(basis.as_welded, factor))
    return strength
