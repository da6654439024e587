"""The lightest beams for one layout of a deck: girders along x, stiffeners across, and a vehicle anywhere.

Every mechanism asks that α·Mpl + β·Mpt reach the factored load. The search takes the lightest pair of plastic
moments that the mechanisms found so far allow, finds its worst mechanism, and adds that. Scaling a pair up to
the load makes it safe, so the optimum is closed in from both sides.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.collapse import LimitAnalysis
from femfatigue.grillage.formulas import hong_kim
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import Grillage, Point, Support, even_offsets, regular_grillage
from femfatigue.grillage.plating import subdivide
from femfatigue.grillage.scantlings import Family, Shape, fitted_area, local_moment, plate_thickness
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES, CrossSection
from femfatigue.grillage.spans import SpanLoads, no_loads
from femfatigue.grillage.worst_point import worst_point

Method: TypeAlias = Literal["exact", "formulas"]
_Capacity: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""From both plastic moments to a safe collapse load, and the α and β of its mechanism."""

WEIGHT_TOLERANCE = 1e-3
_MOST_MECHANISMS = 40


@dataclass(frozen=True, kw_only=True)
class DeckRequirements:
    """What a deck must do, in N and mm. `tyre_print` is (across, along) the stiffeners."""

    size: Point
    support: Support
    shapes: tuple[Shape, Shape]
    vehicle_weight: float
    tyre_load: float
    tyre_print: Point
    collapse_factor: float
    yield_strength: float
    unit_weight: float
    thinnest: float
    plate_thickness: float | None
    plate_breadth: float | None
    method: Method

    @property
    def load(self) -> float:
        """The point load that the beams must carry."""
        return self.collapse_factor * self.vehicle_weight


@dataclass(frozen=True, eq=False)
class Layout:
    """A sized deck. Pairs are (girders, stiffeners); moments are in N·mm and weights in N."""

    requirements: DeckRequirements
    counts: tuple[int, int]
    plate_thickness: float
    sections: tuple[CrossSection, ...]
    local_moments: tuple[float, ...]
    governed_by: tuple[str, ...]

    @property
    def plate_weight(self) -> float:
        return (
            self.requirements.unit_weight
            * self.plate_thickness
            * self.requirements.size[0]
            * self.requirements.size[1]
        )

    @property
    def beam_weights(self) -> Floats:
        areas = np.array([section.own_area for section in self.sections])
        weights: Floats = self.requirements.unit_weight * areas * self.counts * self.requirements.size
        return weights

    @property
    def weight(self) -> float:
        return self.plate_weight + float(self.beam_weights.sum())

    def grillage(self) -> Grillage:
        size, support = self.requirements.size, self.requirements.support
        beams = tuple(
            section.as_beam(axis, offset, self.requirements.yield_strength)
            for axis, section in enumerate(self.sections)
            for offset in even_offsets(self.counts[axis], size[1 - axis])
        )
        return Grillage(size, beams, ((support, support), (support, support)))


def spacings(size: Point, counts: tuple[int, int]) -> Point:
    """Between the girders, and between the stiffeners. Each is the span of the others."""
    return size[1] / (counts[0] + 1), size[0] / (counts[1] + 1)


def size_layout(requirements: DeckRequirements, counts: tuple[int, int]) -> Layout:
    gaps, stress = spacings(requirements.size, counts), requirements.yield_strength
    by_rule = plate_thickness(requirements.tyre_load, requirements.tyre_print[0], min(gaps))
    thickness = requirements.plate_thickness or max(by_rule, requirements.thinnest)
    breadth = requirements.plate_breadth or BREADTH_IN_THICKNESSES * thickness
    families = [
        Family(requirements.shapes[axis], (min(breadth, gaps[axis]), thickness), requirements.thinnest)
        for axis in (0, 1)
    ]
    tyre = requirements.collapse_factor * requirements.tyre_load
    local = tuple(local_moment(tyre, requirements.tyre_print[axis], gaps[1 - axis]) for axis in (0, 1))
    floor = np.maximum(local, [stress * family.smallest.plastic_modulus for family in families])
    is_exact = requirements.method == "exact"

    def volume(moments: Floats) -> Floats:
        areas = [
            (family.area if is_exact else fitted_area)(m / stress)
            for family, m in zip(families, moments, strict=True)
        ]
        total: Floats = np.multiply(counts, requirements.size) @ np.array(areas)
        return total

    capacity = (_exact_capacity if is_exact else _formula_capacity)(requirements, counts)
    moments = _lightest(volume, capacity, requirements.load, floor)
    sections = tuple(family.sized(moment / stress) for family, moment in zip(families, moments, strict=True))
    least = np.where(floor > local, "least size", "local collapse")
    governed_by = np.where(moments > floor * (1 + 2 * WEIGHT_TOLERANCE), "overall collapse", least)
    return Layout(requirements, counts, thickness, sections, local, tuple(governed_by.tolist()))


def _formula_capacity(requirements: DeckRequirements, counts: tuple[int, int]) -> _Capacity:
    # As for one beam, fixing the ends is taken to double the collapse load.
    fixity = 2 if requirements.support == "fixed" else 1

    def capacity(moments: Floats) -> tuple[float, Floats]:
        found = hong_kim(requirements.size, counts, (moments[0], moments[1]))
        return fixity * found.force, fixity * np.array(found.coefficients)

    return capacity


def _exact_capacity(requirements: DeckRequirements, counts: tuple[int, int]) -> _Capacity:
    layout = mesh_grillage(regular_grillage(requirements.size, counts, (1, 1), requirements.support))

    def capacity(moments: Floats) -> tuple[float, Floats]:
        mesh = layout.with_beams_of(
            regular_grillage(requirements.size, counts, (moments[0], moments[1]), requirements.support)
        )
        analysis = LimitAnalysis(no_loads(mesh))
        worst = worst_point(analysis, 1.0, analysis.fixed, WEIGHT_TOLERANCE / 2, requirements.load)
        collapse = analysis.collapse(SpanLoads.at(mesh, worst.place))
        work = collapse.mechanism.work(collapse.scaled)
        return worst.lower_bound, collapse.mechanism.dissipation() / moments / work

    return capacity


def _lightest(volume: Callable[[Floats], Floats], capacity: _Capacity, load: float, floor: Floats) -> Floats:
    """The pair of plastic moments, no less than `floor`, that carries `load` with the least volume."""
    mechanisms: list[Floats] = []
    trial, safe = floor, []
    for _ in range(_MOST_MECHANISMS):
        carried, coefficients = capacity(trial)
        safe.append(trial * max(load / carried, 1))
        best = min(safe, key=lambda moments: float(volume(moments)))
        mechanisms.append(coefficients / load)
        pairs = _boundary(np.array(mechanisms), floor)
        trial = pairs[:, np.argmin(volume(pairs))]
        if volume(best) <= volume(trial) * (1 + WEIGHT_TOLERANCE):
            break
    return best


def _boundary(mechanisms: Floats, floor: Floats) -> Floats:
    """Pairs on the edge of the region where `mechanisms` @ pair ≥ 1, shaped (2, pairs).

    A concave volume is least at a corner. Least thicknesses make it less so, and the sides are sampled too.
    """
    lines = np.vstack([mechanisms, np.diag(1 / floor)])
    corners = [
        np.linalg.solve(two, [1, 1])
        for two in map(np.array, combinations(lines, 2))
        if abs(np.linalg.det(two)) > 1e-9 * np.prod(np.abs(two).max(axis=1))
    ]
    allowed = np.array(sorted(corner.tolist() for corner in corners if (lines @ corner >= 1 - 1e-9).all()))
    return np.array([subdivide(moments, 8) for moments in allowed.T])
