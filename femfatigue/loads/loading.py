"""A `[load]` table turned into cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.inputs import Load
from femfatigue.schema import DataFile, changed_keys

if TYPE_CHECKING:
    from femfatigue.loads.history import History

# No structural metal takes a nominal range above the one, and no file in MPa stays below the other.
_IMPLAUSIBLY_HIGH, _IMPLAUSIBLY_LOW = 3000.0, 0.05
_LARGEST_RANGE, _MOST_CYCLES = 1e12, 1e30
_RESIDUE_WORTH_A_WARNING = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class Loading:
    """`nominal` holds the cycles of membrane plus bending stress, in all repeats.

    `mix` is the (membrane, bending) shares of that stress, which sum to 1, or None for two channels.
    """

    load: Load
    nominal: CycleSet
    mix: tuple[float, float] | None
    history: "History | None" = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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

    def idle_mean(self, needs: str) -> list[str]:
        """A warning, for an analysis that makes no use of a mean stress that the load was given."""
        given = [key for key in changed_keys(self.load) if key in ("mean", "stress_ratio", "offset")]
        return [f"load.{key} has no effect without {needs}." for key in given]

    @property
    def is_condensed(self) -> bool:
        """Whether `cycles` merges a long history's cycles in narrow classes, and so loses their order."""
        return self.history is not None and self.history.record.is_long

    @property
    def is_constant(self) -> bool:
        return self.load.kind == "constant"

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


def resolve_load(load: Load) -> Loading:
    with np.errstate(over="ignore", invalid="ignore"):
        loading = _from_levels(load) if load.history is None else _from_history(load, load.history)
    largest = loading.nominal.largest_range
    if not (largest < _LARGEST_RANGE and loading.nominal.total < _MOST_CYCLES):
        raise InputError(
            f"load: {loading.nominal.total:g} cycles of up to {largest:g} MPa is past the limit of "
            f"{_MOST_CYCLES:g} cycles or {_LARGEST_RANGE:g} MPa. Check the units, scale and repeats."
        )
    return replace(loading, warnings=(*loading.warnings, *_doubts(load, largest)))


def _doubts(load: Load, largest: float) -> Iterator[str]:
    if largest == 0:
        yield f"The load has no stress cycles{' above the gate' if load.gate else ''}, so it does no damage."
    elif largest > _IMPLAUSIBLY_HIGH and load.kind != "weibull":
        yield f"The largest nominal range is {largest:.4g} MPa, beyond any structural metal. Check the unit."
    elif largest < _IMPLAUSIBLY_LOW:
        yield f"The largest nominal range is only {largest:.4g} MPa. If these are strains, set load.unit."


def _from_levels(load: Load) -> Loading:
    mix = (1 - load.bending_share, load.bending_share)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    if isinstance(load.spectrum, DataFile):
        from femfatigue.loads.spectrum_file import read_spectrum

        file = read_spectrum(load.spectrum.path, load)
        cycles, assumptions, warnings = file.cycles, file.assumptions, file.warnings
    elif load.spectrum is not None:
        cycles = CycleSet.from_ranges(*np.transpose(load.spectrum))
    elif load.weibull is not None:
        from femfatigue.fatigue.weibull import weibull_cycles

        assert load.cycles is not None
        cycles = weibull_cycles(load.weibull.shape, load.weibull.range, load.cycles, load.weibull.once_in)
        assumptions = ("The Weibull spectrum is not cut off: its tail counts, in fractions of a cycle.",)
    else:
        size = load.membrane + load.bending
        mix = (load.membrane / size, load.bending / size) if size else mix
        cycles = CycleSet.from_ranges(size, load.cycles or 1.0)
    nominal = _with_means(cycles, load).scaled(load.scale).repeated(load.repeats)
    return Loading(load=load, nominal=nominal, mix=mix, assumptions=assumptions, warnings=warnings)


def _with_means(cycles: CycleSet, load: Load) -> CycleSet:
    if load.mean is None and load.stress_ratio is None:
        return cycles
    if cycles.means is not None:
        raise InputError("load: the spectrum has its own mean stresses. Leave out `mean` and `stress_ratio`.")
    if load.stress_ratio is None:
        return replace(cycles, means=np.full(len(cycles), load.mean))
    return replace(cycles, means=cycles.ranges / 2 * (1 + load.stress_ratio) / (1 - load.stress_ratio))


def _from_history(load: Load, file: DataFile) -> Loading:
    from femfatigue.loads.history import read_history

    history = read_history(file.path, load)
    nominal = history.cycles(*[1.0] * len(history.columns))
    return Loading(
        load=load,
        nominal=nominal,
        mix=(1 - load.bending_share, load.bending_share) if load.bending_column is None else None,
        history=history,
        assumptions=(*_counting_assumptions(history), *history.assumptions),
        warnings=(*history.warnings, *_residue_warning(history, nominal)),
    )


def _counting_assumptions(history: "History") -> Iterator[str]:
    load = history.load
    ending = (
        "counts as half cycles" if load.residue == "half" else "is closed as if the history went on repeating"
    )
    joins = "Cycles close across the joins between repeats. " if load.repeats > 1 else ""
    yield (
        f"{history.name}, {' and '.join(history.columns)}: {history.record.samples:,} samples are counted by "
        f"rainflow (ASTM E1049). {joins}The residue at the end {ending}."
    )
    if load.bending_column is not None:
        yield "The membrane and bending channels are combined, each with its own factor, before counting."
    if load.gate:
        yield f"Nominal ranges below the gate of {load.gate:g} MPa are dropped."


def _residue_warning(history: "History", nominal: CycleSet) -> Iterator[str]:
    """A life is many repeats, so half cycles flatter a short record whose ends are far apart."""
    if (
        history.load.residue == "repeat"
        or history.record.is_long
        or not 0 < nominal.largest_range < _LARGEST_RANGE
    ):
        return
    closing = replace(history, load=history.load.model_copy(update={"residue": "repeat"}))
    closed = closing.cycles(*[1.0] * len(history.columns))
    with_halves, without = (
        each.counts @ (each.ranges / nominal.largest_range) ** 3 for each in (nominal, closed)
    )
    if without > with_halves * (1 + _RESIDUE_WORTH_A_WARNING):
        yield (
            "If this history goes on repeating, its half cycles close and Σ n·S³ is "
            f'{without / with_halves - 1:.0%} larger. Set load.residue = "repeat" for such a load.'
        )
