"""Palmgren-Miner damage, D = Σ n / N, and what follows from it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import cast, get_args

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.catalogue import as_curve
from femfatigue.fatigue.corrections import MeanStressCorrection, MeanStressMethod
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.cycles import CycleSet, require_cycles
from femfatigue.units import magnitudes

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
    """The damage of a spectrum by the Palmgren-Miner rule, D = Σ n / N(S). Failure is expected at D = 1.

    This is for a spectrum, and `curve.life` is for one constant range. The two differ below the curve's
    knee, where a constant range does no damage but a range in a spectrum does. No thickness rule or partial
    factor is applied: `assess_damage` does that.

    Parameters
    ----------
    cycles : CycleSet or iterable of CycleSet
        The cycles, with ranges in MPa. Chunks are read one at a time.
    curve : str or SNCurve
        The S-N curve, or its name such as "iiw:71".
    variable : bool, default True
        False takes the curve's form for a constant range.
    mean_stress : str, optional
        A correction for the cycles' means: "goodman", "walker", "swt", "jssc", "iiw-stress-relieved" or
        "iiw-thin-walled". The first three take the curve to be for R = −1.
    tensile_strength : float, optional
        For "goodman", in MPa: S = ΔS / (1 − mean / tensile_strength).
    exponent : float, optional
        For "walker": γ in S = (2·S_max)^(1 − γ)·ΔS^γ.

    Returns
    -------
    float
        The damage D.

    Examples
    --------
    >>> import femfatigue as ff
    >>> cycles = ff.CycleSet.from_ranges([180, 90], counts=[5e4, 2e5], means=100)
    >>> round(ff.miner_damage(cycles, "iiw:90"), 3)
    0.3
    >>> round(ff.miner_damage(cycles, "iiw:90", mean_stress="goodman", tensile_strength=500), 3)
    0.586
    """
    curve, tensile_strength = as_curve(curve), magnitudes("tensile_strength", tensile_strength, "MPa")
    if isinstance(mean_stress, str):
        if mean_stress not in get_args(MeanStressMethod):
            raise InputError(unknown_name("mean-stress correction", mean_stress, get_args(MeanStressMethod)))
        mean_stress = MeanStressCorrection(cast(MeanStressMethod, mean_stress), tensile_strength, exponent)
    elif tensile_strength or exponent:
        raise InputError("tensile_strength and exponent have no effect without the name of a mean_stress.")
    chunks = map(require_cycles, cycles if isinstance(cycles, Iterable) else [cycles])
    return math.fsum(
        damage_per_row(chunk, curve, variable=variable, mean_stress=mean_stress).sum() for chunk in chunks
    )


def equivalent_range(cycles: CycleSet, slope: float = 3.0) -> float:
    """The constant range that does the same damage in as many cycles: (Σ n·S^m / Σ n)^(1/m).

    It follows from Miner's rule on a curve of one slope.

    Parameters
    ----------
    cycles : CycleSet
        The cycles, from `rainflow` or `CycleSet.from_ranges`. Ranges in MPa.
    slope : float, default 3
        m. 2 gives the root mean square, and 3 the root mean cube.

    Returns
    -------
    float
        The range in MPa.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.equivalent_range(ff.CycleSet.from_ranges([100, 50], counts=[1, 7])), 1)
    61.7
    """
    if not slope > 0:
        raise InputError(f"the slope of an equivalent range must be greater than 0, not {slope:g}.")
    largest = require_cycles(cycles).largest_range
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
