"""The `[grillage]`, `[material]` and `[design]` tables, and the model that they describe."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, field_validator, model_validator

from femfatigue.analyses.grillage.metres import refuse_deck_in_metres
from femfatigue.assessment.design import Design
from femfatigue.errors import InputError, unknown_name
from femfatigue.grillage.model import DIRECTIONS, SAME_PLACE, Beam, Carriers, Grillage, Support, even_offsets
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES, CrossSection, built_up
from femfatigue.notes import Note, warning
from femfatigue.schema import Inputs, Length, Moment, Number, Stress, Unit, changed_keys

MOST_BEAMS = 200
MOST_CROSSINGS = 15_000
_WIDEST_RATIO = 1e7


def _whole_number(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("expected a whole number, not true or false.")
    return value


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"expected [x, y], not {value!r:.60}.")
    return value


def _strength(moment: float) -> float:
    if not 1e-12 <= moment <= 1e24:
        problem = "no strength" if moment < 1 else "more strength than can be handled"
        raise InputError(
            f"a beam with a plastic moment of {moment:g} has {problem}. Give one above 0, in N·mm."
        )
    return moment


def _known_support(name: object) -> object:
    if isinstance(name, str) and name not in get_args(Support):
        raise InputError(unknown_name("support", name, get_args(Support)))
    return name


Count: TypeAlias = Annotated[int, BeforeValidator(_whole_number)]
Dimension: TypeAlias = Annotated[Length, Field(gt=0), Field(ge=1e-4, le=1e9)]
Coordinate: TypeAlias = Annotated[Length, Field(ge=-1e10, le=1e10)]
Position: TypeAlias = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_pair)]
Stiffened: TypeAlias = Annotated[
    StrictBool, Field(description="Webs and flanges are stiffened, so that slender ones can form a hinge.")
]
ShearReinforced: TypeAlias = Annotated[
    StrictBool, Field(description="The webs are reinforced for any shear, so that it is not checked.")
]
_Strength: TypeAlias = Annotated[Moment, AfterValidator(_strength)]
_SecondMoment: TypeAlias = Annotated[float, Unit("mm^4"), Field(ge=1e-20, le=1e30)]
_Support: TypeAlias = Annotated[Support, BeforeValidator(_known_support)]


class BeamMaterial(Inputs):
    """The beams' material; steel by default."""

    youngs_modulus: Stress = Field(210_000.0, ge=1e-3, le=1e15, description="Young's modulus.")
    poissons_ratio: Number = Field(0.3, ge=0, le=0.49, description="Poisson's ratio, for torsion and joints.")
    yield_strength: Stress | None = Field(
        None, gt=0, le=1e15, description="Turns a section into its plastic moment and its yield moment."
    )


class GrillageDesign(Design):
    """The collapse factor that is asked for; with [fatigue], the S-N factors and the years of service too."""

    collapse_factor: Number | None = Field(
        None, gt=0, description="The least factor on the scaled loads at collapse; gives a pass or fail."
    )


class BeamSection(Inputs):
    """A flat bar, a T or an I, with or without the plating on top of it."""

    shape: Literal["flat", "T", "I"] = Field(description="A T has its flange below; an I has two alike.")
    web_height: Dimension = Field(description="The clear height between the flanges or the plating.")
    web_thickness: Dimension = Field(description="The thickness of the web or the flat bar.")
    flange_width: Dimension | None = Field(None, description="The width of a T's or an I's flange.")
    flange_thickness: Dimension | None = Field(None, description="The thickness of that flange.")
    plate_thickness: Dimension | None = Field(None, description="The plating that bends with the beam.")
    plate_breadth: Dimension | None = Field(
        None, description="Its effective breadth. By default 40 thicknesses, or the beams' spacing if less."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        flange = (self.flange_width, self.flange_thickness)
        if self.shape == "flat" and any(flange):
            raise InputError('a flat bar has no flange. Leave it out, or write shape = "T".')
        if self.shape != "flat" and not all(flange):
            raise InputError(f"the shape {self.shape} needs flange_width and flange_thickness.")
        if self.plate_breadth and not self.plate_thickness:
            raise InputError("plate_breadth needs plate_thickness.")
        for key in ("flange_width", "plate_breadth"):
            if (getattr(self, key) or np.inf) <= self.web_thickness:
                raise InputError(f"{key} must be more than web_thickness.")
        return self

    def build(self, spacing: float) -> CrossSection:
        """For a beam with `spacing` mm of plating to itself."""
        flange, plating = None, None
        if self.flange_width and self.flange_thickness:
            flange = self.flange_width, self.flange_thickness
        if self.plate_thickness:
            breadth = self.plate_breadth or min(spacing, BREADTH_IN_THICKNESSES * self.plate_thickness)
            plating = breadth, self.plate_thickness
        return built_up(
            (self.web_thickness, self.web_height), flange, plating, both_flanges=self.shape == "I"
        )


class Beams(Inputs):
    """The beams of one direction. Each runs from edge to edge."""

    count: Count | None = Field(
        None, ge=0, le=MOST_BEAMS, description="Evenly spaced beams, with none on the edges."
    )
    positions: Annotated[tuple[Coordinate, ...], Field(max_length=MOST_BEAMS)] | None = Field(
        None, description="Instead: the y of each longitudinal beam, or the x of each transverse one."
    )
    plastic_moment: _Strength | tuple[_Strength, ...] | None = Field(
        None, description="Mp of every beam, or a list with one for each."
    )
    second_moment: _SecondMoment | tuple[_SecondMoment, ...] | None = Field(
        None, description="With plastic_moment: I of every beam, or a list. It gives the elastic results."
    )
    yield_moment: _Strength | tuple[_Strength, ...] | None = Field(
        None, description="With second_moment: the moment at first yield of every beam, or a list."
    )
    torsion_constant: _SecondMoment | tuple[_SecondMoment, ...] | None = Field(
        None, description="J of every beam, or a list, for `torsion`. By default that of the open section."
    )
    section: BeamSection | None = Field(None, description="Instead of those moments: the cross-section.")
    stiffened: Stiffened = False
    shear_reinforced: ShearReinforced = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.count is None and self.positions is None:
            raise InputError("give the beams' count or their positions.")
        if self.positions is not None and self.count not in (None, len(self.positions)):
            raise InputError(
                f"count is {self.count}, but there are {len(self.positions)} positions. Give one."
            )
        if self.number and self.plastic_moment is None and self.section is None:
            raise InputError("these beams have no strength. Give plastic_moment or section.")
        for key in ("plastic_moment", "second_moment", "yield_moment", "torsion_constant"):
            given = getattr(self, key)
            if given is not None and self.section and key != "torsion_constant":
                raise InputError(f"give section or {key}, not both.")
            if isinstance(given, tuple) and len(given) != self.number:
                raise InputError(f"{key} lists {len(given)} values for {self.number} beams.")
        if self.section is None and (idle := changed_keys(self, "stiffened", "shear_reinforced")):
            raise InputError(f"{idle[0]} has no effect without a section. Leave it out.")
        for index in range(self.number):
            if (self.of("yield_moment", index) or 0) > (self.of("plastic_moment", index) or 0):
                raise InputError("yield_moment cannot be more than plastic_moment.")
        return self

    @property
    def number(self) -> int:
        return len(self.positions) if self.positions is not None else self.count or 0

    def of(self, key: str, index: int) -> float | None:
        """One beam's value of a key that may be a list."""
        given: float | tuple[float, ...] | None = getattr(self, key)
        return given[index] if isinstance(given, tuple) else given


class Edges(Inputs):
    """The support of each edge, seen in plan."""

    left: _Support = Field("simple", description="The edge at x = 0: simple, fixed or free.")
    right: _Support = Field("simple", description="The edge at x = length.")
    bottom: _Support = Field("simple", description="The edge at y = 0.")
    top: _Support = Field("simple", description="The edge at y = width.")


class Grid(Inputs):
    """A rectangular grid of beams, with its origin at a corner."""

    length: Dimension = Field(description="The side along x.")
    width: Dimension = Field(description="The side along y.")
    supports: _Support | Edges = Field("simple", description="simple, fixed or free, or a table by edge.")
    longitudinal: Beams | None = Field(None, description="The beams along x.")
    transverse: Beams | None = Field(None, description="The beams along y.")
    pillars: tuple[Position, ...] = Field(
        (), max_length=2000, description="[x, y] of rigid props under beams."
    )
    plating_rests_on: Carriers = Field(
        "both", description="The beams that take loads from the plating: both, longitudinal or transverse."
    )
    torsion: StrictBool = Field(False, description="Count St Venant torsion in the elastic results.")

    @model_validator(mode="before")
    @classmethod
    def _sides_not_in_metres(cls, table: Any) -> Any:
        refuse_deck_in_metres(table)
        return table

    @field_validator("supports", mode="before")
    @classmethod
    def _name_or_table(cls, value: Any) -> Any:
        if not isinstance(value, str | dict | Edges):
            raise InputError('expected "simple", "fixed", "free" or a table such as { left = "fixed" }.')
        for edge in value if isinstance(value, dict) else ():
            if edge not in Edges.model_fields:
                raise InputError(unknown_name("edge", edge, Edges.model_fields))
        return _known_support(value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.families:
            raise InputError("there are no beams. Give longitudinal or transverse a count of 1 or more.")
        if self.crossings > MOST_CROSSINGS:
            raise InputError(f"{self.crossings:,} crossings are past the limit of {MOST_CROSSINGS:,}.")
        if max(self.size) > 1e4 * min(self.size):
            raise InputError("length and width differ by more than 10,000 times. Check their units.")
        for axis, beams in self.families.items():
            self._check_positions(axis)
            if self.torsion and not (beams.section or (beams.torsion_constant and beams.second_moment)):
                raise InputError(
                    f"torsion needs a section, or second_moment and torsion_constant, in {DIRECTIONS[axis]}."
                )
        return self

    def _check_positions(self, axis: int) -> None:
        key, side, offsets = f"{DIRECTIONS[axis]}.positions", self.size[1 - axis], self.offsets(axis)
        if min(offsets) < 0 or max(offsets) > side:
            raise InputError(f"{key} must lie on the deck, from 0 to {side:g} mm.")
        for edge, support in zip((0, side), self.edges[1 - axis], strict=True):
            if edge in offsets and support != "free":
                raise InputError(
                    f"{key}: the beam at {edge:g} lies on a supported edge, and so never bends. "
                    'Leave it out, or make that edge "free".'
                )
        lines = sorted([*offsets, *({0, side} - set(offsets))])
        for first, second in pairwise(lines):
            if second - first < 2 * SAME_PLACE * side:
                raise InputError(
                    f"{key}: {first:g} and {second:g} are all but the same place. Give one of them."
                )

    @property
    def size(self) -> tuple[float, float]:
        return self.length, self.width

    @property
    def families(self) -> dict[int, Beams]:
        """The directions that have beams, by axis."""
        both = enumerate((self.longitudinal, self.transverse))
        return {axis: beams for axis, beams in both if beams and beams.number}

    @property
    def crossings(self) -> int:
        return int(np.prod([beams.number for beams in self.families.values()]))

    @property
    def edges(self) -> tuple[tuple[Support, Support], tuple[Support, Support]]:
        given = self.supports
        if isinstance(given, Edges):
            return (given.left, given.right), (given.bottom, given.top)
        return (given, given), (given, given)

    @property
    def has_stiffness(self) -> bool:
        return all(beams.section or beams.second_moment for beams in self.families.values())

    def offsets(self, axis: int) -> list[float]:
        beams = self.families[axis]
        return list(beams.positions or even_offsets(beams.number, self.size[1 - axis]))

    def spacing(self, axis: int, offset: float) -> float:
        """The plating that a beam has to itself: halfway to each neighbour or edge."""
        lines = np.array([0, *self.offsets(axis), self.size[1 - axis]])
        below = lines[lines < offset].max(initial=0)
        return float(lines[lines > offset].min(initial=lines[-1]) - below) / 2

    def sections(self) -> list[CrossSection | None]:
        """In the order of the model's beams."""
        return [
            beams.section.build(self.spacing(axis, offset)) if beams.section else None
            for axis, beams in self.families.items()
            for offset in self.offsets(axis)
        ]

    def build(self, material: BeamMaterial) -> Grillage:
        places = [(axis, index) for axis, beams in self.families.items() for index in range(beams.number)]
        beams = tuple(
            self._beam(axis, index, section, material)
            for (axis, index), section in zip(places, self.sections(), strict=True)
        )
        for name in ("plastic_moment", "bending_stiffness")[: 1 + self.has_stiffness]:
            values = [getattr(beam, name) for beam in beams]
            if max(values) > _WIDEST_RATIO * min(values):
                raise InputError(
                    f"grillage: the beams' {name.replace('_', ' ')} ranges from {min(values):.3g} to "
                    f"{max(values):.3g}, past the limit of {_WIDEST_RATIO:g} to 1. Check the units."
                )
        grillage = Grillage(self.size, beams, self.edges, self.pillars, self.plating_rests_on)
        for number, pillar in enumerate(self.pillars, start=1):
            _check_pillar(grillage, pillar, f"grillage.pillars[{number}]: [{pillar[0]:g}, {pillar[1]:g}]")
        return grillage

    def _beam(self, axis: int, index: int, section: CrossSection | None, material: BeamMaterial) -> Beam:
        beams, offset, modulus = self.families[axis], self.offsets(axis)[index], material.youngs_modulus
        twisting = beams.of("torsion_constant", index) or (section.torsion_constant if section else 0.0)
        twisting *= self.torsion * modulus / (2 * (1 + material.poissons_ratio))
        if section is None:
            strength, inertia = (
                beams.of("plastic_moment", index) or 0.0,
                beams.of("second_moment", index) or 1.0,
            )
            return Beam(
                axis, offset, strength, modulus * inertia, twisting, beams.of("yield_moment", index) or np.inf
            )
        if material.yield_strength is None:
            raise InputError(
                "material.yield_strength: this key is missing; a section has no strength without it."
            )
        beam = section.as_beam(axis, offset, material.yield_strength, modulus)
        shear_strength = np.inf if beams.shear_reinforced else beam.shear_strength
        return replace(beam, torsional_stiffness=twisting, shear_strength=shear_strength)

    def notes(self) -> Iterator[Note]:
        for axis, beams in enumerate((self.longitudinal, self.transverse)):
            key = f"grillage.{DIRECTIONS[axis]}"
            if beams is None:
                continue
            if not beams.number and (beams.plastic_moment or beams.section):
                yield warning("no-effect", f"{key} has no beams, so its strength has no effect.", key)
            if beams.torsion_constant and not self.torsion:
                yield warning(
                    "no-effect",
                    f"{key}.torsion_constant has no effect without grillage.torsion = true.",
                    "grillage.torsion",
                )
            if beams.number and not self.has_stiffness and (beams.second_moment or beams.yield_moment):
                yield warning(
                    "no-effect",
                    f"{key}: the elastic keys have no effect until all beams have a second_moment or a "
                    "section.",
                    key,
                )
            breadth = beams.section and beams.section.plate_breadth
            if (
                beams.number
                and breadth
                and breadth > 1.001 * min(self.spacing(axis, at) for at in self.offsets(axis))
            ):
                yield warning(
                    "plating-counted-twice",
                    f"{key}.section.plate_breadth is more than the beams' spacing, so plating is counted "
                    "twice.",
                    f"{key}.section.plate_breadth",
                )


def _check_pillar(grillage: Grillage, pillar: tuple[float, float], named: str) -> None:
    for at, side, supports in zip(pillar, grillage.size, grillage.supports, strict=True):
        if not 0 <= at <= side:
            raise InputError(
                f"{named} is off the deck, which ends at [{grillage.size[0]:g}, {grillage.size[1]:g}]."
            )
        if min(at, side - at) <= SAME_PLACE * side and supports[at > side / 2] != "free":
            raise InputError(f"{named} is on a supported edge, where it has no effect. Leave it out.")
    if not grillage.beams_under(pillar):
        beam = min(grillage.beams, key=lambda beam: abs(pillar[1 - beam.axis] - beam.offset))
        raise InputError(
            f"{named} is not under a beam. The nearest beam is at {'yx'[beam.axis]} = {beam.offset:.8g}."
        )
