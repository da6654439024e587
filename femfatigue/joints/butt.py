"""The transverse butt weld: two plates in line along x, with a cap on the front and perhaps on the back."""

import cmath
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field, StrictBool, ValidationInfo, field_validator

from femfatigue.errors import InputError
from femfatigue.fem.section import Mirror, Notch, Point, Section, Slit, UnitLoad
from femfatigue.fem.sites import as_point
from femfatigue.joints.base import BENDING, Detail, Dimension
from femfatigue.joints.chains import Chain, corner
from femfatigue.joints.faces import Face, circular, weld_chain
from femfatigue.joints.misalignment import Misalignment
from femfatigue.joints.outlines import (
    LEFT_LOADED_END,
    LOADED_END,
    Plate,
    free_length,
    loads_on_both_ends,
    pins_on_middle_line,
)
from femfatigue.joints.welded import LARGEST, MEASURED, SMALLEST, WeldedJoint, unfused_width
from femfatigue.python_values import FileName, Keys, Quantity, Values
from femfatigue.schema import Length, Number

_FLATTEST_FLANK, _STEEPEST_FLANK = 2.0, 85.0
_LEAST_NOTCH = math.radians(1)


class ButtJoint(WeldedJoint):
    """A transverse butt weld with circular caps. Lengths in mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.ButtJoint(thickness=20, cap_width=22, reinforcement=2.5, misalignment={"axial": 2})
    >>> joint.misalignment.axial
    2.0
    """

    bead_kind: ClassVar[Literal["fillet", "butt"]] = "butt"
    can_mesh_misalignment: ClassVar[bool] = True

    type: Literal["butt"] = Field("butt", description="The kind of joint.")
    cap_width: Length = Field(
        MEASURED,
        ge=SMALLEST,
        le=LARGEST,
        validate_default=True,
        description="From toe to toe on the front. Needed, unless there is a measured bead.",
    )
    reinforcement: Length = Field(
        MEASURED,
        gt=0,
        validate_default=True,
        description="Height of the front cap over the plate. Needed, unless there is a measured bead.",
    )
    single_sided: StrictBool = Field(
        False, description="True: welded from the front only, so that any unfused face is open to the back."
    )
    back_width: Length | None = Field(
        None, ge=SMALLEST, le=LARGEST, description="From toe to toe on the back; by default as on the front."
    )
    back_reinforcement: Length | None = Field(
        None,
        ge=0,
        description="Height of the back cap; 0 is flush. By default as the front, or 0 if single-sided.",
    )
    penetration: Number = Field(1.0, ge=0, le=1, description="Fused share of the thickness.")

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            bead: FileName | Values | None = ...,
            toe_radius: Quantity = ...,
            undercut: Quantity = ...,
            misalignment: Misalignment | Keys | None = ...,
            cap_width: Quantity | None = ...,
            reinforcement: Quantity | None = ...,
            single_sided: bool = ...,
            back_width: Quantity | None = ...,
            back_reinforcement: Quantity | None = ...,
            penetration: Quantity = ...,
            type: str = ...,
        ) -> None: ...

    @field_validator("cap_width", "reinforcement", mode="before")
    @classmethod
    def _cap_size(cls, value: Any, info: ValidationInfo) -> Any:
        return cls._given_or_measured(value, info, "width" if info.field_name == "cap_width" else "height")

    def _check_dimensions(self) -> None:
        for key, (width, height) in (("reinforcement", self._front), ("back_reinforcement", self._back)):
            flank = math.degrees(2 * math.atan(2 * height / width))
            if height and not _FLATTEST_FLANK <= flank <= _STEEPEST_FLANK:
                raise InputError(
                    f"{key}: a cap {width:g} mm wide and {height:g} mm high meets the plate at {flank:.3g}°, "
                    f"outside {_FLATTEST_FLANK:g}° to {_STEEPEST_FLANK:g}°. Change its height or width."
                )
        is_flush, offset = not self._back[1], self._alignment.axial
        if self.single_sided and self.penetration < 1 and not is_flush:
            raise InputError(
                "a single-sided weld that does not penetrate has no back_reinforcement. Remove it."
            )
        if not self.single_sided and is_flush and self.penetration * self.thickness < SMALLEST + offset:
            raise InputError("the unfused face reaches the flush back. Set single_sided = true.")
        if self.back_width and is_flush and not self.meshed_misalignment:
            raise InputError(
                "back_width has no effect on a flush back. Remove it, or add back_reinforcement."
            )
        if offset > min(self._front[0], self._back[0]) / 4:
            raise InputError(
                'misalignment.axial is over a quarter of a cap\'s width. Add model = "km" to it.'
            )

    @property
    def _front(self) -> tuple[float, float]:
        return self.cap_width, self.reinforcement

    @property
    def _back(self) -> tuple[float, float]:
        usual = 0.0 if self.single_sided else self.reinforcement
        return (
            self.back_width or self.cap_width,
            usual if self.back_reinforcement is None else self.back_reinforcement,
        )

    @property
    def _alignment(self) -> Misalignment:
        return self.meshed_misalignment or Misalignment(axial=0)

    @property
    def _plate(self) -> Plate:
        length = max(self._front[0], self._back[0]) / 2 + free_length(self.thickness)
        return Plate(0j, 1, self.thickness, length)

    def _side(self, up: int, added_radius: float) -> Chain:
        """The front (1) or back (−1) surface, from the end of one plate to that of the other."""
        misalignment = self._alignment
        right, left = (misalignment.plate(self._plate, way, up) for way in (1, -1))
        width, height = self._front if up > 0 else self._back
        reach = (width + self.thickness * right.along.imag) / (2 * right.along.real)  # to x = width / 2
        face = Face(right.at(reach, 1), -left.at(reach, 1).conjugate())
        is_measured = self.bead is not None and (width, height) == self._front
        differs = is_measured or misalignment.is_meshed
        toes = self._toe("toe", right.along), self._toe("left_toe", -left.along.conjugate(), assessed=differs)
        if is_measured:
            cap = self._measured_chain(face, toes, added_radius)
        else:
            face = replace(face, shape=circular(height / width) if height else None)
            first = toes[0] if cmath.phase(-toes[0].plate / face.tangent(0)) > _LEAST_NOTCH else None
            last = toes[1] if cmath.phase(face.tangent(1) / toes[1].plate) > _LEAST_NOTCH else None
            cap = weld_chain(face, first, last, added_radius)
        side = cap.between(right.end(1), -left.end(1).conjugate())
        return side if up > 0 else side.mirrored(1, "back_")

    def section_for_rounding(self, added_radius: float) -> Section:
        """The front half where the back is its image, and otherwise the whole."""
        right, left, grips = self._alignment.ends(self._plate)
        loads = loads_on_both_ends(right, left, self.membrane_stress, grips)
        front, unfused = self._side(1, added_radius), unfused_width(self.penetration, self.thickness)
        front = front.ending(LEFT_LOADED_END)
        if self._front == self._back and not self.meshed_misalignment:
            roots = [Notch("root", (0, unfused / 2), self.thickness)] if unfused else []
            pins = pins_on_middle_line(as_point(left.end()), as_point(right.end()))
            return Section(
                (*front.corners, corner(left.end()), corner(right.end(), LOADED_END)),
                tuple(
                    UnitLoad(load.name, load.tractions, pin) for load, pin in zip(loads, pins, strict=True)
                ),
                (front.notches[0], *roots, *front.notches[1:]),
                tuple(Slit((0, 0), root.position) for root in roots),
                mirrors=(Mirror(1, (BENDING,)),),
            )
        back = self._side(-1, added_radius).ending(LOADED_END)
        slits, roots = self._unfused_face(back, unfused) if unfused else ((), [])
        notches = (front.notches[0], *roots, *front.notches[1:], *back.notches)
        return Section((*front.corners, *back.corners), loads, notches, slits)

    def _unfused_face(self, back: Chain, width: float) -> tuple[tuple[Slit, ...], list[Notch]]:
        if self.single_sided:
            mouth = _height_at_centre(back)
            tip = (0.0, mouth + width)
            return (Slit((0, mouth), tip),), [Notch("root", tip, self.thickness)]
        tips = {"root": (0.0, width / 2), "back_root": (0.0, -width / 2)}
        return (Slit(tips["back_root"], tips["root"]),), [Notch(*tip, self.thickness) for tip in tips.items()]

    def description(self) -> str:
        kind = "single-sided" if self.single_sided else "double-sided"
        return (
            f"Butt weld, {kind}{', partly penetrating' * (self.penetration < 1)}, {self.thickness:g} mm plate"
        )

    def detail(self) -> Detail:
        """The throat is the fused metal, without the caps."""
        caps, fused = (self._front, self._back), self.penetration
        modulus = fused**2 if self.single_sided else 1 - (1 - fused) ** 3  # over that of the plate
        return Detail(
            "butt",
            max(width for width, _ in caps),
            throat_ratio=1 / fused if 0 < fused < 1 else None,
            throat_bending_ratio=1 / modulus if 0 < fused < 1 else None,
            one_sided=self.single_sided,
            cap_height=max(height for _, height in caps),
            cap_ratio=max(height / width for width, height in caps),
        )

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        """Each cap over a wedge down to the root. The wedges are only drawn: the metal is one."""
        half, fused = self.thickness / 2, self.penetration * self.thickness
        depth = half - (fused if self.single_sided else fused / 2)
        sides = (1,) if self.single_sided and not self._back[1] else (1, -1)
        return tuple(
            (
                (0.0, depth * (1 if self.single_sided else up)),
                *(c.point for c in self._side(up, 0).corners[1:-1]),
            )
            for up in sides
        )

    def dimensions(self) -> tuple[Dimension, ...]:
        x, y, gap = self.cap_width / 2, self.thickness / 2, 0.3 * max(self.thickness, self.cap_width)
        beside, (width, height) = max(self.cap_width, self._back[0]) / 2 + 1.5 * gap, self._back
        _, left, _ = self._alignment.ends(self._plate)
        back = Dimension(f"{width:.4g} × {height:.3g} high", (-width / 2, -y), (width / 2, -y), -height - gap)
        return (
            Dimension(f"t = {self.thickness:g}", as_point(left.at(beside, 1)), as_point(left.at(beside, -1))),
            Dimension(
                f"cap = {self.cap_width:.4g} × {self.reinforcement:.3g} high",
                (-x, y),
                (x, y),
                self.reinforcement + gap,
            ),
            *([back] if height and self._back != self._front else []),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            *self._weld_assumptions("have circular caps"),
            "The load is the nominal stress in the plates, which are free to bend. Positive bending "
            "stretches the front.",
        )


def _height_at_centre(flush: Chain) -> float:
    """y at x = 0 on a flush side."""
    left = max((each.point for each in flush.corners if each.x < 0), key=lambda point: point[0])
    right = min(each.point for each in flush.corners if each.x > 0)
    return left[1] - left[0] * (right[1] - left[1]) / (right[0] - left[0])
