"""A load as cycles, whatever its kind."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.notes import Note, Noted, warning
from femfatigue.schema import changed_keys

if TYPE_CHECKING:
    from femfatigue.loads.signal import StressSignal

LARGEST_RANGE = 1e12  # MPa


@dataclass(frozen=True, kw_only=True, eq=False)
class Loading(Noted):
    """`nominal` holds the cycles of membrane plus bending stress, in all repeats.

    `mix` is the (membrane, bending) shares of that stress, which sum to 1, or None for two channels. The
    cycles of a load that `is_distribution` have a tail with no largest range. `title` and `figures` (MPa, by
    name) describe the load in a report.
    """

    load: LoadKeys
    kind: str
    nominal: CycleSet
    mix: tuple[float, float] | None = (1.0, 0.0)
    history: "StressSignal | None" = None
    is_distribution: bool = False
    title: str = "A spectrum of nominal stress ranges"
    figures: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    @classmethod
    def yearly(cls, cycles: CycleSet, years: float = 1.0) -> Self:
        """Membrane stress `cycles` that an analysis has counted itself, once in each of `years`."""
        keys = LoadKeys.model_construct(repeats=years, repeats_per_year=1.0)
        return cls(load=keys, kind="spectrum", nominal=cycles.repeated(years))

    def cycles(self, membrane_factor: float = 1.0, bending_factor: float = 1.0) -> CycleSet:
        """The cycles of membrane_factor × membrane + bending_factor × bending, in all repeats.

        They are exact unless `is_condensed`. A constant range without a number of cycles counts as one.
        """
        if self.mix is not None:
            return self.nominal.scaled(membrane_factor * self.mix[0] + bending_factor * self.mix[1])
        assert self.history is not None
        if membrane_factor == bending_factor:
            return self.nominal.scaled(membrane_factor)
        return self.history.cycles(membrane_factor, bending_factor)

    def chunks(self, membrane_factor: float = 1.0, bending_factor: float = 1.0) -> Iterator[CycleSet]:
        """The same cycles, always exact, in pieces that fit in memory."""
        if self.history is None or not self.is_condensed:
            yield self.cycles(membrane_factor, bending_factor)
        elif self.mix is None:
            yield from self.history.chunks(membrane_factor, bending_factor)
        else:
            factor = membrane_factor * self.mix[0] + bending_factor * self.mix[1]
            yield from (chunk.scaled(factor) for chunk in self.history.chunks(1.0))

    def idle_mean(self, needs: str) -> list[Note]:
        """A warning, for an analysis that makes no use of a mean stress that the load was given."""
        given = [key for key in changed_keys(self.load) if key in ("mean", "stress_ratio", "offset")]
        return [
            warning("no-effect", f"load.{key} has no effect without {needs}.", f"load.{key}") for key in given
        ]

    @property
    def is_condensed(self) -> bool:
        """Whether `cycles` merges a long history's cycles in narrow classes, and so loses their order."""
        return self.history is not None and self.history.record.is_long

    @property
    def is_constant(self) -> bool:
        return self.kind == "constant"

    @property
    def has_cycles(self) -> bool:
        """False for a constant range without `cycles`, which has a life but no damage."""
        return not self.is_constant or self.load.cycles is not None

    @property
    def has_means(self) -> bool:
        return self.nominal.means is not None

    @property
    def repeats(self) -> float:
        return self.load.repeats

    @property
    def total_cycles(self) -> float | None:
        return self.nominal.total if self.has_cycles else None

    @property
    def cycles_per_repeat(self) -> float | None:
        return self.nominal.total / self.repeats if self.has_cycles else None

    @property
    def cycles_per_year(self) -> float | None:
        """Of the nominal stress. Another sum of two channels has other cycles, in the same `years`."""
        if self.load.repeats_per_year is None:
            return self.load.cycles_per_year
        return self.nominal.total / self.repeats * self.load.repeats_per_year

    @property
    def years(self) -> float | None:
        """The time that the cycles of `cycles()` take, where it is known."""
        if self.load.repeats_per_year is not None:
            return self.repeats / self.load.repeats_per_year
        return None if self.load.cycles_per_year is None else self.nominal.total / self.load.cycles_per_year


@dataclass(frozen=True)
class LoadKind:
    """A kind of load: the `keys` that go with it, and how they become cycles. `title` is for messages."""

    name: str
    title: str
    keys: set[str]
    resolve: Callable[[Any], Loading]


def levels_loading(
    load: LoadKeys, levels: CycleSet, *, shares: tuple[float, float] | None = None, **described: Any
) -> Loading:
    """`levels` of stress range, with the load's mean stress, scale and repeats."""
    return Loading(
        load=load,
        nominal=_with_means(levels, load).scaled(load.scale).repeated(load.repeats),
        mix=shares or (1 - load.bending_share, load.bending_share),
        **described,
    )


def _with_means(cycles: CycleSet, load: LoadKeys) -> CycleSet:
    if load.mean is None and load.stress_ratio is None:
        return cycles
    if cycles.means is not None:
        raise InputError("load: the spectrum has its own mean stresses. Leave out `mean` and `stress_ratio`.")
    if load.stress_ratio is None:
        return replace(cycles, means=np.full(len(cycles), load.mean))
    return replace(cycles, means=cycles.ranges / 2 * (1 + load.stress_ratio) / (1 - load.stress_ratio))
