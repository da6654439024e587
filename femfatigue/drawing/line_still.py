"""The still picture of a structure with coloured lines, for print."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from femfatigue.arrays import Bools, Floats
from femfatigue.drawing.charts import INK, STEEL, legend, literal
from femfatigue.drawing.line_scene import INFINITE_COLOUR, MISSING_COLOUR, LineScene, short_number, view_axes
from femfatigue.drawing.scenes import CannotRender, colour_bar, look_at, off_screen, poly_data
from femfatigue.drawing.sheet import Sheet

_PIXELS = np.array([1500, 800])
_MARGIN = 1.1
_NAMED, _LONGEST_NAME = 5, 28
_EDGE_COLOUR = "#8a94a3"
_STEPS_ACROSS = 150  # a line is cut at least this finely, in steps across the picture


def line_still(view: LineScene, sheet: Sheet) -> None:
    """Lines behind a plate are thinner, and the worst are named. Without OpenGL the plates are only edges."""
    if sheet.plotter is not None:
        _add_to_plotter(sheet.plotter, view)
        return
    points = (view.surface[0] - view.box[0]) @ view_axes().T
    lines: list[Floats] = [(line.points - view.box[0]) @ view_axes().T for line in view.lines]
    every = np.vstack([points, *lines])[:, :2]
    middle = (every.min(axis=0) + every.max(axis=0)) / 2
    half = _PIXELS * (_MARGIN * (np.ptp(every, axis=0) / _PIXELS).max() / 2 or 1)
    (left, bottom), (right, top) = middle - half, middle + half
    axes = sheet.chart("", "", height=5.9)
    axes.set_aspect("equal")
    axes.set_axis_off()
    segments, values = _segments(lines, view.line_values, 2 * half[0] / _STEPS_ACROSS)
    try:
        image, heights = _plates(view, points, middle, half[1])
        axes.imshow(image, extent=(left, right, bottom, top))
        is_seen = _is_seen(segments.mean(axis=1), heights, middle, half)
    except CannotRender:
        axes.add_collection(LineCollection(list(points[view.edges, :2]), colors=_EDGE_COLOUR, linewidths=0.6))
        is_seen = np.ones(len(segments), dtype=bool)
    colours = view.colour_map(view.shares(values))
    colours[np.isinf(values)], colours[np.isnan(values)] = to_rgba(INFINITE_COLOUR), to_rgba(MISSING_COLOUR)
    order = np.lexsort((segments[:, :, 2].sum(axis=1), is_seen))
    widths = np.where(is_seen, 3.2, 1.1)[order] * (1 if len(lines) < 150 else 0.65)
    axes.add_collection(
        LineCollection(
            list(segments[order, :, :2]), colors=colours[order], linewidths=widths, capstyle="round"
        )
    )
    axes.set(xlim=(left, right), ylim=(bottom, top))
    _name_worst(axes, view, lines)
    _triad(axes)
    _colour_bar(axes, view)


def _add_to_plotter(plotter: Any, view: LineScene) -> None:
    points, faces = view.surface
    plotter.add_mesh(poly_data(points, faces=faces), color=STEEL, ambient=0.55, diffuse=0.6)
    if len(view.edges):
        plotter.add_mesh(poly_data(points, lines=view.edges), color=_EDGE_COLOUR, lighting=False)
    segments, values = _segments([line.points for line in view.lines], view.line_values, view.box[1])
    style = {"line_width": 7, "render_lines_as_tubes": True, "lighting": False}

    def pieces(picked: Bools) -> Any:
        return poly_data(segments[picked].reshape(-1, 3), lines=np.arange(2 * picked.sum()).reshape(-1, 2))

    for colour, picked in ((INFINITE_COLOUR, np.isinf(values)), (MISSING_COLOUR, np.isnan(values))):
        if picked.any():
            plotter.add_mesh(pieces(picked), color=colour, **style)
    if (finite := np.isfinite(values)).any():
        plotter.add_mesh(
            pieces(finite), scalars=values[finite].clip(*view.limits), cmap=view.colour_map, clim=view.limits,
            log_scale=view.is_life, scalar_bar_args=colour_bar(plotter, view.title), **style,
        )  # fmt: skip
    plotter.view_vector(view_axes()[2], viewup=(0, 0, 1))


def _segments(lines: list[Floats], values: list[Floats], longest: float) -> tuple[Floats, Floats]:
    """(n, 2, 3) and (n,): pieces short enough to have one colour, and to be seen or hidden as a whole."""
    rows = [np.column_stack(each) for each in zip(lines, values, strict=True)]
    ends = np.concatenate([np.empty((0, 2, 4)), *(np.stack([row[:-1], row[1:]], axis=1) for row in rows)])
    counts = 2 * np.ceil(np.linalg.norm(ends[:, 1, :3] - ends[:, 0, :3], axis=1) / (2 * longest)).astype(int)
    owners = np.repeat(np.arange(len(ends)), counts)
    steps = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
    shares, ends = (steps[:, None] + [0, 1]) / counts[owners, None], ends[owners]
    pieces = ends[:, :1, :3] + shares[..., None] * (ends[:, 1:, :3] - ends[:, :1, :3])
    return pieces, np.where(shares[:, 0] < 0.5, ends[:, 0, 3], ends[:, 1, 3])


def _plates(view: LineScene, points: Floats, middle: Floats, half_height: float) -> tuple[Floats, Floats]:
    """The picture of the plates, and how far each pixel lies towards the eye: NaN where there is none."""
    distance = 2 * view.box[1]
    with off_screen() as plotter:
        plotter.window_size = _PIXELS.tolist()
        plotter.add_mesh(poly_data(points, faces=view.surface[1]), color=STEEL, ambient=0.55, diffuse=0.6)
        if len(view.edges):
            edges = poly_data(np.add(points, [0, 0, 1e-3 * distance]), lines=view.edges)
            plotter.add_mesh(edges, color=_EDGE_COLOUR, line_width=1.5, lighting=False)
        look_at(plotter, np.append(middle, 0), np.append(middle, distance), np.array([0, 1, 0]), half_height)
        image = plotter.screenshot(return_img=True)
        return image, plotter.get_image_depth(reset_camera_clipping_range=False) + distance


def _is_seen(points: Floats, heights: Floats, middle: Floats, half: Floats) -> Bools:
    size = np.array(heights.shape[::-1])
    pixels = (((points[:, :2] - middle) / half * [1, -1] + 1) / 2 * size).astype(int)
    around = (pixels[:, None] + [[0, 0], [2, 0], [-2, 0], [0, 2], [0, -2]]).clip(0, size - 1)
    nearest = np.nan_to_num(heights[around[..., 1], around[..., 0]], nan=-np.inf).min(axis=1)
    return np.asarray(points[:, 2] >= nearest - 0.01 * half[1])


def _name_worst(axes: Axes, view: LineScene, lines: list[Floats]) -> None:
    """In a row above the picture, in their order from left to right, so that no leaders cross."""
    ranked = np.argsort(view.worst if view.is_life else -view.worst, kind="stable")
    named = [index for index in ranked if np.isfinite(view.worst[index])][:_NAMED]
    places = {}
    for index in named:
        at_worst = np.flatnonzero(view.line_values[index] == view.worst[index])
        places[index] = lines[index][at_worst[len(at_worst) // 2], :2]
    for slot, index in enumerate(sorted(named, key=lambda index: places[index][0])):
        name = "".join(each if each.isprintable() else " " for each in view.lines[index].name)
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        axes.annotate(
            literal(f"{name}\n{short_number(view.worst[index])} {view.unit}"),
            tuple(places[index]),
            ((slot + 0.5) / len(named), 1.0),
            textcoords="axes fraction",
            ha="center",
            fontsize=8,
            fontweight="bold" if index == named[0] else "normal",
            arrowprops={"arrowstyle": "-|>", "color": INK, "linewidth": 0.6, "relpos": (0.5, 0)},
        )


def _triad(axes: Axes) -> None:
    origin = np.array([0.04, 0.07])
    for name, direction in zip("xyz", view_axes()[:2].T, strict=True):
        tip = origin + 85 * direction / _PIXELS
        arrow = {"arrowstyle": "<-", "color": INK, "shrinkB": 0}
        axes.annotate(
            name,
            tuple(origin),
            tuple(tip),
            xycoords="axes fraction",
            ha="center",
            va="center",
            arrowprops=arrow,
        )


def _colour_bar(axes: Axes, view: LineScene) -> None:
    bar = axes.figure.colorbar(
        ScalarMappable(view.norm, view.colour_map),
        ax=axes,
        location="bottom",
        shrink=0.6,
        aspect=35,
        pad=0.01,
        label=literal(view.title),
        extend="max" if view.is_capped else "neither",
    )
    bar.set_ticks(view.ticks.tolist(), labels=[short_number(tick) for tick in view.ticks])
    bar.minorticks_off()
    if others := view.other_colours:
        handles = [Line2D([], [], color=colour, linewidth=3, label=name) for name, colour in others.items()]
        legend(bar.ax, handles=handles, loc="center left", bbox_to_anchor=(1.07, 0), frameon=False)
