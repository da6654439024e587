"""The growth of many cracks of one shape at once, integrated over their size.

The variable of integration is s = ln a + ln c, so a step is a relative change of area, whichever point of the
front moves, and the cost does not depend on the life. Each crack takes its own Bogacki-Shampine steps, and
lands on the first stop by the secant rule. One straight front has a known path, so that its life is a plain
integral, which is several times quicker where the rate is smooth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError

Evaluate: TypeAlias = Callable[[Floats], Floats]
"""From sizes (2, n) to values in rows (k, n)."""

ARRESTED = -1

_TOLERANCE = 2e-5
_LANDING = 1e-9
_LONGEST_STEP = 0.2
# A point that hovers at the threshold would shrink the steps without end, so they have a floor. A crack that
# keeps meeting it is sliding along the threshold, where a higher one costs under 0.2 % of its life.
_SHORTEST_STEP, _SLIDING_STEP, _STEPS_TO_TELL_SLIDING = 2e-3, 6e-3, 50
_MOST_STEPS = 50_000
_CURVE_POINTS = 81
_SEARCH_POINTS, _SEARCH_ROUNDS = 129, 6
# Slower than this, in relative size per cycle, is no growth.
_STANDSTILL = 1e-200


@dataclass(frozen=True, eq=False)
class Advance:
    """Where each crack ended: `sizes` (2, n) in mm, its `cycles`, and the row of the `stop` that it reached.

    `errors` estimates the error in `cycles`. `curve` has the rows a, c and cycles, for a single crack only.
    """

    sizes: Floats
    cycles: Floats
    errors: Floats
    stops: Ints
    curve: Floats | None


def advance(rates: Evaluate, ratios: Evaluate, sizes: Floats) -> Advance:
    """Grow cracks at `rates` (mm/cycle) until one of their `ratios` reaches 1, or they stand still."""

    def derivatives(state: Floats) -> Floats:
        size = np.exp(state[:2])
        slope = np.ones_like(state)
        np.divide(rates(size), size, out=slope[:2])
        slope /= np.maximum(slope[0] + slope[1], _STANDSTILL)
        return slope

    def margins(state: Floats) -> Floats:
        margin: Floats = np.log(np.maximum(ratios(np.exp(state[:2])), 1e-30))
        return margin

    count = sizes.shape[1]
    ends, errors, stops = np.empty((3, count)), np.zeros(count), np.empty(count, int)
    # Rows of a state: ln a, ln c, cycles.
    state = np.vstack([np.log(sizes), np.zeros(count)])
    slope, margin = derivatives(state), margins(state)
    live, step, travelled = np.arange(count), np.full(count, 0.02), np.zeros(count)
    forced = np.zeros(count, int)
    arrested = slope[2] >= 0.5 / _STANDSTILL
    trail = [(0.0, state[:, 0], slope[:, 0])]
    for _ in range(_MOST_STEPS):
        reached = margin >= -_LANDING
        stopped = reached.any(axis=0)
        if (done := stopped | arrested).any():
            ends[:, live[done]] = state[:, done]
            stops[live[done]] = np.where(stopped, reached.argmax(axis=0), ARRESTED)[done]
            if done.all():
                return Advance(
                    np.exp(ends[:2]), ends[2], errors, stops, _curve(trail) if count == 1 else None
                )
            live, step, travelled = live[~done], step[~done], travelled[~done]
            state, slope, margin = state[:, ~done], slope[:, ~done], margin[:, ~done]

        trial, trial_slope, error, stalled = _try_step(derivatives, state, slope, step)
        trial_margin = margins(trial)
        excess = np.maximum(np.maximum(error[0], error[2] / trial[2]) / _TOLERANCE, 1e-9)
        floor = np.where(forced[live] > _STEPS_TO_TELL_SLIDING, _SLIDING_STEP, _SHORTEST_STEP)
        shortest = np.minimum(floor, 1e-12 + 0.01 * travelled)
        overshot = (trial_margin.max(axis=0) > _LANDING) & (step > 1e-12)
        is_short = step <= shortest
        arrested = stalled & is_short & ~overshot
        accepted = ((excess <= 1) | is_short) & ~(overshot | stalled)

        rise = np.maximum(trial_margin - margin, 1e-30)
        state, slope = np.where(accepted, trial, state), np.where(accepted, trial_slope, slope)
        margin = np.where(accepted, trial_margin, margin)
        travelled += accepted * step
        forced[live] += accepted & (excess > 1)
        errors[live] += np.where(accepted, error[2], 0.0)
        if count == 1 and accepted[0]:
            trail.append((travelled[0], state[:, 0], slope[:, 0]))

        to_stop = step * (-margin / rise).min(axis=0)
        wanted = step * np.where(stalled, 0.25, np.minimum(np.maximum(0.85 / np.cbrt(excess), 0.2), 4.0))
        step = np.minimum(np.minimum(np.maximum(wanted, shortest), _LONGEST_STEP), to_stop)
    raise SolveError(
        "the crack's growth could not be integrated. Check the law and the load for extreme values."
    )


def advance_straight(rates: Evaluate, ratios: Evaluate, size: Floats, row: int) -> Advance | None:
    """`advance` for one crack of which only `row` grows, by Simpson's rule.

    None for a crack that starts at a stop, stands still on the way, or has too rough a rate.
    """

    def grown(travelled: Floats) -> Floats:
        sizes = np.repeat(size.astype(float), len(travelled), axis=1)
        sizes[row] *= np.exp(travelled)
        return sizes

    low, high = 0.0, _LONGEST_STEP * (_SEARCH_POINTS - 1)
    for _ in range(_SEARCH_ROUNDS):
        places = np.linspace(low, high, _SEARCH_POINTS)
        reached = ratios(grown(places)) >= 1 - _LANDING
        first = int(reached.any(axis=0).argmax())
        if first == 0:
            return None
        low, high = places[first - 1], places[first]
    intervals = _CURVE_POINTS - 1
    sizes = grown(np.linspace(0, high, 4 * intervals + 1))
    relative = rates(sizes)[row] / sizes[row]
    if relative.min() <= _STANDSTILL:
        return None
    fives = sliding_window_view(high / intervals / relative, 5)[::4]
    fine, coarse = fives @ (1, 4, 2, 4, 1) / 12, fives @ (1, 0, 4, 0, 1) / 6
    cycles, error = np.append(0.0, np.cumsum(fine)), np.abs(fine - coarse).sum(keepdims=True)
    if error[0] > _TOLERANCE * cycles[-1]:
        return None
    stop = reached[:, first].argmax(axis=0, keepdims=True)
    return Advance(sizes[:, -1:], cycles[-1:], error, stop, np.vstack([sizes[:, ::4], cycles]))


def _try_step(
    derivatives: Evaluate, state: Floats, first: Floats, step: Floats
) -> tuple[Floats, Floats, Floats, Bools]:
    """The state after a step, its slope, the error of each row, and whether the crack stood still in it."""
    second = derivatives(state + 0.5 * step * first)
    third = derivatives(state + 0.75 * step * second)
    trial = state + step * (2 / 9 * first + 1 / 3 * second + 4 / 9 * third)
    last = derivatives(trial)
    error = step * np.abs(-5 / 72 * first + second / 12 + third / 9 - last / 8)
    return trial, last, error, second[2] + third[2] + last[2] >= 0.5 / _STANDSTILL


def _curve(trail: list[tuple[float, Floats, Floats]]) -> Floats:
    """Even points along the steps of one crack, by cubic Hermite interpolation."""
    places, states, derivatives = (np.array(column).T for column in zip(*trail, strict=True))
    if len(places) > 1:
        wanted = np.linspace(0, places[-1], _CURVE_POINTS)
        right = np.clip(places.searchsorted(wanted), 1, len(places) - 1)
        length = np.maximum(places[right] - places[right - 1], 1e-300)
        x = (wanted - places[right - 1]) / length
        start, change = states[:, right - 1], states[:, right] - states[:, right - 1]
        bulge = (1 - x) * (length * derivatives[:, right - 1] - change) - x * (
            length * derivatives[:, right] - change
        )
        states = start + np.clip(x * change + x * (1 - x) * bulge, 0, change)
    return np.vstack([np.exp(states[:2]), states[2]])
