"""Whether a table has decimal points or decimal commas."""

import re
from collections.abc import Iterable

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Cell, plain, possible_marks, split_quantity
from femfatigue.notes import Note, warning

_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_ENOUGH_TO_TELL = 8


def decimal_mark(
    name: str, columns: Iterable[Iterable[Cell]], separator: str, *, is_signal: bool
) -> tuple[str, list[Note]]:
    """The decimal mark of the file `name`, empty if no number depends on it; and a note if it is unsure."""
    texts = [
        [plain(str(split_quantity(cell)[1])) for cell in cells if isinstance(cell, str)] for cells in columns
    ]
    certain = {marks for column in texts for marks in map(possible_marks, column) if len(marks) == 1}
    if len(certain) == 1:
        return certain.pop(), []
    ambiguous = [match for column in texts for match in map(_DECIMAL_OR_THOUSANDS.fullmatch, column) if match]
    if not ambiguous:
        return "", []
    example, mark = ambiguous[0][0], ambiguous[0][1]
    if not certain and all(match[1] == mark for match in ambiguous):
        all_round = all(match[0].endswith("00") for match in ambiguous)
        is_usual = (mark == ",") == (separator == ";")
        if separator == "," and (mark == "." or all_round):
            return ".", []
        if mark == "." and is_usual and (is_signal or not all_round):
            return ".", []
        # A format with three decimals leaves no bare whole number; one that groups thousands does.
        if is_usual and not _has_whole_numbers(texts):
            return mark, []
        is_measured = is_signal or (not all_round and len(ambiguous) >= _ENOUGH_TO_TELL)
        if is_measured and not _has_whole_numbers(column for column in texts if mark in "".join(column)):
            text = f"{name}: numbers such as {example} were read with decimals, and not as thousands."
            return mark, [] if is_usual else [warning("ambiguous-decimal-mark", text)]
    raise InputError(
        f"'{example}' could have decimals or a thousands separator. Write it as {example.replace(mark, '')} "
        f"if it is a whole number, or as {example}0 if it is not, and use one decimal mark throughout."
    )


def _has_whole_numbers(columns: Iterable[list[str]]) -> bool:
    return any(text.lstrip("-+").isdigit() for column in columns for text in column)
