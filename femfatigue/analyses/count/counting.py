"""The cycles of a signal file, in the file's own unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.fatigue.counting import Residue, check_gate, rainflow_in_chunks
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.campaigns import Campaign
from femfatigue.io.tables.headings import Heading
from femfatigue.io.tables.records import Record
from femfatigue.notes import Note, Noted, warning


@dataclass(frozen=True, eq=False)
class Count(Noted):
    """`column` is numbered from 1."""

    path: Path
    column: int
    heading: Heading
    record: Record
    residue: Residue
    gate: float
    notes: tuple[Note, ...]

    @property
    def span(self) -> float:
        """From the lowest sample to the highest, which is the largest range."""
        return float(np.ptp(self.record.outlines[0].values)) if self.record.samples else 0.0

    def chunks(self) -> Iterator[CycleSet]:
        return rainflow_in_chunks((block[0] for block in self.record.blocks()), self.residue, self.gate)


def count_file(
    path: Path, column: str | None, residue: Residue, gate: float, *, sheet: str | None, drop_gaps: bool
) -> Count:
    check_gate(gate)
    campaign = Campaign(path, sheet, [column], lambda file: [file.choose(column)])
    file, (index,) = campaign.first, campaign.columns
    record = campaign.read(drop_gaps=drop_gaps, mend="add --drop-gaps")
    notes = record.notes
    if record.samples < 2:
        notes += (warning("too-few-samples", f"{path.name}: fewer than two samples make no cycles."),)
    return Count(path, index + 1, file.heading(index), record, residue, gate, notes)
