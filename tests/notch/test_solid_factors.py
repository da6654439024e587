import json

import meshio
import numpy as np
import pytest

from femfatigue import (
    Cruciform,
    Cruciform3D,
    InputError,
    LongitudinalAttachment,
    Material,
    NotchSettings,
    SolveError,
    notch_factors,
)
from femfatigue.analyses.weld.analysis import WeldCase, assess_joint
from femfatigue.fem import memory
from femfatigue.notch import solid_factors

SECTION = {"thickness": 13, "attachment_thickness": 10, "penetration": 1}
SLICE = Cruciform3D(**SECTION, leg=8, width=10, edges="held")


def rough(*methods):
    return NotchSettings(methods=methods, tolerance=0.2)


@pytest.fixture(scope="module")
def even():
    return notch_factors(Cruciform3D(**SECTION, leg=8, width=40), rough("line", "hot_spot"))


@pytest.mark.parametrize("seed", range(4))
def test_the_estimate_covers_the_true_error_of_a_slice(seed):
    random = np.random.default_rng(seed)
    t = random.uniform(6, 40)
    sizes = {"thickness": t, "attachment_thickness": t * random.uniform(0.5, 2), "penetration": 1}
    sizes |= {
        "leg": t * random.uniform(0.4, 1),
        "flank_angle": random.uniform(30, 65),
        "toe_radius": seed // 3,
    }
    methods = ("point", "line", "rounding")
    exact = notch_factors(Cruciform(**sizes), NotchSettings(methods=methods, tolerance=1e-3)).sites["toe"]
    solid = notch_factors(Cruciform3D(**sizes, width=t, edges="held"), rough(*methods)).sites["toe"]
    for name, found in solid.items():
        assert vars(found.factor) == pytest.approx(vars(exact[name].factor), rel=min(found.error, 0.002))


def test_the_whole_width_with_an_even_bead_is_the_mirrored_half(even):
    whole = notch_factors(Cruciform3D(**SECTION, bead=[(0, 8), (40, 8)], width=40), rough("line", "rounding"))
    along, half = whole.sites["toe"]["line"].along, even.sites["toe"]["line"].along
    inner = np.abs(along.distance - 20) < 18
    for load in ("membrane", "bending"):
        mirrored = np.interp(np.abs(along.distance - 20), half.distance, getattr(half, load))
        assert getattr(along, load)[inner] == pytest.approx(mirrored[inner], rel=0.005)
    assert whole.warnings == ("Rounding was left out: it needs an even weld, and this bead varies.",)


def test_a_slowly_varying_bead_has_the_plane_factor_of_each_section():
    joint = Cruciform3D(**SECTION, bead=[(0, 8, 30), (600, 8, 60)], width=600, edges="held")
    along = notch_factors(joint, rough("point")).sites["toe"]["point"].along
    for index in (0, len(along.distance) // 2, -1):
        height = np.interp(along.distance[index], [0, 600], 8 * np.tan(np.radians([30, 60])))
        plane = Cruciform(**SECTION, leg=8, flank_angle=np.degrees(np.arctan(height / 8)))
        expected = notch_factors(plane, rough("point")).sites["toe"]["point"].factor.membrane
        assert along.membrane[index] == pytest.approx(expected, rel=0.01)


def test_stress_peaks_where_the_toe_juts_out_and_the_layers_there_are_short_enough(monkeypatch):
    joint = Cruciform3D(**SECTION, bead=[(0, 8), (2, 8.8), (4, 8)], width=4, edges="held")
    found = notch_factors(joint, rough("point")).sites["toe"]["point"]
    monkeypatch.setattr("femfatigue.joints.cruciform_3d._LAYER_AT_JUT", 0.03)
    finer = notch_factors(joint, rough("point")).sites["toe"]["point"]
    assert found.along.governing.distance == 2
    assert found.factor.membrane == pytest.approx(finer.factor.membrane, rel=min(found.error, 0.005))


def test_the_governing_position_follows_the_load(even):
    def governing(**load):
        case = WeldCase(joint=Cruciform3D(**SECTION, leg=8, width=40), notch=rough("line"), load=load)
        return assess_joint(case, even, case.load.resolve()).sites["toe"]["line"]

    pulled, bent = governing(membrane=100), governing(bending=100)
    assert pulled.along.governing.distance > 12 > 6 > bent.along.governing.distance
    assert pulled.along.governing.point == pytest.approx((13, 6.5, pulled.along.governing.distance))
    assert (pulled.stress, bent.stress) == pytest.approx(100 * np.array([*vars(pulled.factor).values()]))


def test_a_one_sided_attachment_is_in_balance_and_peaks_at_its_end():
    joint = LongitudinalAttachment(**SECTION, width=44, attachment_length=60, leg=8, both_sides=False)
    factors = notch_factors(joint, rough("hot_spot"))
    found, field = factors.sites["toe"]["hot_spot"], factors.models[0].solution
    end = field.mesh.points[:, 0].max()
    points = np.array([(side * 0.98 * end, y, z) for side in (-1, 1) for y in (-6, 0, 6) for z in (-15, 3)])
    expected = np.array([np.ones(len(points)), points[:, 1] / 6.5])
    assert field.stress(points)[..., 0] == pytest.approx(expected, abs=0.015)
    assert found.along.governing.distance < 5
    assert found.along.governing.point[:2] == pytest.approx((38, 6.5))
    assert "left out at the toe at " in factors.warnings[0]
    assert "the plate ends within 1 thicknesses" in factors.warnings[0]


def test_refinement_meets_the_tolerance_or_says_what_stopped_it(monkeypatch):
    settings = NotchSettings(methods=["point"], tolerance=0.001)
    refined = notch_factors(SLICE, settings)
    assert refined.models[0].level > 0
    assert refined.sites["toe"]["point"].error <= 0.001
    assert refined.warnings == ()

    small = notch_factors(SLICE.model_copy(update={"max_unknowns": 1000}), settings)
    (warning,), found = small.warnings, small.sites["toe"]["point"]
    assert small.models[0].unknowns < notch_factors(SLICE, rough("point")).models[0].unknowns
    assert vars(found.factor) == pytest.approx(vars(refined.sites["toe"]["point"].factor), rel=found.error)
    assert "over the tolerance of 0.1 % for point at the toe" in warning
    assert "raise joint.max_unknowns" in warning

    monkeypatch.setattr(solid_factors, "available_bytes", lambda: 1e6)
    assert "more than is free" in notch_factors(SLICE, settings).warnings[0]


def test_a_model_that_will_not_fit_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 1e7)
    monkeypatch.delattr(solid_factors.Equations, "solve")
    with pytest.raises(SolveError, match=r"GB of memory, and 0\.01 GB is free\. Use fewer rows"):
        notch_factors(SLICE)


def test_what_only_a_plane_model_has_is_refused():
    with pytest.raises(InputError, match="energy is for plane models"):
        notch_factors(SLICE, rough("energy"))
    with pytest.raises(InputError, match=r"material\.plane is for plane models"):
        notch_factors(SLICE, material=Material(plane="stress"))
    with pytest.raises(InputError, match=r"\[flaw\] is for plane joints"):
        WeldCase(joint=SLICE, load={"membrane": 100}, flaw={})


def test_a_case_runs_to_a_verified_class_a_report_and_fields(cli, tmp_path):
    (tmp_path / "slice.toml").write_text(
        'analysis = "weld"\n[joint]\ntype = "cruciform_3d"\nthickness = 13\nattachment_thickness = 10\n'
        'leg = 8\nwidth = "1 cm"\npenetration = 1\nedges = "held"\n[notch]\n'
        '[load]\nmembrane = 100\nbending = 20\n[verify]\ncurve = "iiw:56"\n'
    )
    ran = cli("run", "slice.toml", "--out", "out")
    assert ran.status == 0
    assert "along the weld from the middle of the plate" in " ".join(ran.out.split())
    result = json.loads((tmp_path / "out/result.json").read_text())
    toe = result["sites"]["toe"]
    assert list(toe) == ["point", "line", "area", "volume", "rounding", "hot_spot"]
    assert (
        result["life"] == toe["volume"]["life"] == pytest.approx(2e6 * (160 / toe["volume"]["stress"]) ** 3)
    )
    assert max(toe["line"]["along"]["membrane"]) == toe["line"]["factor"]["membrane"]
    assert toe["rounding"]["mild_notch"]["kw"] > 1.6
    assert not any("plane strain" in text for text in result["assumptions"])
    assert "The factors along the toe" in (tmp_path / "out/report.html").read_text()
    assert (
        len(meshio.read(tmp_path / "out/as-built.vtu").cells_dict["tetra10"])
        == 9 * result["models"][0]["elements"]
    )


def test_a_small_toe_radius_on_a_thick_plate_is_meshed_without_slivers():
    sizes = {
        "thickness": 42.6,
        "attachment_thickness": 23.8,
        "leg": 28,
        "flank_angle": 59.3,
        "penetration": 1,
    }
    exact = notch_factors(
        Cruciform(**sizes, toe_radius=0.43), NotchSettings(methods=["point"], tolerance=1e-3)
    )
    solid = notch_factors(Cruciform3D(**sizes, toe_radius=0.43, width=340, edges="held"), rough("point"))
    found = solid.sites["toe"]["point"]
    assert found.error < 0.005
    assert vars(found.factor) == pytest.approx(vars(exact.sites["toe"]["point"].factor), rel=found.error)
