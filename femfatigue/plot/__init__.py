"""Every figure of a report, from Python: as a new figure, or on your own axes or plotter.

Drawing is safe from threads. It does not use pyplot, and it does not change matplotlib's settings.
"""

from typing import Any

from femfatigue.drawing.lock import DRAWING
from femfatigue.errors import InputError, unknown_name

__all__ = ["draw", "figures"]


def figures(source: object) -> dict[str, str]:
    """List the figures that `draw` can give.

    Parameters
    ----------
    source : object
        Anything that `draw` takes.

    Returns
    -------
    dict
        The caption of each figure, by its name. The main figure is the first.

    Examples
    --------
    >>> import femfatigue
    >>> cycles = femfatigue.rainflow([0, 80, 20, 60, 0])
    >>> list(femfatigue.plot.figures(cycles))
    ['exceedance', 'histogram', 'matrix']
    """
    with DRAWING:
        from femfatigue.plot.sources import gallery_of

        return {name: picture.caption for name, picture in gallery_of(source).pictures.items()}


def draw(source: object, name: str | None = None, *, ax: Any = None, plotter: Any = None) -> Any:
    """Draw one figure, as the report draws it. `result.plot(...)` is short for `draw(result, ...)`.

    Parameters
    ----------
    source : object
        The result of an analysis or a study, or the folder that holds it; notch factors; a joint; counted
        cycles; a fit; or an S-N curve.
    name : str, optional
        One of the names that `figures` lists. The default is the main figure.
    ax : matplotlib.axes.Axes or a list of them, optional
        Draw on these axes. A figure of several panels takes one for each, or divides the place of a single
        one. A 3D figure comes as an image.
    plotter : pyvista.Plotter, optional
        Add a 3D figure, or the contours of a plane joint, to this plotter.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure, which needs no display. A notebook shows it, and its `savefig` writes a file. If you
        gave `ax` or `plotter`, you get that back instead.

    Raises
    ------
    InputError
        If there is no such figure. The message lists those that there are.
    SolveError
        If a 3D figure needs OpenGL, and this machine has none.

    Examples
    --------
    >>> import femfatigue
    >>> from matplotlib.figure import Figure
    >>> left, right = Figure(layout="constrained").subplots(1, 2)
    >>> joint = femfatigue.Cruciform(thickness=13, attachment_thickness=10, leg=8)
    >>> femfatigue.plot.draw(joint, ax=left).get_xlabel()
    'x (mm)'
    >>> femfatigue.plot.draw(femfatigue.find_curve("iiw:80"), ax=right).get_ylabel()
    'Stress range (MPa)'
    """
    if name is not None and not isinstance(name, str):
        raise InputError("name: must be the name of a figure. Give axes as ax=, and a plotter as plotter=.")
    with DRAWING:
        from femfatigue.drawing.sheet import Sheet
        from femfatigue.plot.sources import gallery_of

        axes = _checked_axes(ax, plotter)
        pictures, missing = gallery_of(source)
        if not pictures:
            raise InputError(f"there is no figure to draw. {missing}".strip())
        if name is not None and name not in pictures:
            raise InputError(f"name: {unknown_name('figure', name, pictures)} {missing}".strip())
        picture = pictures[name or next(iter(pictures))]
        sheet = Sheet(half=picture.half, axes=axes, plotter=plotter)
        picture.draw(sheet)
        return ax if axes else sheet.figure if plotter is None else plotter


def _checked_axes(ax: Any, plotter: Any) -> list[Any]:
    import numpy as np
    from matplotlib.axes import Axes

    if plotter is not None and not hasattr(plotter, "add_mesh"):
        raise InputError(f"plotter: must be a pyvista.Plotter, not {type(plotter).__name__}.")
    if ax is None:
        return []
    if plotter is not None:
        raise InputError("a figure goes on `ax` or on `plotter`. Give only one of them.")
    axes = list(np.ravel(ax)) if isinstance(ax, list | tuple | np.ndarray) else [ax]
    if not axes or not all(isinstance(each, Axes) and each.name == "rectilinear" for each in axes):
        raise InputError(
            "ax: must be plain matplotlib axes, such as plt.subplots() gives, or a list of them."
        )
    return axes
