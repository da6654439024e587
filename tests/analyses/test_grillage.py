import math
from pathlib import Path

import meshio
import pytest

from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError

TEE = {"shape": "T", "web_height": 300, "web_thickness": 10, "flange_width": 100, "flange_thickness": 20}
BEAMS = {"count": 3, "plastic_moment": 1e8}
CASE = {
    "analysis": "grillage",
    "grillage": {"length": 1e4, "width": 1e4, "longitudinal": BEAMS, "transverse": BEAMS},
    "loads": [{"force": 1e4, "position": [5000, 5000]}],
}
WORST = [{"force": 1e4, "position": "worst"}]


def run(loads=None, settings=None, **grillage):
    return run_case(
        CASE | {"grillage": CASE["grillage"] | grillage, "loads": loads or CASE["loads"]}, settings
    )


def test_the_shipped_case_from_the_command_line(cli, models):
    ran = cli("run", str(models / "grillage.toml"), "--json", "--no-report")
    collapse = ran.json()["collapse"]
    assert ran.status == 0
    assert collapse["load"] == pytest.approx((3 + 2 * math.sqrt(2)) * 3e8 / 1925)
    assert collapse["lower_bound"] <= collapse["upper_bound"] <= collapse["lower_bound"] * (1 + 1e-6)
    assert collapse["position"][1] == pytest.approx(1925 * (math.sqrt(2) - 1))
    assert sorted(hinge["moment"] for hinge in collapse["hinges"]) == [-3e8, 3e8]
    assert ran.json()["closed_form"]["load_factor"] > collapse["load_factor"]
    assert "Hong-Kim formula" in ran.err
    factors = meshio.read(Path("results/grillage/positions.vtu")).point_data["collapse factor"]
    assert factors[factors > 0].min() == pytest.approx(collapse["load_factor"], rel=0.01)


def test_the_units_change_nothing():
    in_metres = {"count": 3, "plastic_moment": "100 kN*m"}
    written = run(
        [{"force": "10 kN", "position": "worst"}], length="10 m", width="10 m", longitudinal=in_metres
    )
    bare = {"count": 3, "plastic_moment": 100}
    consistent = run(
        [{"force": 10, "position": "worst"}], length=10, width=10, longitudinal=bare, transverse=bare
    )
    for found in (written, consistent):
        assert found.collapse.load_factor == pytest.approx(8 + 2 * math.sqrt(15))
        assert found.closed_form.load_factor == pytest.approx(8 + 4 * math.sqrt(3))
        assert found.warnings == ()


@pytest.mark.parametrize(
    ("loads", "grillage"),
    [
        (None, {}),
        (WORST, {"supports": {"top": "fixed"}}),
        (WORST, {"pillars": [[2500, 5000]]}),
        (WORST, {"transverse": {"positions": [2500, 5000, 8000], "plastic_moment": 1e8}}),
        (WORST, {"transverse": {"count": 3, "plastic_moment": [1e8, 2e8, 1e8]}}),
        ([*WORST, {"force": 10, "position": [5000, 5000], "fixed": True}], {}),
    ],
)
def test_the_formulas_are_shown_only_where_they_apply(loads, grillage):
    assert run(loads, longitudinal=BEAMS | {"count": 1}, **grillage).closed_form is None


def test_pressure_on_one_way_plating():
    beams = BEAMS | {"second_moment": 1e8, "yield_moment": 8e7}
    found = run([{"pressure": "1 kPa"}], longitudinal=beams, transverse=None, plating_rests_on="longitudinal")
    line_load = 2.5
    assert found.collapse.load_factor == pytest.approx(8e8 / 1e8 / line_load)
    assert found.elastic.first_yield_factor == pytest.approx(0.8 * found.collapse.load_factor)
    assert found.elastic.deflection.value == pytest.approx(5 * line_load * 1e16 / (384 * 210e3 * 1e8))
    assert [each.force for each in found.elastic.reactions] == pytest.approx([12_500] * 6)
    assert found.elastic.plating_reaction == pytest.approx(25_000)
    assert found.hinge_path[-1].load_factor == pytest.approx(found.collapse.load_factor)


def test_first_yield_follows_the_peak_beside_a_fixed_load():
    beam = {"count": 1, "plastic_moment": 1e8, "second_moment": 1e8, "yield_moment": 5e7}
    loads = [
        {"line_load": 1, "start": [0, 5000], "end": [1e4, 5000]},
        {"force": 4000, "position": [1000, 5000], "fixed": True},
    ]
    factor = run(loads, longitudinal=beam, transverse=None).elastic.first_yield_factor
    assert max(factor * x * (1e4 - x) / 2 + 400 * (1e4 - x) for x in range(1000, 6000)) == pytest.approx(5e7)


def test_a_section_takes_its_share_of_the_plating():
    beams = {"count": 1, "section": TEE | {"plate_thickness": 15}}
    found = run(None, {"material.yield_strength": 240}, longitudinal=beams, transverse=None)
    modulus = 2000 * (310 + 10 / 3) + 3000 * (150 + 10 / 3) + 300 * ((10 / 3) ** 2 + (35 / 3) ** 2)
    assert found.collapse.load == pytest.approx(4 * 240 * modulus / 1e4)
    assert any("40 thicknesses" in note for note in found.assumptions)


def test_torsion_stiffens_the_elastic_grid_only():
    beams = BEAMS | {"second_moment": 1e8, "torsion_constant": 1e8}
    without, twisted = (
        run(longitudinal=beams, transverse=beams, torsion=torsion) for torsion in (False, True)
    )
    assert twisted.elastic.deflection.value < 0.9 * without.elastic.deflection.value
    assert twisted.hinge_path[-1].load_factor == pytest.approx(16)
    assert "torsion_constant has no effect" in without.warnings[0]


@pytest.mark.parametrize(("required", "passed"), [(None, None), (16, True), (16.01, False)])
def test_the_required_factor_gives_a_verdict(required, passed):
    assert run(None, {"design.collapse_factor": required} if required else None).passed is passed


def test_one_of_several_loads_on_a_support_is_named():
    found = run([*CASE["loads"], {"force": 1e4, "position": [0, 300]}])
    assert found.warnings == ("loads[2] stands on a support, so it has no effect on the beams.",)


@pytest.mark.parametrize(
    ("loads", "grillage", "message"),
    [
        (None, {"supports": "free"}, "already a mechanism"),
        (None, {"supports": {"right": "free", "top": "free"}}, "already a mechanism"),
        (
            None,
            {"supports": {"bottom": "free", "top": "free"}, "longitudinal": BEAMS | {"count": 1}},
            "mechanism: transverse 1, transverse 2, transverse 3 can",
        ),
        (None, {"supports": "pinned"}, "unknown support 'pinned'"),
        (None, {"supports": {"north": "fixed"}}, "unknown edge 'north'"),
        (
            None,
            {"longitudinal": BEAMS | {"plastic_moment": 0}},
            "longitudinal.plastic_moment: .* no strength",
        ),
        (None, {"longitudinal": {"count": 2}}, "no strength"),
        (None, {"longitudinal": {"count": 2, "section": TEE}}, "material.yield_strength"),
        (None, {"longitudinal": BEAMS | {"plastic_moment": [1e8, 1e8]}}, "2 values for 3 beams"),
        (None, {"longitudinal": BEAMS | {"plastic_moment": 1e20}}, "Check the units"),
        (None, {"longitudinal": {"positions": [0], "plastic_moment": 1e8}}, "on a supported edge"),
        (None, {"longitudinal": {"positions": [100, 100], "plastic_moment": 1e8}}, "same place"),
        (None, {"longitudinal": None, "transverse": None}, "no beams"),
        (None, {"pillars": [[100, 100]]}, r"pillars\[1\]: .* not under a beam"),
        (None, {"pillars": [[5000, 5000]]}, r"loads\[1\]: the load stands on a support"),
        (None, {"torsion": True}, "torsion needs"),
        ([{"force": 1, "position": [0, 5000]}], {}, "on a support"),
        ([{"force": 1, "position": [1234, 1e4]}], {}, "on a support"),
        ([{"force": 1, "position": [10_001, 5000]}], {}, r"loads\[1\]: .* off the deck"),
        ([{"force": 1, "position": [100, 5000], "size": [400, 400]}], {}, "off the deck"),
        ([{"force": 0, "position": "worst"}], {}, "cannot be scaled"),
        ([{"force": 1}], {}, "needs position"),
        ([{"force": 1, "pressure": 1}], {}, "one of force"),
        ([{"pressure": 1, "fixed": True}], {}, "no load to scale"),
        ([{"pressure": 1}, {"pressure": -1}], {}, "cancel"),
        (WORST * 2, {}, "only one load"),
        (
            WORST,
            {"longitudinal": BEAMS | {"count": 99}, "transverse": BEAMS | {"count": 99}},
            "at most 1,600",
        ),
    ],
)
def test_bad_input_says_what_is_wrong(loads, grillage, message):
    with pytest.raises(InputError, match=message):
        run(loads, **grillage)


def test_fatigue_factors_need_traffic():
    with pytest.raises(InputError, match=r"design\.target_years has no effect"):
        run(None, {"design.target_years": 20})


def test_a_moving_patch_that_no_plating_carries_is_told_so():
    supports = {"left": "fixed", "right": "free", "bottom": "free", "top": "free"}
    patch = [{"force": 1e4, "position": "worst", "size": [300, 300]}]
    with pytest.raises(InputError, match="plating that spans to no beam"):
        run(patch, supports=supports, longitudinal=BEAMS | {"count": 1}, transverse={"count": 0})
