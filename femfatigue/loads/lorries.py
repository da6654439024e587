"""The fatigue lorries of EN 1991-2 and AASHTO. Axle loads, spacings and shares were seen in secondary
sources.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias, get_args

import numpy as np
from pydantic import BeforeValidator

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, unknown_name
from femfatigue.notes import Note, assumption, warning

TrafficType: TypeAlias = Literal["long-distance", "medium-distance", "local"]

_FOLLOWER_DISTANCE = 40_000.0  # mm; FLM3's second vehicle is at least this far behind
_AASHTO_IMPACT = 1.15


@dataclass(frozen=True)
class Lorry:
    """Axle loads in kN from the front, and their spacings in m.

    The `track` and the tyre `print` (along, across) are in mm, and only recalled. `shares` are its per cent
    of FLM4's traffic, by `TrafficType`.
    """

    name: str
    axles: tuple[float, ...]
    spacings: tuple[float, ...]
    shares: tuple[float, float, float] | None = None
    impact: float = 1.0
    track: float = 2000.0
    print: tuple[float, float] = (320.0, 220.0)

    @property
    def forces(self) -> Floats:
        """In N, with the allowance for impact."""
        return np.array([1000 * self.impact * axle for axle in self.axles])

    @property
    def offsets(self) -> Floats:
        """How far each axle is behind the first, in mm."""
        return np.array(1000 * np.cumsum([0, *self.spacings]))


LORRIES = {
    lorry.name: lorry
    for lorry in (
        Lorry("FLM3", (120, 120, 120, 120), (1.2, 6, 1.2), print=(400, 400)),
        Lorry("FLM4-1", (70, 130), (4.5,), (20, 40, 80)),
        Lorry("FLM4-2", (70, 120, 120), (4.2, 1.3), (5, 10, 5)),
        Lorry("FLM4-3", (70, 150, 90, 90, 90), (3.2, 5.2, 1.3, 1.3), (50, 30, 5)),
        Lorry("FLM4-4", (70, 140, 90, 90), (3.4, 6, 1.8), (15, 15, 5)),
        Lorry("FLM4-5", (70, 130, 90, 80, 80), (4.8, 3.6, 4.4, 1.3), (10, 5, 5)),
        Lorry("AASHTO", (35, 145, 145), (4.3, 9), impact=_AASHTO_IMPACT, track=1800, print=(250, 510)),
    )
}
_MODELS = ("FLM4", *LORRIES)


def _model_name(value: object) -> str:
    if (name := str(value).strip().upper()) not in _MODELS:
        raise InputError(unknown_name("vehicle", value, sorted(_MODELS)))
    return name


VehicleName: TypeAlias = Annotated[str, BeforeValidator(_model_name)]


def lorries_of(vehicle: str, traffic_type: TrafficType | None) -> list[tuple[Lorry, float]]:
    """The lorries of a load model, each with its share of the passes."""
    if (vehicle == "FLM4") != bool(traffic_type):
        raise InputError(
            f"traffic_type chooses the mix of FLM4's five lorries, and goes with that vehicle alone: "
            f"{', '.join(get_args(TrafficType))}."
        )
    if traffic_type is None:
        return [(LORRIES[vehicle], 1.0)]
    column = get_args(TrafficType).index(traffic_type)
    return [(lorry, lorry.shares[column] / 100) for lorry in LORRIES.values() if lorry.shares]


def lorry_notes(vehicle: str, loaded_length: float, key: str) -> Iterator[Note]:
    """`loaded_length` is that of the deck or the influence line, in mm."""
    if vehicle == "AASHTO":
        scope = "with 15 % for impact and no load factor, which design.partial_load_factor gives"
    else:
        scope = "of EN 1991-2, with the dynamic effect of a good pavement but not of an expansion joint"
    text = (
        f"The traffic is {vehicle}, {scope}. Its axles were seen in secondary sources, not in the standard."
    )
    yield assumption("standard-traffic", text, key)
    if vehicle == "FLM3":
        text = "EN 1991-2 uses FLM3 with damage equivalence factors λ. Here each pass is summed as it is."
        yield assumption("flm3-summed", text, key)
    if vehicle == "FLM3" and loaded_length > _FOLLOWER_DISTANCE:
        text = "The loaded length is over 40 m, so FLM3's second, lighter vehicle can count. It is left out."
        yield warning("flm3-follower", text, key)
