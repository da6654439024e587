"""Pictures of a solved solid joint: its contours, its mesh at a notch, and its factors along the weld."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import LocalLife
from femfatigue.analyses.weld.plot_notches import contour_title, shown_combination
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, MESH
from femfatigue.drawing.scenes import add_contours, look_at, poly_data
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.field import MeshField, mirror_images
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.surface import Surface, outlines, skin_of, surface_of
from femfatigue.fem.sweeping import UP
from femfatigue.fem.tensors import principal_range

_STRESS = "stress"
CLOSE_UP_HEIGHT = 4.0  # mm


def factors_along(methods: Mapping[str, LocalLife], sheet: Sheet) -> None:
    left, right = sheet.panels(2, height=4.2)
    right.sharey(left)
    right.tick_params(labelleft=False)
    for axes, load in zip((left, right), ("membrane", "bending"), strict=True):
        for colour, (name, local) in zip(COLOURS, methods.items(), strict=False):
            assert local.along
            distances, values = local.along.distance, getattr(local.along, load)
            doubt = local.along.error * values.max()
            axes.plot(distances, values, color=colour, label=name.replace("_", " "))
            axes.fill_between(distances, values - doubt, values + doubt, color=colour, alpha=0.2, linewidth=0)
            axes.plot(
                distances[values.argmax()], values.max(), "o", color=colour, markersize=5, clip_on=False
            )
            axes.set_xlabel(f"Along the weld from {local.along.distances_from} (mm)")
        axes.set_title(f"Under {load} stress")
        axes.margins(x=0)
    left.set_ylabel("Effective stress over nominal stress (–)")
    left.set_ylim(bottom=min(0, left.get_ylim()[0]))
    sheet.legend_outside(left, "lower center", ncols=len(methods))


def solid_contours(result: WeldResult, local: LocalLife, sheet: Sheet) -> None:
    """The whole joint, with a ball where `local` governs."""
    solution, combination = local.model.solution, shown_combination(result, local)
    assert local.along
    with sheet.scene() as plotter:
        parts, faces = [], _free_faces(solution)
        for axes, signs in mirror_images(solution.mirrors, solution.loads):
            parts.append(_surface(solution, faces, signs * combination))
            parts[-1].points = parts[-1].points * np.where(np.isin([0, 1, 2], axes), -1, 1)
            if len(axes) % 2:
                parts[-1] = parts[-1].flip_faces()
        _add_contours(plotter, result, parts[0].merge(parts[1:]), 2 * np.abs(combination).sum())
        _add_ball(plotter, local.along.governing.point, 0.012 * solution.mesh.points.max())
        plotter.view_vector((0.9, 0.75, 1.1), viewup=UP)
        plotter.camera.zoom(1.3)
        plotter.camera.SetWindowCenter(0, -0.14)
        plotter.add_axes(color="black", xlabel="x", ylabel="y", zlabel="z")


def cut_open(result: WeldResult, local: LocalLife, sheet: Sheet) -> None:
    """The mesh at a site, with the layers on one side of the governing position taken away."""
    solution, combination = local.model.solution, shown_combination(result, local)
    assert local.along
    reading, mesh = local.along.reading, solution.mesh
    # Every other station is a plane between layers.
    station = reading.stations[min(reading.critical(combination) // 2 * 2, len(reading.stations) - 3)]
    centre, (outward, _, normal) = station.point, station.cut.axes
    past = ((mesh.points - centre) @ normal)[mesh.block.corners]
    kept = Block(mesh.block.element, mesh.block.nodes[past.max(axis=1) > 1e-6], mesh.points)
    faces = surface_of(Mesh(mesh.points, (kept,)))
    with sheet.scene(clear_bar=True) as plotter:
        _add_contours(
            plotter, result, _surface(solution, faces, combination), 1.1 * reading.effective(combination)
        )
        plotter.add_mesh(poly_data(mesh.points, lines=outlines(faces.faces[0])), color=MESH, lighting=False)
        eye = centre + 50 * CLOSE_UP_HEIGHT * (0.35 * outward + 0.45 * UP - normal)
        look_at(plotter, centre, eye, UP, CLOSE_UP_HEIGHT / 2)


def _free_faces(solution: MeshField) -> Surface:
    faces = surface_of(solution.mesh)
    for mirror in solution.mirrors:
        faces = faces.among(solution.mesh.nodes_on(mirror.axis, 0), others=True)
    return faces


def _surface(solution: MeshField, faces: Surface, combination: Floats) -> Any:
    skin = skin_of(faces)
    surface = poly_data(solution.mesh.points[skin.nodes], faces=skin.triangles)
    surface[_STRESS] = principal_range(np.tensordot(combination, solution.nodal[:, skin.nodes], 1))
    return surface


def _add_contours(plotter: Any, result: WeldResult, surface: Any, top: float) -> None:
    bands = 15  # odd, so that the nominal stress is not on the edge of a band
    limits = (0, float(f"{top:.2g}") or 1)
    title = contour_title(result)
    surface.rename_array(_STRESS, title)
    add_contours(plotter, surface, title, n_colors=bands, clim=limits, ambient=0.55, diffuse=0.5)
    creases = surface.extract_feature_edges(feature_angle=14, non_manifold_edges=False, manifold_edges=False)
    plotter.add_mesh(creases, color="black", line_width=2, lighting=False)


def _add_ball(plotter: Any, centre: tuple[float, ...], radius: float) -> None:
    import pyvista

    plotter.add_mesh(pyvista.Sphere(radius=radius, center=centre), color="white", ambient=0.6)
