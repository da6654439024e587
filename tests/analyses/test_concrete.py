import pytest

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.io.result_json import to_json
from femfatigue.report.html import render_html

CASE_A = {"analysis": "concrete", "stages": [[0.75, 4750]], "final_level": 0.85}


def concrete(**keys):
    return run_case(CASE_A | keys)


def test_the_command_gives_the_three_remaining_lives(cli, tmp_path):
    (tmp_path / "a.toml").write_text('analysis = "concrete"\nstages = [[0.75, 4750]]\nfinal_level = 0.85\n')
    ran = cli("run", "a.toml", "--json", "--no-report")
    assert ran.status == 0
    expected = {"miner": 0.8 * 1699, "nonlinear": (1.075 - 0.2) * 1699, "equivalent": 1945}
    assert ran.json()["remaining"] == pytest.approx(expected, rel=1e-3)
    printed_cubic = 0.757 * 0.2**3 - 1.589 * 0.2**2 + 1.832 * 0.2
    assert ran.json()["damage"] == pytest.approx(
        {"miner": 0.2, "nonlinear": printed_cubic, "equivalent": 0.2}, abs=1e-3
    )
    assert "unused concrete" in ran.err


def test_one_rule_failing_during_a_stage_fails_the_check():
    result = concrete(stages=[[0.85, 850], [0.65, 1e5], [0.7, 10]], final_level=0.7)
    assert [rule.failed_stage for rule in result.rules.values()] == [None, 2, None]
    assert (result.passed, result.remaining["nonlinear"], result.damage["nonlinear"]) == (False, 0, 1)
    assert "Nonlinear rule: failure in stage 2" in render_html(report_document(result))


def test_every_rule_must_leave_the_target():
    assert [concrete(target_life=target).passed for target in (1350, 1400)] == [True, False]


def test_without_stages_every_rule_leaves_the_whole_life():
    result = concrete(stages=[])
    assert list(result.remaining.values()) == pytest.approx([1699] * 3, rel=1e-4)
    assert (result.warnings, set(result.damage.values())) == ((), {0})
    assert "1,699" in render_html(report_document(result))


@pytest.mark.parametrize("curve", [{"intercept": 10, "slope": 10}, {"points": [[0.7, 1e3], [0.4, 1e6]]}])
def test_a_line_theta_and_exponent_of_ones_own(curve):
    theta = [[0.6, "0 rad"], [0.5, 45]]
    result = concrete(stages=[[0.5, 25e3]], final_level=0.6, curve=curve, theta=theta, exponent=10)
    # At θ = 0 the cubic is ((x − 0.7)³ + 0.343) / 0.37.
    start = 0.7 - (0.343 - 0.37 * 0.25) ** (1 / 3)
    expected = {"miner": 7500, "nonlinear": (1 - start) * 1e4, "equivalent": 75e3 / 1.2**10}
    assert result.remaining == pytest.approx(expected)


def test_the_exponent_is_fitted_to_tables_or_to_a_file_as_a_spreadsheet_saves_it(tmp_path):
    file = tmp_path / "tests.csv"
    text = "Series 1\nStages;Final level;Final cycles\n0,75:4750;0,85;1900\n0,75 : 4750;0,85;1990\n"
    file.write_text(text, encoding="utf-16")
    for tests in (str(file), [{"stages": [[0.75, 4750]], "final_level": 0.85, "final_cycles": [1900, 1990]}]):
        result = concrete(tests=tests)
        assert (result.exponent, result.remaining["equivalent"]) == pytest.approx((18.21, 1945), rel=1e-4)
        assert result.fit[0].specimens == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stages,final_level\n0.75:10,0.85\n", "no column final_cycles"),
        ("stages,final_level,final_cycles\n0.75:10,0.85,5\n0.75x10,0.85,5\n", "row 3.*level:cycles"),
        ("stages,final_level,final_cycles\n75:10,0.85,5\n", "row 2.*not 75"),
        ("stages,final_level,final_cycles\n0.75:10,0.85,>5000\n0.75:10,0.85,5\n", "row 2"),
    ],
)
def test_a_bad_file_of_tests_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "tests.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        concrete(tests=str(tmp_path / "tests.csv"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"final_level": 0.6}, "final_level: the level 0.6 .* 0.641 to 0.975"),
        ({"stages": [[0.75, 1], [0.98, 1]]}, r"stages\[2\]: the level 0.98 .* 0.641 to 0.975"),
        ({"stages": [[75, 4750]]}, r"stages\[1\]\[1\].*0.641 to 0.975"),
        ({"stages": [0.75, 4750]}, "not a pair"),
        ({"stages": [[0.75, -1]]}, r"stages\[1\]\[2\]"),
        ({"theta": 60}, "theta: .*0 to 53.19"),
        ({"theta": [[0.7, 40], [0.7, 30]]}, "given twice"),
        ({"curve": {"slope": 10}}, "both intercept and slope"),
        ({"curve": {"points": [[0.7, 1e3], [0.8, 1e4]]}}, "must fall"),
        ({"tests": [{"stages": [[0.85, 10]], "final_level": 0.85, "final_cycles": 9}]}, "tests: .*one level"),
        ({"exponent": 9, "tests": [{"stages": [], "final_level": 0.8, "final_cycles": 9}]}, "not both"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(keys, message):
    with pytest.raises(InputError, match=message):
        concrete(**keys)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"final_level": 0.9}, "0.65 to 0.85, and extended here to 0.9"),
        ({"final_level": 0.5, "theta": 40}, "same life as Miner's"),
        ({"theta": [[0.7, 40], [0.8, 30]]}, "theta is given for levels of 0.7 to 0.8"),
        ({"curve": {"intercept": 13, "slope": 11}}, "belongs to Oh's S-N line"),
    ],
)
def test_going_beyond_what_is_known_is_warned_of(keys, warning):
    assert warning in " ".join(concrete(**keys).warnings)


def test_a_long_programme_is_reported_in_part_and_kept_in_full():
    result = concrete(stages=[[0.66 + 0.001 * (place % 90), 20] for place in range(300)])
    assert len(result.rules["nonlinear"].stages) == 301
    assert "Stages 60 to 300 are worked in result.json" in render_html(report_document(result))
    assert "Infinity" not in to_json(result.to_dict())
