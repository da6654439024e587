"""What a crane check finds."""

from dataclasses import dataclass, field

from femfatigue.analyses.base import GoverningName, Result
from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.duty import (
    Event,
    Lift,
    Passage,
    WorkCycle,
)
from femfatigue.analyses.crane.strength import (
    Strength,
)
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.result_json import NOT_IN_JSON


@dataclass(frozen=True)
class CountedEvent:
    """`count` trips of a `cycle` with these loads (N). Each has the `ranges` (MPa); L is Σ n·S^m of all."""

    cycle: str
    inward_load: float
    outward_load: float
    count: float
    ranges: tuple[float, ...]
    L: float
    event: Event = field(metadata=NOT_IN_JSON, repr=False)
    cycles: CycleSet = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class DetailCheck:
    """L = Σ n·S^m with S in MPa, against the corrected K: `K2` if fracture critical, else K1.

    The equivalent and allowable ranges are at 2e6 cycles. `life` is in moves, or None where it is
    infinite, and then `life_note` says why.
    """

    detail_class: str
    slope: float
    L: float
    K: float
    K2: float
    ratio: float
    equivalent_range: float
    allowable_range: float
    largest_range: float
    life: float | None
    life_years: float | None
    life_note: str | None
    reliability: float
    passed: bool
    events: tuple[CountedEvent, ...]
    strength: Strength = field(metadata=NOT_IN_JSON, repr=False)
    passage: Passage = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class SeriesCheck:
    """`life` is the moves at which the reliability falls to 0.977; None if no member is stressed."""

    reliability: float
    life: float | None
    life_years: float | None
    life_note: str | None
    passed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class CraneResult(Result):
    """`governing` names the detail with the largest `ratio`. `life` is the least of any detail or series."""

    _main_table = "details"
    _headline = ("passed", "ratio", "life", "governing.site")

    case: CraneCase = field(metadata=NOT_IN_JSON, repr=False)
    moves: float
    governing: GoverningName
    ratio: float
    life: float | None
    life_years: float | None
    life_note: str | None
    details: dict[str, DetailCheck]
    series: dict[str, SeriesCheck]
    lifts: tuple[Lift, ...]
    empty_return: Lift
    cycles: tuple[WorkCycle, ...]
