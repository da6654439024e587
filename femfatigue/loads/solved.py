"""Loads on a model that another solver has solved: one `[load]`, or several `[[load_cases]]`."""

from dataclasses import replace
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import Field, StrictInt, StrictStr, ValidationInfo, field_validator, model_validator

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.loads.case_histories import Passes
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.notes import assumption
from femfatigue.schema import Inputs
from femfatigue.units import conversion_factor

MOST_LOAD_CASES = 64

Name: TypeAlias = Annotated[StrictStr, Field(min_length=1, max_length=200)]
Step: TypeAlias = Annotated[StrictInt, Field(ge=1)]


class SolvedLoadKeys(Inputs):
    """Mix this into a case that has `load_cases`, then `load`, and `reference_load`.

    It may have `length_unit` and `stress_unit` too.
    """

    @field_validator("load", mode="wrap", check_fields=False)
    @classmethod
    def _kind_of_load(cls, table: Any, _: Any, info: ValidationInfo) -> Load | Passes | None:
        if table is None or "load_cases" not in info.data:
            return None
        return (Passes if info.data["load_cases"] else Load).model_validate(table, context=info.context)

    @field_validator("length_unit", "stress_unit", check_fields=False)
    @classmethod
    def _known_unit(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit is not None:
            conversion_factor(unit, "mm" if info.field_name == "length_unit" else "MPa")
        return unit

    @model_validator(mode="after")
    def _check_solved_loads(self) -> Self:
        keys = vars(self)
        for load in (keys["load"], *(getattr(each, "load", None) for each in keys["load_cases"])):
            if isinstance(load, Load) and (load.bending or load.bending_share or load.bending_column):
                raise InputError(
                    "load: a solved load has one pattern of stress, so it takes no bending. Give its size as "
                    "`membrane`, or add a solved bending load under [[load_cases]]."
                )
        if keys["load_cases"] and keys["reference_load"] != 1:
            raise InputError("reference_load: give it in each of the [[load_cases]].")
        return self


def multiplying(load: Load, reference: float) -> AnyLoading:
    """The one `load` on a model that was solved for `reference` of it, with the note that says so."""
    loading = load.resolve()
    text = (
        f"The model was solved for a load of {reference:g} (reference_load), so its stresses are multiplied "
        f"by the [load] over {reference:g}. Every stress follows the load in proportion."
    )
    return replace(loading, notes=(assumption("reference-load", text, "reference_load"), *loading.notes))


def spread_of(load: AnyLoading | None) -> Floats:
    """The rows are the ways in which the solved loads vary together."""
    return load.channels.spread if isinstance(load, LoadCases) else np.ones((1, 1))
