"""A signal's time column, watched for the jumps that show missing or misplaced rows."""

import re

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.tables.cells import Cell
from femfatigue.notes import Note, warning

TIME_OF_DAY = r"([0-9]{1,2}):([0-9]{2}):([0-9]{2}(?:[.,][0-9]+)?)"

# Times of day are compared within half a day, so that midnight and a twelve-hour clock make no jump.
_HALF_DAY = 43_200.0
_NO_TIME = 1e30
# Rounded times can double a step.
_JUMP = 2.5
_FEWEST_STEPS, _STEADY_SHARE = 10, 0.9


def seconds_of_day(cell: Cell) -> float | None:
    match = re.search(TIME_OF_DAY, str(cell))
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", ".")) if match else None


class Clock:
    """Takes the times of one file's rows in order. A `stamped` column holds dates or times of day."""

    def __init__(self, column: int, *, stamped: bool) -> None:
        self.column, self.stamped = column, stamped
        self._usual: float | None = None
        self._times: Floats = np.empty(0)
        self._numbers: Ints = np.empty(0, np.int64)
        self._jumps = self._first_number = 0
        self._first_step = 0.0

    def watch(self, times: Floats, numbers: Ints) -> None:
        """`times` is NaN on the rows, of these `numbers`, that have none."""
        known = np.abs(times) < _NO_TIME
        times, numbers = np.append(self._times, times[known]), np.append(self._numbers, numbers[known])
        steps = np.diff(times)
        if self.stamped:
            steps = (steps + _HALF_DAY / 2) % _HALF_DAY - _HALF_DAY / 2
        if self._usual is None:
            self._usual = _usual_step(steps)
        # A time that repeats is written too coarsely for its next step to tell anything.
        is_resolved = np.append(True, steps[:-1] != 0)
        is_jump = (steps < 0) | ((steps > _JUMP * self._usual * np.diff(numbers)) & is_resolved)
        found = np.flatnonzero(is_jump)
        found = found[found >= len(self._times) - 1]  # The step carried over has been seen.
        if len(found) and not self._jumps:
            self._first_number, self._first_step = int(numbers[found[0] + 1]), float(steps[found[0]])
        self._jumps += len(found)
        self._times, self._numbers = times[-2:], numbers[-2:]

    def notes(self, name: str) -> list[Note]:
        if not self._jumps:
            return []
        how = "goes back" if self._first_step < 0 else "jumps ahead"
        more = f", and jumps {self._jumps - 1:,} more time(s)" if self._jumps > 1 else ""
        text = (
            f"{name}: the time {how} by {abs(self._first_step):.6g}{' s' if self.stamped else ''} at row "
            f"{self._first_number}{more}. Samples are counted in the order of the rows, and any that are "
            "missing do no damage."
        )
        return [warning("time-jump", text)]


def _usual_step(steps: Floats) -> float:
    """Infinite where there is none, as in a list of peaks or a solver's own increments."""
    ahead = steps[steps > 0]
    if len(ahead) < _FEWEST_STEPS:
        return np.inf
    usual = float(np.median(ahead))
    return usual if np.mean(np.abs(ahead - usual) < usual / 4) >= _STEADY_SHARE else np.inf
