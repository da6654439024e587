"""Palmgren-Miner damage, D = Σ n / N, and what follows from it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import cast, get_args

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.corrections import MeanStressCorrection, MeanStressMethod
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.cycles import CycleSet

_WIDEST_FACTOR = 1e30
_FACTOR_TOLERANCE = 1e-11
_LARGEST_LOG = 700.0
_MOST_CLASSES = 30


@dataclass(frozen=True)
class RangeClass:
    """The cycles with ranges from `lower` to `upper` (MPa), and the damage that they do."""

    lower: float
    upper: float
    cycles: float
    damage: float


def damage_per_row(
    cycles: CycleSet,
    curve: SNCurve,
    *,
    variable: bool = True,
    mean_stress: MeanStressCorrection | None = None,
) -> Floats:
    """n / N of each row. `variable=False` takes the curve's constant-amplitude form."""
    lives = curve.life(mean_stress.ranges(cycles) if mean_stress else cycles.ranges, variable=variable)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(cycles.counts / np.where(cycles.counts > 0, lives, 1))


def miner_damage(
    cycles: CycleSet | Iterable[CycleSet],
    curve: SNCurve | str,
    *,
    variable: bool = True,
    mean_stress: MeanStressCorrection | str | None = None,
    tensile_strength: float | None = None,
    exponent: float | None = None,
) -> float:
    """Miner's sum D = Σ n / N over a cycle set, or over chunks of one, which are read one at a time.

    This is for a spectrum; `curve.life` is for one constant range. `curve` may be a name such as "iiw:71".
    `mean_stress` names a correction: "goodman" needs `tensile_strength` in MPa, and "walker" its `exponent`.
    """
    curve = find_curve(curve) if isinstance(curve, str) else curve
    if isinstance(mean_stress, str):
        if mean_stress not in get_args(MeanStressMethod):
            raise InputError(unknown_name("mean-stress correction", mean_stress, get_args(MeanStressMethod)))
        mean_stress = MeanStressCorrection(cast(MeanStressMethod, mean_stress), tensile_strength, exponent)
    elif tensile_strength or exponent:
        raise InputError("tensile_strength and exponent have no effect without the name of a mean_stress.")
    chunks = [cycles] if isinstance(cycles, CycleSet) else cycles
    return math.fsum(
        damage_per_row(chunk, curve, variable=variable, mean_stress=mean_stress).sum() for chunk in chunks
    )


def equivalent_range(cycles: CycleSet, slope: float = 3.0) -> float:
    """(Σ n·S^m / Σ n)^(1/m) in MPa: the root mean square for m = 2, the root mean cube for m = 3."""
    if not slope > 0:
        raise InputError(f"the slope of an equivalent range must be greater than 0, not {slope:g}.")
    largest = cycles.largest_range
    if largest == 0:
        return 0.0
    # Shares of the largest range cannot overflow, whatever the slope.
    shares = np.minimum(cycles.ranges / largest, 1)
    return float(largest * (cycles.counts @ shares**slope / cycles.total) ** (1 / slope))


def damage_by_range(cycles: CycleSet, damages: Floats) -> tuple[RangeClass, ...]:
    """Cycles and their `damages` by class of range, rising. Up to 30 different ranges are a class each."""
    occurs = cycles.counts > 0
    ranges, counts, damages = cycles.ranges[occurs], cycles.counts[occurs], damages[occurs]
    lower = upper = np.unique(ranges)
    if len(lower) > _MOST_CLASSES:
        # A far tail, with less than half a cycle and little damage, shares the last class.
        order = np.argsort(-ranges)
        matters = (np.cumsum(counts[order]) >= 0.5) | (np.cumsum(damages[order]) >= 1e-3 * damages.sum())
        top = ranges[order][np.argmax(matters)] or upper[-1]
        decade = 10 ** math.floor(math.log10(top / _MOST_CLASSES))
        width = next(step * decade for step in (1, 2, 5, 10, 20) if top / (step * decade) < _MOST_CLASSES)
        lower = width * np.arange(top // width + 1)
        upper = np.append(lower[1:], max(lower[-1] + width, upper[-1]))
    classes = np.searchsorted(lower, ranges, side="right") - 1
    sums = (np.bincount(classes, weights, len(lower)) for weights in (counts, damages))
    return tuple(RangeClass(*map(float, row)) for row in zip(lower, upper, *sums, strict=True))


def largest_factor(damage_at: Callable[[float], float], limit: float) -> float:
    """The largest factor on the load at which `damage_at(factor)` is within `limit`; infinite if all are.

    The root is sought in log-log axes, where damage is nearly straight. Damage jumps at a cut-off, so the
    answer is the largest factor that was tried and passed, never a point between two trials.
    """
    from scipy.optimize import brentq

    passing = [-math.inf]

    @cache
    def excess(log_factor: float) -> float:
        share = damage_at(math.exp(log_factor)) / limit
        if share > 1:
            return min(math.log(share), _LARGEST_LOG)
        passing.append(log_factor)
        return math.log(share) if share > 0 else -_LARGEST_LOG

    near, step = 0.0, -1.0 if excess(0.0) > 0 else 1.0
    while (excess(near + step) > 0) == (excess(near) > 0):
        near, step = near + step, 2 * step
        if abs(near) > math.log(_WIDEST_FACTOR):
            return math.inf if step > 0 else 0.0
    brentq(excess, near, near + step, xtol=_FACTOR_TOLERANCE, maxiter=500)
    return math.exp(max(passing))
