import numpy as np
import pytest

from femfatigue import InputError, find_curve, miner_damage, rainflow, run_case

FUSED = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
CARRYING = {
    "type": "cruciform",
    "thickness": 12,
    "attachment_thickness": 12,
    "leg": 7.071,
    "load_carrying": True,
}


def weld(joint=FUSED, **tables):
    return run_case({"analysis": "weld", "joint": joint, **tables})


def test_lives_follow_from_the_reference_factors():
    result = weld(load={"membrane": 100, "cycles": 1e6})
    for method, factor, strength in (("point", 2.026, 160), ("line", 1.922, 160), ("rounding", 2.614, 225)):
        life = 2e6 * (strength / (100 * factor)) ** 3
        assert result.sites["toe"][method].life == pytest.approx(life, rel=0.004)
        assert result.sites["toe"][method].damage == pytest.approx(1e6 / life, rel=0.004)
    assert (result.governing.site, result.governing.method, result.passed) == ("toe", "area", False)
    assert result.spread == pytest.approx((225 / 2.614 / (160 / 2.06)) ** 3, rel=0.004)
    assert any("misalignment" in text for text in result.assumptions)


def test_a_spectrum_sums_by_miners_rule():
    local = weld(load={"spectrum": [[110, 4e4], [64, 3e5]]}).sites["toe"]["line"]
    exact = sum(n / 2e6 * (local.factor.membrane * s / 160) ** 3 for s, n in ((110, 4e4), (64, 3e5)))
    assert local.damage == pytest.approx(exact)
    assert local.life == pytest.approx(3.4e5 / exact)


def test_membrane_and_bending_add_as_tensors():
    sites = weld(CARRYING, load={"membrane": 40, "bending": 120}).sites
    summed = {
        site: 40 * each["rounding"].factor.membrane + 120 * each["rounding"].factor.bending
        for site, each in sites.items()
    }
    # The two loads peak at nearly the same place on the toe's arc, but well apart on the keyhole.
    assert 0.99 * summed["toe"] < sites["toe"]["rounding"].stress < summed["toe"]
    assert 0.9 * summed["root"] < sites["root"]["rounding"].stress < 0.99 * summed["root"]


def test_the_root_governs_small_load_carrying_fillets_and_an_advisory_value_never_does():
    assert weld(CARRYING, load={"membrane": 60}).governing.site == "root"
    thin = {"type": "cruciform", "thickness": 6, "attachment_thickness": 2, "leg": 3, "flank_angle": 30}
    result = weld(thin, load={"membrane": 100}, notch={"methods": ["rounding"]})
    assert result.sites["root"]["rounding"].life < result.life == result.sites["toe"]["rounding"].life


def test_an_infinite_life_is_null_with_its_reason():
    plain = weld(load={"membrane": 20}, notch={"methods": ["rounding"]}).to_dict()
    assert plain["life"] is plain["sites"]["toe"]["rounding"]["life"] is None
    assert "fatigue limit" in plain["life_note"]


def two_channels(tmp_path, membrane, bending):
    np.savetxt(
        tmp_path / "gauge.csv", np.column_stack([membrane, bending]), delimiter=",", header="m,b", comments=""
    )
    return {"history": str(tmp_path / "gauge.csv"), "column": "m", "bending_column": "b"}


@pytest.mark.parametrize("sign", [1, -1])
def test_channels_out_of_phase_are_combined_at_the_worse_face_before_counting(tmp_path, sign):
    membrane, noise = np.random.default_rng(3).normal(0, 30, (2, 400))
    bending = sign * (0.5 * membrane + noise)
    local = weld(load=two_channels(tmp_path, membrane, bending)).sites["toe"]["line"]
    at_toe = local.factor.membrane * membrane + sign * local.factor.bending * bending
    assert local.damage == pytest.approx(miner_damage(rainflow(at_toe), find_curve(local.curve)), rel=0.005)


def test_channels_in_phase_give_the_damage_of_one_mixed_channel(tmp_path):
    signal = np.random.default_rng(4).normal(0, 40, 300)
    apart = weld(CARRYING, load=two_channels(tmp_path, 0.7 * signal, 0.3 * signal))
    mixed = weld(
        CARRYING,
        load={"history": str(tmp_path / "gauge.csv"), "column": "m", "scale": 1 / 0.7, "bending_share": 0.3},
    )
    for site, methods in mixed.sites.items():
        for method, local in methods.items():
            assert apart.sites[site][method].damage == pytest.approx(local.damage, rel=0.01)


def test_a_curve_of_ones_own_replaces_the_usual_one_and_its_warning():
    tables = {"load": {"membrane": 100}, "notch": {"methods": ["rounding"], "support_length": 0.8}}
    usual, own = weld(**tables), weld(**tables, curves={"rounding": "iiw:200"})
    assert "FAT 225 belongs" in " ".join(usual.warnings)
    assert "FAT 225 belongs" not in " ".join(own.warnings)
    assert own.life == pytest.approx(usual.life * (200 / 225) ** 3)
    with pytest.raises(InputError, match="Did you mean 'rounding'"):
        weld(**tables, curves={"roundng": "iiw:200"})


def test_the_recorded_input_runs_again_to_the_same_result():
    first = weld(FUSED | {"thickness": "0.5 in"}, load={"membrane": "12 ksi"}).to_dict()
    assert first["input"]["joint"]["thickness"] == 12.7
    assert first["input"]["notch"]["critical_distance"] == 0.28
    assert run_case(first["input"]).to_dict() == first


def test_strain_becomes_stress_by_the_modulus_of_the_joints_material(tmp_path):
    (tmp_path / "gauge.csv").write_text("strain (microstrain)\n0\n1000\n0\n")
    result = weld(load={"history": str(tmp_path / "gauge.csv")}, material={"youngs_modulus": "70 GPa"})
    local = result.sites["toe"]["line"]
    assert local.stress == pytest.approx(70 * local.factor.membrane)


def test_bending_that_relieves_a_root_warns_with_the_life_in_the_other_sense():
    joint = {"type": "butt", "thickness": 20, "cap_width": 22, "reinforcement": 2.5}
    tables = {"load": {"membrane": 60, "bending": 40}, "notch": {"methods": ["line"]}}
    result = weld(joint | {"penetration": 0.7, "single_sided": True}, **tables)
    factor = result.sites["root"]["line"].factor
    (warning,) = result.warnings
    life = float(warning.partition("the life there is ")[2].split()[0])
    assert life == pytest.approx(2e6 * (160 / (60 * factor.membrane + 40 * factor.bending)) ** 3, rel=0.02)
    assert "bending-sense" not in {note.code for note in weld(joint, **tables).notes}


def test_a_method_that_misses_the_governing_site_is_not_in_the_spread():
    joint = FUSED | {"penetration": 0, "toe_radius": 1}
    result = weld(joint, load={"membrane": 100}, notch={"methods": ["point", "line", "intensity"]})
    toe = result.sites["toe"]
    assert result.spread == pytest.approx(toe["line"].life / toe["point"].life)


@pytest.mark.parametrize(
    ("method", "tables", "message"),
    [
        ("hot_spot", {"curves": {"hot_spot": "iiw:225"}}, "is a curve for notch stress"),
        ("line", {"curves": {"line": "iiw:160"}}, "is a curve for nominal stress"),
        ("rounding", {"material": {"youngs_modulus": "70 GPa"}}, "usual curves are for steel"),
        ("rounding", {"notch": {"critical_distance": 0.5}}, "critical_distance has no effect"),
        ("rounding", {"notch": {"threshold": 180, "fatigue_limit": 200}}, "threshold has no effect"),
        ("line", {"notch": {"support_length": 0.2}}, "support_length has no effect"),
    ],
)
def test_a_curve_or_constant_that_does_not_suit_the_method_warns(method, tables, message):
    (warning,) = weld(**tables | {"notch": {"methods": [method], **tables.get("notch", {})}}).warnings
    assert message in warning


def test_a_pass_warns_that_the_flaw_s_life_is_unfactored_and_too_short():
    tables = {"flaw": {}, "design": {"partial_load_factor": 1.2}, "notch": {"methods": ["line"]}}
    result = weld(load={"membrane": 100, "cycles": 5e5}, **tables)
    assert result.passed
    assert result.flaw.life < 5e5
    texts = {note.code: note.text for note in result.notes}
    assert "S-N lives only" in texts["design-not-for-flaw"]
    assert "under the 5e+05 asked for" in texts["flaw-life-short"]


def test_a_mean_stress_that_nothing_uses_warns_and_a_short_list_says_so():
    assert "design.mean_stress" in " ".join(weld(load={"membrane": 100, "mean": 50}).warnings)
    with pytest.raises(InputError, match=r"notch.methods: expected a list of at least 1, not \[\]"):
        weld(notch={"methods": []})
