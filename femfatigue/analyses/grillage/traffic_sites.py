"""Where a grillage is assessed for fatigue, and the stress that the traffic causes there."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.analyses.grillage.results import named_places
from femfatigue.analyses.grillage.traffic_inputs import Fatigue, Structure
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.passages import traffic_cycles
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.traffic import Passage, passage
from femfatigue.notes import Note, warning

_WORTH_A_WARNING = 1.05


class SiteStresses:
    """Each beam at each crossing, pillar and fixed end, the hinges inside spans, and the sites asked for."""

    def __init__(self, fatigue: Fatigue, structure: Structure) -> None:
        self._fatigue, self._structure, self._mesh = fatigue, structure, structure.frame.mesh
        self._vehicles, stations = fatigue.vehicles, self._mesh.station_places
        nodes, bends = self._mesh.nodes[stations.span, stations.t.astype(int)], self._mesh.capacity > 0
        hinges, given = structure.solution.collapse.mechanism.inside, self._given_places()
        self.places = stations[bends] + hinges + given
        self.kinds: list[str] = np.where(np.bincount(nodes)[nodes] > 1, "crossing", "support")[bends].tolist()
        self.kinds += ["hinge"] * len(hinges) + ["given"] * len(given)
        self._scale = self._stress_per_moment(self.places)
        self._passages = list(self._drive(self.places))
        self._resting = (
            structure.frame.respond(structure.solution.fixed).moments.at(self.places) * self._scale
        )
        for vehicle, found in zip(self._vehicles, self._passages, strict=True):
            weight = sum(wheel.force for wheel in vehicle.wheels)
            if np.abs(found.moments).max() <= 1e-9 * abs(weight) * min(structure.grid.size):
                raise InputError(
                    f"fatigue.traffic[{vehicle.number}].path: it stresses no site. Check that it crosses "
                    "the deck, and does not run along a support."
                )

    def _given_places(self) -> Places:
        grillage, beams, along = self._mesh.grillage, [], []
        for number, point in enumerate(self._fatigue.sites, start=1):
            under = grillage.beams_under(point)
            axis = grillage.beams[under[0]].axis if under else 0
            if len(under) != 1 or not 0 < point[axis] < grillage.size[axis]:
                raise InputError(
                    f"fatigue.sites[{number}]: [{point[0]:g}, {point[1]:g}] must be on a beam, between its "
                    "crossings. Those are sites already."
                )
            beams.append(under[0])
            along.append(point[axis])
        return self._mesh.locate(np.array(beams, dtype=int), np.array(along))

    def _stress_per_moment(self, places: Places) -> Floats:
        moduli: Floats = np.array([section.outer_modulus for section in self._structure.sections])
        return 1 / moduli[self._mesh.beam[places.span]]

    def _drive(self, places: Places) -> Iterator[Passage]:
        for vehicle in self._vehicles:
            yield passage(self._structure.frame, vehicle.wheels, vehicle.path, places)

    def histories(self, site: int) -> tuple[tuple[Floats, Floats], ...]:
        """For each vehicle, the distance along its path in mm and the stress that it causes in MPa."""
        return tuple((each.distance, each.moments[:, site] * self._scale[site]) for each in self._passages)

    def yearly_cycles(self, site: int) -> CycleSet:
        passes = [vehicle.passes_per_year for vehicle in self._vehicles]
        cycles = traffic_cycles([stress for _, stress in self.histories(site)], passes)
        return replace(cycles, means=None if cycles.means is None else cycles.means + self._resting[site])

    def warnings(self, largest_range: float) -> Iterator[Note]:
        """`largest_range` is that of all the sites."""
        peak = max(np.abs(each.moments * self._scale + self._resting).max() for each in self._passages)
        if peak > (self._structure.material.yield_strength or 0):
            yield warning(
                "traffic-yields",
                f"Traffic and fixed loads reach {peak:.4g} MPa, above yield. The elastic stress "
                "histories do not hold.",
                "fatigue.traffic",
            )
        between = self._mesh.divided(4)
        between = between[(between.t > 0) & (between.t < 1)]
        extremes = np.array(
            [(each.moments.min(axis=0), each.moments.max(axis=0)) for each in self._drive(between)]
        )
        ranges = extremes.max(axis=(0, 1), initial=0) - extremes.min(axis=(0, 1), initial=0)
        ranges *= np.abs(self._stress_per_moment(between))
        if ranges.max() > _WORTH_A_WARNING * largest_range:
            ((beam, (x, y)),) = named_places(self._mesh, between[np.argmax(ranges, keepdims=True)])
            yield warning(
                "hotter-elsewhere",
                f"The range reaches {ranges.max():.3g} MPa on {beam} at [{x:.6g}, {y:.6g}], which is not a "
                f"site, against {largest_range:.3g} MPa at the sites. If there is a weld there, add it to "
                "fatigue.sites.",
                "fatigue.sites",
            )
