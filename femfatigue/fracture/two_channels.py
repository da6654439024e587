"""A crack under membrane and bending stresses that vary apart.

K is a sum of the two whose weights change as the crack grows, and each sum has its own cycles. They are
counted for weights 2° apart, as the crack comes to need them, and the rate is interpolated between those.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fatigue.classes import condense
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fracture.drive import Drive
from femfatigue.fracture.laws import SpectrumRate
from femfatigue.fracture.shapes import Shape

Counter: TypeAlias = Callable[[float, float], Iterable[CycleSet]]
"""From a factor on each channel to the cycles of their sum, in pieces."""

_STEPS = 180
_STEP = 2 * math.pi / _STEPS
_ANGLES = np.arange(_STEPS) * _STEP
# Rounded so that a channel alone has a weight of exactly zero beside it, which the gate goes by.
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(15)
_SAMPLES_AT_ONCE = 4096


def outermost(blocks: Iterable[Floats], spans: Floats) -> Floats:
    """(k, 2): the samples at which any sum of two channels peaks. `spans` are the channels' own ranges."""
    kept, weights = np.empty((2, 0)), _DIRECTIONS[: _STEPS // 2] / spans
    for block in blocks:
        for start in range(0, block.shape[1], _SAMPLES_AT_ONCE):
            samples = np.hstack([kept, block[:, start : start + _SAMPLES_AT_ONCE]])
            sums = weights @ samples
            kept = samples[:, np.union1d(sums.argmin(axis=1), sums.argmax(axis=1))]
    return kept.T


@dataclass(frozen=True, kw_only=True, eq=False)
class TwoChannels(Drive):
    """A cycle is one of the `nominal_cycles` of membrane plus bending stress.

    `spans` and `outline` are those of `outermost`. `static_stress` is a membrane stress for the checks of
    strength. With `either_face`, the crack has a mirror image that takes the bending reversed.
    """

    count: Counter
    nominal_cycles: float
    spans: Floats
    outline: Floats
    static_stress: float = 0.0
    either_face: bool = False
    counted: dict[tuple[int, float | None], CycleSet] = field(default_factory=dict)
    _rates: dict[int, tuple[SpectrumRate, float, float]] = field(default_factory=dict, init=False)

    def rates(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        weights = self._weights(shape, depth, half_length) * self.spans
        rates, is_loaded = np.zeros(weights.shape[:-1]), weights.any(axis=-1)
        rates[is_loaded] = self._interpolated(weights[is_loaded])
        worst: Floats = rates.max(axis=0)
        return worst

    def rate_error(self, shape: Shape, depth: Floats, half_length: Floats) -> float:
        """For the front's fastest point, by a count halfway between its neighbours, where it is worst."""
        weights = self._weights(shape, depth, half_length).reshape(-1, 2) * self.spans
        weights = weights[weights.any(axis=1)]
        membrane, bending = weights[self._interpolated(weights).argmax()]
        angle = (math.atan2(bending, membrane) // _STEP + 0.5) * _STEP
        halfway = math.hypot(membrane, bending) * np.array([math.cos(angle), math.sin(angle)])
        cycles = self._effective_cycles(halfway / self.spans)
        rate = SpectrumRate(self.law, cycles.ranges, cycles.counts)(np.ones(1))[0]
        exact, found = rate * cycles.total / self.nominal_cycles, self._interpolated(halfway[None])[0]
        return float(abs(found - exact) / max(found, exact, 1e-300))

    def unit_delta_k(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        ranges = np.ptp(self._weights(shape, depth, half_length) @ self.outline.T, axis=-1)
        largest: Floats = ranges.max(axis=0) / self.largest_range
        return largest

    def peak_intensities(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        peaks: Floats = (self._weights(shape, depth, half_length) @ self.extremes(shape).T).max(axis=(0, -1))
        return peaks

    def extremes(self, shape: Shape) -> Floats:
        mirrored = [self.outline * (1, -1)] if self.either_face else []
        return np.vstack([self.outline, *mirrored, [self.static_stress, 0.0]])

    def _weights(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        """(tips, 2, n, 2): K per MPa, with the channel on the last axis."""
        weights = np.moveaxis(shape.unit_intensities(depth, half_length), 1, -1)
        return np.concatenate([weights, weights * (1, -1)]) if self.either_face else weights

    def _interpolated(self, weights: Floats) -> Floats:
        """The rates under (n, 2) weights on channels of unit span.

        Each neighbour's cycles are scaled to the interpolated largest ΔK. That keeps the threshold sharp,
        and is exact for channels that are in phase.
        """
        below, past = np.divmod(np.arctan2(weights[:, 1], weights[:, 0]), _STEP)
        steps = (below.astype(int) + np.array([[0], [1]])) % _STEPS
        parts = np.hypot(*weights.T) * np.sin([_STEP - past, past]) / math.sin(_STEP)
        members = {int(step): steps == step for step in np.unique(steps)}
        for step, member in members.items():
            parts[member] *= self._spectrum(step)[2]
        largest = np.broadcast_to(parts.sum(axis=0), parts.shape)
        for step, member in members.items():
            rate, cycles, largest_range = self._spectrum(step)
            if largest_range:
                parts[member] *= rate(largest[member] / largest_range) * cycles / self.nominal_cycles
        rates: Floats = parts.sum(axis=0) / np.maximum(largest[0], 1e-300)
        return rates

    def _spectrum(self, step: int) -> tuple[SpectrumRate, float, float]:
        """The rate under one sum of the channels, with its number of cycles and its largest range."""
        if step not in self._rates:
            key = step, self.law.walker_exponent
            if key not in self.counted:
                self.counted[key] = self._effective_cycles(_DIRECTIONS[step] / self.spans)
            cycles = self.counted[key]
            rate = SpectrumRate(self.law, cycles.ranges, cycles.counts)
            self._rates[step] = rate, cycles.total, cycles.largest_range
        return self._rates[step]

    def _effective_cycles(self, factors: Floats) -> CycleSet:
        residual = factors[0] * self.residual_stress
        sums = self.outline @ factors
        largest = max(np.ptp(sums), sums.max() + residual if self.law.walker_exponent else 0.0)
        chunks = (
            CycleSet(self.law.effective_ranges(chunk, residual), chunk.counts, np.zeros(len(chunk)))
            for chunk in self.count(*factors)
        )
        return condense(chunks, 0.0, float(largest), mean_classes=1)
