"""Axial and angular misalignment: built into the geometry, or as IIW's factor km on the membrane stress."""

import cmath
import math
from typing import Literal, Self

from pydantic import Field, model_validator

from femfatigue.errors import InputError
from femfatigue.joints.outlines import Plate
from femfatigue.schema import Angle, Inputs, Length, Number

_UNRESTRAINED = 6.0


class Misalignment(Inputs):
    """How far the loaded plates are out of line. Both kinds are taken in the sense that does more harm."""

    axial: Length = Field(0.0, ge=0, description="e, the offset between the plates' middle lines.")
    angular: Angle = Field(0.0, ge=0, le=10, description="α, the angle between the plates.")
    length: Length | None = Field(
        None, gt=0, le=1e6, description="l, from the joint's centre to the pin at each end. For `angular`."
    )
    model: Literal["geometry", "km"] = Field(
        "geometry", description="Mesh the misaligned joint, or magnify the membrane stress by IIW's km."
    )
    restraint: Number = Field(
        _UNRESTRAINED,
        ge=0.02,
        le=_UNRESTRAINED,
        description='λ in km, for model = "km": 6 for a joint that is free to turn, 3 for one that is held.',
    )
    km: Number | None = Field(
        None, ge=1, le=10, description="A factor of your own, instead of all the above."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.km and (self.axial or self.angular or self.length or self.restraint != _UNRESTRAINED):
            raise InputError("give either km alone, or axial and angular.")
        if self.km is None and not {"axial", "angular"} & self.model_fields_set:
            raise InputError("give axial, angular or km.")
        if self.angular and self.length is None:
            raise InputError("angular needs length, from the joint's centre to the support at each end.")
        if self.model == "geometry" and self.restraint != _UNRESTRAINED:
            raise InputError('restraint has no effect on the geometry. Remove it, or set model = "km".')
        if self.model == "km" and self.length and "angular" not in self.model_fields_set:
            raise InputError("length has no effect on the km of an axial offset. Remove it.")
        return self

    @property
    def is_meshed(self) -> bool:
        return self.model == "geometry" and bool(self.axial or self.angular)

    @property
    def has_unverified_km(self) -> bool:
        return self.model == "km" and bool(self.angular or self.restraint != _UNRESTRAINED)

    def magnification(self, thickness: float) -> float:
        """km = 1 + λ(e + αl) / 2t: IIW's axial and angular factors together, for equal lengths each side."""
        lever = self.axial + math.radians(self.angular) * (self.length or 0)
        return self.km or 1 + self.restraint * lever / (2 * thickness)

    def plate(self, plate: Plate, right: int, up: int) -> Plate:
        """The right (1) or left (−1) plate, as seen when its upper (1) or lower (−1) side is mirrored to the
        upper right. The right plate drops and both ends rise, so that the upper right toe suffers most."""
        along = cmath.rect(1, up * math.radians(self.angular) / 2)
        return Plate(plate.root - 0.5j * right * up * self.axial, along, plate.thickness, plate.length)

    def ends(self, plate: Plate) -> tuple[Plate, Plate, tuple[complex, complex]]:
        """The right and left plates, and a point at each end of the line of the pull."""
        right, image = self.plate(plate, 1, 1), self.plate(plate, -1, 1)
        left = Plate(-image.root.conjugate(), -image.along.conjugate(), plate.thickness, plate.length)
        if self.length is None:
            return right, left, (1, -1)
        reach = self.length - plate.root.real
        return right, left, (right.at(reach), left.at(reach))

    def assumption(self, thickness: float) -> str:
        straightening = (
            "Straightening under tension is left out, which is safe in tension but not in compression."
        )
        if self.km:
            return f"For misalignment, the membrane stress at every site is multiplied by km = {self.km:g}."
        if self.is_meshed:
            place = f"{self.length:g} mm from its centre" if self.length else "far from it"
            return (
                f"The misalignment is meshed, in its worse sense. The joint is free to turn, between pins "
                f"{place}. {straightening}"
            )
        return (
            f"For misalignment, the membrane stress at every site is multiplied by km = 1 + λ(e + αl)/2t = "
            f"{self.magnification(thickness):.3f}. That is IIW's formula, seen in secondary sources for an "
            f"axial offset with λ = 6 and otherwise not verified against the standard. {straightening}"
        )
