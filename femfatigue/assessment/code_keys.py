"""The keys `code` and `[check]`, for the case of any analysis that assesses a weld."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from femfatigue.assessment.code_rules import CODE_METHODS, CheckKeys, CodeRules
from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.codes.base import CodeName, Environment, code_named
from femfatigue.errors import InputError
from femfatigue.schema import Inputs, changed_keys, one_of


class CodeKeys(Inputs):
    """Mix this into a case that has a `design` table. Where that gives no value, the code's is filled in."""

    code: Annotated[CodeName, one_of("code", CodeName)] | None = Field(
        None, description="The design code whose method, curves, misalignment and factors decide."
    )
    check: CheckKeys = Field(default_factory=CheckKeys, description="Settings of the code's check.")

    def named_curves(self) -> Mapping[str, tuple[str, CurveInput]]:
        """The curves that the case names, by their keys, each with the method that it is for."""
        curves: Mapping[str, CurveInput] = getattr(self, "curves", {})
        return {f"curves.{method}": (method, curve) for method, curve in curves.items()}

    def has_spectrum(self) -> bool | None:
        """False under a constant range, and None without a load."""
        load = getattr(self, "load", None)
        return None if load is None else getattr(load, "kind", None) != "constant"

    def code_rules(self, curve_key: str = "curves") -> CodeRules | None:
        """For `DesignRules.code` and `code_check`. `curve_key` is where the case can name a curve."""
        if self.code is None:
            return None
        code = code_named(self.code)
        named = (code.environment_of(to_curve(curve)) for _, curve in self.named_curves().values())
        environment: Environment = self.check.environment or next((each for each in named if each), "air")
        return CodeRules(code, self.check, environment, curve_key)

    @model_validator(mode="after")
    def _apply_code(self) -> Self:
        rules = self.code_rules()
        if rules is None:
            if idle := changed_keys(self.check):
                raise InputError(f'check.{idle[0]} needs a design code. Add one, such as code = "iiw".')
            return self
        if rules.environment not in rules.code.environments:
            raise InputError(
                f"check.environment: {rules.code.title} has curves only for steel in air, or kept from "
                'corrosion by a coating. For seawater, use code = "dnv-2024" or "dnv-2016".'
            )
        if self.check.km and self.check.permitted_offset is not None:
            raise InputError("check: give either km or permitted_offset, not both.")
        for key, (method, curve) in self.named_curves().items():
            if method in CODE_METHODS:
                rules.require_curve(key, curve, method)
        if (variable := self.has_spectrum()) is not None:
            design: Design = vars(self)["design"]
            object.__setattr__(self, "design", rules.design(design, variable=variable)[0])
        return self
