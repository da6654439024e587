import math

import pytest

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.report.html import render_html

KGF = 9.80665
DESIGN = {"category": "E", "load_path": "redundant", "cycles": 2e6, "stress_range": 50}
MEASURED = {
    "category": "E",
    "load": {"spectrum": [[40, 100], [20, 900], [3, 5000]]},
    "traffic": {"hours_recorded": 12},
}
FLAW = {"crack": {"shape": "centre", "depth": 2, "final_depth": 20}, "plate": {"width": 1e9}}
CUBES = 100 * 40**3 + 900 * 20**3
YEARS_ON_E = 11e8 * 6.894757**3 / (2 * 365 * CUBES)


def bridge(base=DESIGN, **keys):
    """A key of None is left out."""
    return run_case({"analysis": "bridge"} | {k: v for k, v in (base | keys).items() if v is not None})


def by_stresses(dead, live, **keys):
    return bridge(stress_range=None, dead_stress=dead, live_stress=live, **keys)


@pytest.mark.parametrize(("stress_range", "status"), [("50", 0), ('"5.6 kgf/mm2"', 0), ("55", 1)])
def test_the_command_gives_the_allowable_range_in_mpa_and_a_status(cli, tmp_path, stress_range, status):
    text = 'analysis = "bridge"\ncategory = "E"\nload_path = "redundant"\ncycles = 2e6\nstress_range = '
    (tmp_path / "a.toml").write_text(text + stress_range)
    ran = cli("run", "a.toml", "--json", "--no-report")
    assert (ran.status, ran.json()["passed"]) == (status, not status)
    assert ran.json()["allowable_range"] == pytest.approx(54.917, abs=1e-3)


@pytest.mark.parametrize(
    ("category", "single_in_ksi"),
    [
        ("A", (50, 29, 24, 24)),
        ("B", (39, 23, 16, 16)),
        ("b′", (31, 18, 11, 11)),
        ("C", (28, 16, 10, 9)),
        ("D", (22, 13, 8, 5)),
        ("E", (17, 10, 6, 2.3)),
        ("E'", (12, 7, 4, 1.3)),
        ("F", (12, 9, 7, 6)),
    ],
)
def test_the_single_load_path_is_aashtos_at_seven_tenths_of_a_kgf_for_each_ksi(category, single_in_ksi):
    for cycles, ksi in zip((1e5, 5e5, 2e6, 1e7), single_in_ksi, strict=True):
        single = bridge(category=category, load_path="single", cycles=cycles).allowable_range
        assert single / KGF == pytest.approx(0.7 * ksi, abs=0.11)
        assert single <= bridge(category=category, cycles=cycles).allowable_range


@pytest.mark.parametrize(
    ("keys", "allowed"),
    [
        ({"cycles": 2e4}, 15.4),
        ({"cycles": 100001}, 9.1),
        ({"cycles": 1e6}, 5.6),
        ({"cycles": 2000001}, 3.1),
        ({"road": "major", "member": "main"}, 5.6),
        ({"road": "major", "member": "main", "live_load": "lane"}, 9.1),
        ({"road": "other", "member": "main", "live_load": "lane"}, 15.4),
        ({"road": "major", "member": "transverse"}, 3.1),
        ({"road": "other", "member": "transverse"}, 9.1),
    ],
)
def test_the_column_of_cycles(keys, allowed):
    assert bridge(**{"cycles": None} | keys).allowable_range == pytest.approx(allowed * KGF)


@pytest.mark.parametrize(
    ("detail", "category"),
    [
        ("plain", "A"),
        ("longitudinal_weld", "B"),
        ({"type": "longitudinal_weld", "backing": True}, "B'"),
        ({"type": "longitudinal_weld", "partial_penetration": True}, "B'"),
        ({"type": "butt_weld", "ground": True, "tested": True}, "B"),
        ({"type": "butt_weld", "ground": True}, "C"),
        ({"type": "butt_weld", "tested": True}, "C"),
        ("stiffener", "C'"),
        ({"type": "cover_plate", "flange_thickness": 20, "wide": True}, "E"),
        ({"type": "cover_plate", "flange_thickness": 20, "end_weld": False}, "E"),
        ({"type": "cover_plate", "flange_thickness": 21}, "E'"),
        ({"type": "cover_plate", "flange_thickness": 12, "wide": True, "end_weld": False}, "E'"),
        ("fillet_in_shear", "F"),
    ],
)
def test_the_category_of_a_detail(detail, category):
    assert bridge(category=None, detail=detail).category == category


def test_a_corrected_entry_is_named_when_it_is_used_and_only_then():
    corrected = bridge(category="C", load_path="single")
    stiffener = bridge(category="C'", load_path="single")
    assert (corrected.allowable_range, stiffener.allowable_range) == pytest.approx((7.0 * KGF, 7.7 * KGF))
    assert "lists 7.7" in corrected.warnings[0]
    assert stiffener.warnings == bridge(category="C", load_path="single", cycles=5e5).warnings == ()
    assert "lists category B" in bridge(category=None, detail="butt_weld").warnings[0]


def test_the_range_from_dead_and_live_stress_includes_impact_and_the_empty_bridge():
    result = by_stresses(60, [-10, 30], impact=0.25)
    assert (result.least_stress, result.greatest_stress, result.stress_range) == (47.5, 97.5, 50)
    assert by_stresses(60, 30).stress_range == 30
    one_sign = by_stresses(60, [10, 30])
    assert (one_sign.stress_range, len(one_sign.warnings)) == (30, 1)


def test_only_a_direct_stress_that_never_sees_tension_is_exempt():
    exempt = by_stresses(-100, [-20, 90])
    assert (exempt.exempt, exempt.passed) == (True, True)
    assert "stays in compression" in render_html(report_document(exempt))
    for result in (by_stresses(-100, [-20, 90], impact=0.2), by_stresses(-100, 90, category="F")):
        assert (result.exempt, result.passed) == (False, False)


@pytest.mark.parametrize(
    ("keys", "category", "words"),
    [
        ({"stress_range": 60}, "D", "8.5 % lower, or category D or better"),
        ({"stress_range": 75, "cycles": 3e6}, "B'", "or category B&#39; or better"),
        ({"stress_range": 170}, None, "no category allows"),
        ({"stress_range": 70, "category": "F"}, None, "larger weld"),
    ],
)
def test_a_failure_says_what_would_pass(keys, category, words):
    result = bridge(**keys)
    assert (result.passed, result.passing_category) == (False, category)
    assert words in render_html(report_document(result))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"traffic": {"trucks_recorded": 400, "trucks_per_day": 800}},
        {"traffic": {"cycles_per_day": 2000}},
        {"traffic": {}, "load": MEASURED["load"] | {"repeats_per_year": 730}},
        {"traffic": {}, "load": MEASURED["load"] | {"cycles_per_year": 730 * 6000}},
    ],
)
def test_years_from_a_histogram_however_the_traffic_is_given(keys):
    result = bridge(MEASURED, **keys)
    found = result.service
    assert (found.gate, found.recorded_cycles, found.cycles_per_day) == pytest.approx((3.92, 1000, 2000))
    assert (found.equivalent_range, found.rms_range) == pytest.approx(((CUBES / 1000) ** (1 / 3), 520**0.5))
    assert found.gated_share == pytest.approx(5000 * 27 / (CUBES + 5000 * 27))
    assert (found.remaining_years, result.passed) == (pytest.approx(YEARS_ON_E, rel=1e-6), None)


def test_a_history_is_counted_and_gated(tmp_path):
    (tmp_path / "gauge.csv").write_text("stress\n" + "0\n40\n38\n39\n0\n20\n" * 3)
    load = {"history": str(tmp_path / "gauge.csv"), "residue": "repeat"}
    traffic = {"trucks_recorded": 3, "trucks_per_day": 100}
    found = bridge(MEASURED, load=load, traffic=traffic).service
    assert (found.cycles_per_day, found.equivalent_range) == pytest.approx((200, 36000 ** (1 / 3)))
    assert bridge(MEASURED, load=load | {"gate": 0.5}, traffic=traffic).service.cycles_per_day == 300
    assert "11% of" in bridge(MEASURED, load=load, traffic=traffic | {"gate": 25}).warnings[0]


def test_past_years_and_growth_shorten_what_is_left():
    traffic = {"hours_recorded": 12, "years_in_service": 10, "growth": 0.03}
    found = bridge(MEASURED, traffic=traffic).service
    assert (1.03**found.remaining_years - 1) / math.log(1.03) == pytest.approx(YEARS_ON_E - 10, rel=1e-6)
    assert found.sound.damage_so_far == pytest.approx(10 / YEARS_ON_E, rel=1e-6)
    spent = bridge(MEASURED, traffic=traffic | {"years_in_service": 50})
    assert (spent.service.remaining_years, spent.passed) == (0, False)


def test_both_parts_must_pass():
    both = DESIGN | MEASURED
    assert bridge(both, design={"target_years": 30}).passed is True
    assert bridge(both, design={"target_years": 30}, stress_range=60).passed is False
    assert bridge(both, design={"target_years": 30, "partial_strength_factor": 1.15}).passed is False
    assert bridge(both, design={"target_life": 1e8}).passed is False


def test_a_flaw_grows_under_the_ranges_that_pass_the_threshold():
    # ΔK of the 20 MPa cycles passes 100 at a = 25 / π; that of the 40 MPa cycles is above it from the start.
    def days(cubes, start, end):
        return 2 * (start**-0.5 - end**-0.5) / (5.21e-13 * math.pi**1.5 * 2 * cubes)

    expected = (days(100 * 40**3, 2, 25 / math.pi) + days(CUBES, 25 / math.pi, 20)) / 365
    result = bridge(MEASURED | FLAW, category="B", law={"C": 5.21e-13, "m": 3, "threshold": 100})
    found = result.service
    assert (found.remaining_years, found.crack.life_years) == pytest.approx((expected, expected), rel=1e-4)
    assert (found.governed_by, found.crack.law.threshold) == ("crack", 100)
    assert "by crack growth" in render_html(report_document(result))


def test_a_dormant_flaw_leaves_the_sn_life_or_an_infinite_one():
    dormant = MEASURED | FLAW | {"load": {"membrane": 8.6479}, "traffic": {"cycles_per_day": 3000}}
    assert bridge(dormant).service.governed_by == "sound"
    result = bridge(dormant, category=None)
    found = result.to_dict()["service"]
    assert (found["remaining_years"], found["crack"]["law"]["name"]) == (None, "jssc-design")
    assert "does not grow" in found["life_note"]
    assert "equivalent range" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("base", "keys", "message"),
    [
        (DESIGN, {"category": "G"}, "category: unknown category 'G'. Valid: A, B, B', C', C, D, E, E', F"),
        (DESIGN, {"category": None}, "category: this key is missing"),
        (DESIGN, {"category": None, "detail": "rivet"}, "Valid: plain, longitudinal_weld"),
        (DESIGN, {"category": None, "detail": "cover_plate"}, "needs flange_thickness"),
        (DESIGN, {"category": None, "detail": {"type": "plain", "ground": True}}, "does not describe"),
        (DESIGN, {"detail": "plain"}, "not both"),
        (DESIGN, {"load_path": "double"}, "load_path: .*'redundant' or 'single'"),
        (DESIGN, {"load_path": None}, "load_path: this key is missing"),
        (DESIGN, {"cycles": None, "road": "major"}, "both road and member"),
        (DESIGN, {"road": "major"}, "cycles or road"),
        (DESIGN, {"stress_range": -1}, "stress_range: must"),
        (DESIGN, {"stress_range": None}, "no stress to check"),
        (DESIGN, {"stress_range": None, "live_stress": 40}, "needs dead_stress"),
        (DESIGN, {"impact": 0.2}, "impact has no effect"),
        (DESIGN, FLAW, "crack has no effect"),
        (MEASURED, {"traffic": {}}, "say how often"),
        (MEASURED, {"traffic": {"trucks_per_day": 9}}, "go together"),
        (MEASURED, {"traffic": {"hours_recorded": 1, "cycles_per_day": 9}}, "not both"),
        (MEASURED, {"load": {"membrane": 30}}, "needs load.cycles"),
        (MEASURED, {"load": {"spectrum": [[3, 10]]}}, "no stress range passes the gate of 3.92"),
        (MEASURED, {"load": {"spectrum": [[30, 10]], "repeats": 5}}, "load.repeats"),
        (MEASURED, {"category": "F"}, "no S-N curve"),
        (MEASURED, {"cycles": 2e6}, "cycles has no effect"),
        (MEASURED, {"plate": {"width": 100}}, "plate.width has no effect"),
        (MEASURED, {"crack": {"shape": "root"}}, 'use analysis = "crack"'),
    ],
)
def test_bad_input_names_the_key_and_the_mend(base, keys, message):
    with pytest.raises(InputError, match=message):
        bridge(base, **keys)
