"""A stress given by its power spectral density as a load."""

import math
import re
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from femfatigue.errors import InputError, naming
from femfatigue.fatigue.spectral import Psd
from femfatigue.loads.history import HistoryKeys
from femfatigue.loads.loading import Loading, LoadKind
from femfatigue.loads.points import check_points
from femfatigue.loads.random_stress import KEYS, RandomKeys, RandomStress, random_loading
from femfatigue.loads.samples import is_frame
from femfatigue.notes import Note, assumption
from femfatigue.schema import DataFile, Number
from femfatigue.units import conversion_factor

_Points: TypeAlias = Annotated[
    tuple[tuple[Number, Number], ...] | DataFile, BeforeValidator(check_points("[Hz, MPa²/Hz]", 2))
]
_HERTZ = {"": 1.0, "hz": 1.0, "1/s": 1.0, "khz": 1000.0, "rad/s": 1 / (2 * math.pi)}
_FREQUENCY = r"|f|freq\w*|hz|ω|omega"
_DENSITY = r"|g|s|g ?\(f\)|s ?\(f\)|(stress )?(psd|(power )?spectral density|density)"
_DENSITY_UNIT = re.compile(
    r"\(?(?P<stress>.+?)\)?(\^2|\*\*2|²|2)((?P<hertz>/Hz)|/\(rad/s\)|[*·.]?s/rad)", re.IGNORECASE
)


# A file of several PSDs is read by the history's key `column`.
class PsdKeys(RandomKeys, HistoryKeys):
    psd: _Points | None = Field(
        None, description="[Hz, MPa²/Hz] of a one-sided PSD, straight between the points; or a file of them."
    )


def _resolve(load: PsdKeys) -> Loading:
    if load.duration is None:
        raise InputError(
            'load.duration: a PSD needs the time for which it acts, such as 3600 (s) or "20 year".'
        )
    notes: tuple[Note, ...] = ()
    with naming("load.psd"):
        if isinstance(load.psd, DataFile):
            psd, notes = _read(load.psd, load)
        elif load.column or load.sheet:
            raise InputError("`column` and `sheet` are for a file. Leave them out.")
        else:
            psd = Psd(*np.array(load.psd or (), dtype=float).reshape(-1, 2).T)
    title = f"A PSD of nominal stress from {psd.frequencies[0]:g} to {psd.frequencies[-1]:g} Hz"
    return random_loading(RandomStress(load, ((1.0, psd),)), title, notes)


def _read(file: DataFile, load: PsdKeys) -> tuple[Psd, tuple[Note, ...]]:
    from femfatigue.io.tables.table import read_table
    from femfatigue.loads.by_position import assume_psd

    path = file.path
    table = read_table(path, load.sheet)
    assumed = assume_psd(table) if is_frame(file) else []
    numeric = table.numeric_columns
    if len(numeric) < 2 or (len(numeric) > 2 and load.column is None):
        raise InputError(
            f"{path.name} has {len(numeric)} columns of numbers. The first must be the frequency; with more "
            "than two, choose the density by load.column."
        )
    first, second = numeric[0], numeric[1] if load.column is None else table.column(load.column)
    unit, where = table.units[first].lower().replace(" ", ""), f"{path.name}, {table.layout.describe(first)}"
    if unit not in _HERTZ or not (unit or assumed or re.fullmatch(_FREQUENCY, table.names[first].lower())):
        raise InputError(
            f"{where} is not known to be a frequency. Head it `frequency [Hz]`, or give a history."
        )
    if not unit and table.names[first].lower() in ("ω", "omega"):
        unit = "rad/s"
    where = f"{path.name}, {table.layout.describe(second)}"
    is_plain = unit != "rad/s" and (
        load.column or assumed or re.fullmatch(_DENSITY, table.names[second].lower())
    )
    # The table reader does not look for a unit that has brackets of its own.
    written = table.units[second] or "".join(re.findall(r"\[(.+)\]", table.labels[second]))
    factor = _density_factor(written) if written else 1.0 if is_plain else None
    if factor is None or first == second:
        raise InputError(
            f"{where} is not known to be a PSD of stress. Head it with its unit, such as `psd [MPa^2/Hz]` or "
            "`psd [Pa^2/(rad/s)]`. For another signal's PSD, write the first and give the MPa in one of its "
            "units as load.scale."
        )
    text = (
        f"{where} is a one-sided PSD, each unit {factor:.6g} MPa²/Hz, against "
        f"{table.layout.describe(first)} in {unit if unit == 'rad/s' else table.units[first] or 'Hz'}."
    )
    notes = (assumption("psd-columns", text, "load.psd"), *(note.under("load") for note in table.notes))
    return Psd(table.numbers(first) * _HERTZ[unit], table.numbers(second) * factor), (*assumed, *notes)


def _density_factor(unit: str) -> float | None:
    """The MPa²/Hz in one `unit`. A density per rad/s is 2π times smaller than that per Hz."""
    found = _DENSITY_UNIT.fullmatch(unit.replace(" ", ""))
    try:
        return found and conversion_factor(found["stress"], "MPa") ** 2 * (
            1 if found["hertz"] else 2 * math.pi
        )
    except InputError:
        return None


KIND = LoadKind("psd", "a PSD", {"psd", "column", *KEYS}, _resolve)
