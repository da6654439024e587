"""pyvista scenes of a grillage: its mechanism, its moments, and maps of collapse load and damage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from femfatigue.analyses.grillage.results import COLLAPSE_FACTOR, MECHANISM, beam_field, position_field
from femfatigue.analyses.grillage.traffic import TrafficFatigue
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, INK
from femfatigue.drawing.scenes import COLOUR_MAP, colour_bar, height_over_width, to_grid
from femfatigue.drawing.sheet import Sheet
from femfatigue.grillage.collapse import Collapse
from femfatigue.grillage.mesh import BeamMesh
from femfatigue.grillage.model import Point
from femfatigue.grillage.moving import PositionMap
from femfatigue.io.fields import FieldMesh

_SAGGING, _HOGGING, _LOAD = COLOURS[1], COLOURS[0], COLOURS[2]
_EDGE_WIDTHS = {"free": 1, "simple": 4, "fixed": 11}
_FONT = 23


class _DeckView:
    """A plotter on which the deck's longer side is one unit long."""

    def __init__(self, plotter: Any, mesh: BeamMesh) -> None:
        self.plotter, self.mesh, self.unit = plotter, mesh, max(mesh.grillage.size)
        self.size = np.array(mesh.grillage.size) / self.unit
        self.thickness = float(np.clip(110 / np.sqrt(len(mesh.beam)), 1.5, 9))
        self._shown: list[Floats] = []

    def points(self, plan: Any, height: Floats | float = 0.0) -> Floats:
        flat = np.reshape(plan, (-1, 2)) / self.unit
        points = np.column_stack([flat, np.broadcast_to(height, len(flat))])
        self._shown.append(points)
        return points

    def lines(self, ends: Floats, colour: str, width: float) -> None:
        self.plotter.add_lines(ends, color=colour, width=width)

    def dots(self, points: Floats, size: float, **style: Any) -> None:
        if len(points):
            self.plotter.add_points(points, point_size=size, render_points_as_spheres=True, **style)

    def label(self, point: Floats, text: str) -> None:
        self.plotter.add_point_labels(
            point, [text], font_size=_FONT, text_color=INK, shape=None, show_points=False, bold=False,
            justification_horizontal="center", justification_vertical="center", always_visible=True,
        )  # fmt: skip

    def deck(self, beam_colour: str, height: float = 0.0) -> None:
        """The beams at rest, the edges by their supports, the pillars, and both axes' scales."""
        grillage = self.mesh.grillage
        (length, width), ((left, right), (bottom, top)) = grillage.size, grillage.supports
        self.lines(
            self.points(self.mesh.points[self.mesh.nodes], height), beam_colour, min(2, self.thickness)
        )
        corners = np.array([[0, 0], [length, 0], [length, width], [0, width], [0, 0]])
        for side, support in enumerate((bottom, right, top, left)):
            self.lines(self.points(corners[side : side + 2], height), INK, _EDGE_WIDTHS[support])
        self.dots(self.points(grillage.pillars, height), 18, color=INK)
        gap = 0.045 * self.unit
        x, y, _ = np.concatenate(self._shown).min(axis=0) * self.unit
        for share, name in ((0, ""), (0.5, "x = "), (1, "")):
            self.label(self.points([share * length, y - gap]), f"{name}{share * length:.6g} mm")
        for share, name in ((0, ""), (0.5, "y = "), (1, ""))[:: 1 if width > length / 4 else 2]:
            self.label(self.points([x - 2 * gap, share * width]), f"{name}{share * width:.6g} mm")

    def beams(self, field: FieldMesh, name: str, title: str, height: Floats | float, **style: Any) -> None:
        grid = to_grid(field)
        # A little above the beams at rest, which would otherwise show through.
        grid.points = self.points(field.points, height + 0.002)
        self.plotter.add_mesh(
            grid,
            scalars=name,
            line_width=self.thickness,
            scalar_bar_args=colour_bar(self.plotter, title),
            lighting=False,
            **style,
        )

    def frame(self, *, in_plan: bool) -> None:
        """Frame everything that was drawn, clear of the colour bar."""
        camera = self.plotter.camera
        towards = np.array([0.0, 0, 1]) if in_plan else np.array([-0.33, -0.8, 0.5])
        right = np.array([1.0, 0, 0]) if in_plan else np.cross([0, 0, 1], towards)
        axes = np.array([right, np.cross(towards, right)])
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        seen = np.concatenate(self._shown) @ axes.T
        (wide, high), middle = np.ptp(seen, axis=0), (seen.min(axis=0) + seen.max(axis=0)) / 2
        half_height = max(high / 1.54, wide / 1.72 * height_over_width(self.plotter))
        focus = (middle - [0, 0.17 * half_height]) @ axes
        camera.parallel_projection, camera.parallel_scale = True, half_height
        camera.focal_point, camera.position, camera.up = focus, focus + 5 * towards, axes[1]
        self.plotter.reset_camera_clipping_range()
        self.plotter.enable_anti_aliasing("msaa")


def mechanism_scene(collapse: Collapse, loads: Sequence[Point], sheet: Sheet) -> None:
    """The beams as they fall, with a ball at each hinge and an arrow at each of `loads`."""
    mechanism, field = collapse.mechanism, beam_field(collapse)
    hinges, rotation, _ = mechanism.hinges()
    with sheet.scene() as plotter:
        view, depth = _DeckView(plotter, mechanism.mesh), 0.13
        view.deck("#c3cad4")
        deflection = field.point_data[MECHANISM]
        view.beams(field, MECHANISM, "Deflection / largest deflection", -depth * deflection, cmap="viridis")
        points = view.points(mechanism.mesh.coordinates(hinges), -depth * mechanism.deflection_at(hinges))
        for turning, colour in ((rotation > 0, _SAGGING), (rotation < 0, _HOGGING)):
            view.dots(points[turning], 8 + 2 * view.thickness, color=colour)
        if loads:
            tails = view.points(loads, 0.09)
            plotter.add_arrows(tails, np.tile([0, 0, -0.09], (len(tails), 1)), color=_LOAD)
        view.frame(in_plan=False)


def moment_scene(mesh: BeamMesh, field: FieldMesh, name: str, title: str, sheet: Sheet) -> None:
    """A moment diagram on every beam, drawn on the side in tension."""
    values = field.point_data[name]
    largest = float(np.abs(values).max())
    with sheet.scene() as plotter:
        view = _DeckView(plotter, mesh)
        view.deck("#9aa4b2")
        depth = min(0.08, 0.45 * float(np.median(mesh.length)) / view.unit)
        view.beams(field, name, title, -depth * values / largest, cmap="coolwarm", clim=(-largest, largest))
        view.frame(in_plan=False)


def position_scene(mesh: BeamMesh, chart: PositionMap, worst: Point, least: float, sheet: Sheet) -> None:
    """The collapse factor by the load's position, with the lowest in red."""
    field = position_field(chart)
    factors = field.point_data[COLLAPSE_FACTOR]
    highest = max(min(float(np.nanmax(factors, initial=least)), 2.5 * least), 1.01 * least)
    with sheet.scene() as plotter:
        view, grid = _DeckView(plotter, mesh), to_grid(field)
        grid.points = view.points(field.points)
        grid[COLLAPSE_FACTOR] = np.nan_to_num(factors, nan=2 * highest).clip(max=2 * highest)
        bar = colour_bar(plotter, f"Collapse factor (grey: above {highest:.3g})") | {"above_label": ""}
        plotter.add_mesh(
            grid, scalars=COLLAPSE_FACTOR, cmap=f"{COLOUR_MAP}_r", n_colors=16, clim=(least, highest),
            above_color="#e8ebef", lighting=False, scalar_bar_args=bar,
        )  # fmt: skip
        view.deck(INK, 0.001)
        view.dots(view.points(worst, 0.02), 24, color="white", ambient=0.6)
        view.frame(in_plan=True)


def damage_scene(
    mesh: BeamMesh, fatigue: TrafficFatigue, paths: Sequence[tuple[Point, Point]], sheet: Sheet
) -> None:
    """The damage at each site; where two beams cross, the greater."""
    by_place: dict[Point, float] = {}
    for site in fatigue.sites:
        by_place[site.position] = max(site.damage, by_place.get(site.position, 0.0))
    with sheet.scene() as plotter:
        view = _DeckView(plotter, mesh)
        view.deck("#9aa4b2")
        for path in paths:
            view.lines(view.points(np.clip(path, 0, mesh.grillage.size), 0.001), _LOAD, 5)
        years = "a year" if fatigue.years == 1 else f"{fatigue.years:g} years"
        view.dots(
            view.points(list(by_place), 0.01),
            6 + 4 * view.thickness,
            scalars=np.array(list(by_place.values())),
            cmap=COLOUR_MAP,
            clim=(0, fatigue.damage or 1),
            ambient=0.5,
            scalar_bar_args=colour_bar(plotter, f"Miner sum in {years}"),
        )
        view.frame(in_plan=True)
