"""A crane detail's influence lines: from its rows, from its file, or from the beam."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import WorkCycle
from femfatigue.analyses.crane.inputs import CraneBeam, CraneGeometry
from femfatigue.analyses.crane.lines import JUMP, StressLines, axial_force, beam_effect, beam_positions
from femfatigue.arrays import Floats
from femfatigue.errors import InputError, naming
from femfatigue.notes import Note
from femfatigue.schema import DataFile

if TYPE_CHECKING:
    from femfatigue.io.tables.table import DataTable

Tables: TypeAlias = dict[tuple[Path, str | None], "DataTable"]
"""The files read so far, by path and sheet: one often holds the lines of many details."""

_MOST_ROWS = 20_000
_SAME_PLACE = 0.5  # mm


def lateral_supports(beam: CraneBeam, crane: CraneGeometry) -> tuple[float, ...]:
    return beam.lateral_supports or (-crane.rail_gauge, 0.0)


def beam_lines(
    detail: CraneDetail, beam: CraneBeam, crane: CraneGeometry, cycles: Sequence[WorkCycle]
) -> StressLines:
    section, sideways = detail.position or 0.0, lateral_supports(beam, crane)
    bearings = [*beam.supports, *sideways]
    ends = min(-crane.inboard_reach, *bearings), max(crane.outreach, *bearings)
    if not ends[0] <= section <= ends[1]:
        raise InputError(
            f"position: {_metres(section)} is off the beam, {_metres(ends[0])} to {_metres(ends[1])}."
        )
    nearest = min(beam.supports, key=lambda support: abs(support - section))
    if abs(nearest - section) <= _SAME_PLACE:
        section = nearest
    elif detail.effect == "reaction":
        listed = ", ".join(map(_metres, beam.supports))
        raise InputError(
            f"position: a reaction needs a support, and {_metres(section)} is not one of {listed}."
        )
    stops = [end for cycle in cycles for end in (cycle.outboard, -cycle.inboard)]
    positions = beam_positions(ends, [*bearings, *beam.hinges, *stops], section)
    vertical = beam_effect(detail.effect, section, positions, beam.supports, beam.hinges)
    if detail.section_modulus is None:
        return StressLines(positions, vertical / (detail.area or 1))
    along = across = None
    if detail.area:
        along = axial_force(section, beam.anchor, positions) / detail.area
    if detail.lateral_modulus:
        across = beam_effect("moment", section, positions, sideways) / detail.lateral_modulus
    return StressLines(positions, vertical / detail.section_modulus, along, across)


def check_beam(beam: CraneBeam, crane: CraneGeometry) -> None:
    """Solve it once, so that a fault of the beam is not laid at a detail's door."""
    ends = np.array([-crane.inboard_reach, crane.outreach])
    for key, supports, hinges in (
        ("supports", beam.supports, ()),
        ("hinges", beam.supports, beam.hinges),
        ("lateral_supports", lateral_supports(beam, crane), ()),
    ):
        with naming(f"beam.{key}"):
            if not all(min(supports) < hinge < max(supports) for hinge in hinges):
                raise InputError("a hinge must lie between the outer supports. Inboard is negative.")
            beam_effect("moment", 0.0, ends, supports, hinges)


def table_lines(
    detail: CraneDetail, cycles: Sequence[WorkCycle], tables: Tables
) -> tuple[StressLines, tuple[Note, ...]]:
    """The lines, which must cover the travel of the `cycles`, and the notes of their file."""
    notes: tuple[Note, ...] = ()
    if isinstance(detail.influence, DataFile):
        if (source := (detail.influence.path, detail.sheet)) not in tables:
            from femfatigue.io.tables.table import read_table

            tables[source] = read_table(*source)
        table = tables[source]
        (positions, lines), rows = _file_columns(table, detail), table.rows
        notes = table.notes
    else:
        positions, *given = np.array(detail.influence or ()).T
        lines, rows = [*given], list(range(1, len(positions) + 1))
    if not 2 <= len(positions) <= _MOST_ROWS:
        raise InputError(f"influence: a line takes 2 to {_MOST_ROWS:,} rows, not {len(positions):,}.")
    order = slice(None, None, -1 if positions[0] > positions[-1] else 1)
    rising = _with_ramps(positions[order], rows[order])
    _check_cover(rising, cycles)
    vertical, *inertia = (None if line is None else line[order] for line in lines)
    assert vertical is not None
    return StressLines(rising, vertical, *inertia).scaled(1 / (detail.unit_load or 1)), notes


def _file_columns(table: "DataTable", detail: CraneDetail) -> tuple[Floats, list[Floats | None]]:
    numeric = table.numeric_columns
    if len(table.names) < 2 or not numeric:
        raise InputError(f"{table.path}: needs a column of positions and one of stresses.")
    place = table.find("position", "trolley position", "x", "distance")
    place = numeric[0] if place is None else place
    inertia = [
        table.find(f"{detail.name} {way}", way) if name is None else table.column(name)
        for way, name in (("along", detail.along_column), ("across", detail.across_column))
    ]
    vertical = table.find(detail.name, "vertical") if detail.column is None else table.column(detail.column)
    if vertical is None:
        others = [index for index in numeric if index not in (place, *inertia)]
        if len(others) != 1:
            raise InputError(
                f"{table.path}: no column is named '{detail.name}'. Choose the stress with column, by its "
                f"number from 1 or its heading: {', '.join(filter(None, table.labels)) or 'it has none'}."
            )
        vertical = others[0]
    chosen = [index for index in (place, vertical, *inertia) if index is not None]
    if len(set(chosen)) < len(chosen):
        raise InputError(f"{table.path}: the positions and each line need a column of their own.")
    stresses = [None if index is None else table.numbers(index, "MPa") for index in (vertical, *inertia)]
    return table.numbers(place, "mm"), stresses


def _with_ramps(positions: Floats, rows: Sequence[int]) -> Floats:
    """Rising positions, in which a repeated one has become the two sides of a jump."""
    jumps = np.flatnonzero(np.diff(positions) == 0)
    apart = positions.copy()
    apart[jumps] -= JUMP
    apart[jumps + 1] += JUMP
    is_wrong = np.diff(apart) <= 0
    is_wrong[jumps[1:]] |= np.diff(jumps) == 1
    if is_wrong.any():
        wrong = int(is_wrong.argmax()) + 1
        raise InputError(
            f"influence: row {rows[wrong]}, at {_metres(positions[wrong])}, is out of order. Positions must "
            "run one way; one may stand twice, for a jump."
        )
    return apart


def _check_cover(positions: Floats, cycles: Sequence[WorkCycle]) -> None:
    low, high = -max(cycle.inboard for cycle in cycles), max(cycle.outboard for cycle in cycles)
    if positions[0] > low + _SAME_PLACE or positions[-1] < high - _SAME_PLACE:
        is_tiny = np.ptp(positions) < (high - low) / 5
        raise InputError(
            f"influence: the line runs from {_metres(positions[0])} to {_metres(positions[-1])}, which is "
            f"shorter than the trolley's travel from {_metres(low)} to {_metres(high)}. "
            + (
                "Positions without a unit are in mm."
                if is_tiny
                else "Extend it. Positions are outboard of the waterside rail, and negative inboard."
            )
        )


def _metres(position: float) -> str:
    return f"{round(position / 1000, 4) + 0:g} m"
