"""Contours and marks on a plane model, in mm. They go on a chart, or on a caller's plotter."""

from typing import Any, Protocol

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from femfatigue.arrays import Floats, Ints
from femfatigue.drawing.scenes import COLOUR_MAP, add_contours, height_over_width, look_at, poly_data
from femfatigue.drawing.sheet import Sheet

_MOST_BANDS = 20
_PIXELS_PER_POINT = 2
# A plate under a round stress lies on the edge of a band, where rounding errors would speckle it.
_OFF_THE_EDGE = 1.001


class PlaneView(Protocol):
    """Widths and sizes are in points. Dots lie over lines, and later ones over earlier ones."""

    def contours(self, points: Floats, triangles: Ints, values: Floats, top: float, title: str) -> None:
        """Bands from 0 to about `top`."""

    def lines(self, lines: Floats, colour: str, width: float) -> None:
        """`lines` is (lines, points of each, 2)."""

    def dots(self, points: Floats, colour: str, size: float) -> None: ...

    def frame(self, centre: Floats, reach: Floats) -> None:
        """Show this far each way from the `centre`."""


def plane_view(sheet: Sheet) -> PlaneView:
    if sheet.plotter is not None:
        return _OnPlotter(sheet.plotter)
    if sheet.half:
        sheet.keep_margins(left=6.2, right=2.2, top=5)
    else:
        sheet.keep_margins(left=5, right=9)
    return _OnChart(sheet.chart("x (mm)", "y (mm)", height=5.0 if sheet.half else 4.4), bar_on_top=sheet.half)


def _levels(top: float) -> Floats:
    return np.asarray(
        MaxNLocator(_MOST_BANDS, steps=[1, 1.5, 2, 2.5, 4, 5, 10]).tick_values(0, top if top > 0 else 1)
    )


class _OnChart:
    def __init__(self, axes: Axes, *, bar_on_top: bool) -> None:
        self._axes, self._bar_on_top = axes, bar_on_top
        axes.grid(False)
        axes.set_aspect("equal")

    def contours(self, points: Floats, triangles: Ints, values: Floats, top: float, title: str) -> None:
        levels, is_cut = _levels(top), bool(np.nanmax(values) > _levels(top)[-1])
        colours = colormaps[COLOUR_MAP](np.linspace(0, 1, len(levels) - 1 + is_cut))
        bands = self._axes.tricontourf(
            Triangulation(points[:, 0], points[:, 1], triangles),
            values,
            _OFF_THE_EDGE * levels,
            colors=colours,
            extend="max" if is_cut else "neither",
        )
        # Smooth edges, which overlap a little so that no seam shows between the bands.
        bands.set(antialiased=True, edgecolor="face", linewidth=0.3, joinstyle="round")
        # Beside the axes as they are drawn, which are smaller than their place when their shape is fixed.
        side, box = ("top", (0, 1.02, 1, 0.035)) if self._bar_on_top else ("right", (1.02, 0, 0.03, 1))
        self._axes.figure.colorbar(
            bands,
            cax=self._axes.inset_axes(box),
            location=side,
            label=title,
            format="{x:g}",
            ticks=levels[:: -(-len(levels) // 7)],
        )

    def lines(self, lines: Floats, colour: str, width: float) -> None:
        if len(lines):
            apart = np.concatenate([lines, np.full((len(lines), 1, 2), np.nan)], axis=1).reshape(-1, 2)
            self._axes.plot(*apart.T, color=colour, linewidth=width, solid_capstyle="round")

    def dots(self, points: Floats, colour: str, size: float) -> None:
        self._axes.plot(*points.T, "o", color=colour, markersize=size, markeredgewidth=0, zorder=3)

    def frame(self, centre: Floats, reach: Floats) -> None:
        x, y = np.transpose([centre - reach, centre + reach])
        self._axes.set(xlim=x, ylim=y)
        self._axes.ticklabel_format(useOffset=False)
        self._axes.locator_params(nbins=6, steps=[1, 2, 5, 10])


class _OnPlotter:
    """Marks are raised a little, in mm, so that the contours do not hide them."""

    def __init__(self, plotter: Any) -> None:
        self._plotter = plotter

    def contours(self, points: Floats, triangles: Ints, values: Floats, top: float, title: str) -> None:
        surface, levels = poly_data(_raised(points, 0), faces=triangles), _levels(top)
        surface[title] = values
        add_contours(
            self._plotter,
            surface,
            title,
            n_colors=len(levels) - 1,
            clim=(0, _OFF_THE_EDGE * levels[-1]),
            lighting=False,
        )
        # The model runs on behind the bar.
        bar = list(self._plotter.scalar_bars.values())[-1]
        for text in (bar.GetTitleTextProperty(), bar.GetLabelTextProperty()):
            text.SetBackgroundColor(1, 1, 1)
            text.SetBackgroundOpacity(1)

    def lines(self, lines: Floats, colour: str, width: float) -> None:
        if len(lines):
            points = _raised(lines.reshape(-1, 2), 1e-3 * width)
            drawn = poly_data(points, lines=np.arange(len(points)).reshape(len(lines), -1))
            thickness = max(1, _PIXELS_PER_POINT * width)
            self._plotter.add_mesh(drawn, color=colour, line_width=thickness, lighting=False)

    def dots(self, points: Floats, colour: str, size: float) -> None:
        self._plotter.add_points(
            _raised(points, 5e-3 - 2e-4 * size),
            color=colour,
            point_size=_PIXELS_PER_POINT * size,
            lighting=False,
        )

    def frame(self, centre: Floats, reach: Floats) -> None:
        half_height = max(reach[1], reach[0] * height_over_width(self._plotter))
        look_at(self._plotter, np.append(centre, 0), np.append(centre, 1), np.eye(3)[1], half_height)


def _raised(points: Floats, height: float) -> Floats:
    return np.column_stack([points, np.full(len(points), height)])
