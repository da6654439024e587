"""A plane method applied on cuts all along a weld."""

from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import Cut, StressField
from femfatigue.fem.sites import Site
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.readings import Reading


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
    """One method's reading at each station. Under any load combination, the greatest counts."""

    stations: tuple[Station, ...]
    readings: tuple[Reading, ...]

    def values(self, load_combination: Floats) -> Floats:
        return np.array([reading.effective(load_combination) for reading in self.readings])

    def critical(self, load_combination: Floats) -> int:
        return int(self.values(load_combination).argmax())

    def effective(self, load_combination: Floats) -> float:
        return float(self.values(load_combination).max())

    def linear_factors(self, load_combination: Floats) -> Floats:
        return self.readings[self.critical(load_combination)].linear_factors(load_combination)

    def sampled_points(self, load_combination: Floats) -> Floats:
        index = self.critical(load_combination)
        return self.stations[index].cut.in_space(self.readings[index].sampled_points(load_combination))

    def error_estimates(self, field: StressField, load_combination: Floats) -> Floats:
        """At each station, how far in MPa another solution of the solid differs."""
        pairs = zip(self.stations, self.readings, strict=True)
        return np.array(
            [reading.error_estimate(replace(at.cut, solid=field), load_combination) for at, reading in pairs]
        )

    def error_estimate(self, field: StressField, load_combination: Floats) -> float:
        return float(peak_error(self.values(load_combination), self.error_estimates(field, load_combination)))


def peak_error(values: Floats, errors: Floats) -> Floats:
    """How far the greatest value may be out, counting the stations whose own error could make them it."""
    return np.asarray((values + errors).max(axis=-1) - values.max(axis=-1))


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

    def under(self, load_combination: Floats) -> "AlongWeld":
        """With the position that governs under `load_combination`."""
        return replace(self, governing=position_of(self.reading, load_combination))


def position_of(reading: WeldReading, load_combination: Floats) -> Position:
    station = reading.stations[reading.critical(load_combination)]
    return Position(station.distance, tuple(station.point.tolist()))
