import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from femfatigue import SNCurve, equivalent_rule, find_curve, fit_exponent, miner_rule, nonlinear_rule
from femfatigue.errors import InputError
from femfatigue.fatigue.staged import STEEPEST_ANGLE, DamageCurve

STEEL = SNCurve.from_strength(100, 3)
stages = st.lists(st.tuples(st.floats(60, 200), st.floats(1, 1e5)), min_size=1, max_size=6)


def angle(level):
    return 65 - level / 4


@given(st.floats(0, STEEPEST_ANGLE), st.floats(0, 1))
def test_the_cubic_meets_its_three_conditions_rises_and_inverts(theta, damage):
    curve = DamageCurve.at_angle(theta)
    cubic = np.polynomial.Polynomial([0, curve.c, curve.b, curve.a])
    found = cubic(1), cubic.deriv(1)(0.7), cubic.deriv(2)(0.7)
    assert found == pytest.approx((1, math.tan(math.radians(theta)), 0), abs=1e-12)
    assert cubic.deriv()(np.linspace(0, 1, 101)).min() > -1e-12
    assert cubic(curve.ratio(damage)) == pytest.approx(damage, abs=1e-12)


@given(stages, st.floats(60, 200))
def test_both_rules_become_miners_at_45_degrees_and_at_the_curves_own_slope(path, final):
    left = max(0, 1 - sum(n / STEEL.life(level) for level, n in path)) * STEEL.life(final)
    for found in (
        miner_rule(path, final, STEEL.life),
        nonlinear_rule(path, final, STEEL.life, lambda _: 45),
        nonlinear_rule(path, final, STEEL.life, lambda _: 20),
        equivalent_rule(path, final, STEEL.life, 3),
    ):
        assert (found.remaining, found.miner_sum) == pytest.approx((left, 1), rel=1e-6, abs=1e-6)


@given(stages, st.floats(0.05, 0.95))
def test_cutting_every_stage_in_two_changes_nothing(path, share):
    cut = [(level, n * part) for level, n in path for part in (share, 1 - share)]
    for rule, setting in ((nonlinear_rule, angle), (equivalent_rule, 5)):
        whole = rule(path, 90, STEEL.life, setting)
        assert rule(cut, 90, STEEL.life, setting).remaining == pytest.approx(whole.remaining, rel=1e-6)


def test_high_then_low_is_worse_than_miner_and_low_then_high_is_better():
    high_first = nonlinear_rule([(200, 0.3 * STEEL.life(200))], 80, STEEL.life, angle)
    low_first = nonlinear_rule([(80, 0.3 * STEEL.life(80))], 200, STEEL.life, angle)
    assert high_first.miner_sum < 0.9
    assert low_first.miner_sum > 1.1


def test_a_failure_ends_the_path_in_its_stage():
    found = miner_rule([(100, 1.5e6), (200, 1e5), (100, 10)], 100, STEEL.life)
    assert (found.failed_stage, found.remaining, len(found.stages)) == (2, 0, 2)
    assert found.stages[-1].cycles == pytest.approx(0.25 * 2e6 / 8)


def test_levels_under_a_fatigue_limit_do_no_damage():
    life = find_curve("en1993:100").life
    assert nonlinear_rule([(50, 1e9)], 100, life, lambda _: 30).remaining == pytest.approx(2e6)
    found = miner_rule([(100, 1e6)], 50, life)
    assert (found.remaining, found.miner_sum) == (math.inf, pytest.approx(0.5))
    with pytest.raises(InputError, match="finite life at the first level"):
        equivalent_rule([(50, 1e9)], 100, life, 3)


def test_a_stage_without_cycles_is_not_the_first_level():
    assert equivalent_rule([(60, 0)], 100, STEEL.life, 8).remaining == pytest.approx(2e6)


@given(st.floats(1, 12), st.floats(60, 200), st.floats(0.05, 0.9))
def test_the_fit_finds_the_exponent_that_made_the_test(exponent, final, share):
    assume(abs(final - 100) > 1)
    path = [(100, share * 2e6)]
    lasted = equivalent_rule(path, final, STEEL.life, exponent).remaining
    assert fit_exponent(path, final, lasted, STEEL.life) == pytest.approx(exponent)


def test_of_two_exponents_the_one_nearer_to_miner_is_taken():
    path = [(100, 1e5), (110, 1e5)]
    lasted = equivalent_rule(path, 70, STEEL.life, 4).remaining
    assert fit_exponent(path, 70, lasted, STEEL.life) == pytest.approx(4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: miner_rule([(100, -1)], 100, STEEL.life), "cycles of 0 or more"),
        (lambda: miner_rule([(math.nan, 1)], 100, STEEL.life), "level above 0"),
        (lambda: miner_rule([], 100, lambda _: 0), "life at the level 100"),
        (lambda: nonlinear_rule([], 100, STEEL.life, lambda _: 60), "0 to 53.19"),
        (lambda: equivalent_rule([], 100, STEEL.life, 0), "exponent p"),
        (lambda: fit_exponent([(100, 5)], 100, 5, STEEL.life), "one level"),
        (lambda: fit_exponent([(100, 3e6)], 120, 5, STEEL.life), "no p from"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
