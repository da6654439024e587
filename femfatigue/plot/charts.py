"""The common look of matplotlib charts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from femfatigue.arrays import Floats, Ints

# Okabe and Ito's palette, which stays distinct with colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8a900")
INK = "#1c2330"
STEEL = "#dde3ea"

STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 10,
    "grid.color": "#e1e5eb",
    "legend.fontsize": 9,
    "legend.framealpha": 0.9,
}


def new_chart(x_label: str, y_label: str, *, half: bool = False, low: bool = False) -> tuple[Figure, Axes]:
    """A figure with one pair of named axes, as wide as the page or as half of it. A `low` one is flatter."""
    width, height = (5.0, 4.0) if half else (9.5, 4.4)
    figure = Figure(figsize=(width, 3.2 if low else height), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    return figure, axes


def log_spaced_rows(rising: Floats, start: float, most: int) -> Ints:
    """At most `most` rows of `rising`, evenly spread on a log axis from `start` to its last value."""
    return np.unique(np.searchsorted(rising, np.geomspace(start, rising[-1], most)).clip(max=len(rising) - 1))


def literal(text: str) -> str:
    """A user's text as matplotlib must be given it, so that dollar signs do not start a formula."""
    return text.replace("$", r"\$")
