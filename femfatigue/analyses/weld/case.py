"""The keys of `analysis = "weld"`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from femfatigue.analyses.base import Case
from femfatigue.analyses.weld.flaw import AssumedFlaw
from femfatigue.analyses.weld.tables import table_classes
from femfatigue.analyses.weld.verify_inputs import (
    Verify,
    characteristic,
    check_transition,
    claimed_curves,
    notch_settings,
)
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.code_rules import THROAT
from femfatigue.assessment.design import CurveInput, Design
from femfatigue.assessment.joint_rules import code_settings
from femfatigue.assessment.local_stress import joint_stress
from femfatigue.assessment.site import DesignRules, SiteCheck
from femfatigue.codes import en1993_2005
from femfatigue.codes.base import ProposedClass
from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.material import Material
from femfatigue.joints.registry import JointInput
from femfatigue.loads.inputs import Load
from femfatigue.notch.names import by_first_names
from femfatigue.notch.results import LocalStress
from femfatigue.notch.settings import NotchSettings


class WeldCase(CodeKeys, Case):
    """Notch stresses and fatigue life of a welded joint."""

    analysis: str = Field("weld", description="The kind of analysis.")
    joint: JointInput = Field(description="The joint's type and dimensions.")
    load: Load | None = Field(None, description="The nominal stress. Without it, the result is the factors.")
    material: Material = Field(default_factory=Material, description="Elastic constants.")
    notch: NotchSettings = Field(default_factory=NotchSettings, description="Methods and their constants.")
    curves: Annotated[dict[str, CurveInput], AfterValidator(by_first_names)] = Field(
        default_factory=dict, description="The S-N curve of a method, by its name, instead of its usual one."
    )
    design: Design = Field(default_factory=Design, description="Partial factors, corrections and limits.")
    flaw: AssumedFlaw | None = Field(None, description="Adds crack-growth lives from an assumed flaw.")
    verify: Verify | None = Field(None, description="Checks a detail class against every local method.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        without_load = Design()
        if self.verify:
            object.__setattr__(self, "notch", notch_settings(self.notch, self.joint))
        if rules := self.code_rules():
            keys, notch = code_settings(rules, self.notch, self.joint)
            object.__setattr__(self, "check", keys)
            object.__setattr__(self, "notch", notch)
        if self.verify:
            self.claimed_curves()
            for key in self.verify.transition:
                check_transition(key, self.joint, self.notch)
            without_load = characteristic(self.design, improved=True)
        for method in self.curves:
            if method not in self.notch.methods and not (self.code and method == THROAT):
                raise InputError(f"curves: {unknown_name('method', method, self.notch.methods)}")
        if self.flaw and self.joint.is_solid:
            raise InputError(f"[flaw] is for plane joints, and {self.joint.type} is a solid. Drop the table.")
        if self.load is None and (self.flaw or self.design != without_load):
            raise InputError(f"[{'flaw' if self.flaw else 'design'}] needs a [load] table. Add one.")
        return self

    def named_curves(self) -> Mapping[str, tuple[str, CurveInput]]:
        claims = self.verify.model_dump(include={"curve", "root_curve"}) if self.verify else {}
        named = {f"verify.{key}": ("nominal", curve) for key, curve in claims.items() if curve}
        return {**super().named_curves(), **named}

    def table_classes(self) -> dict[str, ProposedClass]:
        """In the tables of the case's code; without one, in those of EN 1993-1-9:2005."""
        rules = self.code_rules()
        code, environment = (rules.code, rules.environment) if rules else (en1993_2005.CODE, "air")
        return table_classes(code, self.joint, self.check.fabrication, environment)

    def claimed_curves(self) -> tuple[str, str | None]:
        assert self.verify
        return claimed_curves(self.verify, self.joint, self.table_classes(), self.code_rules())

    @property
    def rules(self) -> DesignRules:
        return DesignRules(self.design, curves=self.curves, curve_key="curves", code=self.code_rules())

    def site_check(self, method: str, local: LocalStress) -> SiteCheck:
        stress = joint_stress(method, local, self.joint, self.notch, self.material)
        return SiteCheck(stress, self.rules)

    def class_check(self, method: str, local: LocalStress) -> SiteCheck:
        """The same without the factors that a detail class does not hold."""
        rules = DesignRules(
            characteristic(self.design, improved=True),
            curves=self.curves,
            curve_key="curves",
            stress_ratio=self.load.stress_ratio if self.load else None,
        )
        return SiteCheck(self.site_check(method, local).stress, replace(rules, code=self.code_rules()))
