"""Pictures of crack growth."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import LogFormatter, NullFormatter, StrMethodFormatter

from femfatigue.arrays import Floats
from femfatigue.assessment.cracks.joint import table_of
from femfatigue.assessment.cracks.life import CrackLife
from femfatigue.drawing.charts import COLOURS, INK, STEEL, legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fracture.drive import Drive
from femfatigue.fracture.ellipses import Ellipse, EmbeddedCrack
from femfatigue.fracture.growth import Stage
from femfatigue.fracture.shapes import BrokenThrough, CentreCrack, EdgeCrack, Shape

_FRONTS = 11
_FRONT_COLOURS = ListedColormap(colormaps["plasma"](np.linspace(0, 0.82, 64)))
_DELTA_K = "ΔK (N/mm^1.5)"


def _sizes_over_time(found: CrackLife) -> list[tuple[Shape, float, float, float]]:
    """The shape, a, c and cycles at each tenth of the time, and on both sides of a change of shape."""
    times = np.linspace(0, found.curve.cycles[-1], _FRONTS)
    sizes_at = []
    for stage in found.stages:
        depth, half_length, cycles = stage.curve
        inside = times[(times > cycles[0]) & (times < cycles[-1])]
        sizes = [
            np.r_[row[0], np.interp(inside, cycles, row), row[-1]] for row in (depth, half_length, cycles)
        ]
        sizes_at += [(stage.shape, a, c, n) for a, c, n in zip(*sizes, strict=True)]
    return sizes_at


def crack_fronts(found: CrackLife, sheet: Sheet) -> None:
    """The fronts in the cracked section, to scale and coloured by cycles."""
    shape = found.flaw.shape
    scale = ScalarMappable(Normalize(0, found.curve.cycles[-1] or 1), _FRONT_COLOURS)
    axes = sheet.chart("", "")
    if isinstance(shape, Ellipse):
        _draw_plate(axes, shape, found.curve.half_length or ())
    elif isinstance(shape, CentreCrack | EdgeCrack):
        _draw_strip(axes, shape, found.initial.depth, found.final.depth)
        sheet.set_height(2.6)
    else:
        _draw_joint(axes, shape)
    for now, depth, half_length, cycles in _sizes_over_time(found):
        front = _front(now, depth, half_length)
        axes.plot(front.real, front.imag, color=scale.to_rgba(np.array(cycles)), linewidth=1.4)
    first = _front(shape, found.flaw.depth, found.flaw.half_length or 0)
    if isinstance(shape, Ellipse):
        area = np.append(first, 0) if shape.name == "corner" else first
        axes.fill(area.real, area.imag, color=INK, zorder=3)
    axes.grid(False)
    if found.curve.cycles[-1]:
        axes.figure.colorbar(scale, ax=axes, label="Cycles", location="bottom", shrink=0.6, aspect=45)
    if axes.get_aspect() == 1:
        (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
        sheet.set_height(min(5.5, 1.6 + 8.7 * abs((high - low) / (right - left))))


def _front(shape: Shape, depth: float, half_length: float) -> np.ndarray:
    """Points as x + iy; NaN parts the two fronts of a centre crack."""
    if isinstance(shape, Ellipse):
        is_inside = isinstance(shape, EmbeddedCrack)
        turn = np.linspace(0, np.pi * (2 if is_inside else 0.5 if shape.name == "corner" else 1), 181)
        centre = shape.centre_depth if isinstance(shape, EmbeddedCrack) else 0
        return np.asarray(half_length * np.cos(turn) + 1j * (centre + depth * np.sin(turn)))
    if isinstance(shape, BrokenThrough | CentreCrack | EdgeCrack):
        x, height = (half_length, depth) if isinstance(shape, BrokenThrough) else (depth, 1)
        line = np.array([x, complex(x, height)])
        return np.hstack([line, np.nan, -line.conj()]) if shape.name == "centre" else line
    table = table_of(shape)
    assert table is not None
    tip, across = table.path.tip(depth), 0.06j * table.span * table.path.direction
    return np.array([tip - across, tip + across])


def _draw_plate(axes: Axes, shape: Ellipse, half_lengths: Sequence[float]) -> None:
    is_corner = shape.name == "corner"
    right = min(max(1.15 * max(half_lengths), shape.thickness), shape.width / (1 if is_corner else 2))
    left = 0 if is_corner else -right
    axes.fill_between([left, right], 0, shape.thickness, color=STEEL)
    axes.set(
        xlim=(left, right), ylim=(shape.thickness, 0), xlabel="Across the width (mm)", ylabel="Depth (mm)"
    )
    # A crack far longer than the plate is thick would be a hairline to scale.
    if right - left < 12 * shape.thickness:
        axes.set_aspect(1)


def _draw_strip(axes: Axes, shape: CentreCrack | EdgeCrack, depth: float, final_depth: float) -> None:
    is_centre = isinstance(shape, CentreCrack)
    right = min(shape.span / (2 if is_centre else 1), 5 * final_depth)
    left, start = (-right, "the middle") if is_centre else (0, "the cracked face")
    axes.fill_between([left, right], 0, 1, color=STEEL)
    axes.fill_between([-depth if is_centre else 0, depth], 0, 1, color=INK)
    axes.set(
        xlim=(left, right), ylim=(0, 1), yticks=[], xlabel=f"From {start} (mm)", ylabel="Along the front"
    )


def _draw_joint(axes: Axes, shape: Shape) -> None:
    from femfatigue.fracture.crack_path import segments
    from femfatigue.fracture.unfolding import unfolded

    table = table_of(shape)
    assert table is not None
    path, span = table.path, table.span
    section = unfolded(path.cracked(path.unfused) if path.unfused else path.section)
    starts, ends = segments(section)
    slits, outline = len(section.slits), starts[len(section.slits) :]
    axes.fill(outline.real, outline.imag, facecolor=STEEL, edgecolor=INK, linewidth=0.8)
    for line in np.column_stack([starts, ends])[:slits]:
        axes.plot(line.real, line.imag, color=INK, linewidth=1.4)
    line = np.array([path.origin, path.tip(span)])
    axes.plot(line.real, line.imag, color=INK, linewidth=0.7, linestyle="--")
    middle = path.tip(span / 2)
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect=1)
    axes.set_xlim(middle.real - 2.4 * span, middle.real + 2.4 * span)
    axes.set_ylim(middle.imag - span, middle.imag + span)


def add_years(axes: Axes, cycles_per_year: float | None) -> None:
    if per_year := cycles_per_year:
        top = axes.secondary_xaxis(
            "top", functions=(lambda n: np.divide(n, per_year), lambda y: np.multiply(y, per_year))
        )
        top.set_xlabel("Years")


def growth_chart(found: CrackLife, marks: Mapping[str, float | None], sheet: Sheet) -> None:
    """Size against cycles, with an upright line at each of the `marks` that falls near the life."""
    axes = sheet.chart("Cycles", "Crack size (mm)")
    curve = found.curve
    axes.plot(curve.cycles, curve.depth, label="depth a", linewidth=2)
    if curve.half_length:
        axes.plot(curve.cycles, curve.half_length, label="half length c", linewidth=2)
    for stage in found.stages[1:]:
        axes.axvline(stage.curve[2, 0], color=COLOURS[6], linewidth=0.7)
        axes.annotate(
            f"becomes {stage.initial.shape} crack",
            (stage.curve[2, 0], 0.98),
            xycoords=("data", "axes fraction"),
            rotation=90,
            ha="right",
            va="top",
            fontsize=8,
        )
    for (label, cycles), colour in zip(marks.items(), COLOURS[2:], strict=False):
        if cycles and cycles < 3 * curve.cycles[-1]:
            axes.axvline(cycles, color=colour, linestyle="--", label=label)
    axes.set_xlim(left=0)
    if max(curve.half_length or curve.depth) > 5 * curve.depth[-1]:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    else:
        axes.set_ylim(bottom=0)
    add_years(axes, found.loading.cycles_per_year)
    legend(axes, loc="upper left")


def _ranges_of_k(stage: Stage, drive: Drive) -> Floats:
    """(2, n), with NaN where a point does not grow or K is infinite."""
    delta_k = drive.unit_delta_k(stage.shape, *stage.curve[:2]) * drive.largest_range
    if np.isinf(stage.final.delta_k):
        delta_k[:, -1] = np.nan
    return np.where(delta_k > 0, delta_k, np.nan)


def intensity_chart(found: CrackLife, sheet: Sheet) -> None:
    axes = sheet.chart("Cycles", f"{_DELTA_K} of the largest range")
    delta_k = np.hstack([_ranges_of_k(stage, found.flaw.drive) for stage in found.stages])
    for row, label in zip(delta_k, ("in depth", "along the length"), strict=True):
        if not np.isnan(row).all():
            axes.plot(found.curve.cycles, row, label=label)
    if found.growth_law.threshold:
        axes.axhline(found.growth_law.threshold, color=COLOURS[6], linestyle=":", label="threshold")
    axes.set_xlim(left=0)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.5)))
    legend(axes)


def law_chart(found: CrackLife, sheet: Sheet) -> None:
    axes = sheet.chart(_DELTA_K, "da/dN (mm/cycle)")
    met = np.hstack([_ranges_of_k(stage, found.flaw.drive) for stage in found.stages])
    met, threshold = met[~np.isnan(met)], found.growth_law.threshold
    lowest = threshold * 1.001 if threshold else min(30, met.min(initial=30))
    delta_k = np.geomspace(lowest, max(3000, 3 * lowest, met.max(initial=0)), 300)
    axes.loglog(delta_k, found.growth_law.rate(delta_k), label="growth law")
    if threshold:
        axes.axvline(threshold, color=COLOURS[6], linestyle=":", label="threshold")
    if met.size:
        axes.axvspan(
            met.min(), met.max(), color=COLOURS[4], alpha=0.25, linewidth=2, label="the largest range"
        )
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    legend(axes)


def joint_factor_chart(found: CrackLife, sheet: Sheet) -> None:
    """Mk of a toe, or the geometry factor of a root, with the handbook's beside it."""
    rows, table = found.joint_factors, table_of(found.flaw.shape)
    assert table is not None
    is_root = rows[0].mk is None
    axes = sheet.chart("Depth a (mm)", "K / (σ √(πa))" if is_root else "Mk")
    fine = np.geomspace(table.depths[0], table.depths[-1], 200)
    smooth = table.signed_factors(fine).T if is_root else table.magnification(fine)
    for load, line, colour in zip(("membrane", "bending"), smooth, COLOURS, strict=False):
        axes.plot(fine, line, color=colour, label=f"this joint, {load}")
        axes.plot(table.depths, [getattr(row.mk or row.factor, load) for row in rows], "o", color=colour)
        if rows[0].handbook_mk:
            theirs = [getattr(row.handbook_mk, load) for row in rows]
            axes.plot(table.depths, theirs, "--", color=colour, label=f"handbook, {load}")
    if rows[0].frank_fisher_factor:
        theirs = [row.frank_fisher_factor or np.nan for row in rows]
        axes.plot(table.depths, theirs, "x--", color=INK, label="Frank and Fisher, membrane")
    if not is_root:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    legend(axes)
