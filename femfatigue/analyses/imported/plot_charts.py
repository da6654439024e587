"""Charts of an imported model: a cut through a site, and the stress along it."""

import numpy as np

from femfatigue.analyses.imported.analysis import ImportedResult
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, INK, legend
from femfatigue.drawing.scenes import COLOUR_MAP
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.tensors import largest_principal

_PIXELS = 130
_SIGMA = "Largest principal stress σ1 (MPa)"


def _shown_combination(result: ImportedResult, site: str) -> Floats:
    """The solved load, or the largest swing of several; in the sense that opens the notch."""
    combination = np.ones(1)
    worst = max(result.sites[site].values(), key=lambda each: each.severity).assessment
    if result.duty.channels and worst and len(result.sources) > 1:
        values = result.duty.channels.values
        signal = worst.plane.factors @ values
        combination = (
            values[:, signal.argmax()] - values[:, signal.argmin()]
            if np.ptp(signal)
            else result.duty.spread[0]
        )
    return np.asarray(
        max((combination, -combination), key=next(iter(result.sites[site].values())).reading.effective)
    )


def _principal(stress: Floats, combination: Floats) -> Floats:
    mixed = np.tensordot(combination, stress, 1)
    return np.where(np.isnan(mixed[:, 0]), np.nan, largest_principal(np.nan_to_num(mixed)))


def site_section(result: ImportedResult, site: str, sheet: Sheet) -> None:
    reader, settings = result.places[site].reader, result.case.notch.settings
    combination = _shown_combination(result, site)
    mesh, cut, length = result.model.mesh, reader.cut(result.model.stress_field), settings.critical_distance
    across, depths = np.linspace(-2.4, 2.4, _PIXELS) * length, np.linspace(-1.6, 3.0, _PIXELS) * length
    points = np.stack(np.meshgrid(depths, across, indexing="ij"), axis=-1).reshape(-1, 2)
    stress, cells = np.full((len(combination), len(points), 6), np.nan), np.full(len(points), -1)
    for number, found in enumerate(
        result.model.stress_field.locator.locate(cut.in_space(points)[:, : mesh.dimension])
    ):
        stress[:, found.rows] = result.model.stress_field.stress_in(found)
        cells[found.rows] = found.cells * len(mesh.blocks) + number
    values = _principal(stress, combination).reshape(_PIXELS, _PIXELS)
    owners = cells.reshape(_PIXELS, _PIXELS)
    axes = sheet.chart("Across the site (mm)", "Depth into the material (mm)")
    box = (across[0], across[-1], depths[-1], depths[0])
    top = float(np.nanpercentile(values, 99.5)) if np.isfinite(values).any() else 1
    axes.figure.colorbar(
        axes.imshow(values, extent=box, cmap=COLOUR_MAP, vmax=top), ax=axes, label=_SIGMA, shrink=0.9
    )
    is_edge = (np.diff(owners, axis=0, append=owners[-1:]) != 0) | (
        np.diff(owners, axis=1, append=owners[:, -1:]) != 0
    )
    if is_edge.mean() < 0.45:  # finer cells would only darken the picture
        axes.imshow(np.dstack([np.zeros((*is_edge.shape, 3)), 0.3 * is_edge]), extent=box)
    turns = np.linspace(-np.pi, np.pi, 181)
    ring = settings.area_radius * np.column_stack([np.cos(turns), np.sin(turns)])
    ring[np.isnan(cut.stress(ring)[0, :, 0])] = np.nan
    axes.plot(ring[:, 1], ring[:, 0], color="white", linewidth=1.6)
    for name, marks in (("line", {"linewidth": 2}), ("point", {"marker": "o", "markerfacecolor": "white"})):
        if name in result.sites[site]:
            sampled = result.sites[site][name].reading.sampled_points(combination)
            axes.plot(sampled[:, 1], sampled[:, 0], color="black", **marks)
    axes.grid(False)


def site_profile(result: ImportedResult, site: str, sheet: Sheet) -> None:
    reader, methods = result.places[site].reader, result.sites[site]
    combination = _shown_combination(result, site)
    length, ray = result.case.notch.critical_distance, np.array([1.0, 0.0])
    if leader := methods.get("line") or methods.get("point"):
        ray = leader.reading.sampled_points(combination)[-1]
    depths = np.linspace(0, 4 * length, 240)
    stress = reader.cut(result.model.stress_field).stress(np.outer(depths, ray / np.linalg.norm(ray)))
    axes = sheet.chart("Distance from the site (mm)", _SIGMA)
    axes.plot(depths, _principal(stress, combination), color=INK, label="in the model")
    radius = result.case.notch.settings.area_radius
    spans: dict[str, list[float]] = {
        "peak": [0, 0],
        "point": [length / 2] * 2,
        "line": [0, 2 * length],
        "area": [0, radius],
        "volume": [0, radius],
    }
    for colour, (name, span) in zip(COLOURS, spans.items(), strict=False):
        if name in methods:
            value, style = methods[name].reading.effective(combination), "o" if span[0] == span[1] else "--"
            axes.plot(span, [value] * 2, style, color=colour, label=f"{name}: {value:.4g} MPa", clip_on=False)
    axes.set_xlim(0, 4 * length)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    legend(axes)
