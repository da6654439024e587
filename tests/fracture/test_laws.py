from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fracture.laws import PRESETS, ROOT_METRE, GrowthLaw, coefficient_in_mm


def test_iiws_constant_is_the_same_in_both_units():
    assert coefficient_in_mm(1.65e-11, 3, "m") == pytest.approx(5.21e-13, rel=2e-3, abs=0)


def test_the_jssc_law_in_its_own_units():
    rate = PRESETS["jssc-design"].rate(np.array([1.9, 5.0]) * ROOT_METRE) / 1000
    assert rate == pytest.approx([0, 2.69e-11 * (5**2.75 - 2**2.75)], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("name", "design", "mean"),
    [("air", 144, 196), ("free-corrosion", 748, 1098), ("cp-850", 290, 323), ("cp-1100", 415, 517)],
)
def test_two_stage_laws_change_where_bs_7910_says(name, design, mean):
    knees = PRESETS[f"bs7910-{name}"].knee, PRESETS[f"bs7910-{name}-mean"].knee
    assert knees == pytest.approx((design, mean), rel=0.005)


@given(
    st.sampled_from(sorted(PRESETS)),
    st.lists(st.tuples(st.floats(0, 300), st.floats(0.5, 1e6)), min_size=1, max_size=8),
    st.floats(0.1, 30),
)
def test_a_spectrums_rate_is_the_mean_of_its_cycles(name, rows, unit_intensity):
    law, (ranges, counts) = PRESETS[name], np.array(rows).T
    delta_k = ranges * unit_intensity
    each = np.min([c * delta_k**m for c, m in law.lines], axis=0)
    if law.form == "jssc":
        each -= law.lines[0][0] * law.threshold ** law.lines[0][1]
    expected = np.average(each * (delta_k > law.threshold), weights=counts)
    rate = law.under(CycleSet.from_ranges(ranges, counts))(np.array([unit_intensity]))
    assert rate[0] == pytest.approx(expected, rel=1e-7, abs=1e-25)


def test_walker_follows_the_stress_ratio():
    law, k = GrowthLaw(((1e-13, 3),), walker_exponent=0.6), np.array([2.0])

    def rate(mean, residual=0.0):
        return law.under(CycleSet.from_ranges(100, means=mean), residual)(k)[0]

    paris = replace(law, walker_exponent=None).rate(100 * k)[0]
    assert rate(None) == rate(50) == pytest.approx(paris)
    assert rate(150) == rate(50, residual=100) == pytest.approx(paris / (1 - 0.5) ** (3 * 0.4))
    assert rate(-60) == 0


def test_constants_in_the_wrong_unit_do_not_pass_for_steel():
    assert all(0.99 < law.rate_over_steel() < 1.25 for law in PRESETS.values())
    for coefficient, exponent in ((1.65e-11, 3), (1.54e-11, 2.75), (1.65e-8, 3)):
        assert GrowthLaw(((coefficient, exponent),)).rate_over_steel() > 1
    assert GrowthLaw(((coefficient_in_mm(5.21e-13, 3, "m"), 3),)).rate_over_steel() < 1
