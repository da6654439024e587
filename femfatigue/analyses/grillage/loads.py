"""The `[[loads]]` of a grillage."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, field_validator, model_validator

from femfatigue.analyses.grillage.inputs import Coordinate, Position
from femfatigue.errors import InputError, naming
from femfatigue.grillage.model import Point
from femfatigue.grillage.plating import Line, Patch, Plating
from femfatigue.grillage.solving import LoadSet
from femfatigue.notes import Note, warning
from femfatigue.schema import Force, Inputs, Number, Stress, Unit

MOST_WHEELS = 48


def _intensity(value: float) -> float:
    if not 1e-15 <= abs(value) <= 1e20:
        raise InputError(f"a load of {value:g} cannot be scaled. Give its size, positive downwards.")
    return value


def _wheel(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise InputError(f"write each wheel as [x, y] or [x, y, share], not {value!r:.60}.")
    return value


Weight: TypeAlias = Annotated[Force, AfterValidator(_intensity)]
_Share: TypeAlias = Annotated[Number, Field(ge=1e-9, le=1e15)]
_Wheel: TypeAlias = Annotated[
    tuple[Coordinate, Coordinate] | tuple[Coordinate, Coordinate, _Share], BeforeValidator(_wheel)
]


class Footprint(Inputs):
    """How a force meets the deck: at a point, on a patch, or through wheels."""

    wheels: Annotated[tuple[_Wheel, ...], Field(min_length=1, max_length=MOST_WHEELS)] | None = Field(
        None,
        description="[x, y] of each wheel from the load's position. They share the force equally, or in "
        "proportion to a third number.",
    )
    size: Position | None = Field(None, description="The sides along x and y of the patch, or of each wheel.")

    @model_validator(mode="after")
    def _check_footprint(self) -> Self:
        if self.size and min(self.size) < 0:
            raise InputError("size cannot be negative.")
        if len({len(wheel) for wheel in self.wheels or ()}) > 1:
            raise InputError("give a share for every wheel, or for none.")
        return self

    def patches(self, force: float, at: Point = (0.0, 0.0)) -> tuple[Patch, ...]:
        wheels = [(*wheel, 1.0)[:3] for wheel in self.wheels or [(0.0, 0.0)]]
        total = sum(share for _, _, share in wheels)
        return tuple(
            Patch(force * share / total, (at[0] + x, at[1] + y), self.size or (0.0, 0.0))
            for x, y, share in wheels
        )


class DeckLoad(Footprint):
    """A force, a line load or a pressure. Downwards is positive."""

    force: Weight | None = Field(None, description="A point load, a patch's load, or that of all the wheels.")
    position: Literal["worst"] | Position | None = Field(
        None, description='[x, y] of a force or of a patch of pressure, or "worst" to search the deck.'
    )
    line_load: Annotated[float, Unit("N/mm"), AfterValidator(_intensity)] | None = Field(
        None, description="A force per length, from `start` to `end`."
    )
    start: Position | None = Field(None, description="[x, y] where a line load starts.")
    end: Position | None = Field(None, description="[x, y] where it ends.")
    pressure: Annotated[Stress, AfterValidator(_intensity)] | None = Field(
        None, description="On the whole deck, or on the patch that `position` and `size` give."
    )
    fixed: StrictBool = Field(False, description="True: the load keeps its size while the others are scaled.")

    @field_validator("position", mode="before")
    @classmethod
    def _worst_or_pair(cls, value: Any) -> Any:
        if value not in (None, "worst") and not (isinstance(value, list | tuple) and len(value) == 2):
            raise InputError(f'expected [x, y] or "worst", not {value!r:.60}.')
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        takes = {
            "force": ("position", "size", "wheels"),
            "line_load": ("start", "end"),
            "pressure": ("position", "size"),
        }
        kinds = [kind for kind in takes if getattr(self, kind) is not None]
        if len(kinds) != 1:
            raise InputError("give one of force, line_load and pressure for each load.")
        for key in ("position", "size", "wheels", "start", "end"):
            if getattr(self, key) is not None and key not in takes[kinds[0]]:
                raise InputError(f"{key} does not go with {kinds[0]}. Leave it out.")
        if self.force and self.position is None:
            raise InputError('a force needs position = [x, y] or position = "worst".')
        if self.line_load and (self.start is None or self.end is None or self.start == self.end):
            raise InputError("a line load needs a start and an end, each [x, y], that are apart.")
        if (
            self.pressure
            and (self.position or self.size)
            and not (self.position and self.size and min(self.size))
        ):
            raise InputError("a patch of pressure needs both position and a size with two sides above 0.")
        if self.fixed and self.position == "worst":
            raise InputError('a fixed load needs position = [x, y]. Only a scaled one can be "worst".')
        return self

    def parts(self, deck: Point) -> tuple[Patch | Line, ...]:
        """On a deck of this size. A load that moves is given about the origin."""
        if self.line_load and self.start and self.end:
            return (Line(self.line_load * math.dist(self.start, self.end), self.start, self.end),)
        if self.pressure and not self.size:
            return (Patch(self.pressure * math.prod(deck), (deck[0] / 2, deck[1] / 2), deck),)
        force = self.force or (self.pressure or 0.0) * math.prod(self.size or ())
        return self.patches(force, self.position if isinstance(self.position, tuple) else (0.0, 0.0))


def load_set(loads: Sequence[DeckLoad], deck: Point) -> LoadSet:
    found = LoadSet()
    for number, load in enumerate(loads, start=1):
        parts = load.parts(deck)
        if load.position == "worst":
            found = replace(found, wheels=tuple(part for part in parts if isinstance(part, Patch)))
            continue
        for part in parts:
            _refuse_off_deck(part, deck, number)
        if load.fixed:
            found = replace(found, fixed=found.fixed + parts)
        else:
            found = replace(found, standing=found.standing + parts)
    return found


def _refuse_off_deck(part: Patch | Line, deck: Point, number: int) -> None:
    if isinstance(part, Line):
        corners = [part.start, part.end]
    else:
        (x, y), (length, width) = part.centre, part.size
        corners = [(x - length / 2, y - width / 2), (x + length / 2, y + width / 2)]
    for corner in corners:
        if any(abs(at / side - 0.5) > 0.5 + 1e-9 for at, side in zip(corner, deck, strict=True)):
            raise InputError(
                f"loads[{number}]: [{corner[0]:g}, {corner[1]:g}] is off the deck, which runs from [0, 0] to "
                f"[{deck[0]:g}, {deck[1]:g}] mm. Move the load onto it."
            )


def unused_load_warnings(loads: Sequence[DeckLoad], plating: Plating) -> Iterator[Note]:
    """Name the loads that stand on supports. If all the scaled ones do, that is refused."""
    idle = []
    for number, load in enumerate(loads, start=1):
        if load.position != "worst":
            with naming(f"loads[{number}]"):
                carried = plating.carry(load.parts(plating.mesh.grillage.size))
            on_pillar = load.position in plating.mesh.grillage.pillars and not (load.size or load.wheels)
            if on_pillar or carried.bends_nothing():
                idle.append(number)
    scaled = [number for number, load in enumerate(loads, start=1) if not load.fixed]
    if set(scaled) <= set(idle):
        raise InputError(
            f"loads[{scaled[0]}]: the load stands on a support, so it bends no beam and there is no collapse "
            "load. Move it off the edge or the pillar."
        )
    for number in idle:
        yield warning(
            "load-on-support",
            f"loads[{number}] stands on a support, so it has no effect on the beams.",
            f"loads[{number}].position",
        )
