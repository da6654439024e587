"""A `[[details]]` table of a crane: its class, and where its influence lines come from."""

from typing import Annotated, Self, TypeAlias

from pydantic import BeforeValidator, Field, StrictInt, StrictStr, field_validator, model_validator

from femfatigue.analyses.crane.inputs import Distance, Name, Position, Weight
from femfatigue.analyses.crane.lines import Effect
from femfatigue.analyses.crane.strength import (
    CLASSES,
    DETAIL_TYPES,
    GROUND_CLASSES,
    TUBULAR,
    Strength,
    detail_strength,
)
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.curves import REFERENCE_CYCLES, SNCurve
from femfatigue.schema import DataFile, Inputs, Length, Number, Stress, Unit, changed_keys

_TUBULAR_STRENGTHS = (10, 500)  # MPa at 2e6 cycles; outside these, K2 is in other units
_TUBULAR_SLOPE = 3.0
_FILE_KEYS = ("column", "along_column", "across_column", "sheet")
_BEAM_KEYS = ("effect", "section_modulus", "lateral_modulus", "area")


def _check_row(row: object) -> object:
    if not isinstance(row, list | tuple) or len(row) not in (2, 4):
        raise InputError(
            f"write each row as [position, stress] or [position, vertical, along, across], not {row!r:.60}."
        )
    return row


_Ordinate: TypeAlias = Annotated[Stress, Field(ge=-1e9, le=1e9)]
_Row: TypeAlias = Annotated[
    tuple[Position, _Ordinate] | tuple[Position, _Ordinate, _Ordinate, _Ordinate], BeforeValidator(_check_row)
]
_Modulus: TypeAlias = Annotated[float, Unit("mm^3")]
_Area: TypeAlias = Annotated[float, Unit("mm^2")]


class CraneDetail(Inputs):
    """One place that is checked."""

    name: Name = Field(description="What the results call it.")
    detail_class: str | None = Field(None, alias="class", description=f"One of {', '.join(CLASSES)}.")
    type: str | None = Field(
        None,
        description='Instead: the detail type in quotes, "1.1" to "1.12", "2.1" to "2.12" or "3.1" to "3.4".',
    )
    fracture_critical: bool = Field(
        True, description="Its failure would bring the crane down, so K2 applies. Other members take K1."
    )
    thickness: Length | None = Field(None, ge=1, le=1000, description="Over 25 mm it lowers the strength.")
    ground: bool = Field(False, description="The toe is ground: the range rises by 1.3, up to class 112.")
    K2: Number | None = Field(None, gt=0, description=f"For {TUBULAR}: K2 in N·S^m = K2, with S in MPa.")
    strength: Stress | None = Field(None, gt=0, description="Instead of K2: its line's range at 2e6 cycles.")
    slope: Number | None = Field(None, ge=2, le=10, description=f"For {TUBULAR}: m. By default 3.")
    influence: Annotated[tuple[_Row, ...], Field(min_length=2)] | DataFile | None = Field(
        None,
        description="The stress under unit_load, by the trolley's position: a file, or rows of [position, "
        "stress] or [position, vertical, along, across]. Repeat a position for a jump.",
    )
    unit_load: Weight | None = Field(
        None, ge=1e-3, description="The load that gave the stresses in influence."
    )
    column: StrictStr | StrictInt | None = Field(
        None,
        description="The file's column for a vertical load, by name or by number from 1. By default the one "
        "with this detail's name, one called vertical, or the only one.",
    )
    along_column: StrictStr | StrictInt | None = Field(
        None,
        description='Its column for a load along the travel. By default "NAME along" or "along", if any.',
    )
    across_column: StrictStr | StrictInt | None = Field(None, description="The same for a load across it.")
    sheet: str | None = Field(None, description="The sheet of a workbook. By default the first with numbers.")
    position: Distance | None = Field(
        None,
        description="Instead of influence: the detail's place on [beam], outboard of the waterside rail.",
    )
    effect: Effect = Field(
        "moment",
        description="What stresses it there. A shear is that just outboard; a reaction needs a support.",
    )
    section_modulus: _Modulus | None = Field(None, ge=1, description="For a moment: W at the detail.")
    lateral_modulus: _Modulus | None = Field(
        None, ge=1, description="For a moment: W for sideways bending, which adds the inertia across."
    )
    area: _Area | None = Field(
        None,
        ge=1,
        description="The area that carries a shear or a reaction. With a moment, it adds the inertia along.",
    )
    stress_factor: Number = Field(
        1.0,
        ge=1e-6,
        le=1e3,
        description="Multiplies the stresses: a girder's share, a stay's 1 / sin(slope), a concentration.",
    )

    @field_validator("detail_class", mode="before")
    @classmethod
    def _known_class(cls, name: object) -> object:
        spelling = None if name is None else str(name).strip().upper()
        if spelling not in (None, *CLASSES):
            raise InputError(unknown_name("class", name, CLASSES))
        return spelling

    @field_validator("type", mode="before")
    @classmethod
    def _known_type(cls, name: object) -> object:
        if isinstance(name, float):
            raise InputError(
                f'put the type in quotes, as in "{name:g}": as numbers, 2.1 and 2.10 are the same.'
            )
        if name not in (None, *DETAIL_TYPES):
            raise InputError(
                f"{unknown_name('detail type', name, DETAIL_TYPES)} For any other, give its class."
            )
        return name

    @property
    def class_name(self) -> str:
        return self.detail_class or DETAIL_TYPES[self.type or ""]

    def _refuse(self, reason: str, *keys: str) -> None:
        if given := changed_keys(self, *keys):
            raise InputError(f"{given[0]} {reason}. Leave it out.")

    @model_validator(mode="after")
    def _check_strength(self) -> Self:
        if len(changed_keys(self, "detail_class", "type")) != 1:
            raise InputError(f"give either class ({', '.join(CLASSES)}) or type.")
        if self.class_name not in GROUND_CLASSES or (self.type or "").startswith("1."):
            what = f"type {self.type}" if self.type else f"class {self.class_name}"
            self._refuse(f"is for a weld toe, and {what} does not crack from one", "ground")
        if self.class_name != TUBULAR:
            self._refuse(f"is only for the class {TUBULAR}", "K2", "strength", "slope")
        elif len(changed_keys(self, "K2", "strength")) != 1:
            raise InputError(
                f"no K is published for {TUBULAR}. Give either K2 or strength, its range at 2e6 cycles."
            )
        elif not _TUBULAR_STRENGTHS[0] <= self._own_strength <= _TUBULAR_STRENGTHS[1]:
            raise InputError(
                f"this line allows {self._own_strength:.3g} MPa at 2e6 cycles, which is no steel joint's. K2 "
                "is "
                'for ranges in MPa; strength takes any unit, such as "0.9 tf/cm2".'
            )
        return self

    @model_validator(mode="after")
    def _check_lines(self) -> Self:
        if len(changed_keys(self, "influence", "position")) != 1:
            raise InputError("give either influence, a table of its lines, or its position on [beam].")
        if not isinstance(self.influence, DataFile):
            self._refuse("is only for an influence file", *_FILE_KEYS)
        if self.influence is None:
            self._check_on_beam()
            return self
        self._refuse("is only for a position on [beam]", *_BEAM_KEYS)
        if self.unit_load is None:
            raise InputError('influence needs unit_load, the load that gave its stresses, such as "100 kN".')
        if isinstance(self.influence, tuple) and len({len(row) for row in self.influence}) > 1:
            raise InputError("give along and across in every row of influence, or in none.")
        return self

    def _check_on_beam(self) -> None:
        self._refuse("is only for influence", "unit_load")
        if self.effect != "moment":
            self._refuse("is only for a moment", "section_modulus", "lateral_modulus")
        if not changed_keys(self, needed := "section_modulus" if self.effect == "moment" else "area"):
            raise InputError(f"a {self.effect} needs {needed} to give a stress.")

    @property
    def _own_strength(self) -> float:
        return self.strength or float(
            ((self.K2 or 0) / REFERENCE_CYCLES) ** (1 / (self.slope or _TUBULAR_SLOPE))
        )

    def build_strength(self) -> Strength:
        is_tubular = self.class_name == TUBULAR
        return detail_strength(
            self.class_name,
            fracture_critical=self.fracture_critical,
            thickness=self.thickness,
            ground=self.ground,
            own_line=SNCurve.from_strength(self._own_strength, self.slope or _TUBULAR_SLOPE, name=TUBULAR)
            if is_tubular
            else None,
        )
