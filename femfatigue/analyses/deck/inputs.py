"""The tables of a deck design."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, ModelWrapValidatorHandler, StrictBool, model_validator

from femfatigue.analyses.base import Case
from femfatigue.analyses.grillage.inputs import Count, Position, ShearReinforced, Stiffened
from femfatigue.analyses.grillage.metres import refuse_metres
from femfatigue.errors import InputError
from femfatigue.grillage.compact import STOCK_THICKNESSES
from femfatigue.grillage.deck import DeckRequirements, Method, spacings
from femfatigue.grillage.scantlings import Shape
from femfatigue.schema import Force, Inputs, Length, Number, Stress, Unit

MOST_BEAMS = 100
_MOST_LAYOUTS, _MOST_CROSSINGS = 600, 600
_CLOSEST = 50  # mm

_Side: TypeAlias = Annotated[Length, Field(ge=200, le=2e5)]
_Print: TypeAlias = Annotated[Length, Field(ge=10, le=1e4)]
_Thickness: TypeAlias = Annotated[Length, Field(ge=1, le=200)]
_Load: TypeAlias = Annotated[Force, Field(ge=100, le=1e8)]
_Count: TypeAlias = Annotated[Count, Field(ge=1, le=MOST_BEAMS)]


class Members(Inputs):
    """The evenly spaced beams of one direction."""

    count: _Count | Annotated[tuple[_Count, ...], Field(min_length=1)] = Field(
        description="How many there are, or a list of the numbers to try."
    )
    shape: Shape = Field("T", description="The family of proportions: girder, T or flat.")
    stiffened: Stiffened = False
    shear_reinforced: ShearReinforced = False

    @property
    def counts(self) -> list[int]:
        return sorted(set(self.count)) if isinstance(self.count, tuple) else [self.count]


class Deck(Inputs):
    """A rectangular plated deck, with girders along its length and stiffeners across."""

    length: _Side = Field(description="The side along x, which the girders span.")
    width: _Side = Field(description="The side along y, which the stiffeners span.")
    supports: Literal["simple", "fixed"] = Field("simple", description="The same on all four edges.")
    girders: Members = Field(description="The longitudinal beams.")
    stiffeners: Members = Field(description="The transverse beams.")
    plate_thickness: _Thickness | None = Field(None, description="By default from the tyre print.")
    plate_breadth: Length | None = Field(
        None, ge=50, description="Effective breadth; by default 40 thicknesses. Never more than the spacing."
    )
    widen: StrictBool | None = Field(
        None,
        description="Where the best layout is at the end of a list, search on past it. true takes what is "
        "found, and false does not search. By default it is taken for compact sections, and else offered.",
    )

    @property
    def counts(self) -> tuple[list[int], list[int]]:
        return self.girders.counts, self.stiffeners.counts

    def can_have(self, counts: tuple[int, int]) -> bool:
        gap = min(spacings((self.length, self.width), counts))
        return counts[0] * counts[1] <= _MOST_CROSSINGS and gap >= _CLOSEST

    @model_validator(mode="after")
    def _check(self) -> Self:
        girders, stiffeners = self.girders.counts, self.stiffeners.counts
        if len(girders) * len(stiffeners) > _MOST_LAYOUTS or girders[-1] * stiffeners[-1] > _MOST_CROSSINGS:
            raise InputError(
                f"try at most {_MOST_LAYOUTS} layouts, of at most {_MOST_CROSSINGS} crossings each."
            )
        if min(spacings((self.length, self.width), (girders[-1], stiffeners[-1]))) < _CLOSEST:
            raise InputError(
                f"the beams would be under {_CLOSEST} mm apart. Try fewer, or check the deck's units."
            )
        return self


class Vehicle(Inputs):
    """The heaviest vehicle. It may stand anywhere."""

    weight: _Load = Field(description="All of it, taken as one point load for overall collapse.")
    print_width: _Print = Field(description="A tyre print's side across the stiffeners, along x.")
    print_length: _Print = Field(description="Its side along them.")
    wheels: tuple[Position, ...] = Field(
        ((0.0, 0.0),), min_length=1, max_length=16, description="[x, y] of each print; they share the weight."
    )
    tyre_load: _Load | None = Field(
        None, description="For the plate and local collapse. By default one print's share of the weight."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.tyre_load or 0) > self.weight:
            raise InputError("tyre_load cannot be more than the whole weight.")
        return self


class DeckMaterial(Inputs):
    """The steel of the plating and the beams."""

    yield_strength: Stress = Field(ge=10, le=3000, description="Gives the sections' plastic moments.")
    unit_weight: Annotated[float, Unit("N/mm^3")] = Field(
        7.7e-5, ge=1e-7, le=1e-3, description='Weight per volume; steel by default, "77 kN/m^3".'
    )


class DeckDesign(Inputs):
    """The rules of the design."""

    collapse_factor: Number = Field(2.0, ge=1, le=20, description="The factor on the vehicle at collapse.")
    least_thickness: _Thickness = Field(5.0, description="No plate, web or flange is thinner.")
    method: Method = Field(
        "exact", description="Overall collapse by limit analysis, or Hong and Kim's formulas."
    )
    sections: Literal["proportioned", "compact"] = Field(
        "proportioned",
        description='"compact" sections are of stock plate, and can form hinges. The others have Hong and '
        "Kim's proportions, which may be too slender.",
    )
    stock_thicknesses: Annotated[tuple[_Thickness, ...], Field(min_length=1, max_length=40)] | None = Field(
        None, description="For compact sections and their plating. By default the usual ones from 5 to 80 mm."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stock_thicknesses and self.sections != "compact":
            raise InputError('stock_thicknesses needs sections = "compact".')
        if self.stock == ():
            raise InputError("least_thickness is more than every one of stock_thicknesses.")
        return self

    @property
    def stock(self) -> tuple[float, ...] | None:
        usable = {
            each for each in self.stock_thicknesses or STOCK_THICKNESSES if each >= self.least_thickness
        }
        return tuple(sorted(usable)) if self.sections == "compact" else None


class DeckCase(Case):
    """Least-weight scantlings of a deck under a wheeled vehicle."""

    analysis: str = Field("deck", description="The kind of analysis.")
    deck: Deck = Field(description="The deck, and the layouts to try.")
    vehicle: Vehicle = Field(description="The load.")
    material: DeckMaterial = Field(description="The steel.")
    design: DeckDesign = Field(default_factory=DeckDesign, description="The factor, thickness and method.")

    @model_validator(mode="wrap")
    @classmethod
    def _not_in_metres(cls, table: Any, parse: ModelWrapValidatorHandler[Self]) -> Self:
        case = parse(table)
        refuse_metres(table, (case.deck.length, case.deck.width))
        return case

    def requirements(self) -> DeckRequirements:
        deck, vehicle = self.deck, self.vehicle
        return DeckRequirements(
            size=(deck.length, deck.width),
            support=deck.supports,
            shapes=(deck.girders.shape, deck.stiffeners.shape),
            vehicle_weight=vehicle.weight,
            tyre_load=vehicle.tyre_load or vehicle.weight / len(vehicle.wheels),
            tyre_print=(vehicle.print_width, vehicle.print_length),
            collapse_factor=self.design.collapse_factor,
            yield_strength=self.material.yield_strength,
            unit_weight=self.material.unit_weight,
            thinnest=self.design.least_thickness,
            plate_thickness=deck.plate_thickness,
            plate_breadth=deck.plate_breadth,
            method=self.design.method,
            stock=self.design.stock,
            plate_within_range=self.design.stock is not None,
            shear_reinforced=(deck.girders.shear_reinforced, deck.stiffeners.shear_reinforced),
        )
