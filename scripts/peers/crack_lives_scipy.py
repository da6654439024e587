"""The lives that `femfatigue validate crack_growth` stores, integrated again by SciPy.

The formulas for K are written out here once more, so this tests femfatigue's copy of them and its
integration. It does not show that the formulas are true.
"""

import sys
from math import cos, pi, sin, sqrt, tan

from scipy.integrate import quad, solve_ivp
from stored import compare

from femfatigue.validation.sources import crack_growth as source

PARIS = 5.21e-13  # in N and mm, with m = 3


def centre(share):
    return (1 - 0.025 * share**2 + 0.06 * share**4) / sqrt(cos(pi * share / 2))


def edge(share):
    angle = pi * share / 2
    return sqrt(tan(angle) / angle) / cos(angle) * (0.752 + 2.02 * share + 0.37 * (1 - sin(angle)) ** 3)


def thesis_intensity(name, depth):
    """ΔK in MPa√m, in the 14 mm plate."""
    factor = {
        "inner": lambda: centre(depth / 7),
        "extended": lambda: 1.12 * centre(depth / 14),
        "extended, free to bend": lambda: edge(depth / 14),
    }[name]()
    return factor * 8.6479 * sqrt(pi * depth / 1000)


def thesis_life(name, start, end):
    return quad(lambda depth: 1e-3 / (2.69e-11 * thesis_intensity(name, depth) ** 2.75), start, end)[0]


def surface_intensities(a, c, thickness=20, width=400):
    """Newman and Raju's K under 100 MPa for a ≤ c: at the deepest point, and at the surface."""
    ratio, share = a / c, a / thickness
    second, third = -0.54 + 0.89 / (0.2 + ratio), 0.5 - 1 / (0.65 + ratio) + 14 * (1 - ratio) ** 24
    series = 1.13 - 0.09 * ratio + second * share**2 + third * share**4
    deepest = 100 * series * sqrt(pi * a / (1 + 1.464 * ratio**1.65) / cos(pi * c / width * sqrt(share)))
    return deepest, deepest * (1.1 + 0.35 * share**2) * sqrt(ratio)


def surface_crack():
    """The life and the final half length."""

    def rates(depth, state):
        deepest, surface = surface_intensities(depth, state[1])
        return 1 / (PARIS * deepest**3), (surface / deepest) ** 3

    return solve_ivp(rates, (1, 16), (0, 5), rtol=1e-10, atol=1e-10).y[:, -1]


def rows():
    starts = {"inner": 2, "extended": 4, "extended, free to bend": 4}
    for (name, end), stored in source.THESIS_LIVES.items():
        yield f"{name}, to {end} mm", stored, thesis_life(name, starts[name], end)
    for name, stored in source.THESIS_INTENSITIES.items():
        yield f"{name}, initial ΔK", stored, thesis_intensity(name, starts[name])
    life = quad(lambda depth: 1 / (PARIS * (100 * edge(depth / 20) * sqrt(pi * depth)) ** 3), 1, 10)[0]
    yield "edge crack", source.EDGE_LIFE, life
    yield from zip(("surface crack", "its final c"), source.SURFACE_CRACK, surface_crack(), strict=True)


if __name__ == "__main__":
    sys.exit(compare(rows(), 1e-5))
