import math

import pytest

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.joints.cruciform import Cruciform
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.settings import NotchSettings
from femfatigue.report.html import render_html

SECTION = {"shape": "I", "web_height": 360, "web_thickness": 10, "flange_width": 200, "flange_thickness": 20}
MODULUS, PLASTIC_MODULUS = (200 * 400**3 - 190 * 360**3) / 12 / 200, 200 * 20 * 380 + 10 * 360**2 / 4
WHEEL = {"force": 1e5, "path": [[0, 2000], [4000, 2000]], "passes_per_year": 1e5}
BEAM = {
    "analysis": "grillage",
    "grillage": {"length": 4000, "width": 4000, "longitudinal": {"count": 1, "section": SECTION}},
    "material": {"yield_strength": 300},
    "loads": [{"force": 1e5, "position": [2000, 2000]}],
    "fatigue": {"curve": "iiw:80", "traffic": [WHEEL]},
}
STRESS, INTACT = 1e5 * 1000 / MODULUS, 300 * PLASTIC_MODULUS / 1e8
CRACK = {"depth": 0.5, "half_length": 2, "attachment_length": 12, "law": {"C": 5.21e-13, "m": 3}}
CROSS = {"grillage.transverse": {"count": 1, "section": SECTION}}


def cracked(required, **settings):
    return run_case(BEAM, {"fatigue.crack": CRACK, "design.collapse_factor": required} | settings)


def test_one_wheel_over_one_beam():
    found = run_case(BEAM, {"design.target_years": 20})
    life = 2e6 * (80 / STRESS) ** 3 / 1e5
    (site,) = found.fatigue.sites
    assert (site.kind, site.position, site.cycles_per_year) == ("hinge", (2000, 2000), 1e5)
    assert site.largest_range == pytest.approx(STRESS)
    assert (found.fatigue.life_years, found.fatigue.damage) == pytest.approx((life, 20 / life))
    assert found.passed is True
    assert run_case(BEAM, {"design.target_years": 1.01 * life}).passed is False
    assert run_case(BEAM).passed is None


def test_both_beams_of_a_crossing_get_their_own_history():
    along, across = run_case(BEAM, CROSS).fatigue.sites
    assert (along.beam, along.kind, across.beam) == ("longitudinal 1", "crossing", "transverse 1")
    assert (along.largest_range, across.largest_range) == pytest.approx((STRESS / 2, STRESS / 2))


def test_a_greater_range_between_the_sites_is_named_and_can_be_assessed():
    off_centre = BEAM | {"loads": [{"force": 1e5, "position": [1400, 2000]}]}
    assert "at [2000, 2000], which is not a site" in run_case(off_centre).warnings[-1]
    found = run_case(off_centre, {"fatigue.sites": [[2000, 2000]]})
    assert (found.fatigue.worst.kind, found.fatigue.warnings) == ("given", ())
    assert found.fatigue.worst.largest_range == pytest.approx(STRESS)


def test_fixed_loads_set_the_mean_stress():
    loads = [*BEAM["loads"], {"force": 5e4, "position": [2000, 2000], "fixed": True}]
    cycles = run_case(BEAM | {"loads": loads}).fatigue.worst.assessment.cycles
    assert cycles.means == pytest.approx([STRESS])


def test_a_joint_brings_its_notch_factors():
    joint = {"leg": 6, "interrupted": "transverse", "method": "line"}
    found = run_case(BEAM | {"fatigue": {"traffic": [WHEEL], "joint": joint}}, CROSS).fatigue
    loaded = Cruciform(thickness=20, attachment_thickness=10, leg=6, load_carrying=True)
    root = notch_factors(loaded, NotchSettings(methods=("line",))).sites["root"]["line"].factor.membrane
    assert [site.detail for site in found.sites] == ["toe", "root"]
    assert found.worst.beam == "transverse 1"
    assert found.worst.factor == pytest.approx(root)
    assert found.worst.assessment.cycles.largest_range == pytest.approx(root * STRESS / 2)


def test_the_critical_crack_leaves_just_the_required_strength():
    crack = cracked(0.65 * INTACT).fatigue.crack
    area, final = crack.critical.area, crack.growth.final
    assert crack.critical.moment_share == pytest.approx(0.65)
    # Losing that area lifts the plastic axis by area / (2 × 10) in the web.
    shift, left = area / 20, 20 - area / 200
    flanges = 4000 * (190 - shift) + 200 * left * (180 + shift + left / 2)
    assert flanges + 5 * ((180 - shift) ** 2 + (180 + shift) ** 2) == pytest.approx(0.65 * PLASTIC_MODULUS)
    assert (crack.stopped_by, 2 * final.half_length * 20) == ("collapse", pytest.approx(area, rel=1e-5))
    alone = {
        "analysis": "crack",
        "crack": {
            "shape": "surface",
            "depth": 0.5,
            "half_length": 2,
            "attachment_length": 12,
            "final_half_length": area / 40,
        },
        "plate": {"thickness": 20, "width": 200},
        "law": CRACK["law"],
        "load": {"membrane": STRESS},
    }
    assert crack.life_years == pytest.approx(run_case(alone).life / 1e5, rel=1e-5)


def test_a_higher_required_factor_ends_the_life_sooner():
    cracks = [cracked(share * INTACT).fatigue.crack for share in (0.2, 0.8, 0.99, 0.99999, 1.1)]
    lives = [crack.life_years for crack in cracks]
    assert lives[0] > lives[1] > lives[2] > lives[3] == lives[4] == 0
    assert [crack.stopped_by for crack in cracks] == ["severed", *["collapse"] * 4]
    final = cracks[2].growth.final
    assert math.pi / 2 * final.depth * final.half_length == pytest.approx(cracks[2].critical.area, rel=1e-3)


def test_a_flat_bar_cracks_from_its_edge():
    bar = {"shape": "flat", "web_height": 400, "web_thickness": 20}
    crack = cracked(0.64 * 300 * 8e5 / 1e8, **{"grillage.longitudinal.section": bar}).fatigue.crack
    assert crack.critical.height == pytest.approx(80)
    assert (crack.growth.initial.shape, crack.growth.final.shape) == ("corner", "edge")
    assert crack.growth.final.half_length == pytest.approx(80)


def test_light_traffic_does_no_damage_and_the_report_says_so():
    light = {
        "curve": "en1993:80",
        "traffic": [WHEEL | {"force": 1e3, "name": "<b>$cart"}],
        "crack": CRACK | {"law": {"name": "iiw"}},
    }
    found = run_case(BEAM | {"fatigue": light}, {"design.collapse_factor": 2, "design.target_years": 50})
    assert (found.fatigue.life_years, found.fatigue.crack.life_years, found.passed) == (None, None, True)
    page = render_html(report_document(found))
    assert "The fatigue life is infinite" in page
    assert "<b>$cart" not in page


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grillage.longitudinal": {"count": 1, "plastic_moment": 1e8}}, "give a section"),
        ({"fatigue": {"traffic": [WHEEL]}}, "give a detail class"),
        ({"fatigue.joint.leg": 6}, "no beams cross"),
        ({"fatigue.joint": {"leg": 6, "flank_angle": 90}} | CROSS, r"fatigue\.joint\.flank_angle"),
        ({"fatigue.traffic": [WHEEL | {"path": [[0, -90], [4000, -90]]}]}, "stresses no site"),
        ({"fatigue.sites": [[10, 10]]}, r"sites\[1\]: .* must be on a beam"),
        ({"fatigue.crack": CRACK}, r"design\.collapse_factor"),
        ({"fatigue.crack": CRACK | {"depth": 25}, "design.collapse_factor": 2}, r"fatigue\.crack\.depth"),
        ({"design.target_life": 1e6}, "target_years"),
    ],
)
def test_bad_input_says_what_is_wrong(settings, message):
    with pytest.raises(InputError, match=message):
        run_case(BEAM, settings)
