"""Stress ranges of a stationary Gaussian stress, from its power spectral density (PSD).

Each method's ranges are a sum of Weibull distributions. The formulas were seen in FLife's source: narrow band
(Bendat 1964), Dirlik (1985) and Tovo-Benasciutti (2005).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.catalogue import as_curve
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.units import magnitudes

SpectralMethod: TypeAlias = Literal["narrow-band", "dirlik", "tovo-benasciutti"]
SPECTRAL_METHODS: tuple[SpectralMethod, ...] = get_args(SpectralMethod)

# Three Gauss points integrate f⁴ times a straight line exactly.
_PLACES, _WEIGHTS = 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18
_NARROW = 1 - 1e-5  # nearer to 1 than this, α2 makes the wide-band formulas 0/0
_CLASSES = 20_000
_LAST_EXPONENT = 40.0  # of exp(−(S/q)^h): past it no slope up to 9 gathers any more damage


class WeibullTerm(NamedTuple):
    """`rate` cycles a second, with P(range > S) = exp(−(S/scale)^shape) and S in MPa."""

    rate: float
    scale: float
    shape: float


@dataclass(frozen=True, eq=False)
class Psd:
    """A one-sided `density` in MPa²/Hz, straight between its `frequencies` in Hz and zero outside them."""

    frequencies: Floats
    density: Floats

    def __post_init__(self) -> None:
        f, density = self.frequencies, self.density
        if f.ndim != 1 or f.shape != density.shape or len(f) < 2 or not np.isfinite(f + density).all():
            raise InputError("a PSD needs two or more points, each a frequency and a density.")
        if f.min() < 0:
            raise InputError(
                "the PSD has negative frequencies. Give it one-sided: drop those, and double the rest."
            )
        if (steps := np.diff(f)).min() < 0:
            raise InputError(f"the PSD's frequencies must rise, but {f[steps.argmin() + 1]:g} Hz does not.")
        if density.min() < 0:
            raise InputError(
                f"the PSD is negative at {f[density.argmin()]:g} Hz. Give MPa²/Hz, not decibels."
            )
        if f[-1] > 1e9 or density.max() > 1e30:
            raise InputError("the PSD is past the limits of 1e9 Hz and 1e30 MPa²/Hz. Check its units.")

    @cached_property
    def moments(self) -> tuple[float, float, float, float]:
        """m0, m1, m2 and m4, where mk = ∫ f^k·G df."""
        widths = np.diff(self.frequencies)
        f = self.frequencies[:-1] + np.outer(_PLACES, widths)
        power = (self.density[:-1] + np.outer(_PLACES, np.diff(self.density))) * np.outer(_WEIGHTS, widths)
        second = power * f * f
        return (
            float(power.sum()),
            float(np.vdot(power, f)),
            float(second.sum()),
            float(np.vdot(second, f * f)),
        )

    def terms(self, method: SpectralMethod) -> list[WeibullTerm]:
        if method not in SPECTRAL_METHODS:
            raise InputError(unknown_name("spectral method", method, SPECTRAL_METHODS))
        m0, m1, m2, m4 = self.moments
        if not min(m0, m2, m4) > 1e-100:
            return []
        crossings, peaks, rayleigh = math.sqrt(m2 / m0), math.sqrt(m4 / m2), math.sqrt(8 * m0)
        a1, a2 = m1 / math.sqrt(m0 * m2), crossings / peaks
        if method == "narrow-band" or a2 > _NARROW:
            return [WeibullTerm(crossings, rayleigh, 2)]
        if method == "tovo-benasciutti":
            b = (a1 - a2) * (1.112 * (1 - a1) * (1 - a2) * math.exp(2.11 * a2) + a1 - a2) / (1 - a2) ** 2
            b = min(max(b, 0), 1)
            terms = [WeibullTerm(b * crossings, rayleigh, 2), WeibullTerm((1 - b) * peaks, a2 * rayleigh, 2)]
        else:
            d1 = 2 * a2 * (a1 - a2) / (1 + a2**2)
            z = 1 - a2 - d1 + d1**2
            r = (a2 - a1 * a2 - d1**2) / z
            terms = [
                WeibullTerm(d1 * peaks, 2.5 * math.sqrt(m0) * d1, 1),
                WeibullTerm(z / (1 - r) * peaks, abs(r) * rayleigh, 2),
                WeibullTerm((1 - d1 - z / (1 - r)) * peaks, rayleigh, 2),
            ]
        return [term for term in terms if term.rate > 0 and term.scale > 0]


def cycles_in_a_second(terms: Sequence[WeibullTerm]) -> CycleSet:
    """The ranges of all the `terms` in narrow classes, which are even in log S."""
    if not terms:
        return CycleSet.from_ranges(0.0, 0.0)
    top = max(term.scale * _LAST_EXPONENT ** (1 / term.shape) for term in terms)
    edges = np.append(0, np.geomspace(1e-4 * top, top, _CLASSES))
    counts = sum(-rate * np.diff(np.exp(-((edges / scale) ** shape))) for rate, scale, shape in terms)
    return CycleSet.from_ranges((edges[:-1] + edges[1:]) / 2, np.maximum(counts, 0))


def spectral_damage(
    frequencies: ArrayLike, density: ArrayLike, curve: SNCurve | str, method: SpectralMethod = "narrow-band"
) -> float:
    """Miner's damage in one second of a stationary Gaussian stress, from its power spectral density (PSD).

    Each method's ranges are a sum of Weibull terms. Between the ranges S1 and S2 of a line N = K/S^m, a term
    of rate ν, scale q and shape h does (ν·q^m/K)·[Γ(1 + m/h, (S1/q)^h) − Γ(1 + m/h, (S2/q)^h)], with Γ the
    upper incomplete gamma function.

    Parameters
    ----------
    frequencies : array or column
        In Hz, rising.
    density : array or column
        The one-sided PSD at each, in MPa²/Hz. It is straight between the points.
    curve : str or SNCurve
        The S-N curve, or its name such as "iiw:71".
    method : {"narrow-band", "dirlik", "tovo-benasciutti"}, default "narrow-band"
        That of Bendat (1964), of Dirlik (1985), or of Tovo and Benasciutti (2005).

    Returns
    -------
    float
        The damage in one second.

    Examples
    --------
    >>> import femfatigue as ff
    >>> damage = ff.spectral_damage([1, 2, 4], [0, 60, 0], "iiw:90")
    >>> f"{3600 * damage:.1e} in an hour"
    '9.0e-05 in an hour'
    """
    from scipy.special import gamma, gammaincc

    frequencies = magnitudes("frequencies", frequencies, "Hz")
    density = magnitudes("density", density, "MPa**2/Hz")
    if np.ma.is_masked(frequencies) or np.ma.is_masked(density):
        raise InputError("the PSD has masked points. Leave them out.")
    terms = Psd(np.asarray(frequencies, dtype=float), np.asarray(density, dtype=float)).terms(method)
    curve = as_curve(curve)
    ends, slopes, inside, lives = _stretches(curve)
    rate, scale, shape = np.reshape(terms, (-1, 3)).T[..., None]
    order, reduced = 1 + slopes / shape, (ends / scale) ** shape
    shares = gammaincc(order, reduced[:, :-1]) - gammaincc(order, reduced[:, 1:])
    return float(np.sum(rate * (scale / inside) ** slopes / lives * gamma(order) * shares))


def _stretches(curve: SNCurve) -> tuple[Floats, Floats, Floats, Floats]:
    """The ends of a curve's straight stretches; and each one's slope, a range on it and that range's life."""
    forms = [each.variable for each in (curve, curve.ceiling) if each]
    lines = [line for form in forms for line in form.lines]
    meetings = {
        10 ** min(max((one.log_constant - other.log_constant) / (one.slope - other.slope), -6), 9)
        for one, other in combinations(lines, 2)
        if one.slope != other.slope
    }
    ends = np.array(sorted({1e-9, 1e12, *meetings, *(form.limit for form in forms if form.limit)}))
    ends = ends[np.append(True, ends[1:] > ends[:-1] * (1 + 1e-9))]
    inside = np.sqrt(ends[:-1] * ends[1:])
    further = np.sqrt(inside * ends[1:])
    lives, later = curve.life([inside, further], variable=True)
    harms = np.isfinite(lives)
    slopes = np.log(np.where(harms, lives, 1) / np.where(harms, later, 1)) / np.log(further / inside)
    return ends, slopes, inside, lives
