"""A measured signal in MPa: its channels, combined and counted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.classes import condense
from femfatigue.fatigue.counting import RainflowCounter
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.records import Outline, Record
from femfatigue.progress import announce


@dataclass(frozen=True, eq=False)
class StressSignal:
    """One channel, or a membrane and a bending channel. `gains` turn each one's numbers into MPa.

    `offset` (MPa) is added to the first channel, and nominal ranges under `gate` (MPa) are dropped.
    """

    name: str
    columns: tuple[str, ...]
    record: Record
    gains: Floats
    offset: float
    gate: float
    repeats: float
    closes_residue: bool

    @property
    def outlines(self) -> list[Outline]:
        """Each channel in MPa, thinned for drawing."""
        offsets = (self.offset, 0.0)
        parts = zip(self.record.outlines, self.gains, offsets, strict=False)
        return [Outline(line.samples, line.values * gain + offset) for line, gain, offset in parts]

    def stresses(self) -> Iterator[Floats]:
        """The samples in MPa, in arrays of shape (channels, samples)."""
        offsets = np.array([self.offset, 0.0])[: len(self.gains), None]
        return (block * self.gains[:, None] + offsets for block in self.record.blocks())

    def chunks(self, *factors: float) -> Iterator[CycleSet]:
        """The cycles of all repeats of the sum of the channels, each times its factor."""
        # The gate is a nominal range. The smaller factor keeps every cycle that could be above it.
        counter = RainflowCounter(self.gate * min((abs(factor) for factor in factors if factor), default=0))
        weights, offset, done = self.gains * factors, self.offset * factors[0], 0
        for block in self.record.blocks():
            stress = (
                block[0] * weights[0] if len(block) == 1 else block[0] * weights[0] + block[1] * weights[1]
            )
            yield counter.feed(stress + offset if offset else stress).repeated(self.repeats)
            done += len(stress)
            announce(f"Counting {self.name}", done, self.record.samples)
        # Each join between two repeats closes the residue, which leaves it open once, at the very end.
        left_open = 0.0 if self.closes_residue else min(1.0, self.repeats)
        if self.repeats > left_open:
            yield counter.finish("repeat").repeated(self.repeats - left_open)
        if left_open:
            yield counter.finish("half").repeated(left_open)

    def cycles(self, *factors: float) -> CycleSet:
        """The same in one set, which is condensed if the record is long."""
        if not self.record.is_long:
            return CycleSet.joined(self.chunks(*factors))
        scaled = [line.values * factor for line, factor in zip(self.outlines, factors, strict=True)]
        return condense(self.chunks(*factors), sum(map(np.min, scaled)), sum(map(np.max, scaled)))
