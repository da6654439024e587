"""What multiplies the solved loads: one [load], or a history or cycles of its own for each load case."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.analyses.weld_lines.case import WeldLinesCase
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.case_histories import Passes, follow_histories
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.loads.solved import multiplying, spread_of
from femfatigue.notes import assumption

_SLOPE = 4.0  # between those of the curves, which is enough to rank places


@dataclass(frozen=True, eq=False)
class _MixedCases(LoadCases):
    """Load cases with `own` cycles, by their place, and the `histories` of the rest.

    Its `channels` only show how the loads vary together, and are never counted.
    """

    own: tuple[tuple[int, CycleSet], ...] = ()
    histories: LoadCases | None = None

    def cycles(self, *factors: float) -> CycleSet:
        counted = [self.histories.cycles(*factors)] if self.histories else []
        return CycleSet.joined([*counted, *(cycles.scaled(factors[place]) for place, cycles in self.own)])


@dataclass(frozen=True, eq=False)
class Duty:
    """The `load` on a model that was solved for `reference` of it."""

    load: AnyLoading
    reference: float = 1.0

    @property
    def histories(self) -> LoadCases | None:
        if isinstance(self.load, _MixedCases):
            return self.load.histories
        return self.load if isinstance(self.load, LoadCases) else None

    @property
    def spread(self) -> Floats:
        return spread_of(self.load)

    @property
    def rows(self) -> int:
        """The samples or cycles that each assessment of a place works through."""
        if self.histories:
            return int(self.histories.channels.values.shape[1])
        return len(self.load.cycles(*[1.0] * len(self.spread)))

    @cached_property
    def _table(self) -> Floats:
        from femfatigue.fatigue.channels import ranking_table
        from femfatigue.fatigue.curves import SNCurve

        return ranking_table(SNCurve.from_strength(1.0, _SLOPE, ()), 1.0)

    def sizes(self, factors: Floats) -> Floats:
        """For stresses per solved load (..., loads): sizes in proportion to their equivalent ranges."""
        if not isinstance(self.load, LoadCases):
            return np.abs(factors[..., 0])
        sums = self.histories.channels.scores(factors, self._table) if self.histories else 0.0
        for place, cycles in self.load.own if isinstance(self.load, _MixedCases) else ():
            sums = sums + factors[..., place] ** _SLOPE * (cycles.counts @ cycles.ranges**_SLOPE) / 2e6
        return np.asarray(sums ** (1 / _SLOPE))


def resolve_duty(case: WeldLinesCase) -> Duty | None:
    if not case.has_load:
        return None
    if not isinstance(case.load, Load):
        return Duty(_from_load_cases(case, case.load or Passes()))
    return Duty(multiplying(case.load, case.reference_load), case.reference_load)


def _from_load_cases(case: WeldLinesCase, passes: Passes) -> LoadCases:
    from femfatigue.fatigue.channels import Channels

    cases, names = case.load_cases, case.load_names
    goes_on = bool(case.design.target_life)
    loadings = {place: each.load.resolve() for place, each in enumerate(cases) if each.load}
    if not loadings:
        return follow_histories(cases, names, passes, goes_on=goes_on)
    if endless := [place for place, each in loadings.items() if not each.has_cycles]:
        raise InputError(f"load_cases[{endless[0] + 1}].load: needs `cycles`, to be added to the others.")
    own = tuple(
        (place, each.cycles(1.0).scaled(1 / cases[place].reference_load).repeated(passes.repeats))
        for place, each in loadings.items()
    )
    histories, varying = None, np.zeros((len(cases), 1))
    if rest := [place for place in range(len(cases)) if place not in loadings]:
        found = follow_histories([cases[k] for k in rest], [names[k] for k in rest], passes, goes_on=goes_on)
        varying = np.zeros((len(cases), found.channels.values.shape[1]))
        varying[rest] = found.channels.values
        histories = replace(found, channels=replace(found.channels, values=varying))
    elif passes.history:
        raise InputError("load.history: no load case reads it. Leave it out.")
    swings = np.zeros((len(cases), len(own)))
    for column, (place, cycles) in enumerate(own):
        swings[place, column] = cycles.largest_range / 2
    shown = np.hstack([varying - varying.mean(axis=1, keepdims=True), swings, -swings])
    years = {each.years * passes.repeats for each in loadings.values() if each.years}
    years |= {passes.repeats / passes.repeats_per_year} if passes.repeats_per_year else set()
    if years and not math.isclose(min(years), max(years), rel_tol=1e-6):
        raise InputError(
            f"load_cases: their cycles take from {min(years):.4g} to {max(years):.4g} years. Give each for "
            "the same time, and that time once, as load.repeats_per_year."
        )
    apart = assumption(
        "load-cases-apart",
        f"{', '.join(names[place] for place in loadings)}: each acts alone, and its damage is added to that "
        "of the others. Ranges from one load case to another are not counted; give histories for loads that "
        "act together.",
        "load_cases",
    )
    notes = [*(histories.notes if histories else ()), *(n for each in loadings.values() for n in each.notes)]
    return _MixedCases(Channels(shown), max(years, default=None), (*notes, apart), own, histories)
