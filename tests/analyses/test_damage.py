import numpy as np
import pytest

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.counting import rainflow
from femfatigue.fatigue.damage import miner_damage
from femfatigue.io.result_json import to_json
from femfatigue.report.html import render_html

SPECTRUM = {"spectrum": [[110, 4e4], [64, 3e5]]}
CLASS_LOAD = {"membrane": 100, "cycles": 2e6}


def damage_case(curve="iiw:100", load=CLASS_LOAD, **keys):
    return run_case({"analysis": "damage", "curve": curve, "load": load, **keys})


@pytest.mark.parametrize("curve", ["iiw:100", "en1993:100", "jssc:D", {"strength": 100}])
@pytest.mark.parametrize("load", [CLASS_LOAD, {"spectrum": [[100, 2e6]]}])
def test_the_class_range_for_two_million_cycles_just_passes(curve, load):
    result = damage_case(curve, load)
    found = (result.damage, result.life, result.equivalent_range, result.load_factor)
    assert found == pytest.approx((1, 2e6, 100, 1))
    assert result.passed is True


def test_every_answer_for_a_spectrum():
    result = damage_case("en1993:71", SPECTRUM | {"repeats": 2, "repeats_per_year": 0.5}, equivalent_slope=4)
    cubes = 4e4 * 110**3 + 3e5 * 64**3
    once = cubes / (2e6 * 71**3)
    assert (result.damage, result.life) == pytest.approx((2 * once, 3.4e5 / once))
    assert (result.life_repeats, result.life_years) == pytest.approx((1 / once, 2 / once))
    assert result.rmc_range == pytest.approx((cubes / 3.4e5) ** (1 / 3))
    assert result.rms_range == pytest.approx(((4e4 * 110**2 + 3e5 * 64**2) / 3.4e5) ** (1 / 2))
    assert result.equivalent_range == pytest.approx(((4e4 * 110**4 + 3e5 * 64**4) / 3.4e5) ** (1 / 4))
    assert result.equivalent_range_2e6 == pytest.approx((2 * cubes / 2e6) ** (1 / 3))
    assert result.load_factor == pytest.approx((2 * once) ** (-1 / 3))
    assert [(row.lower, row.cycles) for row in result.by_range] == [(64, 6e5), (110, 8e4)]


def test_a_range_under_the_fatigue_limit_damages_only_in_a_spectrum():
    constant = damage_case("en1993:100", {"membrane": 60, "cycles": 1e6}).to_dict()
    assert (constant["life"], constant["damage"]) == (None, 0)
    assert "73.68" in constant["life_note"]
    spectrum = damage_case("en1993:100", {"spectrum": [[60, 1e6]]})
    assert spectrum.life == pytest.approx(1.3963e7, rel=1e-4)
    assert any("allows an infinite life" in line for line in spectrum.assumptions)


def test_without_a_number_of_cycles_there_is_a_life_and_no_verdict_but_for_a_target():
    result = damage_case(load={"membrane": 200})
    assert (result.damage, result.passed, result.load_factor) == (None, None, None)
    assert result.life == pytest.approx(2.5e5)
    aimed = damage_case(load={"membrane": 200, "cycles_per_year": 1e5}, design={"target_years": 20})
    assert aimed.passed is False
    assert (aimed.life_years, aimed.load_factor) == pytest.approx((2.5, 0.5))


@pytest.mark.parametrize(
    ("curve", "keys", "strength"),
    [
        ("iiw:100", {"thickness": 20}, 100),
        ("iiw:100", {"thickness": "2 in"}, 100 * (25 / 50.8) ** 0.3),
        ("en1993:100", {"thickness": 50}, 100 * 0.5**0.2),
        ("jssc:D", {"thickness": 50}, 100 * 0.5**0.25),
        ("dnv-2016:F", {"thickness": 50}, (10**11.855 / 2e6) ** (1 / 3) * 0.5**0.25),
        ("iiw:100", {"thickness": 50, "design": {"thickness_exponent": 0}}, 100),
        (
            {"strength": 90},
            {"thickness": 32, "design": {"thickness_exponent": 0.25, "reference_thickness": 16}},
            90 * 0.5**0.25,
        ),
        (
            "iiw:100",
            {"design": {"partial_load_factor": 1.1, "partial_strength_factor": 1.35}},
            100 / 1.1 / 1.35,
        ),
        ("iiw:100", {"stress_factor": 1.25}, 80),
        ("iiw:71", {"design": {"improvement": "grinding"}}, 92.3),
        ("iiw:71", {"design": {"improvement": 1.5}}, 106.5),
        ("bs5400:F2", {"design": {"survival": 0.5}}, (10**12.09 / 2e6) ** (1 / 3)),
        ("iiw:80", {"design": {"survival": 0.5, "log_life_deviation": 0.2}}, 80 * 10 ** (1.644854 * 0.2 / 3)),
    ],
)
def test_each_factor_acts_on_the_strength(curve, keys, strength):
    assert damage_case(curve, **keys).damage == pytest.approx((100 / strength) ** 3)


def test_improvement_does_not_lift_the_parent_metal():
    result = damage_case("iiw:90", {"membrane": 320}, design={"improvement": 1.5})
    assert result.life == pytest.approx(2e6 / 32)


def test_the_damage_limit_sets_the_life_and_the_verdict():
    result = damage_case(load={"membrane": 100, "cycles": 1.5e6}, design={"damage_limit": 0.5})
    assert (result.damage, result.life) == pytest.approx((0.75, 1e6))
    assert result.passed is False


def test_the_load_factor_holds_with_a_mean_stress_correction():
    design = {"mean_stress": {"method": "goodman", "tensile_strength": 500}, "partial_load_factor": 1.2}
    load = {"spectrum": [[80, 1e5, 100], [30, 1e7, -20]]}
    result = damage_case({"strength": 100}, load, design=design)
    assert result.damage == pytest.approx((1e5 * (96 / 0.76) ** 3 + 1e7 * 36**3) / 2e12)
    scaled = damage_case({"strength": 100}, load | {"scale": result.load_factor}, design=design)
    assert scaled.damage == pytest.approx(1)


def test_a_curve_by_points_equals_the_same_curve_by_slopes():
    points = {"points": [[25, 512e6], [200, 2.5e5], [100, 2e6], [50, 16e6]]}
    slopes = {"strength": 100, "slope": [3, 5], "knee_cycles": 16e6}
    load = {"spectrum": [[150, 1e5], [70, 1e6], [30, 1e7]]}
    assert damage_case(points, load).damage == pytest.approx(damage_case(slopes, load).damage)


def test_a_long_history_is_summed_exactly(tmp_path):
    signal = 25 * np.random.default_rng(1).standard_normal(2_200_000)
    np.save(tmp_path / "long.npy", signal)
    result = damage_case("en1993:71", {"history": str(tmp_path / "long.npy")})
    assert result.loading.is_condensed
    assert result.damage == pytest.approx(miner_damage(rainflow(signal), find_curve("en1993:71")), rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"curve": "jssc:E"}, "not verified"),
        ({"load": {"membrane": 900}}, "low-cycle"),
        ({"curve": "aashto:C", "thickness": 40}, "thickness has no effect"),
        ({"curve": "iiw:225", "thickness": 40}, "thickness has no effect"),
        ({"design": {"thickness_exponent": 0.2}}, "no thickness is given"),
        ({"curve": "iiw:125", "design": {"improvement": "peening"}}, "cannot raise"),
        ({"load": {"membrane": 400}, "yield_strength": 235}, "352.5 MPa"),
        ({"load": CLASS_LOAD | {"mean": 0}, "design": {"mean_stress": "swt"}}, "residual stress"),
        ({"design": {"partial_strength_factor": 0.87}}, "below 1"),
    ],
)
def test_doubts_are_warnings(keys, words):
    (warning,) = damage_case(**keys).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"curve": "iiw:72"}, "curve: unknown iiw class '72'"),
        ({"curve": 71}, "curve: .*family:class"),
        ({"curve": {"strength": 90, "slopes": 3}}, "Did you mean 'slope'"),
        ({"curve": {"strength": 90, "slope": [3, 5]}}, "knee"),
        ({"curve": {"strength": 90, "slope": -3}}, "curve.slope"),
        ({"curve": {"slope": 4}}, "needs strength"),
        ({"curve": {"points": [[1e5, 200], [2e6, 80]]}}, r"\[range, cycles\]"),
        ({"design": {"mean_stress": "iiw-stress-relieved"}}, "load.mean"),
        ({"design": {"mean_stress": "goodman"}}, "needs tensile_strength"),
        ({"design": {"improvement": "polish"}}, "grinding"),
        ({"design": {"survival": 0.5}}, "log_life_deviation"),
        ({"design": {"target_years": 50}}, "cycles_per_year"),
        (
            {
                "load": CLASS_LOAD | {"mean": 600},
                "design": {"mean_stress": {"method": "goodman", "tensile_strength": 500}},
            },
            "reaches the tensile strength",
        ),
    ],
)
def test_bad_input_names_the_key_and_the_mend(keys, message):
    with pytest.raises(InputError, match=message):
        damage_case(**keys)


@pytest.mark.parametrize(
    "load",
    [
        {"membrane": 20},
        {"membrane": 0, "cycles": 10},
        {"spectrum": [[100, 0]]},
        {"weibull": {"shape": 1, "range": 200}, "cycles": 1e8},
    ],
)
def test_every_outcome_has_a_report_and_strict_json(load):
    result = damage_case({"name": "<b>$x^$", "strength": 90, "fatigue_limit_cycles": 1e7}, load)
    html = render_html(report_document(result))
    assert "&lt;b&gt;$x^$" in html
    assert "data:image/png" in html
    assert "Infinity" not in to_json(result.to_dict())


def test_a_failed_check_exits_with_1(cli, models):
    run = cli("run", models / "damage_spectrum.toml", "--set", "load.scale=1.5", "--json", "--no-report")
    assert run.status == 1
    assert run.json()["damage"] > 1


def test_a_mean_stress_without_a_correction_is_warned_of():
    case = {"analysis": "damage", "curve": "iiw:90", "load": {"membrane": 100, "stress_ratio": 0}}
    assert run_case(case).warnings == ("load.stress_ratio has no effect without design.mean_stress.",)
    assert run_case(case, {"design.mean_stress": "iiw-stress-relieved"}).warnings == ()
