"""An S-N line from fatigue tests: log N = log K − m·log S, with normal scatter in log N.

Without run-outs this is least squares. With them it is censored maximum likelihood, in Olsen's (1978)
parameters β/σ and 1/σ, in which the likelihood has a single peak.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from femfatigue.arrays import Bools, Floats
from femfatigue.drawable import Drawable
from femfatigue.errors import InputError, SolveError, refuse_masked
from femfatigue.fatigue.curves import REFERENCE_CYCLES, SNCurve
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.io.result_tables import Tabulated
from femfatigue.units import magnitudes

SURVIVAL = 0.95
CONFIDENCE = 0.75
INTERVAL_CONFIDENCE = 0.95
_SAME_LEVEL = 1.02
_NO_SCATTER = 1e-9
_FIX_THE_SLOPE = "Fix the slope (--slope 3 suits welded joints), or add tests at other ranges."


@dataclass(frozen=True)
class LinearFit:
    """`covariance` is that of the coefficients over deviation². `log_likelihood` lacks its constant."""

    coefficients: Floats
    deviation: float
    freedom: int
    covariance: Floats
    log_likelihood: float


@dataclass(frozen=True, eq=False)
class FittedTests:
    """Ranges in MPa and lives in cycles. `stopped` is true for a run-out."""

    ranges: Floats
    cycles: Floats
    stopped: Bools


@dataclass(frozen=True)
class Regression:
    """log10 N = `log_life` − `slope`·(log10 S − `log_range`), with `deviation` on `freedom` degrees.

    `covariance` is that of (log_life, slope), divided by deviation².
    """

    log_range: float
    log_life: float
    slope: float
    deviation: float
    freedom: int
    covariance: Floats

    def mean(self, log_ranges: Floats | float) -> Floats:
        return np.asarray(self.log_life - self.slope * (log_ranges - self.log_range))

    def leverage(self, log_ranges: Floats | float) -> Floats:
        """The variance of `mean`, divided by deviation²: 1/n with a fixed slope and no run-outs."""
        offset, (first, second) = log_ranges - self.log_range, self.covariance
        return np.asarray(first[0] - 2 * offset * first[1] + offset**2 * second[1])

    def half_width(self, variance: Floats | float) -> Floats:
        """Student's two-sided limit for an estimate whose variance is `variance` × deviation²."""
        student = special.stdtrit(self.freedom, (1 + INTERVAL_CONFIDENCE) / 2)
        return np.asarray(student * self.deviation * np.sqrt(variance))

    def tolerance_factor(self, log_range: float) -> float:
        """k, for which mean − k·deviation is the one-sided tolerance limit (non-central t, ISO 16269-6)."""
        root = math.sqrt(self.leverage(log_range))
        return float(special.nctdtrit(self.freedom, special.ndtri(SURVIVAL) / root, CONFIDENCE) * root)


@dataclass(frozen=True, kw_only=True, eq=False)
class SNFit(Tabulated, Drawable):
    """N·S^slope = 10^log_constant on average. Strengths are ranges (MPa) at 2e6 cycles.

    `deviation` is the standard deviation of log10 N. Limits are two-sided, at 95 % confidence; one that the
    tests cannot bound is 0 or infinite. The scatter indices are ratios between 10 % and 90 % survival, of
    range and of life; `scatter_index_95` is that of range between 2.5 % and 97.5 %. The characteristic
    strength has 95 % survival with 75 % confidence, and lies `tolerance_factor` deviations below the mean.
    """

    _headline = ("slope", "mean_strength", "characteristic_strength", "failures", "run_outs")

    failures: int
    run_outs: int
    slope: float
    slope_limits: tuple[float, float] | None
    log_constant: float
    deviation: float
    deviation_limits: tuple[float, float]
    mean_strength: float
    mean_strength_limits: tuple[float, float]
    scatter_index: float
    scatter_index_life: float
    scatter_index_95: float
    tolerance_factor: float
    characteristic_strength: float
    regression: Regression = field(metadata=NOT_IN_JSON, repr=False)
    tests: FittedTests = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    @property
    def mean_curve(self) -> SNCurve:
        curve = SNCurve.from_strength(self.mean_strength, self.slope, name="fitted mean curve")
        return replace(curve, survival=0.5, deviation=self.deviation)

    @property
    def characteristic_curve(self) -> SNCurve:
        curve = SNCurve.from_strength(self.characteristic_strength, self.slope, name="fitted design curve")
        return replace(curve, survival=SURVIVAL, deviation=self.deviation)


def fit_curve(
    ranges: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike = False, *, slope: float | None = None
) -> SNFit:
    """Fit the S-N line log10 N = log10 K − m·log10 S to fatigue tests.

    Life is taken as log-normal. The fit is by least squares or, with run-outs, by censored maximum
    likelihood. The characteristic strength is the one-sided tolerance limit of ISO 16269-6.

    Parameters
    ----------
    ranges : array or column
        The stress range of each test, in MPa.
    cycles : array or column
        The cycles that each lasted.
    run_outs : array or column of bool, optional
        True for a test that was stopped unbroken.
    slope : float, optional
        Fix m, instead of fitting it.

    Returns
    -------
    SNFit
        `slope`, `mean_strength` and `characteristic_strength` (MPa at 2e6 cycles), their limits, the
        scatter, and `mean_curve`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> fit = ff.fit_curve([200, 160, 120, 100], [2e5, 3e5, 9e5, 1.4e6], slope=3)
    >>> round(fit.mean_strength)
    90
    """
    log_ranges, log_lives, stopped = _checked(ranges, cycles, run_outs, slope)
    line = _regress(log_ranges, log_lives, stopped, slope)
    if line.slope < 0.5:
        raise InputError(
            f"life hardly falls as the range rises: the slope comes out as {line.slope:.3g}. Check that the "
            f"columns are the right ones. {_FIX_THE_SLOPE}"
        )
    log_mean = line.log_range + (line.log_life - math.log10(REFERENCE_CYCLES)) / line.slope
    log_characteristic = _characteristic(line, log_mean)
    slope_margin = float(line.half_width(line.covariance[1, 1]))
    tail = (1 - INTERVAL_CONFIDENCE) / 2
    narrow, wide = line.deviation * np.sqrt(line.freedom / special.chdtri(line.freedom, [tail, 1 - tail]))
    life_band = 2 * line.deviation * float(special.ndtri(0.9))
    return SNFit(
        failures=int((~stopped).sum()),
        run_outs=int(stopped.sum()),
        slope=line.slope,
        slope_limits=None if slope else (line.slope - slope_margin, line.slope + slope_margin),
        log_constant=float(line.mean(0.0)),
        deviation=line.deviation,
        deviation_limits=(float(narrow), float(wide)),
        mean_strength=10**log_mean,
        mean_strength_limits=_strength_limits(line, log_mean),
        scatter_index=10 ** (life_band / line.slope),
        scatter_index_life=10**life_band,
        scatter_index_95=10 ** (2 * line.deviation * float(special.ndtri(0.975)) / line.slope),
        tolerance_factor=line.tolerance_factor(log_characteristic),
        characteristic_strength=10**log_characteristic,
        regression=line,
        tests=FittedTests(10**log_ranges, 10**log_lives, stopped),
    )


def _checked(
    ranges: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike, slope: float | None
) -> tuple[Floats, Floats, Bools]:
    ranges, cycles = magnitudes("ranges", ranges, "MPa"), magnitudes("cycles", cycles)
    refuse_masked("the tests", ranges, cycles, run_outs)
    sizes, lives, flags = np.asarray(ranges, float), np.asarray(cycles, float), np.asarray(run_outs)
    if sizes.ndim != 1 or sizes.shape != lives.shape or flags.shape not in ((), sizes.shape):
        raise InputError("ranges, cycles and run-outs must be flat lists of the same length.")
    if not np.isin(flags, (0, 1)).all():
        raise InputError("run-outs must be true or false, one for each test.")
    if not (np.isfinite([sizes, lives]).all() and (sizes > 0).all() and (lives > 0).all()):
        raise InputError("every test needs a range and a number of cycles greater than 0.")
    if slope is not None and not 1 <= slope <= 100:
        raise InputError(f"a slope m in N·S^m = K lies between 1 and 100, not {slope:g}.")
    stopped = np.broadcast_to(flags.astype(bool), sizes.shape)
    broken = sizes[~stopped]
    if slope is None and len(broken) > 1 and broken.max() < _SAME_LEVEL * broken.min():
        raise InputError(
            f"all failures are at one stress level ({broken.mean():.4g} MPa), which cannot give a slope. "
            + _FIX_THE_SLOPE
        )
    if len(broken) < (2 if slope else 3):
        raise InputError(
            f"{len(broken)} test(s) ended in failure. A line and its scatter need at least 3, or 2 with a "
            "fixed slope."
        )
    return np.log10(sizes), np.log10(lives), stopped


def _regress(log_ranges: Floats, log_lives: Floats, stopped: Bools, slope: float | None) -> Regression:
    centre = float(log_ranges[~stopped].mean())
    terms = np.column_stack([np.ones_like(log_ranges), centre - log_ranges])
    terms, values = (terms, log_lives) if slope is None else (terms[:, :1], log_lives - slope * terms[:, 1])
    fit = fit_linear(terms, values, stopped)
    level, padded = float(fit.coefficients[0]), np.pad(fit.covariance, (0, 2 - len(fit.covariance)))
    return Regression(centre, level, float(slope or fit.coefficients[1]), fit.deviation, fit.freedom, padded)


def fit_linear(terms: Floats, values: Floats, stopped: Bools) -> LinearFit:
    """`values` = `terms` × coefficients + normal scatter. Those that are `stopped` are lower bounds."""
    broken, failures = terms[~stopped], int((~stopped).sum())
    coefficients = np.linalg.lstsq(broken, values[~stopped])[0]
    covariance: Floats = np.linalg.inv(broken.T @ broken)
    residuals = values - terms @ coefficients
    # A run-out adds to the scatter only where it outlasted the line.
    spread = math.sqrt(np.sum(np.where(stopped, np.maximum(residuals, 0), residuals) ** 2) / failures)
    if stopped.any() and spread > _NO_SCATTER:
        shift, scale, covariance = _censored(terms, residuals / spread, stopped)
        coefficients, spread = coefficients + spread * shift, spread * scale
    z = (values - terms @ coefficients) / max(spread, _NO_SCATTER)
    likelihood = np.where(
        stopped, special.log_ndtr(-z), -(z**2) / 2 - math.log(max(spread, _NO_SCATTER))
    ).sum()
    # The likeliest deviation is too small; this factor makes it that of least squares when all tests fail.
    freedom = failures - terms.shape[1]
    return LinearFit(
        coefficients, spread * math.sqrt(failures / freedom), freedom, covariance, float(likelihood)
    )


def _censored(terms: Floats, values: Floats, stopped: Bools) -> tuple[Floats, float, Floats]:
    """Coefficients, deviation, and the coefficients' covariance over deviation², by Newton's method."""
    rows, failures = np.column_stack([-terms, values]), (~stopped).sum()

    def log_likelihood(point: Floats) -> float:
        if point[-1] <= 0:
            return -math.inf
        z = rows @ point
        return float(
            failures * math.log(point[-1]) + np.where(stopped, special.log_ndtr(-z), -(z**2) / 2).sum()
        )

    point = np.append(np.zeros(terms.shape[1]), 1.0)
    for _ in range(100):
        z = rows @ point
        hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        gradient = -rows.T @ np.where(stopped, hazard, z)
        information = rows.T @ (rows * np.where(stopped, hazard * (hazard - z), 1)[:, None])
        gradient[-1] += failures / point[-1]
        information[-1, -1] += failures / point[-1] ** 2
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-18 * len(z):
            coefficients = point[:-1] / point[-1]
            jacobian = np.column_stack([np.eye(len(coefficients)), -coefficients])
            return coefficients, float(1 / point[-1]), jacobian @ np.linalg.solve(information, jacobian.T)
        while log_likelihood(point + step) < log_likelihood(point) - 1e-9 * len(z):
            step /= 2
        point = point + step
    raise SolveError(f"the fit with run-outs did not settle. {_FIX_THE_SLOPE}")


def _characteristic(line: Regression, log_mean: float) -> float:
    """log10 of the range whose lower tolerance limit of life is 2e6 cycles."""

    def spare_life(log_range: float) -> float:
        return line.slope * (log_mean - log_range) - line.tolerance_factor(log_range) * line.deviation

    lowest = log_mean - 3
    if not (abs(log_mean - line.log_range) < 10 and spare_life(lowest) > 0):
        raise InputError(f"the tests scatter too widely to give a strength at 2e6 cycles. {_FIX_THE_SLOPE}")
    return float(optimize.brentq(spare_life, lowest, log_mean, xtol=1e-13))


def _strength_limits(line: Regression, log_mean: float) -> tuple[float, float]:
    """The ranges at which the confidence band of the mean line crosses 2e6 cycles (Fieller's limits)."""
    scale, (first, second) = float(line.half_width(1.0)) ** 2, line.covariance
    # With u = log S − log_mean, the band's edge is where (m·u)² = scale × leverage, a quadratic in u.
    square = line.slope**2 - scale * second[1]
    linear = scale * ((log_mean - line.log_range) * second[1] - first[1])
    if square <= 0:
        return 0.0, math.inf
    root = math.sqrt(linear**2 + square * scale * line.leverage(log_mean))
    with np.errstate(over="ignore"):
        low, high = 10 ** (log_mean + np.array([linear - root, linear + root]) / square)
    return float(low), float(high)
