"""The singular stress field at a sharp notch (Williams 1952). An `opening` is the gap's angle, in radians."""

import math
from functools import cache

import numpy as np

from femfatigue.fem.quadrature import gauss

# Past this opening, 102.6°, sliding is not singular.
_WIDEST_FOR_SLIDING = math.tau - 4.4934094579
_DEGREE = 15  # of a series that has the equation to 14 figures


@cache
def opening_eigenvalue(opening: float) -> float:
    """λ1: stress grows as r^(λ1 − 1). The least root of sin λq + λ sin q = 0, with q the material's angle."""
    return _root(opening, 1)


@cache
def sliding_eigenvalue(opening: float) -> float | None:
    """λ2, the least root of sin λq − λ sin q = 0; None where it is 1 or more."""
    return _root(opening, -1) if opening < _WIDEST_FOR_SLIDING - 0.01 else None


def _root(opening: float, sign: int) -> float:
    """By NumPy's Chebyshev root finder. Every sharp notch needs it, and scipy.optimize is slow to load."""
    material = math.tau - opening
    series = np.polynomial.Chebyshev.interpolate(
        lambda power: np.sin(power * material) + sign * power * math.sin(material), _DEGREE, (0.4, 1.1)
    )
    roots = [root.real for root in map(complex, series.roots()) if not root.imag and root.real > 0.4]
    return min([*roots, 1 - 1e-15])  # just under 1 on a smooth surface, so that 1 − λ can divide


@cache
def energy_coefficient(opening: float, poissons_ratio: float, *, sliding: bool = False) -> float:
    """e1, or e2 if `sliding`, in the mean energy density (e/E)·(K/R^(1−λ))² within R, in plane strain.

    K is the limit of √(2π)·r^(1−λ) times σθθ, or τrθ, on the bisector (Gross and Mendelson).
    """
    edge, (shares, weights) = math.pi - opening / 2, gauss(24)
    power = (sliding and sliding_eigenvalue(opening)) or opening_eigenvalue(opening)
    # Airy's function is r^(λ+1)·F(θ). F is a sum of two waves that is 0 on the notch's faces.
    waves, phase = np.array([power + 1, power - 1]), math.pi / 2 if sliding else 0
    angles = np.outer(np.append(0, edge * shares), waves) - phase
    at_edge = np.array([np.cos(waves * edge - phase), waves * np.sin(waves * edge - phase)])
    sizes = np.linalg.svd(at_edge)[2][-1]
    hoop = power * (power + 1) * np.cos(angles) @ sizes
    radial = np.cos(angles) @ (sizes * (power + 1 - waves**2))
    shear = power * np.sin(angles) @ (sizes * waves)
    density = (1 + poissons_ratio) * (
        hoop**2 + radial**2 + 2 * shear**2 - poissons_ratio * (hoop + radial) ** 2
    )
    on_bisector = shear[0] if sliding else hoop[0]
    return float(density[1:] @ weights / 2 / on_bisector**2 / (math.tau * power))
