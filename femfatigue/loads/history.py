"""A measured history as a load: its channels in MPa, combined and counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.classes import condense
from femfatigue.fatigue.counting import RainflowCounter
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.records import Outline, Record, read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.loads.gauges import check_modulus_is_used, to_stress
from femfatigue.loads.inputs import Load
from femfatigue.progress import announce


@dataclass(frozen=True, eq=False)
class History:
    """One channel, or a membrane and a bending channel. `gains` turn each one's numbers into MPa."""

    load: Load
    name: str
    columns: tuple[str, ...]
    record: Record
    gains: Floats
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def outlines(self) -> list[Outline]:
        """Each channel in MPa, thinned for drawing."""
        offsets = (self.load.offset, 0.0)
        parts = zip(self.record.outlines, self.gains, offsets, strict=False)
        return [Outline(line.samples, line.values * gain + offset) for line, gain, offset in parts]

    def stresses(self) -> Iterator[Floats]:
        """The samples in MPa, in arrays of shape (channels, samples)."""
        offsets = np.array([self.load.offset, 0.0])[: len(self.gains), None]
        return (block * self.gains[:, None] + offsets for block in self.record.blocks())

    def chunks(self, *factors: float) -> Iterator[CycleSet]:
        """The cycles of all repeats of the sum of the channels, each times its factor."""
        # The gate is a nominal range. The smaller factor keeps every cycle that could be above it.
        counter = RainflowCounter(
            self.load.gate * min((abs(factor) for factor in factors if factor), default=0)
        )
        weights, offset, done = self.gains * factors, self.load.offset * factors[0], 0
        for block in self.record.blocks():
            stress = (
                block[0] * weights[0] if len(block) == 1 else block[0] * weights[0] + block[1] * weights[1]
            )
            yield counter.feed(stress + offset if offset else stress).repeated(self.load.repeats)
            done += len(stress)
            announce(f"Counting {self.name}", done, self.record.samples)
        # Each join between two repeats closes the residue, which leaves it open once, at the very end.
        left_open = min(1.0, self.load.repeats) if self.load.residue == "half" else 0.0
        if self.load.repeats > left_open:
            yield counter.finish("repeat").repeated(self.load.repeats - left_open)
        if left_open:
            yield counter.finish("half").repeated(left_open)

    def cycles(self, *factors: float) -> CycleSet:
        """The same in one set, which is condensed if the record is long."""
        if not self.record.is_long:
            return CycleSet.joined(self.chunks(*factors))
        scaled = [line.values * factor for line, factor in zip(self.outlines, factors, strict=True)]
        return condense(self.chunks(*factors), sum(map(np.min, scaled)), sum(map(np.max, scaled)))


def read_history(path: Path, load: Load) -> History:
    file = open_signal(path, load.sheet, [load.column, load.bending_column])
    bending = [] if load.bending_column is None else [file.choose(load.bending_column)]
    columns = [file.choose(load.column, besides=bending), *bending]
    if len(set(columns)) < len(columns):
        raise InputError("load.column and load.bending_column are the same column. Use load.bending_share.")
    names = tuple(file.layout.describe(index) for index in columns)
    conversions = [
        to_stress(load, file.heading(index), f"{path.name}, {name}", file.layout.units_in_title())
        for index, name in zip(columns, names, strict=True)
    ]
    check_modulus_is_used(load, conversions)
    record = read_record(file, columns, drop_gaps=load.drop_gaps, mend="set load.drop_gaps = true")
    if record.samples < 2:
        raise InputError(
            f"{path}: a history needs at least two samples, and {names[0]} has {record.samples}."
        )
    return History(
        load,
        path.name,
        names,
        record,
        np.array([conversion.factor * load.scale for conversion in conversions]),
        tuple(text for conversion in conversions for text in conversion.assumptions),
        (*record.warnings, *(text for conversion in conversions for text in conversion.warnings)),
    )
