"""Whether series of fatigue tests differ: analysis of covariance of log N on log S, with run-outs.

Nested models are compared by their likelihood ratio Λ = 2·(l₁ − l₀), as F = (exp(Λ/n) − 1)·ν₂/ν₁ for n
failures. Without run-outs that is the exact F test; with them it is approximate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fatigue.fitting import INTERVAL_CONFIDENCE, LinearFit, SNFit, fit_linear


@dataclass(frozen=True)
class Comparison:
    """Each `p_` is the chance of so large a difference between series that are alike; under 0.05 they differ.

    `p_slope` is None for a fixed slope. `strength_ratios` are those of each series to the first, on parallel
    lines of the `common_slope`, with their limits at 95 % confidence.
    """

    common_slope: float
    p_slope: float | None
    p_strength: float
    p_scatter: float
    strength_ratios: tuple[float, ...]
    strength_ratio_limits: tuple[tuple[float, float], ...]


def compare_series(
    ranges: Floats, cycles: Floats, stopped: Bools, series: Ints, fits: Sequence[SNFit], slope: float | None
) -> Comparison:
    """`series` gives each test's place in `fits`, which are those of each series alone."""
    below = np.log10(ranges).mean() - np.log10(ranges)
    members = np.eye(len(fits))[series]
    values = np.log10(cycles) - (slope or 0) * below
    shared = [] if slope else [below]
    single = fit_linear(np.column_stack([np.ones_like(below), *shared]), values, stopped)
    parallel = fit_linear(np.column_stack([members, *shared]), values, stopped)
    own = None if slope else fit_linear(np.hstack([members, members * below[:, None]]), values, stopped)
    common = slope or float(parallel.coefficients[-1])
    logs = (parallel.coefficients[: len(fits)] - parallel.coefficients[0]) / common
    # The delta method: log ratio = (aᵢ − a₀) / m.
    gradients = np.eye(len(fits), len(parallel.coefficients))
    gradients[:, 0] -= 1
    if not slope:
        gradients[:, -1] = -logs
    variances = np.einsum("ij,jk,ik->i", gradients, parallel.covariance, gradients)
    student = special.stdtrit(parallel.freedom, (1 + INTERVAL_CONFIDENCE) / 2)
    margins = student * parallel.deviation * np.sqrt(np.maximum(variances, 0)) / abs(common)
    low, high = 10 ** np.clip([logs - margins, logs + margins], -30, 30)
    return Comparison(
        common_slope=common,
        p_slope=None if own is None else _nested_test(parallel, own),
        p_strength=_nested_test(single, parallel),
        p_scatter=_bartlett_test(fits),
        strength_ratios=tuple((10**logs).tolist()),
        strength_ratio_limits=tuple(zip(low.tolist(), high.tolist(), strict=True)),
    )


def _nested_test(simple: LinearFit, full: LinearFit) -> float:
    extra, failures = simple.freedom - full.freedom, full.freedom + len(full.coefficients)
    ratio = math.expm1(max(0.0, 2 * (full.log_likelihood - simple.log_likelihood)) / failures)
    return float(special.fdtrc(extra, full.freedom, ratio * full.freedom / extra))


def _bartlett_test(fits: Sequence[SNFit]) -> float:
    """Of equal variances (Bartlett 1937)."""
    freedoms = np.array([fit.regression.freedom for fit in fits], dtype=float)
    variances = np.maximum([fit.deviation for fit in fits], 1e-9) ** 2
    total = freedoms.sum()
    statistic = total * np.log(freedoms @ variances / total) - freedoms @ np.log(variances)
    correction = 1 + ((1 / freedoms).sum() - 1 / total) / (3 * (len(fits) - 1))
    return float(special.chdtrc(len(fits) - 1, max(0.0, statistic) / correction))
