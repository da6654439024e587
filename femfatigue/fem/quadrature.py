"""One-dimensional quadrature on [0, 1]."""

from functools import cache

import numpy as np

from femfatigue.arrays import Floats


@cache
def gauss(count: int, power: int = 1) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights. Substituting r = z^`power` crowds them toward a singularity at 0."""
    points, weights = np.polynomial.legendre.leggauss(count)
    z = (points + 1) / 2
    return z**power, weights / 2 * power * z ** (power - 1)
