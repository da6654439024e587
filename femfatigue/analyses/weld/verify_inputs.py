"""The weld analysis's `[verify]` table."""

from typing import Literal, TypeAlias

from pydantic import Field, field_validator

from femfatigue.assessment.design import CurveName
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.schema import Inputs

Varied: TypeAlias = Literal["leg", "penetration"]


class Verify(Inputs):
    """Check a detail class against the local methods, at this joint's own dimensions."""

    curve: CurveName | None = Field(
        None,
        description="The class claimed for the nominal stress in the plate, such as iiw:80. By default "
        "the toe's category in EN 1993-1-9.",
    )
    transition: tuple[Varied, ...] = Field(
        (), description='Find the "leg" or "penetration", or both, at which failure moves from root to toe.'
    )

    @field_validator("curve")
    @classmethod
    def _is_nominal(cls, name: str | None) -> str | None:
        if name and (kind := find_curve(name).stress) != "nominal":
            raise InputError(
                f"{name} is a curve for {kind} stress. Claim a class for nominal stress, such as iiw:80."
            )
        return name

    @field_validator("transition", mode="before")
    @classmethod
    def _one_as_list(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value
