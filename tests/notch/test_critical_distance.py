"""The local methods on fields whose averages are known in closed form."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.integrate import quad

from femfatigue import InputError, NotchSettings
from femfatigue.fem.sites import Site
from femfatigue.notch.methods import METHODS
from femfatigue.notch.readings import NotApplicable
from femfatigue.notch.williams import opening_eigenvalue
from femfatigue.validation.sources.elasticity import kirsch_stress

SETTINGS = NotchSettings()
LC = SETTINGS.critical_distance
ROOT = Site("root", "root", (0, 0), 0, 0, 10)
HOLE = Site("hole", "root", (0, 1), math.pi / 2, 0, 10, 1, (-math.pi, math.pi))


@dataclass
class Formula:
    tensor: object
    loads = ("only",)
    images = np.ones((1, 1))

    def stress(self, points):
        xx, yy, xy = self.tensor(points)
        return np.stack([xx, yy, 0 * xx, xy, 0 * xx, 0 * xx], axis=-1)[None]


def crack(opening, sliding):
    def tensor(points):
        t, scale = np.arctan2(points[:, 1], points[:, 0]) / 2, (2 * np.pi * np.hypot(*points.T)) ** -0.5
        c, s, c3, s3 = np.cos(t), np.sin(t), np.cos(3 * t), np.sin(3 * t)
        first = np.array([c * (1 - s * s3), c * (1 + s * s3), c * s * c3])
        second = np.array([-s * (2 + c * c3), s * c * c3, c * (1 - s * s3)])
        return scale * (opening * first + sliding * second)

    return Formula(tensor)


def round_hole(points):
    stress = kirsch_stress(points)[:, [0, 1, 0], [0, 1, 1]].T
    return np.where(np.hypot(*points.T) < 1 - 1e-9, np.nan, stress)


def effective(method, field, site, settings=SETTINGS):
    return METHODS[method].read(field, site, settings, 1).effective(np.ones(1))


@pytest.mark.parametrize("method", ["point", "line"])
def test_a_crack_at_its_threshold_is_at_the_fatigue_limit(method):
    settings = NotchSettings(threshold=180, fatigue_limit=200)
    assert settings.critical_distance == pytest.approx(0.81 / math.pi)
    assert effective(method, crack(180, 0), ROOT, settings) == pytest.approx(200, rel=1e-4)


def test_the_area_mean_at_a_crack():
    round_the_tip = quad(lambda t: math.cos(t / 2) * (1 + math.sin(t / 2)), 0, math.pi)[0] / math.pi
    exact = round_the_tip * 4 / 3 / math.sqrt(2 * math.pi * 1.0587 * LC)
    assert effective("area", crack(1, 0), ROOT) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("sliding", [0.3, -1, 5])
def test_the_root_search_finds_erdogan_and_sihs_direction(sliding):
    angle = 2 * math.atan((1 - math.sqrt(1 + 8 * sliding**2)) / (4 * sliding))
    exact = math.cos(angle / 2) * (math.cos(angle / 2) ** 2 - 1.5 * sliding * math.sin(angle))
    assert effective("point", crack(1, sliding), ROOT) == pytest.approx(
        exact / math.sqrt(math.pi * LC), rel=5e-4
    )


def test_methods_at_a_round_hole():
    def beside(x):
        return 1 + 0.5 / x**2 + 1.5 / x**4

    field = Formula(round_hole)
    assert effective("rounding", field, HOLE) == pytest.approx(3, rel=1e-5)
    assert effective("point", field, HOLE) == pytest.approx(beside(1 + LC / 2), rel=1e-5)
    assert effective("line", field, HOLE) == pytest.approx(
        quad(beside, 1, 1 + 2 * LC)[0] / (2 * LC), rel=1e-5
    )
    x, y = np.meshgrid(*[np.linspace(-1, 1, 801) * SETTINGS.area_radius] * 2)
    disc = np.column_stack([x.ravel(), 1 + y.ravel()])[np.hypot(x, y).ravel() <= SETTINGS.area_radius]
    on_grid = np.linalg.eigvalsh(kirsch_stress(disc[np.hypot(*disc.T) >= 1]))[:, 1].mean()
    assert effective("area", field, HOLE) == pytest.approx(on_grid, rel=1e-3)


@pytest.mark.parametrize("method", ["point", "line", "area"])
def test_samples_outside_the_material_are_never_taken_as_zero(method):
    thin = Formula(lambda points: np.where(np.hypot(*points.T) < 0.1, np.ones((3, len(points))), np.nan))
    with pytest.raises(NotApplicable):
        effective(method, thin, ROOT)


@pytest.mark.parametrize(
    ("opening", "exact"), [(0, 0.5), (90, 0.5445), (120, 0.6157), (135, 0.6736), (180, 1)]
)
def test_williams_eigenvalues(opening, exact):
    assert opening_eigenvalue(math.radians(opening)) == pytest.approx(exact, abs=5e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"threshold": 180}, "both threshold and fatigue_limit"),
        ({"threshold": 6, "fatigue_limit": 200}, r"N/mm\^1.5"),
        ({"threshold": 180, "fatigue_limit": 200, "critical_distance": 0.5}, "Drop critical_distance"),
        ({"methods": ["lines"]}, "Did you mean 'line'"),
    ],
)
def test_bad_settings(keys, message):
    with pytest.raises(InputError, match=message):
        NotchSettings(**keys)
