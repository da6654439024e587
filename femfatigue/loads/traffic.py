"""Standard lorries on an influence line as a load. One repeat is the pass of one lorry."""

from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading, LoadKind, levels_loading
from femfatigue.loads.lorries import Lorry, TrafficType, VehicleName, lorries_of, lorry_notes
from femfatigue.loads.points import check_points
from femfatigue.notes import Note, assumption
from femfatigue.schema import DataFile, Inputs, Length, Number, Stress, Unit

_Line: TypeAlias = Annotated[
    tuple[tuple[Length, Number], ...] | DataFile, BeforeValidator(check_points("[position, MPa per kN]", 2))
]
_SHORTEST_LINE = 300.0  # mm, a tyre's print; a shorter line was meant in metres
_MOST_POINTS = 100_000
_BESIDE = 1e-6  # mm, to see both sides of a jump in the line


class StandardTraffic(Inputs):
    """A code's lorries, one at a time, over the influence line of a detail's stress."""

    vehicle: VehicleName = Field(description="FLM3, FLM4, one of FLM4-1 to FLM4-5, or AASHTO.")
    traffic_type: TrafficType | None = Field(
        None, description="For FLM4: long-distance, medium-distance or local."
    )
    influence: _Line | None = Field(
        None,
        description="[position, MPa per kN of axle load], straight between the points; or a file of them.",
    )
    span: Length | None = Field(
        None, gt=0, le=1e7, description="Instead: a simply supported span, at its middle."
    )
    section_modulus: Annotated[float, Unit("mm^3")] | None = Field(
        None,
        ge=1000,
        description="With span: that of the section which carries the whole lorry, at the detail.",
    )
    dead_stress: Stress = Field(0.0, description="The stress without a lorry, for the cycles' means.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        lorries_of(self.vehicle, self.traffic_type)
        if (self.influence is None) != bool(self.span) or bool(self.span) != bool(self.section_modulus):
            raise InputError("give either influence, or both span and section_modulus.")
        return self


class TrafficKeys(LoadKeys):
    traffic: StandardTraffic | None = Field(
        None, description="Standard lorries. `repeats` counts their passes."
    )


def passage(lorry: Lorry, positions: Floats, ordinates: Floats) -> Floats:
    """The stress in MPa wherever an axle passes a point of the line, between which it is straight."""
    fronts = np.unique(positions[:, None, None] + lorry.offsets[:, None] + [-_BESIDE, _BESIDE])
    return np.asarray(
        np.interp(fronts[:, None] - lorry.offsets, positions, ordinates, 0, 0) @ lorry.forces / 1000
    )


def _resolve(load: TrafficKeys) -> Loading:
    from femfatigue.fatigue.passages import traffic_cycles

    traffic = load.traffic
    assert traffic
    (positions, ordinates), notes = _line(traffic, load.sheet)
    length = positions[-1] - positions[0]
    if not 2 <= len(positions) <= _MOST_POINTS or np.diff(positions).min() < 0 or not ordinates.any():
        raise InputError(
            f"load.traffic.influence: give 2 to {_MOST_POINTS:,} points in the order of their positions, "
            "not all zero."
        )
    if length < _SHORTEST_LINE:
        raise InputError(
            f'load.traffic: the line is {length:g} mm long. A bare number is in mm; write "{length:g} m".'
        )
    lorries, shares = zip(*lorries_of(traffic.vehicle, traffic.traffic_type), strict=True)
    cycles = traffic_cycles([passage(lorry, positions, ordinates) for lorry in lorries], shares)
    assert cycles.means is not None
    text = (
        "Lorries cross one at a time, in one lane, the way the positions rise. The highest peaks of all "
        "the traffic are paired with its lowest troughs."
    )
    return levels_loading(
        load,
        CycleSet(cycles.ranges, cycles.counts, cycles.means + traffic.dead_stress / load.scale),
        kind="spectrum",
        title=f"Nominal stress under {traffic.vehicle}",
        notes=(
            *notes,
            assumption("traffic", text),
            *lorry_notes(traffic.vehicle, length, "load.traffic.vehicle"),
        ),
    )


def _line(traffic: StandardTraffic, sheet: str | None) -> tuple[Floats, list[Note]]:
    if traffic.span and traffic.section_modulus:
        peak = 1000 * traffic.span / 4 / traffic.section_modulus
        return np.array([[0, traffic.span / 2, traffic.span], [0, peak, 0]]), []
    if not isinstance(traffic.influence, DataFile):
        return np.array(traffic.influence).T, []
    from femfatigue.io.tables.table import read_table

    table = read_table(traffic.influence.path, sheet)
    if len(table.numeric_columns) != 2:
        raise InputError(f"{table.path}: needs two columns, such as `position [m]` and `stress [MPa/kN]`.")
    first, second = table.numeric_columns
    text = (
        f"{table.path.name} has the position in {table.units[first] or 'mm'}, then the stress in "
        f"{table.units[second] or 'MPa/kN'}."
    )
    notes = [assumption("influence-columns", text, "load.traffic.influence"), *table.notes]
    return np.array([table.numbers(first, "mm"), table.numbers(second, "MPa/kN")]), notes


KIND = LoadKind("traffic", "standard traffic", {"traffic", "bending_share", "sheet"}, _resolve)
