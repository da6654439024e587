"""The `[fatigue]` table of a grillage: traffic, details and a crack."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from femfatigue.analyses.grillage.inputs import BeamMaterial, Grid, GrillageDesign, Position
from femfatigue.analyses.grillage.loads import Footprint, Weight
from femfatigue.assessment.cracks.inputs import Law, Size
from femfatigue.assessment.design import CurveInput
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.model import DIRECTIONS
from femfatigue.grillage.sections import CrossSection
from femfatigue.grillage.solving import LoadSet, Solution
from femfatigue.joints.cruciform import Cruciform
from femfatigue.notch.names import method_name
from femfatigue.schema import Angle, Inputs, Length, Number, StressIntensity


class Traffic(Footprint):
    """One kind of vehicle on one straight path."""

    name: str = Field("", description="What the report calls it.")
    force: Weight = Field(description="The weight on all its wheels, with any allowance for impact.")
    path: tuple[Position, Position] = Field(description="[x, y] of the vehicle's position at both ends.")
    passes_per_year: Number = Field(
        ge=1e-6, le=1e12, description="How often it goes from one end to the other."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.path[0] == self.path[1]:
            raise InputError("the two ends of path must be apart.")
        return self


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


class SiteCrack(Inputs):
    """A flaw at the weld toe of the most damaged site: a half ellipse, or a quarter on a flat bar's edge."""

    depth: Size = Field(description="a, into the thickness of the flange or the flat bar.")
    half_length: Size = Field(description="c, along the toe.")
    law: Law = Field(description="The growth law.")
    attachment_length: Size | None = Field(
        None, description="Without a joint: from toe to toe along the beam, for the handbook's Mk."
    )
    toughness: StressIntensity | None = Field(None, gt=0, description="The greatest K that the steel takes.")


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
