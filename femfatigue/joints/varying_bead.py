"""A weld whose leg and flank angle change along its length, from rows of measurements."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.io.tables.table import read_table
from femfatigue.joints.solid import FLATTEST, LARGEST, SMALLEST, STEEPEST, USUAL_FLANK
from femfatigue.schema import DataFile

Rows: TypeAlias = tuple[tuple[float, ...], ...]

_MOST_ROWS = 200
_CLOSEST_ROWS = 0.2  # mm
_AT_EDGE = 1e-3  # of the width
# One section's mesh is stretched to every size, and the methods read a cut square to the plate, not the toe.
_WIDEST_RATIO, _STEEPEST_DRIFT = 3.0, 0.5


@dataclass(frozen=True, eq=False)
class VaryingBead:
    """`legs` on the loaded plate and `heights` on the other, linear between `positions`. In mm."""

    positions: Floats
    legs: Floats
    heights: Floats
    warnings: tuple[str, ...] = ()

    def at(self, position: float) -> tuple[float, float]:
        """The leg and the height."""
        leg, height = (float(np.interp(position, self.positions, each)) for each in (self.legs, self.heights))
        return leg, height

    @property
    def typical(self) -> tuple[float, float]:
        """The leg and the height that are nearest, as ratios, to all the others."""
        leg, height = (float(np.sqrt(each.min() * each.max())) for each in (self.legs, self.heights))
        return leg, height


def varying_bead(source: DataFile | Rows, width: float, flank_angle: float) -> VaryingBead:
    """From rows of position and leg in mm, with or without a flank angle in degrees, in any order."""
    if not isinstance(source, DataFile):
        return _from_rows(source, width, flank_angle, ())
    state = source.path.stat()
    rows, warnings = _read_rows(source.path, (state.st_mtime_ns, state.st_size))
    return _from_rows(rows, width, flank_angle, warnings)


@lru_cache(maxsize=8)
def _read_rows(path: Path, _version: tuple[int, int]) -> tuple[Rows, tuple[str, ...]]:
    """Position, leg and perhaps flank angle, by those names or else in that order; and warnings."""
    table = read_table(path)
    columns = [table.find("position", "distance", "z"), table.find("leg")]
    angle = table.find("flank_angle", "flank angle", "angle")
    if not any(table.names) and len(table.numeric_columns) in (2, 3):
        columns = list(table.numeric_columns)
    elif None in columns:
        raise InputError(f"{path}: head the columns `position`, `leg` and, if it varies, `flank_angle`.")
    elif angle is not None:
        columns.append(angle)
    units = zip(columns, ("mm", "mm", "degree"), strict=False)
    rows = np.column_stack([table.numbers(index, unit) for index, unit in units if index is not None])
    unused = [table.labels[index] for index in table.numeric_columns if index not in columns]
    skipped = [f"{path.name}: these columns were not used: {', '.join(unused)}."] if unused else []
    return tuple(map(tuple, rows.tolist())), (*table.warnings, *skipped)


@lru_cache(maxsize=8)
def _from_rows(rows: Rows, width: float, flank_angle: float, warnings: tuple[str, ...]) -> VaryingBead:
    if not 2 <= len(rows) <= _MOST_ROWS:
        raise InputError(f"needs 2 to {_MOST_ROWS} rows, not {len(rows)}. Keep those where the bead changes.")
    if all(len(row) == 3 for row in rows) and flank_angle != USUAL_FLANK:
        raise InputError("its rows have their own flank angles. Drop flank_angle.")
    positions, legs, angles = np.array(sorted((*row, flank_angle)[:3] for row in rows)).T
    if max(abs(positions[0]), abs(positions[-1] - width)) > _AT_EDGE * width:
        raise InputError(
            f"the positions run from {positions[0]:g} to {positions[-1]:g} mm. They must run from one edge "
            f"of the plate to the other: 0 to {width:g} mm."
        )
    positions[[0, -1]] = 0, width
    for name, values, least, most in (
        ("leg", legs, SMALLEST, LARGEST),
        ("flank angle", angles, FLATTEST, STEEPEST),
    ):
        if (is_outside := (values < least) | (values > most)).any():
            row = is_outside.argmax()
            raise InputError(
                f"the {name} at position {positions[row]:g} mm is {values[row]:g}, "
                f"outside {least:g} to {most:g}."
            )
    bead = VaryingBead(positions, legs, legs * np.tan(np.radians(angles)), warnings)
    _check_changes(bead)
    return bead


def _check_changes(bead: VaryingBead) -> None:
    gaps = np.diff(bead.positions)
    if gaps.min() < _CLOSEST_ROWS:
        raise InputError(
            f"two rows near position {bead.positions[gaps.argmin()]:g} mm are under {_CLOSEST_ROWS:g} mm "
            "apart. Drop one."
        )
    for name, values in (("leg", bead.legs), ("height (leg × tan of the flank angle)", bead.heights)):
        if values.max() > _WIDEST_RATIO * values.min():
            raise InputError(
                f"the weld's {name} runs from {values.min():.3g} to {values.max():.3g} mm, past the limit of "
                f"{_WIDEST_RATIO:g} to 1. Assess the two stretches as separate joints."
            )
        drifts = np.abs(np.diff(values)) / gaps
        if drifts.max() > _STEEPEST_DRIFT:
            raise InputError(
                f"the weld's {name} changes by {drifts.max():.2g} mm per mm after position "
                f"{bead.positions[drifts.argmax()]:g} mm, past the limit of {_STEEPEST_DRIFT:g}. "
                "Smooth the rows."
            )
