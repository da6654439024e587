"""The fields of a saved result, as a figure or in an interactive pyvista window."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.drawing.scenes import COLOUR_MAP, UNSEEN_WINDOWS, can_render, colour_bar
from femfatigue.drawing.sheet import Sheet
from femfatigue.errors import InputError, SolveError
from femfatigue.io.result_json import listed_files, read_result


def field_files(directory: Path, result: Mapping[str, Any]) -> list[Path]:
    return [directory / name for name in listed_files(result) if name.endswith(".vtu")]


def _read(path: Path) -> Any:
    import pyvista

    mesh: Any = pyvista.read(path) if path.is_file() else None
    if mesh is None or mesh.n_points == 0:
        raise InputError(f"{path}: is missing or damaged. Run the case again.")
    return mesh


def _scalars(mesh: Any) -> list[str]:
    return [name for name in mesh.array_names if mesh[name].ndim == 1]


def scalar_arrays(path: Path) -> list[str]:
    return _scalars(_read(path))


def load_fields(directory: Path) -> list[tuple[str, Any, str]]:
    """Every scalar array of the result's .vtu files, as the file's name, its mesh and the array's name."""
    result = read_result(directory)
    meshes = {path.stem: _read(path) for path in field_files(directory, result)}
    if not meshes:
        raise InputError(
            f"{directory}: a {result.get('analysis')} result has no fields. Open its report.html."
        )
    return [(file, mesh, name) for file, mesh in meshes.items() for name in _scalars(mesh)]


def draw_field(path: Path, array: str, sheet: Sheet) -> None:
    mesh = _read(path)
    with sheet.scene() as plotter:
        _add_field(plotter, mesh, array)
        plotter.add_axes(color="black", viewport=(0, 0.1, 0.16, 0.32))
        _face(plotter, mesh)


def _add_field(plotter: Any, mesh: Any, array: str, **options: Any) -> None:
    style = {"cmap": COLOUR_MAP, "clim": _colour_limits(mesh, array), "line_width": 5} | options
    plotter.add_mesh(
        mesh.copy(deep=False), scalars=array, scalar_bar_args=colour_bar(plotter, array), **style
    )


def _face(plotter: Any, mesh: Any) -> None:
    if np.ptp(mesh.points[:, 2]) == 0:
        plotter.view_xy()
        plotter.enable_parallel_projection()
    plotter.reset_camera()


class FieldViewer:
    """Shows one field at a time on a plotter."""

    def __init__(self, plotter: Any, fields: list[tuple[str, Any, str]]) -> None:
        self._plotter, self._fields, self._shown = plotter, fields, 0
        plotter.set_background("white")
        plotter.add_axes(color="black")
        plotter.add_key_event("n", lambda: self.step(1))
        plotter.add_key_event("b", lambda: self.step(-1))
        self.step(0)
        _face(plotter, fields[0][1])

    def step(self, by: int) -> None:
        self._shown = (self._shown + by) % len(self._fields)
        file, mesh, array = self._fields[self._shown]
        for title in list(self._plotter.scalar_bars.keys()):
            self._plotter.remove_scalar_bar(title)
        _add_field(self._plotter, mesh, array, name="field", reset_camera=False)
        heading = f"{file} ({self._shown + 1} of {len(self._fields)})    n: next    b: back    q: close"
        self._plotter.add_text(heading, name="heading", color="black", font_size=11)


def _colour_limits(mesh: Any, array: str) -> tuple[float, float]:
    """The whole range or, where a singular peak would leave all else one colour, the lower 80 % of nodes."""
    values = mesh[array][np.isfinite(mesh[array])]
    if len(values) == 0:
        return 0.0, 1.0
    most = float(np.percentile(values, 80))
    is_singular = "stress" in array and values.max() > 2.5 * most > 0
    return float(values.min()), most if is_singular else float(values.max())


def show_fields(directory: Path) -> None:
    fields = load_fields(directory)
    no_window = SolveError(
        f"no window can be opened here. Open {directory / 'report.html'}, or the .vtu files in ParaView."
    )
    if not can_render(in_window=True):
        raise no_window
    import pyvista

    plotter: Any = pyvista.Plotter(title=f"femfatigue: {directory}")
    # When the display refuses it, VTK turns to a window that nobody sees.
    if any(kind in plotter.render_window.GetClassName() for kind in UNSEEN_WINDOWS):
        raise no_window
    FieldViewer(plotter, fields)
    plotter.show()
