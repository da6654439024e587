"""Weld improvement within its conditions. Every expected value is worked from the rules by hand."""

import numpy as np
import pytest

from femfatigue import InputError, run_case

BUTT = {"type": "butt", "thickness": 12, "cap_width": 16, "reinforcement": 1.5}
ATTACHMENT = {"type": "cruciform", "thickness": 20, "attachment_thickness": 10, "leg": 8}


def damage(curve, treatment, load, fy=None, design=None, **keys):
    design = {"improvement": treatment, **({"yield_strength": fy} if fy else {}), **(design or {})}
    return run_case({"analysis": "damage", "curve": curve, "load": load, "design": design, **keys})


def weld(joint, load, design, **keys):
    return run_case({"analysis": "weld", "joint": joint, "load": load, "design": design, **keys})


def withheld(result):
    return " ".join(note.text for note in result.notes if note.code == "improvement-withheld")


def at(ratio, size=100):
    return {"membrane": size, "stress_ratio": ratio}


@pytest.mark.parametrize("treatment", ["grinding", "tig-dressing", "peening", "hfmi", 1.4])
def test_nothing_helps_in_free_corrosion(treatment):
    load = {"spectrum": [[80, 9e5]], "stress_ratio": 0}
    result = damage("dnv-2016-free-corrosion:F", treatment, load, 355)
    assert (result.damage, result.passed) == (pytest.approx(1.93, abs=0.005), False)
    assert "free corrosion" in withheld(result)


def test_peening_does_not_help_at_a_high_stress_ratio():
    result = damage("iiw:80", "peening", {"spectrum": [[100, 2e6]], "stress_ratio": 0.7})
    assert (result.damage, result.passed) == (pytest.approx(1.953125), False)
    assert "0.4" in withheld(result)
    assert not any(note.code == "no-effect" for note in result.notes)


@pytest.mark.parametrize(
    ("curve", "treatment", "ratio", "fy", "thickness", "strength"),
    [
        ("iiw:71", "grinding", 0.7, None, None, 92.3),
        ("iiw:90", "tig-dressing", 0, None, None, 112),
        ("iiw:100", "grinding", 0, None, None, 100),
        ("dnv-2016:D", "grinding", 0, None, None, 112),
        ("iiw-hot-spot:100", "grinding", 0, None, None, 125),
        ("iiw-hot-spot:90", "grinding", 0, None, None, 112),
        ("iiw-shear:80", "grinding", 0, None, None, 80),
        ("en1993-2025-unwelded-sharp:71", "grinding", 0, None, None, 71),
        ({"strength": 110}, "grinding", 0, None, None, 110),
        ({"strength": 88}, "grinding", 0, None, None, 112),
        ("iiw:80", "peening", -1, None, None, 104),
        ("iiw:80", "peening", 0.1, None, None, 93.6),
        ("iiw:80", "peening", 0.3, None, None, 80),
        ("iiw:80", "peening", 0, 355, 25, 120),
        ("iiw:90", "peening", 0, 355, 25, 125),
        ("iiw:80", "peening", 0, 354, 25, 104),
        ("iiw:80", "peening", 0, 355, 50, 104 * 0.5**0.3),
        ("iiw:80", "hfmi", 0.15, 355, 10, 125),
        ("iiw:80", "hfmi", 0.16, 460, 10, 125),
        ("iiw:80", "hfmi", 0.52, 460, 10, 100),
        ("iiw:80", "hfmi", 0.53, 460, 10, 80),
        ("iiw:90", "hfmi", 0, 960, 10, 180),
        ("iiw:90", "hfmi", 0.2, 960, 10, 160),
        ("iiw:50", "hfmi", 0, 235, 10, 80),
        ("iiw:45", "hfmi", 0, 235, 10, 45),
        ("iiw:100", "hfmi", 0, 355, 10, 100),
        ("iiw:80", "hfmi", 0, 355, 4, 80),
        ("iiw:80", "hfmi", 0, 355, 60, 80 * (25 / 60) ** 0.3),
        ("iiw-hot-spot:100", "hfmi", 0, 355, 10, 140),
    ],
)
def test_the_treated_class(curve, treatment, ratio, fy, thickness, strength):
    keys = {"thickness": thickness} if thickness else {}
    result = damage(curve, treatment, at(ratio), fy, **keys)
    assert result.design_strength == pytest.approx(strength)
    assert bool(withheld(result)) != ("improvement" in result.strength_factors)


def test_a_curve_for_seawater_is_judged_by_its_class_in_air():
    def factor(label):
        return damage(f"dnv-2016-protected:{label}", "grinding", at(0)).strength_factors.get("improvement", 1)

    assert [factor("F"), factor("D"), factor("C2")] == pytest.approx([1.3, 112 / 90, 1], rel=1e-3)


def test_hfmi_has_slope_5_and_then_9():
    assert damage("iiw:80", "hfmi", at(0.3, 200), 690).life == pytest.approx(190_735, rel=1e-5)
    assert damage("iiw:80", "hfmi", at(0.3, 90), 690).life is None
    in_spectrum = damage("iiw:80", "hfmi", {"spectrum": [[80, 1]], "stress_ratio": 0.3}, 690)
    assert in_spectrum.life == pytest.approx(1e7 * (125 * 0.2**0.2 / 80) ** 9)


@pytest.mark.parametrize("fy", [None, 200, 1100])
def test_hfmi_needs_a_steel_that_it_covers(fy):
    with pytest.raises(InputError, match="235 to 960"):
        damage("iiw:80", "hfmi", at(0), fy)


@pytest.mark.parametrize(
    ("treatment", "load", "design", "rule"),
    [
        ("peening", {"membrane": 120}, {}, "load.stress_ratio"),
        ("hfmi", {"membrane": 120}, {}, "load.stress_ratio"),
        ("hfmi", at(0.5, 150), {}, "0.8 of the yield"),
        ("hfmi", at(0.1, 250), {"partial_load_factor": 1.1}, "0.8 of the yield"),
        ("hfmi", at(-3, 240), {}, "0.45 of the yield"),
        ("peening", at(-1, 200), {}, "0.25 of the yield"),
        ("hfmi", at(-1), {"mean_stress": "iiw-stress-relieved"}, "design.mean_stress"),
    ],
)
def test_outside_its_conditions_a_toe_is_as_welded(treatment, load, design, rule):
    result = damage("iiw:80", treatment, load, 355, design)
    assert (
        result.life
        == run_case({"analysis": "damage", "curve": "iiw:80", "load": load, "design": design}).life
    )
    assert rule in withheld(result)


def test_the_load_factor_stops_where_the_peaks_undo_the_gain():
    result = damage("iiw:80", "hfmi", at(0) | {"cycles": 1e3}, 355)
    assert result.load_factor == pytest.approx(0.8 * 355 / 100)


@pytest.mark.parametrize("treatment", ["peening", "hfmi"])
def test_each_cycle_of_a_spectrum_gains_by_its_own_stress_ratio(treatment):
    draw = np.random.default_rng(3)
    sizes, ratios = draw.uniform(30, 160, 25), draw.uniform(-1, 0.7, 25)
    rows = [[size, 1e4, size / 2 * (1 + r) / (1 - r)] for size, r in zip(sizes, ratios, strict=True)]
    whole = damage("iiw:71", treatment, {"spectrum": rows}, 690)
    apart = [damage("iiw:71", treatment, {"spectrum": [row]}, 690) for row in rows]
    assert whole.damage == pytest.approx(sum(each.damage for each in apart))
    assert 0 < sum(bool(withheld(each)) for each in apart) < len(rows)


def test_a_notch_stress_alone_does_not_show_the_nominal_strength():
    assert "nominal strength" in withheld(damage("iiw:225", "grinding", at(0, 300)))
    assert "nominal strength" in withheld(damage("iiw:225", "grinding", at(0, 1), stress_factor=300))
    assert damage("iiw:225", "grinding", at(0), stress_factor=2.25).design_strength == pytest.approx(
        2.25 * 112
    )
    assert damage("iiw:225", "grinding", at(0), stress_factor=3).design_strength == pytest.approx(1.3 * 225)


def test_a_ground_butt_does_not_pass_above_the_cap():
    assert weld(BUTT, {"membrane": 140, "cycles": 2e6}, {"improvement": "grinding"}).passed is False


@pytest.mark.parametrize("size", [100, 180, 260])
def test_a_codes_utilisation_keeps_the_cap_whichever_check_has_the_shortest_life(size):
    """At a high range the parent metal's flatter curve has the shorter life, but the toe allows less load."""
    result = weld(BUTT, {"membrane": size, "cycles": 2e6}, {"improvement": "grinding"}, code="iiw")
    assert result.check.utilisation == pytest.approx(size / 112)


def test_a_history_gains_by_its_cycles_and_says_that_it_may_lack_the_dead_load(tmp_path):
    (tmp_path / "stress.csv").write_text("\n".join(["0", "150"] * 50 + ["0"]))
    load = {"history": str(tmp_path / "stress.csv")}
    live, whole = (damage("iiw:80", "hfmi", load | extra, 690) for extra in ({}, {"offset": 200}))
    assert (live.design_strength, whole.design_strength) == pytest.approx((160, 80))
    assert any("dead load" in text for text in live.warnings)
    assert not any(note.code == "mean-stress-ignored" for note in live.notes)


@pytest.mark.parametrize("joint", [BUTT, ATTACHMENT])
@pytest.mark.parametrize("load", [{"membrane": 150}, {"bending": 150}])
def test_every_method_stops_at_the_nominal_cap(joint, load):
    notch = {"methods": ["point", "line", "rounding", "hot_spot", "energy"]}
    plain, ground = (weld(joint, load, design, notch=notch) for design in ({}, {"improvement": "grinding"}))
    for site, methods in plain.sites.items():
        for method, before in methods.items():
            if before.life is None:
                continue
            strength, after = 150 * (before.life / 2e6) ** (1 / 3), ground.sites[site][method]
            factor = 1.25 if method == "hot_spot" else 1.3
            expected = max(strength, min(factor * strength, 112)) if before.site.kind == "toe" else strength
            assert 150 * (after.life / 2e6) ** (1 / 3) == pytest.approx(expected, rel=1e-6), (site, method)


def test_bending_that_presses_one_toe_pulls_its_mirror_image():
    """Both loads press the upper toe. At the lower one they have R = 0.2 and R = 0.69."""
    keys = {"notch": {"methods": ["hot_spot"]}}
    design = {"improvement": "hfmi", "yield_strength": 960}
    low, high = (weld(ATTACHMENT, {"bending": 110, "mean": mean}, design, **keys) for mean in (-82.5, -300))
    assert not withheld(low)
    assert high.life == pytest.approx(weld(ATTACHMENT, {"bending": 110}, {}, **keys).life)


def test_a_mean_stress_correction_sees_the_mirror_image_too():
    keys = {"notch": {"methods": ["hot_spot"]}}
    up, down = (
        weld(ATTACHMENT, {"bending": 110, "mean": m}, {"mean_stress": "swt"}, **keys) for m in (90, -90)
    )
    assert up.life
    assert down.life == pytest.approx(up.life)


def test_a_verified_class_has_the_gain_of_the_loads_stress_ratio():
    def strength(load, design):
        keys = {"verify": {"curve": "iiw:80"}, "notch": {"methods": ["rounding"]}}
        return weld(ATTACHMENT, load, design, **keys).sites["toe"]["rounding"].nominal_strength

    plain, peened = strength(at(0), {}), {"improvement": "peening"}
    assert strength(at(0.1), peened) == pytest.approx(min(1.3 * plain, 112) * 0.9)
    assert strength(at(0.5), peened) == strength({"membrane": 100}, peened) == plain
