"""Welds of several passes, wide toes, and real scans."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest

from femfatigue import NotchSettings, notch_factors, run_case
from femfatigue.fem.section import Arc, Corner, Mirror, Notch, Section, Support, UnitLoad, axial_stress
from femfatigue.joints.base import Joint
from femfatigue.joints.bead import fit_bead
from femfatigue.joints.butt import ButtJoint

METHODS = ("point", "line", "area", "rounding", "energy")
CRUCIFORM = {"type": "cruciform", "thickness": 10, "attachment_thickness": 10, "penetration": 1}
TWO_PASSES = [9, 0.3j, -9]
BULGE = math.radians(25)


def centre_of(start, end, half_turn):
    return (start + end) / 2 + 0.5j * (end - start) / math.tan(half_turn)


def passes(corners, half_turn=BULGE):
    """Arcs that bulge between the corners."""
    points = []
    for start, end in pairwise(corners):
        centre = centre_of(start, end, half_turn)
        points += [
            centre + (start - centre) * cmath.rect(1, 2 * half_turn * s) for s in np.linspace(0, 1, 200)
        ]
    return points


def scan(path, noise=0.005, seed=0, step=0.05):
    lengths = np.append(0, np.cumsum(np.abs(np.diff(path))))
    points = np.interp(np.arange(0, lengths[-1], step), lengths, path)
    return points + noise * np.random.default_rng(seed).normal(size=(len(points), 2)) @ (1, 1j)


def pairs(points):
    return [[point.real, point.imag] for point in points]


def weld(joint, points, **keys):
    joint = joint | {"bead": pairs(points)}
    return run_case({"analysis": "weld", "joint": joint, "load": {"membrane": 150}, **keys})


def codes(result):
    return {note.code for note in result.notes if note.severity != "assumption"}


def notched_cap(radius, depth=0.7, flank=math.pi / 6):
    """A flat-topped cap 2 mm high, with a groove in its middle."""
    arc = 1j * (2 - depth + radius) - 1j * radius * np.exp(1j * np.linspace(flank, -flank, 60))
    lip = arc[0].real + (2 - arc[0].imag) / math.tan(flank)
    corners = np.array([16, 10, 6 + 2j, lip + 2j])
    path = scan([*corners, *arc, *-corners[::-1].conj()], 0, step=0.01)
    blunt = np.convolve(np.pad(path, 50, "edge"), np.ones(101) / 101, "valid")
    return np.where((np.abs(path.real) > lip - 0.6) & (np.abs(path.real) < 8), blunt, path)


class DrawnValley(Joint):
    """The same two passes as exact arcs, on both sides of a plate 12 mm thick."""

    type: str = "drawn"

    def section(self):
        right, valley, left = (complex(each) + 6j for each in TWO_PASSES)
        arcs = [
            Corner(a.real, a.imag, curve=Arc((c.real, c.imag)))
            for a, b in ((right, valley), (valley, left))
            for c in [centre_of(a, b, BULGE)]
        ]
        outline = (
            Corner(60, 0, "right"),
            Corner(60, 6),
            *arcs,
            Corner(-9, 6),
            Corner(-60, 6, "left"),
            Corner(-60, 0),
        )
        loads = tuple(
            UnitLoad(name, dict.fromkeys(("left", "right"), axial_stress(stress)), held)
            for name, stress, held in (
                ("membrane", lambda y: 1.0, (Support((60, 0), "x"),)),
                ("bending", lambda y: y / 6, (Support((60, 0), "y"), Support((-60, 0), "y"))),
            )
        )
        return Section(outline, loads, (Notch("valley", (0, 6.3), 12),), mirrors=(Mirror(1, ("bending",)),))


def test_a_scanned_valley_has_the_factors_of_a_drawn_one():
    settings = NotchSettings(methods=("point", "line", "area", "energy"))
    joint = ButtJoint(thickness=12, bead=pairs(scan([15, *passes(TWO_PASSES), -15], 0.01)))
    (valley,) = joint.measured_bead().valleys.values()
    assert (valley.radius, valley.angle) == (
        0,
        pytest.approx(50 - 2 * math.degrees(math.atan(0.3 / 9)), abs=3),
    )
    ours, drawn = (
        notch_factors(joint, settings).sites["valley_1"],
        notch_factors(DrawnValley(), settings).sites["valley"],
    )
    for method in settings.methods:
        assert vars(ours[method].factor) == pytest.approx(vars(drawn[method].factor), rel=0.02)


def test_a_valley_that_governs_sets_the_life_and_is_not_treated():
    butt, points = {"type": "butt", "thickness": 12}, scan([15, *passes(TWO_PASSES), -15])
    plain, ground = (weld(butt, points, design=design) for design in ({}, {"improvement": "grinding"}))
    assert plain.governing.site == "valley_1"
    assert set(plain.sites["valley_1"]) == set(plain.sites["toe"])
    assert "valley-governs" in codes(plain)
    assert ground.life == plain.life
    assert "valley-not-assessed" in codes(weld(butt, points, notch={"methods": ["hot_spot"]}))


def test_a_code_checks_a_valley_by_notch_stress_beside_hot_spot_toes():
    points, keys = scan([15, *passes(TWO_PASSES), -15]), {"notch": {"methods": ["hot_spot"]}}
    check = weld({"type": "butt", "thickness": 12}, points, code="iiw", **keys).check
    assert (check.toe.method, check.valley_1.method, check.unassessed) == ("hot_spot", "effective_notch", ())


@pytest.mark.parametrize("seed", range(5))
def test_every_sharp_valley_of_a_cap_comes_out_sharp(seed):
    draw = np.random.default_rng(seed)
    corners = (
        np.linspace(14, -14, 5) + np.array([0, *draw.uniform(-1, 1, 3), 0]) + 1j * np.array([0, 1, 1.4, 1, 0])
    )
    bead = fit_bead(scan([20, *passes(corners), -20], 0.015, seed), "butt")
    assert [valley.radius for valley in bead.valleys.values()] == [0, 0, 0]
    gaps = np.diff([valley.x for valley in bead.valleys.values()])
    assert gaps == pytest.approx(np.diff(corners.real)[1:-1], abs=0.1)


@pytest.mark.parametrize("radius", [1, 2])
def test_a_valley_shows_its_radius(radius):
    (valley,) = fit_bead(scan(notched_cap(radius)), "butt").valleys.values()
    assert valley.radius == pytest.approx(radius, rel=0.25)


def test_the_valleys_of_an_attachment_are_sites_but_no_warning():
    points = scan([16, *passes([10, 6.6 + 3.3j, 3.3 + 6.6j, 10j], math.radians(15)), 16j], 0.01)
    result = weld(CRUCIFORM | {"penetration": 0}, points, notch={"methods": [*METHODS, "hot_spot"]})
    assert list(result.sites) == ["toe", "root", "valley_1", "valley_2"]
    assert set(result.sites["valley_2"]) == set(METHODS)
    assert result.governing.site == "toe"
    assert not any("valley" in text for text in result.warnings)
    assert [each["x"] for each in result.to_dict()["bead"]["valleys"].values()] == pytest.approx(
        [6.6, 3.3], abs=0.1
    )


@pytest.mark.parametrize("seed", range(4))
def test_noise_makes_no_valley(seed):
    assert not fit_bead(scan([14, *passes([8, 8j]), 14j], 0.04, seed), "fillet").valleys


@pytest.mark.parametrize("seed", range(6))
def test_a_wide_toe_on_a_wavy_surface_keeps_its_flank(seed):
    draw = np.random.default_rng(seed)
    radius, flank = draw.uniform(2, 3.5), math.radians(draw.uniform(45, 58))
    arc = complex(6 + radius * math.tan(flank / 2), radius) - 1j * radius * np.exp(
        -1j * np.linspace(0, flank, 60)
    )
    points = scan([18, *arc, 6j * math.tan(flank), 18j], 0.002, seed, 0.04)
    along = 0.04 * np.arange(len(points))
    waves = sum(0.008 * np.sin(draw.uniform(1, 5) * along + draw.uniform(0, 6)) for _ in range(3))
    toe = fit_bead(points + 1j * waves * np.exp(1j * np.angle(np.gradient(points))), "fillet").toes["toe"]
    assert toe.flank_angle > 30
    assert toe.radius == pytest.approx(radius, rel=0.3)


def real_scan(real_file, name):
    return np.loadtxt(real_file(f"scans/{name}.csv"), delimiter=",", skiprows=1) @ (1, 1j)


def test_a_real_wide_toe_has_the_life_of_its_neighbouring_slices(real_file):
    result = weld(CRUCIFORM, real_scan(real_file, "S355-2_14"), load={"membrane": 100})
    # A regression record: the band is what we found on the slices beside it, which are not at hand.
    assert 1.58e6 < result.life < 1.72e6
    assert all(toe.flank_angle > 25 for toe in result.bead.toes.values())
    assert not any("valley" in text for text in result.warnings)


def test_a_real_scan_does_not_hang_on_its_last_digits(real_file):
    points = real_scan(real_file, "S355-1_-1")
    whole, thinned = (weld(CRUCIFORM, each) for each in (points, np.round(points[::2], 5)))
    assert thinned.life == pytest.approx(whole.life, rel=0.02)
    assert all(toe.flank_angle > 25 for toe in whole.bead.toes.values())
    assert [note.code for note in whole.notes if note.text in whole.warnings] == ["above-table"]
