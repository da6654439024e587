"""Verdicts that were once wrong, and others of their kinds."""

import pytest

from femfatigue import InputError, run_case
from femfatigue.analyses.weld.report import summary

ROUNDING = {"methods": ["rounding"]}
ATTACHMENT = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8}
BUTT = {"type": "butt", "thickness": 12, "cap_width": 16, "reinforcement": 1.5}
COVER = {"type": "cover_plate", "thickness": 20, "cover_thickness": 20, "leg": 10, "length": 300}


def carrying(thickness, leg, **more):
    sizes = {"thickness": thickness, "attachment_thickness": thickness, "leg": leg}
    return {"type": "cruciform", "load_carrying": True} | sizes | more


def weld(joint, **tables):
    return run_case({"analysis": "weld", "joint": joint, "notch": ROUNDING} | tables)


def codes(result, severity=None):
    return {note.code for note in result.notes if severity in (None, note.severity)}


@pytest.mark.parametrize("method", ["area", "volume", "hot_spot"])
def test_a_method_that_cannot_clear_a_root_gives_no_pass(method):
    tables = {"notch": {"methods": [method]}}
    claimed = weld(carrying(12, 12), verify={"curve": "iiw:56"}, **tables)
    assert (claimed.passed, claimed.verify.verdict) == (False, "not supported")
    loaded = weld(carrying(12, 12), load={"membrane": 10, "cycles": 1e4}, **tables)
    assert loaded.damage < 1
    assert loaded.passed is False
    assert codes(loaded, "failure") == {"root-not-assessed"}
    assert weld(carrying(12, 12, penetration=1), load={"membrane": 10, "cycles": 1e4}, **tables).passed


@pytest.mark.parametrize(
    "joint",
    [
        BUTT | {"penetration": 0.6},
        COVER,
        {"type": "lap", "thickness": 10, "overlap": 60, "leg": 8},
        {"type": "t_joint", "thickness": 12, "base_thickness": 25, "span": 160, "leg": 8},
    ],
    ids=lambda joint: joint["type"],
)
def test_every_loaded_root_is_checked_with_a_code_and_missed_without_one(joint):
    tables = {"notch": {"methods": ["hot_spot"]}, "load": {"membrane": 5, "cycles": 1e4}}
    assert weld(joint, **tables).passed is False
    checked = weld(joint, code="iiw", **tables)
    assert checked.passed
    assert checked.check.toe.method == "hot_spot"
    assert checked.check.root.method == ("effective_notch" if joint is COVER else "throat")


def test_a_root_without_room_for_its_keyhole_is_checked_on_its_throat_or_not_passed():
    joint, load = BUTT | {"penetration": 0.9, "single_sided": True}, {"membrane": 20, "cycles": 1e5}
    assert weld(joint, load=load).passed is False
    root = weld(joint, code="iiw", load=load).check.root
    assert (root.method, root.design_range) == ("throat", pytest.approx(20 / 0.9))
    forced = weld(joint, code="iiw", load=load, check={"root_method": "effective_notch"})
    assert (forced.passed, forced.check.unassessed) == (False, ("root",))


def test_a_code_refuses_a_method_that_it_does_not_have():
    with pytest.raises(InputError, match=r"IIW \(2016\) does not have the area method"):
        weld(carrying(12, 12), code="iiw", notch={"methods": ["area"]}, verify={"curve": "iiw:63"})


def test_a_range_below_the_codes_fatigue_limit_passes_whatever_other_methods_say():
    tables = {"load": {"membrane": 40, "cycles": 1e8}, "notch": {}}
    assert weld(ATTACHMENT, **tables).passed is False
    found = weld(ATTACHMENT, code="iiw", **tables)
    assert (found.passed, found.life, found.damage) == (True, None, 0)
    assert found.sites["toe"]["area"].passed is False
    assert found.check.toe.resistance == pytest.approx(225 * 0.2 ** (1 / 3))


def test_a_butt_weld_takes_the_usual_misalignment():
    load = {"membrane": 108, "cycles": 2e6}
    aligned, checked = weld(BUTT, load=load), weld(BUTT, load=load, code="iiw")
    assert (aligned.passed, checked.passed, checked.check.km) == (True, False, 1.25)
    assert checked.life == pytest.approx(aligned.life / 1.25**3)
    assert aligned.usual_allowance.life == pytest.approx(checked.life)
    assert {"passes-only-aligned", "above-table"} <= codes(aligned, "warning")
    first = summary(aligned).verdict.partition(". ")[0]
    assert "perfectly aligned" in first
    assert f"km = 1.25, the life is {checked.life / 1e6:.2f}e6 cycles" in first
    assert weld(BUTT | {"misalignment": {"km": 1.2}}, load=load).usual_allowance is None


def test_a_cruciform_joint_takes_a_km_of_1_4_on_its_hot_spot_stress():
    tables = {"notch": {"methods": ["hot_spot"]}, "load": {"membrane": 98, "cycles": 2e6}}
    found = weld(carrying(12, 5, penetration=1), code="iiw", **tables)
    assert (found.passed, found.check.km) == (False, 1.4)
    assert 98 / found.check.utilisation == pytest.approx(71, abs=0.5)


@pytest.mark.parametrize(("thickness", "strength"), [(8, 90), (12, 79), (16, 72), (20, 67), (25, 63)])
def test_the_class_of_the_table_stands_with_our_strength_beside_it(thickness, strength):
    joint = ATTACHMENT | {
        "thickness": thickness,
        "attachment_thickness": thickness,
        "leg": max(5, 0.6 * thickness),
    }
    found = weld(joint, code="iiw", verify={"curve": "iiw:80"})
    assert (found.passed, found.verify.verdict, found.verify.toe.rests_on) == (True, "supported", "table")
    assert found.check.km == pytest.approx(1.1)
    assert found.verify.toe.local_strength == pytest.approx(strength, abs=0.5)
    assert ("local-below-table" in codes(found)) == (thickness >= 20)


@pytest.mark.parametrize(("thickness", "passed"), [(6, True), (13, False)])
def test_a_claim_above_the_table_rests_on_the_local_result(thickness, passed):
    joint = ATTACHMENT | {"thickness": thickness, "attachment_thickness": 6, "leg": 5 if passed else 8}
    found = weld(joint, code="iiw", verify={"curve": "iiw:90"})
    assert (found.passed, found.verify.toe.rests_on) == (passed, "local")
    assert found.verify.toe.over_table == 90 / 80
    assert any("12% above" in text for text in found.warnings)


@pytest.mark.parametrize("flaw", [{"undercut": 1.5}, {"misalignment": {"km": 1.6}}])
def test_no_class_stands_for_a_joint_that_is_worse_than_the_table_allows(flaw):
    found = weld(ATTACHMENT | flaw, code="iiw", verify={"curve": "iiw:80"})
    assert (found.passed, found.verify.toe.rests_on) == (False, "local")
    assert "outside-table" in codes(found)


def test_a_cover_plate_is_held_straight_unless_it_is_freed():
    held, free = (
        run_case({"analysis": "weld", "joint": joint, "verify": {"curve": "iiw:80"}})
        for joint in (COVER, COVER | {"free_to_bend": True})
    )
    # 42 and 83 MPa are regression records. `femfatigue validate joints` sets a free one beside NGSolve.
    assert (held.passed, held.verify.nominal_strength) == (False, pytest.approx(42, rel=0.005))
    assert free.verify.nominal_strength == pytest.approx(83, abs=0.6)
    assert "above-table" in codes(free)
    assert not weld(COVER, code="iiw", verify={"curve": "iiw:80"}).passed
    listed = weld(COVER, code="en1993-2005", verify={})
    assert (listed.passed, listed.verify.curve) == (True, "en1993:50")


def test_a_roots_class_is_for_the_throat_stress():
    joint = carrying(20, 7.071)
    found = weld(joint, code="iiw", verify={"curve": "iiw:63", "root_curve": "iiw:36"})
    assert found.passed
    in_plate = found.sites["root"]["rounding"].nominal_strength
    assert found.verify.root.local_strength == pytest.approx(2 * in_plate, rel=1e-4)
    assert found.verify.root.local_strength == pytest.approx(46, rel=0.04)  # a regression record
    assert weld(joint, code="iiw", verify={"curve": "iiw:36"}).verify.root.stress == "throat"
    assert not weld(joint, code="iiw", verify={"curve": "iiw:63", "root_curve": "iiw:50"}).passed
    assert weld(carrying(12, 12), verify={"curve": "iiw:63", "root_curve": "iiw:36"}).passed


@pytest.mark.parametrize("claim", ["iiw:90", "iiw:63"])
def test_a_toes_class_alone_does_not_clear_a_weaker_root(claim):
    found = weld(carrying(12, 7.071), code="iiw", notch={"methods": ["hot_spot"]}, verify={"curve": claim})
    assert (found.passed, found.verify.root.passed) == (False, False)
    assert found.verify.root.table_strength == pytest.approx(30, rel=1e-4)


def test_a_butt_weld_that_is_not_fused_has_no_class_for_its_root():
    found = weld(BUTT | {"penetration": 0}, code="iiw", verify={})
    assert (found.passed, found.verify.root.table_class) == (False, None)


def test_few_published_tests_fall_short_of_the_design_life(real_file, monkeypatch, models):
    monkeypatch.syspath_prepend(models.parent / "scripts")
    from code_validation import shortfalls

    from femfatigue.validation.misses import known_misses

    butts, attachments = shortfalls(real_file("weld_tests.csv")).values()
    assert (butts["tests"], attachments["tests"]) == (582, 119)
    assert attachments["ours"] <= 0.05 * 119
    # The butts miss that aim, and must not miss it by more.
    assert known_misses()["tests_short"].covers("share of tests", butts["ours"] / 582)
