"""What multiplies an imported field: one [load], or a history for each load case."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.arrays import Floats
from femfatigue.loads.case_histories import Passes, follow_histories
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.loads.solved import multiplying, spread_of
from femfatigue.notes import assumption

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels


@dataclass(frozen=True, eq=False)
class Duty:
    """The `load` on a model that was solved for `reference` of it."""

    load: AnyLoading | None = None
    reference: float = 1.0

    @property
    def channels(self) -> "Channels | None":
        return self.load.channels if isinstance(self.load, LoadCases) else None

    @property
    def spread(self) -> Floats:
        return spread_of(self.load)


def resolve_duty(case: FieldCase) -> Duty:
    if case.load_cases:
        return Duty(_from_load_cases(case, case.load if isinstance(case.load, Passes) else Passes()))
    if not isinstance(case.load, Load):
        return Duty()
    return Duty(multiplying(case.load, case.reference_load), case.reference_load)


def _from_load_cases(case: FieldCase, passes: Passes) -> LoadCases:
    load = follow_histories(case.load_cases, case.load_names, passes, goes_on=bool(case.design.target_life))
    shear = assumption(
        "shear-not-counted",
        "Shear on that plane is counted only under a `code`, and by its methods. Where the principal "
        "directions turn, tests on welds have given shorter lives than the normal stress does.",
    )
    return replace(load, notes=(*load.notes, shear))
