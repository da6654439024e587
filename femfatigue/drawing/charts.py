"""The common look of matplotlib charts. It is set on each chart, and never in matplotlib's settings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femfatigue.arrays import Floats, Ints

# Okabe and Ito's palette, which stays distinct with colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8a900")
MARKERS = "osD^vP<>"
INK = "#1c2330"
STEEL = "#dde3ea"
GRID = "#e1e5eb"
MESH = "#20242b"
LEGEND: dict[str, Any] = {"fontsize": 9, "framealpha": 0.9}


def legend(axes: Axes, *entries: Any, **style: Any) -> None:
    axes.legend(*entries, **LEGEND | style)


def log_spaced_rows(rising: Floats, start: float, most: int) -> Ints:
    """At most `most` rows of `rising`, evenly spread on a log axis from `start` to its last value."""
    return np.unique(np.searchsorted(rising, np.geomspace(start, rising[-1], most)).clip(max=len(rising) - 1))


def literal(text: str) -> str:
    """A user's text as matplotlib must be given it.

    Dollar signs would start a formula, and a legend would leave out a label that starts with an underscore.
    """
    return " " * text.startswith("_") + text.replace("$", r"\$")
