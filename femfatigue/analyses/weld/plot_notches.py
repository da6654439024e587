"""Contours of a plane joint, and close-ups of its notches."""

from collections.abc import Mapping

import numpy as np

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import LocalLife
from femfatigue.analyses.weld.plot_sketch import flips, window
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import MESH
from femfatigue.drawing.plane_view import PlaneView, plane_view
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.field import mirror_images
from femfatigue.fem.surface import flat_triangles, outlines
from femfatigue.fem.tensors import principal_range
from femfatigue.notch.methods import METHODS

_WIDE = 2.1  # the width of the whole view over its height


def shown_combination(result: WeldResult, local: LocalLife | None = None) -> Floats:
    """The ranges to draw, in MPa: the largest of the load as it acts at the worst image of a site."""
    if result.largest_load is None or not result.largest_load.any():
        return np.array([1.0, 0.0])
    if local is None or local.assessment is None:
        return result.largest_load
    return np.asarray(np.sign(local.assessment.plane.load_combination) * result.largest_load)


def stress_unit(result: WeldResult) -> str:
    """Of what `shown_combination` gives: without a load to draw, the stresses are factors."""
    has_load = result.largest_load is not None and result.largest_load.any()
    return "MPa" if has_load else "× nominal"


def contour_title(result: WeldResult) -> str:
    return f"Principal stress range ({stress_unit(result)})"


def joint_contours(result: WeldResult, sheet: Sheet) -> None:
    model, combination = result.models[0], shown_combination(result)
    solution, triangles = model.solution, flat_triangles(model.solution.mesh.block)
    top = max(local.reading.effective(combination) for local in next(iter(result.sites.values())).values())
    top = max(top, 2 * float(combination.sum()))
    images = list(mirror_images(solution.mirrors, solution.loads))
    copies = flips(model.shaped.section)
    values = [principal_range(np.tensordot(signs * combination, solution.nodal, 1)) for _, signs in images]
    view = plane_view(sheet)
    view.contours(
        np.vstack([solution.mesh.points * flip for flip in copies]),
        np.vstack([triangles + place * len(solution.mesh.points) for place in range(len(copies))]),
        np.concatenate(values),
        0.7 * top,
        contour_title(result),
    )
    slits = [
        np.array([slit.start, slit.end]) * flip for slit in model.shaped.section.slits for flip in copies
    ]
    view.lines(np.array(slits), "white", 1.5)
    low, high = window(result.case.joint)
    view.frame((low + high) / 2, max((high - low) / [2 * _WIDE, 2]) * np.array([_WIDE, 1]))


def close_up(result: WeldResult, methods: Mapping[str, LocalLife], sheet: Sheet) -> None:
    """A site on one model, with what each of `methods` samples there."""
    first = next(iter(methods.values()))
    site, solution, mesh = first.site, first.model.solution, first.model.solution.mesh
    is_rounded = METHODS[next(iter(methods))].rounded
    top = max(local.reading.effective(shown_combination(result, local)) for local in methods.values())
    values = principal_range(np.tensordot(shown_combination(result, first), solution.nodal, 1))
    view = plane_view(sheet)
    view.contours(
        mesh.points,
        flat_triangles(mesh.block),
        values,
        top if is_rounded else 1.25 * top,
        contour_title(result),
    )
    view.lines(mesh.points[outlines(mesh.block)], MESH, 0.25)
    for name, local in methods.items():
        _mark_samples(view, name, local, result)
    if is_rounded:
        centre, reach = (
            (site.centre, 2 * site.radius) if site.kind == "root" else (site.position, site.radius)
        )
    else:
        centre = site.position
        reach = 2.4 * max(METHODS[name].sampled_length(result.case.notch) or 0 for name in methods)
    view.frame(np.array(centre), np.full(2, reach))


def _mark_samples(view: PlaneView, method: str, local: LocalLife, result: WeldResult) -> None:
    points, site = local.reading.sampled_points(shown_combination(result, local)), local.site
    if method == "area" or (method == "energy" and not site.radius):
        radius = result.case.notch.area_radius if method == "area" else result.case.notch.control_radius
        ring = site.position + radius * site.directions(np.linspace(-np.pi, np.pi, 241))
        is_inside = ~np.isnan(local.model.solution.stress(ring)[0, :, 0])
        view.lines(np.stack([ring[:-1], ring[1:]], axis=1)[is_inside[:-1] & is_inside[1:]], "white", 1.6)
    elif method == "line":
        ray = (points[-1] - site.centre) / np.linalg.norm(points[-1] - site.centre)
        reach = site.radius + np.array([[0], [2 * result.case.notch.critical_distance]])
        view.lines((site.centre + reach * ray)[None], "black", 2)
    elif len(points) > 1:
        view.dots(points[:, :2], MESH, 1.5)
    else:
        view.dots(points, "black", 9)
        view.dots(points, "white", 6)
