"""Joints made with fillet welds."""

import math
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from femfatigue.errors import InputError
from femfatigue.fem.section import Point
from femfatigue.fem.sites import as_point
from femfatigue.joints.base import Dimension
from femfatigue.joints.chains import Chain
from femfatigue.joints.faces import Face, Toe, weld_chain
from femfatigue.joints.welded import LARGEST, MEASURED, SMALLEST, WeldedJoint
from femfatigue.schema import Angle, Length

_USUAL_FLANK, _FLATTEST_FLANK, _STEEPEST_FLANK = 45.0, 5.0, 85.0
# Only on a weld this flat, and so this steep on the other plate, can the toe there govern.
_FLAT_FLANK = 30.0


class FilletJoint(WeldedJoint):
    """Its welds lie in the corner between the loaded plate, along x, and a face along y."""

    leg: Length = Field(
        MEASURED,
        ge=SMALLEST,
        le=LARGEST,
        validate_default=True,
        description="Weld leg on the loaded plate. Needed, unless there is a measured bead.",
    )
    flank_angle: Angle = Field(
        _USUAL_FLANK,
        ge=_FLATTEST_FLANK,
        le=_STEEPEST_FLANK,
        description="Between the loaded plate and the weld face.",
    )
    given_attachment_leg: Length | None = Field(
        None,
        alias="attachment_leg",
        ge=SMALLEST,
        le=LARGEST,
        description="Weld leg on the other plate, instead of flank_angle.",
    )

    @field_validator("leg", mode="before")
    @classmethod
    def _leg(cls, value: Any, info: ValidationInfo) -> Any:
        return cls._given_or_measured(value, info, "width")

    def _check_dimensions(self) -> None:
        bead = self.measured_bead()
        if bead and self.given_attachment_leg:
            raise InputError("the measured bead sets attachment_leg. Remove it.")
        height = bead.height if bead else self.given_attachment_leg
        if height is None:
            return
        source, flank = "bead" if bead else "attachment_leg", math.degrees(math.atan2(height, self.leg))
        if "flank_angle" in self.model_fields_set and not math.isclose(flank, self.flank_angle):
            raise InputError(f"{source} sets the flank angle, to {flank:.4g}°. Remove flank_angle.")
        if not _FLATTEST_FLANK <= flank <= _STEEPEST_FLANK:
            raise InputError(
                f"{source} gives a flank angle of {flank:.3g}°, outside {_FLATTEST_FLANK:g}° to "
                f"{_STEEPEST_FLANK:g}°. Make the legs more alike."
            )
        object.__setattr__(self, "flank_angle", flank)

    def _refuse_offset(self) -> None:
        if self.misalignment and self.misalignment.axial:
            raise InputError("misalignment.axial does not apply: a plate that runs through has no offset.")

    @property
    def attachment_leg(self) -> float:
        return self.given_attachment_leg or self.leg * math.tan(math.radians(self.flank_angle))

    @property
    def longest_leg(self) -> float:
        """In mm, at this flank angle."""
        return LARGEST

    @property
    def has_steep_upper_toe(self) -> bool:
        return self.flank_angle < _FLAT_FLANK

    def throat(self, fused_depth: float = 0.0) -> float:
        """From the root to the straight face, in mm, where the weld fuses `fused_depth` into the plate."""
        return (self.attachment_leg + fused_depth) * math.cos(math.radians(self.flank_angle))

    def _throat_ratios(self, penetration: float) -> tuple[float, float] | tuple[None, None]:
        """The stress in two throats over that in the plate that ends between them: membrane, and bending.

        The throats are turned into the plane of the unfused face, and bend as one section with it as a hole.
        """
        if penetration == 1:
            return None, None
        throat, inner = self.throat(penetration * self.thickness / 2), (1 - penetration) * self.thickness / 2
        modulus = 2 / 3 * ((inner + throat) ** 3 - inner**3) / (inner + throat)
        return self.thickness / (2 * throat), self.thickness**2 / 6 / modulus

    def _fillet(self, corner: complex, upper: Toe | None, added_radius: float, along: complex = 1) -> Chain:
        """The weld in a `corner`, from its toe on a plate that leaves `along`, up to its `upper` toe."""
        face = Face(corner + self.leg * along, corner + 1j * self.attachment_leg)
        toe = self._toe("toe", complex(along))
        if self.bead and upper:
            return self._measured_chain(face, (toe, upper), added_radius)
        return weld_chain(face, toe, upper, added_radius)

    def _upper_toe(self, thickness: float, *, assessed: bool) -> Toe:
        return Toe("attachment_toe", 1j, thickness, self.toe_radius, assessed=assessed)

    def _weld_metal(self, corner: complex, weld: Chain) -> tuple[Point, ...]:
        return (as_point(corner), *(each.point for each in weld.corners))

    def _leg_dimensions(self, corner: complex, clear_above: float) -> tuple[Dimension, ...]:
        """The legs of the weld in `corner`. The plate's is drawn over the height `clear_above`."""
        toe, upper_toe = corner + self.leg, corner + 1j * self.attachment_leg
        beside = self.leg + 0.9 * max(self.leg, self.attachment_leg, self.thickness)
        return (
            Dimension(f"leg = {self.leg:.4g}", as_point(corner), as_point(toe), clear_above - corner.imag),
            Dimension(f"{self.attachment_leg:.4g}", as_point(corner), as_point(upper_toe), -beside),
        )
