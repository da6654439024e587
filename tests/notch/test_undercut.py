"""An undercut that is shallower than a method's circle."""

import numpy as np
import pytest

from femfatigue import NotchSettings, notch_factors
from femfatigue.joints.butt import ButtJoint
from femfatigue.joints.cruciform import Cruciform
from femfatigue.notch.critical_distance import material_within

SETTINGS = NotchSettings(methods=("area", "volume", "energy"))
PLATES = {"thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}


def factors(joint):
    found = notch_factors(joint, SETTINGS)
    assert not any(note.code == "method-left-out" for note in found.notes)
    return [found.sites["toe"][method].factor.membrane for method in SETTINGS.methods]


def test_the_factors_follow_the_depth_smoothly_from_none():
    depths = np.linspace(0, 0.36, 13)
    logs = np.log([factors(Cruciform(**PLATES, undercut=depth)) for depth in depths])
    assert np.abs(np.diff(logs, axis=0)).max() < 0.02
    assert np.abs(np.diff(logs, 2, axis=0)).max() < 0.01
    assert (logs[-1] > logs[0] + 0.05).all()


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        (Cruciform, PLATES | {"flank_angle": 70}),
        (Cruciform, PLATES | {"toe_radius": 0.1}),
        (ButtJoint, {"thickness": 12, "cap_width": 16, "reinforcement": 1.5}),
        (ButtJoint, {"thickness": 6, "cap_width": 5, "reinforcement": 2}),
    ],
)
def test_the_shallowest_undercut_is_next_to_none(kind, keys):
    assert factors(kind(**keys, undercut=0.01)) == pytest.approx(factors(kind(**keys)), rel=0.015)


def test_the_points_fill_the_material_within_the_circle():
    """Their centroid against that of a fine grid, cut by the groove's outline."""
    depth, radius = 0.1, 0.3
    toe = notch_factors(Cruciform(**PLATES, undercut=depth), SETTINGS).sites["toe"]["area"]
    (points,), weights = material_within(toe.model.solution, toe.site, radius, 1.0)
    x, y = np.meshgrid(*[np.linspace(-radius, radius, 1200)] * 2)
    inside = (np.hypot(x, y) < radius) & (y < np.where(x < 0, -x, np.minimum(x, depth)))
    centroid = weights @ points - toe.site.position
    assert centroid == pytest.approx([x[inside].mean(), y[inside].mean()], abs=0.002 * radius)


def test_a_circle_that_reaches_the_far_surface_is_still_refused():
    joint = ButtJoint(thickness=0.25, cap_width=3, reinforcement=0.1, undercut=0.02, single_sided=True)
    found = notch_factors(joint, NotchSettings(methods=("area", "point")))
    assert any("another surface" in text for text in found.warnings)
