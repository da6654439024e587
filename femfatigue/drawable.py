"""The `plot` method of results."""

from importlib import import_module
from typing import Any


class Drawable:
    """Something that `femfatigue.plot` can draw."""

    def plot(self, name: str | None = None, *, ax: Any = None, plotter: Any = None) -> Any:
        """Draw the main figure, or the one with this `name`.

        Parameters
        ----------
        name : str, optional
            One of the names that `femfatigue.plot.figures` lists.
        ax : matplotlib.axes.Axes, optional
            Draw on these axes.
        plotter : pyvista.Plotter, optional
            Draw a 3D figure on this plotter.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure. If you gave `ax` or `plotter`, you get that back instead.

        Examples
        --------
        >>> import femfatigue
        >>> figure = femfatigue.rainflow([0, 80, 20, 60, 0]).plot("histogram")
        >>> figure.axes[0].get_ylabel()
        'Cycles'
        """
        # Found by name when it is called, so that nothing that computes depends on drawing.
        return import_module("femfatigue.plot").draw(self, name, ax=ax, plotter=plotter)
