"""What multiplies an imported field: one [load], or a history for each load case."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.inputs import MOST_SAMPLES, Passes
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.loads.history import residue_words
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.notes import Note, assumption

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels


@dataclass(frozen=True, eq=False)
class Duty:
    """The `load` on a model that was solved for `reference` of it."""

    load: AnyLoading | None = None
    reference: float = 1.0

    @property
    def channels(self) -> "Channels | None":
        return self.load.channels if isinstance(self.load, LoadCases) else None

    @property
    def spread(self) -> Floats:
        return self.channels.spread if self.channels else np.ones((1, 1))


def resolve_duty(case: FieldCase) -> Duty:
    if case.load_cases:
        return Duty(_from_load_cases(case, case.load if isinstance(case.load, Passes) else Passes()))
    if not isinstance(case.load, Load):
        return Duty()
    loading = case.load.resolve()
    scaling = assumption(
        "reference-load",
        f"The model was solved for a load of {case.reference_load:g} (reference_load), so its stresses are "
        f"multiplied by the [load] over {case.reference_load:g}. Every stress follows the load in "
        "proportion.",
        "reference_load",
    )
    return Duty(replace(loading, notes=(scaling, *loading.notes)), case.reference_load)


def _from_load_cases(case: FieldCase, passes: Passes) -> LoadCases:
    from femfatigue.fatigue.channels import Channels

    histories, notes = _histories(case, passes)
    lengths = [len(history) for history in histories]
    if len(set(lengths)) > 1 or lengths[0] < 2:
        counts = ", ".join(
            f"{name} {length:,}" for name, length in zip(case.load_names, lengths, strict=True)
        )
        raise InputError(f"load_cases: the histories need the same two or more samples, but have: {counts}.")
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(
            [
                (history * c.scale + c.offset) / c.reference_load
                for history, c in zip(histories, case.load_cases, strict=True)
            ]
        )
    if not (np.abs(values) < 1e12).all():
        raise InputError(
            "load_cases: a history is over 1e12 times its solved load. Check scale and reference_load."
        )
    if not np.ptp(values, axis=1).any():
        raise InputError("load_cases: every history is constant, so there are no cycles. Check the columns.")
    closes = passes.residue == "repeat" or bool(passes.repeats_per_year or case.design.target_life)
    notes += [
        assumption(
            "rainflow",
            f"The load cases add up linearly at each of {lengths[0]:,} samples. The normal stress on the "
            "worst plane is counted by rainflow (ASTM E1049), and the residue at the end "
            f"{residue_words(closes)}.",
            "load.residue",
        ),
        assumption(
            "shear-not-counted",
            "Shear on that plane is not counted. Where the principal directions turn, tests on welds have "
            "given shorter lives than this.",
        ),
    ]
    years = passes.repeats / passes.repeats_per_year if passes.repeats_per_year else None
    return LoadCases(Channels(values, passes.repeats, closes), years, tuple(notes))


def _histories(case: FieldCase, passes: Passes) -> tuple[list[Floats], list[Note]]:
    """The columns of one file are read together, so that a dropped row leaves them in step."""
    histories = {
        i: np.array(each.values) for i, each in enumerate(case.load_cases) if each.values is not None
    }
    by_file: dict[Path, list[int]] = {}
    for index, each in enumerate(case.load_cases):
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
        wanted = [case.load_cases[index].column for index in indices]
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
                f"'{case.load_names[index]}' follows {path.name}, {signal.layout.describe(column)}, without "
                "conversion of its unit. The model was solved for "
                f"{case.load_cases[index].reference_load:g} of it."
            )
            notes.append(assumption("load-case-history", text, f"load_cases[{index + 1}]"))
    return [histories[index] for index in sorted(histories)], notes
