"""The lightest beams for one layout of a deck: girders along x, stiffeners across, and a vehicle anywhere."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.compact import CompactFamily, TooLittleStock
from femfatigue.grillage.formulas import hong_kim
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import Grillage, Point, Support, even_offsets, regular_grillage
from femfatigue.grillage.scantlings import (
    Family,
    Shape,
    fitted_area,
    local_moment,
    local_shear,
    plate_thickness,
)
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES, CrossSection
from femfatigue.grillage.sizing import Lightest, size_for_point_load

Method: TypeAlias = Literal["exact", "formulas"]

WEIGHT_TOLERANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class DeckRequirements:
    """What a deck must do, in N and mm. `tyre_print` is (across, along) the stiffeners.

    With a `stock` of thicknesses the sections are compact; without one they have the paper's proportions.
    With `plate_within_range`, a panel that is narrower than the print gets the plate of one that is as wide.
    """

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
    stock: tuple[float, ...] | None = None
    shear_reinforced: tuple[bool, bool] = (False, False)
    plate_within_range: bool = False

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
        beams = []
        for axis, section in enumerate(self.sections):
            beam = section.as_beam(axis, 0.0, self.requirements.yield_strength)
            if self.requirements.shear_reinforced[axis]:
                beam = replace(beam, shear_strength=math.inf)
            beams += [replace(beam, offset=at) for at in even_offsets(self.counts[axis], size[1 - axis])]
        return Grillage(size, tuple(beams), ((support, support), (support, support)))


def spacings(size: Point, counts: tuple[int, int]) -> Point:
    """Between the girders, and between the stiffeners. Each is the span of the others."""
    return size[1] / (counts[0] + 1), size[0] / (counts[1] + 1)


def panel_width(requirements: DeckRequirements, counts: tuple[int, int]) -> float:
    """As the plate formula takes it."""
    narrowest = requirements.tyre_print[0] * requirements.plate_within_range
    return max(min(spacings(requirements.size, counts)), narrowest)


def _plate(requirements: DeckRequirements, counts: tuple[int, int]) -> float:
    if requirements.plate_thickness:
        return requirements.plate_thickness
    panel = panel_width(requirements, counts)
    least = max(
        plate_thickness(requirements.tyre_load, requirements.tyre_print[0], panel), requirements.thinnest
    )
    if requirements.stock and least > requirements.stock[-1]:
        raise TooLittleStock(f"design.stock_thicknesses: the plate needs {least:.3g} mm. Add thicker plate.")
    return min(each for each in requirements.stock or (least,) if each >= least)


def _families(requirements: DeckRequirements, counts: tuple[int, int]) -> list[Family | CompactFamily]:
    """A compact web takes the shear of one tyre at the end of its span."""
    gaps, thickness = spacings(requirements.size, counts), _plate(requirements, counts)
    breadth = requirements.plate_breadth or BREADTH_IN_THICKNESSES * thickness
    tyre, stress = requirements.collapse_factor * requirements.tyre_load, requirements.yield_strength
    families: list[Family | CompactFamily] = []
    for axis, shape in enumerate(requirements.shapes):
        plating = min(breadth, gaps[axis]), thickness
        if requirements.stock is None:
            families.append(Family(shape, plating, requirements.thinnest))
            continue
        shear = local_shear(tyre, requirements.tyre_print[axis], gaps[1 - axis])
        least_web = 0.0 if requirements.shear_reinforced[axis] else shear * math.sqrt(3) / stress
        families.append(CompactFamily(shape, plating, requirements.stock, stress, least_web))
    return families


def strengthened(layout: Layout, in_bending: float, in_shear: float) -> Layout:
    """A compact deck with its plastic moments and its webs' areas raised by at least these factors."""
    families, sections = _families(layout.requirements, layout.counts), []
    for axis, (family, section) in enumerate(zip(families, layout.sections, strict=True)):
        assert isinstance(family, CompactFamily)
        least_web = 0.0 if layout.requirements.shear_reinforced[axis] else in_shear * math.prod(section.web)
        sections.append(replace(family, least_web=least_web).sized(in_bending * section.plastic_modulus))
    return replace(layout, sections=tuple(sections), governed_by=("final check",) * 2)


def size_layout(requirements: DeckRequirements, counts: tuple[int, int], to_beat: float = math.inf) -> Layout:
    """Raises `NoLighter` as soon as the deck is sure to weigh more than `to_beat` N."""
    gaps, stress = spacings(requirements.size, counts), requirements.yield_strength
    families = _families(requirements, counts)
    tyre, thickness = requirements.collapse_factor * requirements.tyre_load, families[0].plating[1]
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

    # The formulas' volume is only an estimate, and so proves nothing.
    most = (
        to_beat / requirements.unit_weight - thickness * math.prod(requirements.size)
        if is_exact
        else math.inf
    )
    lightest = Lightest(volume, floor, most)
    if is_exact:
        mesh = mesh_grillage(regular_grillage(requirements.size, counts, (1, 1), requirements.support))
        size_for_point_load(mesh, requirements.load, lightest)
    else:
        _size_by_formulas(requirements, counts, lightest)
    moments = lightest.pair
    sections = tuple(family.sized(moment / stress) for family, moment in zip(families, moments, strict=True))
    least = np.where(
        floor > local, "shear or least size" if requirements.stock else "least size", "local collapse"
    )
    governed_by = np.where(moments > floor * (1 + 2 * WEIGHT_TOLERANCE), "overall collapse", least)
    return Layout(requirements, counts, thickness, sections, local, tuple(governed_by.tolist()))


def _size_by_formulas(requirements: DeckRequirements, counts: tuple[int, int], lightest: Lightest) -> None:
    # As for one beam, fixing the ends is taken to double the collapse load.
    fixity = 2 if requirements.support == "fixed" else 1
    while True:
        found = hong_kim(requirements.size, counts, (lightest.pair[0], lightest.pair[1]))
        if lightest.is_carried_by(fixity * np.array(found.coefficients) / requirements.load):
            return
