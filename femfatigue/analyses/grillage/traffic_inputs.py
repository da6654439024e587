"""The `[fatigue]` table of a grillage: traffic, details and a crack."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from femfatigue.analyses.grillage.inputs import BeamMaterial, Grid, GrillageDesign, Position
from femfatigue.analyses.grillage.loads import Footprint, Weight
from femfatigue.assessment.code_rules import CodeRules
from femfatigue.assessment.cracks.fracture_keys import FractureKeys
from femfatigue.assessment.cracks.inputs import Law, Size
from femfatigue.assessment.design import CurveInput
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.model import DIRECTIONS, Point
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.sections import CrossSection
from femfatigue.grillage.solving import LoadSet, Solution
from femfatigue.joints.cruciform import Cruciform
from femfatigue.loads.lorries import Lorry, TrafficType, VehicleName, lorries_of, lorry_notes
from femfatigue.notch.names import method_name
from femfatigue.notes import Note, unverified
from femfatigue.schema import Angle, Inputs, Length, Number, changed_keys


@dataclass(frozen=True)
class Vehicle:
    """One kind of vehicle, from the entry of `fatigue.traffic` that has this `number`."""

    name: str
    number: int
    wheels: tuple[Patch, ...]
    path: tuple[Point, Point]
    passes_per_year: float


class Traffic(Footprint):
    """One kind of vehicle on one straight path."""

    name: str = Field("", description="What the report calls it.")
    force: Weight | None = Field(
        None, description="The weight on all its wheels, with any allowance for impact."
    )
    vehicle: VehicleName | None = Field(
        None, description="Instead of force and wheels: FLM3, FLM4, one of FLM4-1 to FLM4-5, or AASHTO."
    )
    traffic_type: TrafficType | None = Field(
        None, description="For FLM4: long-distance, medium-distance or local."
    )
    track: Length | None = Field(
        None, ge=0, description="Between a standard vehicle's left and right wheels. By default its own."
    )
    path: tuple[Position, Position] = Field(description="[x, y] of the vehicle's position at both ends.")
    passes_per_year: Number = Field(
        ge=1e-6, le=1e12, description="How often it goes from one end to the other."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.path[0] == self.path[1]:
            raise InputError("the two ends of path must be apart.")
        if (self.force is None) == (self.vehicle is None) or (self.vehicle and self.wheels):
            raise InputError('give either force, with any wheels, or a standard vehicle such as "FLM3".')
        if self.vehicle:
            lorries_of(self.vehicle, self.traffic_type)
        elif unused := changed_keys(self, "traffic_type", "track"):
            raise InputError(f"{unused[0]} is for a standard vehicle. Leave it out.")
        return self

    def vehicles(self, number: int) -> list[Vehicle]:
        """This one, or the lorries of a load model with their first axle leading along the path."""
        if self.vehicle is None:
            wheels = self.patches(self.force or 0.0)
            return [
                Vehicle(self.name or f"Vehicle {number}", number, wheels, self.path, self.passes_per_year)
            ]
        lorries = lorries_of(self.vehicle, self.traffic_type)
        return [
            Vehicle(
                f"{self.name} {lorry.name}".strip(),
                number,
                self._wheels(lorry),
                self.path,
                share * self.passes_per_year,
            )
            for lorry, share in lorries
        ]

    def _wheels(self, lorry: Lorry) -> tuple[Patch, ...]:
        heading = complex(*self.path[1]) - complex(*self.path[0])
        heading /= abs(heading)
        track = lorry.track if self.track is None else self.track
        size = self.size or (lorry.print if abs(heading.real) >= abs(heading.imag) else lorry.print[::-1])
        return tuple(
            Patch(force / 2, (centre.real, centre.imag), size)
            for force, offset in zip(lorry.forces.tolist(), lorry.offsets.tolist(), strict=True)
            for centre in (heading * complex(-offset, side * track / 2) for side in (1, -1))
        )


class CrossingJoint(Inputs):
    """The fillet-welded cruciform joint at every crossing. Its plates come from the beams' sections."""

    leg: Length = Field(gt=0, description="Weld leg on the stressed plate.")
    flank_angle: Angle = Field(45.0, description="Between the stressed plate and the weld face.")
    penetration: Number = Field(0.0, description="Fused share of the abutting face.")
    toe_radius: Length = Field(0.0, description="Real radius of the weld toes; 0 is sharp.")
    attachment_thickness: Length | None = Field(
        None, gt=0, description="The plate across the stressed one. By default the other beam's web."
    )
    interrupted: Literal["longitudinal", "transverse"] | None = Field(
        None, description="The beams that stop at each crossing, so that their welds carry the load."
    )
    method: Annotated[
        Literal["point", "line", "area", "rounding", "effective_notch"], AfterValidator(method_name)
    ] = Field("rounding", description="The local method, which brings its own S-N curve.")
    curve: CurveInput | None = Field(None, description="The method's S-N curve, instead of its usual one.")

    def cruciform(self, axis: int, thickness: float, other_web: float) -> Cruciform:
        try:
            return Cruciform(
                thickness=thickness,
                attachment_thickness=self.attachment_thickness or other_web,
                load_carrying=self.interrupted == DIRECTIONS[axis],
                **self.model_dump(include={"leg", "flank_angle", "penetration", "toe_radius"}),
            )
        except InputError as error:
            raise InputError(f"fatigue.joint.{error}") from None


class SiteCrack(FractureKeys):
    """A flaw at the weld toe of the most damaged site: a half ellipse, or a quarter on a flat bar's edge."""

    depth: Size = Field(description="a, into the thickness of the flange or the flat bar.")
    half_length: Size = Field(description="c, along the toe.")
    law: Law = Field(description="The growth law.")
    attachment_length: Size | None = Field(
        None, description="Without a joint: from toe to toe along the beam, for the handbook's Mk."
    )


class Fatigue(Inputs):
    """Traffic over the deck, and the fatigue strength of its crossings and hinge sites."""

    traffic: tuple[Traffic, ...] = Field(min_length=1, max_length=50, description="The vehicles.")
    sites: tuple[Position, ...] = Field(
        (), max_length=1000, description="[x, y] of more places to assess, on beams between their crossings."
    )
    curve: CurveInput | None = Field(
        None, description="The detail class of every site; with a joint, of those that are not crossings."
    )
    joint: CrossingJoint | None = Field(
        None, description="Assess the crossings by this joint's notch factors."
    )
    crack: SiteCrack | None = Field(None, description="Grow this crack until the grillage is too weak.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.curve is None and self.joint is None:
            raise InputError('give a detail class, such as curve = "en1993:80", or a joint.')
        if self.crack and (self.joint is None) == (self.crack.attachment_length is None):
            raise InputError(
                "the weld's effect on the crack comes from either a joint or crack.attachment_length. Give "
                "one."
            )
        return self

    @property
    def vehicles(self) -> list[Vehicle]:
        return [
            each for number, traffic in enumerate(self.traffic, start=1) for each in traffic.vehicles(number)
        ]

    def vehicle_notes(self, deck: Point) -> Iterator[Note]:
        for number, traffic in enumerate(self.traffic, start=1):
            if traffic.vehicle:
                yield from lorry_notes(traffic.vehicle, max(deck), f"fatigue.traffic[{number}].vehicle")
                if traffic.track is None or traffic.size is None:
                    yield unverified(
                        f"The wheel track and tyre prints of {traffic.vehicle}",
                        f"fatigue.traffic[{number}].track",
                    )

    def check_against(self, grid: Grid, design: GrillageDesign) -> None:
        for axis, beams in grid.families.items():
            if beams.section is None:
                raise InputError(f"grillage.{DIRECTIONS[axis]}: fatigue needs stresses, so give a section.")
        if self.joint and len(grid.families) < 2:
            raise InputError("fatigue.joint: no beams cross. Give a detail class as fatigue.curve instead.")
        if self.crack and design.collapse_factor is None:
            raise InputError(
                "design.collapse_factor: this key is missing; it sets the crack's critical size."
            )
        if design.target_life:
            raise InputError("design.target_life: each site has its own number of cycles. Give target_years.")


@dataclass(frozen=True, eq=False)
class Structure:
    """The solved grillage that the traffic runs on."""

    grid: Grid
    material: BeamMaterial
    design: GrillageDesign
    frame: Frame
    loads: LoadSet
    solution: Solution
    code: CodeRules | None = None

    @cached_property
    def sections(self) -> list[CrossSection]:
        return [section for section in self.grid.sections() if section]

    def section_of(self, axis: int) -> CrossSection:
        """The beams of one direction differ only in their breadth of plating; this is the first one's."""
        return self.sections[self.frame.mesh.grillage.indices(axis)[0]]

    @property
    def joint_material(self) -> Material:
        return Material(
            youngs_modulus=self.material.youngs_modulus, poissons_ratio=self.material.poissons_ratio
        )
