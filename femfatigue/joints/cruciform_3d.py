"""The cruciform joint of finite width, whose bead may vary along the weld."""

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
from femfatigue.joints.cruciform import Cruciform
from femfatigue.joints.solid import (
    LARGEST,
    LOADS,
    NO_KEYHOLE,
    SMALLEST,
    PlanView,
    SolidJoint,
    rectangle,
    resized,
    top_node,
)
from femfatigue.joints.varying_bead import VaryingBead, varying_bead
from femfatigue.python_values import FileName, Quantity, Values
from femfatigue.schema import Angle, DataFile, Length

_LAYER_AT_EDGE, _LAYER_AT_ROW = 0.04, 0.4  # of the thickness
_LAYER_AT_JUT = 0.15  # mm, over the change in the toe's slope
_LAYER_GROWTH = 1.5


class Cruciform3D(SolidJoint):
    """A cruciform joint with fillet welds across the whole width of the plate. Lengths in mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.Cruciform3D(thickness=13, width=80, attachment_thickness=10, leg=8)
    >>> joint.type
    'cruciform_3d'
    """

    type: Literal["cruciform_3d"] = Field("cruciform_3d", description="The kind of joint.")
    leg: Length | None = Field(
        None, ge=SMALLEST, le=LARGEST, description="Weld leg on the loaded plate. Or give `bead`."
    )
    bead: DataFile | tuple[tuple[Length, Length, Angle] | tuple[Length, Length], ...] | None = Field(
        None,
        description="A bead that varies: rows of [position from the plate's edge, leg] or of [position, "
        "leg, flank angle], or a file with those columns. It is straight between the rows.",
    )
    load_carrying: StrictBool = Field(False, description="True: the loaded plate stops at the other one.")
    edges: Literal["free", "held"] = Field(
        "free", description="Held edges cannot move across the width, as in a slice of a long weld."
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity,
            width: Quantity,
            attachment_thickness: Quantity,
            attachment_height: Quantity | None = ...,
            flank_angle: Quantity = ...,
            penetration: Quantity = ...,
            toe_radius: Quantity = ...,
            max_unknowns: int = ...,
            leg: Quantity | None = ...,
            bead: FileName | Values | None = ...,
            load_carrying: bool = ...,
            edges: str = ...,
            type: str = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.leg is None) == (self.bead is None):
            raise InputError("give either leg, for an even weld, or bead, for one that varies.")
        if self.bead_varies and self.toe_radius:
            raise InputError("a bead that varies has sharp toes. Drop toe_radius, or give leg instead.")
        self.check_proportions(float(self._bead.heights.max()))
        self.section()
        return self

    @property
    def _bead(self) -> VaryingBead:
        if self.bead is None:
            legs = np.full(2, self.leg)
            ends = np.array([-self.width / 2, self.width / 2])
            return VaryingBead(ends, legs, legs * math.tan(math.radians(self.flank_angle)))
        try:
            return varying_bead(self.bead, self.width, self.flank_angle)
        except InputError as error:
            raise InputError(f"bead: {error}") from None

    @property
    def bead_varies(self) -> bool:
        return self.bead is not None

    @property
    def distances_from(self) -> str:
        return "the edge of the plate" if self.bead_varies else "the middle of the plate"

    def _knots(self, leg: float, height: float) -> tuple[list[float], list[float]]:
        """In x and in y: the mirror, the face of a plate, the toe, and the end of the other plate."""
        x, y, bead = self.attachment_thickness / 2, self.thickness / 2, self._bead
        length, top = x + bead.legs.max() + self.run_out, y + self.height_over(float(bead.heights.max()))
        return [0, x, x + leg, float(length)], [0, y, y + height, top]

    def _plane(self, leg: float, height: float) -> Cruciform:
        angle = math.degrees(math.atan2(height, leg)) if self.bead_varies else self.flank_angle
        return self.plane_joint(leg, angle, load_carrying=self.load_carrying)

    def _section(self, leg: float, height: float) -> Section:
        xs, ys = self._knots(leg, height)
        return resized(self._plane(leg, height).section(), xs[-1], ys[-1])

    def section(self) -> Section:
        """Of the typical weld. Its notches are assessed if they would be on the flattest."""
        typical, bead = self._section(*self._bead.typical), self._bead
        flattest = self.section_at(float(bead.positions[(bead.heights / bead.legs).argmin()]))
        pairs = zip(typical.notches, flattest.notches, strict=True)
        return replace(typical, notches=tuple(replace(own, assessed=flat.assessed) for own, flat in pairs))

    def section_at(self, distance: float) -> Section:
        return self._section(*self._bead.at(distance))

    def sweep(self) -> "_Across":
        return _Across(self)

    def mirrors(self) -> tuple[Mirror, ...]:
        return (Mirror(0), Mirror(1, (BENDING,)), *([] if self.bead_varies else [Mirror(2)]))

    def held(self, mesh: Mesh) -> Bools:
        fixed_dofs = np.zeros((len(LOADS), *mesh.points.shape), dtype=bool)
        membrane, bending = fixed_dofs
        bending[top_node(mesh), 1] = True
        if self.edges == "held":
            for edge in self._bead.positions[[0, -1]]:
                fixed_dofs[:, mesh.nodes_on(2, edge), 2] = True
        elif self.bead_varies:
            membrane[top_node(mesh), 2] = bending[top_node(mesh, self.width), 1] = True
        return fixed_dofs

    def description(self) -> str:
        kind = "Load-carrying" if self.load_carrying else "Non-load-carrying"
        return f"{kind} cruciform joint in 3D, {self.width:g} × {self.thickness:g} mm plate"

    def detail(self) -> Detail:
        """With the widest footprint and the thinnest throat of the bead."""
        rows = [self._plane(*self._bead.at(position)).detail() for position in self._bead.positions]
        thinnest = max(rows, key=lambda row: row.throat_ratio or 0)
        return replace(thinnest, footprint=max(row.footprint for row in rows))

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        return (self.fillet(*self._bead.typical),)

    def dimensions(self) -> tuple[Dimension, ...]:
        return self.section_dimensions(*self._bead.typical, float(self._bead.heights.max()))

    def plan(self) -> PlanView:
        x, bead = self.attachment_thickness / 2, self._bead
        toe = np.column_stack([x + bead.legs, bead.positions])
        first, last = bead.positions[[0, -1]]
        reach = toe[:, 0].max() + 0.6 * max(self.width, 2 * self.thickness)
        width = Dimension(f"width = {self.width:g}", (-reach, first), (-reach, last), -0.3 * reach)
        legs = [
            Dimension(f"leg = {bead.legs[row]:g}", (x, toe[row, 1]), (toe[row, 0], toe[row, 1]))
            for row in dict.fromkeys([bead.legs.argmin(), bead.legs.argmax()])
        ]
        return PlanView(
            rectangle((-reach, reach), (first, last)),
            np.vstack([toe, toe[::-1] * (-1, 1)]),
            rectangle((-x, x), (first, last)),
            (width, *(legs if self.bead_varies else [])),
        )

    def assumptions(self) -> tuple[str, ...]:
        return (
            "The model has no misalignment, undercut or other flaw. The four welds are alike, have flat "
            "faces, and are cut off flush with the edges of the plate.",
            "The load is the nominal stress in the loaded plate. The plate across it carries no load.",
            *(["The edges of the plate are held across its width."] if self.edges == "held" else []),
            *super().assumptions(),
            *([NO_KEYHOLE] if self.penetration < 1 and not self.load_carrying else []),
        )

    def warnings(self) -> tuple[str, ...]:
        return self._bead.warnings


@dataclass(frozen=True)
class _Across:
    """Straight along z, with the weld's triangle stretched to each station's leg and height."""

    joint: Cruciform3D

    def stations(self, level: int, for_root: bool = False) -> Floats:
        joint, positions = self.joint, self.joint._bead.positions
        slopes = np.diff(joint._bead.legs) / np.diff(positions)
        # Stress peaks where the toe juts out. A held edge mirrors the toe, and so kinks it too.
        juts = -np.diff([-slopes[0], *slopes, -slopes[-1]])
        shortest = _LAYER_AT_JUT / np.maximum(juts, _LAYER_AT_JUT / (_LAYER_AT_ROW * joint.thickness))
        if joint.edges == "free":
            shortest[[0, -1]] = _LAYER_AT_EDGE * joint.thickness
        elif not joint.bead_varies:
            shortest[:] = joint.width

        def length_at(z: Floats) -> Floats:
            return np.asarray((shortest + _LAYER_GROWTH * np.abs(z[:, None] - positions)).min(axis=1))

        ends = np.maximum(positions, 0)
        return np.concatenate([[0.0], *(layers(stretch, length_at, level) for stretch in pairwise(ends))])

    def curving(self, points: Floats) -> Floats:
        return np.ones(len(points))

    def frame(self, distance: float) -> tuple[Floats, Floats]:
        return np.array([0, 0, distance]), np.array([1.0, 0, 0])

    def place(self, distance: float, points: Floats) -> Floats:
        joint = self.joint
        before, after = joint._knots(*joint._bead.typical), joint._knots(*joint._bead.at(distance))
        moved = [np.interp(points[:, axis], before[axis], after[axis]) for axis in (0, 1)]
        return np.column_stack([*moved, np.full(len(points), distance)])
