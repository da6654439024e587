"""A spectrum of stress ranges as a load: its levels in the case, or in a file."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading, LoadKind, levels_loading
from femfatigue.loads.samples import is_frame
from femfatigue.notes import Note
from femfatigue.schema import DataFile, Number, Stress

_Range: TypeAlias = Annotated[Stress, Field(ge=0)]
_Count: TypeAlias = Annotated[Number, Field(ge=0)]


def _check_level(level: object) -> object:
    if not isinstance(level, list | tuple) or len(level) not in (2, 3):
        raise InputError(f"write each level as [range, cycles] or [range, cycles, mean], not {level!r:.60}.")
    return level


def _check_spectrum(spectrum: object) -> object:
    if isinstance(spectrum, CycleSet):
        columns = (spectrum.ranges, spectrum.counts, spectrum.means)
        spectrum = np.column_stack([column for column in columns if column is not None]).tolist()
    if isinstance(spectrum, bool | int | float | dict) or (
        isinstance(spectrum, list | tuple) and not spectrum
    ):
        raise InputError(
            f"expected levels such as [[110, 4e4], [64, 3e5]] or a file name, not {spectrum!r:.60}."
        )
    return spectrum


_Level: TypeAlias = Annotated[
    tuple[_Range, _Count] | tuple[_Range, _Count, Stress], BeforeValidator(_check_level)
]
_Spectrum: TypeAlias = Annotated[tuple[_Level, ...] | DataFile, BeforeValidator(_check_spectrum)]


class SpectrumKeys(LoadKeys):
    spectrum: _Spectrum | None = Field(
        None, description="Levels of [range, cycles] or [range, cycles, mean], or a file with such columns."
    )
    headings: dict[str, str] | None = Field(
        None,
        description="What the columns of a spectrum's file hold, by name or number, such as "
        '{ Sw = "amplitude", 2 = "cycles (1e3)" }.',
    )
    matrix: Literal["from-to", "range-mean", "mean-range", "amplitude-mean", "mean-amplitude"] | None = Field(
        None,
        description="What the rows and the columns of a rainflow matrix are. By default its corner says.",
    )


def _resolve(load: SpectrumKeys) -> Loading:
    notes: tuple[Note, ...] = ()
    if isinstance(load.spectrum, DataFile):
        from femfatigue.loads.spectrum_file import read_spectrum

        cycles, notes = read_spectrum(
            load.spectrum.path, load, load.headings, load.matrix, is_frame=is_frame(load.spectrum)
        )
    else:
        cycles = CycleSet.from_ranges(*np.transpose(load.spectrum or ()))
    title = f"A spectrum of {len(cycles):,} levels of nominal stress range"
    return levels_loading(load, cycles, kind="spectrum", title=title, notes=notes)


KIND = LoadKind(
    "spectrum",
    "a spectrum",
    {
        *("spectrum", "bending_share", "mean", "stress_ratio"),
        *("sheet", "unit", "youngs_modulus", "headings", "matrix"),
    },
    _resolve,
)
