"""A data frame's columns are read in the order of a list's, unless their headings speak against that."""

import re

from femfatigue.io.tables import vocabulary
from femfatigue.io.tables.columns import Columns
from femfatigue.io.tables.headings import Heading
from femfatigue.io.tables.meanings import changes_size, read_meaning
from femfatigue.io.tables.table import DataTable
from femfatigue.notes import Note, warning

# In their order: each column's quantity, and the terms that its heading may have.
_SPECTRUM = {
    "range": {"range", "stress", "class"},
    "cycles": {"cycles", "count"},
    "mean": {"mean", "stress"},
}
_OTHER_SIGNAL = r"db|asd|acc\w*|period|rpm|rad|w|two|sided"


def assume_spectrum(columns: Columns, *, has_mean: bool) -> list[Note]:
    """Range, cycles and perhaps mean. A load that `has_mean` of its own takes none from the table."""
    table = columns.table
    if len(table.labels) not in (2, 3):
        return []
    order = list(_SPECTRUM)[: 2 if has_mean else len(table.numeric_columns)]
    unknown = [index for index in range(len(order)) if not columns.meanings[index].quantity]
    for index, quantity in enumerate(order):
        meaning = columns.meanings[index]
        if index not in table.numeric_columns or not meaning.terms <= _SPECTRUM[quantity]:
            return []
        if index in unknown and not _is_silent(table.layout.headings[index], in_mpa=quantity != "cycles"):
            return []
    for index in unknown:
        columns.assume(index, order[index])
    return _note(table, {index: order[index] for index in unknown}, "load.spectrum")


def assume_psd(table: DataTable) -> list[Note]:
    """A note if the two columns can be taken as Hz and MPa²/Hz, and otherwise none."""
    headings = table.layout.headings
    if len(headings) != 2 or headings[1].is_frequency or headings[0].is_density or headings[0].names_stress:
        return []
    known = (headings[0].is_frequency, headings[1].is_density)
    if headings[0].is_time or any(
        not (is_known or (_is_silent(each, in_mpa=False) and read_meaning(each).terms <= {"stress"}))
        for each, is_known in zip(headings, known, strict=True)
    ):
        return []
    taken = enumerate(("frequency [Hz]", "psd [MPa^2/Hz]"))
    return _note(table, {index: name for index, name in taken if not known[index]}, "load.psd")


def _is_silent(heading: Heading, *, in_mpa: bool) -> bool:
    """Whether it has no other unit, no multiple, and no word for another kind of value."""
    words = re.findall(r"[^\W_]+|%", heading.label.casefold())
    return (
        (not heading.unit or (in_mpa and heading.unit.lower() in ("mpa", "n/mm2", "n/mm^2")))
        and not changes_size(heading.label)
        and not any(re.fullmatch(f"{vocabulary.NOT_A_STRESS}|{_OTHER_SIGNAL}", word) for word in words)
    )


def _note(table: DataTable, taken: dict[int, str], key: str) -> list[Note]:
    if not taken:
        return []
    read = ", ".join(f"{table.layout.describe(index)} as `{name}`" for index, name in taken.items())
    text = f"{key} has headings that are not understood, and was read by position: {read}. Head them so."
    return [warning("read-by-position", text, key)]
