import math
from statistics import NormalDist

import numpy as np
import pytest
import rainflow as peer
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.io.result_json import to_json
from femfatigue.report.html import render_html

TRIANGLE = {"influence": [["-45 m", 0], ["15 m", 12], ["75 m", 0]], "unit_load": "100 kN"}
LOADS = {"trolley": "200 kN", "lifting_system": "100 kN", "lifted": "400 kN"}
CRANE = {"outreach": "60 m", "rail_gauge": "30 m", "backreach": "15 m"}
BEAM = {"supports": ["-30 m", 0, "50 m"], "hinges": ["3 m"]}
K2_OF_F = 10 ** (12.2370 - 2 * 0.2183)


def crane(detail=None, **keys):
    """One detail of class F on the triangle; a key of None is left out."""
    detail = {"name": "d", "class": "F", **TRIANGLE, **(detail or {})}
    details = [{key: value for key, value in detail.items() if value is not None}]
    return run_case({"analysis": "crane", "crane": CRANE, "loads": LOADS, "details": details, **keys})


def check(detail=None, **keys):
    return crane(detail, **keys).details["d"]


def on_beam(**keys):
    return {"influence": None, "unit_load": None, **keys}


def one_cycle(kind="single", **keys):
    return {"cycles": [{"name": "only", "kind": kind, "cycles": 1e6}], **keys}


def level(vertical, along=0, across=0):
    return {"influence": [[x, vertical, along, across] for x in ("-45 m", "60 m")]}


# Worked by hand. In units of 100 kN: TL = 2, LS = 1, LL = 4 and LLF = 3. The trolley alone is 2. Loaded, it
# travels with 6 and hoists with 6 + 0.2 + 0.25 + 0.75 = 7.2. Empty, it travels with 3 and hoists with 3.45.
# The triangle gives 0 at −45 m, 6.2 at −14, 11 at 10, 12 at its peak, 9.6 at 27, 6.2 at 44 and 3 at 60.
#
#      alone  hoist  travel in         alone  hoist  travel out
#   A  22     79.2   66 → 37.2         12.4   21.39  18.6 → 33
#   B  19.2   69.12  57.6 → 72 → 37.2  12.4   21.39  18.6 → 36 → 28.8
#   C  12.4   44.64  37.2 → 72 → 0     0      0      0 → 36 → 18.6
#   D  6      21.6   18 → 72 → 0       0      0      0 → 36 → 9
#   E  22     79.2   66 → 37.2         12.4   44.64  37.2 → 66
#   F  19.2   69.12  57.6 → 72 → 37.2  12.4   44.64  37.2 → 72 → 57.6
#   G  12.4   44.64  37.2 → 72 → 37.2  12.4   44.64  37.2 → 72 → 37.2
#   H  6      21.6   18 → 72 → 37.2    12.4   44.64  37.2 → 72 → 18
#
# Draining each from its lowest trough gives:
BY_HAND = {
    "A": (1.1e5, [79.2 - 12.4, 33 - 22, 21.39 - 18.6]),
    "B": (3.0e5, [72 - 12.4, 36 - 19.2, 69.12 - 57.6, 21.39 - 18.6]),
    "C": (3.0e5, [72 - 0, 36 - 12.4, 44.64 - 37.2]),
    "D": (3.1e5, [72 - 0, 36 - 6, 21.6 - 18]),
    "E": (4.5e5, [79.2 - 12.4, 66 - 22, 44.64 - 37.2]),
    "F": (3.7e5, [72 - 12.4, 72 - 19.2, 69.12 - 57.6, 44.64 - 37.2]),
    "G": (3.7e5, [72 - 12.4, 72 - 12.4, 44.64 - 37.2, 44.64 - 37.2]),
    "H": (3.0e5, [72 - 6, 72 - 12.4, 44.64 - 37.2, 21.6 - 18]),
}
L_BY_HAND = sum(trips * sum(size**3 for size in ranges) for trips, ranges in BY_HAND.values())


@pytest.mark.parametrize("counting", ["reservoir", "rainflow"])
def test_a_triangular_line_worked_by_hand_through_all_eight_cycles(counting):
    result = crane(counting=counting, duty={"moves_per_year": 2e5})
    found, ratio = result.details["d"], L_BY_HAND / K2_OF_F
    assert [event.cycle for event in found.events] == list(BY_HAND)
    for event, (trips, ranges) in zip(found.events, BY_HAND.values(), strict=True):
        assert (event.count, *event.ranges) == pytest.approx((trips, *ranges), rel=1e-12)
    assert (found.L, found.K, found.ratio) == pytest.approx((L_BY_HAND, K2_OF_F, ratio), rel=1e-12)
    assert found.equivalent_range == pytest.approx((L_BY_HAND / 2e6) ** (1 / 3))
    assert found.allowable_range == pytest.approx(0.694 * 98.0665, rel=1e-3)
    assert (found.life, found.life_years) == pytest.approx((4e6 / ratio, 20 / ratio))
    assert found.reliability == pytest.approx(NormalDist().cdf(2 - math.log10(ratio) / 0.2183))
    assert (result.moves, result.passed, result.warnings) == (4e6, False, ())
    assert "66.00 → 37.20" in (html := render_html(report_document(result)))
    assert "59.60, 16.80, 11.52, 2.79" in html


def test_the_same_triangle_from_the_beam_solver():
    # The moment at the middle of 120 m is 30 m times the load.
    detail = on_beam(position="15 m", section_modulus=1e5 * 30e3 / 12)
    assert pytest.approx(L_BY_HAND, rel=1e-6) == check(detail, beam={"supports": ["-45 m", "75 m"]}).L


def test_the_same_triangle_in_tonnes_and_centimetres():
    loads = {"trolley": "20 t", "lifting_system": "10000 kg", "lifted": "40 tonnes"}
    rows = [["7500 cm", 0], ["1500 cm", "0.012 tf/cm2"], ["-4500 cm", 0]]
    found = check({"influence": rows, "unit_load": "1 tf"}, loads=loads)
    assert pytest.approx(L_BY_HAND * 0.980665**3) == found.L


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("x_m,stress\n-45,0\n15,12\n75,0\n", {}),
        ("POSITION (M),STRESS (MPA)\n-45,0\n15,12\n75,0\n", {}),
        ("-45000 0\n15000 12\n75000 0\n", {}),
        ("Boom\nnode;Position [cm];other;D [kPa]\n1;-4500,0;1;0\n2;1500,0;2;12000\n3;7500,0;3;0\n", {}),
        ("x (m),a,b\n-45,1,0\n15,1,12\n75,1,0\n", {"column": 3}),
    ],
)
def test_the_same_triangle_from_a_file(tmp_path, text, keys):
    (tmp_path / "lines.csv").write_text(text)
    assert pytest.approx(L_BY_HAND) == check({"influence": str(tmp_path / "lines.csv"), **keys}).L


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("x (m),a,b\n-45,1,0\n75,1,0\n", {}, "Choose the stress with column"),
        ("x (m),a\n-45,1\n75,1\n", {"column": 1}, "a column of their own"),
        ("x,a\n-45,1\n75,1\n", {}, "without a unit are in mm"),
        ("x (m),a\n-45,1\n9,1\n5,1\n75,1\n", {}, "row 4, at 5 m, is out of order"),
        ("x (m),a\n-45,1\n9,\n75,1\n", {}, "row 3.*empty"),
        ("x (m),a (kNm)\n-45,1\n75,1\n", {}, "cannot be converted to MPa"),
    ],
)
def test_a_bad_file_of_lines_is_refused(tmp_path, text, keys, message):
    (tmp_path / "lines.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        crane({"influence": str(tmp_path / "lines.csv"), **keys})


@pytest.mark.parametrize("heading", ["x (m),vertical,along,across", "x (m),d,d_along,d_across"])
def test_columns_for_inertia_are_found_by_name(tmp_path, heading):
    (tmp_path / "lines.csv").write_text(f"{heading}\n-45,5,10,40\n60,5,10,40\n")
    assert pytest.approx(check(level(5, 10, 40)).L) == check({"influence": str(tmp_path / "lines.csv")}).L


def test_a_jump_in_a_table_is_a_shear_line():
    rows = [["-45 m", 0], ["15 m", -5], ["15 m", 5], ["75 m", 0]]
    beam = {"supports": ["-45 m", "75 m"]}
    solved = check(on_beam(position="15 m", effect="shear", area="100 cm2"), beam=beam)
    assert pytest.approx(solved.L, rel=1e-6) == check({"influence": rows}).L
    assert solved.largest_range == pytest.approx(60)


@pytest.mark.parametrize("across", [40, -40])
def test_inertia_reverses_and_takes_its_worst_senses(across):
    # Loaded: 0.1 × 7 × 10 + 0.025 × 7 × 40 = 14, with the rated load. Empty: 6.
    assert check(level(0, 10, across), duty=one_cycle()).events[0].ranges == pytest.approx([14 + 6])
    assert check(level(0, 10, across), duty=one_cycle("double")).events[0].ranges == pytest.approx([28])
    assert check(level(5, 10, across), duty=one_cycle()).largest_range == pytest.approx(30 + 14 - 9)


def test_inertia_on_the_beam_bends_the_boom_sideways_and_pulls_on_it():
    detail = on_beam(position="50 m", section_modulus=1e18, lateral_modulus=1e8, area=1e4)
    found = check(detail, beam=BEAM, duty=one_cycle("double"))
    assert found.largest_range == pytest.approx(2 * (17.5e3 * 10e3 / 1e8 + 70e3 / 1e4))


def test_a_load_spectrum_gives_each_move_its_own_load():
    def cubes(lifted):
        return (10 * (1 + lifted + 0.2 + 0.25 + 0.25 * lifted)) ** 3

    each_move = 0.15 * cubes(4) + 0.15 * cubes(2.64) + 0.2 * cubes(1.32) + 0.5 * cubes(0)
    loads = LOADS | {"spectrum": "standard"}
    assert pytest.approx(1e6 * (each_move + cubes(0))) == check(level(10), loads=loads, duty=one_cycle()).L
    double = crane(level(10), loads=loads, duty=one_cycle("double"))
    assert (double.moves, double.details["d"].L) == pytest.approx((2e6, 2e6 * each_move))
    assert "0.59·LL" in double.warnings[0]
    assert pytest.approx(L_BY_HAND) == check(loads=LOADS | {"spectrum": [[0.75, 1]]}).L


def test_impact_falls_where_the_load_is_picked_up():
    ramp = {"influence": [["-45 m", 0], ["60 m", 10]]}
    out, back, both = (check(ramp, duty=one_cycle(pick_up=end)) for end in ("outboard", "inboard", "both"))
    assert (out.largest_range, back.largest_range) == pytest.approx((72, 60))
    assert pytest.approx((out.L + back.L) / 2) == both.L


@settings(max_examples=15)
@given(st.lists(st.integers(-20, 20), min_size=8, max_size=8))
def test_any_line_agrees_with_a_plain_script_and_another_counter(ordinates):
    places = np.linspace(-45, 60, 8)
    found = check({"influence": np.column_stack([1000 * places, ordinates]).tolist()})
    ends = [(10, -14), (27, -14), (44, -45), (60, -45), (10, -14), (27, -14), (44, -14), (60, -14)]
    for index, (event, (outer, inner)) in enumerate(zip(found.events, ends, strict=True)):
        line = np.interp(np.arange(outer, inner - 1, -1), places, ordinates)
        hoist, travel = (3.45, 3) if index < 4 else (7.2, 6)
        trip = [2 * line[0], 7.2 * line[0], *6 * line, 2 * line[-1], hoist * line[-1], *travel * line[::-1]]
        longer, shorter = (sum(n * size**3 for size, n in peer.count_cycles(trip * k)) for k in (4, 3))
        assert event.L / event.count == pytest.approx(longer - shorter, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "constant"),
    [
        ({"fracture_critical": False}, 10 ** (12.2370 - 0.2183)),
        ({"thickness": 25}, K2_OF_F),
        ({"thickness": "5 cm", "ground": True}, K2_OF_F * 0.5**0.75 * 1.3**3),
        ({"class": "D", "ground": True}, 2e6 * 112**3),
        ({"class": "a", "thickness": 50}, 10 ** (15.3697 - 2 * 0.1821) / 2),
        ({"class": None, "type": "2.9"}, K2_OF_F),
        ({"class": None, "type": "2.10"}, 10 ** (12.5169 - 2 * 0.2509)),
        ({"class": "T-X", "K2": 1e12}, 1e12),
        ({"class": "T-X", "strength": 80, "slope": 5, "thickness": 50}, 2e6 * 80**5),
        ({"class": "T-X", "K2": 1e12, "fracture_critical": False}, 1e12 * 10**0.2095),
    ],
)
def test_the_constant_of_a_detail(keys, constant):
    assert pytest.approx(constant) == check(keys).K


def links(ratios, **keys):
    factors = [(ratio * K2_OF_F / L_BY_HAND) ** (1 / 3) for ratio in ratios]
    details = [{"name": str(k), "class": "F", **TRIANGLE, "stress_factor": f} for k, f in enumerate(factors)]
    return crane(details=details, series=[{"name": "stay", "details": [d["name"] for d in details]}], **keys)


def test_links_that_pass_alone_can_fail_in_series():
    result = links([1 - 1e-12, 0.8, 0.6], reliability="table")
    assert [detail.passed for detail in result.details.values()] == [True] * 3
    assert result.series["stay"].reliability == pytest.approx(0.977 * 0.993 * 0.999)
    assert (result.passed, result.governing) == (False, "0")
    assert "under a reliability of 0.977: &#39;stay&#39;" in render_html(report_document(result))


@pytest.mark.parametrize("method", ["formula", "table"])
def test_a_series_just_reaches_its_reliability_at_its_life(method):
    life = links([0.9, 0.9, 0.5], reliability=method).life
    at_life = links([0.9, 0.9, 0.5], reliability=method, duty={"moves": life})
    assert life < 4e6
    assert (at_life.series["stay"].reliability, at_life.passed) == (pytest.approx(0.977), True)


def test_a_detail_that_the_trolley_never_stresses_lasts_for_ever():
    result = crane(
        on_beam(position="3 m", section_modulus=1e8),
        beam=BEAM,
        duty={"moves_per_year": 1e5},
        series=[{"name": "pair", "details": ["d", "d"]}],
    )
    found = result.to_dict()
    assert (found["life"], found["details"]["d"]["life"], found["series"]["pair"]["life"]) == (None,) * 3
    assert "does not change the stress" in found["details"]["d"]["life_note"]
    assert (result.life, result.life_years, result.details["d"].life, result.series["pair"].life) == (
        None,
    ) * 4
    assert "any detail" in result.life_note
    assert "these members" in result.series["pair"].life_note
    assert "infinite moves" in render_html(report_document(result))
    assert "only 0 MPa" in result.warnings[0]


@pytest.mark.parametrize(
    ("detail", "keys", "warning"),
    [
        ({"class": "G"}, {}, "should be F2 or better"),
        ({"class": "T-X", "strength": 55}, {}, "should be F2 or better"),
        ({"stress_factor": 10}, {}, "low-cycle"),
        ({}, {"loads": LOADS | {"lifted": 65000}}, "only 6.63 t"),
        ({}, {"reliability": "table"}, "past the reliability table's end"),
        ({}, {"crane": CRANE | {"outreach": "40 m"}}, "cycles C, G go beyond"),
        (on_beam(position="9 m", section_modulus=1e8), {"beam": BEAM | {"anchor": "-30 m"}}, "anchor has no"),
    ],
)
def test_warnings(detail, keys, warning):
    assert warning in " ".join(crane(detail, **keys).warnings)


@pytest.mark.parametrize("detail", [{"class": "F2"}, {"class": "G", "fracture_critical": False}])
def test_a_suitable_class_gets_no_warning(detail):
    assert crane(detail).warnings == ()


@pytest.mark.parametrize(
    ("detail", "keys", "message"),
    [
        ({"class": "F3"}, {}, r"details\[1\].class: .*Valid: A, B, C, D, E, F, F2, G, W, T-X"),
        ({"class": None, "type": "3.5"}, {}, "Valid: 1.1, .*3.4. For any other, give its class"),
        ({"class": None, "type": 2.1}, {}, "in quotes"),
        ({"type": "2.9"}, {}, "either class"),
        ({"class": "T-X"}, {}, "no K is published"),
        ({"class": "T-X", "K2": 1.6e6}, {}, "ranges in MPa"),
        ({"K2": 1e12}, {}, "only for the class T-X"),
        ({"class": "W", "ground": True}, {}, "does not crack from one"),
        ({"influence": [["-45 m", 0], ["59 m", 1]]}, {}, "-45 m to 59 m, .* shorter .* -45 m to 60 m"),
        ({"influence": [["-14 m", 0], ["60 m", 1]]}, {}, "shorter than the trolley's travel"),
        ({"influence": [[-5e4, 0], [0, 1], [0, 2], [0, 3], [6e4, 0]]}, {}, "out of order"),
        ({"influence": [[-5e4, 0, 1], [6e4, 0, 1]]}, {}, "write each row as"),
        ({"unit_load": None}, {}, "needs unit_load"),
        ({"area": 100}, {}, "only for a position"),
        (on_beam(position=0, section_modulus=1e8), {}, "beam: this table is missing"),
        (on_beam(position=0), {"beam": BEAM}, "needs section_modulus"),
        (on_beam(position=38, section_modulus=1e8), {"beam": BEAM}, 'write "38 m"'),
        (on_beam(position="70 m", section_modulus=1e8), {"beam": BEAM}, "off the beam"),
        (on_beam(position="9 m", effect="reaction", area=1e4), {"beam": BEAM}, "not one of -30 m, 0 m, 50 m"),
        (on_beam(position=0, section_modulus=1e8), {"beam": BEAM | {"hinges": [3e3, 9e3]}}, "beam.hinges"),
        (on_beam(position=0, section_modulus=1e8), {"beam": {"supports": [0, 0]}}, "beam.supports"),
        ({}, {"beam": BEAM}, "beam has no effect"),
        ({}, {"loads": LOADS | {"lifted": 65}}, 'loads.lifted: .* write "65 t"'),
        ({}, {"loads": LOADS | {"lifted": "65 ton"}}, "tf or kgf"),
        ({}, {"loads": LOADS | {"spectrum": [[1, 0.5], [0, 0.4]]}}, "add up to 1, not 0.9"),
        ({}, {"loads": LOADS | {"spectrum": "heavy"}}, "Valid: equivalent, standard"),
        ({}, {"crane": CRANE | {"outreach": 60}}, 'crane.outreach: .* write "60 m"'),
        ({}, {"duty": {"cycles": [{"name": "a", "kind": "single", "cycles": 1, "outboard": 7e4}]}}, "reach"),
        ({}, {"series": [{"name": "s", "details": ["d", "e"]}]}, r"series\[1\].details: unknown detail 'e'"),
        ({}, {"details": [{"name": "d", "class": "F", **TRIANGLE}] * 2}, "two are named 'd'"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(detail, keys, message):
    with pytest.raises(InputError, match=message):
        crane(detail, **keys)


def test_a_line_need_only_cover_the_cycles_that_are_worked():
    duty = {"cycles": [{"name": "a", "kind": "single", "cycles": 1, "outboard": "10 m", "inboard": "14 m"}]}
    found = check({"influence": [["-14 m", 6.2], ["10 m", 11]]}, duty=duty)
    assert found.events[0].ranges == pytest.approx(BY_HAND["A"][1])


def test_the_shipped_crane_passes_and_its_recorded_input_runs_again(models, monkeypatch):
    monkeypatch.chdir(models)
    result = run_case("crane.toml")
    assert result.passed
    assert to_json(run_case(result.to_dict()["input"]).to_dict()) == to_json(result.to_dict())


def test_names_stay_text_in_the_report():
    duty = {"cycles": [{"name": "$\\bad$ <i>", "kind": "double", "cycles": 1e5}]}
    html = render_html(
        report_document(crane({"name": "<b>lug</b>"}, duty=duty, loads=LOADS | {"spectrum": "standard"}))
    )
    assert "&lt;b&gt;lug" in html
    assert "<b>lug" not in html
