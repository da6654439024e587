import pytest

from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fracture.drive import FixedMix
from femfatigue.fracture.growth import Flaw, Stops
from femfatigue.fracture.laws import GrowthLaw


@pytest.fixture(scope="session")
def flaw():
    """Make a flaw under 100 MPa and IIW's law without a threshold, unless told otherwise."""

    def make(
        shape, depth, half_length=None, *, law=None, ranges=100.0, counts=1.0, residual_stress=0, **stops
    ):
        cycles = CycleSet.from_ranges(ranges, counts)
        return Flaw(
            shape=shape,
            depth=depth,
            half_length=half_length,
            drive=FixedMix(
                law=law or GrowthLaw(((5.21e-13, 3),)),
                cycles=cycles,
                largest_range=cycles.largest_range,
                peak_stress=cycles.largest_range,
                residual_stress=residual_stress,
            ),
            stops=Stops(**stops),
        )

    return make
