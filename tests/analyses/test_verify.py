import json

import pytest

from femfatigue import InputError, run_case

FUSED = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
CARRYING = {
    "type": "cruciform",
    "thickness": 12,
    "attachment_thickness": 12,
    "leg": 7.071,
    "load_carrying": True,
}
FLAT_CAP = {"type": "butt", "thickness": 10, "cap_width": 20, "reinforcement": 0.4}
ROUNDING = {"methods": ["rounding"]}


def weld(joint, **tables):
    return run_case({"analysis": "weld", "joint": joint, **tables})


def test_every_method_gives_the_strength_of_its_reference_factor():
    result = json.loads(json.dumps(weld(FUSED, verify={"curve": "iiw:80"}).to_dict(), allow_nan=False))
    strengths = {method: each["nominal_strength"] for method, each in result["sites"]["toe"].items()}
    energy = 156 / (2.661 / 0.28**0.3264 * (2 * 0.1172 / 0.91) ** 0.5)
    expected = {"point": 160 / 2.026, "line": 160 / 1.92, "area": 160 / 2.059, "rounding": 225 / 2.614}
    expected |= {"hot_spot": 100, "structural": 100, "intensity": energy, "energy": energy}
    assert strengths == pytest.approx(expected, rel=0.01)
    verified = result["verify"]
    assert (verified["verdict"], verified["supported_class"], result["passed"]) == (
        "disputed",
        "iiw:71",
        False,
    )
    assert result["sites"]["toe"]["structural"]["supported_class"] == "iiw:100"
    assert verified["proposed"]["toe"]["curve"] == "en1993:80"


@pytest.mark.parametrize(("claim", "status"), [("iiw:71", 0), ("iiw:112", 1), ("iiw:225", 2)])
def test_the_verdict_sets_the_exit_status(cli, models, claim, status):
    assert (
        cli("run", str(models / "cruciform.toml"), "--no-report", "--set", f"verify.curve={claim}").status
        == status
    )


def test_a_weak_root_refutes_the_class_that_the_toe_is_given():
    verified = weld(CARRYING, verify={}, notch={"methods": ["rounding", "hot_spot"]}).verify
    assert (verified.curve, verified.verdict, verified.site) == ("en1993:80", "not supported", "root")
    assert verified.nominal_strength == pytest.approx(225 / 5.572, rel=0.01)
    assert verified.methods["hot_spot"].nominal_strength == pytest.approx(90, rel=0.15)
    assert verified.proposed["root"].nominal_strength == pytest.approx(36 * 2 * 5 / 12, rel=1e-3)


@pytest.mark.parametrize(
    ("claim", "strength"), [("iiw:80", 80 * 0.5**0.3), ("en1993:80", 80), ("dnv-2016:F", 71.0 * 0.5**0.25)]
)
def test_the_claim_takes_its_own_code_s_thickness_rule_and_no_partial_factor(claim, strength):
    tables = {"load": {"membrane": 50}, "design": {"partial_strength_factor": 1.35}}
    result = weld(
        FUSED | {"thickness": 50}, verify={"curve": claim}, notch={"methods": ["structural"]}, **tables
    )
    assert result.verify.claimed_strength == pytest.approx(strength, rel=1e-3)
    assert result.verify.nominal_strength == pytest.approx(100 * 0.5**0.3, rel=1e-3)


def test_the_nominal_strength_lasts_two_million_cycles_under_the_load_s_own_mix():
    first = weld(CARRYING, verify={}, notch={"methods": ["energy"]}, load={"membrane": 30, "bending": 10})
    strength = first.verify.nominal_strength
    load = {"membrane": 0.75 * strength, "bending": 0.25 * strength}
    assert weld(CARRYING, notch={"methods": ["energy"]}, load=load).life == pytest.approx(2e6)


@pytest.mark.parametrize("key", ["leg", "penetration"])
def test_root_and_toe_are_equally_strong_at_the_transition(key):
    found = weld(CARRYING, verify={"transition": key}, notch=ROUNDING).verify.transitions[key]["rounding"]
    sites = weld(CARRYING | {key: found.value}, notch=ROUNDING).sites
    assert sites["root"]["rounding"].factor.membrane == pytest.approx(
        sites["toe"]["rounding"].factor.membrane, rel=3e-3
    )


@pytest.mark.parametrize(
    ("joint", "verify", "message"),
    [
        (FUSED | {"attachment_thickness": 80}, {}, "no table proposes a class"),
        (FLAT_CAP, {"curve": "iiw:90", "transition": "leg"}, "cannot be varied"),
        (FUSED, {"transition": "leg"}, "carry no load"),
        (CARRYING | {"penetration": 1}, {"transition": "leg"}, "has no root"),
        (FUSED, {"curve": "iiw-hot-spot:100"}, "nominal stress"),
    ],
)
def test_what_cannot_be_verified_is_refused(joint, verify, message):
    with pytest.raises(InputError, match=message):
        weld(joint, verify=verify)


def test_a_mild_notch_takes_the_kw_floor_in_its_life_but_not_in_its_factor():
    floored, plain = (
        weld(FLAT_CAP, load={"membrane": 150}, notch=ROUNDING | keys).sites["toe"]["rounding"]
        for keys in ({}, {"least_kw": 0})
    )
    assert floored.factor == plain.factor
    assert floored.mild_notch.kw == pytest.approx(floored.factor.membrane, rel=1e-3)
    assert (floored.mild_notch.limited_by, plain.mild_notch.limited_by) == ("least_kw", "parent_metal")
    assert floored.life == pytest.approx(2e6 * (225 / (1.6 * 150)) ** 3, rel=2e-3)
    assert plain.life == pytest.approx(2e6 * (160 / 150) ** 5, rel=2e-3)


def test_von_mises_stress_on_a_free_rim_in_plane_strain_is_a_fixed_share():
    toe = weld(FUSED, notch=ROUNDING | {"rounding_stress": "von_mises"}).sites["toe"]["rounding"]
    assert (toe.curve, toe.factor.membrane) == ("iiw:200", pytest.approx(2.614 * 0.79**0.5, rel=3e-3))


def test_thin_sheet_takes_the_small_radius_and_its_curve():
    # The reference joint at a twentieth of its size has the same factor on a twentieth of the radius.
    sheet = FUSED | {"thickness": 0.65, "attachment_thickness": 0.5, "leg": 0.4}
    toe = weld(sheet, verify={"curve": "iiw:80"}).sites["toe"]["rounding"]
    assert (toe.curve, toe.factor.membrane) == ("iiw:630", pytest.approx(2.614, rel=5e-3))
    blunt = weld(sheet | {"toe_radius": 0.2}, notch=ROUNDING | {"fictitious_radius": 0.05})
    assert blunt.sites["toe"]["rounding"].curve == "iiw:225"


def test_two_channels_in_step_give_the_life_of_the_same_load_in_phase(tmp_path):
    path = tmp_path / "gauges.csv"
    path.write_text("m,b\n" + "0,0\n80,40\n" * 20 + "0,0\n")
    notch = {"methods": ["rounding", "hot_spot", "structural", "intensity", "energy"]}
    apart = weld(FUSED, notch=notch, load={"history": str(path), "column": "m", "bending_column": "b"})
    together = weld(FUSED, notch=notch, load={"spectrum": [[120, 20]], "bending_share": 1 / 3})
    for method, each in together.sites["toe"].items():
        assert apart.sites["toe"][method].life == pytest.approx(each.life, rel=0.01)


def test_the_report_shows_the_class_the_bead_and_every_method(cli, models, tmp_path):
    keys = [
        "--set",
        "verify.curve=iiw:63",
        "--set",
        'notch.methods=["rounding","hot_spot","structural","energy"]',
    ]
    assert cli("run", str(models / "measured_bead.toml"), "--out", "out", *keys).status == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for words in ("Class iiw:63", "Measured bead", "energy density", "mild notch", "bending part"):
        assert words in page
    assert page.count("<img") == 8


def test_an_advisory_value_does_not_save_a_site_that_every_other_method_fails():
    joint, notch = FUSED | {"penetration": 0}, {"methods": ["line", "rounding"]}
    # Rounding passes the toe on its generous curve, and is only advisory at the root.
    curves = {"line": {"strength": 40}, "rounding": {"strength": 400}}
    result = weld(joint, verify={"curve": "iiw:80"}, notch=notch, curves=curves)
    assert (
        result.sites["root"]["line"].nominal_strength < 80 < result.sites["toe"]["rounding"].nominal_strength
    )
    assert result.verify.verdict == "not supported"
