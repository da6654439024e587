import math

import numpy as np
import pytest

from femfatigue import Cruciform, Material, NotchSettings, field_to_skfem, notch_factors
from femfatigue.fem.grading import Grading
from femfatigue.fem.plane import solve_section
from femfatigue.fem.rounding import DoesNotFit, round_notches
from femfatigue.fem.section import Corner, Mirror, Notch, Section, Slit, Support, UnitLoad
from femfatigue.notch.methods import METHODS


def solved(section, radii):
    shaped = round_notches(section, radii)
    foci = [focus for name in radii for focus in Grading().at_site(shaped.sites[name])]
    mesh = Grading().mesh(shaped.section, foci, shaped.sites.values())
    return shaped, solve_section(shaped.section, mesh, Material(), 4)


def area(solution):
    return field_to_skfem(solution, solution.loads[0])[0].dx.sum()


def slit_plate(half_length):
    outline = (Corner(0, -200, "end"), Corner(200, -200), Corner(200, 200, "end"), Corner(0, 200))

    load = UnitLoad("pull", {"end": lambda _, normals: normals}, (Support((200, -200), "y"),))
    slit, root = Slit((0, 0), (half_length, 0)), Notch("root", (half_length, 0), 10)
    return Section(outline, (load,), (root,), (slit,), mirrors=(Mirror(0),))


@pytest.mark.parametrize("flank", [20, 45, 70])
def test_a_toe_arc_adds_the_area_of_a_tangent_fillet(flank):
    section = Cruciform(
        thickness=13, attachment_thickness=10, leg=8, penetration=1, flank_angle=flank
    ).section()
    half = math.radians(flank) / 2
    added = area(solved(section, {"toe": 2})[1]) - area(solved(section, {"toe": 0})[1])
    assert added == pytest.approx(2**2 * (math.tan(half) - half), rel=1e-5)


@pytest.mark.parametrize("half_length", [1, 1.5, 1.97, 2.03, 5])
def test_a_keyhole_removes_its_circle_and_touches_the_root(half_length):
    shaped, solution = solved(slit_plate(half_length), {"root": 1})
    offset = min(1, half_length - 1)
    beyond_mirror = math.acos(offset) - offset * math.sqrt(1 - offset**2)
    assert 200 * 400 - area(solution) == pytest.approx(math.pi - beyond_mirror, abs=1e-4)
    assert shaped.sites["root"].centre == pytest.approx((half_length - 1, 0))


@pytest.mark.parametrize("half_length", [0.05, 1])
def test_a_short_face_becomes_kirschs_hole(half_length):
    shaped, solution = solved(slit_plate(half_length), {"root": 1})
    reading = METHODS["rounding"].read(solution, shaped.sites["root"], NotchSettings(), 1)
    assert reading.effective(np.ones(1)) == pytest.approx(3, rel=2e-3)
    assert bool(shaped.warnings) == (half_length < 1)


def test_the_root_factor_is_smooth_where_keyholes_meet():
    peaks = []
    for half_length in (1.96, 1.99, 2.0, 2.01, 2.04):
        shaped, solution = solved(slit_plate(half_length), {"root": 1})
        reading = METHODS["rounding"].read(solution, shaped.sites["root"], NotchSettings(), 1)
        peaks.append(reading.effective(np.ones(1)) / (1 + 2 * math.sqrt(half_length)))
    assert np.ptp(peaks) < 2e-3


@pytest.mark.parametrize("attachment", [0.5, 1.97, 2, 2.02, 2.1, 4.03])
def test_keyholes_that_meet_across_a_thin_plate_are_solved_with_a_warning(attachment):
    joint = Cruciform(thickness=10, attachment_thickness=attachment, leg=6, load_carrying=True)
    found = notch_factors(joint, NotchSettings(methods=["rounding"]))
    assert found.sites["root"]["rounding"].error <= 0.005
    assert any("neighbouring" in warning for warning in found.warnings) == (attachment < 4)


def test_a_keyhole_may_not_break_the_weld_face():
    section = Cruciform(thickness=10, attachment_thickness=10, leg=0.4, load_carrying=True).section()
    with pytest.raises(DoesNotFit, match="break the surface"):
        round_notches(section, {"root": 1})
