"""Plain concrete in flexure, after Oh (1986). A level S is the greatest stress over the static strength."""

from dataclasses import dataclass
from itertools import pairwise

from femfatigue.fatigue.staged import STEEPEST_ANGLE

SOURCE = "Oh (1986), A Cumulative Damage Theory of Concrete under Variable Amplitude Fatigue Loadings"
TESTED_LEVELS = (0.65, 0.85)
EXPONENT = 18.21


@dataclass(frozen=True)
class LifeLine:
    """log10 N = intercept − slope·S. The default passes through the mean lives of Oh's beams."""

    intercept: float = 12.96693
    slope: float = 11.45499

    def life(self, level: float) -> float:
        return float(10 ** (self.intercept - self.slope * level))


@dataclass(frozen=True)
class AngleLine:
    """θ in degrees against S: straight between the `points`, by rising level, and beyond the outer ones."""

    points: tuple[tuple[float, float], ...] = ((0.675, 47.7), (0.75, 35.8))

    def angle(self, level: float) -> float:
        if len(self.points) == 1:
            return self.points[0][1]
        pairs = list(pairwise(self.points))
        (low, at_low), (high, at_high) = next((pair for pair in pairs if level <= pair[1][0]), pairs[-1])
        share = (level - low) / (high - low)
        return (1 - share) * at_low + share * at_high


def valid_levels() -> tuple[float, float]:
    """The levels between which Oh's θ gives a damage curve that rises throughout."""
    (low, at_low), (high, at_high) = AngleLine().points
    per_degree = (high - low) / (at_high - at_low)
    return low + (STEEPEST_ANGLE - at_low) * per_degree, low - at_low * per_degree
