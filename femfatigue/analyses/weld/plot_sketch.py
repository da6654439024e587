"""The dimensioned sketch of any joint."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Polygon

from femfatigue.arrays import Floats
from femfatigue.drawing.charts import COLOURS, INK, STEEL, literal
from femfatigue.drawing.sheet import Sheet
from femfatigue.fem.field import mirror_images
from femfatigue.fem.rounding import round_notches
from femfatigue.fem.section import Loop, Section, edges
from femfatigue.fem.sites import Site
from femfatigue.joints.base import Dimension, Joint
from femfatigue.joints.outlines import LEFT_LOADED_END, LOADED_END

WELD = "#f0c987"


def flips(section: Section) -> list[Floats]:
    """The factors on x and y that give each mirror image."""
    return [np.where(np.isin([0, 1], axes), -1.0, 1.0) for axes, _ in mirror_images(section.mirrors, ())]


def window(joint: Joint) -> tuple[Floats, Floats]:
    """The corners of a box round the welds and the dimensions, without the far ends of the plates."""
    section = joint.section()
    points = [notch.position for notch in section.notches] + [p for weld in joint.welds() for p in weld]
    points += [tuple(end) for dimension in joint.dimensions() for end in _dimension_line(dimension)]
    every = np.concatenate([np.array(points) * flip for flip in flips(section)])
    low, high = every.min(axis=0), every.max(axis=0)
    margin = np.array([0.3, 0.1]) * max(*(high - low), 2 * section.notches[0].thickness)
    margin[1] = max(margin[1], section.notches[0].thickness - (high - low)[1] / 2)
    body = np.concatenate(
        [np.array([corner.x for corner in section.outline]) * flip[0] for flip in flips(section)]
    )
    low, high = low - margin, high + margin
    # The plates' cut ends stay out of sight, but not the back of a base plate.
    low[0], high[0] = max(low[0], min(body.min(), -body.max()) * 0.98), min(high[0], 0.98 * body.max())
    return low, high


def _polylines(loop: Loop) -> Iterator[Floats]:
    for corner, following in edges(loop):
        ends = np.array([corner.point, following.point], dtype=float)
        yield (
            corner.curve.between(ends[:1], ends[1:], np.linspace(0, 1, 40)[None])[0] if corner.curve else ends
        )


def joint_sketch(joint: Joint, sheet: Sheet) -> None:
    shaped = round_notches(joint.section())
    section = shaped.section
    axes = sheet.chart("x (mm)", "y (mm)", height=5.2)
    sheet.keep_margins(left=5, right=2)
    axes.set_aspect("equal")
    axes.grid(visible=False)
    for flip in flips(section):
        draw_part(axes, joint, section, flip)
    for mirror in section.mirrors:
        (axes.axhline if mirror.axis else axes.axvline)(
            0, color="#8a93a1", linewidth=0.6, dashes=(12, 3, 2, 3)
        )
    for dimension in joint.dimensions():
        draw_dimension(axes, dimension)
    low, high = window(joint)
    for notch in (each for each in section.notches if each.assessed):
        site = shaped.sites[notch.name]
        axes.plot(*site.position, "o", color=COLOURS[0], markersize=5)
        if not notch.name.endswith("_root"):  # there is no room between them
            undercut = getattr(joint, "undercut", 0) if notch.name == "toe" else 0
            label_site(axes, site, undercut, float(min((high - low).max(), 6 * site.thickness)))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    _draw_load(axes, section, low, high)


def draw_part(axes: Axes, joint: Joint, section: Section, flip: Floats) -> None:
    for loop in (section.outline, *section.holes):
        lines = [line * flip for line in _polylines(loop)]
        colour = STEEL if loop is section.outline else "white"
        axes.add_patch(Polygon(np.concatenate(lines), facecolor=colour, edgecolor=colour, linewidth=0.3))
        for line in lines:
            if not any((line[:, mirror.axis] == 0).all() for mirror in section.mirrors):
                axes.plot(*line.T, color=INK, linewidth=1.2)
    for weld in joint.welds():
        axes.add_patch(Polygon(np.array(weld) * flip, facecolor=WELD, edgecolor="#9a7b45", linewidth=0.5))
    for slit in section.slits:
        axes.plot(
            *(np.array([slit.start, slit.end]) * flip).T, color=COLOURS[1], linewidth=2, solid_capstyle="butt"
        )


def _dimension_line(dimension: Dimension) -> Floats:
    ends = np.array([dimension.start, dimension.end], dtype=float)
    along = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    return np.asarray(ends + dimension.offset * np.array([-along[1], along[0]]))


def draw_dimension(axes: Axes, dimension: Dimension) -> None:
    line = _dimension_line(dimension)
    for foot, end in zip((dimension.start, dimension.end), line, strict=True):
        axes.plot(*np.transpose([foot, end]), color=INK, linewidth=0.5)
    arrows = {"arrowstyle": "<->", "color": INK, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.8}
    axes.annotate("", tuple(line[0]), tuple(line[1]), arrowprops=arrows)
    is_upright = abs(line[1, 1] - line[0, 1]) > abs(line[1, 0] - line[0, 0])
    axes.annotate(
        literal(dimension.label),
        tuple(line.mean(axis=0)),
        (-3, 0) if is_upright else (0, 4),
        textcoords="offset points",
        rotation=90 * is_upright,
        ha="right" if is_upright else "center",
        va="center" if is_upright else "bottom",
        bbox={"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.8},
    )


def label_site(axes: Axes, site: Site, undercut: float, span: float) -> None:
    label = site.name.replace("_", " ")
    if site.kind == "toe":
        label += f", {_flank_angle(site):.3g}°" + (f", r = {site.radius:.3g}" if site.radius else "")
        label += f", undercut {undercut:g}" if undercut else ""
        if site.plate_direction and site.name == "toe":
            _draw_flank_angle(axes, site, 0.07 * span)
    outward = _label_direction(site)
    axes.annotate(
        literal(label),
        site.position,
        tuple(22 * outward),
        textcoords="offset points",
        ha="left" if outward[0] >= 0 else "right",
        va="center",
        color=COLOURS[0],
        fontweight="bold",
        arrowprops={"arrowstyle": "-", "color": COLOURS[0], "relpos": (float(outward[0] < 0), 0.5)},
    )


def _label_direction(site: Site) -> Floats:
    """Into the loaded plate from its toe, since the dimensions are outside it."""
    bisector = site.directions(np.zeros(1))[0]
    if site.kind == "root" or site.plate_direction is None:
        return np.array([-0.7, -0.7]) if site.kind == "root" else -bisector
    along = np.array(site.plate_direction, dtype=float)
    inward = np.array([-along[1], along[0]])
    inward *= np.sign(inward @ bisector)
    return np.asarray(0.7 * (along + inward * (1 if abs(along[0]) > 0.5 else -1)))


def _flank_angle(site: Site) -> float:
    """In degrees, from the plate's surface: an undercut's outer wall does not count."""
    if site.plate_direction is None:
        return float(180 - np.degrees(site.opening))
    to_bisector = np.arccos(site.directions(np.zeros(1))[0] @ site.plate_direction)
    return float(np.degrees(to_bisector - site.opening / 2))


def _draw_flank_angle(axes: Axes, site: Site, radius: float) -> None:
    assert site.plate_direction
    under_weld = np.degrees(np.arctan2(-site.plate_direction[1], -site.plate_direction[0]))
    side = np.sign(np.sin(np.radians(under_weld) - site.heading))
    first, last = sorted([under_weld, under_weld + side * _flank_angle(site)])
    axes.add_patch(Arc(site.position, radius, radius, theta1=first, theta2=last, color=COLOURS[0]))


def _draw_load(axes: Axes, section: Section, low: Floats, high: Floats) -> None:
    """An arrow in each loaded plate, where it leaves the picture."""
    # A joint's other loaded edges, if it has these, stand for its supports.
    loaded = {LOADED_END, LEFT_LOADED_END} & set(section.loads[0].tractions) or set(
        section.loads[0].tractions
    )
    ends = [np.array([a.point, b.point]) for a, b in edges(section.outline) if a.edge in loaded]
    every = [end * flip for end in ends for flip in flips(section)]
    for side, edge in ((-1, low[0]), (1, high[0])):
        heights = [end[:, 1] for end in every if np.sign(end[0, 0] - (low[0] + high[0]) / 2) == side]
        if heights:
            y, length = (np.min(heights) + np.max(heights)) / 2, (high[0] - low[0]) / 14
            arrow = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.8}
            tail = (edge - side * 1.2 * length, y)
            axes.annotate("", (edge - side * 0.1 * length, y), tail, arrowprops=arrow, annotation_clip=False)
            axes.annotate("Δσ", tail, (side * 10, 5), textcoords="offset points", ha="center")
