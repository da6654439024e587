"""Off-screen pyvista scenes, and what happens on a machine that cannot render them."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.io.fields import FieldMesh

COLOUR_MAP = "turbo"
_BAR_SHARE = 0.16  # of a picture's height

UNSEEN_WINDOWS = ("EGL", "OSOpenGL")
"""Parts of the names of VTK's window classes that draw without a screen."""

_is_refused = ContextVar("scenes_refused", default=False)

_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering({off_screen})
window.SetSize(8, 8)
window.Render()
on_screen = not any(kind in window.GetClassName() for kind in {unseen})
raise SystemExit(not (window.SupportsOpenGL() and ({off_screen} or on_screen)))
"""


class CannotRender(SolveError):
    """There is no OpenGL here."""


@cache
def can_render(*, in_window: bool = False) -> bool:
    """Ask a child process, because VTK ends the whole process when it finds no OpenGL."""
    command = [sys.executable, "-c", _PROBE.format(off_screen=not in_window, unseen=UNSEEN_WINDOWS)]
    try:
        return subprocess.run(command, capture_output=True, timeout=120, check=False).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def refuse_scenes() -> None:
    """For a forked process, in which VTK could hang."""
    _is_refused.set(True)


@contextmanager
def off_screen(*, half: bool = False) -> Iterator[Any]:
    """A `pyvista.Plotter` that needs no display."""
    if _is_refused.get():
        raise RuntimeError("this process draws no scenes")
    with ThreadPoolExecutor(1) as pool, suppress(ImportError):
        is_able = pool.submit(can_render)
        import_module("pyvista.plotting")  # while the child process is asked
    if not is_able.result():
        raise CannotRender(
            "This picture needs OpenGL, which was not found; the numbers are not affected. "
            "On Debian or Ubuntu, install libegl1 and libgl1-mesa-dri."
        )
    import pyvista
    from vtkmodules.vtkCommonCore import vtkObject

    # VTK warns about the missing display before it turns to EGL.
    was_warning = vtkObject.GetGlobalWarningDisplay()
    vtkObject.GlobalWarningDisplayOff()
    plotter: Any = pyvista.Plotter(off_screen=True, window_size=[800, 760] if half else [1500, 800])
    try:
        plotter.set_background("white")
        yield plotter
    finally:
        plotter.close()
        vtkObject.SetGlobalWarningDisplay(was_warning)


def photograph(plotter: Any, *, clear_bar: bool) -> np.ndarray:
    picture: np.ndarray = plotter.screenshot(return_img=True)
    if not clear_bar:
        return picture
    # The colour bar gets a white strip, from a second picture without the model.
    for actor in plotter.renderer.GetActors():
        actor.VisibilityOff()
    plotter.render()
    strip = slice(-round(_BAR_SHARE * len(picture)), None)
    return np.vstack([picture[: strip.start], plotter.screenshot(return_img=True)[strip]])


def height_over_width(plotter: Any) -> float:
    """Of the part of the window that is being drawn in."""
    (width, height), (left, bottom, right, top) = plotter.window_size, plotter.renderer.GetViewport()
    return float(height * (top - bottom) / (width * (right - left)))


def colour_bar(plotter: Any, title: str) -> dict[str, Any]:
    """`scalar_bar_args` for a bar at the bottom. Keep the title to Latin letters: VTK draws no Greek."""
    title += "\n"  # the empty line keeps it clear of the numbers
    # pyvista would give two figures with one title one bar, which fits the colours of only the first.
    while title in plotter.scalar_bars:
        title += " "
    return {
        "title": title,
        "color": "black",
        "vertical": False,
        "position_x": 0.15,
        "position_y": 0.02,
        "width": 0.7,
        "height": 0.1,
        "title_font_size": 24,
        "label_font_size": 22,
        "fmt": "%.3g",
    }


def add_contours(plotter: Any, mesh: Any, title: str, **style: Any) -> None:
    """Colour `mesh` by its array called `title`, over a colour bar."""
    plotter.add_mesh(
        mesh, scalars=title, scalar_bar_args=colour_bar(plotter, title), **{"cmap": COLOUR_MAP} | style
    )


def look_at(plotter: Any, focus: Floats, eye: Floats, up: Floats, half_height: float) -> None:
    """A view without perspective."""
    plotter.enable_parallel_projection()
    plotter.camera_position = [eye, focus, up]
    plotter.camera.parallel_scale = half_height
    plotter.reset_camera_clipping_range()


def poly_data(points: Floats, **cells: Ints) -> Any:
    """A `pyvista.PolyData` whose `lines` or `faces` are rows of point numbers."""
    import pyvista

    counted: Any = {kind: np.insert(rows, 0, rows.shape[1], axis=1).ravel() for kind, rows in cells.items()}
    return pyvista.PolyData(points, **counted)


def to_grid(mesh: FieldMesh) -> Any:
    """A `pyvista.UnstructuredGrid` with the same arrays."""
    import meshio
    import pyvista

    grid = pyvista.from_meshio(meshio.Mesh(mesh.points_3d, list(mesh.cells.items())))
    for name, values in mesh.point_data.items():
        grid.point_data[name] = np.asarray(values)
    for name, values in mesh.cell_data.items():
        grid.cell_data[name] = np.asarray(values)
    return grid
