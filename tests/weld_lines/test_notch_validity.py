"""The limits of the notch stress from line forces, against revolved solids."""

from pathlib import Path

import numpy as np
import pytest

from femfatigue.weld_lines.notch import SectionForces, notch_stresses
from femfatigue.weld_lines.notch_validity import coupling, coupling_notes
from femfatigue.weld_lines.section import Arm, WeldSection

TEE = WeldSection((Arm(0, 10), Arm(90, 8, 6, 6, 0), Arm(180, 10)))


@pytest.fixture
def revolved(monkeypatch):
    """Coupled over solid at each notch, and the coupling, for one load on a joint."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts" / "peers")
    from revolved_joints import Revolved, shell_forces, solid_stresses

    def compare(load, *description):
        joint = Revolved(*description)
        index, (forces, _) = joint.loads.index(load), shell_forces(joint)
        pairs = zip(notch_stresses(joint.section, forces), solid_stresses(joint), strict=True)
        ratios = [
            np.abs(own.components(0)[:, index, 0]).max() / np.abs(solid[index]).max() for own, solid in pairs
        ]
        alone = np.eye(len(joint.loads))[[index]]
        return ratios, coupling(joint.section, forces, radius=joint.radius, load_combinations=alone)

    return compare


def test_a_tight_tube_reads_far_too_low_and_does_not_decide(revolved):
    tube = WeldSection((Arm(0, 10), Arm(90, 5, 4, 4), Arm(180, 10)))
    ratios, found = revolved((1, "pull"), tube, 50, (50, 200, 25), ("pinned", "free", "free"))
    assert ratios[:2] == pytest.approx([0.87, 0.55], abs=0.02)  # as another solver found
    assert not found.holds.any()
    assert "notch-weld-curved" in found.reasons


def test_a_straight_joint_whose_forces_follow_from_statics_is_exact(revolved):
    ratios, found = revolved((1, "push"), TEE, 1e8, (200, 200, 200), ("clamped", "free", "pinned"))
    assert found.holds.all()
    assert ratios[1:3] + ratios[4:] == pytest.approx([1] * 4, abs=0.02)


@pytest.mark.parametrize(("span", "holds"), [(60, False), (400, True)])
def test_a_short_clamped_span_reads_low_by_about_the_change(revolved, span, holds):
    ratios, found = revolved((0, "shift"), TEE, 1e8, (span,) * 3, ("clamped",) * 3)
    assert found.holds[0] == holds
    assert 0.3 * found.change[0] < 1 - ratios[0] < 1.5 * found.change[0]


def pulled(stations=5):
    normal = np.tile([0.0, 20, 0], (stations, 1, 1))
    return SectionForces(normal, 0 * normal, 0 * normal, 0 * normal)


def test_it_does_not_decide_near_an_end_or_in_thin_plate():
    assert coupling(TEE, pulled(), to_end=np.array([0, 39, 40, 50, 0])).holds.tolist() == [0, 0, 1, 1, 0]
    thin = WeldSection((Arm(0, 4), Arm(90, 4, 3, 3), Arm(180, 4)))
    assert not coupling(thin, pulled()).holds.any()
    assert coupling(WeldSection(thin.arms, radius=0.05), pulled()).holds.all()


def test_many_welds_share_one_warning():
    welds = {f"W{n}": coupling(TEE, pulled(), radius=50.0) for n in range(8)} | {"A": coupling(TEE, pulled())}
    curved, accuracy = coupling_notes(welds)
    assert (curved.severity, accuracy.severity) == ("warning", "assumption")
    assert "W0, W1, W2, W3, W4 and 3 more" in curved.text
