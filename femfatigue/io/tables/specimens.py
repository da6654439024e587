"""A table of fatigue tests: a stress range, a number of cycles and an outcome for each specimen."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.headings import counts_half_cycles
from femfatigue.io.tables.table import DataTable, read_table
from femfatigue.notes import Note, Noted, assumption, warning

Column: TypeAlias = str | int | None

# Headings are matched in lower case, with single spaces between their words.
_RANGE = r".*(range|schwingbreite|범위).*|(delta|δ|∆|d) ?(s|sigma|σ|tau|τ|stress)\b.*|(s|σ|sigma) ?r"
_AMPLITUDE = r".*(amplitude|\bampl?\b|진폭|(half|semi) ?(stress )?range).*|(s|σ|sigma) ?a"
_STRESS = r".*(stress|spannung|응력).*|s|σ|sigma|load"
_OTHER_STRESS = r".*(max|min\b|minimum|mean|ratio|peak|yield|ultimate|tensile|residual|factor|\blog).*"
_CYCLES = r".*(cycle|life|lives|endurance|lastspiel|schwingspiel|zyklen|수명|반복).*|n ?f?"
_IN_MULTIPLES = r"\blog|\blg\b|10 ?\^|[x×*] ?10|\b1e\d|\b1000|million|thousand|\b(k|m|mio)(cycles)?\b"
_STOPPED = r"(is )?(run ?outs?|r ?o|censored|suspended|suspension|survived|unbroken|unfailed|durchläufer)"
_STOPPED += r"|(no|not|did not|non) (fail(ed|ure)?|broken?|break|fractured?|crack(ed)?)"
_BROKEN = r"(is )?(fail(ed|ure)?|fractured?|broken?|crack(ed)?|bruch|f)"
_YES, _NO = r"1|yes|y|true|t|x|ja|wahr", r"0|no|n|false|f|nein|falsch|"
_OUTCOME = r"status|outcome|result|state|event"


@dataclass(frozen=True, eq=False)
class Specimens(Noted):
    """`ranges` are in MPa. `rows` are the specimens' rows in the file."""

    ranges: Floats
    cycles: Floats
    run_outs: Bools
    rows: list[int]
    notes: tuple[Note, ...]


def read_specimens(
    path: Path, range_column: Column = None, cycles_column: Column = None, run_out_column: Column = None
) -> Specimens:
    """Read a test table. Columns that are not named here are found by their headings."""
    table = read_table(path)
    if not len(table):
        raise InputError(f"{path}: has no tests. It needs a row for each, with its stress range and cycles.")
    notes = list(table.notes)
    stress, life = _value_columns(table, range_column, cycles_column, notes)
    ranges, cycles = _positive(table, stress, "MPa"), _cycles(table, life)
    if table.layout.headings[stress].names_strain:
        raise InputError(f"{path}: {table.layout.describe(stress)} holds strains. Give stress ranges.")
    if re.fullmatch(_AMPLITUDE, _words(table.names[stress])):
        ranges = 2 * ranges
        text = f"{table.layout.describe(stress)} holds amplitudes, which were doubled to give ranges."
        notes.append(warning("amplitudes-doubled", text, "range_column"))
    run_outs = (np.array(table.bounds(life)) != "") | _run_outs(table, run_out_column, (stress, life), notes)
    text = f"Stresses are from {table.layout.describe(stress)} and cycles from {table.layout.describe(life)}."
    notes.append(assumption("columns-used", text, "range_column"))
    return Specimens(ranges, cycles, run_outs, table.rows, tuple(notes))


def _positive(table: DataTable, index: int, unit: str | None = None) -> Floats:
    """Only a life, which has no unit, may be a lower bound."""
    values = table.numbers(index, unit, bounds=unit is None)
    faulty = (values <= 0) | np.isin(table.bounds(index), ("<", "≤"))
    if faulty.any():
        raise InputError(f"{table.place(int(faulty.argmax()), index)}: must be a number greater than 0.")
    return values


def _cycles(table: DataTable, index: int) -> Floats:
    try:
        cycles = _positive(table, index)
    except InputError as error:
        raise InputError(f"{error} For a run-out, write the cycles that it reached, as in >1e7.") from None
    if counts_half_cycles(table.labels[index]):
        raise InputError(
            f"{table.path}: {table.layout.describe(index)} holds half cycles. Halve its numbers, and "
            "name it 'cycles'."
        )
    if re.search(_IN_MULTIPLES, _folded(f"{table.labels[index]} {table.units[index]}")) or cycles.max() < 100:
        raise InputError(
            f"{table.path}: {table.layout.describe(index)} seems to hold logarithms, thousands or millions, "
            "or no cycles at all. Write plain numbers of cycles."
        )
    return cycles


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", re.sub(r"(?<=10)(?=[³⁴-⁹])", "^", text)).lower()


def _words(text: str) -> str:
    return " ".join(re.findall(r"(?:[^\W_]|∆)+", _folded(text)))


def _matching(table: DataTable, pattern: str, among: list[int]) -> list[int]:
    return [index for index in among if re.fullmatch(pattern, _words(table.names[index]))]


def _value_columns(table: DataTable, ranges: Column, cycles: Column, notes: list[Note]) -> tuple[int, int]:
    """The columns of stress and of cycles."""
    everything = list(range(len(table.names)))
    chosen = [[] if wanted is None else [table.column(wanted)] for wanted in (ranges, cycles)]
    numeric = [
        index for index in table.numeric_columns if [index] not in chosen and not _is_flags(table, index)
    ]
    other_stresses = _matching(table, _OTHER_STRESS, everything)
    free = [index for index in numeric if index not in other_stresses]
    named = (_matching(table, pattern, free) for pattern in (_RANGE, _AMPLITUDE, _STRESS))
    stress = chosen[0] or next(filter(None, named), [])
    life = chosen[1] or _matching(table, _CYCLES, [index for index in numeric if index not in stress])
    if len(numeric) + sum(map(len, chosen)) == 2 and not other_stresses and not (stress and life):
        # Of two columns, the lives are the larger numbers.
        rest = sorted(set(numeric) - {*stress, *life}, key=lambda i: np.median(table.numbers(i, bounds=True)))
        stress, life = stress or rest[:1], life or rest[-1:]
        text = (
            f"The headings do not say so, but {table.layout.describe(stress[0])} was used as the stress "
            f"range and {table.layout.describe(life[0])} as the cycles."
        )
        notes.append(warning("columns-guessed", text, "range_column"))
    for found, what, option in (
        (stress, "stress range", "--range-column"),
        (life, "cycles", "--cycles-column"),
    ):
        if len(found) != 1:
            listed = ", ".join(table.layout.describe(index) for index in found or everything)
            raise InputError(
                f"{table.path}: cannot tell which column holds the {what}, of {listed}. "
                f"Name one column '{what}', or choose it with {option}."
            )
    if stress == life:
        raise InputError(f"{table.path}: the stress range and the cycles cannot both be in one column.")
    return stress[0], life[0]


def _run_outs(table: DataTable, wanted: Column, used: tuple[int, int], notes: list[Note]) -> Bools:
    """From the column of outcomes, and from any remark that says run-out."""
    others = [index for index in range(len(table.names)) if index not in used]
    flags = _matching(table, rf"({_STOPPED}|{_BROKEN})( (flag|y n|yes no|0 1|1 0))?", others)
    # "Failure" may head the places of failure, and F a force.
    flags = [i for i in flags if _is_flags(table, i) or re.match(_STOPPED, _words(table.names[i]))]
    flags = flags if wanted is None else [table.column(wanted)]
    found = np.zeros(len(table), bool)
    for index in flags:
        means_broken = bool(re.match(rf"{_BROKEN}\b", _words(table.names[index])))
        found |= _flag_column(table, index, means_broken)
    for index in sorted(set(others) - set(flags)) if wanted is None else ():
        cells = [_words(text) for text in table.texts(index)]
        remarks = np.array([bool(re.match(rf"({_STOPPED})\b", cell)) for cell in cells])
        found |= remarks
        is_outcome = not table.names[index] or _matching(table, _OUTCOME, [index])
        if flags or remarks.any() or not any(cells) or all(re.fullmatch(_BROKEN, cell) for cell in cells):
            continue
        if is_outcome and _is_flags(table, index):
            raise InputError(
                f"{table.path}: cannot tell whether {table.layout.describe(index)} marks the failures or the "
                "run-outs. Name it 'failed' or 'run-out'; or, if it marks run-outs, choose it with "
                "--run-out-column."
            )
        if (is_outcome and table.names[index]) or (_is_flags(table, index) and len(set(cells)) > 1):
            text = (
                f"{table.layout.describe(index)} was not used. If it marks run-outs, name it 'run-out' and "
                "write yes or no."
            )
            notes.append(warning("column-not-used", text, "run_out_column"))
    return found


def _flag_words(table: DataTable, index: int) -> list[str]:
    return [
        f"{cell:g}" if isinstance(cell, float) else _words(cell) or cell.strip("-–— ")
        for cell in table.values(index)
    ]


def _is_flags(table: DataTable, index: int) -> bool:
    cells = _flag_words(table, index)
    return any(cells) and all(re.fullmatch(f"{_YES}|{_NO}", cell) for cell in cells)


def _flag_column(table: DataTable, index: int, means_broken: bool) -> Bools:
    """Whether each row is a run-out. Yes means so, unless the column `means_broken`."""
    stopped = []
    for row, cell in enumerate(_flag_words(table, index)):
        if re.fullmatch(f"{_YES}|{_NO}", cell) and not (means_broken and cell == ""):
            stopped.append(bool(re.fullmatch(_YES, cell)) != means_broken)
        elif re.fullmatch(f"{_STOPPED}|{_BROKEN}", cell):
            stopped.append(bool(re.fullmatch(_STOPPED, cell)))
        else:
            raise InputError(
                f"{table.place(row, index)}: {table.texts(index)[row]!r:.60} does not say whether the test "
                "ran out. Write yes or no."
            )
    return np.array(stopped)
