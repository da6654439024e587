"""Normal and shear stress together, against each code's formula worked by hand."""

import numpy as np
import pytest

from femfatigue.assessment.code_rules import CheckKeys, CodeRules
from femfatigue.assessment.design import Design
from femfatigue.assessment.master_curve import MasterCurve
from femfatigue.assessment.site import DesignRules, SiteCheck
from femfatigue.assessment.spectral import spectral_lives
from femfatigue.assessment.stress_paths import paired
from femfatigue.assessment.weld_stress import notch_stress, weld_stress
from femfatigue.codes.base import code_named
from femfatigue.errors import InputError
from femfatigue.fatigue.channels import Channels
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import LoadCases
from femfatigue.report.assessment import life_steps

APART = np.array([[1.0, 0, 0], [0, 1, 0]])


def constant(**keys):
    return Load(**{"membrane": 1.0} | keys).resolve()


def waves(normal, shear, lag, repeats=1e5):
    """One period of two sine waves with these ranges."""
    angles = np.radians(np.arange(0, 360, 5))
    values = np.array([normal / 2 * np.cos(angles), shear / 2 * np.cos(angles - np.radians(lag))])
    return LoadCases(Channels(values, repeats, closes_residue=True))


def life_of(components, loading, curve="iiw:90", code=None, km=1, kind="toe", **design):
    rules = code and CodeRules(code_named(code), CheckKeys(km=km))
    stress = weld_stress(
        np.array(components, dtype=float), method="hot_spot" if kind == "toe" else "throat", kind=kind
    )
    return SiteCheck(stress, DesignRules(Design(**design), None if code else curve, code=rules)).assess(
        loading
    )


def ellipse(life, normal, shear, classes=(90, 80)):
    return (normal / classes[0]) ** 2 * (life / 2e6) ** (2 / 3) + (shear / classes[1]) ** 2 * (
        life / 2e6
    ) ** 0.4


def test_iiw_in_phase_is_gough_and_pollards_ellipse():
    found = life_of([[0.6 * 90, 0.8 * 80, 0]], constant(cycles=2e6))
    assert found.life == pytest.approx(2e6)
    assert found.load_factor() == pytest.approx(1, rel=1e-4)
    assert found.terms == pytest.approx([0.36, 0.64])
    assert "0.360 + 0.640 = 1" in [step.numbers for step in life_steps(found)][4]
    over = life_of([[0.66 * 90, 0.88 * 80, 0]], constant(cycles=2e6))
    assert over.passed is False
    assert over.damage > 1
    assert over.load_factor() == pytest.approx(1 / 1.1, rel=1e-4)


@pytest.mark.parametrize(("lag", "limit"), [(0, 1), (5, 1), (180, 1), (20, 0.5), (90, 0.5)])
def test_iiw_halves_the_comparison_value_out_of_phase(lag, limit):
    assert ellipse(life_of(APART, waves(100, 70, lag)).life, 100, 70) == pytest.approx(limit)


def test_stresses_that_come_in_turn_are_out_of_phase():
    values = np.array([[0, 100, 0, 0, 0], [0, 0, 0, 70, 0]], dtype=float)
    found = life_of(APART, LoadCases(Channels(values, 1e5, closes_residue=True)))
    assert ellipse(found.life, 100, 70) == pytest.approx(0.5)


def test_a_little_shear_out_of_phase_costs_little():
    assert life_of(APART, waves(100, 5, 90)).life == pytest.approx(2e6 * 0.9**3, rel=0.01)


def test_shear_alone_has_the_life_of_the_shear_curve():
    for loading, components in ((constant(), [[0, 100, 0]]), (waves(0, 100, 0), APART)):
        found = life_of(components, loading)
        assert (found.curve, found.life) == ("iiw-shear:80", pytest.approx(2e6 * 0.8**5))


def test_two_ranges_under_their_fatigue_limits_can_still_fail():
    assert life_of([[50, 0, 0]], constant()).life is life_of([[0, 35, 0]], constant()).life is None
    assert ellipse(life_of([[50, 35, 0]], constant()).life, 50, 35) == pytest.approx(1)
    assert life_of([[30, 20, 0]], constant()).life is None


def test_shear_counts_in_the_utilisation_of_an_infinite_life():
    found = life_of([[30, 20, 0]], constant(cycles=2e6))
    assert (found.life, found.passed) == (None, True)
    assert 1 / found.load_factor() == pytest.approx(np.hypot(30 / 90, 20 / 80), rel=1e-4)


@pytest.mark.parametrize("code", ["en1993-2005", "en1993-2025"])
@pytest.mark.parametrize("lag", [0, 90])
def test_eurocode_sums_a_cube_and_a_fifth_power(code, lag):
    found = life_of(APART, waves(40, 60, lag, 2e6), code=code, kind="root")
    assert found.damage == pytest.approx((40 / 36) ** 3 + (60 / 80) ** 5)


@pytest.mark.parametrize(
    ("components", "kind", "effective"),
    [
        ([100, 30, 0], "toe", np.hypot(100, 27)),
        ([100, 60, 80], "toe", 0.9 * (90 + np.hypot(10, 60))),
        ([20, 0, -150], "toe", 135),
        ([60, 80, 0], "root", (60**2 + 0.2 * 80**2) ** 0.5),
    ],
)
def test_dnv_takes_its_effective_range(components, kind, effective):
    found = life_of([components], constant(), code="dnv-2016", kind=kind)
    assert found.life == pytest.approx(10 ** (12.164 if kind == "toe" else 10.970) / effective**3)


def test_dnv_out_of_phase_combines_the_whole_ranges():
    found = life_of(APART, waves(100, 30, 90), code="dnv-2016")
    assert found.life == pytest.approx(10**12.164 / np.hypot(100, 27) ** 3)


def test_misalignment_and_treatment_leave_the_shear_alone():
    found = life_of([[80, 60, 0]], constant(), code="iiw", km=1.25)
    assert ellipse(found.life, 100, 60) == pytest.approx(1)
    ground = life_of([[120, 60, 0]], constant(), improvement=1.2)
    assert ellipse(ground.life, 100, 60) == pytest.approx(1)


def test_a_notch_has_its_own_class_in_shear_and_the_worst_point_counts():
    rim = np.array([[[200, 10, 0]], [[190, 120, 0]], [[20, 140, 0]]], dtype=float)
    found = SiteCheck(notch_stress(rim, np.array([90.0])), DesignRules(Design())).assess(constant())
    assert ellipse(found.life, 190, 120, (225, 160)) == pytest.approx(1)
    assert any(note.code == "unverified-constant" and "FAT 160" in note.text for note in found.notes)


@pytest.mark.parametrize("code", ["iiw", "en1993-2005", "dnv-2024"])
def test_shear_never_lengthens_a_life_and_the_load_factor_is_the_limit(code):
    rng = np.random.default_rng(3)
    for _ in range(5):
        components, values = rng.normal(0, 12, (3, 3)), rng.normal(size=(3, 300))
        loading = LoadCases(Channels(values, 1e4))
        found, alone = (life_of(each, loading, code=code) for each in (components, components * [1, 0, 0]))
        assert found.damage >= alone.damage
        factor = found.load_factor()
        assert life_of(0.99 * factor * components, loading, code=code).passed
        assert not life_of(1.01 * factor * components, loading, code=code).passed


def test_cycles_are_paired_by_rank():
    cycles, ranges = paired(CycleSet.from_ranges([1, 5], [3, 1]), CycleSet.from_ranges([2], [2]))
    assert (cycles.counts.tolist(), ranges.tolist()) == ([1, 1, 2], [[5, 1, 1], [2, 2, 0]])


def master(membrane, bending, loading, thickness=20, design=None, **keys):
    arrays = (np.array(each, dtype=float) for each in (membrane, bending))
    return MasterCurve(**keys).assess(*arrays, thickness, design or Design(), loading)


def test_the_master_curve_meets_its_worked_example():
    found = master([[100, 0]], [[50, 0]], constant())
    assert found.cycles.largest_range == pytest.approx(260.55, abs=0.01)
    assert found.life == pytest.approx(143_650, rel=1e-4)
    assert master([[1, 0], [0, 0]], [[0, 0], [1, 0]], waves(100, 50, 0)).life == pytest.approx(found.life)


def test_the_master_curve_holds_thickness_between_16_and_150():
    lives = [master([[100, 0]], [[0, 0]], constant(), t).life for t in (5, 16, 150, 300)]
    assert lives[0] == lives[1] == pytest.approx(lives[2] * (150 / 16) ** (2 / 9 / 0.3195))
    assert lives[2] == lives[3]


def test_the_master_curve_counts_a_high_mean_stress():
    plain = master([[100, 0]], [[0, 0]], constant()).life
    high, low = (
        master([[100, 0]], [[0, 0]], constant(stress_ratio=r), yield_strength=235) for r in (0.5, 0.1)
    )
    assert (high.life, low.life) == pytest.approx((plain * 0.5 ** (1 / 3.6 / 0.3195), plain))


def test_the_master_curve_counts_shear_over_a_third():
    def equivalent(shear, lag):
        return master(np.eye(2), np.zeros((2, 2)), waves(91, shear, lag)).cycles.largest_range

    alone = equivalent(0, 0)
    assert equivalent(30, 90) == pytest.approx(alone)
    assert equivalent(100, 0) == pytest.approx(2 * alone)
    assert equivalent(100, 90) == pytest.approx(2 * 2**0.5 * alone)


def test_the_master_curve_refuses_other_corrections():
    with pytest.raises(InputError, match=r"design\.improvement"):
        master([[100, 0]], [[0, 0]], constant(), design=Design(improvement="grinding"))


@pytest.mark.parametrize("code", ["iiw", "en1993-2005", "dnv-2016"])
@pytest.mark.parametrize("components", [[1, 1.5, 0], [0, 1, 0]])
def test_spectral_methods_side_by_side_count_the_shear(code, components):
    def under(method):
        return Load(
            psd=[[1, 0], [2, 90], [3, 2], [9, 30], [10, 0]], duration=3600, spectral_method=method
        ).resolve()

    found = spectral_lives(life_of([components], under("narrow-band"), code=code), under("narrow-band"))
    for method, each in found.methods.items():
        assert each.damage == pytest.approx(life_of([components], under(method), code=code).damage, rel=1e-6)
        assert each.damage > 0
