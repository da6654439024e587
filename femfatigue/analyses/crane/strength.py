"""Strength and reliability of crane details to BS 5400-10, as Hur, Moon and Kang apply it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.assessment.treatments import USUAL_CAP, USUAL_FACTOR
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.curves import SNCurve, normal_share
from femfatigue.fatigue.damage import largest_factor
from femfatigue.units import TONNE

ReliabilityMethod: TypeAlias = Literal["formula", "table"]

SOURCE = "Hur, Moon and Kang, Fatigue Design of Rail Mounted Quayside Crane"
TONNE_PER_CM2 = TONNE / 100  # MPa
REQUIRED_RELIABILITY = 0.977
TUBULAR = "T-X"
CLASSES = ("A", "B", "C", "D", "E", "F", "F2", "G", "W", TUBULAR)
GROUND_CLASSES = ("D", "E", "F", "F2", "G", TUBULAR)
"""The others have no toe to grind: they are plain or dressed metal, or crack from the root."""

_TYPE_GROUPS = ("A B B C D C C D D E G B", "B C D E F F2 G F2 F E G D", "C D E F")
DETAIL_TYPES = {
    f"{group}.{place}": name
    for group, names in enumerate(_TYPE_GROUPS, start=1)
    for place, name in enumerate(names.split(), start=1)
}
"""1 is unwelded, 2 welded on the surface and 3 an end connection."""

TABLE_RATIOS = (0.4, 0.6, 0.8, 1.0)
RELIABILITY_TABLE = {
    name: (1.0, at_six_tenths, at_eight_tenths, REQUIRED_RELIABILITY)
    for name, at_six_tenths, at_eight_tenths in (
        ("B", 0.999, 0.994),
        ("C", 0.999, 0.993),
        ("D", 0.999, 0.993),
        ("E", 0.998, 0.991),
        ("F", 0.999, 0.993),
        ("F2", 0.999, 0.992),
        ("G", 0.999, 0.994),
        ("W", 0.999, 0.994),
    )
}
"""At each L / K2 of `TABLE_RATIOS`, as printed."""

_STANDS_IN = {"A": "B", TUBULAR: "D"}
_STEEPEST_CORRECTED_SLOPE = 4


@dataclass(frozen=True)
class Strength:
    """A detail's line N·S^m = K, with S in MPa, and without a knee or a cut-off.

    `plain` is the line for K2 before corrections. The factors for thickness and grinding are on the range.
    """

    detail_class: str
    plain: SNCurve
    fracture_critical: bool = True
    thickness_factor: float = 1.0
    grinding_factor: float = 1.0

    @property
    def slope(self) -> float:
        return self.plain.slope

    @property
    def deviation(self) -> float:
        """SD, of log10 life."""
        assert self.plain.deviation is not None
        return self.plain.deviation

    @property
    def deviations(self) -> int:
        """d in K = K0·Δ^d."""
        return 2 if self.fracture_critical else 1

    def curve(self, deviations: int | None = None) -> SNCurve:
        """The corrected line for K0·Δ^`deviations`; by default that of this member's check."""
        moved = self.plain.at_deviations(self.deviations if deviations is None else deviations)
        return moved.scaled(self.thickness_factor * self.grinding_factor)

    def constant(self, deviations: int | None = None) -> float:
        """K of `curve`."""
        return float(10 ** self.curve(deviations).log_constant)

    @property
    def is_below_f2(self) -> bool:
        return self.plain.reference_strength < _class_line("F2").reference_strength * (1 - 1e-9)

    @property
    def table_row(self) -> tuple[float, ...]:
        return RELIABILITY_TABLE[_STANDS_IN.get(self.detail_class, self.detail_class)]

    def reliability(self, ratio: float, method: ReliabilityMethod = "formula") -> float:
        """The chance of no failure at `ratio` = L / K2. The table ends at 1, and the formula takes over."""
        if method == "table" and ratio <= TABLE_RATIOS[-1]:
            return float(np.interp(ratio, TABLE_RATIOS, self.table_row))
        return normal_share(2 - math.log10(ratio) / self.deviation) if ratio else 1.0


def _class_line(name: str) -> SNCurve:
    return find_curve(f"bs5400:{_STANDS_IN.get(name, name)}").single_slope()


def detail_strength(
    detail_class: str,
    *,
    fracture_critical: bool = True,
    thickness: float | None = None,
    ground: bool = False,
    own_line: SNCurve | None = None,
) -> Strength:
    """A tubular joint needs its `own_line` for K2, and takes class D's scatter. `thickness` is in mm."""
    plain = _class_line(detail_class)
    if own_line is not None:
        plain = replace(plain, name=own_line.name, constant=own_line.constant, variable=own_line.variable)
    rule = plain.thickness_rule if plain.slope <= _STEEPEST_CORRECTED_SLOPE else None
    thickness_factor = rule.factor(thickness) if rule and thickness else 1.0
    grinding_factor = float(np.clip(USUAL_CAP / plain.reference_strength, 1, USUAL_FACTOR)) if ground else 1.0
    return Strength(detail_class, plain, fracture_critical, thickness_factor, grinding_factor)


def series_reliability(links: Sequence[tuple[Strength, float]], method: ReliabilityMethod) -> float:
    """The chance that none of the `links`, each a strength and its L / K2, fails."""
    return math.prod(strength.reliability(ratio, method) for strength, ratio in links)


def series_life_factor(links: Sequence[tuple[Strength, float]], method: ReliabilityMethod) -> float:
    """The multiple of the moves at which the reliability of the `links` falls to that required."""

    def failure(factor: float) -> float:
        return 1 - series_reliability([(strength, ratio * factor) for strength, ratio in links], method)

    return largest_factor(failure, 1 - REQUIRED_RELIABILITY)
