"""What the local methods find: a joint's notch factors, and the models that they come from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from femfatigue.drawable import Drawable
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.rounding import Shaped
from femfatigue.fem.sites import Site
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.io.result_tables import Tabulated
from femfatigue.joints.base import Joint
from femfatigue.notch.along import AlongWeld
from femfatigue.notch.readings import Reading
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.structural import PlateReading
from femfatigue.notes import Note, Noted
from femfatigue.pickling import Picklable

# A factor near zero has no meaningful relative error, and cannot govern.
LEAST_FACTOR_FOR_ERRORS = 0.25


@dataclass(frozen=True)
class Factor:
    """The stress concentration factor (SCF): effective over nominal stress, under each load alone."""

    membrane: float
    bending: float


@dataclass(frozen=True, eq=False)
class Model:
    """One solved mesh. `level` counts the refinements past the default mesh."""

    name: str
    elements: int
    unknowns: int
    level: float
    shaped: Shaped = field(metadata=NOT_IN_JSON, repr=False)
    solution: MeshField = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalStress:
    """One method at one site. `error` is the estimated relative discretisation error of the factors.

    An `advisory` value is known to overstate the stress, for the reason in `note`, and does not govern.
    `quantities` are what some methods work the factor out from, per MPa of each load. `plate` is the
    structural stress beside a rounded toe. In 3D the factors are the greatest of those `along` the weld.
    """

    factor: Factor
    error: float
    advisory: bool = False
    note: str | None = None
    quantities: Mapping[str, Factor] = field(default_factory=dict)
    along: AlongWeld | None = None
    plate: PlateReading | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    reading: Reading = field(metadata=NOT_IN_JSON, repr=False)
    site: Site = field(metadata=NOT_IN_JSON, repr=False)
    model: Model = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, eq=False)
class NotchFactors(Tabulated, Noted, Picklable, Drawable):
    """`sites[site][method]`, such as `sites["toe"]["line"].factor.membrane`."""

    _main_table = "sites"

    sites: Mapping[str, Mapping[str, LocalStress]]
    models: tuple[Model, ...]
    notes: tuple[Note, ...]
    joint: Joint = field(metadata=NOT_IN_JSON, repr=False)
    settings: NotchSettings = field(metadata=NOT_IN_JSON, repr=False)
    material: Material = field(metadata=NOT_IN_JSON, repr=False)

    def _shown(self) -> Iterator[tuple[str, object]]:
        yield "sites", list(self.sites)
        yield "methods", list(dict.fromkeys(method for found in self.sites.values() for method in found))


@dataclass(frozen=True)
class Solved:
    model: Model
    stresses: dict[tuple[str, str], LocalStress]
    warnings: list[Note]
