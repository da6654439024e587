"""The hot-spot and structural methods on a tilted cantilever, whose stresses are known exactly."""

import cmath
import math

import numpy as np
import pytest

from femfatigue import Cruciform, NotchSettings, notch_factors
from femfatigue.fem.sites import Site
from femfatigue.notch.readings import NotApplicable
from femfatigue.notch.structural import hot_spot_method, structural_method

TILT, THICKNESS = 0.4, 10
ALONG = cmath.rect(1, TILT)


class Cantilever:
    """Its surface runs from the origin along ALONG. At x mm along it, the surface stress is 2 + 3·(1 − x/50),
    plus `bow`·x²."""

    loads, images = ("tip load",), np.ones((1, 1))

    def __init__(self, bow=0.0):
        self.bow = bow

    def stress(self, points):
        local = points @ (1, 1j) / ALONG
        x, height = local.real, 1 + 2 * local.imag / THICKNESS
        normal = 2 + 3 * (1 - x / 50) * height + self.bow * x**2
        shear = -3 / 50 * THICKNESS / 4 * (1 - height**2)
        turned = (normal / 2 + 1j * shear) * ALONG**2
        stress = np.column_stack(
            [normal / 2 + turned.real, normal / 2 - turned.real, 0 * x, turned.imag, 0 * x, 0 * x]
        )
        return np.where(np.abs(height[:, None]) <= 1, stress, np.nan)[None]


def toe(depth=0.0, thickness=THICKNESS):
    place = -1j * depth * ALONG
    heading, opening = TILT - math.radians(112.5), math.radians(135)
    return Site(
        "toe",
        "toe",
        (place.real, place.imag),
        heading,
        opening,
        thickness,
        plate_direction=(ALONG.real, ALONG.imag),
    )


@pytest.mark.parametrize("method", [hot_spot_method, structural_method])
@pytest.mark.parametrize("undercut", [0, 0.4])
def test_the_stress_at_the_toe_is_that_of_beam_theory(method, undercut):
    reading = method(Cantilever(), toe(undercut), NotchSettings(), 1)
    assert reading.effective(np.ones(1)) == pytest.approx(5, rel=1e-3)


def test_a_deep_undercut_stops_the_hot_spot_method_but_not_the_structural_one():
    with pytest.raises(NotApplicable, match="shields the surface"):
        hot_spot_method(Cantilever(), toe(2), NotchSettings(), 1)
    joint = Cruciform(
        thickness=4, attachment_thickness=5, leg=3, flank_angle=59, toe_radius=4, undercut=1, penetration=1
    )
    found = notch_factors(joint, NotchSettings(methods=("structural",))).sites["toe"]["structural"]
    assert (found.factor.membrane, found.factor.bending) == pytest.approx((1, 1), rel=5e-3)


def test_only_the_quadratic_extrapolation_follows_a_bowed_stress():
    linear, quadratic = (
        hot_spot_method(Cantilever(0.01), toe(), NotchSettings(extrapolation=name), 1).effective(np.ones(1))
        for name in ("linear", "quadratic")
    )
    assert (linear, quadratic) == pytest.approx((5 - 0.4, 5), rel=1e-3)


@pytest.mark.parametrize("thickness", [8, 12])
def test_a_plate_of_another_thickness_is_not_linearised(thickness):
    with pytest.raises(NotApplicable, match="no free plate"):
        structural_method(Cantilever(), toe(thickness=thickness), NotchSettings(), 1)


def test_toe_methods_alone_warn_of_a_loaded_root_and_of_a_radius_that_reaches_their_points():
    joint = Cruciform(thickness=5, attachment_thickness=10, leg=12, toe_radius=10, load_carrying=True)
    found = notch_factors(joint, NotchSettings(methods=("hot_spot", "structural")))
    assert {site: list(methods) for site, methods in found.sites.items()} == {"toe": ["structural"]}
    assert "can fail from its root" in found.warnings[0]
    assert "not yet on the flat" in found.warnings[1]
