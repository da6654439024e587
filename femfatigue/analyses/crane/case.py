"""The top level of a crane case."""

from typing import Self

from pydantic import Field, model_validator

from femfatigue.analyses.base import Case
from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import (
    Counting,
)
from femfatigue.analyses.crane.inputs import CraneBeam, CraneGeometry, Duty, MovingLoads, Series, check_unique
from femfatigue.analyses.crane.strength import (
    ReliabilityMethod,
)
from femfatigue.errors import InputError, unknown_name

_MOST_DETAILS = 1000


class CraneCase(Case):
    """Fatigue of a quay crane's details under its trolley's work cycles."""

    analysis: str = Field("crane", description="The kind of analysis.")
    crane: CraneGeometry = Field(description="The reach of the trolley.")
    loads: MovingLoads = Field(description="The moving weights and the load spectrum.")
    duty: Duty = Field(default_factory=Duty, description="The cycle spectrum.")
    beam: CraneBeam | None = Field(None, description="The boom and girder, for details given by position.")
    details: tuple[CraneDetail, ...] = Field(
        min_length=1, max_length=_MOST_DETAILS, description="The places that are checked."
    )
    series: tuple[Series, ...] = Field((), description="Members in series, whose reliabilities multiply.")
    counting: Counting = Field(
        "reservoir", description="How each event is counted. Both give the same cycles."
    )
    reliability: ReliabilityMethod = Field(
        "formula", description="Φ(2 − log10(L / K2) / SD), or the published table, interpolated."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [detail.name for detail in self.details]
        check_unique("details", names)
        check_unique("series", [series.name for series in self.series])
        for place, series in enumerate(self.series, start=1):
            if unknown := [name for name in series.details if name not in names]:
                raise InputError(f"series[{place}].details: {unknown_name('detail', unknown[0], names)}")
        on_beam = [detail.name for detail in self.details if detail.position is not None]
        if on_beam and self.beam is None:
            raise InputError(
                f"beam: this table is missing, and '{on_beam[0]}' has a position on it. Give its supports."
            )
        if self.beam and not on_beam:
            raise InputError("beam has no effect: no detail has a position on it. Leave it out.")
        return self
