"""pyvista views of a whole imported model: its stress, damage and life."""

from typing import Any

import numpy as np

from femfatigue.analyses.imported.analysis import ImportedResult
from femfatigue.arrays import Floats, unit
from femfatigue.drawing.charts import MESH
from femfatigue.drawing.scenes import COLOUR_MAP, add_contours, height_over_width, look_at, to_grid
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import FieldMesh

_DECADES = 4
_MOST_LABELS = 12


def stress_overview(result: ImportedResult, load: int, sheet: Sheet) -> None:
    model = result.model
    values = principal_range(model.stress_field.nodal[load, model.skin.nodes])
    name = model.stress_field.loads[load]
    at_sites = [
        abs(each.load_cases[name])
        for methods in result.sites.values()
        for each in methods.values()
        if not each.advisory
    ]
    # A singular peak would leave all else one colour.
    top = min(values.max(), max(1.2 * max(at_sites, default=0), np.percentile(values, 90)))
    _view(result, values, "Principal stress (MPa)", {"clim": (0, top), "n_colors": 16}, sheet)


def damage_overview(result: ImportedResult, quantity: str, sheet: Sheet) -> None:
    assert result.map
    style: dict[str, Any] = {"log_scale": True, "n_colors": 4 * _DECADES}
    if quantity == "damage":
        values, title = result.map.at_nodes.damage, "Damage (-)"
        top = 10 ** np.ceil(np.log10(min(values.max(), 1e30)))
        limits = top / 10**_DECADES, top
    else:
        values, title, style["cmap"] = result.map.lives, "Life (cycles)", f"{COLOUR_MAP}_r"
        least = 10 ** np.floor(np.log10(max(values.min(), 1e-30)))
        limits = least, least * 10**_DECADES
    _view(result, np.clip(values, *limits), title, style | {"clim": limits}, sheet)


def _view(result: ImportedResult, values: Floats, title: str, style: dict[str, Any], sheet: Sheet) -> None:
    skin, is_solid = result.model.skin, result.model.mesh.dimension == 3
    mesh = FieldMesh(result.model.mesh.points[skin.nodes], {"triangle": skin.triangles}, {title: values})
    grid, places = to_grid(mesh), dict(list(result.places.items())[:_MOST_LABELS])
    positions = np.array([place.reader.place.position for place in places.values()])
    # Each label stands off, so that it does not hide its hot spot: in the air, or else over the plane model.
    leaders = np.array([place.reader.place.inward for place in places.values()]) * (-1 if is_solid else 1)
    tips = positions + 0.09 * result.model.mesh.extent * leaders
    with sheet.scene() as plotter:
        shading = {"ambient": 0.45, "diffuse": 0.6} if is_solid else {"lighting": False}
        add_contours(plotter, grid, title, **shading | style)
        edges = grid.extract_feature_edges(
            30, non_manifold_edges=False, manifold_edges=False, clear_data=True
        )
        if edges.n_cells:
            plotter.add_mesh(edges, color=MESH, line_width=1.5)
        labels = [name.encode("latin-1", "replace").decode("latin-1").replace("$", " ") for name in places]
        plotter.add_lines(np.hstack([positions, tips]).reshape(-1, 3), color="black", width=3)
        plotter.add_point_labels(
            tips,
            labels,
            always_visible=True,
            font_size=20,
            show_points=False,
            shape_color="white",
            shape_opacity=0.8,
            text_color="black",
            margin=3,
        )
        plotter.add_axes(color="black", viewport=(0, 0.1, 0.16, 0.32))
        _aim(
            plotter,
            np.vstack([mesh.points_3d, tips]),
            _towards_viewer(result, mesh.points_3d) if is_solid else np.array([0.0, 0, 1]),
        )


def _towards_viewer(result: ImportedResult, points: Floats) -> Floats:
    """From a corner, on the side on which the governing site can be seen."""
    place = result.places[
        result.governing.site if result.governing else next(iter(result.places))
    ].reader.place
    outward = -place.inward + 0.2 * (place.position - (points.min(axis=0) + points.max(axis=0)) / 2) / np.ptp(
        points, axis=0
    )
    spans = np.ptp(points, axis=0)
    return unit(
        np.where(outward < -0.02, -1, 1) * np.interp(spans, [spans.min(), spans.max() * 1.001], [1.0, 0.6])
    )


def _aim(plotter: Any, points: Floats, toward: Floats) -> None:
    """Fill the picture above the colour bar."""
    is_flat = toward[2] == 1
    up = np.eye(3)[1 if is_flat or np.ptp(points[:, 1]) < np.ptp(points[:, 2]) else 2]
    right = unit(np.cross(up, toward))
    axes = np.array([right, np.cross(toward, right), toward])
    seen = points @ axes.T
    middle, spans = (seen.min(axis=0) + seen.max(axis=0)) / 2, np.ptp(seen, axis=0)
    scale = max(spans[1] / 2 / 0.74, spans[0] / 2 * height_over_width(plotter) / 0.86)
    focus = (middle - [0, 0.16 * scale, 0]) @ axes
    look_at(plotter, focus, focus + 2 * np.linalg.norm(spans) * toward, axes[1], scale)
