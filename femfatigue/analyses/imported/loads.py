"""What multiplies an imported field: one [load], or a history for each load case. And the worst plane."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.inputs import MOST_SAMPLES, Passes
from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis
from femfatigue.assessment.life import Assessment, assess, assess_cycles
from femfatigue.assessment.site import PlaneLife
from femfatigue.errors import InputError
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.loads.inputs import Load
from femfatigue.loads.loading import Loading
from femfatigue.notch.combining import Plane, in_phase
from femfatigue.notch.readings import Reading

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels

_CLIMBS, _WORTH_CLIMBING = 12, 1.0002


@dataclass(frozen=True, eq=False, kw_only=True)
class Duty:
    """A single `loading`, divided by `reference`; or `channels`, in multiples of the solved loads."""

    loading: Loading | None = None
    reference: float = 1.0
    channels: "Channels | None" = None
    years: float | None = None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    @property
    def is_loaded(self) -> bool:
        return bool(self.loading or self.channels)

    @property
    def spread(self) -> Floats:
        return self.channels.spread if self.channels else np.ones((1, 1))

    def worst_plane(self, reading: Reading, basis: Basis) -> PlaneLife:
        """Stress on the plane is its `factors` times the channels, or times the load."""
        if self.channels is None:
            senses = in_phase(reading, np.ones((1, 1)), np.ones(1))
            planes = [Plane(plane.factors / self.reference, plane.mix) for plane in senses]
        else:
            planes = list(_climbed_planes(reading, self.channels, basis))
        lives = (PlaneLife(plane, self._assess(plane.factors, basis)) for plane in planes)
        return max(lives, key=lambda life: life.severity)

    def _assess(self, factors: Floats, basis: Basis) -> Assessment:
        if self.channels is None:
            assert self.loading
            return assess(self.loading, basis, float(factors[0]), float(factors[0]))
        cycles, _ = self.channels.cycles(factors)
        return assess_cycles(cycles, basis, cycles_per_year=cycles.total / self.years if self.years else None)


def _climbed_planes(reading: Reading, channels: "Channels", basis: Basis) -> Iterator[Plane]:
    """The planes where damage peaks, climbed to from the main ways in which the loads vary.

    The mix along which a plane's damage rises fastest has a critical plane of its own, which takes no less.
    """
    from femfatigue.fatigue.channels import ranking_table

    table = ranking_table(basis.design_curve, basis.design.partial_load_factor)
    swings = np.where(np.ptp(channels.values, axis=1) > 0, channels.values.std(axis=1), 1)
    ways = [way for way in channels.spread if way.any()]
    seeds = [*ways, *(ways[0] + sign * way for way in ways[1:] for sign in (1, -1))]
    for mix in (sign * seed for seed in seeds for sign in (1, -1)):
        plane, best = Plane(np.zeros(len(mix)), mix), 0.0
        for _ in range(_CLIMBS):
            factors = reading.linear_factors(mix)
            score = float(channels.scores(factors[None], table)[0])
            if score <= best * _WORTH_CLIMBING:
                break
            plane, best = Plane(factors, mix), score
            steps = 0.01 * np.linalg.norm(channels.spread @ factors) / swings
            above, below = channels.scores(factors + np.diag(steps) * [[[1]], [[-1]]], table)
            mix = (above - below) / (steps * score)
            if not mix.any():
                break
        yield plane


def resolve_duty(case: FieldCase) -> Duty:
    if case.load_cases:
        return _from_load_cases(case, case.load if isinstance(case.load, Passes) else Passes())
    if not isinstance(case.load, Load):
        return Duty()
    loading = case.load.resolve()
    idle = () if case.design.mean_stress else loading.idle_mean("design.mean_stress")
    scaling = (
        f"The model was solved for a load of {case.reference_load:g} (reference_load), so its stresses are "
        f"multiplied by the [load] over {case.reference_load:g}. Every stress follows the load in proportion."
    )
    return Duty(
        loading=loading,
        reference=case.reference_load,
        years=loading.years,
        warnings=(*loading.warnings, *idle),
        assumptions=(scaling, *loading.assumptions),
    )


def _from_load_cases(case: FieldCase, passes: Passes) -> Duty:
    from femfatigue.fatigue.channels import Channels

    histories, warnings, assumptions = _histories(case, passes)
    lengths = [len(history) for history in histories]
    if len(set(lengths)) > 1 or lengths[0] < 2:
        counts = ", ".join(
            f"{name} {length:,}" for name, length in zip(case.load_names, lengths, strict=True)
        )
        raise InputError(f"load_cases: the histories need the same two or more samples, but have: {counts}.")
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(
            [
                (history * c.scale + c.offset) / c.reference_load
                for history, c in zip(histories, case.load_cases, strict=True)
            ]
        )
    if not (np.abs(values) < 1e12).all():
        raise InputError(
            "load_cases: a history is over 1e12 times its solved load. Check scale and reference_load."
        )
    if not np.ptp(values, axis=1).any():
        raise InputError("load_cases: every history is constant, so there are no cycles. Check the columns.")
    ending = "counts as half cycles" if passes.residue == "half" else "is closed as if they went on repeating"
    assumptions += [
        f"The load cases add up linearly at each of {lengths[0]:,} samples. The normal stress on the "
        f"worst plane is counted by rainflow (ASTM E1049), and the residue at the end {ending}.",
        "Shear on that plane is not counted. Where the principal directions turn, tests on welds have given "
        "shorter lives than this.",
    ]
    return Duty(
        channels=Channels(values, passes.repeats, passes.residue == "repeat"),
        years=passes.repeats / passes.repeats_per_year if passes.repeats_per_year else None,
        warnings=tuple(warnings),
        assumptions=tuple(assumptions),
    )


def _histories(case: FieldCase, passes: Passes) -> tuple[list[Floats], list[str], list[str]]:
    """The columns of one file are read together, so that a dropped row leaves them in step."""
    histories = {
        i: np.array(each.values) for i, each in enumerate(case.load_cases) if each.values is not None
    }
    by_file: dict[Path, list[int]] = {}
    for index, each in enumerate(case.load_cases):
        if file := each.history or (passes.history if index not in histories else None):
            by_file.setdefault(file.path, []).append(index)
        elif index not in histories:
            raise InputError(
                f"load_cases[{index + 1}]: has no history. Give `history`, `values` or load.history."
            )
    if passes.history and passes.history.path not in by_file:
        raise InputError("load.history: no load case reads it. Leave it out.")
    if passes.drop_gaps and len(by_file) + len(histories) > 1:
        raise InputError("load.drop_gaps: would put separate histories out of step. Put them in one file.")
    warnings: list[str] = []
    assumptions: list[str] = []
    for path, indices in by_file.items():
        wanted = [case.load_cases[index].column for index in indices]
        if len(indices) > 1 and None in wanted:
            raise InputError(
                f"load_cases[{indices[wanted.index(None)] + 1}]: needs its `column` of {path.name}."
            )
        signal = open_signal(path, passes.sheet, wanted)
        columns = [signal.choose(column) for column in wanted]
        distinct = list(dict.fromkeys(columns))
        record = read_record(signal, distinct, drop_gaps=passes.drop_gaps, mend="set load.drop_gaps = true")
        if not 2 <= record.samples <= MOST_SAMPLES:
            raise InputError(
                f"{path.name}: has {record.samples:,} samples; load cases take 2 to {MOST_SAMPLES:,}."
            )
        rows = np.hstack(list(record.blocks()))
        warnings += record.warnings
        for index, column in zip(indices, columns, strict=True):
            histories[index] = rows[distinct.index(column)]
            assumptions.append(
                f"'{case.load_names[index]}' follows {path.name}, {signal.layout.describe(column)}, without "
                "conversion of its unit. The model was solved for "
                f"{case.load_cases[index].reference_load:g} of it."
            )
    return [histories[index] for index in sorted(histories)], warnings, assumptions
