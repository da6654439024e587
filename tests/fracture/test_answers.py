import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import lognorm

from femfatigue.fracture.answers import growth_to_fracture, sampled_lives, tolerable_depth
from femfatigue.fracture.ellipses import SurfaceCrack
from femfatigue.fracture.growth import Flaw
from femfatigue.fracture.laws import PRESETS
from femfatigue.fracture.shapes import CentreCrack

WIDE = CentreCrack(name="centre", span=1e12)
SPEED = 5.21e-13 * (100 * math.sqrt(math.pi)) ** 3


def exact_life(depth):
    return 2 * (depth**-0.5 - 20**-0.5) / SPEED


@pytest.mark.parametrize("depth", [0.02, 0.7, 19.0])
def test_the_tolerable_flaw_in_closed_form(flaw, depth):
    found = tolerable_depth(flaw(WIDE, 1, final_depth=20), exact_life(depth))
    assert found == pytest.approx(depth, rel=3e-4)


def test_a_tolerable_flaw_is_never_deeper_than_its_shape_allows(flaw):
    surface = flaw(SurfaceCrack(name="surface", thickness=20, width=400), 1, 2)
    assert tolerable_depth(surface, 500) == pytest.approx(16, rel=3e-4)


def test_only_a_flaw_under_the_threshold_lasts_for_ever(flaw):
    assert tolerable_depth(flaw(WIDE, 1, final_depth=20), 1e12) is None
    found = tolerable_depth(flaw(WIDE, 1, law=PRESETS["iiw"], final_depth=20), 1e12)
    assert found == pytest.approx(0.63**2 / math.pi, rel=3e-4)


@pytest.mark.parametrize("depth", [0.05, 1, 200], ids=["dormant", "growing", "past critical"])
def test_the_critical_size_does_not_depend_on_the_flaw(flaw, depth):
    crack = flaw(WIDE, depth, law=PRESETS["iiw"], toughness=1500, final_depth=depth + 1)
    critical = growth_to_fracture(crack, crack.grow())
    assert critical.final.depth == pytest.approx(225 / math.pi)


def test_there_is_no_critical_size_inside_the_formulas_range(flaw):
    crack = flaw(SurfaceCrack(name="surface", thickness=20), 1, 5, toughness=5000)
    assert growth_to_fracture(crack, crack.grow()) is None


def test_the_failure_probability_against_quadrature(flaw):
    def with_mean(mean, variation):
        spread = math.sqrt(math.log(1 + variation**2))
        return lognorm(spread, scale=mean * math.exp(-(spread**2) / 2))

    depth, rate = with_mean(0.5, 0.66), with_mean(1, 0.5)
    settings = {"depth_cov": 0.66, "rate_cov": 0.5, "samples": 25_000, "seed": 3}
    lives = sampled_lives(flaw(WIDE, 0.5, final_depth=20), **settings)
    for cycles in (3e5, 1e6, 3e6):
        exact = quad(lambda a, n=cycles: depth.pdf(a) * rate.sf(exact_life(a) / n), 0, 20, points=[0.5])[0]
        assert np.mean(lives <= cycles) == pytest.approx(
            exact, abs=3 * math.sqrt(exact * (1 - exact) / 25_000)
        )


def test_interpolated_lives_in_closed_form_between_dormant_and_failed_flaws(flaw, monkeypatch):
    grown, lives_of = [], Flaw.lives
    monkeypatch.setattr(Flaw, "lives", lambda self, depths: grown.extend(depths) or lives_of(self, depths))
    crack, spread = flaw(WIDE, 2, law=PRESETS["iiw"], final_depth=20), math.sqrt(math.log(10))
    found = sampled_lives(crack, depth_cov=3, rate_cov=0, samples=200_000, seed=1)
    depths = 2 * np.exp(spread * np.random.default_rng(1).standard_normal((200_000, 2))[:, 0] - spread**2 / 2)
    exact = np.sort(np.where(depths < 0.63**2 / math.pi, np.inf, exact_life(depths).clip(0)))
    assert np.isinf(exact).any()
    assert (exact == 0).any()
    np.testing.assert_allclose(found, exact, rtol=1e-4, atol=1e-3)
    assert len(grown) < 10_000


def test_interpolated_lives_are_those_of_flaws_grown_one_by_one(flaw, monkeypatch):
    """The larger of these flaws start as through cracks, so the life jumps."""
    crack = flaw(SurfaceCrack(name="surface", thickness=20, width=400), 4, 8, toughness=1500)
    settings = {"depth_cov": 1.5, "rate_cov": 0.3, "samples": 20_000, "seed": 2}
    interpolated = sampled_lives(crack, **settings)
    monkeypatch.setattr("femfatigue.fracture.answers._BATCH", 20_000)
    np.testing.assert_allclose(interpolated, sampled_lives(crack, **settings), rtol=1e-4)
