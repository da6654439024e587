"""What a validation source hands back: checks, plain listings and charts, all as data."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from femfatigue.validation.misses import Miss, known_misses

Basis: TypeAlias = Literal["published", "solver", "worked", "self"]
Outcome: TypeAlias = Literal["met", "known", "failed"]

BASES: dict[Basis, tuple[str, str]] = {
    "published": ("Published and exact values", "Printed figures, test results, closed forms and statics."),
    "solver": (
        "Independent solvers",
        "Another program solved the same problem, and a script computes its values again.",
    ),
    "worked": (
        "Worked once, without a script",
        "The same equations, worked out apart from this program. No script computes them again.",
    ),
    "self": (
        "Self-consistency",
        "One part of this program against another. This shows that they agree, not that they are right.",
    ),
}
"""What a reference can rest on: its label, and what it shows."""


@dataclass(frozen=True)
class Check:
    """Our value against a reference, within `tolerance`: a share of the reference unless `absolute`."""

    quantity: str
    ours: float
    reference: float
    tolerance: float
    absolute: bool = False

    @property
    def deviation(self) -> float:
        return self.ours - self.reference if self.absolute else self.ours / self.reference - 1

    @property
    def passed(self) -> bool:
        return bool(abs(self.deviation) <= self.tolerance)


@dataclass(frozen=True)
class Checks:
    """Checks under one heading. `note` says where the references come from.

    `peer` is the file in scripts/peers that computes stored references again. `miss` names the table of
    misses.toml that explains the checks outside their tolerance; any other such check fails.
    """

    title: str
    note: str
    checks: Sequence[Check]
    digits: int = 4
    _: KW_ONLY
    basis: Basis
    peer: str = ""
    miss: str = ""

    def outcome(self, check: Check) -> Outcome:
        if check.passed:
            return "met"
        is_known = self.miss and known_misses()[self.miss].covers(check.quantity, check.deviation)
        return "known" if is_known else "failed"


@dataclass(frozen=True)
class Listing:
    """Figures that have no reference. A figure that has one is a `Check`."""

    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    digits: int = 4


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    joined: bool = True


@dataclass(frozen=True)
class Chart:
    """`name` is the picture's file name in the docs."""

    name: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False


Part: TypeAlias = Checks | Listing | Chart | Miss


@dataclass(frozen=True)
class Evidence:
    """All that is recomputed from one source."""

    title: str
    citation: str
    parts: Sequence[Part]

    @property
    def tables(self) -> list[Checks]:
        return [part for part in self.parts if isinstance(part, Checks)]

    @property
    def checks(self) -> list[Check]:
        return [check for table in self.tables for check in table.checks]

    @property
    def failures(self) -> list[Check]:
        """The misses that are new, or have grown."""
        return [check for table in self.tables for check in table.checks if table.outcome(check) == "failed"]

    @property
    def misses(self) -> list[Miss]:
        """The known misses that this source shows."""
        shown = (table.miss for table in self.tables if "known" in map(table.outcome, table.checks))
        studies = [part for part in self.parts if isinstance(part, Miss)]
        return [known_misses()[name] for name in dict.fromkeys(shown)] + studies
