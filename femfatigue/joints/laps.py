"""Plates that lie on each other, with fillet welds across their ends: lap joints and cover plates."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Literal

from pydantic import Field, StrictBool

from femfatigue.errors import InputError
from femfatigue.fem.section import Corner, Mirror, Notch, Point, Section, Slit
from femfatigue.fem.sites import as_point
from femfatigue.joints.base import BENDING, Detail, Dimension
from femfatigue.joints.chains import Chain, corner
from femfatigue.joints.faces import Toe
from femfatigue.joints.fillet import FilletJoint
from femfatigue.joints.outlines import (
    LEFT_LOADED_END,
    LOADED_END,
    Plate,
    free_length,
    loads_on_both_ends,
    loads_on_one_end,
)
from femfatigue.joints.welded import FINEST_FEATURE, LARGEST, SMALLEST
from femfatigue.python_values import FileName, Keys, Quantity, Values
from femfatigue.schema import Length

_LONGEST_IN_THICKNESSES = 500


class _Lapped(FilletJoint):
    """The end of an upper plate, welded to the loaded plate under it."""

    @property
    @abstractmethod
    def _upper_thickness(self) -> float: ...

    @property
    @abstractmethod
    def _root(self) -> complex:
        """The root of the weld on the right."""

    @property
    def longest_leg(self) -> float:
        return self.leg * self._upper_thickness / self.attachment_leg

    def _check_end(self, length: float, key: str) -> None:
        upper_thickness = self._upper_thickness
        if self.attachment_leg > upper_thickness + (-FINEST_FEATURE if self.bead else FINEST_FEATURE):
            raise InputError(
                f"the weld is {self.attachment_leg:.4g} mm high, on the end of a {upper_thickness:g} mm "
                "plate. Reduce leg, flank_angle or attachment_leg."
            )
        thinner = min(self.thickness, upper_thickness)
        if not thinner <= length <= _LONGEST_IN_THICKNESSES * thinner:
            raise InputError(
                f"{key} must be 1 to {_LONGEST_IN_THICKNESSES} times the thinner plate, {thinner:g} mm."
            )

    def _end_weld(self, added_radius: float) -> Chain:
        """From the toe to the top of the upper plate's end. The toe up there carries little stress."""
        root, upper_thickness = self._root, self._upper_thickness
        is_full = self.attachment_leg > upper_thickness - FINEST_FEATURE
        upper = None if is_full else Toe("attachment_toe", 1j, upper_thickness, assessed=False)
        weld = self._fillet(root, upper, added_radius)
        corners = weld.corners[:-1] if is_full else weld.corners
        notches = (weld.notches[0], Notch("root", as_point(root), self.thickness), *weld.notches[1:])
        return Chain((*corners, corner(root + 1j * upper_thickness)), notches)

    def _covered(self, start: float, added_radius: float, *, is_halved: bool) -> Section:
        """The right of a joint whose upper plate runs from x = 0, and whose loaded plate from `start`."""
        root = self._root
        plate = Plate(0j, 1, self.thickness, root.real + self.leg + free_length(self.thickness))
        weld, top = self._end_weld(added_radius), (0.0, root.imag + self._upper_thickness)
        bottom = plate.end(0 if is_halved else -1)
        gap = (Corner(0, root.imag), Corner(start, root.imag)) if start else ()
        lower = (Corner(start, bottom.imag), corner(bottom, LOADED_END), corner(plate.end(1)))
        return Section(
            (*lower, *weld.corners, Corner(*top), *gap),
            loads_on_one_end(plate, self.membrane_stress, top, is_halved=is_halved),
            weld.notches,
            (Slit((start, root.imag), as_point(root)),),
            mirrors=(Mirror(0), Mirror(1, (BENDING,))) if is_halved else (Mirror(0),),
        )

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self._weld_metal(self._root, self._end_weld(0)),)

    def _end_dimensions(self, length: float, label: str) -> tuple[Dimension, ...]:
        """`label` names the `length` that ends at the root."""
        root, upper, start = self._root, self._upper_thickness, self._root.real - length
        top, gap = root.imag + upper, 0.5 * max(self.thickness, upper, length / 8)
        beside = root.real + self.leg + 2.6 * self.thickness
        middle = (start + root.real) / 2 + gap
        return (
            Dimension(f"t = {self.thickness:g}", (beside, root.imag - self.thickness), (beside, root.imag)),
            Dimension(f"T = {upper:g}", (middle, root.imag), (middle, top)),
            Dimension(f"{label} = {length:g}", (start, top), (root.real, top), 1.6 * gap),
            *self._leg_dimensions(root, top + 0.7 * gap),
        )


class CoverPlate(_Lapped):
    """A cover plate on a loaded plate that runs through, welded across both ends. Lengths in mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.CoverPlate(thickness=20, cover_thickness=12, length=160, leg=8, both_sides=True)
    >>> joint.type
    'cover_plate'
    """

    type: Literal["cover_plate"] = Field("cover_plate", description="The kind of joint.")
    cover_thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the cover plate.")
    length: Length = Field(gt=0, description="Length of the cover plate along the stress, without the welds.")
    both_sides: StrictBool = Field(False, description="True: there is a cover plate on each side.")
    free_to_bend: StrictBool = Field(
        False,
        description="True: a strip with a cover on one side bends. False: a girder's web holds it straight.",
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            cover_thickness: Quantity,
            length: Quantity,
            bead: FileName | Values | None = ...,
            toe_radius: Quantity = ...,
            undercut: Quantity = ...,
            misalignment: Keys | None = ...,
            leg: Quantity | None = ...,
            flank_angle: Quantity = ...,
            attachment_leg: Quantity | None = ...,
            both_sides: bool = ...,
            free_to_bend: bool = ...,
            type: str = ...,
        ) -> None: ...

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        self._check_end(self.length, "length")
        self._refuse_offset()

    @property
    def _upper_thickness(self) -> float:
        return self.cover_thickness

    @property
    def _root(self) -> complex:
        return complex(self.length / 2, self.thickness / 2)

    def section_for_rounding(self, added_radius: float) -> Section:
        """A plate that is held straight keeps its middle plane flat, as it does between two covers."""
        return self._covered(0, added_radius, is_halved=self.both_sides or not self.free_to_bend)

    def description(self) -> str:
        sides = "both sides" if self.both_sides else "one side"
        return f"Cover plate on {sides} of a {self.thickness:g} mm plate"

    def detail(self) -> Detail:
        footprint, one_sided = self.length + 2 * self.leg, not self.both_sides
        return Detail("cover_plate", footprint, one_sided=one_sided, attached_thickness=self.cover_thickness)

    def dimensions(self) -> tuple[Dimension, ...]:
        return self._end_dimensions(self.length, "length")

    def assumptions(self) -> tuple[str, ...]:
        support = (
            "The plate is held straight, as a girder's flange is by its web: its middle plane is a plane of "
            "symmetry, so pictures of stress show a cover on each side. joint.free_to_bend frees it."
        )
        if self.both_sides or self.free_to_bend:
            support = "The plate is free to bend: no web holds it, as one holds a girder's flange."
        return (
            *self._weld_assumptions("are alike, with flat faces"),
            "The load is the nominal stress in the plate beyond the cover. Only the welds across the cover's "
            "ends carry load.",
            support,
        )


class LapJoint(_Lapped):
    """Two plates that overlap or, with `strap_thickness`, are spliced by a strap on each side. In mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.LapJoint(thickness=10, overlap=60, leg=8)
    >>> joint.type
    'lap'
    """

    type: Literal["lap"] = Field("lap", description="The kind of joint.")
    overlap: Length = Field(
        gt=0, description="How far a loaded plate lies under the other, or under a strap."
    )
    strap_thickness: Length | None = Field(
        None, ge=SMALLEST, le=LARGEST, description="Makes it a double lap, with two straps of this thickness."
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            overlap: Quantity,
            bead: FileName | Values | None = ...,
            toe_radius: Quantity = ...,
            undercut: Quantity = ...,
            misalignment: Keys | None = ...,
            leg: Quantity | None = ...,
            flank_angle: Quantity = ...,
            attachment_leg: Quantity | None = ...,
            strap_thickness: Quantity | None = ...,
            type: str = ...,
        ) -> None: ...

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        self._check_end(self.overlap, "overlap")

    @property
    def _upper_thickness(self) -> float:
        return self.strap_thickness or self.thickness

    @property
    def _root(self) -> complex:
        if self.strap_thickness:
            return complex(self.thickness / 2 + self.overlap, self.thickness / 2)
        return complex(self.overlap / 2)

    def section_for_rounding(self, added_radius: float) -> Section:
        """A quarter of a double lap, or the whole of a single one."""
        thickness, root = self.thickness, self._root
        if self.strap_thickness:
            return self._covered(thickness / 2, added_radius, is_halved=True)
        length = root.real + self.leg + free_length(thickness)
        right, left = (Plate(-0.5j * way * thickness, way, thickness, length) for way in (1, -1))
        upper = self._end_weld(added_radius).between(right.end(1), left.end(-1))
        lower = upper.mirrored(0, "left_").mirrored(1)
        return Section(
            (*upper.ending(LEFT_LOADED_END).corners, *lower.ending(LOADED_END).corners),
            loads_on_both_ends(right, left, self.membrane_stress),
            (*upper.notches, *lower.notches),
            (Slit(as_point(-root), as_point(root)),),
        )

    def description(self) -> str:
        return f"{'Double' if self.strap_thickness else 'Single'} lap joint, {self.thickness:g} mm plate"

    def detail(self) -> Detail:
        footprint, ratio = 2 * (self._root.real + self.leg), self.thickness / (2 * self.throat())
        return Detail("lap", footprint, ratio, one_sided=self.strap_thickness is None)

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        (metal,) = super().welds()
        return (metal,) if self.strap_thickness else (metal, tuple((-x, -y) for x, y in metal))

    def dimensions(self) -> tuple[Dimension, ...]:
        return self._end_dimensions(self.overlap, "overlap")

    def assumptions(self) -> tuple[str, ...]:
        load = (
            "The load is the nominal stress in the plates, whose ends are one thickness apart."
            if self.strap_thickness
            else "The load is the nominal stress in the plates. The pull acts between them, from "
            "grips far away, and adds a bending stress of three times itself. Straightening under tension is "
            "left out, which is safe in tension but not in compression."
        )
        return (*self._weld_assumptions("are alike, with flat faces"), load)
