"""Allowable stress ranges of highway bridge details, as Kang (2006) lists them from the Korean code."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from femfatigue.errors import InputError, unknown_name
from femfatigue.units import KILOGRAM_FORCE

LoadPath: TypeAlias = Literal["redundant", "single"]
Road: TypeAlias = Literal["major", "other"]
Member: TypeAlias = Literal["main", "transverse"]
LiveLoad: TypeAlias = Literal["truck", "lane"]

SOURCE = "Kang (2006), Fatigue Life Valuation of Steel Bridge with Welding Defects"
MPA_PER_KGF_MM2 = KILOGRAM_FORCE
GATE = 3.92
"""Kang (2006) drops measured ranges under this, in MPa."""

COLUMNS = {"1e5": 1e5, "5e5": 5e5, "2e6": 2e6, "over 2e6": math.inf}
STIFFENER, SHEAR = "C'", "F"

# In kgf/mm², by COLUMNS: a redundant load path, then a single one. C' is C at the toe of a stiffener.
_ALLOWABLE = {
    "A": ((44.2, 26.0, 16.8, 16.8), (35.1, 20.3, 16.8, 16.8)),
    "B": ((34.4, 20.3, 12.6, 11.2), (27.4, 16.1, 11.2, 11.2)),
    "B'": ((27.4, 16.1, 10.1, 8.4), (21.8, 12.6, 7.7, 7.7)),
    "C'": ((25.0, 14.7, 9.1, 8.4), (19.6, 11.2, 7.7, 7.7)),
    "C": ((25.0, 14.7, 9.1, 7.0), (19.6, 11.2, 7.0, 6.3)),
    "D": ((19.6, 11.2, 7.0, 4.9), (15.4, 9.1, 5.6, 3.5)),
    "E": ((15.4, 9.1, 5.6, 3.1), (11.9, 7.0, 4.2, 1.6)),
    "E'": ((11.2, 6.4, 4.0, 1.8), (8.4, 4.9, 2.8, 0.9)),
    "F": ((10.5, 8.4, 6.3, 5.6), (8.4, 6.3, 4.9, 4.2)),
}
CATEGORIES = tuple(_ALLOWABLE)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class TableEntry:
    """One cell of the table of allowable ranges. `column` is a key of `COLUMNS`."""

    category: str
    load_path: LoadPath
    column: str

    @property
    def allowable_range(self) -> float:
        """In MPa."""
        row = _ALLOWABLE[self.category][self.load_path == "single"]
        return row[list(COLUMNS).index(self.column)] * MPA_PER_KGF_MM2

    def allows(self, stress_range: float) -> bool:
        return stress_range <= self.allowable_range * (1 + _ROUNDING)

    @property
    def correction(self) -> str | None:
        """Why this cell is not the listed one, where it is not."""
        if (self.category, self.load_path) != ("C", "single") or COLUMNS[self.column] < 2e6:
            return None
        return (
            "For category C on a single load path Kang (2006) lists 7.7 kgf/mm² from 2e6 cycles on, more "
            "than the 7.0 of a redundant path beyond 2e6. This check uses 7.0 at 2e6 and 6.3 beyond, from "
            "AASHTO's table (not verified against the standard); 7.7 is kept for stiffener toes "
            f"(category {STIFFENER})."
        )


def category_name(name: object) -> str:
    """The category as the table spells it, from any case and any kind of prime."""
    spelling = str(name).strip().upper().replace("′", "'").replace("’", "'")
    if spelling not in CATEGORIES:
        raise InputError(unknown_name("category", name, CATEGORIES))
    return spelling


def column_for(cycles: float) -> str:
    """The first column that covers `cycles`; the table is not interpolated."""
    return next(column for column, most in COLUMNS.items() if cycles <= most)


def column_for_road(road: Road, member: Member, live_load: LiveLoad) -> str:
    if member == "transverse":
        return "over 2e6" if road == "major" else "5e5"
    if road == "other":
        return "1e5"
    return "2e6" if live_load == "truck" else "5e5"


def lowest_passing_category(entry: TableEntry, stress_range: float) -> str | None:
    """Among the categories that any detail under direct stress may be changed to. None for shear."""
    if entry.category == SHEAR:
        return None
    for category in reversed(CATEGORIES):
        other = TableEntry(category, entry.load_path, entry.column)
        if category not in (STIFFENER, SHEAR) and other.allows(stress_range):
            return category
    return None
