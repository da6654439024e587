"""Notch stress from line forces, against NGSolve, the plane joints and plain statics."""

import numpy as np
import pytest

from femfatigue.joints.cruciform import Cruciform
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.settings import NotchSettings
from femfatigue.weld_lines.notch import SectionForces, notch_stresses
from femfatigue.weld_lines.section import LEFT, RIGHT, Arm, UnsupportedSection, WeldSection
from femfatigue.weld_lines.section_solving import unit_stresses


def tee(angle=90, left=6, right=6, penetration=1.0):
    return WeldSection((Arm(0, 10), Arm(angle, 8, left, right, penetration), Arm(180, 10)))


def forces_on(section, **given):
    zeros = dict.fromkeys(("normal", "moment", "transverse", "shear"), [0] * len(section.arms))
    return SectionForces(**{name: np.array([[row]], dtype=float) for name, row in (zeros | given).items()})


def stresses(section, **given):
    found = notch_stresses(section, forces_on(section, **given))
    return {(each.notch.kind, each.notch.arm, each.notch.side): each for each in found}


def largest(stress, component):
    return np.abs(stress.components(0)[:, 0, component]).max()


def balanced_forces(section, rng):
    directions = np.array([arm.direction for arm in section.arms])
    force = rng.normal(size=len(directions)) + 1j * rng.normal(size=len(directions))
    local = (force - force.mean()) / directions
    moment, shear = (each - each.mean() for each in rng.normal(size=(2, len(directions))))
    return {"normal": local.real, "transverse": local.imag, "moment": 10 * moment, "shear": shear}


@pytest.mark.parametrize(
    ("given", "base", "upright"),
    [
        ({"shear": [10, 0, -10]}, 1.786, 0.503),
        ({"shear": [-4, 8, -4]}, 0.895, 1.568),
        ({"shear": [-8, 8, 0]}, 1.607, 1.751),
        ({"twisting": [0.1 * t**3 / 6 for t in (10, 8, 10)]}, 2.058, 1.951),
    ],
)
def test_shear_along_the_weld_matches_ngsolve(given, base, upright):
    found = stresses(tee(), **given)
    assert largest(found["toe", 0, LEFT], 1) == pytest.approx(base, rel=0.003)
    assert largest(found["toe", 1, RIGHT], 1) == pytest.approx(upright, rel=0.003)


def test_shear_and_twist_add_on_the_face_where_their_plate_stresses_do():
    shear, twisting = [10, 0, -10], np.array([10**3, 8**3, 10**3]) / 60
    assert largest(stresses(tee(), shear=shear, twisting=twisting)["toe", 0, LEFT], 1) > 3.7
    assert largest(stresses(tee(), shear=shear, twisting=-twisting)["toe", 0, LEFT], 1) < 0.5


@pytest.mark.parametrize("penetration", [0.0, 0.4, 1.0])
def test_a_cruciform_has_the_factors_of_the_plane_joint(penetration):
    joint = Cruciform(
        thickness=12, attachment_thickness=10, leg=7, load_carrying=True, penetration=penetration
    )
    sites = notch_factors(joint, NotchSettings(methods=("rounding",))).sites
    loaded = [Arm(angle, 12, 7, 7, penetration) for angle in (0, 180)]
    section = WeldSection((*loaded, Arm(90, 10), Arm(270, 10)))
    pulled, bent = stresses(section, normal=[12, 12, 0, 0]), stresses(section, moment=[24, -24, 0, 0])
    for kind in {"toe", "root"} & set(sites):
        factor = sites[kind]["rounding"].factor
        assert pulled[kind, 0, LEFT].peaks()[0, 0] == pytest.approx(factor.membrane, rel=0.01)
        assert bent[kind, 0, LEFT].components(0)[:, 0, 0].max() == pytest.approx(factor.bending, rel=0.01)


def test_a_transverse_force_bends_the_toe_by_its_lever():
    found = stresses(tee(), normal=[0, 20, 0], transverse=[-10, 0, 10], moment=[1000, 0, -1000])
    toe = found["toe", 0, LEFT]
    assert toe.structural[0, 0] == pytest.approx(6 * (1000 - 10 * 10) / 100)
    assert 1.7 < toe.peaks()[0, 0] / toe.structural[0, 0] < 2.3  # only a plausible band
    assert found["toe", 2, RIGHT].peaks() == pytest.approx(toe.peaks(), rel=0.005)


def test_an_even_stress_along_the_weld_is_not_raised():
    for stress in stresses(tee(penetration=0), along_left=[50] * 3, along_right=[50] * 3).values():
        assert stress.components(0)[:, 0] == pytest.approx(np.tile([0, 0, 50], (len(stress.unit.points), 1)))


def test_bending_along_the_weld_grows_with_height():
    toe = stresses(tee(), along_left=[5, 0, -5], along_right=[-5, 0, 5])["toe", 1, LEFT]
    assert toe.components(0)[:, 0, 2] == pytest.approx(toe.unit.points[:, 1])


SECTIONS = {
    "roots": tee(penetration=0),
    "one fillet": tee(right=0, penetration=0),
    "one fillet, fused": tee(right=0),
    "skew": tee(40, penetration=0),
    "corner": WeldSection((Arm(0, 10), Arm(90, 8, 0, 6, 0))),
    "corner welded outside too": WeldSection((Arm(0, 10), Arm(120, 12, 6, 6, 0))),
    "butt": WeldSection((Arm(0, 10), Arm(180, 16))),
    "knuckle": WeldSection((Arm(0, 10), Arm(156, 10))),
    "step under a T": WeldSection((Arm(0, 10), Arm(90, 8, 6, 6, 0), Arm(180, 16))),
}


@pytest.mark.parametrize("name", SECTIONS)
def test_peaks_stay_when_the_section_is_turned_and_so_meshed_anew(name):
    section = SECTIONS[name]
    turned = WeldSection(tuple(Arm(arm.angle + 217, *list(vars(arm).values())[1:]) for arm in section.arms))
    rng = np.random.default_rng(1)
    for _ in range(5):
        given = balanced_forces(section, rng)
        first, second = (
            {key: abs(stress.peaks()[0, 0]) for key, stress in stresses(each, **given).items()}
            for each in (section, turned)
        )
        assert second == pytest.approx(first, abs=0.01 * max(first.values()))


def test_a_finer_mesh_moves_no_peak():
    section = SECTIONS["roots"]
    pulled_and_bent = np.array(
        [[[0, 20, 0], [1000, 0, -1000], [-10, 0, 10]], [[0] * 3, [-5, 10, -5], [0] * 3]]
    )
    for coarse, fine in zip(unit_stresses(section), unit_stresses(section, 2), strict=True):
        peaks = [np.abs(np.tensordot(pulled_and_bent, each.across)).max(axis=-1) for each in (coarse, fine)]
        assert peaks[0] == pytest.approx(peaks[1], rel=0.005)


def test_like_sections_are_solved_once():
    measured = WeldSection((Arm(359.9, 10.0001), Arm(90.3, 8, 6.0002, 6), Arm(179.8, 10)))
    assert unit_stresses(measured.rounded()) is unit_stresses(tee())


@pytest.mark.parametrize(
    ("arms", "reason"),
    [
        (tee(20).arms, "meet at 20°"),
        ((Arm(0, 10),), "2 to 6 arms"),
        (tee(left=0, right=0, penetration=0).arms, "neither a fillet"),
        ((Arm(0, 10, penetration=0.5), Arm(180, 10)), "full penetration"),
        ((Arm(0, 3), Arm(90, 3, 3, 3, 0), Arm(180, 3)), "does not fit"),
        ((Arm(0, 10), Arm(120, 8, 6, 6, 0), Arm(240, 10)), "stand on one other plate"),
        ((Arm(0, float("nan")), Arm(90, 8)), "outside its range"),
    ],
)
def test_other_sections_are_refused(arms, reason):
    with pytest.raises(UnsupportedSection, match=reason):
        unit_stresses(WeldSection(arms))
