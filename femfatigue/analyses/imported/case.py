"""The keys of an imported case. A live field takes the first group of them, and a loaded mesh two."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, ClassVar, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    StrictBool,
    StrictInt,
    model_validator,
)

from femfatigue.analyses.base import Case
from femfatigue.analyses.imported.inputs import (
    Components,
    ImportedNotch,
    Increment,
    LoadCase,
    OwnModel,
    Position,
    SiteInput,
)
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.design import CurveInput, Design
from femfatigue.assessment.site import DesignRules
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.loads.case_histories import Passes
from femfatigue.loads.inputs import Load
from femfatigue.loads.solved import MOST_LOAD_CASES, Name, SolvedLoadKeys, Step
from femfatigue.schema import DataFile, Number
from femfatigue.units import conversion_factor

_MOST_SITES = 200
_USUAL_HOT_SPOTS = 3


class FieldCase(SolvedLoadKeys, CodeKeys, Case):
    """Local stresses, lives and a damage map of a stress field."""

    analysis: str = Field("imported", description="The kind of analysis.")
    field: Name | None = Field(
        None, description="The stress or displacement array. By default the stress, if that is clear."
    )
    groups: dict[str, tuple[Position, Position]] = Field(
        default_factory=dict, description="More named groups: the nodes in a box, by two opposite corners."
    )
    sites: tuple[SiteInput, ...] = Field(
        (), max_length=_MOST_SITES, description="The places to assess. Without any, hot spots are found."
    )
    hot_spots: StrictInt | None = Field(
        None,
        ge=1,
        le=_MOST_SITES,
        description="How many hot spots to find. By default 3, if there are no sites.",
    )
    exclude: tuple[Name, ...] = Field(
        (), description="Groups in which no hot spot is sought, such as the surroundings of a support."
    )
    notch: ImportedNotch = Field(default_factory=ImportedNotch, description="Methods and their constants.")
    load_cases: tuple[LoadCase, ...] = Field(
        (), max_length=MOST_LOAD_CASES, description="Several solved loads, each with its own history."
    )
    load: Load | Passes | None = Field(
        None, description="The load that multiplies the field. Without it, the result is the stresses."
    )
    reference_load: Number = Field(
        1.0, gt=0, description="The size of the load in the solved model, such as its nominal stress in MPa."
    )
    curve: CurveInput | None = Field(
        None, description="The S-N curve of every method, instead of its usual one."
    )
    curves: dict[str, CurveInput] = Field(
        default_factory=dict,
        description="The S-N curve of one method, by its name. The map takes that of peak.",
    )
    design: Design = Field(default_factory=Design, description="Partial factors, corrections and limits.")
    damage_map: bool = Field(True, description="With a load, sum the damage at every surface node.")

    _bare: dict[str, tuple[bool, ...]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _note_bare_numbers(cls, table: Any, parse: ModelWrapValidatorHandler[Self]) -> Self:
        """Whether they were meant in metres shows only once the mesh is read."""
        case = parse(table)
        if isinstance(table, Mapping):
            for site, written in zip(case.sites, table.get("sites", ()), strict=False):
                if site.position and isinstance(written, Mapping):
                    case._bare[f"site {site.name}"] = tuple(isinstance(x, Real) for x in written["position"])
            for name, corners in table.get("groups", {}).items():
                case._bare[f"group {name}"] = (all(isinstance(x, Real) for at in corners for x in at),)
        return case

    def bare_numbers(self, kind: str, name: str) -> tuple[bool, ...]:
        """Which coordinates of a "site" were written without a unit; for a "group", whether all were."""
        return self._bare.get(f"{kind} {name}", ())

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        for key in ("field", "step", "increment"):
            has_own = {getattr(each, key) is not None for each in self.load_cases}
            if getattr(self, key, None) is not None and has_own == {True}:
                raise InputError(f"{key}: has no effect, as every load case has its own. Leave it out.")
        if self.load is None and not self.load_cases:
            for key, default in (
                ("design", Design()),
                ("reference_load", 1),
                ("curve", None),
                ("curves", {}),
                ("code", None),
            ):
                if getattr(self, key) != default:
                    raise InputError(
                        f"{key}: has no effect without a [load] table. Add one, or leave it out."
                    )
        for key, names in (
            ("sites", [site.name for site in self.all_sites]),
            ("load_cases", self.load_names),
        ):
            if twice := [name for name in names if names.count(name) > 1]:
                raise InputError(f"{key}: two are called '{twice[0]}'. Give each its own `name`.")
        return self

    def named_curves(self) -> Mapping[str, tuple[str, CurveInput]]:
        return {**super().named_curves(), **({"curve": ("nominal", self.curve)} if self.curve else {})}

    def has_spectrum(self) -> bool | None:
        return True if self.load_cases else super().has_spectrum()

    @property
    def rules(self) -> DesignRules:
        code = self.code_rules("curve" if self.curve else "curves")
        return DesignRules(self.design, self.curve, self.curves, code=code)

    @property
    def all_sites(self) -> list[SiteInput]:
        count = self.hot_spots or (0 if self.sites else _USUAL_HOT_SPOTS)
        return [*self.sites, *(SiteInput(name=f"hot_spot_{rank}") for rank in range(1, count + 1))]

    @property
    def load_names(self) -> list[str]:
        return [
            each.name or (each.column if isinstance(each.column, str) else each.field) or f"load {number}"
            for number, each in enumerate(self.load_cases, start=1)
        ]


class MeshCase(FieldCase):
    """The same, of a mesh with arrays of results."""

    components: Components | None = Field(
        None,
        description='The order of the stress components, such as "xx yy zz xy xz yz". By default as the file '
        "names them, or as is usual in its format.",
    )
    length_unit: str = Field("mm", description="The unit of the file's coordinates and displacements.")
    stress_unit: str = Field("MPa", description="The unit of the file's stresses.")
    check_field: StrictBool = Field(
        True,
        description="A stress that fails the checks of a solution gives no pass. If false, it only warns.",
    )
    material: Material | None = Field(None, description="Elastic constants, for displacements or a [model].")

    @property
    def millimetres(self) -> float:
        return conversion_factor(self.length_unit, "mm")


class ImportedCase(MeshCase):
    """Local stresses, lives and a damage map from another solver's results, or from your own geometry."""

    _written_files: ClassVar[tuple[str, ...]] = ("surface.vtu",)

    file: DataFile = Field(
        description="Another solver's results, such as .frd, .rst, .op2 or .vtu; or a geometry for [model]."
    )
    step: Step | None = Field(None, description="The solver's step to read. By default the last load.")
    increment: Increment | None = Field(
        None, description="The increment or mode within that step. By default its last increment."
    )
    model: OwnModel | None = Field(
        None, description="Solve the file, a .geo, .msh or STEP, with these loads."
    )
