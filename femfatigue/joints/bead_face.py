"""The face of a measured weld between its toes, and its valleys between passes. Points are x + iy in mm."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.bead_fitting import OUTLIER, SIGNIFICANT, Points, scatter
from femfatigue.joints.faces import Face, Shape, seat

_CLOSEST_KNOTS = 0.6  # mm
_KNOT_COUNTS = (0, 1, 2, 3, 5, 8, 12, 18, 27, 40)
_SAMPLES = 1001
# A hollow that is milder than this raises the stress by a few per cent, and is only meshed.
_WIDEST_VALLEY, _LEAST_TURN = 4.0, math.radians(15)
_LEAST_SAG = 0.02  # mm
_BALL_GAP = 0.01  # mm; a valley's radius is that of the largest ball that comes this near to its bottom
_KINK_SEARCH = 0.4  # mm


@dataclass(frozen=True, kw_only=True)
class MeasuredValley:
    """In mm and degrees, at `x` and `y` in the bead's frame. The face turns through `angle` there.

    A radius of 0 is one that the points cannot tell from sharp. `share` is of the way along the face.
    """

    radius: float
    angle: float
    x: float
    y: float
    share: float = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True, eq=False)
class FittedFace:
    """`misfit` is the rms distance of the points, in mm. The `crowded` valleys run into a toe."""

    shape: Shape
    misfit: float
    valleys: tuple[MeasuredValley, ...]
    crowded: tuple[MeasuredValley, ...]


@dataclass(frozen=True, eq=False)
class _Spline:
    """A height over the chord, in chords. The sum of `squares` is in variances of the noise."""

    height: BSpline
    inner: Floats
    squares: float
    misfit: float

    @property
    def cost(self) -> float:
        return self.squares + SIGNIFICANT * len(self.inner)


@dataclass(frozen=True, eq=False)
class _Heights:
    """The face's `points` over a chord from 0 to 1, which is `size` mm long, and its ends' `slopes`."""

    points: Points
    low: complex
    high: complex
    slopes: Sequence[float]
    size: float
    noise: float

    def fit(self, smooth: Floats, kinks: Sequence[float] = ()) -> _Spline:
        """With the `smooth` knots that keep clear of the `kinks`, where the slope may jump."""
        local, low, high = self.points, self.low, self.high
        clear = _clear_of(smooth, kinks, _CLOSEST_KNOTS / self.size)
        inner = np.sort([*clear, *kinks, *kinks, *kinks])
        knots = np.concatenate([[low.real] * 4, inner, [high.real] * 4])
        basis, heights = BSpline.design_matrix(local.real, knots, 3).toarray(), np.zeros(len(inner) + 4)
        heights[:2] = low.imag, low.imag + self.slopes[0] * (knots[4] - low.real) / 3
        heights[-2:] = high.imag - self.slopes[1] * (high.real - knots[-5]) / 3, high.imag
        rest, kept = local.imag - basis @ heights, np.ones(len(local), dtype=bool)
        for _ in range(3):
            heights[2:-2] = np.linalg.lstsq(basis[kept, 2:-2], rest[kept])[0]
            spline = BSpline(knots, heights.copy(), 3)
            misses = self.size / self.noise * (spline(local.real) - local.imag)
            misses /= np.hypot(1, spline(local.real, 1))
            kept = np.abs(misses) <= OUTLIER * max(1, scatter(misses))
        squares = float(np.minimum(misses**2, OUTLIER**2).sum())
        return _Spline(spline, inner, squares, self.noise * math.sqrt(np.mean(misses[kept] ** 2)))

    def plainest(self, kinks: Sequence[float] = ()) -> _Spline:
        most = min(40, len(self.points) // 4, int(abs(self.high - self.low) * self.size / _CLOSEST_KNOTS))
        counts = sorted({min(most, each) for each in _KNOT_COUNTS})
        knots = (np.quantile(self.points.real, np.arange(1, count + 1) / (count + 1)) for count in counts)
        return min((self.fit(each, kinks) for each in knots), key=lambda spline: spline.cost)

    def with_kinks(self) -> tuple[_Spline, list[float]]:
        """A valley is sharp unless the points show its radius, which a smooth spline alone would invent."""
        smooth = best = self.plainest()
        kinks: list[float] = []
        # In a noisy scan the smooth spline spreads a sharp valley out, so milder hollows are tried too.
        for place, turn, _ in self.hollows(smooth, leniency=2):
            ends, reach = (self.low.real, self.high.real, *kinks), _KINK_SEARCH / self.size
            if min(abs(place - end) for end in ends) < 2 * reach:
                continue
            around = _clear_of(smooth.inner, [place], (_CLOSEST_KNOTS + _KINK_SEARCH) / self.size)
            kink = float(
                minimize_scalar(
                    lambda x, knots, found: self.fit(knots, [*found, x]).squares,
                    args=(around, kinks),
                    bounds=(place - reach, place + reach),
                    options={"xatol": 2e-3 / self.size},
                ).x
            )
            trial = self.fit(smooth.inner, [*kinks, kink])
            if trial.squares < best.squares + SIGNIFICANT and _jump(trial, kink) > max(turn / 2, _LEAST_TURN):
                best, kinks = trial, [*kinks, kink]
        if kinks:
            best = min(best, self.plainest(kinks), key=lambda spline: spline.cost)
        return best, kinks

    def hollows(self, spline: _Spline, leniency: float = 1) -> Iterator[tuple[float, float, float]]:
        """Where each run of hollow face turns fastest, the angle of its turn, and its least radius."""
        x = np.linspace(self.low.real, self.high.real, _SAMPLES)
        steps = np.diff(x + 1j * spline.height(x)) * self.size
        turns = -np.angle(steps[1:] / steps[:-1])
        curvatures = turns / np.abs(steps[1:])
        edges = np.flatnonzero(np.diff(curvatures > 0.25 / _WIDEST_VALLEY, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            deepest = first + int(curvatures[first:last].argmax())
            run = np.cumsum(steps[first : last + 1])
            sag = np.abs((run / run[-1]).imag).max() * abs(run[-1])
            turn, radius = float(turns[first:last].sum()), float(1 / curvatures[deepest])
            is_toe = deepest in (0, len(turns) - 1)
            if (
                not is_toe
                and turn > _LEAST_TURN / leniency
                and radius < _WIDEST_VALLEY * leniency
                and sag > _LEAST_SAG + self.noise
            ):
                yield float(x[deepest + 1]), turn, radius


def _clear_of(knots: Floats, places: Sequence[float], distance: float) -> Floats:
    return np.array([x for x in knots if all(abs(x - place) > distance for place in places)])


def _jump(spline: _Spline, kink: float) -> float:
    """The angle of the valley at a kink; negative at a ridge."""
    before, after = np.arctan(spline.height([kink - 1e-9, kink + 1e-9], 1))
    return float(before - after)


def fit_face(
    points: Points,
    feet: tuple[complex, complex],
    first: tuple[complex, complex],
    last: tuple[complex, complex],
    noise: float,
) -> FittedFace:
    """The plainest cubic spline through the points from `first` to `last`, with a kink at each sharp valley.

    Those two are a point and a tangent each. The spline is a height over the chord between the `feet`.
    """
    origin, chord = feet[0], feet[1] - feet[0]
    local, (low, high) = (points - origin) / chord, ((end[0] - origin) / chord for end in (first, last))
    slopes = [math.tan(cmath.phase(end[1] / chord)) for end in (first, last)]
    # Points of the plates can lie over the chord too, where a toe is undercut.
    begin, finish = (int(np.abs(local - end).argmin()) for end in (low, high))
    local = local[begin : finish + 1]
    local = local[(low.real < local.real) & (local.real < high.real)]
    if len(local) < 4:
        raise InputError("the two toes leave no face between them. Check that the profile is of one weld.")
    heights = _Heights(local, low, high, slopes, abs(chord), noise)
    best, kinks = heights.with_kinks()

    def shape(share: float) -> complex:
        x = low.real + share * (high.real - low.real)
        return complex(x, float(best.height(x)))

    face = Face(*feet, shape)

    def valley(place: float, turn: float, radius: float) -> MeasuredValley:
        share = (place - low.real) / (high.real - low.real)
        at = face.at(share)
        return MeasuredValley(radius=radius, angle=math.degrees(turn), x=at.real, y=at.imag, share=share)

    sharp = [kink for kink in kinks if _jump(best, kink) > _LEAST_TURN / 2]
    valleys, crowded = [valley(kink, _jump(best, kink), 0.0) for kink in sharp], []
    for place, turn, least in heights.hollows(best):
        if all(abs(place - kink) * abs(chord) > _CLOSEST_KNOTS for kink in sharp):
            hollow = valley(place, turn, least)
            if radius := _ball_radius(face, hollow.share, least):
                valleys.append(replace(hollow, radius=radius))
            else:
                crowded.append(hollow)
    return FittedFace(shape, best.misfit, tuple(sorted(valleys, key=lambda each: each.share)), tuple(crowded))


def _ball_radius(face: Face, share: float, least: float) -> float | None:
    """None if no ball of more than the `least` radius finds a seat between the toes."""
    found = None
    for radius in least * 1.1 ** np.arange(1, 25):
        if place := seat(face, share, float(radius)):
            if found and place.gap > _BALL_GAP:
                break
            found = float(radius)
    return found
