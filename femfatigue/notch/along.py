"""A plane method applied on cuts all along a weld."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import Cut, StressField
from femfatigue.fem.sites import Site
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.readings import NotApplicable, Reading, stress_across
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.structural import EXTRAPOLATIONS, PlateFrame, PlateReading


@dataclass(frozen=True, eq=False)
class Station:
    """The cut across a weld at `distance` mm along it, and a notch's site in that cut."""

    distance: float
    cut: Cut
    site: Site

    @property
    def point(self) -> Floats:
        return np.asarray(self.cut.in_space(np.array([self.site.position]))[0])


@dataclass(frozen=True, eq=False)
class WeldReading:
    """One method's reading at each station. Under any mix of loads, the greatest counts."""

    stations: tuple[Station, ...]
    readings: tuple[Reading, ...]

    def values(self, mix: Floats) -> Floats:
        return np.array([reading.effective(mix) for reading in self.readings])

    def critical(self, mix: Floats) -> int:
        return int(self.values(mix).argmax())

    def effective(self, mix: Floats) -> float:
        return float(self.values(mix).max())

    def linear_factors(self, mix: Floats) -> Floats:
        return self.readings[self.critical(mix)].linear_factors(mix)

    def sampled_points(self, mix: Floats) -> Floats:
        index = self.critical(mix)
        return self.stations[index].cut.in_space(self.readings[index].sampled_points(mix))

    def departures(self, field: StressField, mix: Floats) -> Floats:
        """At each station, how far in MPa another solution of the solid differs."""
        pairs = zip(self.stations, self.readings, strict=True)
        return np.array([reading.departure(replace(at.cut, solid=field), mix) for at, reading in pairs])

    def departure(self, field: StressField, mix: Floats) -> float:
        return float(peak_departure(self.values(mix), self.departures(field, mix)))


def flat_hot_spot(field: StressField, site: Site, settings: NotchSettings, density: float) -> PlateReading:
    """The hot-spot method where the plate is known to be flat, so that its surface need not be sought."""
    distances, shares = map(np.array, EXTRAPOLATIONS[settings.extrapolation])
    if site.radius * math.tan((math.pi - site.opening) / 2) > distances[0] * site.thickness:
        raise NotApplicable("its nearest point is still on the toe's radius.")
    frame = PlateFrame.at(site)
    points, weights = frame.points(distances, 0.0), np.outer(shares, stress_across(frame.inward))
    factors = np.einsum("lnc,nc->l", field.stress(points), weights)
    if np.isnan(factors).any():
        raise NotApplicable(f"the plate ends within {distances[-1]:g} thicknesses of the toe.")
    return PlateReading(points, weights, factors)


def peak_departure(values: Floats, departures: Floats) -> Floats:
    """How far the greatest value may be out, counting the stations whose own error could make them it."""
    return np.asarray((values + departures).max(axis=-1) - values.max(axis=-1))


@dataclass(frozen=True)
class Position:
    """A place on a weld: its `distance` along it, and its `point` in x, y and z. In mm."""

    distance: float
    point: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class AlongWeld:
    """The factors at each `distance` in mm along the modelled weld. `error` is a share of the greatest.

    `governing` is where the load gives the shortest life or, without a load, where `membrane` is greatest.
    """

    distances_from: str
    governing: Position
    distance: Floats
    membrane: Floats
    bending: Floats
    error: Floats
    reading: WeldReading = field(metadata=NOT_IN_JSON, repr=False)

    def under(self, mix: Floats) -> "AlongWeld":
        """With the position that governs under `mix`."""
        return replace(self, governing=position_of(self.reading, mix))


def position_of(reading: WeldReading, mix: Floats) -> Position:
    station = reading.stations[reading.critical(mix)]
    return Position(station.distance, tuple(station.point.tolist()))
