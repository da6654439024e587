"""A quay crane's loads and work cycles, and the stress cycles that they make, after Hur, Moon and Kang.

Forces are in N, and positions in mm outboard of the waterside rail.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.analyses.crane.lines import StressLines
from femfatigue.arrays import Floats
from femfatigue.fatigue.counting import rainflow, reservoir
from femfatigue.fatigue.cycles import CycleSet

CycleKind: TypeAlias = Literal["single", "double"]
End: TypeAlias = Literal["outboard", "inboard"]
Counting: TypeAlias = Literal["reservoir", "rainflow"]

FATIGUE_SHARE = 0.75
LOAD_SPECTRUM = ((1.0, 0.15), (0.66, 0.15), (0.33, 0.2), (0.0, 0.5))
"""(share of the lifted load, share of the moves)."""
ROOT_MEAN_CUBE = sum(moves * load**3 for load, moves in LOAD_SPECTRUM) ** (1 / 3)
IMPACT = (0.1, 0.25, 0.25)
"""On the trolley, the lifting system and the load."""
INERTIA = (0.1, 0.025)
"""Along the travel and across it."""

_COUNTERS: dict[Counting, Callable[[Floats], CycleSet]] = {
    "reservoir": reservoir,
    "rainflow": lambda history: rainflow(history, "repeat"),
}
_NOISE = 1e-9


@dataclass(frozen=True)
class WorkCycle:
    """`cycles` trips between a place `outboard` of the waterside rail and one `inboard` of it (mm).

    A single cycle carries a load one way, and a double cycle both ways.
    """

    name: str
    kind: CycleKind
    cycles: float
    outboard: float
    inboard: float

    @property
    def moves(self) -> float:
        return self.cycles * (2 if self.kind == "double" else 1)


STANDARD_CYCLES = (
    WorkCycle("A", "single", 1.1e5, 10e3, 14e3),
    WorkCycle("B", "single", 3.0e5, 27e3, 14e3),
    WorkCycle("C", "single", 3.0e5, 44e3, math.inf),
    WorkCycle("D", "single", 3.1e5, math.inf, math.inf),
    WorkCycle("E", "double", 4.5e5, 10e3, 14e3),
    WorkCycle("F", "double", 3.7e5, 27e3, 14e3),
    WorkCycle("G", "double", 3.7e5, 44e3, 14e3),
    WorkCycle("H", "double", 3.0e5, math.inf, 14e3),
)
"""An infinite distance is the crane's full reach."""


@dataclass(frozen=True)
class Lift:
    """The forces while `load` hangs from the lifting system, as it does in a `share` of the moves.

    `inertia_weight` is the weight on which the inertia forces are based.
    """

    load: float
    share: float
    travelling: float
    impact: float
    inertia_weight: float
    inertia_along: float
    inertia_across: float

    @property
    def hoisting(self) -> float:
        return self.travelling + self.impact


@dataclass(frozen=True)
class CraneLoads:
    """TL, LS and LL. Without a load `spectrum`, every move carries the fatigue lifted load LLF."""

    trolley: float
    lifting_system: float
    lifted: float
    spectrum: Sequence[tuple[float, float]] | None = None
    impact: tuple[float, float, float] = IMPACT
    inertia: tuple[float, float] = INERTIA

    def lifts(self) -> list[Lift]:
        if self.spectrum is None:
            # As published, inertia goes with the rated load and impact with the fatigue load.
            return [self._lift(FATIGUE_SHARE * self.lifted, 1.0, self.lifted)]
        return [self._lift(part * self.lifted, share, part * self.lifted) for part, share in self.spectrum]

    def empty(self) -> Lift:
        """The return of a single cycle."""
        return self._lift(0.0, 1.0, 0.0)

    def _lift(self, load: float, share: float, accelerated: float) -> Lift:
        weights = (self.trolley, self.lifting_system, load)
        impact = sum(factor * weight for factor, weight in zip(self.impact, weights, strict=True))
        moving = self.trolley + self.lifting_system + accelerated
        return Lift(
            load, share, sum(weights), impact, moving, self.inertia[0] * moving, self.inertia[1] * moving
        )


@dataclass(frozen=True)
class Event:
    """`count` trips of one `cycle`, with the same lifts on the way in and on the way out."""

    cycle: WorkCycle
    inward: Lift
    outward: Lift
    count: float


def events_of(cycles: Sequence[WorkCycle], loads: CraneLoads, pick_up: Sequence[End]) -> Iterator[Event]:
    """Single cycles are shared evenly between the `pick_up` ends. A double cycle's loads are independent."""
    lifts, empty = loads.lifts(), loads.empty()
    for cycle in cycles:
        if cycle.kind == "double":
            for inward, outward in product(lifts, lifts):
                yield Event(cycle, inward, outward, cycle.cycles * inward.share * outward.share)
        else:
            for end, lift in product(pick_up, lifts):
                inward, outward = (lift, empty) if end == "outboard" else (empty, lift)
                yield Event(cycle, inward, outward, cycle.cycles * lift.share / len(pick_up))


@dataclass(frozen=True, eq=False)
class Leg:
    """The stress (MPa) with the trolley alone, while it hoists, and at the `positions` of its travel."""

    alone: float
    hoisting: float
    positions: Floats
    travelling: Floats


@dataclass(frozen=True, eq=False)
class Passage:
    """A detail under a trolley of this weight.

    The inertia forces along and across have the signs in `senses` on the way in, and reverse on the way out.
    """

    lines: StressLines
    trolley: float
    senses: tuple[int, int] = (1, 1)

    def legs(self, event: Event) -> tuple[Leg, Leg]:
        """From the outboard end to the inboard one, and back."""
        low, high, known = -event.cycle.inboard, event.cycle.outboard, self.lines.positions
        out = np.concatenate([[low], known[(known > low) & (known < high)], [high]])
        return self._leg(out[::-1], event.inward, 1), self._leg(out, event.outward, -1)

    def _leg(self, positions: Floats, lift: Lift, sign: int) -> Leg:
        vertical, along, across = self.lines.at(positions)
        inertia = self.senses[0] * lift.inertia_along * along + self.senses[1] * lift.inertia_across * across
        at_start = float(vertical[0])
        travelling = lift.travelling * vertical + sign * inertia
        return Leg(self.trolley * at_start, lift.hoisting * at_start, positions, travelling)

    def history(self, event: Event) -> Floats:
        """The stress once round the cycle."""
        return np.concatenate(
            [np.append([leg.alone, leg.hoisting], leg.travelling) for leg in self.legs(event)]
        )

    def cycles(self, event: Event, counting: Counting) -> CycleSet:
        """The stress cycles of all of the event's trips, largest first."""
        history = self.history(event)
        counted = _COUNTERS[counting](history).repeated(event.count)
        counted = counted.select(counted.ranges > _NOISE * np.abs(history).max())
        return counted.select(np.argsort(-counted.ranges, kind="stable"))


def passages(lines: StressLines, trolley: float) -> list[Passage]:
    """One for each way that the inertia forces can point."""
    signs = [(1,) if line is None or not line.any() else (1, -1) for line in (lines.along, lines.across)]
    return [Passage(lines, trolley, (along, across)) for along, across in product(*signs)]
