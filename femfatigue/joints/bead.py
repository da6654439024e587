"""A measured weld profile: from a table of points to two fitted toes and the face between them."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.errors import InputError, naming
from femfatigue.io.files import file_stamp
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.io.tables.table import DataTable, read_table
from femfatigue.joints.bead_face import FittedFace, MeasuredValley, fit_face
from femfatigue.joints.bead_fitting import (
    Line,
    MeasuredToe,
    Points,
    find_plate,
    fit_line,
    fit_toe,
    local_noise,
    trued,
)
from femfatigue.joints.faces import Shape
from femfatigue.notes import warning
from femfatigue.schema import DataFile

Kind: TypeAlias = Literal["fillet", "butt"]

_MOST_POINTS, _MOST_FITTED = 200_000, 2500
_DRAWN_BY_HAND, _POINTS_ON_DRAWING = 30, 700
_LONGEST_GAP = 0.1  # of the profile's size; a longer one is a straight line of a drawing
_SPIKE_WINDOW = 7  # points
_LEAST_SIZE, _GREATEST_SIZE = 1.0, 1000.0  # mm
_MOST_TILT, _MOST_OUT_OF_TRUE, _NOTABLY_OUT_OF_TRUE = (math.radians(angle) for angle in (30, 10, 1))
_NOTABLE_OFFSET, _WIDE_SPACING = 0.1, 0.3  # mm
_HIGH_NOISE = 0.035  # mm
_BOTH_PLATES = "The profile must run on along each plate, for 2 mm or more past the toe."


@dataclass(frozen=True, eq=False)
class Bead:
    """A fitted profile, in mm. A fillet's `width` and `height` are its legs. `noise` is the points' scatter.

    `profile` holds the points as x + iy: a fillet's corner is at 0, and a butt weld's plate is along y = 0.
    """

    width: float
    height: float
    points: int
    noise: float
    toes: Mapping[str, MeasuredToe]
    valleys: Mapping[str, MeasuredValley]
    profile: Points = field(metadata=NOT_IN_JSON, repr=False)
    ends: tuple[complex, complex] = field(metadata=NOT_IN_JSON, repr=False)
    shape: Shape = field(metadata=NOT_IN_JSON, repr=False)
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)

    def outline(self) -> Points:
        """The fitted profile, in the frame of `profile`."""
        (start, end), (first, last) = self.ends, (toe.outline() for toe in self.toes.values())
        away = 1j if end.imag else -1
        reach = self.profile.real.max(), (self.profile / away).real.max()
        face = [start + (end - start) * self.shape(share) for share in np.linspace(0, 1, 600)]
        return np.concatenate([reach[:1], first, face, away * last[::-1].conjugate(), [away * reach[1]]])


def read_bead(table: DataFile | tuple[tuple[float, float], ...], kind: Kind) -> Bead:
    if not isinstance(table, DataFile):
        return _from_pairs(table, kind)
    return _from_file(table, kind, file_stamp(table.path))


@lru_cache(maxsize=8)
def _from_pairs(pairs: tuple[tuple[float, float], ...], kind: Kind) -> Bead:
    return fit_bead(np.array([complex(*pair) for pair in pairs]), kind)


@lru_cache(maxsize=8)
def _from_file(file: DataFile, kind: Kind, _stamp: object) -> Bead:
    table = read_table(file.path)
    named = [index for name in "xyz" if (index := table.find(name)) is not None]
    if len(named) >= 2:
        table = _without_dropouts(table, named)
    if len(named) == 3:  # a section of a scan has one coordinate that stays the same
        named = [index for index in named if np.ptp(table.numbers(index, "mm"))]
    columns = named if len(named) == 2 else table.numeric_columns
    if len(columns) != 2:
        raise InputError(
            f"{file.written}: a profile needs two columns of numbers, or columns named x and y. It has: "
            f"{', '.join(filter(None, table.labels)) or f'{len(columns)} of numbers'}."
        )
    x, y = (table.numbers(index, "mm") for index in columns)
    along = table.labels[columns[0]]
    guess = f"{file.written}: the column {along} is taken to run along the loaded plate."
    guesses = [guess] * (columns == named and table.find("x") != columns[0])
    with naming(file.written):
        bead = fit_bead(x + 1j * y, kind)
    return replace(bead, warnings=(*table.warnings, *guesses, *bead.warnings))


def _without_dropouts(table: DataTable, columns: list[int]) -> DataTable:
    """A scanner leaves a cell empty, or writes NaN, where it saw nothing."""
    cells = zip(table.data, *(table.texts(index) for index in columns), strict=True)
    kept = [row for row, *texts in cells if all(text.strip().lower() not in ("", "nan") for text in texts)]
    if len(kept) in (0, len(table)):
        return table
    text = f"{table.path.name}: rows without a reading were left out: {len(table) - len(kept):,} in all."
    return replace(table, data=kept, notes=(*table.notes, warning("gaps-dropped", text)))


def fit_bead(measured: Points, kind: Kind) -> Bead:
    """Fit points x + iy in mm, given in any order, at any origin, and with the loaded plate near to x."""
    distinct = measured[np.sort(np.unique(measured, return_index=True)[1])]
    if not 4 <= len(distinct) <= _MOST_POINTS:
        raise InputError(f"a profile needs 4 to {_MOST_POINTS:,} different points, not {len(distinct):,}.")
    kept = _without_spikes(distinct, kind)
    points = _in_order(kept, kind)
    noise, turned = local_noise(points), 1j if kind == "fillet" else -1
    plates = find_plate(points, noise), find_plate(points[::-1], noise)
    if abs(plates[1].away.real) > abs(plates[0].away.real) and kind == "fillet":
        points, plates = points[::-1], plates[::-1]
    ordered = points
    for _ in range(2):  # the first toes tell where the plates end, which gives better plates
        noise = max(noise, min(plate.noise for plate in plates))
        plates = trued(*plates, noise, square=kind == "fillet")
        points, doubts = (_square if kind == "fillet" else _level)(ordered, *plates)
        # Each toe is fitted in a frame where its plate runs along x, and the face rises to the left.
        views = points, turned * points[::-1].conjugate()
        toes = [
            fit_toe(view, *guess, noise, is_drawing=len(kept) < _DRAWN_BY_HAND)
            for view, guess in zip(views, _guesses(views), strict=True)
        ]
        first, second = (
            max(4, int((view.real > toe.outline()[0].real).sum()))
            for view, toe in zip(views, toes, strict=True)
        )
        plates = fit_line(ordered[:first]), fit_line(ordered[::-1][:second])
    start, end = complex(toes[0].foot), turned * toes[1].foot
    last = turned * toes[1].contact.conjugate(), -turned * toes[1].tangent.conjugate()
    fitted = fit_face(points, (start, end), (toes[0].contact, toes[0].tangent), last, noise)
    shape = fitted.shape
    face = start + (end - start) * np.array([shape(share) for share in np.linspace(0, 1, 201)])
    width, height = (start.real, end.imag) if kind == "fillet" else (abs(end - start), face.imag.max())
    names = ("toe", "attachment_toe" if kind == "fillet" else "left_toe")
    named = dict(zip(names, toes, strict=True))
    doubts += _doubts(named, fitted, noise, kept)
    doubts += _unseen_radii(named, _by_place(kept, kind))
    if spikes := len(distinct) - len(kept):
        doubts.append(f"Points far off their neighbours were left out as spikes: {spikes:,} in all.")
    return Bead(
        round(width, 4),
        round(float(height), 4),
        len(distinct),
        noise,
        named,
        {f"valley_{number}": valley for number, valley in enumerate(fitted.valleys, start=1)},
        points,
        (start, end),
        shape,
        (*doubts,),
    )


def _by_place(points: Points, kind: Kind) -> Points:
    centred = points - points.mean()
    slant = np.sign(centred.real @ centred.imag) if kind == "fillet" else 0
    return points[np.argsort(-centred.real - slant * centred.imag, kind="stable")]


def _without_spikes(points: Points, kind: Kind) -> Points:
    """The fits ignore a scanner's small spikes, but a tall one would pass for the corner of a drawing."""
    from scipy.ndimage import median_filter

    if len(points) < _DRAWN_BY_HAND:
        return points
    # Sorting can move a spike to an end, where it cannot be told, so a scan's own order is the better one.
    by_place = _by_place(points, kind)
    own_step, sorted_step = (np.median(np.abs(np.diff(each))) for each in (points, by_place))
    path = points if own_step <= 2 * sorted_step else by_place
    x, y = (median_filter(part, _SPIKE_WINDOW, mode="nearest") for part in (path.real, path.imag))
    steady = np.pad(x + 1j * y, _SPIKE_WINDOW // 2, mode="edge")
    spans = np.abs(steady[_SPIKE_WINDOW - 1 :] - steady[: len(path)])
    tallest = np.maximum(spans, _LONGEST_GAP / 2 * max(np.ptp(x), np.ptp(y)))
    return np.asarray(path[np.abs(path - (x + 1j * y)) <= tallest])


def _in_order(points: Points, kind: Kind) -> Points:
    """Sorted along the profile, with a drawing's corners joined by lines, and a dense scan thinned."""
    size = max(np.ptp(points.real), np.ptp(points.imag))
    if not _LEAST_SIZE <= size <= _GREATEST_SIZE:
        raise InputError(
            f"the profile is {size:.3g} mm across, outside {_LEAST_SIZE:g} to {_GREATEST_SIZE:g} mm. Put its "
            'unit in the headings, such as "x (um)".'
        )
    points = points - points.mean()
    # A drawing's own order settles the corners of an undercut, which sorting can swap.
    path = min(points, _by_place(points, kind), key=lambda each: np.abs(np.diff(each)).sum())
    gaps, step = np.abs(np.diff(path)), size / _POINTS_ON_DRAWING
    is_line = gaps > (step if len(points) < _DRAWN_BY_HAND else _LONGEST_GAP * size)
    lines = (
        np.linspace(path[i], path[i + 1], 1 + math.ceil(gaps[i] / step))[1:-1]
        for i in np.flatnonzero(is_line)
    )
    points = _by_place(np.concatenate([points, *lines]), kind)
    group = math.ceil(len(points) / _MOST_FITTED)
    return np.asarray(points[: len(points) // group * group].reshape(-1, group).mean(axis=1))


def _square(points: Points, first: Line, last: Line) -> tuple[Points, list[str]]:
    """A fillet with its corner at 0, running from the loaded plate on +x to the other plate on +y."""
    between = abs(cmath.phase(last.away / first.away))
    if abs(between - math.pi / 2) > _MOST_OUT_OF_TRUE:
        raise InputError(
            f"the two ends of the profile meet at {math.degrees(between):.0f}°, not square. {_BOTH_PLATES}"
        )
    _require_level(first.away)
    axes = np.array([[first.away.real, last.away.real], [first.away.imag, last.away.imag]])
    x, y = np.linalg.solve(axes, [points.real, points.imag])
    origins = np.linalg.solve(
        axes, [[line.point.real for line in (first, last)], [line.point.imag for line in (first, last)]]
    )
    doubt = f"The measured plates meet at {math.degrees(between):.1f}°. The profile is sheared to 90°."
    is_notable = abs(between - math.pi / 2) > _NOTABLY_OUT_OF_TRUE
    return x - origins[0, 1] + 1j * (y - origins[1, 0]), [doubt] * is_notable


def _level(points: Points, first: Line, last: Line) -> tuple[Points, list[str]]:
    """A butt weld's cap, running from right to left, with both plates brought onto y = 0."""
    kink = cmath.phase(-first.away / last.away)
    if abs(kink) > _MOST_OUT_OF_TRUE:
        raise InputError(
            f"the two ends of the profile are {abs(math.degrees(kink)):.0f}° out of line. {_BOTH_PLATES}"
        )
    _require_level(first.away)
    along = (first.away - last.away) / abs(first.away - last.away)
    centre = (first.point + last.point) / 2
    points = (points - centre) / along
    right, left = ((line.point - centre) / along for line in (first, last))
    slope = math.tan(kink / 2)
    offset = right.imag - left.imag - slope * (right.real + left.real)
    base = np.interp(points.real, [left.real, right.real], [left.imag, right.imag])
    base += slope * (np.maximum(points.real - right.real, 0) + np.maximum(left.real - points.real, 0))
    doubt = (
        f"The measured plates are {abs(offset):.2f} mm and {abs(math.degrees(kink)):.1f}° out of line. That "
        "is taken out of the profile: give it in [joint.misalignment]."
    )
    return points - 1j * base, [doubt] * (abs(offset) > _NOTABLE_OFFSET or abs(kink) > _NOTABLY_OUT_OF_TRUE)


def _require_level(plate: complex) -> None:
    tilt = math.asin(min(1, abs(plate.imag)))
    if tilt > _MOST_TILT:
        raise InputError(
            f"the plates lie {math.degrees(tilt):.0f}° from the x axis, so the loaded one cannot be told. "
            "Turn the profile until the loaded plate is along x."
        )


def _guesses(views: tuple[Points, Points]) -> Iterator[tuple[complex, float]]:
    """For each view: about where its toe is, and how far from there the points are its own."""
    from scipy.ndimage import median_filter

    feet = []
    for view in views:
        steady = median_filter(view.real, 5) + 1j * median_filter(view.imag, 5)
        top = int(steady.imag.argmax())
        if steady.imag[top] < 5 * np.median(np.abs(steady.imag[: max(3, len(view) // 20)])) + 0.05 or top < 3:
            raise InputError("no weld rises from the plates. A butt weld's cap must point toward +y.")
        # A slanting ruler, brought in from the material's side, touches the toe first.
        rising = steady[: int(np.argmax(steady.imag > 0.3 * steady.imag[top])) + 1]
        ruler = rising[-1] - rising[0]
        feet.append(int((rising / ruler).imag.argmax()))
    reach = 0.55 * abs(views[0][feet[0]] - views[0][-1 - feet[1]])
    for view, foot in zip(views, feet, strict=True):
        if abs(view[foot] - view[0]) < 1 or feet[0] + feet[1] >= len(view) - 5:
            raise InputError(f"no toe was found between a plate and a weld face. {_BOTH_PLATES}")
        yield complex(view[foot]), float(reach)


def _unseen_radii(toes: Mapping[str, MeasuredToe], path: Points) -> Iterator[str]:
    """The line between two points that miss a sharp toe cuts its corner, and is fitted as a radius."""
    closest = np.abs(np.diff(path)).min()
    for name, toe in toes.items():
        if 0 < toe.radius * math.radians(toe.flank_angle) < 3 * closest:
            yield (
                f"The points are too far apart to show the {name.replace('_', ' ')}'s fitted radius of "
                f"{toe.radius:.2g} mm. If the toe is sharper, the life is overstated: add points at the toe."
            )


def _doubts(
    toes: Mapping[str, MeasuredToe], face: FittedFace, noise: float, measured: Points
) -> Iterator[str]:
    misfits = {name.replace("_", " "): toe.misfit for name, toe in toes.items()} | {"face": face.misfit}
    for name, size in misfits.items():
        if size > 2 * noise + 0.02:
            yield (
                f"The fitted {name} misses the measured points by {size:.2g} mm (rms), against a noise of "
                f"{noise:.2g} mm. Check the picture of the bead in the report."
            )
    if noise > _HIGH_NOISE:
        yield (
            f"The points scatter by {noise:.2g} mm, which can hide a toe radius of 1 mm or a small "
            "undercut. A toe is taken as sharp unless the points show its radius."
        )
    spacing = (np.ptp(measured.real) + np.ptp(measured.imag)) / len(measured)
    if len(measured) >= _DRAWN_BY_HAND and spacing > _WIDE_SPACING:
        yield "The profile's points are too far apart to show a small toe radius or undercut."
    first, last = toes.values()
    for valley in face.crowded:
        # Beside a toe that is sharper, and on the plate, it cannot govern.
        if valley.radius < (first if valley.share < 0.5 else last).radius / 2:
            yield (
                f"A valley with a radius of {valley.radius:.2g} mm runs into a toe that is milder. It is "
                "meshed but not assessed, so the life may be overstated. Check the picture of the bead."
            )
