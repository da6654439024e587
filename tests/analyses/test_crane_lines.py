import numpy as np
import pytest

from femfatigue.analyses.crane.lines import axial_force, beam_effect, beam_positions
from femfatigue.errors import InputError

POSITIONS = np.linspace(-45e3, 60e3, 106)


def test_a_boom_on_one_stay_is_statically_determinate():
    def effect(kind, section):
        return beam_effect(kind, section, POSITIONS, [50e3, -30e3, 0], [3e3])

    stay = np.clip((POSITIONS - 3e3) / 47e3, 0, None)
    on_heel = np.where(POSITIONS > 3e3, 1 - stay, 0)
    assert effect("reaction", 50e3) == pytest.approx(stay, abs=1e-9)
    assert effect("moment", 20e3) == pytest.approx(30e3 * stay - np.clip(POSITIONS - 20e3, 0, None), abs=1e-5)
    assert effect("shear", 20.5e3) == pytest.approx((POSITIONS > 20.5e3) - stay, abs=1e-9)
    on_girder = np.where(POSITIONS <= 3e3, -POSITIONS, -3e3 * on_heel) / 30e3
    assert effect("reaction", -30e3) == pytest.approx(on_girder, abs=1e-9)
    assert not effect("moment", 3e3).any()


def reactions_by_elements(supports, hinges):
    """Beam elements of 1 m between the POSITIONS, with a second rotation at each hinge."""
    nodes = len(POSITIONS)
    element = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    stiffness = np.zeros((2 * nodes + len(hinges),) * 2)
    for left, x in enumerate(POSITIONS[:-1]):
        rotation = 2 * nodes + hinges.index(x) if x in hinges else nodes + left
        freedoms = [left, rotation, left + 1, nodes + left + 1]
        stiffness[np.ix_(freedoms, freedoms)] += element
    held = np.searchsorted(POSITIONS, supports)
    free = np.setdiff1d(np.arange(len(stiffness)), held)
    loads = np.eye(len(stiffness), nodes)
    return loads[held] - stiffness[np.ix_(held, free)] @ np.linalg.solve(
        stiffness[np.ix_(free, free)], loads[free]
    )


@pytest.mark.parametrize("hinges", [[], [3e3], [0.0], [3e3, 31e3], [-20e3, 45e3]])
def test_hinged_beams_agree_with_beam_elements(hinges):
    supports = [-30e3, 0, 14e3, 26e3, 50e3]
    reactions = reactions_by_elements(supports, hinges)
    for support, expected in zip(supports, reactions, strict=True):
        assert beam_effect("reaction", support, POSITIONS, supports, hinges) == pytest.approx(
            expected, abs=1e-6
        )
    moment = np.clip(np.array(supports) - 20e3, 0, None) @ reactions - np.clip(POSITIONS - 20e3, 0, None)
    assert beam_effect("moment", 20e3, POSITIONS, supports, hinges) == pytest.approx(moment, abs=0.05)


@pytest.mark.parametrize(
    ("supports", "hinges"),
    [([-30e3, 0], [-9e3]), ([-30e3, 0, 50e3], [3e3, 9e3]), ([-30e3, 0, 9e3, 50e3], [2e4, 3e4])],
)
def test_a_mechanism_is_refused(supports, hinges):
    with pytest.raises(InputError, match="mechanism"):
        beam_effect("moment", 0, POSITIONS, supports, hinges)


def test_a_shear_line_keeps_its_whole_jump():
    positions = beam_positions((0, 40e3), [], 10e3)
    shear = beam_effect("shear", 10e3, positions, [0, 40e3])
    assert (shear.min(), shear.max()) == pytest.approx((-0.25, 0.75), abs=1e-6)


def test_a_force_along_the_beam_stresses_it_between_the_trolley_and_the_anchor():
    positions = np.array([-20e3, -5e3, 5e3, 20e3])
    assert axial_force(10e3, 0, positions).tolist() == [0, 0, 0, 1]
    assert axial_force(-10e3, 0, positions).tolist() == [-1, 0, 0, 0]
