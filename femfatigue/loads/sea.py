"""Waves as a load: the sea states of a scatter diagram, and the stress that a unit wave causes (its RAO)."""

import math
import re
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.spectral import Psd
from femfatigue.loads.loading import Loading, LoadKind
from femfatigue.loads.points import check_points
from femfatigue.loads.random_stress import KEYS, RandomKeys, RandomStress, random_loading
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import DataFile, Inputs, Number
from femfatigue.units import conversion_factor

_Period: TypeAlias = Literal["peak", "zero-crossing"]
_States: TypeAlias = Annotated[
    tuple[tuple[Number, Number, Number], ...] | DataFile,
    BeforeValidator(check_points("[Hs, period, share]", 3)),
]
_Rao: TypeAlias = Annotated[
    tuple[tuple[Number, Number], ...] | DataFile, BeforeValidator(check_points("[rad/s, MPa/m]", 2))
]
_MOST_STATES, _FREQUENCIES = 2000, 1500
_HIGHEST_WAVES, _PERIODS = 40.0, (0.5, 60.0)  # m and s
_MOST_MISSED = 0.05  # of the waves' energy, beyond an end at which the RAO has not died out
_COLUMNS = (
    r"h_?s|hm0|significant.*",
    r"t_?[pz]|t_?m?02|.*period",
    r"share|prob\w*|p|n|count|occurr\w*|hours|%",
)


class Sea(Inputs):
    """Sea states with JONSWAP spectra, and the stress in them. Wave heights are in metres, not mm."""

    states: _States = Field(
        description="[Hs in m, period in s, share of the time] of each; or a file with such columns, or "
        "with the scatter diagram: Hs down its side and the periods across its top."
    )
    rao: _Rao = Field(
        description="[rad/s, MPa/m]: the stress amplitude per wave amplitude, straight between the points "
        "and zero outside them; or a file, whose first heading gives rad/s, Hz or s."
    )
    period: _Period | None = Field(
        None, description="peak (Tp) or zero-crossing (Tz). By default peak for a list, and a file's heading."
    )
    peak_enhancement: Number = Field(3.3, ge=1, le=7, description="JONSWAP's γ; 1 is Pierson-Moskowitz.")


class SeaKeys(RandomKeys):
    sea: Sea | None = Field(None, description="Sea states and a stress RAO.")


def jonswap(omega: Floats, height: float, peak_period: float, enhancement: float) -> Floats:
    """The wave spectrum in m²·s/rad at `omega` (rad/s), for Hs in m and Tp in s.

    Seen in waveresponse's source.
    """
    peak = 2 * math.pi / peak_period
    x = np.maximum(omega / peak, 0.1)  # below this the spectrum is zero to the last digit
    width = np.where(x <= 1, 0.07, 0.09)
    pierson_moskowitz = 5 / 16 * height**2 / peak * x**-5 * np.exp(-1.25 / x**4)
    peaked = (1 - 0.287 * math.log(enhancement)) * enhancement ** np.exp(-((x - 1) ** 2) / (2 * width**2))
    return np.asarray(pierson_moskowitz * peaked)


def zero_crossing_share(enhancement: float) -> float:
    """Tz / Tp = √(m0/m2) of that spectrum."""
    x = np.geomspace(0.2, 1000, 20_000)
    energy = jonswap(x, 1.0, 2 * math.pi, enhancement) * x
    return math.sqrt(energy.sum() / (energy @ x**2))


def _resolve(load: SeaKeys) -> Loading:
    sea = load.sea
    assert sea
    try:
        states, period, notes = _states(sea, load.sheet)
        rao, of_rao = _rao(sea)
    except InputError as error:
        raise InputError(f"load.sea.{error}") from None
    total, gamma = states[:, 2].sum(), sea.peak_enhancement
    states = states[states[:, 2] * states[:, 0] > 0] / [
        1,
        zero_crossing_share(gamma) if period != "peak" else 1,
        total,
    ]
    omega = np.union1d(rao[0], np.geomspace(max(rao[0, 0], 0.02), max(rao[0, -1], 0.03), _FREQUENCIES))
    omega = omega[(omega >= rao[0, 0]) & (omega <= rao[0, -1])]
    squared = np.interp(omega, *rao) ** 2
    psds = tuple(
        (share, Psd(omega / (2 * math.pi), 2 * math.pi * squared * jonswap(omega, height, peak, gamma)))
        for height, peak, share in states.tolist()
    )
    text = (
        f"Each sea state has a long-crested JONSWAP spectrum with γ = {gamma:g}, from the one heading of "
        f"the RAO. Its period is the {period} period. The shares add up to {total:.6g}, which is taken as "
        "all the time."
    )
    notes += [*of_rao, assumption("sea-states", text, "load.sea"), *_short_rao(rao, states, gamma)]
    return random_loading(RandomStress(load, psds), f"{len(psds):,} sea states on a stress RAO", tuple(notes))


def _states(sea: Sea, sheet: str | None) -> tuple[Floats, _Period, list[Note]]:
    period: _Period | None = sea.period or "peak"
    notes: list[Note] = []
    if isinstance(sea.states, DataFile):
        states, label, notes = _read_states(sea.states.path, sheet)
        named: _Period | None = (
            "peak"
            if re.search(r"t_?p\b|peak", label)
            else "zero-crossing"
            if re.search(r"t_?(z|m?02)\b|zero", label)
            else None
        )
        period = sea.period or named
        if named and named != period:
            raise InputError(
                f"period: is {period}, but {sea.states.path.name} has {named} periods. Leave it out."
            )
    else:
        states = np.array(sea.states)
    if period is None:
        raise InputError(
            'period: the file does not say which period it has. Write "peak" or "zero-crossing".'
        )
    occurring = states[states[:, 2] > 0]
    if states.min() < 0 or not 0 < len(occurring) <= _MOST_STATES:
        raise InputError(f"states: give 1 to {_MOST_STATES:,} that have a share, and no negative number.")
    for height, seconds, _ in occurring:
        if height > _HIGHEST_WAVES or not _PERIODS[0] <= seconds <= _PERIODS[1]:
            raise InputError(
                f"states: no sea has Hs = {height:g} m and a period of {seconds:g} s. Give m and s."
            )
    return states, period, notes


def _read_states(path: Path, sheet: str | None) -> tuple[Floats, str, list[Note]]:
    """The states, the heading that may name their period, and how the file was read."""
    from femfatigue.io.tables.cross_table import read_cross_table
    from femfatigue.io.tables.table import read_table

    if matrix := read_cross_table(path, sheet):
        across = re.match(_COLUMNS[1], matrix.corner.lower())
        heights, periods = (matrix.columns, matrix.rows) if across else (matrix.rows, matrix.columns)
        shares = matrix.values.T if across else matrix.values
        states = np.column_stack(
            [np.repeat(heights, len(periods)), np.tile(periods, len(heights)), shares.ravel()]
        )
        text = f"{path.name} has Hs in m {'across its top' if across else 'down its side'}, and periods in s."
        return states, matrix.corner.lower(), [assumption("sea-columns", text, "load.sea.states")]
    table = read_table(path, sheet)
    found = [
        [i for i, name in enumerate(table.names) if re.fullmatch(pattern, name.lower())]
        for pattern in _COLUMNS
    ]
    if any(len(each) != 1 for each in found):
        raise InputError(
            f"states: {path.name} needs one column each headed `Hs`, `Tp` (or `Tz`) and `share`."
        )
    (height,), (period,), (share,) = found
    states = np.column_stack([table.numbers(height, "m"), table.numbers(period, "s"), table.numbers(share)])
    text = f"{path.name}: Hs, period and share are {', '.join(table.layout.describe(i) for (i,) in found)}."
    return (
        states,
        table.names[period].lower(),
        [assumption("sea-columns", text, "load.sea.states"), *table.notes],
    )


def _rao(sea: Sea) -> tuple[Floats, list[Note]]:
    """(2, points), in rad/s and MPa/m."""
    rao, notes = _read_rao(sea.rao.path) if isinstance(sea.rao, DataFile) else (np.array(sea.rao).T, [])
    if rao.shape[1] < 2 or rao.min() < 0 or np.diff(rao[0]).min() <= 0 or rao.max() > 1e9:
        raise InputError("rao: give two or more points, with rising frequencies and no negative number.")
    return rao, notes


def _read_rao(path: Path) -> tuple[Floats, list[Note]]:
    from femfatigue.io.tables.table import read_table

    table = read_table(path)
    first, second, *more = [*table.numeric_columns, 0, 0]
    unit, (stress, _, length) = table.units[first].lower(), table.units[second].rpartition("/")
    if len(more) != 2 or unit not in ("rad/s", "hz", "s") or bool(stress) != bool(length):
        raise InputError(
            f"rao: {path.name} needs two columns: `frequency [rad/s]`, `frequency [Hz]` or `period [s]`, "
            "then `rao [MPa/m]`."
        )
    values = table.numbers(first)
    if unit == "s" and values.min() <= 0:
        raise InputError(f"rao: {path.name} has a period that is not above 0.")
    omega = 2 * math.pi / values if unit == "s" else values * (2 * math.pi if unit == "hz" else 1)
    factor = conversion_factor(stress, "MPa") / conversion_factor(length, "m") if stress else 1.0
    text = f"{path.name}, {table.layout.describe(second)} is the RAO, each unit {factor:.6g} MPa/m."
    rao = np.array([omega, table.numbers(second) * factor])[:, np.argsort(omega)]
    return rao, [assumption("rao-columns", text, "load.sea.rao"), *table.notes]


def _short_rao(rao: Floats, states: Floats, enhancement: float) -> list[Note]:
    """The response that is lost if the RAO, which ends at its last points, in truth keeps their values."""
    omega = np.geomspace(0.02, 20, 600)
    energy = sum(share * jonswap(omega, height, peak, enhancement) for height, peak, share in states.tolist())
    kept, whole = (
        np.sum(energy * omega * np.interp(omega, rao[0], rao[1], end, end) ** 2) for end in (0, None)
    )
    if kept >= (1 - _MOST_MISSED) * whole:
        return []
    text = (
        f"The RAO runs from {rao[0, 0]:.3g} to {rao[0, -1]:.3g} rad/s, and is taken as zero outside. If it "
        f"kept its end values, the variance of the stress would be {whole / max(kept, 1e-9 * whole):.3g} "
        "times as large. Extend it."
    )
    return [warning("rao-too-short", text, "load.sea.rao")]


KIND = LoadKind("sea", "a sea", {"sea", *KEYS}, _resolve)
