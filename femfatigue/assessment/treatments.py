"""What each treatment of a weld toe may gain, after the IIW. None of it is verified against the standard.

Strengths are nominal ranges in MPa at 2e6 cycles, and R is a cycle's least stress over its greatest.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats

Treatment: TypeAlias = Literal["grinding", "tig-dressing", "peening", "hfmi"]

USUAL_FACTOR, USUAL_CAP = 1.3, 112.0
HIGHEST_CLASS = 90.0
HFMI_LOWEST_CLASS = 50.0
HFMI_SLOPES, HFMI_KNEE = (5.0, 9.0), 1e7
HFMI_THICKNESSES, HFMI_YIELD_STRENGTHS = (5.0, 50.0), (235.0, 960.0)

_CLASSES = np.log([50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160, 180])
_CLASS_STEP = 10**0.05
_HFMI_GAINS = ((355, 4), (550, 5), (750, 6), (950, 7), (960, 8))  # (yield strength up to, classes gained)
_HFMI_LOSSES = (0.15, 0.28, 0.4)  # each R above which one more class is lost


@dataclass(frozen=True)
class ResidualStressLimits:
    """Where compressive residual stress still helps: up to this R, and these peaks in yield strengths."""

    stress_ratio: float
    tension: float
    compression: float


LIMITS = {
    "peening": ResidualStressLimits(0.4, math.inf, 0.25),
    "hfmi": ResidualStressLimits(0.52, 0.8, 0.45),
}


def factor_and_cap(treatment: str, yield_strength: float | None, thickness: float) -> tuple[float, float]:
    """The factor on strength of any treatment but HFMI, and the class that it may reach."""
    is_strong_and_thin = (yield_strength or 0) >= 355 and thickness <= 25
    return (1.5, 125.0) if treatment == "peening" and is_strong_and_thin else (USUAL_FACTOR, USUAL_CAP)


def peening_factors(factor: float, ratios: Floats) -> Floats:
    """Above R = 0 the peak stress, range / (1 − R), stands for the range, but never to a loss."""
    return np.asarray(np.maximum(factor * (1 - np.maximum(ratios, 0)), 1))


def hfmi_classes_gained(yield_strength: float) -> int:
    return next(gain for highest, gain in _HFMI_GAINS if yield_strength <= highest)


def hfmi_classes_lost(ratios: Floats) -> Floats:
    return np.asarray(np.searchsorted(_HFMI_LOSSES, ratios), dtype=float)


def hfmi_strengths(as_welded: float, gained: int, lost: Floats) -> Floats:
    """A strength between two classes keeps its place between them. One above FAT 90 counts as FAT 90."""
    steps = np.arange(len(_CLASSES))
    start = np.interp(math.log(min(as_welded, HIGHEST_CLASS)), _CLASSES, steps)
    return np.asarray(np.exp(np.interp(min(start + gained, steps[-1]) - lost, steps, _CLASSES)))


def hfmi_local_factors(gained: int, lost: Floats) -> Floats:
    """The curves for hot-spot and notch stress gain one class less than the nominal ones."""
    return np.asarray(_CLASS_STEP ** (gained - 1 - lost))
