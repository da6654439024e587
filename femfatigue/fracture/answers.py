"""What an owner asks about a flaw: its critical size, its tolerable size, and how likely it is to fail."""

import math
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fracture.growth import FRACTURE, Flaw, Growth
from femfatigue.progress import announce

_SEARCH_POINTS = 41
_SEARCH_ROUNDS = 3
_LARGEST_SEARCHED = 1e5
_BATCH = 10_000
_KNOTS = 1500
_INTERPOLATION_ERROR = 5e-5  # of a life; the integration itself scatters by as much


def growth_to_fracture(flaw: Flaw, growth: Growth) -> Growth | None:
    """A growth that ends at the critical size: on the diagram's line, at the toughness or at net yield.

    None when a formula's limit comes first, or when even the smallest flaw is critical. The size exists
    whether or not the flaw grows, so the threshold and the final sizes are set aside.
    """
    if growth.stop not in FRACTURE or growth.life == 0:
        stops = replace(flaw.stops, final_depth=None, final_half_length=None, merging_size=None)
        flaw = replace(flaw, stops=stops, drive=flaw.drive.without_threshold())
        growth = flaw.grow()
    if growth.stop in FRACTURE and growth.life == 0:
        depth = tolerable_depth(flaw, 0.0)
        if depth is None:
            return None
        growth = flaw.resized(depth).grow()
    return growth if growth.stop in FRACTURE else None


def tolerable_depth(flaw: Flaw, target: float) -> float | None:
    """The depth up to which every flaw of the same proportions outlasts `target` cycles, to about 0.03 %.

    None when not even the smallest does. It stays within the range of the flaw's own shape.
    """
    low = min(flaw.shape.smallest_depth, flaw.depth)
    high = flaw.stops.final_depth or _LARGEST_SEARCHED
    for _ in range(_SEARCH_ROUNDS):
        depths = np.geomspace(low, high, _SEARCH_POINTS)
        is_short = (flaw.lives(depths) <= target) | ~flaw.fits(depths)
        if not is_short.any():
            return high
        first = int(is_short.argmax())
        if first == 0:
            return None
        low, high = float(depths[first - 1]), float(depths[first])
    return low


def sampled_lives(flaw: Flaw, *, depth_cov: float, rate_cov: float, samples: int, seed: int) -> Floats:
    """Lives, in rising order, for independent lognormal flaw sizes and C whose means are the flaw's own."""
    normal = np.random.default_rng(seed).standard_normal((samples, 2)).T
    depths = np.maximum(
        flaw.depth * _lognormal(normal[0], depth_cov), min(flaw.shape.smallest_depth, flaw.depth)
    )
    distinct, rank = np.unique(depths, return_inverse=True)
    lives = _lives_by_depth(flaw, distinct)[rank]
    # C scales both points of a front alike, so it changes the time and not the path.
    return np.sort(lives / _lognormal(normal[1], rate_cov))


def _lives_by_depth(flaw: Flaw, depths: Floats) -> Floats:
    """The lives at rising `depths`. Of more than one batch, most are interpolated on logarithmic axes.

    A gap between grown flaws is halved until its middle lies on its chord. So a kink or a jump, as at the
    threshold or at a size that fails at once, is closed in on until no flaw is left in the gap.
    """
    if len(depths) <= _BATCH:
        return flaw.lives(depths)
    x, y = np.log(depths), np.full(len(depths), np.nan)

    def grow(which: Ints) -> None:
        for start in range(0, len(which), _BATCH):
            announce("Growing random flaws", int(np.count_nonzero(~np.isnan(y))), None)
            batch = which[start : start + _BATCH]
            y[batch] = np.log(flaw.lives(depths[batch]))

    # No gap is wide, and none holds many flaws.
    even_in_size = x.searchsorted(np.linspace(x[0], x[-1], _KNOTS))
    knots = np.union1d(even_in_size, np.linspace(0, len(x) - 1, _KNOTS).astype(int))
    with np.errstate(divide="ignore"):  # a life may be zero
        grow(knots)
        gaps = np.array([knots[:-1], knots[1:]])
        while (gaps := gaps[:, gaps[1] - gaps[0] > 1]).size:
            middle = x.searchsorted(x[gaps].mean(axis=0)).clip(gaps[0] + 1, gaps[1] - 1)
            chord = np.interp(x[middle], x[knots], y[knots])
            grow(middle)
            is_level = (y[gaps] == y[middle]).all(axis=0)
            is_near = np.isfinite(chord) & np.isclose(y[middle], chord, rtol=0, atol=_INTERPOLATION_ERROR)
            rough = ~(is_level | is_near)
            gaps = np.hstack([[gaps[0, rough], middle[rough]], [middle[rough], gaps[1, rough]]])
            knots = np.union1d(knots, middle)
    lives: Floats = np.exp(np.interp(x, x[knots], y[knots]))
    return lives


def _lognormal(normal: Floats, variation: float) -> Floats:
    """Values with the mean 1 and the coefficient of `variation`."""
    spread = math.sqrt(math.log1p(variation**2))
    return np.exp(spread * normal - spread**2 / 2)
