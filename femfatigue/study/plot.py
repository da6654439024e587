"""The charts of a study."""

from collections.abc import Mapping
from textwrap import shorten
from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, legend, literal
from femfatigue.drawing.sheet import Sheet
from femfatigue.study.columns import Column, cell
from femfatigue.study.formula import Formula

_MOST_LINES, _MOST_POINTS, _MOST_BARS = 6, 5000, 15
_LOGARITHMIC_FROM = 8.0


def response_curves(
    rows: pl.DataFrame, x: Column, response: Column, by: Column | None, sheet: Sheet, *, lines: bool
) -> None:
    """A line, or a cloud of points, for each of a few values of `by`."""
    axes = sheet.chart(literal(x.label), literal(response.label))
    rows = rows.drop_nulls(x.key)
    levels = _few_levels(rows[by.key]) if by else [None]
    is_ordered = by is not None and rows[by.key].dtype.is_numeric()
    colours: Any = colormaps["viridis"](np.linspace(0, 0.85, len(levels))) if is_ordered else COLOURS
    for level, colour in zip(levels, colours, strict=False):
        some = rows.filter(rows[by.key] == level) if by else rows
        some = some.sort(x.key) if lines else _thinned(some)
        axes.plot(
            _plotted(some[x.key]),
            _plotted(some[response.key]),
            "o-" if lines else "o",
            color=colour,
            markersize=4 if len(some) < 100 else 2,
            label=_name(level),
        )
    _scale(axes, "x", rows[x.key])
    _scale(axes, "y", rows[response.key])
    if by and levels:
        legend(axes, title=literal(by.label), title_fontsize=9)


def response_map(
    rows: pl.DataFrame, x: Column, y: Column, response: Column, sheet: Sheet, *, filled: bool
) -> None:
    """A cell for each design of a grid, or else a point. A response that is no number gets a legend."""
    values = rows[response.key]
    is_number = values.dtype.is_numeric()
    axes = sheet.chart(literal(x.label), literal(y.label))
    rows = rows.drop_nulls([x.key, y.key])
    rows = rows if filled else _thinned(rows)
    if is_number:
        shown = _numbers(rows[response.key])
        style: dict[str, Any] = {"cmap": "viridis", "norm": LogNorm() if _is_wide(values) else Normalize()}
    else:
        names = values.unique().sort().to_list()
        shown = np.array([names.index(value) for value in rows[response.key]], dtype=float)
        colours = [COLOURS[place % len(COLOURS)] for place in range(len(names))]
        style = {"cmap": ListedColormap(colours), "norm": Normalize(-0.5, len(names) - 0.5)}
        patches = [
            Patch(color=colour, label=_name(name)) for name, colour in zip(names, colours, strict=True)
        ]
        sheet.legend_outside(
            axes, "right upper", handles=patches[: len(COLOURS)], title=literal(response.key)
        )
    across, up = _numbers(rows[x.key]), _numbers(rows[y.key])
    drawn: Any
    if filled and min(rows[x.key].n_unique(), rows[y.key].n_unique()) > 1:
        (xs, column), (ys, row) = (np.unique(each, return_inverse=True) for each in (across, up))
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[row, column] = shown
        drawn = axes.pcolormesh(_edges(xs, rows[x.key]), _edges(ys, rows[y.key]), grid, **style)
        if grid.size <= 400:
            axes.plot(across, up, ".", color="white", markersize=3)
        axes.grid(False)
    else:
        drawn = axes.scatter(across, up, c=shown, s=26 if len(rows) < 300 else 8, **style)
    _scale(axes, "x", rows[x.key])
    _scale(axes, "y", rows[y.key])
    if is_number:
        axes.figure.colorbar(drawn, ax=axes, label=literal(response.label))


def ranking(shares: Mapping[str, float], sheet: Sheet) -> None:
    axes = sheet.chart("Share of the variance (%)", "Parameter")
    keys = list(shares)[:_MOST_BARS]
    bars = axes.barh([literal(key) for key in keys], [100 * shares[key] for key in keys], height=0.6)
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.margins(x=0.18)
    axes.set_ylim(max(len(keys), 4) - 0.5, -0.5)
    axes.grid(False, axis="y")


def histogram(values: Floats, response: Column, sheet: Sheet) -> None:
    axes = sheet.chart(literal(response.label), "Samples")
    series, count = pl.Series(values), min(40, round(len(values) ** 0.5) + 2)
    bins: Any = np.geomspace(values.min(), values.max(), count + 1) if _is_wide(series) else count
    axes.hist(values, bins, edgecolor="white")
    _scale(axes, "x", series)


def formula_against_designs(rows: pl.DataFrame, formula: Formula, response: Column, sheet: Sheet) -> None:
    unit = "%" if formula.logarithmic else response.unit or "–"
    axes = sheet.chart(literal(response.label), f"Error of the formula ({unit})")
    rows = rows.with_row_index("row").drop_nulls([each.key for each in formula.variables])
    rows = _thinned(rows)
    true, found = _numbers(rows[response.key]), formula.predict(rows)
    errors = 100 * (found / true - 1) if formula.logarithmic else found - true
    is_held = np.isin(rows["row"].to_numpy(), formula.held_out)
    size = 5 if len(rows) < 300 else 2
    axes.axhline(0, color=COLOURS[6], linewidth=0.8)
    axes.plot(true[~is_held], errors[~is_held], "o", markersize=size, fillstyle="none", label="fitted")
    axes.plot(true[is_held], errors[is_held], "o", markersize=size, label="held out")
    _scale(axes, "x", rows[response.key])
    legend(axes)


def _numbers(series: pl.Series) -> Floats:
    return series.cast(pl.Float64).to_numpy()


def _name(value: Any) -> str:
    return literal(shorten(cell(value), 30, placeholder="…"))


def _plotted(series: pl.Series) -> Any:
    return _numbers(series) if series.dtype.is_numeric() else [_name(value) for value in series]


def _thinned(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.sample(_MOST_POINTS, seed=0) if len(rows) > _MOST_POINTS else rows


def _few_levels(series: pl.Series) -> list[Any]:
    levels = series.unique().sort() if series.dtype.is_numeric() else series.unique(maintain_order=True)
    places = np.linspace(0, len(levels) - 1, min(len(levels), _MOST_LINES))
    return [levels[round(place)] for place in places]


def _is_wide(series: pl.Series) -> bool:
    """Whether the values suit a logarithmic axis: they span much, and crowd at the low end."""
    if not series.dtype.is_numeric() or series.is_empty():
        return False
    least, middle, greatest = np.quantile(np.unique(_numbers(series)), (0, 0.5, 1))
    return bool(least > 0 and greatest >= _LOGARITHMIC_FROM * least and middle < 0.45 * (least + greatest))


def _scale(axes: Axes, name: str, series: pl.Series) -> None:
    axis = axes.xaxis if name == "x" else axes.yaxis
    if _is_wide(series):
        axes.set(**{f"{name}scale": "log"})
        values = _numbers(series)
        if values.max() < 100 * values.min():
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("e+0", "e")))
        axis.set_minor_formatter(NullFormatter())
    elif name == "x" and not series.dtype.is_numeric():
        axes.tick_params(axis="x", labelrotation=20)


def _edges(levels: Floats, series: pl.Series) -> Floats:
    """Midway between the levels. The map ends at the outer ones, as nothing is known beyond."""
    middles = np.sqrt(levels[1:] * levels[:-1]) if _is_wide(series) else (levels[1:] + levels[:-1]) / 2
    return np.concatenate([levels[:1], middles, levels[-1:]])
