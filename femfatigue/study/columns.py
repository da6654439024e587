"""What a study's report calls its columns, and which way is better."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from femfatigue.report.document import number

# A result's unit and whether more of it is better, by the first pattern that its dotted key fits.
_MEANINGS: tuple[tuple[tuple[str, ...], str, bool | None], ...] = (
    (("*years",), "years", True),
    (("*.life", "*.lives.*", ".remaining.*"), "cycles", True),
    (("*.factor.*", "*damage", "*.ratio", "*.error", "*.geometry_factor"), "–", False),
    (("*load_factor", "*_bound"), "–", True),
    (("*strength", "*.allowable_range"), "MPa", True),
    (("*stress", "*_range", "*_range_2e6"), "MPa", False),
    (("*.delta_k",), "N/mm^1.5", False),
    (("*.depth", "*.half_length", "*thickness", "*.position[[]?]"), "mm", None),
    (("*cycles",), "cycles", None),
    (("*weight",), "", False),
)


@dataclass(frozen=True)
class Column:
    key: str
    unit: str = ""
    more_is_better: bool | None = None

    @classmethod
    def of_result(cls, key: str) -> "Column":
        for patterns, unit, more_is_better in _MEANINGS:
            if any(fnmatchcase(f".{key}", pattern) for pattern in patterns):
                return cls(key, unit, more_is_better)
        return cls(key)

    @property
    def label(self) -> str:
        return f"{self.key} ({self.unit})" if self.unit else self.key

    @property
    def is_life(self) -> bool:
        """A life that is missing from a solved design may be infinite."""
        return self.key.rpartition(".")[2] in ("life", "life_years")


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        is_round = float(f"{value:.4g}") == value and 1e-3 <= abs(value) < 1e6
        return f"{value:,g}" if is_round else number(value)
    return "–" if value is None else str(value)
