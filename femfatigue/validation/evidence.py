"""What a validation source hands back: checks, plain listings and charts, all as data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Check:
    """Our value against a reference, within `tolerance`: a share of the reference unless `absolute`.

    `printed` is the published figure, where the reference is something else.
    """

    quantity: str
    ours: float
    reference: float
    tolerance: float
    printed: float | None = None
    absolute: bool = False

    @property
    def deviation(self) -> float:
        return self.ours - self.reference if self.absolute else self.ours / self.reference - 1

    @property
    def passed(self) -> bool:
        return bool(abs(self.deviation) <= self.tolerance)


@dataclass(frozen=True)
class Checks:
    """Checks under one heading. `note` says where the references come from, and why a printed one differs."""

    title: str
    note: str
    checks: Sequence[Check]
    digits: int = 4


@dataclass(frozen=True)
class Listing:
    """Figures shown side by side without a verdict."""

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


Part: TypeAlias = Checks | Listing | Chart


@dataclass(frozen=True)
class Evidence:
    """All that is recomputed from one source."""

    title: str
    citation: str
    parts: Sequence[Part]

    @property
    def checks(self) -> list[Check]:
        return [check for part in self.parts if isinstance(part, Checks) for check in part.checks]
