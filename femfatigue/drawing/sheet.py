"""What one figure is drawn on: a new matplotlib figure, or the caller's axes or plotter."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from femfatigue.drawing.charts import COLOURS, GRID, LEGEND, legend
from femfatigue.drawing.lock import DRAWING
from femfatigue.drawing.png import png_of
from femfatigue.drawing.scenes import off_screen, photograph
from femfatigue.errors import InputError

_DOTS_PER_INCH, _POINTS_PER_INCH = 150, 72
_UNDER_AXIS = 3.6  # font sizes
_WHOLE, _HALF = (9.5, 4.4), (5.0, 4.0)  # inches
LOW = 3.2
"""The height of a flat chart, in inches."""


class LoneFigure(Figure):
    """A figure that pyplot does not know. It opens no window, and a notebook shows it once."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with DRAWING:
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()


class Sheet:
    """A drawing asks once for a `chart`, `panels` or a `scene`, or gives an `image`.

    A sheet of its own is as wide as the page, or as `half` of it.
    """

    def __init__(self, *, half: bool = False, axes: Sequence[Axes] = (), plotter: Any = None) -> None:
        self.half, self.plotter, self._given = half, plotter, list(axes)
        self._figure: Figure | None = None
        self._pixels: np.ndarray | None = None
        self._margins: tuple[float, ...] = ()

    def chart(self, x_label: str, y_label: str, *, height: float | None = None) -> Axes:
        (axes,) = self.panels(1, height=height)
        axes.set(xlabel=x_label, ylabel=y_label)
        return axes

    def panels(
        self, count: int, *, height: float | None = None, rows: int = 1, widths: Sequence[float] | None = None
    ) -> list[Axes]:
        """`count` charts, row by row. `height` is in inches, and `widths` are in proportion."""
        if self.plotter is not None:
            raise InputError("this figure is a chart, which a plotter cannot show. Give `ax` instead.")
        if self._given:
            panels = self._given if len(self._given) == count else self._divided(count, rows, widths)
        else:
            width, usual = _HALF if self.half else _WHOLE
            self._figure = LoneFigure(figsize=(width, height or usual), layout="constrained")
            panels = list(self._figure.subplots(rows, count // rows, squeeze=False, width_ratios=widths).flat)
            for axes in panels:
                axes.set_prop_cycle(color=COLOURS)
                axes.spines[["top", "right"]].set_visible(False)
        for axes in panels:
            axes.set_axisbelow(True)
            axes.grid(color=GRID)
        return panels

    def _divided(self, count: int, rows: int, widths: Sequence[float] | None) -> list[Axes]:
        whole, place = self._given[0], self._given[0].get_subplotspec()
        if len(self._given) > 1 or place is None:
            raise InputError(f"ax: this figure needs {count} axes, and not {len(self._given)}.")
        whole.set_visible(False)
        parts = place.subgridspec(rows, count // rows, width_ratios=widths)
        return [whole.figure.add_subplot(parts[index]) for index in range(count)]

    def set_height(self, inches: float) -> None:
        """A caller's figure keeps its size."""
        if self._figure:
            self._figure.set_figheight(inches)

    def keep_margins(self, *, left: float, right: float, top: float = 0.8) -> None:
        """Promise that each chart's labels fit in these margins, which are in font sizes.

        A report then skips matplotlib's search for a layout, which is half of a chart's time.
        """
        self._margins = (left, _UNDER_AXIS, right, top)

    def legend_outside(self, axes: Axes, place: str, **style: Any) -> None:
        """Beside the charts, at a `place` such as "upper right". A caller's axes get it inside."""
        if "handles" not in style:
            style["handles"], style["labels"] = axes.get_legend_handles_labels()
        if self._figure:
            self._figure.legend(**LEGEND | style | {"loc": f"outside {place}"})
        else:
            legend(axes, **style | {"ncols": min(2, style.get("ncols", 1)), "frameon": True})

    @contextmanager
    def scene(self, *, clear_bar: bool = False) -> Iterator[Any]:
        """A `pyvista.Plotter`: the caller's, or one off the screen whose picture is taken at the end.

        With `clear_bar`, the model is kept out of the colour bar's strip of that picture.
        """
        if self.plotter is not None:
            yield self.plotter
            return
        with off_screen(half=self.half) as plotter:
            yield plotter
            self.image(photograph(plotter, clear_bar=clear_bar))

    def image(self, pixels: np.ndarray) -> None:
        """A finished picture, as rows of red, green and blue bytes."""
        self._pixels = pixels
        if self._given:
            _show(self.panels(1)[0], pixels)

    @property
    def figure(self) -> Figure:
        """What was drawn on a sheet of its own."""
        if self._figure is None:
            assert self._pixels is not None
            height, width = np.divide(self._pixels.shape[:2], _DOTS_PER_INCH)
            self._figure = LoneFigure(figsize=(width, height))
            self._figure.set_layout_engine("none")
            _show(self._figure.add_axes((0, 0, 1, 1)), self._pixels)
        return self._figure

    def png(self) -> bytes:
        if self._pixels is not None:
            return png_of(self._pixels)
        self.figure.set_dpi(_DOTS_PER_INCH)
        if self._margins:
            _lay_out(self.figure, self._margins)
        canvas: Any = FigureCanvasAgg(self.figure)
        canvas.draw()
        return png_of(np.asarray(canvas.buffer_rgba()))


def _lay_out(figure: Figure, margins: Sequence[float]) -> None:
    figure.set_layout_engine("none")
    for axes in figure.axes:
        place: Any = axes.get_subplotspec()
        rows, columns = place.get_geometry()[:2]
        font = float(axes.xaxis.label.get_fontsize()) / _POINTS_PER_INCH / figure.get_size_inches()
        left, bottom, right, top = np.tile(font, 2) * margins
        x, y = place.colspan.start / columns, 1 - place.rowspan.stop / rows
        axes.set_position((x + left, y + bottom, 1 / columns - left - right, 1 / rows - bottom - top))


def _show(axes: Axes, pixels: np.ndarray) -> None:
    axes.imshow(pixels)
    axes.set_axis_off()
