"""The cycle set: what every load becomes, and what damage and crack growth consume."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.drawable import Drawable
from femfatigue.errors import InputError, refuse_masked
from femfatigue.io.result_tables import Tabulated
from femfatigue.units import magnitudes


@dataclass(frozen=True, eq=False)
class CycleSet(Tabulated, Drawable):
    """Stress cycles, one per row. `rainflow` counts them, and `from_ranges` takes a spectrum.

    Parameters
    ----------
    ranges : array
        In MPa. They are never amplitudes.
    counts : array
        The number of cycles of each.
    means : array, optional
        In MPa. None when the mean stresses are unknown, as in a plain spectrum.
    starts, ends : array, optional
        The samples (from 0) at a cycle's two reversals, if the set was counted from a signal.

    Examples
    --------
    >>> import femfatigue as ff
    >>> cycles = ff.CycleSet.from_ranges([110, 64], counts=[4e4, 3e5])
    >>> cycles.total, cycles.to_table().columns
    (340000.0, ['range', 'count'])
    """

    _main_table = "cycles"
    _headline = ("total", "largest_range")

    ranges: Floats
    counts: Floats
    means: Floats | None = None
    starts: Ints | None = None
    ends: Ints | None = None

    def __post_init__(self) -> None:
        refuse_masked("cycles", *self._columns())

    @classmethod
    def from_ranges(cls, ranges: ArrayLike, counts: ArrayLike = 1.0, means: ArrayLike | None = None) -> Self:
        """A spectrum, with its numbers checked. A single count or mean stands for all rows.

        Parameters
        ----------
        ranges : array or column
            In MPa.
        counts : array or column or float, default 1
            The number of cycles of each.
        means : array or column or float, optional
            In MPa.

        Examples
        --------
        >>> import femfatigue as ff
        >>> ff.CycleSet.from_ranges([110, 64], counts=1000).total
        2000.0
        """
        sizes = _column("ranges", ranges)
        numbers = _column("counts", counts, len(sizes))
        if (sizes < 0).any() or (numbers < 0).any():
            raise InputError("stress ranges and numbers of cycles cannot be negative.")
        return cls(sizes, numbers, None if means is None else _column("means", means, len(sizes)))

    @classmethod
    def joined(cls, sets: Iterable["CycleSet"]) -> Self:
        """One set after another. Means and indices are kept only where every set has them."""
        parts = list(sets)
        if not parts:
            return cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))
        columns = zip(*(part._columns() for part in parts), strict=True)
        return cls(*map(_concatenated, columns))

    def __len__(self) -> int:
        return len(self.ranges)

    @property
    def total(self) -> float:
        """The number of cycles."""
        return float(self.counts.sum())

    @property
    def largest_range(self) -> float:
        """The largest range that occurs; 0 when none does."""
        return float(self.ranges.max(initial=0.0, where=self.counts > 0))

    def scaled(self, factor: float) -> Self:
        """Every stress times `factor`. A negative factor turns the means over."""
        means = None if self.means is None else self.means * factor
        return replace(self, ranges=self.ranges * abs(factor), means=means)

    def repeated(self, times: float) -> Self:
        """Every count times `times`."""
        return replace(self, counts=self.counts * times)

    def select(self, rows: Bools | Ints | slice) -> Self:
        """The rows that a mask, an index array or a slice picks."""
        picked: list[Any] = [None if array is None else array[rows] for array in self._columns()]
        return type(self)(*picked)

    def _tables(self) -> dict[str, Any]:
        named = zip(("range", "count", "mean", "start", "end"), self._columns(), strict=True)
        return {"cycles": {name: column for name, column in named if column is not None}}

    def _columns(self) -> tuple[Any, ...]:
        return self.ranges, self.counts, self.means, self.starts, self.ends


def require_cycles(cycles: object) -> CycleSet:
    if not isinstance(cycles, CycleSet):
        raise InputError(
            "cycles: expected a CycleSet. Count a history with rainflow(signal), or give a spectrum as "
            "CycleSet.from_ranges(ranges, counts)."
        )
    return cycles


def _concatenated(arrays: tuple[Any, ...]) -> Any:
    return None if any(array is None for array in arrays) else np.concatenate(arrays)


def _column(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    values = magnitudes(name, values, "" if name == "counts" else "MPa")
    refuse_masked(name, values)
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers.") from None
    if array.ndim != 1 or not np.isfinite(array).all():
        raise InputError(f"{name} must be a flat list of finite numbers.")
    if length is None or len(array) == length:
        return array
    if len(array) != 1:
        raise InputError(f"there are {length} ranges but {len(array)} {name}.")
    return np.full(length, array[0])
