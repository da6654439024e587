"""The check to a design code, against lives worked by hand from each code's constants."""

import json
import math
import tomllib

import pytest

from femfatigue import InputError, run_case
from femfatigue.analyses.weld.report import sections, summary

ATTACHMENT = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8}
CARRYING = ATTACHMENT | {"thickness": 12, "leg": 5 * math.sqrt(2), "load_carrying": True}
BUTT = {"type": "butt", "thickness": 20, "cap_width": 24, "reinforcement": 2}
HOT_SPOT = {"methods": ["hot_spot"]}


def weld(joint=ATTACHMENT, code="iiw", **tables):
    usual = {"notch": {"methods": ["rounding"]}, "load": {"membrane": 100, "cycles": 2e5}}
    return run_case({"analysis": "weld", "code": code, "joint": joint} | usual | tables)


def damage(code, curve, **tables):
    load = {"spectrum": [[100, 1e5], [80, 2e5]]}
    return run_case({"analysis": "damage", "code": code, "curve": curve, "load": load} | tables)


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize(
    ("code", "environment", "constant", "gamma"),
    [
        ("iiw", "air", 2e6 * 225**3, 1),
        ("en1993-2005", "air", 2e6 * 225**3, 1.35),
        ("en1993-2025", "air", 2e6 * 225**3, 1.35),
        ("dnv-2016", "air", 10**13.358, 1),
        ("dnv-2016", "protected", 10**12.958, 1),
        ("dnv-2024", "free-corrosion", 10**12.880, 1),
    ],
)
def test_the_life_by_each_code(code, environment, constant, gamma):
    found = weld(code=code, check={"environment": environment})
    stress = 1.1 * found.sites["toe"]["rounding"].factor.membrane * 100
    life = constant / (gamma * stress) ** 3
    assert (found.life, found.damage) == pytest.approx((life, 2e5 / life))
    assert found.check.utilisation == pytest.approx((2e5 / life) ** (1 / 3))
    assert found.check.toe.design_range == pytest.approx(stress)
    assert found.input.design.partial_strength_factor == gamma
    assert ("code-silent" in codes(found)) == (code != "iiw")


@pytest.mark.parametrize(
    ("code", "toe", "root", "strength"),
    [
        ("iiw", "iiw-hot-spot:90", "iiw:36", 36),
        ("en1993-2005", "en1993-hot-spot:90", "en1993:36", 36 / 1.35),
        ("en1993-2025", "en1993-2025-hot-spot:90", "en1993-2025:36", 36 / 1.35),
        ("dnv-2024", "dnv-2024:D", "dnv-2024:W3", (10**10.970 / 2e6) ** (1 / 3)),
    ],
)
def test_the_root_is_checked_on_its_throat_beside_a_hot_spot_stress(code, toe, root, strength):
    found = weld(CARRYING, code, notch=HOT_SPOT, load={"membrane": 40, "cycles": 2e6})
    assert (found.check.toe.curve, found.check.root.curve, found.check.root.km) == (toe, root, 1)
    assert (found.governing.site, found.governing.method, found.passed) == ("root", "throat", False)
    assert found.check.utilisation == pytest.approx(40 * 12 / 10 / strength)


def test_bending_in_two_throats_is_that_of_a_section_with_a_hole():
    root = weld(CARRYING, notch=HOT_SPOT, load={"bending": 100}).check.root
    assert root.design_range == pytest.approx(100 * 12**2 / 6 * 11 / ((22**3 - 12**3) / 12))


@pytest.mark.parametrize(
    ("joint", "check", "km"),
    [
        (BUTT, {}, 1.25),
        (BUTT, {"shop_weld": True}, 1.1),
        (BUTT, {"permitted_offset": 1}, 1 + 2.5 / 20),
        (BUTT, {"km": 1.05}, 1.05),
        (BUTT | {"misalignment": {"axial": 2, "model": "km"}}, {}, 1.3),
        (CARRYING, {"permitted_offset": 3}, 1.4),
        (ATTACHMENT | {"thickness": 50}, {}, 1.05),
        (ATTACHMENT | {"type": "one_sided_attachment"}, {}, 1.2),
        (ATTACHMENT | {"type": "one_sided_attachment", "thickness": 40}, {}, 1.125),
    ],
)
def test_km_acts_once_on_the_membrane_stress_at_the_toe(joint, check, km):
    found = weld(joint, check=check, notch={"methods": ["structural"]}, load={"membrane": 50, "bending": 30})
    assert found.check.toe.km == pytest.approx(km)
    assert found.check.toe.design_range == pytest.approx(km * 50 + 30, rel=2e-3)


def test_dnv_works_from_the_tolerance_less_what_its_curves_hold():
    found = weld(BUTT, "dnv-2016", notch=HOT_SPOT, check={"permitted_offset": 3})
    assert found.check.km == pytest.approx(1 + 3 * (3 - 2) / 20)


def test_a_real_toe_radius_does_not_flatter_the_notch_stress():
    assert weld(ATTACHMENT | {"toe_radius": 3}).life == pytest.approx(weld().life, rel=0.01)


def test_thin_sheet_takes_the_small_radius_and_its_curve():
    found = weld(ATTACHMENT | {"thickness": 3, "attachment_thickness": 3, "leg": 3})
    assert (found.check.toe.curve, found.input.notch.fictitious_radius) == ("iiw:630", 0.05)


def test_no_pass_on_the_curves_of_steel_for_another_metal():
    tables = {"material": {"youngs_modulus": 70e3}, "load": {"membrane": 10, "cycles": 1e4}}
    assert weld(**tables).passed is False
    assert weld(**tables, curves={"rounding": "iiw-notch-aluminium:71"}).passed


def test_the_damage_limit_is_the_codes_unless_it_is_given():
    total = (1e5 * 100**3 + 2e5 * 80**3) / (2e6 * 56**3)
    found = damage("iiw", "iiw:56")
    assert (found.damage, found.passed, found.check.km) == (pytest.approx(total), False, 1)
    assert found.check.utilisation == pytest.approx((total / 0.5) ** (1 / 3))
    assert damage("iiw", "iiw:56", design={"damage_limit": 1}).passed
    assert damage("iiw", "iiw:56", load={"membrane": 50, "cycles": 2e6}).check.detail.damage_limit == 1
    assert damage("en1993-2005", "en1993:56").damage == pytest.approx(total * 1.35**3)


def test_a_known_local_stress_takes_km_only_when_asked():
    plain, butt = (damage("iiw", "iiw-hot-spot:100", check=keys) for keys in ({}, {"joint_type": "butt"}))
    assert "misalignment-in-stress" in codes(plain)
    assert butt.damage == pytest.approx(plain.damage * 1.25**3)


def test_the_saved_input_gives_the_same_result_and_the_report_shows_the_check():
    found = weld(CARRYING, "en1993-2005", load={"spectrum": [[60, 1e5], [30, 1e6]], "bending_share": 0.3})
    saved = json.loads(json.dumps(found.to_dict()))
    assert {"km", "utilisation", "toe", "root"} <= saved["check"].keys()
    assert saved["check"]["root"]["utilisation"] == found.check.root.utilisation
    assert run_case(saved["input"]).life == found.life
    assert summary(found).tables[0].caption == "Checks to EN 1993-1-9:2005"
    (chapter,) = (each for each in sections(found) if each.title.startswith("Check to"))
    assert any("1.35" in row and "design.partial_strength_factor" in row for row in chapter.blocks[0].rows)
    assert chapter.blocks[-1].steps[-1].value in {
        f"{each.utilisation:.3f}" for each in found.check.entries.values()
    }


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"code": "en1993"}, "code: .*en1993-2005"),
        ({"code": None, "check": {"km": 1.2}}, "check.km needs a design code"),
        ({"curves": {"rounding": "dnv-2016:notch"}}, r"curves.rounding: IIW \(2016\) has no curve"),
        ({"curves": {"rounding": {"strength": 300}}}, "has no curve"),
        ({"curves": {"rounding": "iiw:80"}}, "for nominal stress, and not for the effective notch"),
        ({"curves": {"rounding": "iiw:630"}}, "for another radius"),
        ({"code": "en1993-2005", "verify": {"curve": "iiw:80"}}, "verify.curve: EN 1993-1-9:2005 has no"),
        ({"check": {"environment": "protected"}}, "only for steel in air"),
        ({"check": {"joint_type": "butt"}}, "already says"),
        ({"notch": {"fictitious_radius": 2}}, "radius of 1 mm"),
        ({"verify": {"root_curve": "iiw:36"}}, "class for the throat stress"),
        ({"joint": BUTT | {"misalignment": {"km": 1.2}}, "check": {"km": 1.1}}, "Keep one"),
        (
            {"code": "dnv-2016", "check": {"environment": "protected"}, "verify": {"curve": "dnv-2016:E"}},
            'for the environment "air"',
        ),
    ],
)
def test_what_the_code_does_not_have_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        weld(**tables)


def grillage(code, joint, **tables):
    section = {
        "shape": "I",
        "web_height": 360,
        "web_thickness": 10,
        "flange_width": 200,
        "flange_thickness": 20,
    }
    beams = {"count": 1, "section": section}
    traffic = [{"force": 1e5, "path": [[0, 2000], [4000, 2000]], "passes_per_year": 1e4}]
    case = {
        "analysis": "grillage",
        "code": code,
        "grillage": {"length": 4000, "width": 4000, "longitudinal": beams, "transverse": beams},
        "material": {"yield_strength": 355},
        "loads": [{"force": 1e5, "position": [2000, 2000]}],
        "design": {"target_years": 10},
        "fatigue": {"joint": {"leg": 10, "interrupted": "longitudinal"} | joint, "traffic": traffic},
    }
    return run_case(case | tables)


@pytest.mark.parametrize("check", [{}, {"method": "hot_spot"}])
def test_a_grillage_has_the_check_of_a_weld_case_under_the_same_load(check):
    found = grillage("iiw", {}, check=check)
    worst = found.fatigue.worst
    joint = CARRYING | {"thickness": 20, "leg": 10}
    alone = weld(joint, check=check, load={"spectrum": [[worst.largest_range, 1e5]]})
    assert (found.life, found.damage) == pytest.approx((alone.life, alone.damage), rel=1e-3)
    assert found.check.root.utilisation == pytest.approx(alone.check.root.utilisation, rel=1e-3)
    assert (found.check.km, found.passed) == (1.4, True)


def test_a_grillages_root_is_not_cleared_by_the_area_method():
    found = grillage(None, {"method": "area"})
    assert found.fatigue.damage < 1
    assert (found.passed, found.fatigue.passed) == (False, False)
    with pytest.raises(InputError, match="does not have the area method"):
        grillage("iiw", {"method": "area"})


def test_an_imported_model_takes_the_largest_km_until_its_joint_is_named(models, monkeypatch):
    monkeypatch.chdir(models)
    case = tomllib.loads((models / "imported.toml").read_text(encoding="utf-8"))
    case |= {"curve": None, "hot_spots": 1, "damage_map": False, "notch": {"methods": ["line", "peak"]}}
    plain, unknown, named = (
        run_case(case | keys)
        for keys in ({}, {"code": "iiw"}, {"code": "iiw", "check": {"joint_type": "attachment"}})
    )
    peak = plain.sites["hot_spot_1"]["peak"].stress_range
    assert unknown.check.hot_spot_1.design_range == pytest.approx(1.4 * peak, rel=0.01)
    assert (named.check.km, named.governing.method) == (1.1, "peak")
    assert named.life == named.sites["hot_spot_1"]["peak"].life
    assert "joint-type-unknown" in codes(unknown) - codes(named)
    with pytest.raises(InputError, match="give each site its `thickness`"):
        run_case(case | {"code": "iiw", "notch": {"methods": ["line"]}})


@pytest.mark.parametrize(("years", "passed"), [(5, True), (30, False)])
def test_a_bridge_is_checked_for_its_past_and_its_further_years(years, passed):
    case = {
        "analysis": "bridge",
        "code": "en1993-2005",
        "curve": "en1993:71",
        "load": {"spectrum": [[60, 1]]},
        "traffic": {"cycles_per_day": 100, "years_in_service": 20},
        "design": {"target_years": years},
    }
    found = run_case(case)
    asked = 36500 * (20 + years)
    assert found.check.utilisation == pytest.approx(60 * 1.35 / (71 * (2e6 / asked) ** (1 / 3)))
    assert (found.passed, found.check.passed) == (passed, passed)
