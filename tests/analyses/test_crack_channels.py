"""Cracks under a membrane and a bending channel, against plain stepping with the `rainflow` package."""

import math

import numpy as np
import pytest
import rainflow

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.fracture import handbook
from femfatigue.report.html import render_html

C = 5.21e-13
TOE = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
CARRYING = TOE | {"penetration": 0, "load_carrying": True}
EXTENDED = {
    "analysis": "crack",
    "crack": {"shape": "extended", "depth": 1, "final_depth": 12},
    "plate": {"thickness": 20},
    "law": {"C": C, "m": 3, "threshold": 0},
}
ELLIPSE = {"depth": 1, "half_length": 3}
PLATE = {"thickness": 20, "width": 300, "toughness": 5000, "yield_strength": 355}


@pytest.fixture
def history(tmp_path):
    def write(membrane, bending, **keys):
        path = tmp_path / f"gauges-{len(list(tmp_path.iterdir()))}.npy"
        np.save(path, np.column_stack([membrane, bending]))
        return {"history": str(path), "column": 1, "bending_column": 2, **keys}

    return write


def noise(seed, count=300):
    return np.random.default_rng(seed).standard_normal(count)


def edge_intensity(depth, membrane, bending):
    tension, bent = handbook.tada_edge(depth / 20)
    return math.sqrt(math.pi * depth) * (tension * membrane + bent * bending)


@pytest.mark.parametrize(
    ("threshold", "walker", "coupling"), [(0, None, 0), (90, None, 0), (90, None, -1.0), (40, 0.5, 0.5)]
)
def test_the_life_is_that_of_counting_k_at_every_depth(history, threshold, walker, coupling):
    membrane, bending = 15 + 20 * noise(1), 25 * noise(2) + coupling * 20 * noise(1)
    settings = {"law.threshold": threshold, "law.walker_exponent": walker}
    settings["plate.residual_stress"] = residual = 30 if walker else 0
    result = run_case(EXTENDED | {"load": history(membrane, bending)}, settings)

    def growth_per_pass(depth):
        cycles = list(rainflow.extract_cycles(edge_intensity(depth, membrane + residual, bending)))
        ranges, means, counts = np.array(cycles).T[:3]
        if walker:
            ranges = ranges**walker * np.maximum(means + ranges / 2, 0) ** (1 - walker)
        return C * counts @ np.where(ranges > threshold, ranges, 0) ** 3

    edges = np.geomspace(1, 12, 301)
    passes = np.diff(edges) @ [1 / growth_per_pass(depth) for depth in np.sqrt(edges[1:] * edges[:-1])]
    per_pass = sum(count for _, count in rainflow.count_cycles(membrane + bending))
    assert result.life == pytest.approx(passes * per_pass, rel=2e-3)
    assert abs(result.life / (passes * per_pass) - 1) < result.error < 0.01
    assert result.initial.delta_k == pytest.approx(np.ptp(edge_intensity(1, membrane, bending)), rel=2e-4)


@pytest.mark.parametrize(
    "tables",
    [
        {"crack": {"shape": "surface", **ELLIPSE}, "plate": PLATE},
        {"crack": {"shape": "embedded", "ligament": 4, **ELLIPSE}, "plate": PLATE},
        {"crack": {"shape": "corner", "solution": "newman-raju", **ELLIPSE}, "plate": PLATE},
        {"crack": {"shape": "centre", "depth": 2}, "plate": PLATE},
        {"crack": {"shape": "toe", "depth": 0.2}, "plate": {"yield_strength": 355}, "joint": TOE},
        {"crack": {"shape": "surface", **ELLIPSE}, "plate": PLATE | {"thickness": 13}, "joint": TOE},
        {"crack": {"shape": "root"}, "plate": {"yield_strength": 355}, "joint": CARRYING},
    ],
)
def test_channels_in_phase_are_a_fixed_mix(history, tables):
    stress = 60 + 25 * noise(3)
    case = EXTENDED | tables | {"law": {"name": "iiw"}}
    apart = run_case(case | {"load": history(0.7 * stress, 0.3 * stress)})
    mixed = run_case(case | {"load": history(stress, stress, bending_column=None, bending_share=0.3)})
    assert apart.life == pytest.approx(mixed.life, rel=2e-3)
    assert (apart.stopped_by, apart.final.shape) == (mixed.stopped_by, mixed.final.shape)
    assert apart.critical.depth == pytest.approx(mixed.critical.depth, rel=1e-3)


def test_fracture_comes_at_the_worst_sample_and_not_at_the_sum_of_the_peaks(history):
    time = np.linspace(0, 20 * np.pi, 2001)
    membrane, bending = 100 * np.sin(time), 80 * np.cos(time)
    result = run_case(EXTENDED | {"load": history(membrane, bending, offset=20)}, {"plate.toughness": 1000})
    assert result.stopped_by == "toughness"
    assert edge_intensity(result.final.depth, membrane + 20, bending).max() == pytest.approx(1000, rel=3e-4)
    assert "at the worst sample" in render_html(report_document(result))


def test_a_found_crack_keeps_its_side_and_an_assumed_one_takes_the_worse(history):
    stress = 40 * noise(4)
    with_it, against = history(stress, 0.4 * stress), history(stress, -0.4 * stress)
    crack = {"crack": {"shape": "toe", "depth": 0.15, "final_depth": 6.5}, "plate": {}, "joint": TOE}
    worse, better = (run_case(EXTENDED | crack | {"load": load}).life for load in (with_it, against))
    assert better > 5 * worse
    weld = {"analysis": "weld", "joint": TOE, "flaw": {"law": EXTENDED["law"]}, "load": against}
    assert run_case(weld).flaw.life == pytest.approx(worse, rel=1e-3)


def test_a_still_bending_channel_changes_nothing(history):
    stress = 30 * noise(5)
    case = EXTENDED | {"monte_carlo": {"depth_cov": 0.3, "samples": 200}, "design": {"target_life": 3e6}}
    still, alone = (
        run_case(case | {"load": history(stress, np.full(300, 12.0), bending_column=column)})
        for column in (2, None)
    )
    assert still.life == pytest.approx(alone.life, rel=1e-4)
    assert still.tolerable.depth == pytest.approx(alone.tolerable.depth, rel=1e-3)
    assert still.monte_carlo.quantiles[-1].cycles == pytest.approx(
        alone.monte_carlo.quantiles[-1].cycles, rel=1e-4
    )


def test_channels_that_cancel_have_no_cycles_to_count_a_life_in(history):
    with pytest.raises(InputError, match="their sum has none"):
        run_case(EXTENDED | {"load": history(noise(6), -noise(6))})
