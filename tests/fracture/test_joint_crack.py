import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.meshing import Focus
from femfatigue.fem.plane import solve_section
from femfatigue.fem.section import Corner, Mirror, Notch, Section, Slit, Support, UnitLoad, axial_stress
from femfatigue.fem.tensors import largest_principal
from femfatigue.fracture import handbook
from femfatigue.fracture.crack_path import CrackPath, crack_path
from femfatigue.fracture.interaction import stress_intensities
from femfatigue.fracture.joint_crack import JointCrack, solve_depth, solve_depths
from femfatigue.fracture.shapes import EdgeCrack
from femfatigue.fracture.unfolding import unfolded
from femfatigue.joints.attachments import OneSidedAttachment, TJoint
from femfatigue.joints.butt import ButtJoint
from femfatigue.joints.cruciform import Cruciform
from femfatigue.joints.laps import LapJoint

STEEL = Material()
FUSED = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)


def plate(half_size):
    outline = (Corner(0, 0), Corner(half_size, 0, "end"), Corner(half_size, half_size), Corner(0, half_size))
    loads = tuple(UnitLoad(name, {"end": axial_stress(lambda _: 1.0)}) for name in ("membrane", "bending"))
    return unfolded(Section(outline, loads, mirrors=(Mirror(0), Mirror(1))))


@pytest.mark.parametrize(
    "material", [STEEL, Material(plane="stress", youngs_modulus=7e4, poissons_ratio=0.2)]
)
def test_a_slanted_crack_in_a_wide_plate(material):
    angle = math.radians(50)
    tip = cmath.rect(1, angle)
    section = replace(
        plate(200),
        slits=(Slit((-tip.real, -tip.imag), (tip.real, tip.imag)),),
        notches=(Notch("root", (tip.real, tip.imag), 1),),
    )
    path = crack_path(section, "root", material)
    assert (path.two_sided, path.unfused) == (True, pytest.approx(1))
    exact = [math.sin(angle) ** 2, -math.sin(angle) * math.cos(angle)]
    assert solve_depth(path, 2.0, material).factors[0] == pytest.approx(exact, rel=1e-3)


def test_k_does_not_depend_on_the_domain():
    path = crack_path(FUSED.section(), "toe", STEEL)
    field = solve_depth(path, 1.0, STEEL).field
    rings = np.array(
        [stress_intensities(field, path.tip(1), path.direction, r) for r in (0.05, 0.15, 0.4, 0.95)]
    )
    assert np.ptp(rings, axis=0).max() < 5e-4 * rings.max()


@pytest.fixture(scope="module")
def toe():
    return solve_depths(crack_path(FUSED.section(), "toe", STEEL), 0.2, STEEL)


@pytest.mark.parametrize("depth", [0.27, 3.3, 11.0])
def test_interpolation_against_a_finer_solve(toe, depth):
    finer = solve_depth(toe.path, depth, STEEL, level=1).factors
    assert toe.factors(np.array([depth]))[0] == pytest.approx(finer, abs=1e-3 * finer.max())


@pytest.mark.parametrize("bending", [0, 1])
def test_the_ligament_carries_what_statics_asks(toe, bending):
    mix, depths = np.array([[1 - bending, bending]]), np.array([0.3, 4, 10])
    by_statics = EdgeCrack(name="edge", span=13).net_stress(depths, depths, mix)
    assert JointCrack(name="toe", table=toe).net_stress(depths, depths, mix) == pytest.approx(
        by_statics, rel=5e-3
    )


def test_a_rounded_toe_cracks_at_its_peak_and_is_soon_forgotten():
    rounded = crack_path(
        Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1, toe_radius=1).section(),
        "toe",
        STEEL,
    )
    sharp = crack_path(FUSED.section(), "toe", STEEL)
    (short, long), (sharp_short, sharp_long) = (
        [np.hypot(*solve_depth(path, depth, STEEL).factors[0]) for depth in (0.003, 3)]
        for path in (rounded, sharp)
    )
    mesh = Grading().mesh(rounded.section, [Focus((13, 6.5), 0.05, 0.5)])
    uncracked = solve_section(rounded.section, mesh, STEEL, 4)
    peak = largest_principal(uncracked.nodal[0])[
        np.abs(uncracked.mesh.points @ (1, 1j) - 13 - 6.5j) < 1
    ].max()
    # A very short crack feels 1.12 times the surface stress, a little less for being at a slant to it.
    assert 0.94 < short / (1.1215 * peak) < 1
    assert short < 0.4 * sharp_short
    assert long == pytest.approx(sharp_long, rel=0.015)


def test_a_root_crack_is_near_frank_and_fishers():
    joint = Cruciform(thickness=20, attachment_thickness=20, leg=12, load_carrying=True, penetration=0.2)
    path = crack_path(joint.section(), "root", STEEL)
    assert (path.unfused, path.span, path.two_sided) == (pytest.approx(8), pytest.approx(22), False)
    for depth in (8.0, 13.0):
        theirs = handbook.frank_fisher_root(np.array(depth), 20, 12)
        assert np.hypot(*solve_depth(path, depth, STEEL).factors[0]) == pytest.approx(theirs, rel=0.04)


@pytest.mark.parametrize(
    "joint",
    [
        Cruciform(thickness=13, attachment_thickness=10, leg=8),
        Cruciform(thickness=13, attachment_thickness=10, leg=8, load_carrying=True),
        TJoint(thickness=13, base_thickness=10, leg=8, span=80),
        OneSidedAttachment(thickness=13, attachment_thickness=10, leg=8),
        LapJoint(thickness=13, strap_thickness=10, leg=8, overlap=30),
    ],
    ids=lambda joint: joint.type,
)
def test_the_unfolded_section_has_the_stresses_of_its_part(joint):
    section = joint.section()
    part, whole = (solve_section(s, Grading(2).mesh(s, []), STEEL, 4) for s in (section, unfolded(section)))
    corners = whole.mesh.points[whole.mesh.block.corners]
    centres = corners.mean(axis=1)
    points = centres[np.argsort(np.ptp(corners, axis=1).max(axis=1))[-60:]]
    assert whole.stress(points) == pytest.approx(part.stress(points), abs=5e-3)


def test_the_open_root_of_a_flush_butt_weld_is_an_edge_crack():
    joint = ButtJoint(thickness=20, cap_width=1, reinforcement=0.02, single_sided=True, penetration=0.7)
    path = crack_path(joint.section(), "root", STEEL)
    assert (path.unfused, path.two_sided) == (pytest.approx(6), False)
    assert solve_depth(path, 6.0, STEEL).factors[0, 0] == pytest.approx(handbook.tada_edge(0.3)[0], rel=0.01)


def test_unfolding_closes_a_hole_on_the_mirror_and_keeps_held_edges():
    corners = [(0, 0), (4, 0), (4, 1), (6, 1), (6, 0), (10, 0, "end"), (10, 5), (0, 5, "wall")]
    load = UnitLoad("membrane", {"end": axial_stress(lambda _: 1.0)}, (Support("wall", "x"),))
    half = Section(tuple(Corner(*corner) for corner in corners), (load,), mirrors=(Mirror(1),))
    whole, points = unfolded(half), np.array([[5, -3], [2, 1.0]])
    part, both = (
        solve_section(
            s,
            Grading(1).mesh(
                s, [Focus((4, 1), 0.01), Focus((4, -1), 0.01), Focus((6, 1), 0.01), Focus((6, -1), 0.01)]
            ),
            STEEL,
            4,
        ).stress(points)
        for s in (half, whole)
    )
    assert len(whole.holes) == 1
    assert both == pytest.approx(part, abs=5e-3)
    assert CrackPath(whole, 5 + 5j, -1j).span == pytest.approx(4)
