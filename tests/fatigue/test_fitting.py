import math

import numpy as np
import pytest
from scipy import optimize, stats

from femfatigue.errors import InputError
from femfatigue.fatigue.fitting import fit_curve

LEVELS = [200.0, 150, 110, 80]
TRUE_CHARACTERISTIC = 100 * 10 ** (-1.644854 * 0.2 / 3)


def sample(seed, each, stop=math.inf):
    """Tests on 100 MPa at 2e6 cycles with slope 3 and deviation 0.2."""
    ranges = np.repeat(LEVELS, each)
    lives = 2e6 * (100 / ranges) ** 3 * 10 ** (0.2 * np.random.default_rng(seed).standard_normal(len(ranges)))
    return ranges, np.minimum(lives, stop), lives > stop


def test_without_run_outs_the_fit_is_scipys_regression():
    ranges, lives, _ = sample(1, 4)
    fit, line = fit_curve(ranges, lives), stats.linregress(np.log10(ranges), np.log10(lives))
    margin = stats.t.ppf(0.975, 14) * line.stderr
    assert (fit.slope, fit.log_constant) == pytest.approx((-line.slope, line.intercept), rel=1e-12)
    assert fit.slope_limits == pytest.approx((-line.slope - margin, -line.slope + margin))
    assert fit.deviation == pytest.approx(line.stderr * np.log10(ranges).std() * 4)
    assert fit.scatter_index_life == pytest.approx(10 ** (2.5631 * fit.deviation), rel=1e-4)
    assert fit.scatter_index**fit.slope == pytest.approx(fit.scatter_index_life)


def test_known_parameters_come_back_from_heavily_censored_samples():
    samples = [sample(seed, 500, stop=2e6) for seed in range(40)]
    fits = [fit_curve(*tests) for tests in samples]
    found = np.mean([(fit.slope, fit.mean_strength, fit.deviation) for fit in fits], axis=0)
    ranges, lives, stopped = samples[0]
    assert 0.25 < stopped.mean() < 0.35
    assert found == pytest.approx((3, 100, 0.2), rel=0.01)
    assert fit_curve(ranges, lives).slope < 2.5


@pytest.mark.parametrize("seed", range(3))
def test_the_censored_fit_is_the_peak_that_a_general_optimiser_finds(seed):
    ranges, lives, stopped = sample(seed, 5, stop=3e6)

    def cost(point):
        normal, logs = stats.norm(point[0] - point[1] * np.log10(ranges), abs(point[2])), np.log10(lives)
        return -np.where(stopped, normal.logsf(logs), normal.logpdf(logs)).sum()

    best = optimize.minimize(cost, [12, 3, 0.3], method="Nelder-Mead", options={"xatol": 1e-6}).x
    fit = fit_curve(ranges, lives, stopped)
    likeliest = fit.deviation * math.sqrt(1 - 2 / fit.failures)
    assert (fit.log_constant, fit.slope, likeliest) == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize(("count", "factor"), [(3, 3.15), (5, 2.46), (10, 2.10), (20, 1.93)])
def test_tolerance_factors_are_the_tabulated_ones(count, factor):
    logs = 6.3 + 0.2 * np.random.default_rng(count).standard_normal(count)
    fit = fit_curve([100] * count, 10**logs, slope=3)
    assert fit.tolerance_factor == pytest.approx(factor, abs=0.005)
    lower = 10 ** (logs.mean() - factor * logs.std(ddof=1))
    assert fit.mean_curve.life(100) == pytest.approx(10 ** logs.mean())
    assert fit.characteristic_curve.life(100) == pytest.approx(lower, rel=0.005)


@pytest.mark.parametrize(("stop", "slope"), [(math.inf, None), (3e6, None), (3e6, 3)])
def test_limits_hold_as_often_as_they_claim(stop, slope):
    fits = [fit_curve(*sample(seed, 4, stop), slope=slope) for seed in range(600)]
    safe = np.mean([fit.characteristic_strength < TRUE_CHARACTERISTIC for fit in fits])
    inside = np.mean([fit.mean_strength_limits[0] < 100 < fit.mean_strength_limits[1] for fit in fits])
    # Three standard errors of 600 trials.
    assert safe == pytest.approx(0.75, abs=0.053)
    assert inside == pytest.approx(0.95, abs=0.027)


def test_a_run_out_far_below_the_others_barely_moves_the_fit():
    ranges, lives, stopped = sample(3, 3)
    alone, joined = fit_curve(ranges, lives), fit_curve([*ranges, 20], [*lives, 1e7], [*stopped, True])
    for key in ("slope", "mean_strength", "deviation", "characteristic_strength"):
        assert getattr(joined, key) == pytest.approx(getattr(alone, key), rel=1e-6)


@pytest.mark.parametrize("digits", [0, 12])
def test_tests_on_an_exact_line_have_no_scatter(digits):
    ranges = np.array([*LEVELS, 20])
    lives = np.minimum(2e6 * (100 / ranges) ** 3, 1e7).round(digits)
    fit = fit_curve(ranges, lives, ranges == 20)
    assert (fit.slope, fit.characteristic_strength, fit.scatter_index) == pytest.approx((3, 100, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([100, 100, 100.5], [1e6, 2e6, 3e6]), "one stress level"),
        (([100, 100, 100, 50], [1e6, 2e6, 3e6, 1e7], [0, 0, 0, 1]), "one stress level"),
        (([100, 200], [2e6, 3e5]), "at least 3"),
        (([100, 150, 200], [1e7] * 3, True), "0 test"),
        (([100, 150, 200], [1e5, 1e6, 2e6]), "hardly falls"),
        (([100, 150, 200], [1e5, 0, 2e6]), "greater than 0"),
        (([100, 150, 200], [1e5, 1e6]), "same length"),
    ],
)
def test_tests_that_give_no_line_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_curve(*arguments)
