"""Long-term stress ranges that follow a two-parameter Weibull distribution, as under waves."""

import math

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet

_CLASSES = 20_000
_LEAST_SHAPE, _GREATEST_SHAPE = 0.3, 10.0
# The classes end where exp(−x)·x^(m/h) has lost all weight for slopes up to this one.
_STEEPEST_SLOPE = 5.0


def weibull_scale(shape: float, reference_range: float, reference_cycles: float) -> float:
    """q in P(range > S) = exp(−(S/q)^h), from the range (MPa) that is exceeded once in `reference_cycles`."""
    if not _LEAST_SHAPE <= shape <= _GREATEST_SHAPE:
        raise InputError(
            f"a Weibull shape lies between {_LEAST_SHAPE:g} and {_GREATEST_SHAPE:g}, not {shape:g}. "
            "Wave loads have about 0.7 to 1.3."
        )
    if not (reference_range > 0 and reference_cycles > 1):
        raise InputError(
            "a Weibull spectrum needs a range above 0 that is exceeded once in more than 1 cycle."
        )
    return float(reference_range / math.log(reference_cycles) ** (1 / shape))


def weibull_cycles(
    shape: float, reference_range: float, cycles: float, reference_cycles: float | None = None
) -> CycleSet:
    """`cycles` Weibull ranges in narrow classes.

    `reference_range` (MPa) is exceeded once in `reference_cycles`, by default in `cycles`. The tail beyond
    that range is kept, in fractions of a cycle, as the closed form D = n·q^m·Γ(1 + m/h) / K does.
    """
    scale = weibull_scale(shape, reference_range, cycles if reference_cycles is None else reference_cycles)
    power = _STEEPEST_SLOPE / shape
    last = power + 6 * math.sqrt(power) + 14
    # x = (S/q)^h is exponentially distributed; even steps in log x are even steps in log S.
    edges = np.concatenate([[0.0], np.geomspace(1e-4, last, _CLASSES)])
    shares = -np.exp(-edges[:-1]) * np.expm1(-np.diff(edges))
    middles = (edges[:-1] + edges[1:]) / 2
    return CycleSet.from_ranges(scale * middles ** (1 / shape), cycles * shares / shares.sum())
