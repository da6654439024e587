"""Two plates at a right angle, joined by two fillet welds: the one-sided attachment and the T joint."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from femfatigue.errors import InputError
from femfatigue.fem.section import Corner, Mirror, Notch, Point, Section, Slit, UnitLoad
from femfatigue.fem.sites import as_point
from femfatigue.joints.base import BENDING, MEMBRANE, Detail, Dimension
from femfatigue.joints.chains import Chain, corner
from femfatigue.joints.fillet import FilletJoint
from femfatigue.joints.outlines import (
    LOADED_END,
    Plate,
    free_height,
    free_length,
    loads_on_one_end,
    pins_on_middle_line,
)
from femfatigue.joints.welded import LARGEST, SMALLEST, unfused_width
from femfatigue.python_values import FileName, Keys, Quantity, Values
from femfatigue.schema import Length, Number

_BASE_END = "base plate's end"


class OneSidedAttachment(FilletJoint):
    """A transverse attachment on one side of a loaded plate. Lengths in mm, angles in degrees.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.OneSidedAttachment(thickness=13, attachment_thickness=10, leg=8, toe_radius=1)
    >>> joint.type
    'one_sided_attachment'
    """

    type: Literal["one_sided_attachment"] = Field("one_sided_attachment", description="The kind of joint.")
    attachment_thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the attachment.")
    penetration: Number = Field(0.0, ge=0, le=1, description="Fused share of the attachment's face.")

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            attachment_thickness: Quantity,
            bead: FileName | Values | None = ...,
            toe_radius: Quantity = ...,
            undercut: Quantity = ...,
            misalignment: Keys | None = ...,
            leg: Quantity | None = ...,
            flank_angle: Quantity = ...,
            attachment_leg: Quantity | None = ...,
            penetration: Quantity = ...,
            type: str = ...,
        ) -> None: ...

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        self._refuse_offset()

    @property
    def _corner(self) -> complex:
        return complex(self.attachment_thickness / 2, self.thickness / 2)

    def _weld(self, added_radius: float) -> Chain:
        upper = self._upper_toe(self.attachment_thickness, assessed=self.has_steep_upper_toe)
        return self._fillet(self._corner, upper, added_radius)

    def section_for_rounding(self, added_radius: float) -> Section:
        """The right half."""
        x, y = self._corner.real, self._corner.imag
        plate = Plate(0j, 1, self.thickness, x + self.leg + free_length(self.thickness))
        height = y + self.attachment_leg + free_height(self.thickness, self.attachment_thickness)
        weld = self._weld(added_radius).between(plate.end(1), complex(x, height))
        outline = (Corner(0, -y), corner(plate.end(-1), LOADED_END), *weld.corners, Corner(0, height))
        half = unfused_width(self.penetration, self.attachment_thickness) / 2
        roots = [Notch("root", (half, y), self.thickness, beside_loaded_plate=True)] if half else []
        return Section(
            outline,
            loads_on_one_end(plate, self.membrane_stress, (0, height), is_halved=False),
            (weld.notches[0], *roots, *weld.notches[1:]),
            tuple(Slit((0, y), root.position) for root in roots),
            mirrors=(Mirror(0),),
        )

    def description(self) -> str:
        return f"One-sided transverse attachment, {self.thickness:g} mm plate"

    def detail(self) -> Detail:
        footprint = self.attachment_thickness + 2 * self.leg
        return Detail("attachment", footprint, one_sided=True, attached_thickness=self.attachment_thickness)

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self._weld_metal(self._corner, self._weld(0)),)

    def dimensions(self) -> tuple[Dimension, ...]:
        x, y = self._corner.real, self._corner.imag
        top = y + self.attachment_leg
        gap = 0.25 * max(x + self.leg, top)
        beside = x + self.leg + 2 * gap
        return (
            Dimension(f"t = {self.thickness:g}", (-beside, -y), (-beside, y)),
            Dimension(f"T = {self.attachment_thickness:g}", (-x, top + 2 * gap), (x, top + 2 * gap)),
            *self._leg_dimensions(self._corner, top + gap),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            *self._weld_assumptions("are alike, with flat faces"),
            "The load is the nominal stress in the plate, which is free to bend. The attachment carries no "
            "load. Positive bending stretches the welded side.",
        )


class TJoint(FilletJoint):
    """A loaded plate that ends on a base plate, which spans between two supports. Lengths in mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.TJoint(thickness=12, base_thickness=25, span=160, leg=8)
    >>> joint.type
    't_joint'
    """

    type: Literal["t_joint"] = Field("t_joint", description="The kind of joint.")
    base_thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the base plate.")
    span: Length = Field(gt=0, le=1e5, description="Between the base plate's two simple supports.")
    penetration: Number = Field(0.0, ge=0, le=1, description="Fused share of the loaded plate's end.")

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            base_thickness: Quantity,
            span: Quantity,
            bead: FileName | Values | None = ...,
            toe_radius: Quantity = ...,
            undercut: Quantity = ...,
            misalignment: Keys | None = ...,
            leg: Quantity | None = ...,
            flank_angle: Quantity = ...,
            attachment_leg: Quantity | None = ...,
            penetration: Quantity = ...,
            type: str = ...,
        ) -> None: ...

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        least = self.thickness + 2 * (self.attachment_leg + self.base_thickness)
        if self.span < least:
            raise InputError(
                f"span must be at least {least:.4g} mm, so that each support is a base thickness past the "
                "toe."
            )

    @property
    def _corner(self) -> complex:
        return 0.5j * self.thickness

    def _weld(self, added_radius: float) -> Chain:
        return self._fillet(self._corner, self._upper_toe(self.base_thickness, assessed=True), added_radius)

    def section_for_rounding(self, added_radius: float) -> Section:
        """The upper half. The base plate is cut short, and takes its support's force and moment there."""
        thickness, back = self.thickness, (-self.base_thickness, 0.0)
        stem = Plate(0j, 1, thickness, self.leg + free_length(thickness))
        reach = thickness / 2 + self.attachment_leg + free_length(self.base_thickness)
        base = Plate(complex(-self.base_thickness / 2), 1j, self.base_thickness, reach)
        weld = self._weld(added_radius).between(stem.end(1), base.end(-1)).ending(_BASE_END)
        outline = (Corner(*back), corner(stem.end(), LOADED_END), *weld.corners, corner(base.end(1)))
        force, moment, support = self.membrane_stress * thickness, thickness**2 / 6, base.at(self.span / 2)
        pull = {LOADED_END: stem.traction(force), _BASE_END: base.traction(-force / 2, support)}
        bend = {
            LOADED_END: stem.traction(moment=-moment),
            _BASE_END: base.traction(-moment / self.span, support),
        }
        slide, turn = pins_on_middle_line(back, as_point(stem.end()))
        half = unfused_width(self.penetration, thickness) / 2
        roots = [Notch("root", (0, half), thickness)] if half else []
        return Section(
            outline,
            (UnitLoad(MEMBRANE, pull, slide), UnitLoad(BENDING, bend, turn)),
            (weld.notches[0], *roots, *weld.notches[1:]),
            tuple(Slit((0, 0), root.position) for root in roots),
            mirrors=(Mirror(1, (BENDING,)),),
        )

    def description(self) -> str:
        return f"T joint, {self.thickness:g} mm plate on a {self.base_thickness:g} mm base"

    def detail(self) -> Detail:
        return Detail("cruciform", self.base_thickness + self.leg, *self._throat_ratios(self.penetration))

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self._weld_metal(self._corner, self._weld(0)),)

    def dimensions(self) -> tuple[Dimension, ...]:
        y, top = self.thickness / 2, self.thickness / 2 + self.attachment_leg
        gap = 0.25 * max(self.leg + self.base_thickness, top)
        beside = self.leg + 2.2 * self.thickness
        base = f"T = {self.base_thickness:g}, span = {self.span:g}"
        return (
            Dimension(f"t = {self.thickness:g}", (beside, -y), (beside, y)),
            Dimension(base, (-self.base_thickness, -top - 1.5 * gap), (0, -top - 1.5 * gap)),
            *self._leg_dimensions(self._corner, top + 1.5 * gap),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            *self._weld_assumptions("are alike, with flat faces"),
            "The load is the nominal stress in the plate that ends on the base. The base plate is simply "
            f"supported over {self.span:g} mm, bends under that load, and carries no other. Its toe is the "
            "attachment toe.",
        )
