import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from femfatigue.fracture.ellipses import EmbeddedCrack, SurfaceCrack
from femfatigue.fracture.laws import PRESETS, GrowthLaw
from femfatigue.fracture.shapes import CentreCrack, EdgeCrack

WIDE = CentreCrack(name="centre", span=1e12)
SURFACE = SurfaceCrack(name="surface", thickness=20, width=400)


@given(st.floats(0.01, 5), st.floats(1.001, 1000), st.floats(1, 10).filter(lambda m: abs(m - 2) > 0.01))
def test_paris_in_closed_form_within_the_error_estimate(flaw, depth, times, m):
    growth = flaw(WIDE, depth, law=GrowthLaw(((1e-13, m),)), final_depth=depth * times).grow()
    a, _, cycles = growth.stages[0].curve
    exact = (
        (depth ** (1 - m / 2) - a ** (1 - m / 2)) / (m / 2 - 1) / (1e-13 * (100 * math.sqrt(math.pi)) ** m)
    )
    assert growth.stop.stopped_by == "final_depth"
    assert growth.final.depth == pytest.approx(depth * times)
    assert abs(growth.life / exact[-1] - 1) <= growth.error + 1e-9 < 1e-3
    assert cycles == pytest.approx(exact, abs=1e-4 * exact[-1])


@pytest.mark.parametrize("over_threshold", [1.5, 1.01, 1.00001])
def test_the_jssc_form_close_to_its_threshold(flaw, over_threshold):
    start = 100 * math.sqrt(math.pi)
    threshold = start / over_threshold
    growth = flaw(WIDE, 1, law=GrowthLaw(((1e-10, 2),), threshold, "jssc"), final_depth=9).grow()
    exact = math.log((9 * start**2 - threshold**2) / (start**2 - threshold**2)) / (1e-10 * start**2)
    assert growth.life == pytest.approx(exact, rel=2e-4)


@pytest.mark.parametrize("subtracts", [False, True])
def test_a_spectrum_against_a_cycle_by_cycle_sum(flaw, subtracts):
    ranges, counts, c, threshold = [150, 80, 45, 25, 12, 2], [1, 3, 8, 20, 40, 28], 4e-12, 120
    block = np.random.default_rng(1).permutation(np.repeat(ranges, counts)).tolist()
    a, cycles, idle = 1.0, 0, 0
    while a < 10:
        x = math.pi * a / 40
        factor = (
            math.sqrt(math.tan(x) / x) / math.cos(x) * (0.752 + 0.101 * a + 0.37 * (1 - math.sin(x)) ** 3)
        )
        delta_k = factor * block[cycles % len(block)] * math.sqrt(math.pi * a)
        a += c * (delta_k**3 - subtracts * threshold**3) * (delta_k > threshold)
        cycles, idle = cycles + 1, idle + (delta_k <= threshold)
    law = GrowthLaw(((c, 3),), threshold, "jssc" if subtracts else "paris")
    growth = flaw(
        EdgeCrack(name="edge", span=20), 1, law=law, ranges=ranges, counts=counts, final_depth=10
    ).grow()
    assert 0.5 < idle / cycles < 0.96
    assert growth.life == pytest.approx(cycles, rel=1e-3)


def test_an_ellipse_whose_ends_start_under_the_threshold_against_scipy(flaw):
    crack = flaw(SURFACE, 1, 5, law=PRESETS["bs7910-air"], ranges=[45, 25], counts=[1, 9], final_depth=12)

    def by_depth(a, state):
        deepening, lengthening = crack.drive.rates(SURFACE, np.array([a]), state[:1])[:, 0]
        return lengthening / deepening, 1 / deepening

    half_length, life = solve_ivp(by_depth, (1, 12), [5, 0], rtol=1e-8, atol=1e-8).y[:, -1]
    growth = crack.grow()
    assert growth.initial.delta_k_length < 63 < growth.initial.delta_k
    assert (growth.final.half_length, growth.life) == pytest.approx((half_length, life), rel=1e-3)


def test_a_crack_under_the_threshold_stays(flaw):
    growth = flaw(SURFACE, 1, 5, law=PRESETS["iiw"], ranges=20).grow()
    assert (growth.life, growth.stop.stopped_by, growth.final) == (math.inf, "threshold", growth.initial)


@pytest.mark.parametrize("form", ["paris", "jssc"])
def test_a_crack_that_runs_out_of_a_notchs_field_stops_there(flaw, form):
    notched = EdgeCrack(name="edge", span=1e9, magnification=lambda a: (1 / a, 1))
    growth = flaw(notched, 1, law=GrowthLaw(((1e-12, 3),), 100, form)).grow()
    assert (growth.life, growth.stop.stopped_by) == (math.inf, "threshold")
    assert growth.final.depth == pytest.approx(1.122**2 * math.pi, rel=3e-3)


def test_toughness_and_net_section_yield(flaw):
    brittle = flaw(WIDE, 1, toughness=2000, residual_stress=150, yield_strength=355).grow()
    assert (brittle.stop.stopped_by, brittle.final.depth) == ("toughness", pytest.approx(64 / math.pi))
    ductile = flaw(CentreCrack(name="centre", span=100), 1, toughness=1e4, yield_strength=250).grow()
    assert (ductile.stop.stopped_by, ductile.final.depth) == ("net_section_yield", pytest.approx(30))
    bent = flaw(EdgeCrack(name="edge", span=30, membrane=0, bending=1), 1, yield_strength=150).grow()
    assert 150 * (30 - bent.final.depth) ** 2 / 4 == pytest.approx(100 * 30**2 / 6)


def test_an_embedded_flaw_opens_and_breaks_through(flaw):
    embedded = EmbeddedCrack(name="embedded", thickness=20, width=400, centre_depth=4)
    growth = flaw(embedded, 1, 3, final_half_length=60).grow()
    inside, surface, through = growth.stages
    assert [stage.initial.shape for stage in growth.stages] == ["embedded", "surface", "centre"]
    assert (inside.final.depth, surface.initial.depth, surface.final.depth) == (3.2, 7.2, 16)
    assert (through.final.depth, through.final.half_length) == (20, 60)
    alone = [
        flaw(embedded, 1, 3, final_depth=3.2),
        flaw(SURFACE, 7.2, inside.final.half_length, final_depth=16),
        flaw(CentreCrack(name="centre", span=400), surface.final.half_length, final_depth=60),
    ]
    assert growth.life == pytest.approx(sum(part.grow().life for part in alone), rel=1e-5)
    assert through.curve[2, -1] == pytest.approx(growth.life)


@pytest.mark.parametrize(
    ("shape", "stops", "stopped_by", "last_shape"),
    [
        (SURFACE, {"final_depth": 19}, "formula_limit", "surface"),
        (SURFACE, {}, "severed", "centre"),
        (SurfaceCrack(name="surface", thickness=20), {}, "formula_limit", "surface"),
        (SurfaceCrack(name="surface", thickness=20, width=40), {}, "formula_limit", "surface"),
        (SurfaceCrack(name="corner", thickness=20, width=400, jssc=True), {}, "severed", "edge"),
        (
            SurfaceCrack(name="surface", thickness=20, jssc=True),
            {"final_depth": 20},
            "final_depth",
            "surface",
        ),
        (EmbeddedCrack(name="embedded", thickness=20, centre_depth=10), {}, "formula_limit", "embedded"),
        (EmbeddedCrack(name="embedded", thickness=20, width=400, centre_depth=10), {}, "severed", "centre"),
    ],
)
def test_what_stops_the_growth(flaw, shape, stops, stopped_by, last_shape):
    growth = flaw(shape, 1, 5, **stops).grow()
    assert (growth.stop.stopped_by, growth.final.shape) == (stopped_by, last_shape)
    assert math.isinf(growth.final.delta_k) == (stopped_by != "formula_limit")


@settings(max_examples=20)
@given(st.floats(0.1, 1), st.floats(0, 1), st.floats(20, 150), st.sampled_from(sorted(PRESETS)))
def test_cracks_grown_together_are_those_grown_alone(flaw, aspect, bending, stress, law):
    shape = SurfaceCrack(name="surface", thickness=20, width=600, membrane=1 - bending, bending=bending)
    crack = flaw(shape, 1, 1 / aspect, law=PRESETS[law], ranges=stress, toughness=2500)
    depths = np.array([0.3, 9.0])
    alone = [crack.resized(depth).grow() for depth in depths]
    assert crack.lives(depths) == pytest.approx([growth.life for growth in alone], rel=1e-4)
    assert alone[0].life > alone[1].life or math.isinf(alone[0].life)
    assert all((np.diff(stage.curve) >= -1e-9 * stage.curve[:, 1:]).all() for stage in alone[0].stages)


def test_a_front_that_slides_along_the_threshold_meets_small_explicit_steps(flaw):
    shape = SurfaceCrack(name="surface", thickness=20, membrane=0.0, bending=1.0)
    sliding = flaw(shape, 6, 18, law=GrowthLaw(((5.21e-13, 3),), 63), ranges=22.62, final_depth=16)
    size, cycles = np.array([[6.0], [18.0]]), 0.0
    while size[0, 0] < 16:
        rates = sliding.drive.rates(shape, *size)
        step = 4e-4 / (rates / size).sum()
        size, cycles = size + step * rates, cycles + step
    assert sliding.grow().life == pytest.approx(cycles, rel=3e-3)


@pytest.mark.parametrize("seed", range(30))
def test_one_straight_front_by_quadrature_meets_the_same_crack_stepped_in_a_batch(flaw, seed):
    draw = np.random.default_rng(seed)
    bending = draw.choice([0, 0.4, 1])
    kind = (CentreCrack, EdgeCrack)[seed % 2]
    crack = flaw(
        kind(name="any", span=60, membrane=1 - bending, bending=bending),
        draw.uniform(0.2, 8),
        law=GrowthLaw(((5.21e-13, 3),), draw.choice([0, 63]), ("paris", "jssc")[seed % 3 == 0]),
        ranges=draw.uniform(5, 120, draw.choice([1, 6])),
        **[{}, {"final_depth": 15}, {"toughness": 1500}, {"yield_strength": 300}][draw.integers(4)],
    )
    assert crack.grow().life == pytest.approx(crack.lives(np.full(2, crack.depth))[0], rel=5e-4)
