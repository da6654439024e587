"""Life, damage and the verdict of the stress on one plane: the last step of every S-N analysis."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis
from femfatigue.assessment.code_rules import Setting
from femfatigue.assessment.critical_plane import Plane
from femfatigue.codes.base import code_of
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import LOW_CYCLE_LIFE
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import largest_factor
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, Noted, assumption, warning

Limit: TypeAlias = Literal["notch", "least_kw", "parent_metal"]

NO_LOAD = "The case has no load."
_ROUNDING = 1e-9
_JUST_UNDER = 1 - 1e-11  # a range that is on a fatigue limit does damage
_OF_THE_RANGES = ("low-cycle", "below-fatigue-limit")


@dataclass(frozen=True)
class MildNotch:
    """IIW's checks at a rounded toe. `kw` is the notch stress over the structural stress.

    `lives` has the life in cycles by each check, None if infinite, and `limited_by` names the shortest.
    """

    kw: float
    limited_by: Limit
    lives: dict[Limit, float | None]


@dataclass(frozen=True)
class Subject:
    """Whose life it is. Under a design code, `km` magnified the membrane stress, the `settings` say where
    that and the curve come from, and `doubts` why the curve may not suit the stress."""

    site: str = "site"
    kind: Literal["toe", "root"] = "toe"
    method: str = "nominal"
    km: float = 1.0
    clause: str | None = None
    settings: tuple[Setting, ...] = ()
    doubts: tuple[Note, ...] = ()
    is_valley: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Life(Noted):
    """A site's life on its worst `plane`.

    `life` is the cycles until damage reaches its limit: None if never, and `life_note` says why. `damage` is
    None when the load gives no number of cycles, and `passed` when there is no target life either. `cycles`
    are the assessed stresses, before the partial load factor. `target` is the life asked for, in cycles.
    `other_checks` are the longer lives at a mild notch.
    """

    curve: str
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    passed: bool | None
    mild_notch: MildNotch | None = None
    subject: Subject = field(default_factory=Subject, repr=False)
    target: float | None
    cycles_per_year: float | None
    variable: bool
    plane: Plane = field(repr=False)
    basis: Basis = field(repr=False)
    cycles: CycleSet = field(repr=False)
    other_checks: tuple["Life", ...] = field(default=(), repr=False)
    notes: tuple[Note, ...] = field(repr=False)

    @property
    def severity(self) -> tuple[float, float]:
        """Greater for a shorter life or, among infinite lives, for one nearer to damage."""
        damage = self.cycles.total / (self.life or math.inf)
        return damage, self.cycles.largest_range / self.basis.design_curve.reference_strength

    def result_keys(self) -> dict[str, Any]:
        """The `curve` and the fields of a `ReadingLife`."""
        names = ("curve", *(each.name for each in fields(ReadingLife) if each.name != "assessment"))
        return {name: getattr(self, name) for name in names} | {"assessment": self}

    def design_ranges(self) -> Floats:
        """The ranges with which `cycles` meet the design curve."""
        return self.basis.design_ranges(self.cycles)

    def row_damages(self) -> Floats:
        return self.basis.row_damages(self.cycles, variable=self.variable)

    def damage_under(self, loading: AnyLoading) -> float:
        """On the same plane and curve, under another load of the same mix."""
        return plane_life(self.plane, loading, self.basis).damage or 0.0

    def load_factor(self) -> float | None:
        """The largest factor on the stresses that passes. None without a check; infinite if all do."""
        if self.passed is None:
            return None
        required = max(self.target or 0, 0 if self.damage is None else self.cycles.total)
        basis, limit = self.basis, self.basis.design.damage_limit
        if required and not (self.variable or basis.mean_stress or basis.improvement):
            # One range meets the curve directly, and the root finder is slow to load.
            size, strength = self.design_ranges()[0], basis.design_curve.strength(required / limit)
            found = float(_JUST_UNDER * strength / size) if size else math.inf
        else:
            found = largest_factor(
                lambda factor: float(
                    basis.row_damages(self.cycles.scaled(factor), variable=self.variable).sum()
                ),
                limit * self.cycles.total / required if required else 1.0,
            )
        headroom = self.basis.improvement.headroom if self.basis.improvement else math.inf
        return self._within_other_checks(min(found, headroom))

    def _within_other_checks(self, factor: float) -> float:
        """On a curve of another slope, a check with a longer life at this load may allow less load."""
        others = (life.load_factor() for life in self.other_checks)
        return min([factor, *(other for other in others if other is not None)])


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadingLife:
    """What a result gives of the life, in cycles, by one method at one site. Without a load there is none."""

    life: float | None = None
    life_note: str | None = NO_LOAD
    life_years: float | None = None
    damage: float | None = None
    passed: bool | None = None
    mild_notch: MildNotch | None = None
    assessment: Life | None = field(default=None, metadata=NOT_IN_JSON, repr=False)


def plane_life(plane: Plane, loading: AnyLoading, basis: Basis) -> Life:
    """Miner's sum of the stress on `plane`. Analyses reach this through `site.SiteCheck`."""
    design, variable, factors = basis.design, not loading.is_constant, plane.factors.tolist()
    cycles = loading.cycles(*factors)
    if basis.mean_stress and cycles.means is None:
        raise InputError(
            "design.mean_stress needs the mean stress of each cycle, and this load has ranges only. "
            "Give load.mean or load.stress_ratio, or remove the correction."
        )
    exact = loading.chunks(*factors) if isinstance(loading, Loading) and loading.is_condensed else [cycles]
    damage = math.fsum(basis.row_damages(chunk, variable=variable).sum() for chunk in exact)
    if math.isinf(damage):
        static = basis.mean_stress and basis.mean_stress.tensile_strength
        cause = (
            "a mean stress reaches the tensile strength" if static else "the stresses are beyond all strength"
        )
        raise InputError(f"{cause}, so there is no fatigue life. Check the load and its unit.")
    life = design.damage_limit * cycles.total / damage if damage else math.inf
    cycles_per_year = cycles.total / loading.years if loading.years else None
    target = _target(basis, cycles_per_year)
    checks = [damage <= design.damage_limit * (1 + _ROUNDING)] if loading.has_cycles else []
    checks += [life * (1 + _ROUNDING) >= target] if target else []
    ranges, is_finite = basis.design_ranges(cycles), math.isfinite(life)
    largest = float(ranges.max(initial=0.0, where=cycles.counts > 0))
    return Life(
        curve=basis.curve.name,
        life=life if is_finite else None,
        life_note=None if is_finite else _why_infinite(largest, basis, variable),
        life_years=life / cycles_per_year if is_finite and cycles_per_year else None,
        damage=damage if loading.has_cycles else None,
        passed=all(checks) if checks else None,
        target=target,
        cycles_per_year=cycles_per_year,
        variable=variable,
        plane=plane,
        basis=basis,
        cycles=cycles,
        notes=(
            *basis.notes,
            *_low_cycle_warning(ranges, cycles.counts, basis, damage),
            *(_spectrum_assumptions(largest, basis, damage) if variable else ()),
        ),
    )


def notes_of(lives: Iterable[Life]) -> list[Note]:
    """The notes of many sites, the worst site first. Only the worst on each curve speaks of its ranges."""
    notes, curves = [], set()
    for life in sorted(lives, key=lambda life: life.severity, reverse=True):
        notes += [note for note in life.notes if life.curve not in curves or note.code not in _OF_THE_RANGES]
        curves.add(life.curve)
    return list(dict.fromkeys(notes))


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


def _low_cycle_warning(ranges: Floats, counts: Floats, basis: Basis, damage: float) -> list[Note]:
    curve = basis.design_curve
    highest = float(curve.strength(LOW_CYCLE_LIFE, variable=True))
    beyond = (ranges > highest * (1 + _ROUNDING)) & (counts > 0)
    share = float(np.sum(counts[beyond] / curve.life(ranges[beyond], variable=True))) / (damage or 1)
    # The far tail of a distribution holds fractions of a cycle, which count only if they do damage.
    if counts[beyond].sum() < 0.5 and share < 0.01:
        return []
    text = (
        f"Ranges above {highest:.4g} MPa last under {LOW_CYCLE_LIFE:,.0f} cycles on {curve.name}. That is "
        f"low-cycle fatigue, where the curve is not valid, and they do {100 * share:.3g} % of the damage."
    )
    return [warning("low-cycle", text)]


def _spectrum_assumptions(largest: float, basis: Basis, damage: float) -> Iterator[Note]:
    limit, fatigue_limit = basis.design.damage_limit, basis.design_curve.constant.limit
    yield assumption(
        "miner",
        f"Miner's rule holds: the order of cycles is ignored, and life ends at a sum of {limit:g}.",
        "design.damage_limit",
    )
    yield from code_of(basis.curve).spectrum_notes(limit)
    if damage and largest < fatigue_limit:
        yield assumption(
            "below-fatigue-limit",
            f"Every range is below the constant-amplitude fatigue limit of {basis.curve.name}, "
            f"{fatigue_limit:.4g} MPa. Damage is summed all the same, in case larger ranges occur; if none "
            "ever does, the code allows an infinite life.",
        )
