"""Life, damage and the verdict of a load on a curve: the last step of every S-N analysis."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import LOW_CYCLE_LIFE
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import damage_per_row, largest_factor, miner_damage
from femfatigue.io.result_json import NOT_IN_JSON

if TYPE_CHECKING:
    from femfatigue.loads.loading import Loading

_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    """One stress on one curve.

    `life` is the cycles until damage reaches its limit: None if never, and `life_note` says why. `damage` is
    None when the load gives no number of cycles, and `passed` when there is no target life either. `cycles`
    are the assessed stresses, before the partial load factor. `target` is the life asked for, in cycles.
    """

    curve: str
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    passed: bool | None
    target: float | None = field(metadata=NOT_IN_JSON)
    basis: Basis = field(metadata=NOT_IN_JSON, repr=False)
    cycles: CycleSet = field(metadata=NOT_IN_JSON, repr=False)
    variable: bool = field(metadata=NOT_IN_JSON)
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    assumptions: tuple[str, ...] = field(metadata=NOT_IN_JSON)

    def design_ranges(self) -> Floats:
        """The ranges with which `cycles` meet the design curve."""
        return _design_ranges(self.cycles, self.basis)

    def row_damages(self) -> Floats:
        return _row_damages(self.cycles, self.basis, self.variable)

    def load_factor(self) -> float | None:
        """The largest factor on the stresses that passes. None without a check; infinite if all do."""
        if self.passed is None:
            return None
        required = max(self.target or 0, 0 if self.damage is None else self.cycles.total)
        return largest_factor(
            lambda factor: float(_row_damages(self.cycles.scaled(factor), self.basis, self.variable).sum()),
            self.basis.design.damage_limit * self.cycles.total / required if required else 1.0,
        )


def assess(
    loading: "Loading", basis: Basis, membrane_factor: float = 1.0, bending_factor: float = 1.0
) -> Assessment:
    """Assess the stress membrane_factor × membrane + bending_factor × bending of a resolved [load]."""
    cycles = loading.cycles(membrane_factor, bending_factor)
    return assess_cycles(
        cycles,
        basis,
        variable=not loading.is_constant,
        counted=loading.has_cycles,
        cycles_per_year=cycles.total / loading.years if loading.years else None,
        exact=loading.chunks(membrane_factor, bending_factor) if loading.is_condensed else None,
    )


def assess_cycles(
    cycles: CycleSet,
    basis: Basis,
    *,
    variable: bool = True,
    counted: bool = True,
    cycles_per_year: float | None = None,
    exact: Iterable[CycleSet] | None = None,
) -> Assessment:
    """Assess a cycle set. If it is not `counted`, its counts give only the proportions of its ranges.

    Where `cycles` is condensed, damage is summed over the `exact` chunks.
    """
    design = basis.design
    if basis.mean_stress and cycles.means is None:
        raise InputError(
            "design.mean_stress needs the mean stress of each cycle, and this load has ranges only. "
            "Give load.mean or load.stress_ratio, or remove the correction."
        )
    damage = miner_damage(
        (chunk.scaled(design.partial_load_factor) for chunk in ([cycles] if exact is None else exact)),
        basis.design_curve,
        variable=variable,
        mean_stress=basis.mean_stress,
    )
    if math.isinf(damage):
        static = basis.mean_stress and basis.mean_stress.tensile_strength
        cause = (
            "a mean stress reaches the tensile strength" if static else "the stresses are beyond all strength"
        )
        raise InputError(f"{cause}, so there is no fatigue life. Check the load and its unit.")
    life = design.damage_limit * cycles.total / damage if damage else math.inf
    target = _target(basis, cycles_per_year)
    checks = [damage <= design.damage_limit * (1 + _ROUNDING)] if counted else []
    checks += [life * (1 + _ROUNDING) >= target] if target else []
    ranges, is_finite = _design_ranges(cycles, basis), math.isfinite(life)
    largest = float(ranges.max(initial=0.0, where=cycles.counts > 0))
    return Assessment(
        curve=basis.curve.name,
        life=life if is_finite else None,
        life_note=None if is_finite else _why_infinite(largest, basis, variable),
        life_years=life / cycles_per_year if is_finite and cycles_per_year else None,
        damage=damage if counted else None,
        passed=all(checks) if checks else None,
        target=target,
        basis=basis,
        cycles=cycles,
        variable=variable,
        warnings=(*basis.warnings, *_low_cycle_warning(ranges, cycles.counts, basis, damage)),
        assumptions=(
            *basis.assumptions,
            *(_spectrum_assumptions(largest, basis, damage) if variable else ()),
        ),
    )


def _design_ranges(cycles: CycleSet, basis: Basis) -> Floats:
    factored = cycles.scaled(basis.design.partial_load_factor)
    return basis.mean_stress.ranges(factored) if basis.mean_stress else factored.ranges


def _row_damages(cycles: CycleSet, basis: Basis, variable: bool) -> Floats:
    factored = cycles.scaled(basis.design.partial_load_factor)
    return damage_per_row(factored, basis.design_curve, variable=variable, mean_stress=basis.mean_stress)


def _target(basis: Basis, cycles_per_year: float | None) -> float | None:
    if basis.design.target_years is None:
        return basis.design.target_life
    if cycles_per_year is None:
        raise InputError(
            "design.target_years needs to know how many cycles the load has in a year. "
            "Give load.cycles_per_year, or design.target_life in cycles."
        )
    return basis.design.target_years * cycles_per_year


def _why_infinite(largest: float, basis: Basis, variable: bool) -> str:
    limit = basis.design_curve.form(variable=variable).limit
    if not 0 < largest < limit:
        return "The load has no stress range that does damage."
    if variable:
        return f"The largest range, {largest:.4g} MPa, is below the cut-off of {limit:.4g} MPa."
    return f"The range, {largest:.4g} MPa, is below the constant-amplitude fatigue limit of {limit:.4g} MPa."


def _low_cycle_warning(ranges: Floats, counts: Floats, basis: Basis, damage: float) -> list[str]:
    curve = basis.design_curve
    highest = float(curve.strength(LOW_CYCLE_LIFE, variable=True))
    beyond = (ranges > highest * (1 + _ROUNDING)) & (counts > 0)
    share = float(np.sum(counts[beyond] / curve.life(ranges[beyond], variable=True))) / (damage or 1)
    # The far tail of a distribution holds fractions of a cycle, which count only if they do damage.
    if counts[beyond].sum() < 0.5 and share < 0.01:
        return []
    return [
        f"Ranges above {highest:.4g} MPa last under {LOW_CYCLE_LIFE:,.0f} cycles on {curve.name}. That is "
        f"low-cycle fatigue, where the curve is not valid, and they do {100 * share:.3g} % of the damage."
    ]


def _spectrum_assumptions(largest: float, basis: Basis, damage: float) -> list[str]:
    notes = [
        "Miner's rule holds: the order of cycles is ignored, and life ends at a sum of "
        f"{basis.design.damage_limit:g}."
    ]
    if basis.curve.name.startswith("iiw") and basis.design.damage_limit > 0.5:
        notes.append(
            "The IIW recommends a damage limit of 0.5, or 0.2 where the mean stress swings widely "
            "(recalled). design.damage_limit sets it."
        )
    fatigue_limit = basis.design_curve.constant.limit
    if damage and largest < fatigue_limit:
        notes.append(
            f"Every range is below the constant-amplitude fatigue limit of {basis.curve.name}, "
            f"{fatigue_limit:.4g} MPa. Damage is summed all the same, in case larger ranges occur; if none "
            "ever does, the code allows an infinite life."
        )
    return notes
