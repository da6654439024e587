import cmath
import math

import numpy as np
import pytest

from femfatigue import InputError, NotchSettings, notch_factors
from femfatigue.joints.bead import fit_bead
from femfatigue.joints.butt import ButtJoint
from femfatigue.joints.cruciform import Cruciform

PLATES = {"thickness": 13, "attachment_thickness": 10, "penetration": 1}
SETTINGS = NotchSettings(methods=("point", "line", "area", "rounding", "energy"))


def along(corners, step=0.05):
    lengths = np.append(0, np.cumsum(np.abs(np.diff(corners))))
    return np.interp(np.arange(0, lengths[-1], step), lengths, corners)


def fillet(leg=8, flank=45, radius=0.0, step=0.05):
    angle = math.radians(flank)
    centre = complex(leg + radius * math.tan(angle / 2), radius)
    toe = centre - 1j * radius * np.exp(-1j * np.linspace(0, angle, 60))
    top = 1j * leg * math.tan(angle)
    return along([leg + 6, *toe, top, top + 5j], step)


def cap(width=20, height=2.5):
    radius = (width**2 / 4 + height**2) / (2 * height)
    turns = math.asin(width / 2 / radius) * np.linspace(1, -1, 400)
    return along(
        [width / 2 + 6, *(1j * (height - radius) + 1j * radius * np.exp(-1j * turns)), -width / 2 - 6]
    )


def scanned(points, noise=0.02, seed=0):
    """With noise, repeated points, a spike, a tilt and another origin."""
    rng = np.random.default_rng(seed)
    points = points + noise * rng.normal(size=(len(points), 2)) @ (1, 1j)
    points[len(points) // 2] += 0.5j
    return np.repeat(points, rng.integers(1, 3, len(points))) * cmath.rect(1, 0.08) + (120 - 40j)


def pairs(points):
    return [(point.real, point.imag) for point in points]


def toe_factors(joint):
    toe = notch_factors(joint, SETTINGS).sites["toe"]
    return [size for each in toe.values() for size in (each.factor.membrane, each.factor.bending)]


@pytest.mark.parametrize(
    ("kind", "plates", "ideal", "points"),
    [
        (Cruciform, PLATES, {"leg": 8}, scanned(fillet())),
        (Cruciform, PLATES, {"leg": 8, "flank_angle": 30}, scanned(fillet(flank=30), 0.05)[::-1]),
        (Cruciform, PLATES, {"leg": 8, "toe_radius": 3}, scanned(fillet(radius=3))),
        (ButtJoint, {"thickness": 20}, {"cap_width": 20, "reinforcement": 2.5}, scanned(cap())),
    ],
)
def test_a_noisy_ideal_bead_gives_the_parametric_factors(kind, plates, ideal, points):
    measured = toe_factors(kind(**plates, bead=pairs(points)))
    assert measured == pytest.approx(toe_factors(kind(**plates, **ideal)), rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_the_toe_is_found_within_its_stated_error(seed):
    rng = np.random.default_rng(seed)
    leg, flank, radius = rng.uniform(5, 12), rng.uniform(30, 60), rng.uniform(1, 3)
    bead = fit_bead(scanned(fillet(leg, flank, radius), 0.015, seed), "fillet")
    toe = bead.toes["toe"]
    assert abs(toe.radius - radius) < 4 * toe.radius_error < 0.6
    assert (toe.flank_angle, bead.width) == pytest.approx((flank, leg), rel=0.015)
    assert (toe.undercut, bead.toes["attachment_toe"].radius, bead.warnings) == (0, 0, ())
    assert bead.noise == pytest.approx(0.015, rel=0.3)


def test_order_and_mirroring_do_not_matter():
    points = scanned(fillet(flank=35, radius=2))
    shuffled = np.random.default_rng(1).permutation(points)
    radii = [
        fit_bead(each, "fillet").toes["toe"].radius for each in (points, shuffled, -points.conj(), -points)
    ]
    assert radii == pytest.approx([radii[0]] * 4, rel=0.01)


def test_a_drawing_of_a_few_corners_gives_its_undercut():
    bead = fit_bead(np.array([14, 9, 8.5 - 0.5j, 8j, 13j]), "fillet")
    toe = bead.toes["toe"]
    assert (bead.width, toe.undercut, toe.flank_angle) == pytest.approx((8, 0.5, 45), rel=0.01)


def test_a_butt_weld_s_measured_offset_is_taken_out_and_reported():
    points = cap()
    bead = fit_bead(scanned(points + 1j * np.interp(points.real, [-10, 10], [0, 1])), "butt")
    assert bead.height == pytest.approx(2.5, rel=0.02)
    assert "1.0" in bead.warnings[0] or "0.9" in bead.warnings[0]


def test_a_dent_in_the_face_is_a_valley():
    points = fillet()
    dented = points - 0.5 * (1 + 1j) * np.exp(-((np.abs(points - (4 + 4j)) / 0.8) ** 2))
    (valley,) = fit_bead(scanned(dented, 0.01), "fillet").valleys.values()
    assert (valley.x, valley.y) == pytest.approx((3.5, 3.5), abs=0.1)


@pytest.mark.parametrize(
    ("points", "kind", "message"),
    [
        (fillet()[:3], "fillet", "4 to 200,000"),
        (fillet() / 1000, "fillet", "unit in the headings"),
        (along([8, 8j]), "fillet", "not square"),
        (cap(), "fillet", "not square"),
        (fillet(), "butt", "out of line"),
        (cap().conj(), "butt", "toward \\+y"),
        (along([10, -10]), "butt", "no weld rises"),
        (along([10, 0, 10j]), "fillet", "no toe|no face"),
        (fillet() * cmath.rect(1, 0.7), "fillet", "Turn the profile"),
    ],
)
def test_a_profile_that_is_no_weld_is_refused(points, kind, message):
    with pytest.raises(InputError, match=message):
        fit_bead(points, kind)


def test_a_file_may_have_its_own_units_separators_and_spare_columns(tmp_path):
    rows = [
        f"{n};{p.imag * 1000:.1f};{p.real * 1000:.1f}".replace(".", ",")
        for n, p in enumerate(fillet(flank=30))
    ]
    (tmp_path / "scan.csv").write_text(
        "\n".join(["Weld 4", "No;Z (µm);X (µm)", *rows, "999;NaN;5,0", *rows[:2]]), encoding="utf-16"
    )
    joint = Cruciform.from_table(PLATES | {"bead": "scan.csv"}, tmp_path)
    assert (joint.leg, joint.flank_angle) == pytest.approx((8, 30), rel=1e-3)
    assert "left out: 1 in all" in joint.warnings()[0]
    assert Cruciform.from_table(joint.model_dump(), tmp_path).leg == joint.leg


@pytest.mark.parametrize("key", ["leg", "flank_angle", "attachment_leg", "toe_radius", "undercut"])
def test_a_dimension_that_the_bead_sets_is_refused(key):
    with pytest.raises(InputError, match="Remove"):
        Cruciform(**PLATES, bead=pairs([14, 8, 8j, 13j]), **{key: 0.5 if key == "undercut" else 7})


@pytest.mark.parametrize("height", [2, 4, 30])
@pytest.mark.parametrize(
    ("kind", "clean", "size"), [("fillet", fillet(), (8, 8)), ("butt", cap(), (20, 2.5))]
)
def test_tall_spikes_are_not_taken_for_the_weld(kind, clean, size, height):
    points = clean + 0.01 * np.random.default_rng(0).normal(size=(len(clean), 2)) @ (1, 1j)
    points[[10, 80, 81, 170, 300]] += 1j * height * np.array([-1, 1, 1, -1, 1])
    bead = fit_bead(points, kind)
    assert (bead.width, bead.height) == pytest.approx(size, rel=0.01)
    assert [toe.undercut for toe in bead.toes.values()] == [0, 0]
    assert bead.warnings == ("Points far off their neighbours were left out as spikes: 5 in all.",)


def test_a_drawing_with_a_dense_arc_keeps_its_corners():
    arc = complex(8 + 2 * math.tan(math.pi / 8), 2) - 2j * np.exp(-1j * np.linspace(0, math.pi / 4, 40))
    bead = fit_bead(np.array([14, *arc, 8j, 13j]), "fillet")
    assert (bead.width, bead.height, bead.toes["toe"].radius) == pytest.approx((8, 8, 2), rel=0.02)
    assert not any("spikes" in text or "fitted radius" in text for text in bead.warnings)


def test_a_radius_that_only_a_cut_corner_shows_is_warned_of():
    bead = fit_bead(fillet(step=1.7), "fillet")
    assert any("the toe's fitted radius" in text for text in bead.warnings)


def test_a_scan_without_x_says_which_column_runs_along_the_plate(tmp_path):
    rows = [f"5,{point.real},{point.imag}" for point in fillet(flank=30)]
    (tmp_path / "scan.csv").write_text("\n".join(["x,y,z", *rows]))
    joint = Cruciform.from_table(PLATES | {"bead": "scan.csv"}, tmp_path)
    assert joint.flank_angle == pytest.approx(30, rel=1e-3)
    assert joint.warnings() == ("scan.csv: the column y is taken to run along the loaded plate.",)
