"""A pass says what was checked, and does not rest on a formula that is known to be unsafe."""

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.analyses.output import summarise

RECORD = [0, 100, 0, 100, 0]
JOINT = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1.0)
CORNER = {"shape": "corner", "depth": 1, "half_length": 4, "final_depth": 12}
PLATE = {"thickness": 25, "width": 300}


def notes(result, code="no-target-life"):
    return [note for note in result.notes if note.code == code]


@pytest.mark.parametrize(
    "assess",
    [
        lambda load, **keys: ff.assess_damage("iiw:90", load, **keys),
        lambda load, **keys: ff.assess_weld(JOINT, load, code="iiw", **keys),
        lambda load, **keys: ff.grow_crack(CORNER, load, law="iiw", plate=PLATE, **keys),
    ],
)
def test_one_pass_of_a_record_is_no_service_life(assess):
    load = ff.Load(history=RECORD, repeats_per_year=365.25 * 24 * 60)
    result = assess(load)
    opening = "Checked only for one pass of the record (2 cycles, 60 seconds), not for a service life"
    assert result.passed
    assert result.life_years < 2
    assert [(note.severity, note.key) for note in notes(result)] == [("warning", "design.target_years")]
    assert summarise(result).verdict.startswith(opening)
    assert opening in result._repr_html_()
    assert "The target" not in summarise(result).verdict
    for years in (0.01, 20):
        with_target = assess(load, design={"target_years": years})
        assert with_target.passed == (years < 1)
        assert not notes(with_target)


@pytest.mark.parametrize(
    ("load", "severity", "words"),
    [
        ({"spectrum": [[100, 500]], "repeats_per_year": 1}, "warning", "(500 cycles, 1 year)"),
        ({"spectrum": [[100, 500]], "repeats_per_year": 1, "repeats": 25}, "assumption", "25 years"),
        ({"psd": [[1, 0], [2, 60], [4, 0]], "duration": "2 hour"}, "warning", "2 hours"),
        ({"membrane": 100, "cycles": 5e5}, "assumption", "the load as given (500,000 cycles)"),
        ({"history": RECORD}, "assumption", "one pass of the record (2 cycles), not for a service life"),
    ],
)
def test_every_kind_of_load_says_its_span(load, severity, words):
    (note,) = notes(ff.assess_damage("iiw:90", load))
    assert note.severity == severity
    assert words in note.text


@pytest.mark.parametrize(
    "load", [{"membrane": 100}, {"membrane": 20, "cycles": 1e3}, {"membrane": 100, "cycles": 1e9}]
)
def test_no_check_an_infinite_life_and_a_failure_need_no_note(load):
    assert not notes(ff.assess_damage("iiw:90", load))


def test_histories_of_load_cases_say_their_span(models):
    result = ff.run_case(models / "imported.toml", {"load.repeats": 1})
    assert result.passed
    assert notes(result)[0].severity == "warning"


def test_a_pass_in_collapse_is_none_in_fatigue():
    beam = ff.Beams(count=1, section={"shape": "flat", "web_height": 100, "web_thickness": 20})
    lorry = {"force": "10 kN", "path": [[0, 1000], [2000, 1000]], "passes_per_year": 1e6}
    keys = {
        "grillage": ff.Grillage(length="2 m", width="2 m", longitudinal=beam, transverse=beam),
        "loads": ff.DeckLoad(force="10 kN", position=[1000, 1000]),
        "material": {"yield_strength": 355},
        "fatigue": {"curve": "iiw:71", "traffic": [lorry]},
    }
    result = ff.collapse(**keys, design={"collapse_factor": 2})
    assert result.passed
    assert summarise(result).verdict.startswith("The fatigue life is not checked")
    assert ff.collapse(**keys, design={"collapse_factor": 2, "target_years": 50}).passed is False


def corner(solution, plate=PLATE, **design):
    crack = CORNER | {"solution": solution}
    return ff.grow_crack(crack, {"membrane": 70}, law="bs7910-air", plate=plate, design=design)


@pytest.mark.parametrize("solution", ["default", "jssc"])
def test_a_corner_crack_passes_only_where_newman_and_raju_agree(solution):
    longer, shorter = corner(solution).life, corner("newman-raju").life
    assert longer > 1.1 * shorter
    assert corner(solution, target_life=0.99 * shorter).passed
    between = corner(solution, target_life=1.01 * shorter)
    assert between.passed is False
    assert between.life == longer
    assert [note.key for note in notes(between, "pass-needs-jssc-corner")] == ["crack.solution"]


def test_a_corner_crack_is_acceptable_only_where_newman_and_raju_agree():
    disputed = 0
    for toughness in np.linspace(500, 560, 5):
        plate = PLATE | {"toughness": toughness, "yield_strength": 700, "peak_stress": 270}
        ours, theirs = corner("default", plate), corner("newman-raju", plate)
        assert ours.passed is theirs.passed
        disputed += bool(notes(ours, "pass-needs-jssc-corner"))
    assert disputed


def test_a_corner_crack_too_deep_for_newman_and_raju_does_not_pass():
    crack = {"shape": "corner", "depth": 21, "half_length": 30}
    result = ff.grow_crack(crack, {"membrane": 70, "cycles": 10}, law="iiw", plate=PLATE)
    assert result.life > 10
    assert result.passed is False


def test_concrete_warns_of_a_high_level_before_a_lower_one():
    for stages, final, warned in (([[0.85, 300]], 0.75, True), ([[0.65, 300]], 0.75, False)):
        assert bool(notes(ff.assess_concrete(stages=stages, final_level=final), "high-level-first")) == warned
