"""What every joint provides."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field

from femfatigue.errors import InputError
from femfatigue.fem.section import Point, Section
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import Inputs

if TYPE_CHECKING:
    from femfatigue.joints.bead import Bead

MEMBRANE, BENDING = "membrane", "bending"


@dataclass(frozen=True)
class Dimension:
    """A dimension on the sketch, from `start` to `end`. Its line is drawn `offset` mm to the left of them."""

    label: str
    start: Point
    end: Point
    offset: float = 0.0


@dataclass(frozen=True)
class Detail:
    """What a design code asks about a joint. `footprint` is the attachment's length along the stress, in mm.

    Where the load passes round an unfused face, `throat_ratio` is the throat's stress over the plate's, and
    `throat_bending_ratio` the same under bending, if that differs. A `one_sided` joint is welded on or from
    one surface of the loaded plate. `attached_thickness` is that of the attachment or cover plate, and
    `cap_height` that of a butt weld's higher cap, both in mm. `cap_ratio` is the steeper cap's height over
    its width.
    """

    kind: Literal["attachment", "longitudinal_attachment", "cruciform", "butt", "lap", "cover_plate"]
    footprint: float
    throat_ratio: float | None = None
    throat_bending_ratio: float | None = None
    one_sided: bool = False
    attached_thickness: float = 0.0
    cap_height: float = 0.0
    cap_ratio: float = 0.0


class Joint(Inputs):
    """A welded joint from its dimensions. It knows its shape and loads, and nothing of methods."""

    is_solid: ClassVar[bool] = False
    """True for a `joints.solid.SolidJoint`, which a plane model can then tell without loading its solver."""

    methods_to_verify: ClassVar[tuple[str, ...] | None] = None
    """The names of the methods that `[verify]` applies, where those of a plane joint do not suit."""

    type: str = Field(description="The kind of joint.")

    @abstractmethod
    def section(self) -> Section:
        """The sharp-cornered model, with unit loads named `MEMBRANE` and `BENDING`."""

    def section_for_rounding(self, added_radius: float) -> Section:
        """The section with room at its toes for `added_radius` mm more, which may change their shape."""
        return self.section()

    def _given_keys(self) -> dict[str, Any]:
        if "type" not in vars(type(self)).get("__annotations__", ()):
            raise InputError(
                f"joint: {type(self).__name__} has no `type` of its own, so its keys cannot be changed. "
                "Give it one, and make it a plug-in."
            )
        return {"type": self.type, **super()._given_keys()}

    def detail(self) -> Detail | None:
        return None

    def measured_bead(self) -> "Bead | None":
        return None

    def description(self) -> str:
        """A few words for headings."""
        return f"{self.type.replace('_', ' ').capitalize()} joint"

    def dimensions(self) -> tuple[Dimension, ...]:
        return ()

    def welds(self) -> tuple[tuple[Point, ...], ...]:
        """Polygons of weld metal, to shade on the sketch."""
        return ()

    def assumptions(self) -> tuple[str, ...]:
        return ()

    def warnings(self) -> tuple[str, ...]:
        return ()

    def notes(self) -> tuple[Note, ...]:
        """The `warnings` and `assumptions`, as a result lists them."""
        return (
            *(warning("joint-shape", text, "joint") for text in self.warnings()),
            *(assumption("joint-model", text, "joint") for text in self.assumptions()),
        )
