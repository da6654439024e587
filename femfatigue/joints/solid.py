"""What the joints that are solved as solids share: a fillet weld's section, carried along the weld."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.section import Mirror, Point, Section, Traction
from femfatigue.fem.surface import surface_of
from femfatigue.fem.sweeping import Sweep
from femfatigue.fem.tractions import Patch
from femfatigue.joints.base import BENDING, MEMBRANE, Dimension, Joint
from femfatigue.joints.cruciform import Cruciform
from femfatigue.joints.outlines import free_height, free_length
from femfatigue.schema import Angle, Length, Number

LOADS = (MEMBRANE, BENDING)
SMALLEST, LARGEST = 0.5, 500.0  # mm, for thicknesses and legs
LONGEST = 10_000.0  # mm
FLATTEST, USUAL_FLANK, STEEPEST = 15.0, 45.0, 75.0  # degrees
NO_KEYHOLE = "The root is never rounded: a keyhole there would cut into the loaded plate."
_LEAST_HEIGHT = 1.1  # of the weld's
_WIDEST = 200  # thicknesses


@dataclass(frozen=True)
class PlanView:
    """A joint seen from above, as outlines (n, 2) in x and z."""

    plate: Floats
    weld: Floats
    attachment: Floats
    dimensions: tuple[Dimension, ...]


class SolidJoint(Joint):
    """A joint whose stress changes along its weld. The load runs along x, and y is across the thickness.

    `section()` is a cut across the weld, to be meshed and swept. It is not a plane model of the joint.
    """

    is_solid: ClassVar[bool] = True
    methods_to_verify: ClassVar[tuple[str, ...]] = ("point", "line", "area", "volume", "rounding", "hot_spot")

    thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the loaded plate.")
    width: Length = Field(ge=SMALLEST, le=LONGEST, description="Width of the loaded plate.")
    attachment_thickness: Length = Field(ge=SMALLEST, le=LARGEST, description="Thickness of the attachment.")
    attachment_height: Length | None = Field(
        None, gt=0, le=LONGEST, description="Above the plate's surface. By default, well clear of the weld."
    )
    flank_angle: Angle = Field(
        USUAL_FLANK, ge=FLATTEST, le=STEEPEST, description="Between the loaded plate and the weld face."
    )
    penetration: Number = Field(0.0, ge=0, le=1, description="Fused share of the abutting face.")
    toe_radius: Length = Field(0.0, ge=0, description="Real radius of the weld toes; 0 is sharp.")
    max_unknowns: int = Field(
        150_000, ge=1000, le=20_000_000, description="No mesh is refined past this many unknowns."
    )

    @property
    @abstractmethod
    def distances_from(self) -> str:
        """Where distances along the weld start, such as "the middle of the plate"."""

    @abstractmethod
    def sweep(self) -> Sweep:
        """How the section is carried along the modelled part of the weld."""

    @abstractmethod
    def mirrors(self) -> tuple[Mirror, ...]:
        """The solid's planes of symmetry."""

    @abstractmethod
    def held(self, mesh: Mesh) -> Bools:
        """(loads, nodes, 3): the supports that the mirrors do not give."""

    @abstractmethod
    def plan(self) -> PlanView:
        """The joint from above, with its dimensions."""

    @property
    def bead_varies(self) -> bool:
        return False

    def section_at(self, distance: float) -> Section:
        """The true cut across the weld, where the bead varies."""
        return self.section()

    def forces(self, mesh: Mesh) -> Floats:
        """(loads, nodes, 3) in N, for a nominal stress of 1 MPa."""
        end = Patch(surface_of(mesh).among(mesh.nodes_on(0, mesh.points[:, 0].max())).faces)
        return np.stack([end.forces(traction) for traction in self.tractions()])

    def tractions(self) -> tuple[Traction, ...]:
        """Of each unit load, on the end of the plate."""
        return (lambda _, normals: normals, lambda at, normals: normals * 2 * at[:, 1:2] / self.thickness)

    def height_over(self, weld_height: float) -> float:
        """The attachment's height above the plate, in mm."""
        usual = weld_height + free_height(self.thickness, self.attachment_thickness)
        return self.attachment_height or usual

    @property
    def run_out(self) -> float:
        """How far the plate is modelled past the weld, in mm: enough for its stress to even out."""
        return max(free_length(self.thickness), self.width)

    def check_proportions(self, weld_height: float) -> None:
        if self.height_over(weld_height) < _LEAST_HEIGHT * weld_height:
            raise InputError(
                f"attachment_height must be at least {_LEAST_HEIGHT * weld_height:.4g} mm, to clear the "
                f"weld, which is {weld_height:.4g} mm high."
            )
        if self.width > _WIDEST * self.thickness:
            raise InputError(
                f"width is limited to {_WIDEST} times the thickness. Write {_WIDEST * self.thickness:g} mm: "
                "the edges of so wide a plate hardly change the stress at the weld."
            )

    def plane_joint(self, leg: float, flank_angle: float, *, load_carrying: bool = False) -> Cruciform:
        """The plane cruciform joint with this weld, whose section is one quarter."""
        return Cruciform(
            thickness=self.thickness,
            attachment_thickness=self.attachment_thickness,
            leg=leg,
            flank_angle=flank_angle,
            load_carrying=load_carrying,
            penetration=self.penetration,
            toe_radius=self.toe_radius,
        )

    def fillet(self, leg: float, height: float) -> tuple[Point, Point, Point]:
        """The corner between the plates, the toe on the loaded plate, and the toe on the attachment."""
        x, y = self.attachment_thickness / 2, self.thickness / 2
        return (x, y), (x + leg, y), (x, y + height)

    def section_dimensions(self, leg: float, height: float, highest: float) -> tuple[Dimension, ...]:
        """For a weld of `leg` and `height`, that is `highest` at its highest."""
        (x, y), toe, _ = self.fillet(leg, height)
        top, gap = y + self.height_over(highest), 0.25 * max(toe[0], y + height)
        return (
            Dimension(f"t = {self.thickness:g}", (-toe[0] - 4 * gap, -y), (-toe[0] - 4 * gap, y)),
            Dimension(f"T = {self.attachment_thickness:g}", (-x, top), (x, top), gap),
            Dimension(f"leg = {leg:.4g}", (x, y), toe, height + gap),
            Dimension(f"height = {top - y:.4g}", (-x, y), (-x, top), leg + gap),
        )

    def assumptions(self) -> tuple[str, ...]:
        return ("The unfused faces are open and never touch.",) if self.penetration < 1 else ()


def resized(quarter: Section, length: float, height: float, floor: float = 0.0) -> Section:
    """A quarter section with its plates ending at x = `length`, y = `height` and y = `floor`."""
    far, top = np.max([corner.point for corner in quarter.outline], axis=0)
    xs, ys = {far: length}, {top: height, 0.0: floor}
    outline = tuple(replace(at, x=xs.get(at.x, at.x), y=ys.get(at.y, at.y)) for at in quarter.outline)
    return replace(quarter, outline=outline, mirrors=quarter.mirrors[:1] if floor else quarter.mirrors)


def top_node(mesh: Mesh, z: float = 0.0) -> int:
    """A node on top of the attachment at x = 0. The loads balance, so a support there carries no force."""
    return int(np.linalg.norm(mesh.points - (0, mesh.points[:, 1].max(), z), axis=1).argmin())


def rectangle(x: tuple[float, float], z: tuple[float, float]) -> Floats:
    return np.array([(x[0], z[0]), (x[1], z[0]), (x[1], z[1]), (x[0], z[1])])
