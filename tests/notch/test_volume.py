import math
from dataclasses import dataclass

import numpy as np
import pytest

from femfatigue import NotchSettings
from femfatigue.fem.field import Cut
from femfatigue.fem.sites import Site
from femfatigue.notch.readings import NotApplicable
from femfatigue.notch.volume import ball_reading, volume_method

POWER, ONE = -0.326, np.ones(1)
SETTINGS = NotchSettings()
TOE = Site("toe", "toe", (0, 0), 0.0, 0.75 * math.pi, 10)
# The mean of r^POWER in a sphere, with r the distance from a line through its centre.
SPHERE_MEAN = (
    3 / (3 + POWER) * math.sqrt(math.pi) * math.gamma(1 + POWER / 2) / (2 * math.gamma(1.5 + POWER / 2))
) * SETTINGS.area_radius**POWER


@dataclass
class Wedge:
    """σxx = r^POWER + rise·z, in a wedge of 225° that ends at z = `end`."""

    rise: float = 0.0
    end: float = math.inf
    loads = ("unit",)
    images = np.ones((1, 1))

    def stress(self, points):
        x, y, z = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).T
        stress = np.outer(np.hypot(x, y) ** POWER + self.rise * z, np.eye(6)[0])
        stress[(np.abs(np.arctan2(y, x)) > 0.625 * math.pi) | (z > self.end)] = np.nan
        return stress[None]


def readings(field):
    cut = Cut(field, np.zeros(3), np.eye(3), np.eye(3)[2])
    both = volume_method(cut, TOE, SETTINGS, 1), ball_reading(field, np.zeros(3), SETTINGS.area_radius)
    return [reading.effective(ONE) for reading in both]


def test_every_rule_gives_the_closed_form_at_a_singular_line():
    plane = volume_method(Wedge(), TOE, SETTINGS, 1).effective(ONE)
    assert [plane, *readings(Wedge(rise=1))] == pytest.approx([SPHERE_MEAN] * 3, rel=2e-3)


def test_at_the_edge_of_a_plate_only_the_material_counts():
    centroid = -3 / 8 * SETTINGS.area_radius
    assert readings(Wedge(rise=1, end=0)) == pytest.approx([SPHERE_MEAN + centroid] * 2, rel=0.012)


def test_a_sphere_in_the_air_is_not_applicable():
    with pytest.raises(NotApplicable, match="no material"):
        ball_reading(Wedge(), np.array([-5.0, 0, 0]), 1)
