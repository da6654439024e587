"""The histories of several load cases: their keys, and the channels that they give."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt, StrictStr, model_validator

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.loads.history import residue_words
from femfatigue.loads.load_cases import LoadCases
from femfatigue.loads.samples import naming_keys, with_files
from femfatigue.notes import Note, assumption
from femfatigue.schema import DataFile, Inputs, Number

MOST_SAMPLES = 2_000_000


def as_list(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


class CaseHistory(Inputs):
    """The keys of a load case that say what multiplies it."""

    reference_load: Number = Field(
        1.0, description="The size of the load in the solved model, in the unit of its history."
    )
    column: StrictStr | StrictInt | None = Field(
        None, description="Its column of the history, by name or by number from 1."
    )
    history: DataFile | None = Field(None, description="The file with that column. By default load.history.")
    values: Annotated[tuple[Number, ...], BeforeValidator(as_list)] | None = Field(
        None, max_length=MOST_SAMPLES, description="The history itself, instead of a file."
    )
    scale: Number = Field(1.0, description="Multiplies the history.")
    offset: Number = Field(0.0, description="A static load that is added to it, after `scale`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values is not None and (self.history or self.column is not None):
            raise InputError("give `values`, or a file's `column`, not both.")
        if 0 in (self.reference_load, self.scale):
            raise InputError("`reference_load` and `scale` cannot be 0.")
        return self


class Passes(Inputs):
    """[load] beside [[load_cases]]: the file of their histories, and how often it occurs."""

    history: DataFile | None = Field(None, description="A file with a column for each load case.")
    sheet: str | None = Field(None, description="The sheet of a workbook. By default the first with numbers.")
    drop_gaps: bool = Field(False, description="Count across the rows that lack a number.")
    residue: Literal["half", "repeat"] = Field(
        "half", description="What stays open after the last repeat: half cycles, or closed as by one more."
    )
    repeats: Number = Field(1.0, gt=0, le=1e20, description="How often the histories occur in all.")
    repeats_per_year: Number | None = Field(
        None, gt=0, description="How often they occur in a year, which gives a life in years."
    )

    @model_validator(mode="before")
    @classmethod
    def _arrays_as_files(cls, values: Any) -> Any:
        return with_files(values)


def follow_histories(
    cases: Sequence[CaseHistory], names: Sequence[str], passes: Passes, *, goes_on: bool
) -> LoadCases:
    """The histories as channels. If they go on repeating to a target life, their residue is closed."""
    from femfatigue.fatigue.channels import Channels

    with naming_keys(passes):
        histories, notes = _histories(cases, names, passes)
    lengths = [len(history) for history in histories]
    if len(set(lengths)) > 1 or lengths[0] < 2:
        counts = ", ".join(f"{name} {length:,}" for name, length in zip(names, lengths, strict=True))
        raise InputError(f"load_cases: the histories need the same two or more samples, but have: {counts}.")
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(
            [
                (history * c.scale + c.offset) / c.reference_load
                for history, c in zip(histories, cases, strict=True)
            ]
        )
    if not (np.abs(values) < 1e12).all():
        raise InputError(
            "load_cases: a history is over 1e12 times its solved load. Check scale and reference_load."
        )
    if not np.ptp(values, axis=1).any():
        raise InputError("load_cases: every history is constant, so there are no cycles. Check the columns.")
    closes = passes.residue == "repeat" or bool(passes.repeats_per_year or goes_on)
    notes += [
        assumption(
            "rainflow",
            f"The load cases add up linearly at each of {lengths[0]:,} samples. The normal stress on the "
            "worst plane is counted by rainflow (ASTM E1049), and the residue at the end "
            f"{residue_words(closes)}.",
            "load.residue",
        ),
    ]
    years = passes.repeats / passes.repeats_per_year if passes.repeats_per_year else None
    return LoadCases(Channels(values, passes.repeats, closes), years, tuple(notes))


def _histories(
    cases: Sequence[CaseHistory], names: Sequence[str], passes: Passes
) -> tuple[list[Floats], list[Note]]:
    """The columns of one file are read together, so that a dropped row leaves them in step."""
    histories = {i: np.array(each.values) for i, each in enumerate(cases) if each.values is not None}
    by_file: dict[Path, list[int]] = {}
    for index, each in enumerate(cases):
        if file := each.history or (passes.history if index not in histories else None):
            by_file.setdefault(file.path, []).append(index)
        elif index not in histories:
            raise InputError(
                f"load_cases[{index + 1}]: has no history. Give `history`, `values` or load.history."
            )
    if passes.history and passes.history.path not in by_file:
        raise InputError("load.history: no load case reads it. Leave it out.")
    if passes.drop_gaps and len(by_file) + len(histories) > 1:
        raise InputError("load.drop_gaps: would put separate histories out of step. Put them in one file.")
    notes: list[Note] = []
    for path, indices in by_file.items():
        wanted = [cases[index].column for index in indices]
        if len(indices) > 1 and None in wanted:
            raise InputError(
                f"load_cases[{indices[wanted.index(None)] + 1}]: needs its `column` of {path.name}."
            )
        signal = open_signal(path, passes.sheet, wanted)
        columns = [signal.choose(column) for column in wanted]
        distinct = list(dict.fromkeys(columns))
        record = read_record(signal, distinct, drop_gaps=passes.drop_gaps, mend="set load.drop_gaps = true")
        if not 2 <= record.samples <= MOST_SAMPLES:
            raise InputError(
                f"{path.name}: has {record.samples:,} samples; load cases take 2 to {MOST_SAMPLES:,}."
            )
        rows = np.hstack(list(record.blocks()))
        notes += [note.under("load") for note in record.notes]
        for index, column in zip(indices, columns, strict=True):
            histories[index] = rows[distinct.index(column)]
            text = (
                f"'{names[index]}' follows {path.name}, {signal.layout.describe(column)}, without "
                "conversion of its unit. The model was solved for "
                f"{cases[index].reference_load:g} of it."
            )
            notes.append(assumption("load-case-history", text, f"load_cases[{index + 1}]"))
    return [histories[index] for index in sorted(histories)], notes
