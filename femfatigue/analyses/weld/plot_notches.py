"""pyvista contours of a joint and close-ups of its notches."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import LocalLife
from femfatigue.analyses.weld.plot_sketch import window
from femfatigue.arrays import Floats, Ints
from femfatigue.fem.field import MeshField, mirror_images
from femfatigue.fem.surface import flat_triangles, outlines
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import FieldMesh
from femfatigue.notch.methods import METHODS
from femfatigue.plot.scenes import add_contours, look_at, poly_data, scene, to_grid

_TITLE = "Principal stress range (MPa)"
_BAR_SHARE = 0.18  # of the picture's height


def shown_combination(result: WeldResult, local: LocalLife | None = None) -> Floats:
    """The ranges to draw, in MPa: the largest of the load as it acts at the worst image of a site."""
    if result.largest_load is None or not result.largest_load.any():
        return np.array([1.0, 0.0])
    if local is None or local.assessment is None:
        return result.largest_load
    return np.asarray(np.sign(local.assessment.plane.load_combination) * result.largest_load)


def joint_contours(result: WeldResult) -> Any:
    solution, combination = result.models[0].solution, shown_combination(result)
    stress, triangles = solution.nodal, flat_triangles(solution.mesh.block)
    top = max(local.reading.effective(combination) for local in next(iter(result.sites.values())).values())
    top = max(top, 2 * float(combination.sum()))
    with scene() as plotter:
        for axes, signs in mirror_images(solution.mirrors, solution.loads):
            points = solution.mesh.points * np.where(np.isin([0, 1], axes), -1, 1)
            values = principal_range(np.tensordot(signs * combination, stress, 1))
            _add_contours(plotter, points, triangles, values, 0.7 * top)
            for slit in result.models[0].shaped.section.slits:
                ends = np.array([slit.start, slit.end]) * np.where(np.isin([0, 1], axes), -1, 1)
                _add_lines(plotter, ends, np.array([[0, 1]]), "white", 3)
        low, high = window(result.case.joint)
        return _photograph(plotter, (low + high) / 2, max((high - low)[1] / 2, (high - low)[0] / 4.4))


def close_up(result: WeldResult, methods: Mapping[str, LocalLife]) -> Any:
    """A site on one model, with what each of `methods` samples there."""
    first = next(iter(methods.values()))
    site, solution, combination = first.site, first.model.solution, shown_combination(result, first)
    settings, is_rounded = result.case.notch, METHODS[next(iter(methods))].rounded
    top = max(local.reading.effective(shown_combination(result, local)) for local in methods.values())
    with scene(half=True) as plotter:
        _add_meshed_contours(plotter, solution, combination, top if is_rounded else 1.25 * top)
        for name, local in methods.items():
            _mark_samples(plotter, name, local, shown_combination(result, local), result)
        if is_rounded:
            centre = site.centre if site.kind == "root" else site.position
            return _photograph(plotter, np.array(centre), site.radius * (2.0 if site.kind == "root" else 1.0))
        reach = max(METHODS[name].sampled_length(settings) or 0 for name in methods)
        return _photograph(plotter, np.array(site.position), 2.4 * reach)


def _add_meshed_contours(plotter: Any, solution: MeshField, combination: Floats, top: float) -> None:
    mesh = solution.mesh
    values = principal_range(np.tensordot(combination, solution.nodal, 1))
    _add_contours(plotter, mesh.points, flat_triangles(mesh.block), values, top)
    _add_lines(plotter, mesh.points, outlines(mesh.block), "#20242b", 1)


def _mark_samples(
    plotter: Any, method: str, local: LocalLife, combination: Floats, result: WeldResult
) -> None:
    points, site = local.reading.sampled_points(combination), local.site
    if method == "area" or (method == "energy" and not site.radius):
        radius = result.case.notch.area_radius if method == "area" else result.case.notch.control_radius
        ring = site.position + radius * site.directions(np.linspace(-np.pi, np.pi, 241))
        inside = np.flatnonzero(~np.isnan(local.model.solution.stress(ring)[0, :, 0]))
        _add_lines(plotter, ring, np.array([[i, i + 1] for i in inside if i + 1 in inside]), "white", 4)
    elif method == "line":
        ray = (points[-1] - site.centre) / np.linalg.norm(points[-1] - site.centre)
        reach = site.radius + np.array([[0], [2 * result.case.notch.critical_distance]])
        _add_lines(plotter, site.centre + reach * ray, np.array([[0, 1]]), "black", 5)
    elif len(points) > 1:
        _add_dots(plotter, points[:, :2], "#20242b", 4)
    else:
        _add_dots(plotter, points, "black", 22)
        _add_dots(plotter, points, "white", 15)


def _add_dots(plotter: Any, points: Floats, colour: str, size: float) -> None:
    """Smaller dots lie on top."""
    dots = np.column_stack([points, np.full(len(points), 4e-3 - 1e-4 * size)])
    plotter.add_points(dots, color=colour, point_size=size, style="points", lighting=False)


def _add_contours(plotter: Any, points: Floats, triangles: Ints, values: Floats, top: float) -> None:
    grid = to_grid(FieldMesh(points, {"triangle": triangles}, {_TITLE: values}))
    limits = (0, float(f"{top:.2g}") if top > 0 else 1)
    add_contours(plotter, grid, _TITLE, n_colors=16, clim=limits, lighting=False)


def _add_lines(plotter: Any, points: Floats, lines: Ints, colour: str, width: float) -> None:
    raised = np.column_stack([points, np.full(len(points), 2e-4 * width)])
    plotter.add_mesh(poly_data(raised, lines=lines), color=colour, line_width=width, lighting=False)


def _photograph(plotter: Any, centre: Floats, half_height: float) -> Any:
    """Look straight at the section, with a scale bar, and a white strip under it for the colour bar."""
    import pyvista

    width, height = plotter.window_size
    scale = half_height / (1 - _BAR_SHARE)
    half_width, x, y = scale * width / height, centre[0], centre[1] - scale * _BAR_SHARE
    floor = centre[1] - half_height
    strip = pyvista.Box((x - 2 * half_width, x + 2 * half_width, floor - scale, floor, 0.01, 0.011))
    plotter.add_mesh(strip, color="white", lighting=False)
    decade = 10 ** np.floor(np.log10(half_width / 3.5))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= half_width / 3.5)
    left, level = x - 0.97 * half_width, floor - 0.13 * scale
    plotter.add_lines(np.array([[left, level, 0.02], [left + length, level, 0.02]]), color="black", width=5)
    plotter.add_text(f"{length:g} mm", position=(0.015 * width, 0.122 * height), color="black", font_size=11)
    look_at(plotter, np.array([x, y, 0]), np.array([x, y, 1]), np.eye(3)[1], scale)
    plotter.camera.clipping_range = (0.9, 1.1)
    return plotter.screenshot(return_img=True)
