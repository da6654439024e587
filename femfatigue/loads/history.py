"""A measured history of stress or strain as a load."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt, StrictStr, model_validator

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import LARGEST_RANGE, Loading, LoadKind
from femfatigue.loads.samples import with_files
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import DataFileOrFolder, Stress
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.io.tables.signals import SignalFile
    from femfatigue.loads.signal import StressSignal

_RESIDUE_WORTH_A_WARNING = 0.05


def _check_column(column: object) -> object:
    if isinstance(column, float) and column.is_integer():
        return int(column)
    if isinstance(column, bool) or not isinstance(column, str | int):
        raise InputError(f"expected a column's name in quotes or its number from 1, not {column!r:.60}.")
    return column


_Column: TypeAlias = Annotated[StrictStr | StrictInt, BeforeValidator(_check_column)]


class HistoryKeys(LoadKeys):
    history: DataFileOrFolder | None = Field(
        None, description="A file of stress or strain against time, or a folder of such records."
    )
    column: _Column | None = Field(
        None, description="The history's column, by name or by number from 1. By default its only signal."
    )
    bending_column: _Column | None = Field(
        None, description="A second column with the bending stress; `column` is then the membrane stress."
    )
    offset: Stress = Field(0.0, description="A static stress added to a history's `column`, after `scale`.")
    gate: Stress = Field(0.0, ge=0, description="A history's ranges below this are dropped, after `scale`.")
    residue: Literal["half", "repeat"] = Field(
        "half",
        description="What stays open after the last repeat: half cycles, or closed as by one more. "
        "A history with a rate a year, or with a target life, goes on repeating, so it is always closed.",
    )
    drop_gaps: bool = Field(False, description="Count across a history's rows that have no number.")

    @model_validator(mode="before")
    @classmethod
    def _arrays_as_files(cls, values: Any) -> Any:
        return with_files(values)

    @model_validator(mode="after")
    def _repeats_at_a_rate(self) -> Self:
        if self.repeats_per_year or self.cycles_per_year:
            object.__setattr__(self, "residue", self.repeating().residue)
        return self

    def repeating(self) -> Self:
        """The same load, known to go on repeating. Each repeat then closes the residue of the one before."""
        return self.model_copy(update={"residue": "repeat"}) if self.history else self


def _resolve(load: HistoryKeys) -> Loading:
    assert load.history
    signal, notes = _read_signal(load.history.path, load)
    nominal = signal.cycles(*[1.0] * len(signal.columns))
    return Loading(
        load=load,
        kind="history",
        title=f"Nominal stress from {signal.name}, {' and '.join(signal.columns)}",
        nominal=nominal,
        mix=(1 - load.bending_share, load.bending_share) if load.bending_column is None else None,
        history=signal,
        notes=(*_counting_notes(signal), *notes, *_residue_warning(signal, nominal)),
    )


def _read_signal(path: Path, load: HistoryKeys) -> tuple["StressSignal", list[Note]]:
    from femfatigue.io.tables.campaigns import Campaign
    from femfatigue.loads.gauges import check_modulus_is_used, to_stress
    from femfatigue.loads.signal import StressSignal

    def choose(file: "SignalFile") -> list[int]:
        bending = [] if load.bending_column is None else [file.choose(load.bending_column)]
        columns = [file.choose(load.column, besides=bending), *bending]
        # A later record of a campaign may state another unit in its title.
        for index in columns:
            to_stress(
                load,
                file.heading(index),
                f"{file.path.name}, {file.layout.describe(index)}",
                file.layout.title,
            )
        return columns

    campaign = Campaign(path, load.sheet, [load.column, load.bending_column], choose)
    file, columns = campaign.first, campaign.columns
    if len(set(columns)) < len(columns):
        raise InputError("load.column and load.bending_column are the same column. Use load.bending_share.")
    names = tuple(file.layout.describe(index) for index in columns)
    conversions = [
        to_stress(load, file.heading(index), f"{path.name}, {name}", file.layout.title)
        for index, name in zip(columns, names, strict=True)
    ]
    check_modulus_is_used(load, conversions)
    record = campaign.read(drop_gaps=load.drop_gaps, mend="set load.drop_gaps = true")
    if record.samples < 2:
        raise InputError(
            f"{path}: a history needs at least two samples, and {names[0]} has {record.samples}."
        )
    gains = np.array([conversion.factor * load.scale for conversion in conversions])
    signal = StressSignal(
        path.name, names, record, gains, load.offset, load.gate, load.repeats, load.residue == "repeat"
    )
    return signal, [
        *(note.under("load") for note in record.notes),
        *(note for conversion in conversions for note in conversion.notes),
    ]


def residue_words(closes_residue: bool) -> str:
    return "is closed as if the history went on repeating" if closes_residue else "counts as half cycles"


def _counting_notes(signal: "StressSignal") -> Iterator[Note]:
    joins = "Cycles close across the joins between repeats. " if signal.repeats > 1 else ""
    yield assumption(
        "rainflow",
        f"{signal.name}, {' and '.join(signal.columns)}: {signal.record.samples:,} samples are counted by "
        f"rainflow (ASTM E1049). {joins}The residue at the end {residue_words(signal.closes_residue)}.",
        "load.residue",
    )
    if len(signal.columns) > 1:
        yield assumption(
            "two-channels",
            "The membrane and bending channels are combined, each with its own factor, before counting.",
        )
    if signal.gate:
        yield assumption(
            "gate", f"Nominal ranges below the gate of {signal.gate:g} MPa are dropped.", "load.gate"
        )


def _residue_warning(signal: "StressSignal", nominal: CycleSet) -> Iterator[Note]:
    """A life is many repeats, so half cycles flatter a short record whose ends are far apart."""
    if signal.closes_residue or signal.record.is_long or not 0 < nominal.largest_range < LARGEST_RANGE:
        return
    closed = replace(signal, closes_residue=True).cycles(*[1.0] * len(signal.columns))
    with_halves, without = (
        each.counts @ (each.ranges / nominal.largest_range) ** 3 for each in (nominal, closed)
    )
    if without > with_halves * (1 + _RESIDUE_WORTH_A_WARNING):
        yield warning(
            "open-residue",
            "If this history goes on repeating, its half cycles close and Σ n·S³ is "
            f'{without / with_halves - 1:.0%} larger. Set load.residue = "repeat" for such a load.',
            "load.residue",
        )


KIND = LoadKind(
    "history",
    "a history",
    {
        *("history", "column", "bending_column", "bending_share", "sheet", "unit", "youngs_modulus"),
        *("offset", "gate", "residue", "drop_gaps"),
    },
    lambda load: shared(_resolve, load),
)
