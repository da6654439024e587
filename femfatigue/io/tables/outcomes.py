"""Which fatigue tests were stopped unbroken: from marks on their cycles, yes and no, and remarks."""

import re
from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, plain
from femfatigue.io.tables.columns import Columns
from femfatigue.io.tables.table import DataTable
from femfatigue.notes import Note, warning

_FAILED = (
    r"fail(?:ed|ures?)?|fractured?|broken?|break|crack(?:s|ed|ing)?|ruptured?|"
    r"(?:ge)?br[ou]ch(?:en)?|파단|파괴"
)
_UNBROKEN = (
    r"(?<!weld )run ?outs?|ran out|r ?o(?=$| (?:at|after|re ?test))|d ?n ?f|(?:right )?censored|suspended|"
    r"suspension|survived|survivor|un(?:broken|failed|cracked)|intact|"
    r"durchl(?:ä|ae|a)ufer|^dl$|crack free|"
    r"미파단|미파괴|"
    rf"(?:no|not|did not|didn t|non|without|kein|ohne|nicht) (?:visible )?(?:{_FAILED})"
)
_STOPPED = r"stopped|halted|aborted|interrupted|discontinued|terminated|abgebrochen|중단"
_PLACES = r"f|toe|root|weld|haz|base (?:metal|material)|parent|plate|grips?|throat|edge|notch|(?:an)?riss"
_YES, _NO = r"1|yes|y|true|t|x|ja|wahr|[*+>→✓✔]|->", r"0|no|n|false|f|nein|falsch|"
_REMARKS = (
    r".*(?:status|outcome|result|state|event|cens|remark|comment|note|observation|fail|info|"
    r"bemerk|ergebnis|비고).*"
)
_UNCLEAR_FLAGS = r"status|outcome|result|state|event|cens|censor|censoring|"
_MARKED_CYCLES = re.compile(rf"(?i)(.*\d) ?(?:\+|→|->|[(\[]?(?:{_UNBROKEN}|run-out|r[./]?o\.?)[)\]]?)")
HOW_TO_SAY = "--run-out-column with --failure-value or --run-out-value"


def as_bound(cell: Cell) -> Cell:
    """Cycles such as "1e7+" or "1e7 (run-out)" as ">1e7"."""
    if not isinstance(cell, str):
        return cell
    match = _MARKED_CYCLES.fullmatch(cell)
    return f">{match[1].lstrip('>≥ ')}" if match else cell.replace(">=", ">")


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text).lower()))


def _cells(table: DataTable, index: int) -> list[str]:
    return [
        f"{cell:g}" if isinstance(cell, float) else _words(cell) or cell.strip("-–— ")
        for cell in table.values(index)
    ]


def _has(pattern: str, text: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", text) is not None


def is_flags(table: DataTable, index: int) -> bool:
    cells = _cells(table, index)
    return any(cells) and all(re.fullmatch(f"{_YES}|{_NO}", cell) for cell in cells)


def _remark(text: str, *, is_about_outcome: bool = True) -> bool | None:
    """True for a run-out, False for a failure, and None if the words do not say."""
    if re.match(rf"(?:is )?(?:{_UNBROKEN})\b", text) and not _has(r"then \w+|failed at", text):
        return True
    rest, found = re.subn(rf"\b(?:{_UNBROKEN})\b", "", text)
    if found and _has(rf"{_FAILED}|no|not|re ?test\w*|previous\w*|former\w*|after(?! +\d)", rest):
        return None
    if found or (
        is_about_outcome and _has(_STOPPED, text) and not _has(f"{_FAILED}|{_PLACES}|re\\w+ed", text)
    ):
        return True
    if _has(r"no|not|without|kein\w*", text):
        # "no sign of cracking"
        return (
            True
            if re.fullmatch(rf"no (?:\w+ ){{1,3}}(?:{_FAILED})(?: found| seen| detected)?", text)
            else None
        )
    return False if _has(f"{_FAILED}|{_PLACES}", text) else None


def by_values(columns: Columns, index: int, failures: Sequence[str], run_outs: Sequence[str]) -> Bools:
    """The user's own values for one outcome, or for both."""
    table = columns.table
    cells = _cells(table, index)
    said = []
    for values in (failures, run_outs):
        wanted = [_words(value) or value.strip("-–— ") for value in values]
        if wanted and not set(wanted) & set(cells) and not (failures and run_outs):
            raise InputError(
                f"{table.path}: no row of {table.layout.describe(index)} says '{values[0]}'. Its values are: "
                f"{', '.join(list(dict.fromkeys(table.texts(index)))[:10])}."
            )
        said.append(np.isin(cells, wanted))
    failed, stopped = said
    if failures and run_outs and (failed == stopped).any():
        row = int(np.argmax(failed == stopped))
        raise InputError(f"{table.place(row, index)}: {cells[row]!r:.60} must be one outcome or the other.")
    stopped = stopped if run_outs else ~failed
    marks = ", ".join(f"'{text}'" for text in dict.fromkeys(np.array(table.texts(index))[stopped].tolist()))
    columns.used[index] = f"outcome (run-outs: {marks or 'none'})"
    return stopped


def _legend(label: str) -> bool | None:
    """Whether 1 is a failure, if a heading such as "status (0 = run-out)" says so."""
    for digit, words in re.findall(r"\b([01]) ?[=:] ?([^,;/)\]]+)", label):
        if (is_run_out := _remark(_words(words))) is not None:
            return bool(digit == "1") != is_run_out
    return None


def _marks_the_longest(cells: list[str], cycles: Floats) -> bool:
    """Whether the few longest tests share a value that no other has, in a column of few values."""
    has_it = np.array(cells) == cells[int(np.argmax(cycles))]
    is_rare = 3 * has_it.sum() <= len(cells) and 2 * len(set(cells)) <= len(cells) + 1
    return bool(is_rare and cycles[has_it].min() >= cycles[~has_it].max())


def by_flags(columns: Columns, index: int) -> Bools:
    """Yes means a run-out, unless the heading is one such as "failed"."""
    table = columns.table
    means_broken = bool(re.match(rf"(?:is )?(?:{_FAILED}|f)\b", _words(table.names[index])))
    if (legend := _legend(table.labels[index])) is not None:
        means_broken = legend
    stopped = []
    for row, cell in enumerate(_cells(table, index)):
        if re.fullmatch(f"{_YES}|{_NO}", cell) and not (means_broken and cell == ""):
            stopped.append(bool(re.fullmatch(_YES, cell)) != means_broken)
        elif (outcome := _remark(cell)) is not None:
            stopped.append(outcome)
        else:
            raise InputError(
                f"{table.place(row, index)}: {table.texts(index)[row]!r:.60} does not say whether the test "
                f"ran out. Write yes or no, or use {HOW_TO_SAY}."
            )
    columns.used[index] = f"outcome (yes or 1 is a {'failure' if means_broken else 'run-out'})"
    return np.array(stopped)


def by_headings(columns: Columns, cycles: Floats, notes: list[Note]) -> Bools:
    """From every column that is headed as one of outcomes, and from every remark that says run-out."""
    table = columns.table
    names = {
        index: _words(name)
        for index, name in enumerate(table.names)
        if index not in columns.used and not columns.is_said(index)
    }
    suffix = r"(?: (?:flag|y n|yes no|0 1|1 0))?"
    # "Failure" may head the places of failure, and F a force.
    flags = [
        index
        for index, name in names.items()
        if re.fullmatch(rf"(?:is )?(?:{_UNBROKEN}){suffix}", name)
        or _legend(table.labels[index]) is not None
        or (re.fullmatch(rf"(?:is )?(?:{_FAILED}|f){suffix}", name) and is_flags(table, index))
    ]
    found = np.zeros(len(table), bool)
    for index in flags:
        found |= by_flags(columns, index)
    for index in sorted(set(names) - set(flags)):
        cells, where = _cells(table, index), table.layout.describe(index)
        is_remarks = not names[index] or bool(re.fullmatch(_REMARKS, names[index]))
        outcomes = [_remark(cell, is_about_outcome=is_remarks and not flags) for cell in cells]
        if any(outcomes):
            found |= np.array([outcome is True for outcome in outcomes])
            columns.used[index] = "remarks that mark the run-outs"
        if flags or set(cells) == {"f"}:
            continue
        if is_flags(table, index) and re.fullmatch(_UNCLEAR_FLAGS, names[index]):
            raise InputError(
                f"{table.path}: cannot tell whether {where} marks the failures or the run-outs. Name it "
                f"'failed' or 'run-out', or use {HOW_TO_SAY}."
            )
        unread = [row for row, cell in enumerate(cells) if cell and outcomes[row] is None]
        if is_flags(table, index) and len(set(cells)) > 1:
            text = f"{where} was not used. If it marks run-outs, name it 'run-out', or use {HOW_TO_SAY}."
            notes.append(warning("column-not-used", text, "run_out_column"))
        elif unread and is_remarks and (names[index] or any(outcomes)):
            examples = ", ".join(dict.fromkeys(f"{table.texts(index)[row]!r:.40}" for row in unread[-5:]))
            text = (
                f"{len(unread)} remark(s) in {where} were not understood, such as {examples}, and mark no "
                f"run-out. If they should, use {HOW_TO_SAY}."
            )
            notes.append(warning("remarks-not-understood", text, "run_out_value"))
        elif index not in table.numeric_columns and not found.any() and _marks_the_longest(cells, cycles):
            mark = table.texts(index)[int(np.argmax(cycles))]
            text = f"Only the longest tests have {mark!r:.40} in {where}. If they ran out, use {HOW_TO_SAY}."
            notes.append(warning("possible-run-outs", text, "run_out_value"))
    return found
