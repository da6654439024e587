"""The cruciform joint: a loaded plate along x, a plate across it along y, and four fillet welds."""

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field, StrictBool

from femfatigue.errors import InputError
from femfatigue.fem.section import Corner, Mirror, Notch, Point, Section, Slit, flipped
from femfatigue.joints.base import BENDING, Detail, Dimension
from femfatigue.joints.chains import Chain, corner
from femfatigue.joints.fillet import FilletJoint
from femfatigue.joints.misalignment import Misalignment
from femfatigue.joints.outlines import (
    LEFT_LOADED_END,
    LOADED_END,
    Plate,
    free_height,
    free_length,
    loads_on_both_ends,
    loads_on_one_end,
)
from femfatigue.joints.welded import LARGEST, SMALLEST, unfused_width
from femfatigue.python_values import FileName, Keys, Quantity, Values
from femfatigue.schema import Length, Number

# Anticlockwise from the upper right: the signs of x and y, and what the quadrant's sites are called.
_QUADRANTS = ((1, 1, ""), (-1, 1, "left_"), (-1, -1, "left_lower_"), (1, -1, "lower_"))


class Cruciform(FilletJoint):
    """A cruciform joint with fillet welds. Lengths in mm, angles in degrees.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.Cruciform(thickness="0.5 in", attachment_thickness=10, leg=8, load_carrying=True)
    >>> joint.thickness
    12.7
    """

    can_mesh_misalignment: ClassVar[bool] = True

    type: Literal["cruciform"] = Field("cruciform", description="The kind of joint.")
    attachment_thickness: Length = Field(
        ge=SMALLEST, le=LARGEST, description="Thickness of the plate across the loaded one."
    )
    load_carrying: StrictBool = Field(False, description="True: the loaded plate stops at the other one.")
    penetration: Number = Field(0.0, ge=0, le=1, description="Fused share of the abutting face.")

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
            load_carrying: bool = ...,
            penetration: Quantity = ...,
            type: str = ...,
        ) -> None: ...

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        if self.misalignment and self.misalignment.axial and not self.load_carrying:
            raise InputError(
                "misalignment.axial needs load_carrying = true: a plate that runs through has no offset."
            )

    @property
    def unfused_width(self) -> float:
        face = self.thickness if self.load_carrying else self.attachment_thickness
        return unfused_width(self.penetration, face)

    @property
    def _plate(self) -> Plate:
        length = self.leg + free_length(self.thickness)
        return Plate(complex(self.attachment_thickness / 2), 1, self.thickness, length)

    @property
    def _height(self) -> float:
        past_weld = free_height(self.thickness, self.attachment_thickness)
        return self.thickness / 2 + self.attachment_leg + past_weld

    def section_for_rounding(self, added_radius: float) -> Section:
        """One quarter, or the whole of a misaligned joint."""
        if self.meshed_misalignment:
            return self._whole(self.meshed_misalignment, added_radius)
        plate, top = self._plate, (0.0, self._height)
        quarter = self._quadrant(plate, added_radius)
        outline = (Corner(0, 0), corner(plate.end(), LOADED_END), *quarter.corners, Corner(*top))
        slits = tuple(
            Slit((x, 0) if self.load_carrying else (0, y), (x, y)) for x, y in _roots(quarter.notches)
        )
        loads = loads_on_one_end(plate, self.membrane_stress, top, is_halved=True)
        return Section(outline, loads, quarter.notches, slits, mirrors=(Mirror(0), Mirror(1, (BENDING,))))

    def _corner(self, plate: Plate) -> complex:
        return plate.root + 0.5j * self.thickness / plate.along.real

    def _weld(self, plate: Plate, added_radius: float) -> Chain:
        upper = self._upper_toe(self.attachment_thickness, assessed=self.has_steep_upper_toe)
        return self._fillet(self._corner(plate), upper, added_radius, plate.along)

    def _quadrant(self, plate: Plate, added_radius: float) -> Chain:
        """From the end of the loaded plate, over the upper right weld, to the end of the other plate."""
        weld = self._weld(plate, added_radius).between(plate.end(1), complex(plate.root.real, self._height))
        if not self.unfused_width:
            return weld
        half = self.unfused_width / 2
        tip = (
            (plate.root.real, plate.root.imag + half)
            if self.load_carrying
            else (half, self._corner(plate).imag)
        )
        root = Notch("root", tip, self.thickness, beside_loaded_plate=not self.load_carrying)
        return replace(weld, notches=(weld.notches[0], root, *weld.notches[1:]))

    def _whole(self, misalignment: Misalignment, added_radius: float) -> Section:
        chains = [
            _placed(self._quadrant(misalignment.plate(self._plate, x, y), added_radius), x, y, prefix)
            for x, y, prefix in _QUADRANTS
        ]
        chains[1], chains[3] = chains[1].ending(LEFT_LOADED_END), chains[3].ending(LOADED_END)
        notches = tuple(notch for chain in chains for notch in chain.notches)
        tips = _roots(notches)
        pairs = ((3, 0), (2, 1)) if self.load_carrying else ((1, 0), (2, 3))
        right, left, grips = misalignment.ends(self._plate)
        return Section(
            tuple(each for chain in chains for each in chain.corners),
            loads_on_both_ends(right, left, 1.0, grips),
            notches,
            tuple(Slit(tips[start], tips[end]) for start, end in pairs if tips),
        )

    def description(self) -> str:
        kind = "Load-carrying" if self.load_carrying else "Non-load-carrying"
        return f"{kind} cruciform joint, {self.thickness:g} mm plate"

    def detail(self) -> Detail:
        footprint = self.attachment_thickness + 2 * self.leg
        if not self.load_carrying:
            return Detail("attachment", footprint, attached_thickness=self.attachment_thickness)
        return Detail("cruciform", footprint, *self._throat_ratios(self.penetration))

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        misalignment, welds = self.meshed_misalignment, []
        for x, y, _ in _QUADRANTS if misalignment else _QUADRANTS[:1]:
            plate = misalignment.plate(self._plate, x, y) if misalignment else self._plate
            metal = self._weld_metal(self._corner(plate), self._weld(plate, 0))
            welds.append(tuple((x * point[0], y * point[1]) for point in metal))
        return tuple(welds)

    def dimensions(self) -> tuple[Dimension, ...]:
        misalignment, x = self.meshed_misalignment, self.attachment_thickness / 2
        right = misalignment.plate(self._plate, 1, 1) if misalignment else self._plate
        left = misalignment.plate(self._plate, -1, 1) if misalignment else self._plate
        top = self.thickness / 2 + self.attachment_leg
        gap = 0.25 * max(x + self.leg, top)
        under, over = (left.at(self.leg + 2 * gap, side) for side in (-1, 1))
        return (
            Dimension(
                f"t = {self.thickness:g}",
                flipped((under.real, under.imag), 0),
                flipped((over.real, over.imag), 0),
            ),
            Dimension(f"T = {self.attachment_thickness:g}", (-x, top + 2 * gap), (x, top + 2 * gap)),
            *self._leg_dimensions(self._corner(right), top + gap),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            *self._weld_assumptions("are alike, with flat faces"),
            "The load is the nominal stress in the loaded plate. The plate across it carries no load.",
        )


def _placed(chain: Chain, x: int, y: int, prefix: str) -> Chain:
    """An upper right chain, mirrored into the quadrant with these signs."""
    chain = replace(chain, notches=tuple(replace(each, name=prefix + each.name) for each in chain.notches))
    for axis, sign in enumerate((x, y)):
        chain = chain.mirrored(axis) if sign < 0 else chain
    return chain


def _roots(notches: tuple[Notch, ...]) -> list[Point]:
    return [notch.position for notch in notches if notch.name.endswith("root")]
