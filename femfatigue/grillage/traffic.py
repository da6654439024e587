"""Stress histories from vehicles that cross the deck."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.model import Point
from femfatigue.grillage.plating import Patch, Plating, subdivide

_POSITIONS, _STEPS_PER_PANEL, _EVEN_STEPS = 2000, (8, 32), 128


@dataclass(frozen=True, eq=False)
class Passage:
    """One vehicle's moments in N·mm, shaped (positions, sites), by `distance` in mm from its path's start."""

    distance: Floats
    moments: Floats


def passage(frame: Frame, wheels: Sequence[Patch], path: tuple[Point, Point], sites: Places) -> Passage:
    """Move the wheels' origin along a straight path. From an end at or past an edge, it drives clear."""
    plating, size = Plating(frame.mesh), np.array(frame.mesh.grillage.size)
    start, end = np.array(path)
    length = math.dist(*path)
    heading = (end - start) / length
    offsets = np.array([wheel.centre for wheel in wheels])
    clearance = np.hypot(*(np.abs(offsets) + [wheel.size for wheel in wheels]).T).max()
    outwards = (size / 2 - start) * np.sign(heading), (end - size / 2) * np.sign(heading)
    before, after = (clearance * (reach >= size / 2).any() for reach in outwards)
    # A moment has a cusp wherever a wheel passes a beam or a site.
    stops = [np.array([-before, length + after])]
    for axis in np.flatnonzero(heading).tolist():
        lines, behind = plating.lines[axis], np.unique(offsets[:, axis])
        steps = int(np.clip(_POSITIONS // (len(lines) * len(behind)), *_STEPS_PER_PANEL))
        marks = np.union1d(subdivide(lines, steps), frame.mesh.coordinates(sites)[:, axis])
        stops.append((marks[:, None] - behind - start[axis]).ravel() / heading[axis])
    stops.append(np.linspace(-before, length + after, _EVEN_STEPS))
    distance = np.unique((np.concatenate(stops).clip(-before, length + after) / length).round(12)) * length
    batches = plating.batches(wheels, start + distance[:, None] * heading)
    return Passage(
        distance, np.concatenate([frame.influence(loads, cases, sites) for loads, cases in batches])
    )
