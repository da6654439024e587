"""The cruciform joint: a loaded plate along x, a plate across it along y, and four fillet welds."""

import math
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from femfatigue.errors import InputError
from femfatigue.fem.rounding import DoesNotFit, round_notches
from femfatigue.fem.section import (
    Corner,
    Mirror,
    Notch,
    Point,
    Section,
    Slit,
    Support,
    UnitLoad,
    axial_stress,
)
from femfatigue.joints.base import BENDING, MEMBRANE, Dimension, Joint
from femfatigue.schema import Angle, Length, Number

_SMALLEST, _LARGEST = 0.1, 2000.0  # mm
_FINEST_FEATURE = 1e-3  # mm
# Only on a weld this flat, and so this steep on the other plate, can the toe there govern.
_FLAT_FLANK = 30.0


class Cruciform(Joint):
    """A cruciform joint with fillet welds. Lengths in mm, angles in degrees."""

    type: Literal["cruciform"] = Field("cruciform", description="The kind of joint.")
    thickness: Length = Field(ge=_SMALLEST, le=_LARGEST, description="Thickness of the loaded plate.")
    attachment_thickness: Length = Field(
        ge=_SMALLEST, le=_LARGEST, description="Thickness of the plate across the loaded one."
    )
    leg: Length = Field(ge=_SMALLEST, le=_LARGEST, description="Weld leg on the loaded plate.")
    flank_angle: Angle = Field(45.0, ge=5, le=85, description="Between the loaded plate and the weld face.")
    load_carrying: StrictBool = Field(False, description="True: the loaded plate stops at the other one.")
    penetration: Number = Field(0.0, ge=0, le=1, description="Fused share of the abutting face.")
    toe_radius: Length = Field(0.0, ge=0, description="Real radius of the weld toes; 0 is sharp.")

    @model_validator(mode="after")
    def _check_room(self) -> Self:
        if 0 < self.toe_radius < _FINEST_FEATURE:
            raise InputError(f"toe_radius must be 0 (sharp) or at least {_FINEST_FEATURE} mm.")
        if 0 < self.unfused_width < _FINEST_FEATURE:
            raise InputError(f"penetration leaves under {_FINEST_FEATURE} mm unfused. Write penetration = 1.")
        try:
            round_notches(self.section())
        except DoesNotFit as reason:
            raise InputError(f"toe_radius: {reason} Reduce toe_radius or lengthen the leg.") from None
        return self

    @property
    def attachment_leg(self) -> float:
        return self.leg * math.tan(math.radians(self.flank_angle))

    @property
    def unfused_width(self) -> float:
        return (1 - self.penetration) * (self.thickness if self.load_carrying else self.attachment_thickness)

    def _weld(self) -> tuple[Point, Point, Point]:
        """The corner between the plates, the toe on the loaded plate, and the toe on the other."""
        x, y = self.attachment_thickness / 2, self.thickness / 2
        return (x, y), (x + self.leg, y), (x, y + self.attachment_leg)

    def section(self) -> Section:
        """One quarter. The plates run far enough past the welds for their length not to matter."""
        (x, y), toe, upper_toe = self._weld()
        length = toe[0] + max(4 * self.thickness, 40)
        height = upper_toe[1] + max(2 * self.thickness, 2 * self.attachment_thickness, 20)
        outline = (
            Corner(0, 0),
            Corner(length, 0, "loaded end"),
            Corner(length, y),
            Corner(*toe),
            Corner(*upper_toe),
            Corner(x, height),
            Corner(0, height),
        )
        notches = [Notch("toe", toe, self.thickness, self.toe_radius, plate_direction=(1, 0))]
        slits: tuple[Slit, ...] = ()
        if self.unfused_width:
            half = self.unfused_width / 2
            slits = (Slit((x, 0), (x, half)) if self.load_carrying else Slit((0, y), (half, y)),)
            notches.append(
                Notch("root", slits[0].end, self.thickness, beside_loaded_plate=not self.load_carrying)
            )
        notches.append(
            Notch(
                "attachment_toe",
                upper_toe,
                self.attachment_thickness,
                self.toe_radius,
                plate_direction=(0, 1),
                assessed=self.flank_angle < _FLAT_FLANK,
            )
        )
        loads = (
            UnitLoad(MEMBRANE, {"loaded end": axial_stress(lambda _: 1.0)}),
            UnitLoad(BENDING, {"loaded end": axial_stress(lambda at: at / y)}, (Support((0, height), "y"),)),
        )
        return Section(outline, loads, tuple(notches), slits, mirrors=(Mirror(0), Mirror(1, (BENDING,))))

    def description(self) -> str:
        kind = "Load-carrying" if self.load_carrying else "Non-load-carrying"
        return f"{kind} cruciform joint, {self.thickness:g} mm plate"

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self._weld(),)

    def dimensions(self) -> tuple[Dimension, ...]:
        (x, y), toe, upper_toe = self._weld()
        gap = 0.25 * max(toe[0], upper_toe[1])
        above, beside = upper_toe[1] + gap, toe[0] + 2 * gap
        return (
            Dimension(f"t = {self.thickness:g}", (-beside, -y), (-beside, y)),
            Dimension(f"T = {self.attachment_thickness:g}", (-x, above + gap), (x, above + gap)),
            Dimension(f"leg = {self.leg:g}", (x, -y), (toe[0], -y), -(above - y)),
            Dimension(f"{self.attachment_leg:.4g}", (-x, y), (-x, upper_toe[1]), self.leg + gap),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            "There is no misalignment, undercut or other flaw, and the four welds are alike with flat faces. "
            "Add the secondary bending of any misalignment to the load.",
            "The load is the nominal stress in the loaded plate. The plate across it carries no load.",
            *(["The unfused faces are open and never touch."] if self.unfused_width else []),
        )
