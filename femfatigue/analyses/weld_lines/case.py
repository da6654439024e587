"""The keys of a case of weld lines."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, StrictBool, model_validator

from femfatigue.analyses.base import Case
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.design import CurveInput, Design
from femfatigue.assessment.master_curve import Band, Metal
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.loads.case_histories import CaseHistory, Passes
from femfatigue.loads.inputs import Load
from femfatigue.loads.solved import MOST_LOAD_CASES, Name, SolvedLoadKeys, Step
from femfatigue.schema import ONE_OR_LIST, DataFile, Inputs, Length, Number, Stress, changed_keys, one_of
from femfatigue.weld_lines.stresses import WeldType

TABLE_FILE = "weld_table.csv"
MOST_WELDS = 20_000

ToeMethod: TypeAlias = Literal["structural", "hot_spot", "effective_notch", "master_curve"]
_Size: TypeAlias = Annotated[Length, Field(ge=0.1, le=1e3)]


class WeldSettings(Inputs):
    """What a weld is made of, and its classes."""

    type: Annotated[WeldType, one_of("type of weld", WeldType)] | None = Field(
        None, description="fillet, on both faces of the plate, by default; single_fillet; full_penetration."
    )
    leg: _Size | None = Field(
        None, description="The fillets' leg. Without it, the toes are at the plates' intersection."
    )
    curve: CurveInput | None = Field(None, description="The S-N curve of the toes and the ends.")
    root_curve: CurveInput | None = Field(None, description="That of the root.")
    along_curve: CurveInput | None = Field(None, description="That of the stress along the weld.")


class WeldInput(WeldSettings):
    """One weld. `group` or `position` says which; with neither, it is the weld that has this `name`."""

    name: Name | None = Field(None, description="What the result calls it.")
    group: Annotated[tuple[Name, ...], ONE_OR_LIST] | None = Field(
        None,
        description="A set of the nodes along it; or the sets of two plates, for the nodes that they share.",
    )
    position: tuple[Length, Length, Length] | None = Field(None, description="A point on it, in mm.")
    assess: StrictBool | None = Field(None, description="False drops it, as for a fold or a rolled corner.")
    attached: Step | None = Field(
        None, description="The number of a plate that ends at the weld. By default the thinner one, or each."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.group and self.position:
            raise InputError("give `group` or `position`, not both.")
        if not (self.group or self.position or self.name):
            raise InputError("say which weld this is, by its `name`, a `group` or a `position`.")
        return self


class ShellLoadCase(CaseHistory):
    """One solved load, and its history or its own cycles."""

    name: Name | None = Field(None, description="What the result calls it. By default its column or step.")
    file: DataFile | None = Field(None, description="Its results, on the same mesh. By default the case's.")
    step: Step | None = Field(None, description="The solver's step that holds it.")
    load: Load | None = Field(
        None, description="Instead of a history: its own cycles, such as a spectrum, with the keys of [load]."
    )

    @property
    def has_history(self) -> bool:
        return self.values is not None or self.history is not None or self.column is not None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.load and (given := changed_keys(self, "values", "history", "column", "scale", "offset")):
            raise InputError(f"give `load` or `{given[0]}`, not both. The load has its own keys for that.")
        return self


class MasterCurveKeys(Inputs):
    """The master S-N curve of ASME VIII-2."""

    band: Band = Field("design", description="design is three standard deviations under the mean.")
    metal: Metal = Field("steel", description="steel or aluminium.")
    yield_strength: Stress | None = Field(None, gt=0, description="For the factor on a high mean stress.")


class WeldLinesCase(SolvedLoadKeys, CodeKeys, Case):
    """The stresses and the life of every weld in a shell model."""

    analysis: str = Field("weld_lines", description="The kind of analysis.")
    file: DataFile = Field(
        description="A CalculiX .frd, beside its .inp and .dat; Nastran, Ansys or Code_Aster results; or VTK."
    )
    step: Step | None = Field(None, description="The solver's step to read. By default the last.")
    length_unit: str | None = Field(None, description="That of the file. By default its own, or mm.")
    stress_unit: str | None = Field(None, description="That of the file. By default its own, or MPa.")
    thickness: _Size | Name | dict[str, _Size] | None = Field(
        None,
        description="Where the file has none: one for all shells, one for each group, or an array's name.",
    )
    top: Name | None = Field(None, description="The array of stress on the top face, if its name hides that.")
    bottom: Name | None = Field(None, description="The same on the bottom face.")
    search: StrictBool = Field(True, description="False assesses only the welds that a group or a row names.")
    all_welds: WeldSettings = Field(default_factory=WeldSettings, description="What holds for every weld.")
    weld_table: DataFile | None = Field(None, description=f"An edited copy of a result's {TABLE_FILE}.")
    welds: tuple[WeldInput, ...] = Field(
        (), max_length=MOST_WELDS, description="Single welds. These come before the table."
    )
    method: Annotated[ToeMethod, one_of("method", ToeMethod)] | None = Field(
        None,
        description="What decides at the toes: structural by default, hot_spot, effective_notch, "
        "master_curve.",
    )
    end_length: Length | None = Field(
        None,
        gt=0,
        le=1e3,
        description="The ends are averaged over this. By default the thinnest plate's thickness.",
    )
    master_curve: MasterCurveKeys = Field(default_factory=MasterCurveKeys, description="For that method.")
    material: Material = Field(default_factory=Material, description="For notch stress and the master curve.")
    load_cases: tuple[ShellLoadCase, ...] = Field(
        (), max_length=MOST_LOAD_CASES, description="Several solved loads, each with its history or cycles."
    )
    load: Load | Passes | None = Field(
        None, description="The load that multiplies the model. Without it, the result is the stresses."
    )
    reference_load: Number = Field(1.0, gt=0, description="The size of that load in the solved model.")
    curve: CurveInput | None = Field(None, description="The S-N curve of all toes, as all_welds.curve.")
    design: Design = Field(default_factory=Design, description="Partial factors, corrections and limits.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.step and self.load_cases and all(each.step for each in self.load_cases):
            raise InputError("step: has no effect, as every load case has its own. Leave it out.")
        if not self.has_load and (idle := changed_keys(self, "design", "reference_load")):
            raise InputError(f"{idle[0]}: has no effect without a [load] table. Add one, or leave it out.")
        if self.curve and self.all_welds.curve:
            raise InputError("give `curve` or all_welds.curve, not both.")
        if twice := [name for name in self.load_names if self.load_names.count(name) > 1]:
            raise InputError(f"load_cases: two are called '{twice[0]}'. Give each its own `name`.")
        if self.method and self.check.method and self.method != self.check.method:
            raise InputError("give `method` or check.method, not both.")
        if self.method == "master_curve" and self.code:
            raise InputError(
                'method: the master curve is ASME\'s own check. Leave out `code`, or use "structural".'
            )
        if self.method != "master_curve" and changed_keys(self.master_curve):
            raise InputError('master_curve: has no effect without method = "master_curve".')
        return self

    @property
    def toe_method(self) -> ToeMethod:
        return self.method or self.check.method or "structural"

    @property
    def has_load(self) -> bool:
        return self.load is not None or any(each.has_history or each.load for each in self.load_cases)

    def has_spectrum(self) -> bool | None:
        return True if self.load_cases and self.has_load else super().has_spectrum()

    @property
    def load_names(self) -> list[str]:
        return [
            each.name or (each.column if isinstance(each.column, str) else f"load {number}")
            for number, each in enumerate(self.load_cases or [ShellLoadCase()], start=1)
        ]
