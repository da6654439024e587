import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.fatigue.corrections import MeanStressCorrection
from femfatigue.fatigue.cycles import CycleSet

# R = 0.6, 0, −1, −3, −∞ and wholly compressive.
CYCLES = CycleSet.from_ranges([100] * 6, means=[200, 50, 0, -25, -50, -200])
PARAMETERS = {"goodman": {"tensile_strength": 900}, "walker": {"exponent": 0.7}, "swt": {}}


@pytest.mark.parametrize(
    ("method", "factors"),
    [
        ("iiw-stress-relieved", [1, 1.2, 1.6, 1.6, 1.6, 1.6]),
        ("iiw-thin-walled", [1, 1, 1.3, 1.3, 1.3, 1.3]),
        ("jssc", [1, 1, 1, 1.3 * 4 / 4.6, 1.3, 1.3]),
    ],
)
def test_code_enhancements(method, factors):
    assert 100 / MeanStressCorrection(method).ranges(CYCLES) == pytest.approx(factors)


def test_textbook_forms():
    goodman = MeanStressCorrection("goodman", tensile_strength=500).ranges(CYCLES)
    assert goodman == pytest.approx([100 / 0.6, 100 / 0.9, 100, 100, 100, 100])
    swt = [2 * (peak * 50) ** 0.5 for peak in (250, 100, 50, 25, 0, 0)]
    assert MeanStressCorrection("swt").ranges(CYCLES) == pytest.approx(swt)
    assert MeanStressCorrection("walker", exponent=0.7).ranges(CYCLES)[0] == pytest.approx(
        2 * 250**0.3 * 50**0.7
    )
    assert MeanStressCorrection("walker", exponent=1).ranges(CYCLES) == pytest.approx([100] * 6)


@given(st.sampled_from(sorted(PARAMETERS)), st.floats(-1, 0.7), st.floats(1, 200))
def test_a_cycle_at_the_curves_own_ratio_is_unchanged(method, ratio, size):
    cycles = CycleSet.from_ranges(size, means=size / 2 * (1 + ratio) / (1 - ratio))
    assert MeanStressCorrection(method, curve_ratio=ratio, **PARAMETERS[method]).ranges(
        cycles
    ) == pytest.approx([size])


def test_unknown_means_are_not_taken_for_zero():
    with pytest.raises(InputError, match="mean stress"):
        MeanStressCorrection("iiw-stress-relieved").ranges(CycleSet.from_ranges(100))
