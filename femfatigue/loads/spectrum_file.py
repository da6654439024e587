"""A spectrum from a table of ranges and numbers of cycles."""

import re
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.tables.cells import plain, split_quantity
from femfatigue.io.tables.headings import counts_half_cycles
from femfatigue.io.tables.table import DataTable, read_table
from femfatigue.loads.gauges import Conversion, check_modulus_is_used, to_stress
from femfatigue.loads.keys import LoadKeys
from femfatigue.notes import Note, assumption, warning

# A column gets the first of these roles that its name fits.
_ROLES = {
    "cumulative": r"cumul|exceed|\bcum\b|summenh|누적",
    "other": r"^(no|nr|id|index|block|level|step|class|bin|stage|stufe)( (no|number))?$|"
    r"^$|^(t|time|zeit|date)$|damage|allow|fail|\bratio",
    "amplitude": r"^(?!.*range).*(ampl|진폭)|(half|semi) ?(stress )?range|^(s|σ|sigma) ?a$",
    "range": r"range|schwingbreite|범위|^(δ|∆|delta|d) ?(σ|τ|s|sigma|stress)$|^(s|σ|f) ?r$",
    "cycles": r"cycle|count|occurr|repet|zyklen|lastspiel|anzahl|횟수|반복|^(n|n ?i|number|frequency)$",
    "mean": r"mean|mittel|평균|^(s|σ|sigma) ?m$",
    "greatest": r"max|upper",
    "least": r"\bmin|min$|lower",
    "stress": r"stress|strain|spannung|응력|^(s|σ|sigma)$",
}
_NAME_THEM = "Head the columns `range` and `cycles`."


def read_spectrum(path: Path, load: LoadKeys) -> tuple[CycleSet, tuple[Note, ...]]:
    """Columns are found by their names, or else taken in the order range, cycles."""
    table = read_table(path, load.sheet)
    if not len(table):
        raise InputError(f"{path}: has no rows of numbers. A spectrum needs a range and its cycles on each.")
    columns, guessed = _find_columns(table)
    conversions: list[Conversion] = []

    def stresses(role: str) -> Floats:
        values, conversion = _stresses(table, columns[role], load, conversions[0] if conversions else None)
        conversions.append(conversion)
        return values

    if "range" in columns:
        ranges = stresses("range")
        means = stresses("mean") if "mean" in columns else None
    else:
        greatest, least = stresses("greatest"), stresses("least")
        _refuse_class_limits(table, columns, least, greatest)
        ranges, means = greatest - least, (greatest + least) / 2
    counts = _counts(table, columns["cycles"])
    _refuse_negative(table, ranges, columns.get("range", columns.get("greatest", 0)), "a stress range")
    check_modulus_is_used(load, conversions)
    used = ", ".join(f"{table.layout.describe(index)} ({role})" for role, index in columns.items())
    return CycleSet.from_ranges(ranges, counts, means), (
        assumption("spectrum-columns", f"The spectrum is from {path.name}: {used}.", "load.spectrum"),
        *(note.under("load") for note in table.notes),
        *(warning("columns-guessed", text, "load.spectrum") for text in guessed),
        *(note for conversion in conversions for note in conversion.notes),
    )


def _role(name: str) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+|∆", plain(name).casefold()))
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, words)), None)


def _find_columns(table: DataTable) -> tuple[dict[str, int], list[str]]:
    """The column for each role, and a warning if one had to be guessed."""
    has_names = any(table.names)
    roles = [_role(name) if has_names else None for name in table.names]
    if "range" not in roles and not {"greatest", "least"} <= set(roles):
        roles = ["range" if role == "stress" else role for role in roles]
    columns: dict[str, int] = {
        role: _only(table, roles, role)
        for role in ("range", "cycles", "mean", "greatest", "least")
        if role in roles
    }
    missing = [role for role in ("range", "cycles") if role not in columns]
    if {"greatest", "least"} <= set(columns) and "range" in missing:
        missing.remove("range")
    if "range" in missing and "amplitude" in roles:
        raise InputError(
            f"{table.path}: has amplitudes, where a spectrum takes ranges. Head that column `range`, and "
            "either double its numbers or set load.scale = 2."
        )
    if "cycles" in missing and "cumulative" in roles:
        raise InputError(
            f"{table.path}: has cumulative cycles. Add a column `cycles` with those of each level."
        )
    unnamed = [index for index in table.numeric_columns if roles[index] is None]
    if missing and len(unnamed) != len(missing):
        wanted = " and which the ".join(missing)
        raise InputError(f"{table.path}: I cannot tell which column holds the {wanted}. {_NAME_THEM}")
    columns |= dict(zip(missing, unnamed, strict=False))
    guesses = " and ".join(f"{table.layout.describe(columns[role])} for the {role}" for role in missing)
    return columns, [f"{table.path.name}: took {guesses}. {_NAME_THEM}"] if missing and has_names else []


def _only(table: DataTable, roles: list[str | None], role: str) -> int:
    found = [index for index, given in enumerate(roles) if given == role]
    found = [index for index in found if index in table.numeric_columns] or found
    exact = [index for index in found if table.names[index].lower() == role or table.names[index] == "n"]
    if len(exact or found) > 1:
        labels = " and ".join(f"'{table.labels[index]}'" for index in found)
        raise InputError(f"{table.path}: {labels} could each be the {role}. Rename or remove all but one.")
    return (exact or found)[0]


def _stresses(
    table: DataTable, index: int, load: LoadKeys, first: Conversion | None
) -> tuple[Floats, Conversion]:
    """A column in MPa. One without a unit has that of the `first` column of stresses."""
    heading, where = table.layout.headings[index], f"{table.path.name}, {table.layout.describe(index)}"
    if load.unit is None and any(split_quantity(row.cell(index))[2] for row in table.data):
        return table.numbers(index, "MPa"), Conversion(1.0)
    if first is not None and not heading.unit:
        return table.numbers(index) * first.factor, Conversion(first.factor)
    conversion = to_stress(load, heading, where, table.layout.units_in_title())
    return table.numbers(index) * conversion.factor, conversion


def _refuse_class_limits(table: DataTable, columns: dict[str, int], least: Floats, greatest: Floats) -> None:
    """A histogram's limits, taken for the extremes of cycles, would give every cycle its class's width."""
    name = table.names[columns["greatest"]].casefold()
    is_named_so = re.search(r"bin|class|edge|bound|limit|^(?!.*(stress|strain|σ|sigma)).*upper", name)
    if is_named_so or (len(least) > 2 and np.allclose(np.sort(least)[1:], np.sort(greatest)[:-1])):
        raise InputError(
            f"{table.path}: {table.layout.describe(columns['least'])} and "
            f"{table.layout.describe(columns['greatest'])} seem to be the limits of a histogram's classes, "
            "not the extremes of its cycles. Add a column `range` with the stress range of each row."
        )


def _counts(table: DataTable, index: int) -> Floats:
    if counts_half_cycles(table.labels[index]):
        raise InputError(
            f"{table.path}: {table.layout.describe(index)} holds half cycles. Halve its numbers, and "
            "head it `cycles`."
        )
    if re.search(r"10|1e\d|%|percent|mill?ion|thousand|\bmio\b|\b[kM] ?cycles|\blog", table.labels[index]):
        raise InputError(
            f"{table.path}: {table.layout.describe(index)} seems not to hold plain numbers of cycles. "
            "Head it `cycles`, and multiply it out or give the multiple as load.repeats."
        )
    counts = table.numbers(index)
    _refuse_negative(table, counts, index, "a number of cycles")
    return counts


def _refuse_negative(table: DataTable, values: Floats, index: int, what: str) -> None:
    if (values < 0).any():
        raise InputError(f"{table.place(int(np.argmax(values < 0)), index)}: {what} cannot be negative.")
