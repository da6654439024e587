"""Crack growth laws, in mm/cycle and N/mm^1.5, and their mean rate over a set of cycles."""

import math
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.cycles import CycleSet

ROOT_METRE = math.sqrt(1000.0)
"""N/mm^1.5 in one MPa·√m."""

Form: TypeAlias = Literal["paris", "jssc"]

# At 20 MPa·√m the laws for steel lie in this band, from the mean in air to the upper bound in sea water.
_TYPICAL_RANGE = 20 * ROOT_METRE
_STEEL_RATES = (2e-5, 7e-4)


def coefficient_in_mm(coefficient: float, exponent: float, unit: Literal["mm", "m"]) -> float:
    """C for mm/cycle and N/mm^1.5. The unit "m" stands for m/cycle with MPa·√m."""
    return coefficient if unit == "mm" else coefficient * 1000 * math.pow(ROOT_METRE, -exponent)


@dataclass(frozen=True)
class GrowthLaw:
    """da/dN = C·ΔK^m above the threshold; the form "jssc" takes off the rate at the threshold.

    `lines` holds one pair (C, m), or the two stages with the steeper first; the lower line applies. Walker's
    exponent γ replaces a range by ΔK^γ·Kmax^(1−γ), in the law and at the threshold.
    """

    lines: tuple[tuple[float, float], ...]
    threshold: float = 0.0
    form: Form = "paris"
    walker_exponent: float | None = None
    source: str = field(default="", compare=False)

    @property
    def knee(self) -> float:
        """The ΔK at which the second stage takes over; infinite with one stage."""
        if len(self.lines) == 1:
            return math.inf
        (low_c, low_m), (high_c, high_m) = self.lines
        return math.exp(min(math.log(high_c / low_c) / (low_m - high_m), 700))

    def line_rate(self, delta_k: float | Floats) -> Floats:
        """The rate on the lower line, without regard to the threshold."""
        rate: Floats = np.min([c * np.power(delta_k, m) for c, m in self.lines], axis=0)
        return rate

    def rate(self, delta_k: Floats) -> Floats:
        """mm/cycle at a constant ΔK."""
        return SpectrumRate(self, np.ones(1), np.ones(1))(delta_k)

    def rate_over_steel(self) -> float:
        """The rate over that of the nearest law for steel: 1 when this law lies among them."""
        rate = float(self.line_rate(_TYPICAL_RANGE))
        return rate / min(max(rate, _STEEL_RATES[0]), _STEEL_RATES[1])

    def effective_ranges(self, cycles: CycleSet, residual_stress: float) -> Floats:
        """The ranges that enter the law, in MPa. Where the means are unknown, each cycle rises from zero."""
        if self.walker_exponent is None:
            return cycles.ranges
        peaks = peak_stresses(cycles) + residual_stress
        effective = cycles.ranges**self.walker_exponent * np.maximum(peaks, 0) ** (1 - self.walker_exponent)
        return np.where((peaks > 0) & (cycles.ranges > 0), effective, 0.0)

    def under(self, cycles: CycleSet, residual_stress: float = 0.0) -> "SpectrumRate":
        """The mean rate under these cycles."""
        return SpectrumRate(self, self.effective_ranges(cycles, residual_stress), cycles.counts)


def peak_stresses(cycles: CycleSet) -> Floats:
    return cycles.ranges if cycles.means is None else cycles.means + cycles.ranges / 2


class SpectrumRate:
    """The mean growth per cycle as a function of K per unit stress. The threshold applies to each range.

    Sums of n·range^m from the largest range down make a call cost one search, however many ranges there are.
    """

    def __init__(self, law: GrowthLaw, ranges: Floats, counts: Floats) -> None:
        occurring = np.flatnonzero(counts > 0)
        order = occurring[np.argsort(ranges[occurring])]
        self._ranges, shares = ranges[order], counts[order] / counts.sum()
        self._law, self._knee = law, law.knee
        self._sums = [_sums_from_each(c * shares * self._ranges**m) for c, m in law.lines]
        at_threshold = law.line_rate(law.threshold) if law.form == "jssc" else None
        self._taken_off = None if at_threshold is None else _sums_from_each(shares * at_threshold)

    def __call__(self, unit_intensity: Floats) -> Floats:
        law, k = self._law, np.minimum(np.maximum(unit_intensity, 1e-20), 1e9)
        first = self._ranges.searchsorted(law.threshold / k, side="right")
        if len(law.lines) == 1:
            rate = self._sums[0][first] * k ** law.lines[0][1]
        else:
            split = np.maximum(self._ranges.searchsorted(self._knee / k), first)
            low, high = self._sums[0][first] - self._sums[0][split], self._sums[1][split]
            rate = low * k ** law.lines[0][1] + high * k ** law.lines[1][1]
        if self._taken_off is not None:
            rate = np.maximum(rate - self._taken_off[first], 0.0)
        mean_rate: Floats = rate * (unit_intensity > 0)
        return mean_rate


def _sums_from_each(values: Floats) -> Floats:
    return np.append(np.cumsum(values[::-1])[::-1], 0.0)


def _jssc(coefficient: float, threshold: float, level: str) -> GrowthLaw:
    return GrowthLaw(
        ((coefficient_in_mm(coefficient, 2.75, "m"), 2.75),),
        threshold * ROOT_METRE,
        "jssc",
        source=f"JSSC {level} constants, as Kang (2006) prints them",
    )


def _presets() -> dict[str, GrowthLaw]:
    status = "from secondary sources, not verified against the standard"
    presets = {
        "jssc-design": _jssc(2.69e-11, 2.0, "design"),
        "jssc-mean": _jssc(1.54e-11, 2.9, "mean"),
        "iiw": GrowthLaw(
            ((5.21e-13, 3),), 63, source=f"IIW, welded steel; C and m {status}; threshold not verified"
        ),
        "bs7910-simple": GrowthLaw(((5.21e-13, 3),), 63, source=f"BS 7910 simple law in air; {status}"),
        "bs7910-simple-marine": GrowthLaw(
            ((2.3e-12, 3),), 0, source=f"BS 7910 simple law in sea water, no threshold; {status}"
        ),
    }
    # Each stage is (mean C, mean + 2 SD C, m), for R ≥ 0.5 as welds need.
    in_air = (4.80e-18, 2.10e-17, 5.10)
    two_stage = {
        "air": ("in air", 63, in_air, (5.86e-13, 1.29e-12, 2.88)),
        "free-corrosion": ("corroding freely", 0, (5.37e-14, 1.72e-13, 3.42), (5.67e-7, 7.48e-7, 1.11)),
        "cp-850": ("protected at −850 mV", 63, in_air, (6.0e-12, 2.02e-11, 2.67)),
        "cp-1100": ("protected at −1100 mV", 63, in_air, (5.25e-8, 1.02e-7, 1.40)),
    }
    for name, (setting, threshold, *stages) in two_stage.items():
        for column, ending, level in ((1, "", "mean + 2 SD"), (0, "-mean", "mean")):
            presets[f"bs7910-{name}{ending}"] = GrowthLaw(
                tuple((stage[column], stage[2]) for stage in stages),
                threshold,
                source=f"BS 7910 two-stage law, steel {setting}, R ≥ 0.5, {level}; {status}",
            )
    return presets


PRESETS = _presets()
