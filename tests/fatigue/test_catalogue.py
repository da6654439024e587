import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.fatigue import catalogue
from femfatigue.fatigue.catalogue import families, find_curve, find_family

CURVES = [curve for family in families() for curve in family.curves.values()]
KSI = 6.894757


def printed_knee(name):
    family, label = name.split(":")
    if family.endswith("protected"):
        return 1.8e6 if label == "T" else 1e6
    if family == "bs7608":
        return 5e7
    if "unwelded" in family:
        return 2e6
    if family.startswith("en1993-2025"):
        return 5e6 if family == "en1993-2025" and int(label) >= 71 else 1e7
    if family.startswith("en1993") or (family == "dnv-2024" and label[0] in "BC"):
        return 5e6
    return 1e8 if family == "iiw-shear" else 1e7


def test_the_lines_of_every_curve_meet_at_the_printed_knee():
    knees = [(c.name, form) for c in CURVES for form in (c.constant, c.variable) if len(form.lines) > 1]
    assert len(knees) > 200
    for name, form in knees:
        upper, lower = form.lines
        # Each log K is printed to ±0.0005, which moves its line by that over the slope.
        rounding = math.log(10) * 0.0005 * (1 / upper.slope + 1 / lower.slope) if "dnv" in name else 1e-12
        rounding *= 10 if name.endswith(":T") else 1  # two decimals, not three
        assert upper.range_at(printed_knee(name)) == pytest.approx(
            lower.range_at(printed_knee(name)), rel=2 * rounding
        ), name


def test_every_life_falls_without_a_jump_as_the_range_rises():
    for curve in CURVES:
        for variable in (False, True):
            lives = curve.life(np.geomspace(5, 2000, 2000), variable=variable)
            steps = np.diff(np.log(lives[np.isfinite(lives)])) / (math.log(400) / 1999)
            assert -22.001 < steps.min() <= steps.max() < -2.999, curve.name


def test_every_curve_names_its_source_and_status():
    assert all(curve.source and curve.status in ("seen", "recalled") for curve in CURVES)
    assert {find_curve(name).status for name in ("jssc:E", "iiw:200", "bs5400:S")} == {"recalled"}


def test_a_numbered_class_is_its_strength_at_two_million_cycles():
    numbered = [curve for curve in CURVES if curve.name.split(":")[1].isdigit()]
    assert len(numbered) > 50
    for curve in numbered:
        assert curve.life(float(curve.name.split(":")[1])) == pytest.approx(2e6), curve.name


@pytest.mark.parametrize(
    ("name", "size", "variable", "life"),
    [
        ("iiw:100", 50, False, math.inf),
        ("iiw:100", 50, True, 1e7 * (58.4804 / 50) ** 5),
        ("iiw-high-cycle:100", 50, False, 1e7 * (58.48035 / 50) ** 22),
        ("iiw:125", 320, False, 2e6 / 32),
        ("iiw:225", 900, False, 2e6 / 64),
        ("iiw:160", 80, True, 1e7 * (115.9647 / 80) ** 9),
        ("critical-distance:160", 16, False, 2e9),
        ("en1993:100", 60, False, math.inf),
        ("en1993:100", 40, True, math.inf),
        ("en1993-shear:80", 40, True, 64e6),
        ("dnv-2016:F", 100, False, 10**5.855),
        ("dnv-2016:F", 10, True, 10**10.091),
        ("dnv-2016-protected:F", 100, True, 10**5.455),
        ("dnv-2016-free-corrosion:B1", 10, True, 10**9.436),
        ("dnv-2024:C", 100, True, 10**6.640),
        ("dnv-2016:T", 100, True, 10**6.48),
        ("dnv-2016-protected:T", 10, True, 10**11.13),
        ("dnv-2016-free-corrosion:T", 10, False, 10**9.03),
        ("en1993-2025:56", 35, False, 2e6 * (56 / 35) ** 3),
        ("en1993-2025:71", 50, False, math.inf),
        ("en1993-2025:71", 50, True, 5e6 * (52.31325 / 50) ** 5),
        ("en1993-2025-unwelded:160", 150, False, math.inf),
        ("en1993-2025-unwelded:160", 150, True, 2e6 * (160 / 150) ** 9),
        ("en1993-2025-unwelded-sharp:90", 45, True, 64e6),
        ("en1993-2025-lattice:90", 180, True, 2e6 / 32),
        ("bs7608:D", 50, False, math.inf),
        ("bs7608:D", 40, True, 1.52e12 / 40**3),
        ("bs7608:W1", 10, True, 5e7 * (9.33e10 / 5e7) ** (5 / 3) / 10**5),
        ("bs7608-free-corrosion:D", 10, False, 5.07e8),
        ("bs5400:F2", 30, False, math.inf),
        ("aashto:C", 11 * KSI, False, 44e8 / 11**3),
        ("aashto:C'", 11 * KSI, False, math.inf),
        ("aashto:C", 2 * KSI, True, 44e8 / 8),
        ("jssc:A", 190, False, 2e6),
        ("jssc:E", 40, True, 16e6),
        ("jssc:E", 28, True, math.inf),
    ],
)
def test_lives_by_hand(name, size, variable, life):
    assert find_curve(name).life(size, variable=variable) == pytest.approx(life, rel=1e-5)


def test_bs5400_has_its_printed_limits_and_any_number_of_deviations():
    limits = [
        find_curve(f"bs5400:{label}").constant.limit
        for label in ["B", "C", "D", "E", "F", "F2", "G", "W", "S"]
    ]
    assert limits == pytest.approx([100, 78, 53, 47, 40, 35, 29, 25, 82], abs=0.5)
    curve = find_curve("bs5400:F2").single_slope()
    assert 10 ** curve.at_deviations(0).log_constant == pytest.approx(1.23e12, rel=1e-3)
    assert curve.at_deviations(1).life(10) == pytest.approx(1.23e12 * 0.592 / 1e3, rel=1e-3)
    assert curve.at_survival(0.5).at_deviations(2).life(80) == pytest.approx(curve.life(80))


def test_a_tubular_joint_loses_strength_from_16_mm():
    assert find_curve("dnv-2016:T").thickness_rule.factor(32) == pytest.approx(0.5**0.25)


def test_the_curves_for_free_corrosion_are_marked():
    assert all(curve.free_corrosion == ("free-corrosion" in curve.name) for curve in CURVES)


def test_classes_are_ranked_within_one_kind_of_stress():
    family = find_family("iiw:80")
    assert [family.supported_by(s).name for s in (80, 89.9, 700)] == ["iiw:80", "iiw:80", "iiw:160"]
    assert family.supported_by(35) is None
    assert find_family("aashto").supported_by(90).name == "aashto:C"


def test_names_are_forgiving():
    assert find_curve(" IIW: FAT 71").name == "iiw:71"
    assert find_curve("dnv-2016:f3").name == "dnv-2016:F3"
    assert find_curve("aashto:E′").name == "aashto:E'"


@pytest.mark.parametrize(
    ("name", "hint"), [("iiw:72", "80, 71"), ("dnv:F", "dnv-2016"), ("71", "family:class")]
)
def test_an_unknown_name_lists_the_valid_ones(name, hint):
    with pytest.raises(InputError, match=hint):
        find_curve(name)


def test_every_shipped_family_has_an_entry_point():
    files = (Path(catalogue.__file__).parent / "curve_data").glob("*.toml")
    shipped = {name for path in files for name in tomllib.loads(path.read_text("utf-8"))} - {"shared"}
    assert shipped <= {family.name for family in families()}
