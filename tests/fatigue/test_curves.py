import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.fatigue.curves import SNCurve


def test_three_slopes_follow_hand_arithmetic():
    curve = SNCurve.from_strength(100, (3, 5, 9), (16e6, 512e6))
    assert curve.life([200, 100, 50, 25, 12.5]) == pytest.approx([2.5e5, 2e6, 16e6, 512e6, 512e6 * 2**9])
    assert np.array(curve.variable.knees) == pytest.approx(np.array([(16e6, 50), (512e6, 25)]))


def test_the_fatigue_limit_holds_for_constant_amplitude_and_the_cut_off_for_both():
    curve = SNCurve.from_strength(100, fatigue_limit_cycles=16e6, cut_off_cycles=128e6)
    assert curve.life([50, 49.9]) == pytest.approx([16e6, math.inf])
    assert curve.life([40, 25, 24.9], variable=True) == pytest.approx([31.25e6, 128e6, math.inf])
    assert SNCurve.from_strength(100, cut_off_cycles=16e6).life(49.9) == math.inf


@pytest.mark.parametrize("size", [0.0, -0.0, 1e-300])
def test_no_range_gives_an_infinite_life(size):
    assert SNCurve.from_strength(100).life(size) == math.inf


@given(st.lists(st.floats(1, 25), min_size=1, max_size=4), st.floats(3, 11), st.floats(0.3, 3))
def test_life_and_strength_are_inverse_and_scale_together(slopes, log_cycles, factor):
    curve = SNCurve.from_strength(90, slopes, [1e7, 1e8, 1e9][: len(slopes) - 1])
    strength = curve.strength(10**log_cycles)
    assert curve.life(strength) == pytest.approx(10**log_cycles)
    assert curve.scaled(factor).life(strength * factor) == pytest.approx(10**log_cycles)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((0,), "greater than 0"), ((90, (3, 5)), "knee"), ((90, (3, 5, 9), (1e8, 1e7)), "must rise")],
)
def test_impossible_curves_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        SNCurve.from_strength(*arguments)


@pytest.mark.parametrize("size", [-1, math.nan])
def test_a_range_must_be_a_size(size):
    with pytest.raises(InputError, match="negative"):
        SNCurve.from_strength(90).life(size)
