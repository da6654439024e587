"""What the result says of each weld."""

from dataclasses import dataclass, field

from femfatigue.analyses.weld_lines.case import WeldInput
from femfatigue.arrays import Floats
from femfatigue.assessment.life import Life
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.weld_lines.line import LineForces, WeldLine

Point = tuple[float, float, float]


@dataclass(frozen=True)
class PlateForces:
    """The value of greatest size along the weld, with its sign, in N/mm and N·mm/mm."""

    normal: float
    moment: float
    transverse_shear: float
    shear: float


@dataclass(frozen=True)
class PlateResult:
    """One plate at a weld. `direction` leads away from the weld's middle, and `name` is that of its set."""

    name: str | None
    thickness: float
    direction: Point
    attached: bool
    structural_stress: float
    line_forces: dict[str, PlateForces]


@dataclass(frozen=True, kw_only=True, eq=False)
class PlaceResult:
    """The worst place of one kind. `plate` counts from 1. `stress_range` is the largest, in MPa."""

    method: str
    plate: int
    distance: float
    position: Point
    curve: str
    stress_range: float
    life: float | None
    damage: float | None
    utilisation: float | None
    passed: bool | None
    assessment: Life = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, eq=False)
class Profile:
    """At each station: the greatest stresses as solved, in MPa, and the life in cycles.

    There is no notch stress near the ends.
    """

    distance: Floats
    structural_stress: Floats
    hot_spot_stress: Floats
    throat_stress: Floats | None
    notch_stress: list[float | None] | None
    life: Floats | None
    damage: Floats | None


@dataclass(frozen=True, kw_only=True, eq=False)
class WeldResult:
    """One weld. Its stresses, in MPa, are the greatest along it under any load case as solved.

    `structural_stress` takes in the plate ahead of its ends. `end_stress` is the hot-spot stress there.
    `imbalance` is the share of the forces at the junction that do not cancel. `checks` has the worst toe,
    end, root and stress along the weld, and `governing` names the worst of those. Lengths are in mm.
    """

    name: str
    kind: str
    length: float
    position: Point
    start: Point
    end: Point
    type: str
    leg: float | None
    structural_stress: float
    hot_spot_stress: float
    end_stress: float | None
    throat_stress: float | None
    notch_stress: float | None
    root_notch_stress: float | None
    shear_stress: float
    along_stress: float
    load_cases: dict[str, float]
    imbalance: float | None
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    utilisation: float | None
    passed: bool | None
    least_leg: float | None
    least_root_leg: float | None
    governing: str | None
    checks: dict[str, PlaceResult]
    plates: tuple[PlateResult, ...]
    along: Profile
    line: WeldLine = field(metadata=NOT_IN_JSON, repr=False)
    forces: LineForces = field(metadata=NOT_IN_JSON, repr=False)


def greatest_stress(weld: WeldResult) -> float:
    return max(weld.structural_stress, weld.shear_stress, weld.along_stress)


@dataclass(frozen=True)
class TableRow:
    """A line of the editable table, assessed or not. `own` are the settings that the case gave it alone."""

    name: str
    position: Point
    is_assessed: bool
    own: WeldInput
    line: WeldLine


@dataclass(frozen=True)
class Source:
    """Where a load case came from. `forces_from` is "nodal forces" or "extrapolation"."""

    name: str
    file: str
    format: str
    step: int
    forces_from: str
