"""What every joint provides."""

from abc import abstractmethod
from dataclasses import dataclass

from pydantic import Field

from femfatigue.fem.section import Point, Section
from femfatigue.schema import Inputs

MEMBRANE, BENDING = "membrane", "bending"


@dataclass(frozen=True)
class Dimension:
    """A dimension on the sketch, from `start` to `end`. Its line is drawn `offset` mm to the left of them."""

    label: str
    start: Point
    end: Point
    offset: float = 0.0


class Joint(Inputs):
    """A welded joint from its dimensions. It knows its shape and loads, and nothing of methods."""

    type: str = Field(description="The kind of joint.")

    @abstractmethod
    def section(self) -> Section:
        """The sharp-cornered model, with unit loads named `MEMBRANE` and `BENDING`."""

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
