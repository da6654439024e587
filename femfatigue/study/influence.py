"""Which parameters of a study matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import polars as pl

from femfatigue.arrays import Floats

_MOST_DESIGNS, _MOST_COLUMNS, _MOST_CATEGORIES = 10_000, 300, 30
# From the richest fit down: the degree in each parameter, and in each of a pair.
_DEGREES = ((3, 2), (3, 1), (2, 1), (1, 1), (2, 0), (1, 0))


@dataclass(frozen=True)
class Influence:
    """`shares` of the variance by key, largest first. The fit behind them leaves the `unexplained` share."""

    shares: dict[str, float]
    unexplained: float
    logarithmic: bool


def rank_parameters(table: pl.DataFrame, response: str, parameters: Sequence[str]) -> Influence | None:
    """Each parameter's share is what a polynomial fit loses without it: an estimate of Sobol's total index.

    A positive response is taken in logarithms. None if there are too few designs, or nothing varies.
    """
    rows = table.select(response, *parameters).drop_nulls()
    if len(rows) > _MOST_DESIGNS:
        rows = rows.sample(_MOST_DESIGNS, seed=0)
    target = rows[response].cast(pl.Float64).to_numpy()
    keys = [
        key for key in parameters if rows[key].dtype.is_numeric() or rows[key].n_unique() <= _MOST_CATEGORIES
    ]
    if not keys or len(rows) < 3 or np.ptp(target) <= 1e-12 * np.abs(target).max():
        return None
    logarithmic = bool(target.min() > 0)
    target = np.log(target) if logarithmic else target
    target = (target - target.mean()) / target.std()
    for degree, paired in _DEGREES:
        blocks = _blocks(rows, keys, degree, paired)
        width = 1 + sum(block.shape[1] for block in blocks.values())
        if width <= min(_MOST_COLUMNS, 0.6 * len(rows)) or ((degree, paired) == (1, 0) and width < len(rows)):
            left = _unexplained(list(blocks.values()), target)
            shares = {
                key: max(0.0, _unexplained([b for of, b in blocks.items() if key not in of], target) - left)
                for key in keys
            }
            return Influence(dict(sorted(shares.items(), key=lambda item: -item[1])), left, logarithmic)
    return None


def _blocks(
    rows: pl.DataFrame, keys: Sequence[str], degree: int, paired: int
) -> dict[tuple[str, ...], Floats]:
    blocks: dict[tuple[str, ...], Floats] = {(key,): _columns(rows[key], degree) for key in keys}
    for pair in combinations(keys, 2) if paired else ():
        first, second = (_columns(rows[key], paired) for key in pair)
        blocks[pair] = (first[:, :, None] * second[:, None, :]).reshape(len(rows), -1)
    return blocks


def _columns(series: pl.Series, degree: int) -> Floats:
    if not series.dtype.is_numeric():
        return series.to_dummies(drop_first=True).to_numpy().astype(float).reshape(len(series), -1)
    values = series.cast(pl.Float64).to_numpy()
    values = np.log(values) if values.min() > 0 else values
    values = (values - values.mean()) / (values.std() or 1)
    return np.asarray(values[:, None] ** np.arange(1, min(degree + 1, series.n_unique())))


def _unexplained(blocks: list[Floats], target: Floats) -> float:
    matrix = np.column_stack([np.ones(len(target)), *blocks])
    return float(np.mean((target - matrix @ np.linalg.lstsq(matrix, target, rcond=1e-9)[0]) ** 2))
