"""The longitudinal attachment: a plate that stands along the load, with its weld carried round the ends."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.section import Mirror, Point, Section
from femfatigue.fem.sweeping import layers
from femfatigue.joints.base import BENDING, Detail, Dimension
from femfatigue.joints.solid import (
    LARGEST,
    LOADS,
    LONGEST,
    NO_KEYHOLE,
    SMALLEST,
    PlanView,
    SolidJoint,
    rectangle,
    resized,
    top_node,
)
from femfatigue.python_values import Quantity
from femfatigue.schema import Length

_LEAST_LENGTH = 2.0  # of the attachment's thickness
_LEAST_MARGIN = 3.0  # mm of plate beside the toe, for the toe's radius and the sampling points
_WIDEST_TURN = math.radians(70)
_LAYER_AT_TURN, _LAYER_AT_ROOT, _LAYER_GROWTH = 1.5, 0.2, 1.7


class LongitudinalAttachment(SolidJoint):
    """A square-ended attachment along the middle of a loaded plate, fillet welded all round. In mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.LongitudinalAttachment(
    ...     thickness=12, width=100, attachment_thickness=12, attachment_length=150, leg=8
    ... )
    >>> joint.type
    'longitudinal_attachment'
    """

    type: Literal["longitudinal_attachment"] = Field(
        "longitudinal_attachment", description="The kind of joint."
    )
    attachment_length: Length = Field(
        ge=SMALLEST, le=LONGEST, description="Length of the attachment along the load, without its weld."
    )
    leg: Length = Field(ge=SMALLEST, le=LARGEST, description="Weld leg on the loaded plate.")
    both_sides: StrictBool = Field(True, description="False: only one face of the plate has an attachment.")

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            width: Quantity,
            attachment_thickness: Quantity,
            attachment_length: Quantity,
            leg: Quantity,
            attachment_height: Quantity | None = ...,
            flank_angle: Quantity = ...,
            penetration: Quantity = ...,
            toe_radius: Quantity = ...,
            max_unknowns: int = ...,
            both_sides: bool = ...,
            type: str = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.attachment_length < _LEAST_LENGTH * self.attachment_thickness:
            raise InputError(
                f"attachment_length must be at least {_LEAST_LENGTH:g} times attachment_thickness. "
                'For an attachment across the plate, use type = "cruciform_3d".'
            )
        least = self.attachment_thickness + 2 * (self.leg + self.least_margin)
        if self.width < least:
            raise InputError(
                f"width must be at least {least:.4g} mm, to leave {self.least_margin:.3g} mm of plate beside "
                "each weld toe. Widen the plate or shorten the leg."
            )
        self.check_proportions(self.weld_height)
        self.section()
        return self

    @property
    def weld_height(self) -> float:
        return self.leg * math.tan(math.radians(self.flank_angle))

    @property
    def least_margin(self) -> float:
        return max(_LEAST_MARGIN, self.thickness / 4) + 2 * self.toe_radius

    @property
    def distances_from(self) -> str:
        return "the middle of the attachment's end"

    def section(self) -> Section:
        """From the middle of the attachment outward. The toe on the attachment is not assessed."""
        x, y = self.attachment_thickness / 2, self.thickness / 2
        beside = self.width / 2 - x - self.leg
        section = resized(
            self.plane_joint(self.leg, self.flank_angle).section(),
            x + self.leg + math.sqrt(beside * self.run_out),
            y + self.height_over(self.weld_height),
            0.0 if self.both_sides else -y,
        )
        notches = tuple(replace(notch, assessed=notch.name in ("toe", "root")) for notch in section.notches)
        return replace(section, notches=notches)

    def sweep(self) -> "_RoundTheEnd":
        return _RoundTheEnd(self, max(corner.x for corner in self.section().outline))

    def mirrors(self) -> tuple[Mirror, ...]:
        return (Mirror(0), *([Mirror(1, (BENDING,))] if self.both_sides else []), Mirror(2))

    def held(self, mesh: Mesh) -> Bools:
        fixed_dofs = np.zeros((len(LOADS), *mesh.points.shape), dtype=bool)
        fixed_dofs[:, top_node(mesh), 1] = [not self.both_sides, True]
        return fixed_dofs

    def description(self) -> str:
        sides = "both sides" if self.both_sides else "one side"
        plate = f"{self.width:g} × {self.thickness:g} mm plate"
        return f"Longitudinal attachment, {self.attachment_length:g} mm long, on {sides} of a {plate}"

    def detail(self) -> Detail:
        return Detail("longitudinal_attachment", self.attachment_length, one_sided=not self.both_sides)

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self.fillet(self.leg, self.weld_height),)

    def dimensions(self) -> tuple[Dimension, ...]:
        return self.section_dimensions(self.leg, self.weld_height, self.weld_height)

    def plan(self) -> PlanView:
        x, z, edge = self.attachment_length / 2, self.attachment_thickness / 2, self.width / 2
        turns = np.linspace(0, math.pi / 2, 24)
        corner = (x, z) + self.leg * np.column_stack([np.cos(turns), np.sin(turns)])
        half = np.vstack([corner, corner[::-1] * (-1, 1)])
        reach, clear = x + self.leg + 0.5 * self.width, self.leg + 0.45 * (edge - z - self.leg)
        dimensions = (
            Dimension(f"width = {self.width:g}", (-reach, -edge), (-reach, edge), -0.3 * self.width),
            Dimension(f"length = {self.attachment_length:g}", (-x, -z), (x, -z), -clear),
        )
        return PlanView(
            rectangle((-reach, reach), (-edge, edge)),
            np.vstack([half, -half]),
            rectangle((-x, x), (-z, z)),
            dimensions,
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            "The model has no misalignment, undercut or other flaw. The weld has one section all round, "
            "and turns about each corner of the attachment.",
            "The load is the nominal stress in the plate, away from the attachment, which carries no load.",
            *([] if self.both_sides else ["The plate is free to bend, and its deflection is small."]),
            "The toe on the attachment is not assessed.",
            *super().assumptions(),
            *([NO_KEYHOLE] if self.penetration < 1 else []),
        )


@dataclass(frozen=True)
class _RoundTheEnd:
    """Along the sharp toe: across half the attachment's end, round its corner, and along half its side.

    Away from the weld, the section is stretched to the outline of the plate. Within the attachment it is
    drawn in to the mid-plane, so that the end and the side meet in a mitre.
    """

    joint: LongitudinalAttachment
    section_length: float

    @property
    def _corner(self) -> tuple[float, float]:
        """x and z of the attachment's corner. z is also the distance at which the turn starts."""
        return self.joint.attachment_length / 2, self.joint.attachment_thickness / 2

    @property
    def _room(self) -> tuple[float, float]:
        """From that corner to the loaded end, and to the edge of the plate."""
        return self.joint.leg + self.joint.run_out, self.joint.width / 2 - self._corner[1]

    def stations(self, level: int, for_root: bool = False) -> Floats:
        """A root's front has a sharp corner under that of the attachment, and layers shorten toward it."""
        (side, start), leg = self._corner, self.joint.leg
        end, to_plate_corner = start + leg * math.pi / 2, math.atan2(*self._room[::-1])
        shortest = (
            _LAYER_AT_ROOT * min(start, leg) if for_root else _LAYER_AT_TURN * min(leg, self.joint.thickness)
        )

        def length_at(distance: Floats) -> Floats:
            straight = np.maximum(start - distance, distance - end)
            return np.where(straight > 0, shortest + _LAYER_GROWTH * straight, _WIDEST_TURN * leg)

        ends = (0, start, start + leg * to_plate_corner, end, end + side)
        return np.concatenate([[0.0], *(layers(stretch, length_at, level) for stretch in pairwise(ends))])

    def _on_face(self, distance: float) -> tuple[Floats, Floats]:
        """The point of the attachment's outline, and the direction from it to the toe."""
        (x, z), leg = self._corner, self.joint.leg
        turn = min(max((distance - z) / leg, 0), math.pi / 2)
        along_side = max(0, distance - z - leg * math.pi / 2)
        return np.array([x - along_side, 0, min(distance, z)]), np.array([math.cos(turn), 0, math.sin(turn)])

    @property
    def _undistorted(self) -> float:
        """How far from the attachment the section keeps its true shape."""
        return self.joint.leg + self.joint.least_margin / 2

    def curving(self, points: Floats) -> Floats:
        beyond = points[:, 0] - self._corner[1] - self._undistorted
        return np.asarray(np.clip(1 - 2 * beyond / self.joint.leg, 0, 1))

    def frame(self, distance: float) -> tuple[Floats, Floats]:
        face, outward = self._on_face(distance)
        return face - self._corner[1] * outward, outward

    def place(self, distance: float, points: Floats) -> Floats:
        (x, z), (face, outward) = self._corner, self._on_face(distance)
        out, exact = points[:, 0] - z, self._undistorted
        to_outline = 1 / max(outward[0] / self._room[0], outward[2] / self._room[1])
        beyond = np.maximum(out - exact, 0)
        # A slope of 1 where the stretch begins leaves no kink for an element to fold over.
        bend = 1 / (to_outline - exact) - 1 / (self.section_length - z - exact)
        radii = np.clip(out, 0, exact) + beyond / (1 + bend * beyond)
        inward = np.array([face[0] * (x - z) / x, 0, 0]) - face
        placed: Floats = face + np.outer(radii, outward) + np.outer(np.maximum(-out, 0) / z, inward)
        placed[:, 1] = points[:, 1]
        return placed
