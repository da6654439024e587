"""Slenderness and shear of grillages, against closed forms."""

import math

import pytest
from scipy.optimize import brentq

from femfatigue import InputError, run_case

FY = 235
EYE = {"shape": "I", "web_height": 300, "web_thickness": 10, "flange_width": 160, "flange_thickness": 10}
VP = 300 * 10 * FY / math.sqrt(3)
OF_FLANGES, OF_WEB = FY * 160 * 10 * 310, FY * 10 * 300**2 / 4


def beam(span, loads=None, section=EYE, supports="simple", required=1, **keys):
    return run_case(
        {
            "analysis": "grillage",
            "grillage": {
                "length": span,
                "width": 1000,
                "supports": supports,
                "longitudinal": {"count": 1, "section": section, **keys},
            },
            "material": {"yield_strength": FY},
            "loads": loads or [{"force": 1e4, "position": [span / 2, 500]}],
            "design": {"collapse_factor": required} if required else {},
        }
    )


def moment_with(shear):
    return OF_FLANGES + OF_WEB * (1 - max(2 * shear / VP - 1, 0) ** 2)


def shear_at_collapse(moment_per_shear):
    if moment_per_shear * VP <= OF_FLANGES:
        return VP
    return brentq(lambda shear: moment_per_shear * shear - moment_with(shear), 0, VP)


def severities(result, code):
    return [note.severity for note in result.notes if note.code == code]


def is_safe_and_close(found, exact):
    return 0.994 * exact <= found <= 1.0005 * exact


@pytest.mark.parametrize("span", [500, 700, 900, 1200, 1600, 4000])
def test_a_central_load_meets_the_interaction_of_moment_and_shear(span):
    found = beam(span).hinge_check.load_factor_with_shear
    assert is_safe_and_close(found, 2 * shear_at_collapse(span / 2) / 1e4)


@pytest.mark.parametrize("span", [1200, 2600, 3400, 9000])
def test_a_fixed_beam_under_a_line_load_loses_moment_at_its_ends(span):
    line = {"line_load": 10, "start": [0, 500], "end": [span, 500]}
    found = beam(span, [line], supports="fixed").hinge_check.load_factor_with_shear
    # V·L/4 = Mp at the middle + the reduced moment at the ends.
    excess = lambda shear: shear * span / 4 - moment_with(0) - moment_with(shear)  # noqa: E731
    shear = VP if excess(VP) < 0 else brentq(excess, 0, VP)
    assert is_safe_and_close(found, 2 * shear / (10 * span))


@pytest.mark.parametrize("size", [0, 200])
def test_a_moving_load_is_worst_for_shear_at_a_support(size):
    result = beam(1500, [{"force": 1e4, "position": "worst", "size": [size, 0]}])
    exact = VP / 1e4 / (1 - size / 2 / 1500)
    assert result.hinge_check.load_factor_with_shear == pytest.approx(exact, rel=2e-3)
    assert result.collapse.position[0] == pytest.approx(750, abs=2)


def test_fixed_loads_take_their_part_of_the_shear():
    def loads(fixed):
        return [{"force": force, "position": [200, 500], "fixed": force == fixed} for force in (1e4, fixed)]

    assert beam(400, loads(VP)).hinge_check.load_factor_with_shear == pytest.approx(VP / 1e4)
    assert beam(400, loads(2.1 * VP)).hinge_check.load_factor_with_shear == 0


def test_shear_decides_the_verdict_unless_the_webs_are_reinforced():
    between = 2.2 * VP / 1e4
    weak = beam(500, required=between)
    assert weak.collapse.load_factor > between
    assert (weak.passed, severities(weak, "web-shear")) == (False, ["failure"])
    assert beam(500, required=between, stiffened=True).passed is False
    assert beam(500, required=between, shear_reinforced=True).passed is True
    enough = beam(500, required=0.9 * between)
    assert (enough.passed, severities(enough, "web-shear")) == (True, ["warning"])


@pytest.mark.parametrize(
    ("change", "code"),
    [({"web_height": 721}, "slender-web"), ({"flange_width": 191}, "slender-flange")],
)
def test_a_slender_beam_passes_only_if_it_is_stiffened(change, code):
    assert beam(6000, section=EYE | {key: size - 1 for key, size in change.items()}).passed is True
    slender = beam(6000, section=EYE | change)
    assert (slender.passed, severities(slender, code)) == (False, ["failure"])
    assert beam(6000, section=EYE | change, stiffened=True).passed is True
    unchecked = beam(6000, section=EYE | change, required=None)
    assert (unchecked.passed, severities(unchecked, code)) == (None, ["warning"])


@pytest.mark.parametrize(
    "section",
    [
        {"shape": "flat", "web_height": 180, "web_thickness": 10, "plate_thickness": 10},
        EYE | {"shape": "T", "flange_width": 300, "plate_thickness": 10},
    ],
)
def test_an_outstand_counts_only_where_it_is_compressed(section):
    assert beam(6000, section=section).passed is True
    assert beam(6000, section=section, supports="fixed").passed is False
    assert beam(6000, [{"force": -1e4, "position": [3000, 500]}], section=section).passed is False


def test_a_plastic_moment_alone_says_what_is_not_checked():
    result = beam(6000, section=None, plastic_moment=1e8)
    assert (result.passed, result.hinge_check.load_factor_with_shear) == (True, None)
    assert severities(result, "hinges-not-checked") == ["assumption"]
    with pytest.raises(InputError, match="stiffened has no effect without a section"):
        beam(6000, section=None, plastic_moment=1e8, stiffened=True)


def test_four_webs_carry_a_load_on_their_crossing():
    beams = {"count": 1, "section": EYE}
    case = {
        "analysis": "grillage",
        "grillage": {"length": 900, "width": 1300, "longitudinal": beams, "transverse": beams},
        "material": {"yield_strength": FY},
        "loads": [{"force": 1e4, "position": [450, 650]}],
    }
    exact = 2 * (shear_at_collapse(450) + shear_at_collapse(650)) / 1e4
    assert is_safe_and_close(run_case(case).hinge_check.load_factor_with_shear, exact)
