"""What the built-in plane joints share: the plate, the toes, a measured bead and misalignment."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from femfatigue.errors import InputError
from femfatigue.fem.rounding import DoesNotFit, round_notches
from femfatigue.fem.section import Section
from femfatigue.joints.base import Detail, Joint
from femfatigue.joints.chains import Chain
from femfatigue.joints.faces import Face, Shape, Toe, Valley, weld_chain
from femfatigue.joints.misalignment import Misalignment
from femfatigue.notes import Note
from femfatigue.schema import DataFile, Length

if TYPE_CHECKING:
    from femfatigue.joints.bead import Bead

SMALLEST, LARGEST = 0.1, 2000.0  # mm
FINEST_FEATURE = 1e-3  # mm
_SHALLOWEST_UNDERCUT, _DEEPEST_UNDERCUT = 0.01, 0.25  # mm; a share of the plate

MEASURED: Any = None
"""The default of a dimension that is needed unless there is a measured bead."""

BeadInput: TypeAlias = DataFile | tuple[tuple[Length, Length], ...]


class WeldedJoint(Joint):
    """A plane joint in a plate that is loaded along x."""

    bead_kind: ClassVar[Literal["fillet", "butt"]] = "fillet"
    can_mesh_misalignment: ClassVar[bool] = False

    thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the loaded plate.")
    bead: BeadInput | None = Field(
        None,
        description="A measured weld profile instead of the ideal face: a table file of x and y, or a list "
        "of [x, y]. It sets the weld's size, flank angles, toe radii and undercut.",
    )
    toe_radius: Length = Field(0.0, ge=0, le=LARGEST, description="Real radius of the weld toes; 0 is sharp.")
    undercut: Length = Field(0.0, ge=0, description="Depth of the groove at each toe on the loaded plate.")
    misalignment: Misalignment | None = Field(None, description="Axial and angular misalignment.")

    @field_validator("bead")
    @classmethod
    def _measure(cls, table: BeadInput | None) -> BeadInput | None:
        cls._bead_from(table)
        return table

    @classmethod
    def _bead_from(cls, table: BeadInput | None) -> "Bead | None":
        if table is None:
            return None
        from femfatigue.joints.bead import read_bead

        return read_bead(table, cls.bead_kind)

    @classmethod
    def _given_or_measured(cls, value: Any, info: ValidationInfo, measure: str) -> Any:
        """For a dimension whose default is `MEASURED`. `measure` is the bead's name for it."""
        if "bead" not in info.data:
            return SMALLEST  # the bead's own fault is the one to report
        bead = cls._bead_from(info.data["bead"])
        if bead is None and value is None:
            raise PydanticKnownError("missing")
        if bead is not None and value not in (None, getattr(bead, measure)):
            raise InputError(
                f"the measured bead sets this, to {getattr(bead, measure):g} mm. Remove the key."
            )
        return getattr(bead, measure) if bead else value

    @model_validator(mode="after")
    def _check_room(self) -> Self:
        self._check_toes()
        self._check_dimensions()
        self._check_misalignment()
        try:
            round_notches(self.section())
        except DoesNotFit as reason:
            if self.bead:
                raise InputError(f"bead: {reason} Check the profile.") from None
            raise InputError(f"toe_radius: {reason} Reduce toe_radius or enlarge the weld.") from None
        return self

    def _check_toes(self) -> None:
        if 0 < self.toe_radius < FINEST_FEATURE:
            raise InputError(f"toe_radius must be 0 (sharp) or at least {FINEST_FEATURE} mm.")
        if 0 < self.undercut < _SHALLOWEST_UNDERCUT:
            raise InputError(f"undercut must be 0 or at least {_SHALLOWEST_UNDERCUT} mm.")
        bead = self.measured_bead()
        if bead and (self.toe_radius or self.undercut):
            raise InputError("the measured bead sets toe_radius and undercut. Remove them.")
        depth = max(toe.undercut for toe in bead.toes.values()) if bead else self.undercut
        if depth > _DEEPEST_UNDERCUT * self.thickness:
            raise InputError(
                f"an undercut of {depth:.3g} mm is over a quarter of the {self.thickness:g} mm plate. "
                'Assess such a flaw with analysis = "crack".'
            )

    def _check_misalignment(self) -> None:
        if self.misalignment is None:
            return
        if self.misalignment.axial > self.thickness / 2:
            raise InputError(f"misalignment.axial must be at most half the plate, {self.thickness / 2:g} mm.")
        if self.meshed_misalignment and not self.can_mesh_misalignment:
            raise InputError(
                'misalignment is meshed only in cruciform and butt joints. Add model = "km" to it.'
            )
        detail, length = self.detail(), self.misalignment.length
        if length and length < detail.footprint / 2 + self.thickness:
            raise InputError(
                f"misalignment.length must reach a plate thickness past the toe, which is "
                f"{detail.footprint / 2 + self.thickness:.4g} mm from the centre."
            )

    @abstractmethod
    def _check_dimensions(self) -> None:
        """Raise `InputError` for dimensions that do not go together."""

    @abstractmethod
    def detail(self) -> Detail: ...

    def section(self) -> Section:
        return self.section_for_rounding(0.0)

    @abstractmethod
    def section_for_rounding(self, added_radius: float) -> Section: ...

    def measured_bead(self) -> "Bead | None":
        return self._bead_from(self.bead)

    @property
    def meshed_misalignment(self) -> Misalignment | None:
        return self.misalignment if self.misalignment and self.misalignment.is_meshed else None

    @property
    def membrane_stress(self) -> float:
        """The stress that the unit membrane load applies: km, where misalignment is taken that way."""
        if self.misalignment is None or self.misalignment.is_meshed:
            return 1.0
        return self.misalignment.magnification(self.thickness)

    def _toe(self, name: str, plate: complex, *, assessed: bool = True) -> Toe:
        return Toe(name, plate, self.thickness, self.toe_radius, self.undercut, assessed=assessed)

    def _measured_chain(self, face: Face, toes: tuple[Toe, Toe], added_radius: float) -> Chain:
        """The measured bead between the ends of `face`."""
        bead = self.measured_bead()
        assert bead is not None
        shape: Shape = bead.shape
        first, last = (
            replace(toe, radius=found.radius, undercut=found.undercut, wall=math.radians(found.wall_angle))
            for toe, found in zip(toes, bead.toes.values(), strict=True)
        )
        valleys = [
            Valley(name, each.share, each.radius, self.thickness) for name, each in bead.valleys.items()
        ]
        return weld_chain(replace(face, shape=shape), first, last, added_radius, valleys)

    def _weld_assumptions(self, ideal: str) -> tuple[str, ...]:
        """`ideal` describes the faces of welds that are not measured."""
        faces = "have the measured profile, along their whole length" if self.bead else ideal
        flaws = "no flaw but the undercut" if self.undercut or self.bead else "no undercut or other flaw"
        line = (
            self.misalignment.assumption(self.thickness)
            if self.misalignment
            else "The model has no misalignment."
        )
        return (
            f"The welds {faces}, and have {flaws}.",
            line,
            *(["The unfused faces are open and never touch."] if self.section().slits else []),
        )

    def notes(self) -> tuple[Note, ...]:
        given = self.misalignment
        unseen = given.assumption(self.thickness) if given and given.has_unverified_km else None
        return tuple(note.not_verified() if note.text == unseen else note for note in super().notes())

    def warnings(self) -> tuple[str, ...]:
        bead = self.measured_bead()
        return bead.warnings if bead else ()


def unfused_width(penetration: float, face: float) -> float:
    width = (1 - penetration) * face
    if 0 < width < FINEST_FEATURE:
        raise InputError(f"penetration leaves under {FINEST_FEATURE} mm unfused. Write penetration = 1.")
    return width
