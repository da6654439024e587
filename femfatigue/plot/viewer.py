"""An interactive pyvista window on the fields of a saved result."""

from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError, SolveError
from femfatigue.io.result_json import read_result
from femfatigue.plot.scenes import COLOUR_MAP, UNSEEN_WINDOWS, can_render, colour_bar


def load_fields(directory: Path) -> list[tuple[str, Any, str]]:
    """Every scalar array of the result's .vtu files, as the file's name, its mesh and the array's name."""
    result = read_result(directory)
    paths = [directory / Path(name).name for name in result.get("files", []) if name.endswith(".vtu")]
    if not paths:
        raise InputError(
            f"{directory}: a {result.get('analysis')} result has no fields. Open its report.html."
        )
    import pyvista

    fields = []
    for path in paths:
        mesh: Any = pyvista.read(path) if path.is_file() else None
        if mesh is None or mesh.n_points == 0:
            raise InputError(f"{path}: is missing or damaged. Run the case again.")
        fields += [(path.stem, mesh, name) for name in mesh.array_names if mesh[name].ndim == 1]
    return fields


class FieldViewer:
    """Shows one field at a time on a plotter."""

    def __init__(self, plotter: Any, fields: list[tuple[str, Any, str]]) -> None:
        self._plotter, self._fields, self._shown = plotter, fields, 0
        plotter.set_background("white")
        plotter.add_axes(color="black")
        plotter.add_key_event("n", lambda: self.step(1))
        plotter.add_key_event("b", lambda: self.step(-1))
        self.step(0)
        if np.ptp(fields[0][1].points[:, 2]) == 0:
            plotter.view_xy()
            plotter.enable_parallel_projection()
        plotter.reset_camera()

    def step(self, by: int) -> None:
        self._shown = (self._shown + by) % len(self._fields)
        file, mesh, array = self._fields[self._shown]
        for title in list(self._plotter.scalar_bars.keys()):
            self._plotter.remove_scalar_bar(title)
        self._plotter.add_mesh(
            mesh.copy(deep=False),
            name="field",
            scalars=array,
            cmap=COLOUR_MAP,
            clim=_colour_limits(mesh, array),
            line_width=5,
            reset_camera=False,
            scalar_bar_args=colour_bar(array),
        )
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
    if not can_render(off_screen=False):
        raise no_window
    import pyvista

    plotter: Any = pyvista.Plotter(title=f"femfatigue: {directory}")
    # When the display refuses it, VTK turns to a window that nobody sees.
    if any(kind in plotter.render_window.GetClassName() for kind in UNSEEN_WINDOWS):
        raise no_window
    FieldViewer(plotter, fields)
    plotter.show()
