"""Mean-stress corrections."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet

MeanStressMethod: TypeAlias = Literal[
    "iiw-stress-relieved", "iiw-thin-walled", "jssc", "goodman", "walker", "swt"
]

ENHANCEMENTS = ("iiw-stress-relieved", "iiw-thin-walled", "jssc")


@dataclass(frozen=True)
class MeanStressCorrection:
    """Turns each cycle into the range that does the same damage on the curve. R = minimum / maximum.

    The code methods divide the range by an enhancement f(R) ≥ 1. The others convert it to the stress ratio
    `curve_ratio` at which the curve was measured. Goodman needs `tensile_strength` (MPa), Walker `exponent`
    (γ).
    """

    method: MeanStressMethod
    tensile_strength: float | None = None
    exponent: float | None = None
    curve_ratio: float = -1.0

    def __post_init__(self) -> None:
        for key, owner in (("tensile_strength", "goodman"), ("exponent", "walker")):
            if self.method == owner and getattr(self, key) is None:
                raise InputError(f"the method {owner} needs {key}; add it.")
            if self.method != owner and getattr(self, key) is not None:
                raise InputError(f"{key} has no effect on the method {self.method}; remove it.")

    def ranges(self, cycles: CycleSet) -> Floats:
        """The corrected ranges. Under Goodman's rule a mean at the tensile strength gives infinity."""
        if cycles.means is None:
            raise InputError(
                "a mean-stress correction needs the mean stress of each cycle, and the load has none."
            )
        ranges, means = cycles.ranges, cycles.means
        if self.method in ENHANCEMENTS:
            return ranges / _enhancement(self.method, ranges, means)
        if self.tensile_strength is not None:
            return _goodman(ranges, means, self.tensile_strength, self.curve_ratio)
        # Walker: S_max^(1−γ)·ΔS^γ is the same for cycles of equal life. Smith, Watson and Topper have γ = ½.
        gamma = 0.5 if self.exponent is None else self.exponent
        peaks = np.maximum(means + ranges / 2, 0)
        return np.asarray((peaks * (1 - self.curve_ratio)) ** (1 - gamma) * ranges**gamma)


def stress_ratios(ranges: Floats, means: Floats) -> Floats:
    """A cycle without tension counts as R → −∞; its own R, above 1, would read as high tension."""
    peaks = means + ranges / 2
    in_tension = peaks > 1e-12 * ranges
    return np.where(in_tension, 1 - ranges / np.where(in_tension, peaks, 1), -1e12)


def _enhancement(method: str, ranges: Floats, means: Floats) -> Floats:
    ratios = stress_ratios(ranges, means)
    if method == "iiw-stress-relieved":
        return np.clip(1.2 - 0.4 * ratios, 1, 1.6)
    if method == "iiw-thin-walled":
        return np.clip(0.9 - 0.4 * ratios, 1, 1.3)
    return np.asarray(np.maximum(1.3 * (1 - ratios) / (1.6 - ratios), 1))


def _goodman(ranges: Floats, means: Floats, tensile_strength: float, curve_ratio: float) -> Floats:
    """Along the line to the tensile strength in Haigh's diagram. A compressive mean earns nothing."""
    reserve = 1 - np.maximum(means, 0) / tensile_strength
    mean_per_range = max((1 + curve_ratio) / (1 - curve_ratio), 0) / 2
    divisor = reserve + ranges * mean_per_range / tensile_strength
    return np.where(reserve > 0, ranges / np.where(reserve > 0, divisor, 1), np.inf)
