"""The volume method of the theory of critical distances: the mean of σ1 in a sphere about the notch."""

import math

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import Cut, StressField
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.sites import Site
from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.critical_distance import material_within
from femfatigue.notch.readings import NotApplicable, PathReading

_POINTS_ALONG = 2
_SHELLS, _DIRECTIONS = 6, 500
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def volume_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    """The mean of σ1 over the material within rc of a point of the weld line.

    Each point of the area method stands for a chord of the sphere. A plane field is constant along it.
    """
    radius = settings.area_radius
    (points,), weights = material_within(field, site, radius, density)
    half_chords = np.sqrt(radius**2 - ((points - site.position) ** 2).sum(axis=1))
    weights = weights * half_chords
    if isinstance(field, Cut):
        shares, chord_weights = gauss(_POINTS_ALONG)
        offsets = np.outer(half_chords, 2 * shares - 1)
        points = np.column_stack([np.repeat(points, _POINTS_ALONG, axis=0), offsets.ravel()])
        weights = np.outer(weights, chord_weights).ravel()
    return _mean_in_material(field, points, weights)


def ball_reading(field: StressField, centre: Floats, radius: float, density: float = 1.0) -> PathReading:
    """The mean of σ1 over the material within `radius` mm of `centre`, whatever the shape of the solid there.

    The directions are a Fibonacci lattice, turned from shell to shell.
    """
    shares, shell_weights = gauss(math.ceil(_SHELLS * density), 2)
    count = math.ceil(_DIRECTIONS * density**2)
    offsets = (np.arange(len(shares))[:, None] + 0.5) / len(shares)
    heights = 1 - 2 * (np.arange(count) + offsets) / count
    turns, rings = _GOLDEN_ANGLE * np.arange(heights.size).reshape(heights.shape), np.sqrt(1 - heights**2)
    directions = np.stack([rings * np.cos(turns), rings * np.sin(turns), heights], axis=-1)
    points = centre + radius * shares[:, None, None] * directions
    return _mean_in_material(field, points.reshape(-1, 3), np.repeat(shell_weights * shares**2, count))


def _mean_in_material(field: StressField, points: Floats, weights: Floats) -> PathReading:
    inside = ~np.isnan(field.stress(points)[0, :, 0])
    if not inside.any():
        raise NotApplicable("its sphere holds no material.")
    weights = weights[inside] / weights[inside].sum()
    # Over a volume, errors at single points cancel far more than along a line.
    return PathReading.take(field, points[None, inside], weights, probes=weights / 2)
