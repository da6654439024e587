"""The stress ranges and cycles of a table, from the columns whose headings are understood."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, first_few
from femfatigue.io.tables import vocabulary
from femfatigue.io.tables.headings import is_stress_or_strain_unit, read_heading
from femfatigue.io.tables.meanings import STRESSES, Meaning, read_meaning
from femfatigue.io.tables.table import DataTable
from femfatigue.notes import Note, assumption, warning

_UNUSED = "unused"
_TITLES = {
    "range": "stress range",
    "amplitude": "stress amplitude, doubled",
    "stress": "stress, taken as the range",
    "max": "greatest stress",
    "min": "least stress",
    "mean": "mean stress",
    "ratio": "stress ratio R",
    "from": "stress at the start",
    "to": "stress at the reversal",
}
_MOST_LISTED = 12


class Columns:
    """Finds columns by their meaning, and remembers how each was read.

    `said` is what the user says that columns hold, as headings that we understand, by name or number.
    `how_to_say` gives the key or flag that does so for a heading and a quantity.
    """

    def __init__(self, table: DataTable, said: Mapping[str, str], how_to_say: Callable[[str, str], str]):
        self._table, self._how_to_say = table, how_to_say
        self.meanings = [read_meaning(heading) for heading in table.layout.headings]
        self.used: dict[int, str] = {}
        self._said: set[int] = set()
        for name, text in said.items():
            meaning = Meaning(_UNUSED) if text == _UNUSED else read_meaning(read_heading(text))
            if not meaning.quantity or meaning.label:
                raise InputError(
                    f"'{text}' does not say what column '{name}' holds. Write range, amplitude, max, min, "
                    "mean, R, from, to, cycles or unused, with any unit or multiple, as in 'cycles (1e3)'."
                )
            self.say(table.column(name), meaning)

    def assume(self, index: int, quantity: str) -> None:
        """For a column without a heading, which is known only by its place or its size."""
        self.meanings[index] = Meaning(quantity)

    def say(self, index: int, meaning: Meaning) -> None:
        """A stress keeps the unit in its heading, unless the `meaning` has one."""
        own = self.meanings[index]
        kept = own.unit if meaning.quantity in STRESSES else ""
        terms = meaning.terms | (own.terms & {"strain"} if not meaning.unit else set())
        self.meanings[index] = replace(meaning, unit=meaning.unit or kept, terms=terms)
        self._said.add(index)

    def is_said(self, index: int) -> bool:
        return index in self._said

    @property
    def table(self) -> DataTable:
        """The table, with only true units in its headings."""
        pairs = zip(self._table.layout.headings, self.meanings, strict=True)
        headings = [replace(heading, unit=meaning.unit) for heading, meaning in pairs]
        return replace(self._table, layout=replace(self._table.layout, headings=headings))

    def find(self, *quantities: str) -> int | None:
        """The one column that holds any of these."""
        table, meanings = self._table, self.meanings
        found = [index for index, meaning in enumerate(meanings) if meaning.quantity in quantities]
        has_halves = any("half" in meanings[index].terms for index in found)
        preferences: list[Callable[[int], bool]] = [
            self.is_said,
            lambda index: index in table.numeric_columns,
            lambda index: not meanings[index].unit or is_stress_or_strain_unit(meanings[index].unit),
            lambda index: "strain" not in meanings[index].terms,
            lambda index: "reversals" not in meanings[index].terms,
            lambda index: (
                not has_halves and table.names[index] in ("n", quantities[0], quantities[0].title())
            ),
        ]
        for is_preferred in preferences:
            found = list(filter(is_preferred, found)) or found
        if len(found) > 1:
            raise InputError(
                f"{table.path}: {' and '.join(map(table.layout.describe, found))} could each be the "
                f"{quantities[0]}. Say which it is, as in {self._example(found[0], quantities[0])}."
            )
        return found[0] if found else None

    def cycles(self, *quantities: str) -> int:
        """The column of cycles. Its numbers are still to be multiplied by its meaning's `multiple`."""
        index = self.find(*quantities)
        if index is None:
            raise self._unknown("cycles", "cycles", "'cycles (1e3)' for thousands")
        multiple = self.meanings[index].multiple
        if multiple == 1:
            self._heed_title(index, vocabulary.TITLE_OF_MULTIPLES, "cycles (1e3)", "cycles")
        self.used[index] = "cycles" if multiple == 1 else f"cycles, multiplied by {multiple:,.10g}"
        return index

    def ranges(
        self, read: Callable[[int], Floats], ratio: float | None, ratio_key: str
    ) -> tuple[Floats, Floats | None]:
        """The ranges, and their means if the same columns give them. `read` gives a column in MPa."""
        ways: dict[tuple[str, ...], Callable[..., tuple[Floats, Floats | None]]] = {
            ("range",): lambda size: (size, None),
            ("amplitude",): lambda half: (2 * half, None),
            ("max", "min"): lambda high, low: (high - low, (high + low) / 2),
            ("from", "to"): lambda start, end: (np.abs(end - start), (start + end) / 2),
            ("max", "ratio"): lambda high, r: (high * (1 - r), high * (1 + r) / 2),
            ("max", "mean"): lambda high, mean: (2 * (high - mean), mean),
            ("stress",): lambda size: (size, None),
        }
        if ratio is not None:
            ways["max",] = lambda high: (high * (1 - ratio), None)
        held = [meaning.quantity for meaning in self.meanings]
        possible = [way for way in ways if set(way) <= set(held)]
        said = {held[index] for index in self._said} - {"mean", "ratio"}
        way = next((way for way in possible if said & set(way)), possible[0] if possible else None)
        if way is None and "max" in held:
            raise InputError(
                f"{self._table.path}: {self._table.layout.describe(held.index('max'))} holds the greatest "
                f"stress of each cycle, which gives no range by itself. Add a column `R` or `min`, or give "
                f"{ratio_key}."
            )
        if way is None:
            raise self._unknown("stress range", "range", "amplitude, max, min or mean")
        indices = [index for quantity in way if (index := self.find(quantity)) is not None]
        self.used |= {index: _TITLES[held[index]] for index in indices}
        if way == ("stress",) and not re.search(r"(?i)(?<!half.)(?<!semi.)range", self._table.layout.title):
            self._heed_title(indices[0], vocabulary.TITLE_OF_AMPLITUDES, "amplitude", "range")
        if way == ("max",):
            self.used[indices[0]] += f", with R = {ratio:g}"
        return ways[way](*(self._table.numbers(i) if held[i] == "ratio" else read(i) for i in indices))

    def _heed_title(self, index: int, pattern: str, likely: str, plain: str) -> None:
        table = self._table
        if not self.is_said(index) and (found := re.search(pattern, table.layout.title.lower())):
            raise InputError(
                f"{table.path}: the text above the table says '{found[0]}', but the heading does not. Say "
                f"what the column holds, as in {self._example(index, likely)} (or '{plain}')."
            )

    def _example(self, index: int, quantity: str) -> str:
        return self._how_to_say(self._table.labels[index] or str(index + 1), quantity)

    def _unknown(self, what: str, quantity: str, others: str) -> InputError:
        table = self._table
        numeric = [index for index in table.numeric_columns if index not in self.used]
        unknown = [index for index in numeric if not self.meanings[index].quantity]
        likely = [index for index in unknown if self.meanings[index].terms] or unknown or numeric
        listed = f" Not understood: {self._listed(unknown)}." if unknown else ""
        example = self._example(likely[0], quantity) if likely else self._how_to_say("HEADING", quantity)
        return InputError(
            f"{table.path}: cannot tell which column holds the {what}.{listed} Head it `{quantity}`, or say "
            f"what it holds, as in {example} (or {others})."
        )

    def _listed(self, indices: list[int]) -> str:
        return first_few(map(self._table.layout.describe, indices), _MOST_LISTED)

    def notes(self, code: str, key: str) -> Iterator[Note]:
        """How each column was read."""
        table, held = self._table, {meaning.quantity for meaning in self.meanings}
        read = "; ".join(
            f"{table.layout.describe(index)} as {title}" for index, title in sorted(self.used.items())
        )
        idle = [i for i in range(len(self.meanings)) if i not in self.used and any(table.texts(i))]
        unused = f" Not used: {self._listed(idle)}." if idle else ""
        yield assumption(code, f"{table.path.name} was read with {read}.{unused}", key)
        for index in self.used:
            meaning, where = self.meanings[index], f"{table.path.name}, {table.layout.describe(index)}"
            if meaning.label:
                text = f"{where}: '{meaning.label}' was taken for the name of a place or a part."
                yield warning("heading-label", text, key)
            if meaning.quantity == "stress" and held & {"mean", "ratio"}:
                text = (
                    f"{where} was taken as the range. Beside a mean or a ratio it may be an amplitude or a "
                    f"peak; if so, say it, as in {self._example(index, 'amplitude')}."
                )
                yield warning("stress-taken-as-range", text, key)
