"""Flaws on BS 7910's Option 1 diagram, through every analysis that has a crack."""

import math
import re

import numpy as np
import pytest

from femfatigue import InputError, run_case
from femfatigue.analyses.case_files import read_case_table
from femfatigue.analyses.crack.report import sections
from femfatigue.analyses.examples import MODELS
from femfatigue.report.document import Calculation, Table

ROOT_METRE = math.sqrt(1000)
OUTSIDE = {
    "analysis": "crack",
    "crack": {"shape": "centre", "depth": 20},
    "plate": {"width": 400, "toughness": "82 MPa m^0.5", "yield_strength": 355, "peak_stress": 310},
    "law": {"name": "iiw"},
    "load": {"membrane": 20, "cycles": 1e4},
}
STEEL = {"toughness": "100 MPa√m", "yield_strength": 355, "tensile_strength": 510}
SURFACE = {
    "analysis": "crack",
    "crack": {"shape": "surface", "depth": 2, "half_length": 6},
    "plate": {"thickness": 25, "width": 500, **STEEL},
    "law": {"name": "iiw"},
    "load": {"membrane": 150, "bending": 50},
}


def continuous_line(lr, fy=355):
    return (0.3 + 0.7 * math.exp(-min(210 / fy, 0.6) * lr**6)) / math.sqrt(1 + lr**2 / 2)


def codes(result):
    return {note.code for note in result.notes}


def test_a_flaw_under_both_separate_limits_is_outside_the_diagram():
    result = run_case(OUTSIDE)
    point = result.to_dict()["fad"]["initial"]
    lr, kr = 310 / (1 - 40 / 400) / 355, 310 * math.sqrt(0.02 * math.pi / math.cos(math.pi * 20 / 400)) / 82
    assert (point["lr"], point["kr"], point["limit"]) == pytest.approx(
        (lr, kr, continuous_line(lr)), abs=0.001
    )
    assert (result.passed, result.life, result.stopped_by) == (False, 0, "failure_assessment")
    assert result.fad.reserve_factor < 1
    assert result.tolerable.depth < result.critical.depth < 20
    assert run_case(OUTSIDE, {"load.cycles": None}).passed is False
    assert run_case(OUTSIDE, {"load.membrane": 1}).passed is False


@pytest.mark.parametrize("seed", range(12))
def test_centre_cracks_of_any_size_agree_with_the_closed_form(seed):
    draw = np.random.default_rng(seed)
    width, share, fy, load, toughness = draw.uniform((100, 0.02, 235, 0.2, 40), (900, 0.3, 700, 0.69, 200))
    a, stress = share * width / 2, load * fy
    plate = {"width": width, "toughness": toughness * ROOT_METRE, "yield_strength": fy, "peak_stress": stress}
    result = run_case(OUTSIDE | {"plate": plate}, {"crack.depth": a, "load.cycles": 1})

    def point(a, stress):
        k = stress * math.sqrt(math.pi * a / 1000 / math.cos(math.pi * a / width))
        return stress / (1 - 2 * a / width) / fy, k / toughness

    lr, kr = point(a, stress)
    found = result.fad.initial
    assert (found.lr, found.kr, found.limit) == pytest.approx((lr, kr, continuous_line(lr, fy)), rel=3e-3)
    assert result.passed == (kr < continuous_line(lr, fy))
    for lr, kr in (point(result.critical.depth, stress), point(a, stress * result.fad.reserve_factor)):
        assert max(lr, kr / continuous_line(lr, fy)) == pytest.approx(1, abs=0.01)


def test_the_growth_ends_on_the_line_and_random_flaws_end_there_too():
    settings = {"plate.residual_stress": "as-welded", "monte_carlo": {"depth_cov": 1e-4, "samples": 200}}
    result = run_case(SURFACE, settings)
    assert result.stopped_by == "failure_assessment"
    assert result.fad.final.kr == pytest.approx(continuous_line(result.fad.final.lr), rel=1e-5)
    assert result.monte_carlo.quantiles[-1].cycles == pytest.approx(result.life, rel=1e-3)
    assert result.critical.depth == result.final.depth


def test_more_residual_stress_never_lengthens_the_life():
    states = (0, "heat-treated", "heat-treated-across", "relaxed", "as-welded")
    results = [run_case(SURFACE, {"plate.residual_stress": state}) for state in states]
    assert [each.life for each in results] == sorted((each.life for each in results), reverse=True)
    stresses = [each.fad.initial.residual_stress for each in results]
    assert stresses[:3] + stresses[4:] == pytest.approx([0, 71, 106.5, 355])


def test_v_scales_the_residual_stress_intensity():
    point = run_case(SURFACE, {"plate.residual_stress": 200, "plate.plasticity_correction": "V"}).fad.initial
    v = 1 + 0.2 * point.lr + 0.02 * point.secondary_k * point.lr / point.primary_k * (1 + 2 * point.lr)
    assert point.kr == pytest.approx((point.primary_k + v * point.secondary_k) / 100 / ROOT_METRE)


def test_past_yield_the_default_line_is_the_plateaus():
    settings = {"plate.peak_stress": 330, "plate.tensile_strength": 510, "plate.toughness": "220 MPa√m"}
    by_line = {
        line: run_case(OUTSIDE, settings | {"plate.yielding": line})
        for line in ("unknown", "plateau", "continuous")
    }
    lr, power = 330 / 0.9 / 355, 0.5 - 0.5 / (0.3 * (1 - 355 / 510))
    assert by_line["continuous"].fad.initial.limit == pytest.approx(continuous_line(1) * lr**power)
    assert by_line["unknown"].fad.initial.limit == by_line["plateau"].fad.initial.limit
    assert [each.passed for each in by_line.values()] == [False, False, True]


def test_bending_in_the_plane_is_not_taken_through_the_thickness():
    case = OUTSIDE | {"crack": {"shape": "edge", "depth": 100}, "load": {"membrane": 0, "bending": 120}}
    in_plane = run_case(case, {"plate.peak_stress": None}).fad.initial
    assert in_plane.reference_stress == pytest.approx(120 / 1.5 / 0.75**2)
    through = run_case(case, {"plate.peak_stress": None, "plate.peak_bending": 240}).fad.initial
    assert through.reference_stress == pytest.approx(240 / 1.5 / 0.75)


def test_a_pinned_edge_crack_has_the_limit_of_a_strip_that_is_free_to_bend():
    case = OUTSIDE | {"crack": {"shape": "edge", "depth": 200}}
    point = run_case(case, {"plate.pinned": True}).fad.initial
    assert point.reference_stress == pytest.approx(310 / (math.sqrt(0.5) - 0.5))


def test_compression_counts_for_collapse_and_not_for_fracture():
    case = OUTSIDE | {"load": {"membrane": 20, "mean": -300, "cycles": 10}}
    result = run_case(case, {"plate.peak_stress": None, "plate.residual_stress": 50})
    assert (result.passed, result.fad.initial.kr) == (True, 0)
    assert run_case(case, {"plate.peak_stress": None, "load.mean": -320}).passed is False
    assert run_case(case, {"plate.peak_stress": None, "plate.residual_stress": 340}).passed is False


@pytest.mark.parametrize(
    ("keys", "toughness"),
    [
        ({"charpy_energy": 27}, 12 * math.sqrt(27)),
        ({"charpy_energy": "100 J"}, 109),
        ({"charpy_27j_temperature": -50, "service_temperature": 0}, 108.19),
        ({"charpy_27j_temperature": -50, "service_temperature": 0, "charpy_energy": 50}, 82),
        (
            {"charpy_27j_temperature": -150, "service_temperature": 50},
            20 + (11 + 77 * math.exp(0.019 * 50)) * math.log(1 / 0.95) ** 0.25,
        ),
    ],
)
def test_toughness_from_charpy_tests(keys, toughness):
    result = run_case(SURFACE | {"plate": {"thickness": 25, "yield_strength": 355, **keys}})
    assert result.fad.toughness / ROOT_METRE == pytest.approx(toughness, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"plate.tensile_strength": 300}, "more than yield_strength"),
        ({"plate.toughness": None}, "tensile_strength is for the failure assessment diagram"),
        ({"plate.charpy_energy": 27}, "not both"),
        ({"plate.service_temperature": 0}, "go together"),
        ({"plate.residual_stress": "as welded"}, "as-welded"),
        ({"plate.residual_stress": -5}, "plate.residual_stress: must be greater"),
        ({"plate.residual_stress": "relaxed", "plate.tensile_strength": None}, "needs tensile_strength"),
        ({"crack.neighbours": [{"offset": 9, "measured_length": 4}]}, "needs measured_height"),
        ({"crack.neighbours": [{"offset": 900, "measured_length": 4, "measured_height": 1}]}, "offsets"),
    ],
)
def test_bad_input_names_its_mend(settings, message):
    with pytest.raises(InputError, match=message):
        run_case(SURFACE, settings)


def with_neighbour(gap, height=3, length=10, **keys):
    other = {"offset": 6 + gap + length / 2, "measured_height": height, "measured_length": length}
    return run_case(SURFACE, {"crack.neighbours": [other], **keys})


def test_close_flaws_are_the_rectangle_round_them():
    merged, alone = with_neighbour(1.5), run_case(SURFACE, {"crack.depth": 3, "crack.half_length": 11.75})
    assert (merged.assessed_flaws, merged.life) == ((0, 1), pytest.approx(alone.life))
    assert "flaws-merged-early" not in codes(merged)
    assert "flaws-merged-early" in codes(with_neighbour(1.6))
    assert "flaws-merged-early" not in codes(with_neighbour(6, length=6))


def test_flaws_that_stay_apart_give_the_worst_one():
    far = with_neighbour(300, height=5, length=30, **{"crack.final_depth": 10})
    alone = run_case(SURFACE, {"crack.depth": 5, "crack.half_length": 15, "crack.final_depth": 10})
    assert (far.assessed_flaws, far.life) == ((1,), pytest.approx(alone.life))


def test_flaws_that_meet_as_they_grow_live_no_longer_than_one_alone():
    alone = run_case(SURFACE, {"crack.depth": 3, "crack.half_length": 5}).life
    results = [with_neighbour(gap) for gap in (3, 10, 30)]
    assert all(0.3 * alone < each.life < alone for each in results)
    assert results[-1].stopped_by == "flaws_merge"


def test_stacked_embedded_flaws_merge():
    crack = {"shape": "embedded", "depth": 1, "half_length": 6, "ligament": 6}
    other = {"offset": 0, "measured_height": 2, "measured_length": 8, "ligament": 10}
    result = run_case(SURFACE | {"crack": crack | {"neighbours": [other]}})
    assert (result.initial.depth, result.initial.half_length, result.flaw.shape.centre_depth) == (3, 6, 9)


def test_a_welds_flaw_is_on_the_same_diagram_as_a_crack_case():
    joint = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8}
    steel = STEEL | {"toughness": "20 MPa√m", "residual_stress": "as-welded", "peak_stress": 300}
    shared = {"joint": joint, "load": {"membrane": 60}}
    weld = run_case({"analysis": "weld", "flaw": steel, "notch": {"methods": ["rounding"]}, **shared})
    crack = {"analysis": "crack", "crack": {"shape": "toe", "depth": 0.15}, "law": {"name": "iiw"}}
    alone = run_case(crack | shared | {"plate": steel})
    assert weld.flaw.sites["toe"].fad.initial == alone.fad.initial
    assert weld.passed is alone.passed is False


def test_a_bridges_flaw_outside_the_diagram_fails_without_a_target():
    table = read_case_table(MODELS / "bridge_measured.toml")
    table |= {"load": {"membrane": 30}, "traffic": {"cycles_per_day": 100}, "design": {}}
    result = run_case(table, {"plate.toughness": "40 MPa√m", "plate.peak_stress": 330})
    assert (result.passed, result.service.crack.stopped_by) == (False, "failure_assessment")


def value(cell):
    return float(re.match(r"[-\d.,e]+", cell)[0].replace(",", ""))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"plate.residual_stress": "relaxed", "crack.attachment_length": 30},
        {"crack.shape": "embedded", "plate.residual_stress": 99, "plate.plasticity_correction": "V"},
        {"crack.shape": "corner", "crack.solution": "newman-raju", "plate.pinned": True},
        {"crack.shape": "corner", "load.bending": 0, "plate.yielding": "plateau"},
        {"crack": {"shape": "centre", "depth": 4}, "plate.peak_stress": 300, "plate.peak_bending": 150},
        {"crack": {"shape": "centre", "depth": 4}, "plate.toughness": None, "plate.charpy_energy": 40},
        {"crack": {"shape": "edge", "depth": 4}, "law.name": "jssc-mean"},
        {"crack": {"shape": "extended", "depth": 1}, "plate.residual_stress": "heat-treated"},
        {"crack.half_length": 1.5, "load.membrane": 0},
    ],
)
def test_the_report_can_be_worked_by_hand(settings):
    """Every line whose numbers are arithmetic gives its value, and the steps add up to the life."""
    result = run_case(SURFACE, settings)
    blocks = [block for chapter in sections(result) for block in chapter.blocks]
    names = {"sqrt": math.sqrt, "pi": math.pi, "ln": math.log, "min": min, "max": max}
    names |= {name: getattr(math, name) for name in ("exp", "cos", "sin", "tan")}
    worked = 0
    for step in (step for block in blocks if isinstance(block, Calculation) for step in block.steps):
        text = re.sub(r"(?<=\d),(?=\d{3})", "", step.numbers)
        text = text.translate(
            str.maketrans({"×": "*", "−": "-", "^": "**", "²": "**2", "√": "sqrt", "π": "pi"})
        )
        if text and set(re.findall(r"(?<![\d.])[a-zA-Z]+", text)) <= set(names):
            assert eval(text, names) == pytest.approx(value(step.value), rel=3e-3, abs=1e-4), step
            worked += 1
    assert worked >= 15
    tables = [block for block in blocks if isinstance(block, Table) and "ΔN" in block.columns]
    total = sum(value(row[table.columns.index("ΔN")]) for table in tables for row in table.rows[:-1])
    assert total == pytest.approx(result.life, rel=0.005)
