"""Stress against distance from a notch, and round its rounded rim."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import LocalLife
from femfatigue.analyses.weld.plot_notches import shown_combination, stress_unit
from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, INK, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.tensors import largest_principal
from femfatigue.notch.critical_distance import rim_turns
from femfatigue.notch.readings import stress_across
from femfatigue.notch.structural import LinearisedReading, PlateFrame

_ACROSS = "Stress across the weld ({})"


def stress_profiles(result: WeldResult, site: str, sheet: Sheet) -> None:
    methods = result.sites[site]
    panels = [draw for draw, needs in _PANELS if needs & set(methods)] or [_draw_depth]
    sheet.keep_margins(left=5.8, right=1.2, top=1.4)
    rows = 2 if len(panels) == 4 else 1
    for axes, draw in zip(sheet.panels(len(panels), height=3.8 * rows, rows=rows), panels, strict=True):
        axes.set_ylabel(f"Largest principal stress σ1 ({stress_unit(result)})")
        draw(axes, result, methods)
        legend(axes)


def _principal(local: LocalLife, points: Floats, combination: Floats) -> Floats:
    return largest_principal(np.nan_to_num(np.tensordot(combination, local.model.solution.stress(points), 1)))


def _draw_depth(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    leader = methods.get("line") or methods.get("point") or next(iter(methods.values()))
    site, combination, settings = leader.site, shown_combination(result, leader), result.case.notch
    ray = site.directions(np.zeros(1))[0]
    if "line" in methods or "point" in methods:
        ray = leader.reading.sampled_points(combination)[-1] - site.centre
        ray /= np.linalg.norm(ray)
    length = settings.critical_distance
    distances = np.geomspace(0.03, 4, 150) * length
    stress = _principal(leader, site.centre + (site.radius + distances[:, None]) * ray, combination)
    axes.plot(distances, stress, color=INK, label="on the sampling line")
    spans = {"point": [length / 2] * 2, "line": [0, 2 * length], "area": [0, settings.area_radius]}
    values = []
    for colour, (name, span) in zip(COLOURS, spans.items(), strict=False):
        if name in methods:
            values.append(methods[name].reading.effective(shown_combination(result, methods[name])))
            style = "o" if name == "point" else "--"
            axes.plot(
                span,
                [values[-1]] * 2,
                style,
                color=colour,
                label=f"{name}: {values[-1]:.4g} {stress_unit(result)}",
            )
    axes.set(xlabel="Distance from the notch (mm)", xlim=(0, 4 * length))
    axes.set_ylim(min(0, stress.min()), 1.8 * max([*values, stress[-1], 1e-9]))


def _draw_rim(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    local = methods["rounding"]
    site, combination = local.site, shown_combination(result, local)
    turns = rim_turns(site, 3)
    stress = _principal(local, site.centre + site.radius * site.directions(turns), combination)
    axes.plot(np.degrees(turns), stress, color=INK, label=f"on the {site.radius:.3g} mm radius")
    peak = local.reading.effective(combination)
    name = "rounding" + ", von Mises" * (result.case.notch.rounding_stress == "von_mises")
    label = f"{name}: {peak:.4g} {stress_unit(result)}"
    axes.plot(np.degrees(turns[stress.argmax()]), peak, "o", color=COLOURS[3], label=label)
    axes.set(xlabel="Angle round the rim, anticlockwise (°)", ylim=(0, 1.4 * max(peak, 1e-9)))


def _across_weld(local: LocalLife, frame: PlateFrame, points: Floats, combination: Floats) -> Floats:
    stress = np.tensordot(combination, local.model.solution.stress(points), 1)
    return np.asarray(stress @ stress_across(frame.inward))


def _draw_surface(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    local = methods["hot_spot"]
    combination, thickness = shown_combination(result, local), local.site.thickness
    frame, shares = PlateFrame.at(local.site).on_surface(local.model.solution, 1), np.linspace(0.02, 1.6, 120)
    axes.plot(
        shares * thickness,
        _across_weld(local, frame, frame.points(shares, 1e-4), combination),
        color=INK,
        label="on the surface",
    )
    points, value = local.reading.sampled_points(combination), local.reading.effective(combination)
    distances, stress = (points - frame.toe) @ frame.along, _across_weld(local, frame, points, combination)
    axes.plot(
        [0, *distances],
        [value, *stress],
        "o--",
        color=COLOURS[4],
        label=f"hot spot: {value:.4g} {stress_unit(result)}",
    )
    axes.set(xlabel="Distance from the toe (mm)", ylabel=_ACROSS.format(stress_unit(result)))


def _draw_thickness(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    local = methods["structural"]
    assert isinstance(local.reading, LinearisedReading)
    combination, thickness = shown_combination(result, local), local.site.thickness
    frame, shares = (
        PlateFrame.at(local.site).on_surface(local.model.solution, 1),
        np.linspace(0.01, 0.999, 120),
    )
    axes.plot(
        shares * thickness,
        _across_weld(local, frame, frame.points(0.0, shares), combination),
        color=INK,
        label="under the toe",
    )
    value, mean = local.reading.effective(combination), float(combination @ local.reading.means)
    axes.plot(
        [0, thickness],
        [value, 2 * mean - value],
        "--",
        color=COLOURS[5],
        label=f"structural: {value:.4g} {stress_unit(result)}",
    )
    axes.set(xlabel="Depth under the surface (mm)", ylabel=_ACROSS.format(stress_unit(result)))


_PANELS = (
    (_draw_depth, {"point", "line", "area"}),
    (_draw_rim, {"rounding"}),
    (_draw_surface, {"hot_spot"}),
    (_draw_thickness, {"structural"}),
)
