"""The energy and intensity methods on fields that are known exactly."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from femfatigue import Cruciform, Material, NotchSettings, notch_factors
from femfatigue.fem.sites import Site
from femfatigue.notch.energy import energy_method, intensity_method
from femfatigue.notch.factors import factors_from_level

SETTINGS = NotchSettings()
CRACK = Site("root", "root", (0, 0), 0, 0, 10)


@dataclass
class CrackTip:
    """Westergaard's field in plane strain, under K_I = 1 and under K_II = 1."""

    loads = ("opening", "sliding")
    images = np.ones((1, 2))

    def stress(self, points):
        half = np.arctan2(points[:, 1], points[:, 0]) / 2
        c, s, c3, s3 = np.cos(half), np.sin(half), np.cos(3 * half), np.sin(3 * half)
        modes = [
            (c * (1 - s * s3), c * (1 + s * s3), c * s * c3),
            (-s * (2 + c * c3), s * c * c3, c * (1 - s * s3)),
        ]
        stress = [np.column_stack([xx, yy, 0.3 * (xx + yy), xy, 0 * c, 0 * c]) for xx, yy, xy in modes]
        return np.array(stress) / np.sqrt(math.tau * np.hypot(*points.T))[:, None]


@pytest.mark.parametrize("method", [energy_method, intensity_method])
def test_a_crack_has_the_energy_of_the_closed_form(method):
    reading = method(CrackTip(), CRACK, SETTINGS, 1)
    opening, sliding = 1.3 * (5 - 8 * 0.3) / (8 * math.pi), 1.3 * (9 - 8 * 0.3) / (8 * math.pi)
    exact = math.sqrt(2 * (opening * 3**2 + sliding * 2**2) / 0.28 / 0.91)
    mix = np.array([3.0, 2.0])
    assert reading.effective(mix) == pytest.approx(exact, rel=1e-6)
    assert reading.effective(-mix) == pytest.approx(-exact, rel=1e-6)
    assert reading.linear_factors(mix) @ mix == pytest.approx(exact, rel=1e-6)


def test_the_intensities_of_a_crack_are_its_own():
    found = intensity_method(CrackTip(), CRACK, SETTINGS, 1).quantities(np.array([3.0, 2.0]))
    assert found == pytest.approx({"k1": 3, "k2": 2})


def test_the_crescent_of_a_blunt_toe_tends_to_the_sector_and_to_the_peak():
    def toe(radius, **keys):
        joint = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1, toe_radius=radius)
        found = notch_factors(joint, NotchSettings(methods=("energy", "point"), **keys)).sites["toe"]
        return found["energy"].factor.membrane, found["point"].factor.membrane

    assert toe(0.01)[0] == pytest.approx(toe(0)[0], rel=3e-3)
    # On a free surface in plane strain, the equivalent stress is the stress along it.
    energy, peak = toe(4, control_radius=0.01, critical_distance=0.01)
    assert energy == pytest.approx(peak, rel=5e-3)


def test_an_unfused_face_far_smaller_than_the_control_radius_has_no_intensity_life():
    joint = Cruciform(thickness=10, attachment_thickness=10, leg=8, load_carrying=True, penetration=0.99)
    found = notch_factors(joint, NotchSettings(methods=("intensity", "energy")))
    assert list(found.sites["root"]) == ["energy"]
    assert "too small" in found.warnings[0]


@pytest.mark.parametrize("power", [1.1, 1.5, 2])
def test_the_estimate_covers_what_the_extrapolation_to_a_toe_leaves_out(power):
    class Bent(CrackTip):
        def stress(self, points):
            return super().stress(points) * (1 + 0.3 * np.hypot(*points.T)[:, None] ** power)

    toe, opening = Site("toe", "toe", (0, 0), 0, 0, 10), np.array([1.0, 0])
    exact, found = (intensity_method(field, toe, SETTINGS, 1) for field in (CrackTip(), Bent()))
    error = abs(found.effective(opening) - exact.effective(opening))
    assert error < found.error_estimate(Bent(), opening) < 2 * error


def test_refining_a_large_joint_keeps_its_stress_intensity():
    """The elements at its root cannot be made smaller, so the sampling points must not move in among them."""
    joint = Cruciform(thickness=1500, attachment_thickness=900, leg=700, load_carrying=True)
    settings = NotchSettings(methods=["intensity"], tolerance=0.2)
    coarse, fine = (
        factors_from_level(joint, settings, Material(), n).sites["root"]["intensity"] for n in (0, 2)
    )
    assert fine.factor.membrane == pytest.approx(coarse.factor.membrane, rel=1e-3)


@pytest.mark.parametrize("width", [0.12, 0.27])
def test_a_root_whose_other_tip_is_in_the_control_area_converges(width):
    joint = Cruciform(
        thickness=10, attachment_thickness=10, leg=6, load_carrying=True, penetration=1 - width / 10
    )
    settings = NotchSettings(methods=["area", "energy"])
    found, fine = (factors_from_level(joint, settings, Material(), n).sites["root"] for n in (0, 1))
    for method in settings.methods:
        assert found[method].factor.membrane == pytest.approx(fine[method].factor.membrane, rel=5e-4)
