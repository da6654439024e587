"""Stress against distance from a notch, and round its rounded rim."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femfatigue.arrays import Floats
from femfatigue.cases.weld import LocalLife, WeldResult
from femfatigue.fem.tensors import largest_principal
from femfatigue.notch.critical_distance import rim_turns
from femfatigue.report.pictures.charts import COLOURS, INK
from femfatigue.report.pictures.notches import shown_mix


def stress_profiles(result: WeldResult, site: str) -> Figure:
    methods = result.sites[site]
    panels = [draw for draw, needs in _PANELS if needs & set(methods)] or [_draw_depth]
    figure = Figure(figsize=(9.5, 3.8), layout="constrained")
    for axes, draw in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        draw(axes, result, methods)
        axes.set_ylabel("Largest principal stress σ1 (MPa)")
        axes.legend()
    return figure


def _principal(local: LocalLife, points: Floats, mix: Floats) -> Floats:
    return largest_principal(np.nan_to_num(np.tensordot(mix, local.model.solution.stress(points), 1)))


def _draw_depth(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    leader = methods.get("line") or methods.get("point") or next(iter(methods.values()))
    site, mix, settings = leader.site, shown_mix(result, leader), result.case.notch
    ray = site.directions(np.zeros(1))[0]
    if "line" in methods or "point" in methods:
        ray = leader.reading.sampled_points(mix)[-1] - site.centre
        ray /= np.linalg.norm(ray)
    length = settings.critical_distance
    distances = np.geomspace(0.03, 4, 150) * length
    stress = _principal(leader, site.centre + (site.radius + distances[:, None]) * ray, mix)
    axes.plot(distances, stress, color=INK, label="on the sampling line")
    spans = {"point": [length / 2] * 2, "line": [0, 2 * length], "area": [0, settings.area_radius]}
    values = []
    for colour, (name, span) in zip(COLOURS, spans.items(), strict=False):
        if name in methods:
            values.append(methods[name].reading.effective(shown_mix(result, methods[name])))
            style = "o" if name == "point" else "--"
            axes.plot(span, [values[-1]] * 2, style, color=colour, label=f"{name}: {values[-1]:.4g} MPa")
    axes.set(xlabel="Distance from the notch (mm)", xlim=(0, 4 * length))
    axes.set_ylim(min(0, stress.min()), 1.8 * max([*values, stress[-1], 1e-9]))


def _draw_rim(axes: Axes, result: WeldResult, methods: Mapping[str, LocalLife]) -> None:
    local = methods["rounding"]
    site, mix = local.site, shown_mix(result, local)
    turns = rim_turns(site, 3)
    stress = _principal(local, site.centre + site.radius * site.directions(turns), mix)
    axes.plot(np.degrees(turns), stress, color=INK, label=f"on the {site.radius:.3g} mm radius")
    peak = local.reading.effective(mix)
    axes.plot(
        np.degrees(turns[stress.argmax()]), peak, "o", color=COLOURS[3], label=f"rounding: {peak:.4g} MPa"
    )
    axes.set(xlabel="Angle round the rim, anticlockwise from its middle (°)", ylim=(0, 1.3 * max(peak, 1e-9)))


_PANELS = ((_draw_depth, {"point", "line", "area"}), (_draw_rim, {"rounding"}))
