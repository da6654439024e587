"""Least-squares fits to a noisy weld profile: its plates and its toes. Points are x + iy in mm."""

import cmath
import math
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.optimize import least_squares

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.faces import steepest_wall

Points: TypeAlias = NDArray[np.complex128]

_LEAST_NOISE = 1e-3  # mm
_LEAVES_PLATE = 0.1  # mm
_PARABOLA = np.array([-21, 14, 39, 54, 59, 54, 39, 14, -21]) / 231  # Savitzky and Golay's weights
OUTLIER = 4.0  # standard deviations
# A feature is kept if it lowers the sum of squares by this many variances, which noise all but never does.
SIGNIFICANT = 12.0
_LEAST_FEATURE = 0.02  # mm; of a radius or an undercut
_NARROWEST_WINDOW, _FEWEST_IN_WINDOW = 0.8, 10
_AT_THE_TOE = 1.2  # mm
_LEAST_STEP_FLANK = math.radians(12)

# A toe's parameters: x of its arc's centre, flank angle, radius, undercut, the wall's share of its steepest
# slope, and the curvature of the face.
_RADIUS, _UNDERCUT, _WALL, _CURVATURE = 2, 3, 4, 5
_LOWER = np.array([-np.inf, math.radians(2), 0, 0, 0.15, -1])
_UPPER = np.array([np.inf, math.radians(88), 50, 5, 1, 1])


@dataclass(frozen=True)
class Line:
    """A plate's surface through `centre`, with the unit vector `away` from the weld, which starts `reach` mm
    before that. `spread` is the sum of the points' squared distances along it."""

    centre: complex
    away: complex
    reach: float
    spread: float
    noise: float

    @property
    def point(self) -> complex:
        return self.centre - self.reach * self.away


@dataclass(frozen=True, kw_only=True)
class MeasuredToe:
    """In mm and degrees. A radius of 0 is one that the points cannot tell from sharp, and then has no error.

    `misfit` is the rms distance of the points from the fitted toe. The face starts at `contact`, along
    `tangent`, and if drawn back would meet the plate at x = `foot`.
    """

    radius: float
    radius_error: float | None
    flank_angle: float
    undercut: float
    misfit: float
    wall_angle: float = field(metadata=NOT_IN_JSON)
    contact: complex = field(metadata=NOT_IN_JSON)

    @property
    def tangent(self) -> complex:
        return -cmath.rect(1, -math.radians(self.flank_angle))

    def outline(self) -> Points:
        """From the plate to `contact`, in the toe's own frame."""
        wall, centre = math.radians(self.wall_angle), self.contact - 1j * self.radius * self.tangent
        arc = centre - 1j * self.radius * np.exp(1j * np.linspace(wall, -math.radians(self.flank_angle), 30))
        lip = arc[0].real - arc[0].imag / math.tan(wall) if wall else arc[0].real
        return np.append(lip, arc)

    @property
    def foot(self) -> float:
        return self.contact.real + self.contact.imag / math.tan(math.radians(self.flank_angle))


def scatter(misses: Floats) -> float:
    """The standard deviation, from the median so that spikes do not count."""
    return max(_LEAST_NOISE, 1.4826 * float(np.median(np.abs(misses))))


def local_noise(points: Points) -> float:
    """The scatter across the profile, from each point's distance to a parabola through its neighbours."""
    smooth = np.convolve(points, _PARABOLA, "valid")
    tangents, margin = points[len(_PARABOLA) - 1 :] - points[: 1 - len(_PARABOLA)], len(_PARABOLA) // 2
    misses = ((points[margin:-margin] - smooth) * np.exp(-1j * np.angle(tangents))).imag
    return scatter(misses / math.sqrt(1 - _PARABOLA[margin]))


def fit_line(run: Points) -> Line:
    """Through points that run from a plate's far end toward the weld, without their spikes."""
    kept = run
    for _ in range(3):
        centre = complex(np.mean(kept))
        away = cmath.rect(1, cmath.phase(np.sum((kept - centre) ** 2)) / 2)
        misses = ((run - centre) / away).imag
        misses -= np.median(misses)
        kept = run[np.abs(misses) <= OUTLIER * scatter(misses)]
    away *= math.copysign(1, ((run[0] - centre) / away).real)
    along = ((kept - centre) / away).real
    return Line(centre, away, -float(along.min()), max(float(along @ along), 1e-12), scatter(misses))


def find_plate(points: Points, noise: float) -> Line:
    """The straight run that a profile starts with."""
    distances = np.abs(points - points[0])
    count = max(4, int(np.argmax(distances > min(1.5, distances.max() / 8))))
    for _ in range(6):
        line = fit_line(points[:count])
        is_off = np.abs(((points - line.centre) / line.away).imag) > _LEAVES_PLATE + 3 * noise
        stays_off = np.convolve(is_off, np.ones(4), "valid") == 4
        count = max(4, int(0.65 * (stays_off.argmax() if stays_off.any() else len(points))))
    return line


def trued(first: Line, last: Line, noise: float, *, square: bool) -> tuple[Line, Line]:
    """The plates made exactly square, or else in line or parallel, unless the points show otherwise."""
    joining = (first.centre - last.centre) / abs(first.centre - last.centre)
    cost = sum(line.spread * (line.away / joining).imag ** 2 for line in (first, last))
    if not square and cost < SIGNIFICANT * noise**2:
        return replace(first, away=joining), replace(last, away=-joining)
    power = 4 if square else 2
    off_true = cmath.phase((last.away / first.away) ** power) / power
    if off_true**2 > SIGNIFICANT * noise**2 * (1 / first.spread + 1 / last.spread):
        return first, last
    turn = off_true * last.spread / (first.spread + last.spread)
    return (
        replace(first, away=first.away * cmath.rect(1, turn)),
        replace(last, away=last.away * cmath.rect(1, turn - off_true)),
    )


def _depths(toe: Floats, points: Points) -> Floats:
    """How far inside the material the points are: under a plate along x, an arc, and a face to its left."""
    x, flank, radius, undercut, share, curvature = toe
    wall = share * steepest_wall(radius, undercut)
    offsets = points - complex(x, radius - undercut)
    turns = np.angle(1j * offsets)
    # From the face's start: `along` it, and `inward` across it.
    on_face = offsets * 1j * cmath.rect(1, flank) - radius
    inward, along = on_face.real, np.maximum(-on_face.imag, 0)
    root = np.hypot(curvature * along, curvature * inward - 1)
    under_face = (2 * inward - curvature * (along**2 + inward**2)) / (1 + root)
    under_wall = np.minimum((offsets * 1j * cmath.rect(1, -wall)).real - radius, -points.imag)
    beyond_arc = np.where(
        np.angle(1j * offsets * cmath.rect(1, (flank - wall) / 2)) < 0, under_face, under_wall
    )
    return np.asarray(np.where((-flank < turns) & (turns < wall), np.abs(offsets) - radius, beyond_arc))


@dataclass(frozen=True, eq=False)
class _Fit:
    toe: Floats
    cost: float
    misfit: float
    radius_error: float


def _fit(points: Points, start: Floats, fixed: list[int], noise: float) -> _Fit:
    """The best toe near `start`, without the features in `fixed`. The cost is in variances of the noise."""
    free = np.setdiff1d(np.arange(len(start)), fixed + [_WALL] * (_UNDERCUT in fixed))
    toe = np.clip(start, _LOWER + 1e-6, _UPPER - 1e-6)
    toe[fixed] = 0

    def misses(values: Floats) -> Floats:
        toe[free] = values
        return _depths(toe, points) / noise

    found = least_squares(
        misses,
        toe[free],
        bounds=(_LOWER[free], _UPPER[free]),
        loss="huber",
        f_scale=2.5,
        max_nfev=60,
        ftol=1e-6,
    )
    left = np.abs(misses(found.x))
    misfit = noise * math.sqrt(np.mean(left[left <= OUTLIER * scatter(left)] ** 2))
    variances = np.zeros(len(start))
    variances[free] = np.diag(np.linalg.pinv(found.jac.T @ found.jac))
    return _Fit(toe, 2 * found.cost, misfit, math.sqrt(abs(variances[_RADIUS])) * max(1, misfit / noise))


def _simplest_fit(points: Points, guess: complex, noise: float) -> _Fit:
    """The best of the toes with and without a radius, an undercut and a curved face."""
    rising = points[points.imag.argmax()] - guess
    start = np.array([guess.real, math.pi - cmath.phase(rising), 0, 0, 1, 0])
    start = _fit(points, start, [_RADIUS, _UNDERCUT], noise).toe
    scored = []
    for radius, undercut in ((0, 0), (1, 0), (0, 1), (1, 1)):
        fixed = [_RADIUS] * (not radius) + [_UNDERCUT] * (not undercut)
        depth = undercut * max(0.05, -float(np.percentile(points.imag, 2)))
        shift = (0.7 * radius * (1 - math.cos(start[1])) + depth) / math.sin(start[1])
        fit = _fit(points, start + np.array([shift, 0, 0.7 * radius, depth, -0.2, 0]), fixed, noise)
        if all(fit.toe[index] >= _LEAST_FEATURE for index in (_RADIUS, _UNDERCUT) if index not in fixed):
            scored.append((fit, fixed))
    # Where no toe fits to within the noise, the misfit stands in for it.
    price = SIGNIFICANT * max(1, min(fit.misfit for fit, _ in scored) / noise) ** 2
    best, fixed = min(scored, key=lambda pair: pair[0].cost - price * len(pair[1]))
    flat = _fit(points, best.toe, [*fixed, _CURVATURE], noise)
    is_kept = all(flat.toe[index] >= _LEAST_FEATURE for index in (_RADIUS, _UNDERCUT) if index not in fixed)
    return flat if is_kept and flat.cost < best.cost + price else best


def _flaws(toe: Floats, window: Points) -> tuple[bool, bool]:
    """Whether a hollow face does the turning that the toe should, and whether the arc ends out of sight.

    Either fit follows the points, but only because its window holds a part of a wide toe.
    """
    x, flank, radius, undercut, _, curvature = toe
    contact = complex(x, radius - undercut) - 1j * cmath.rect(radius, -flank)
    face = float(((window - contact) / -cmath.rect(1, -flank)).real.max())
    return -curvature * face > flank, face < _LEAST_FEATURE


def _misfit_at(toe: Floats, points: Points, noise: float) -> float:
    """The rms miss in mm. Only lone spikes are left out: a run of misses is a step that the fit passed by."""
    misses = _depths(toe, points)
    is_spike = np.abs(misses - median_filter(misses, 5, mode="mirror")) > OUTLIER * noise
    return math.sqrt(np.mean(misses[~is_spike] ** 2))


def _step_at_foot(wide: _Fit, points: Points, noise: float) -> _Fit | None:
    """A small, sharper toe where the weld leaves the plate, if the `wide` fit passes it by."""
    steady = median_filter(points.real, 5) + 1j * median_filter(points.imag, 5)
    foot = complex(steady[(steady.imag + math.tan(_LEAST_STEP_FLANK) * steady.real).argmin()])
    near = points[np.abs(points - foot) <= _NARROWEST_WINDOW]
    if (
        len(near) < _FEWEST_IN_WINDOW
        or (missed := _misfit_at(wide.toe, near, noise)) < _LEAST_FEATURE + noise
    ):
        return None
    step = _simplest_fit(near, foot, noise)
    is_sharper = step.toe[_RADIUS] < wide.toe[_RADIUS] / 2 and step.toe[1] > _LEAST_STEP_FLANK
    if is_sharper and not any(_flaws(step.toe, near)) and _misfit_at(step.toe, near, noise) < 0.6 * missed:
        return step
    return replace(wide, misfit=max(wide.misfit, missed))


def fit_toe(points: Points, guess: complex, reach: float, noise: float, *, is_drawing: bool) -> MeasuredToe:
    """The toe near `guess`, from the widest window up to `reach` in which it fits to within the noise.

    A real surface is wavy, so that often none does. The fits are then compared on the points at the toe.
    The straight lines of a drawing show no such detail.
    """
    distances = np.abs(points - guess)
    at_toe = points[distances <= max(_AT_THE_TOE, np.sort(distances)[:_FEWEST_IN_WINDOW][-1])]
    fits: list[tuple[tuple[bool, bool], float, _Fit]] = []
    while True:
        near = points[distances <= reach]
        if len(near) < _FEWEST_IN_WINDOW or (fits and reach < _NARROWEST_WINDOW):
            break
        fit = _simplest_fit(near, guess, noise)
        flaws, close = _flaws(fit.toe, near), _misfit_at(fit.toe, at_toe, noise)
        fits.append((flaws, close, fit))
        is_close = is_drawing or close <= 1.5 * noise + 0.002
        if not any(flaws) and fit.misfit <= 1.15 * noise + 0.002 and is_close:
            fits = fits[-1:]
            break
        reach /= 1.6
    if not fits:
        raise InputError("there are too few points near a toe. Measure one at least every 0.25 mm.")
    fewest = min(flaws for flaws, _, _ in fits)
    sound = [(close, fit) for flaws, close, fit in fits if flaws == fewest]
    least = min(close for close, _ in sound)
    best = next(fit for close, fit in sound if close <= 1.1 * least)
    if not is_drawing:
        best = _step_at_foot(best, points[distances <= 2 * _AT_THE_TOE], noise) or best
    x, flank, radius, undercut, share, _ = map(float, best.toe)
    return MeasuredToe(
        radius=radius,
        radius_error=best.radius_error if radius else None,
        flank_angle=math.degrees(flank),
        undercut=undercut,
        misfit=best.misfit,
        wall_angle=math.degrees(share * steepest_wall(radius, undercut)),
        contact=complex(x, radius - undercut) - 1j * cmath.rect(radius, -flank),
    )
