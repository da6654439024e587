"""`analysis = "damage"`: Miner damage and life of a known stress on an S-N curve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pydantic import Field

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.scope import with_scope
from femfatigue.assessment.basis import Basis, idle_thickness
from femfatigue.assessment.check import Check, code_check
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.assessment.life import Life
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.assessment.spectral import SpectralLives, spectral_lives
from femfatigue.fatigue.curves import REFERENCE_CYCLES
from femfatigue.fatigue.damage import RangeClass, damage_by_range, equivalent_range
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.inputs import Load
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, no_effect, warning
from femfatigue.schema import Length, Number, Stress


class DamageCase(CodeKeys, Case):
    """Damage and life of a detail whose stress is known."""

    analysis: str = Field("damage", description="The kind of analysis.")
    curve: CurveInput = Field(description="A name that `femfatigue curves` lists, or a table of your own.")
    thickness: Length | None = Field(
        None, gt=0, le=1e4, description="Of the plate, for the curve's thickness rule."
    )
    stress_factor: Number = Field(
        1.0,
        gt=0,
        le=1e6,
        description="Turns the load into the stress that the curve is for, as a concentration factor does.",
    )
    yield_strength: Stress | None = Field(
        None,
        gt=0,
        description="Gives a warning when ranges leave the elastic limits of a nominal-stress curve.",
    )
    equivalent_slope: Number | None = Field(
        None, gt=0, le=100, description="m of `equivalent_range`. Default: the curve's first slope."
    )
    load: Load = Field(description="The stress: a constant range, a spectrum or a history.")
    design: Design = Field(default_factory=Design, description="Partial factors, corrections and limits.")

    def named_curves(self) -> Mapping[str, tuple[str, CurveInput]]:
        return {"curve": ("nominal", self.curve)}


@dataclass(frozen=True, kw_only=True, eq=False)
class DamageResult(Result):
    """Ranges are in MPa and `life` in cycles. `cycles`, `damage` and `by_range` need a number of cycles.

    `equivalent_range`, `rms_range` and `rmc_range` are means over all cycles, before partial factors.
    `equivalent_range_2e6` does the same damage in 2e6 cycles on the design curve's first line.
    `load_factor` is the largest factor on the load that passes the check.
    """

    _main_table = "by_range"
    _headline = ("passed", "life", "damage", "curve")

    check: Check | None
    curve: str
    damage: float | None
    life: float | None
    life_note: str | None
    life_repeats: float | None
    life_years: float | None
    load_factor: float | None
    cycles: float | None
    equivalent_range: float
    equivalent_slope: float
    rms_range: float
    rmc_range: float
    equivalent_range_2e6: float | None
    design_strength: float
    strength_factors: dict[str, float]
    by_range: tuple[RangeClass, ...]
    spectral: SpectralLives | None
    assessment: Life = field(metadata=NOT_IN_JSON, repr=False)
    loading: Loading = field(metadata=NOT_IN_JSON, repr=False)


CASE = DamageCase


def run(case: DamageCase) -> DamageResult:
    code = case.code_rules("curve")
    rules = DesignRules(case.design, case.curve, yield_strength=case.yield_strength, code=code)
    check = SiteCheck(_stress(case), rules)
    loading = case.load.resolve()
    found = check.assess(loading)
    basis = found.basis
    cycles, damage, line = found.cycles, found.damage, basis.design_curve.variable.lines[0]
    slope = case.equivalent_slope or line.slope
    per_repeat = loading.cycles_per_repeat
    verdict = code_check(code, [found]) if code else None
    result = DamageResult(
        case=case,
        passed=(verdict or found).passed,
        notes=(*loading.notes, *(verdict or found).notes, *_idle_keys(case, basis), *_no_misalignment(case)),
        check=verdict,
        curve=found.curve,
        damage=damage,
        life=found.life,
        life_note=found.life_note,
        life_repeats=found.life / per_repeat if found.life and per_repeat else None,
        life_years=found.life_years,
        load_factor=found.load_factor(),
        cycles=None if damage is None else cycles.total,
        equivalent_range=equivalent_range(cycles, slope),
        equivalent_slope=slope,
        rms_range=equivalent_range(cycles, 2),
        rmc_range=equivalent_range(cycles, 3),
        equivalent_range_2e6=None
        if damage is None
        else line.range_at(REFERENCE_CYCLES) * damage ** (1 / line.slope),
        design_strength=basis.design_curve.reference_strength,
        strength_factors={adjustment.name: adjustment.factor for adjustment in basis.adjustments},
        by_range=() if damage is None else damage_by_range(cycles, found.row_damages()),
        spectral=spectral_lives(found, loading),
        assessment=found,
        loading=loading,
    )
    return with_scope(result, loading)


def _stress(case: DamageCase) -> SiteStress:
    """The curve tells which stress the load is. It holds its misalignment, unless [check] adds that."""
    stress = SiteStress(reading=case.stress_factor, thickness=case.thickness)
    if case.code is None:
        return stress
    local = {"notch": "rounding", "hot-spot": "hot_spot"}.get(to_curve(case.curve).stress, "nominal")
    method = {"effective_notch": "rounding"}.get(case.check.method or "", case.check.method) or local
    is_complete = method != "nominal" and not (case.check.km or case.check.joint_type)
    return replace(stress, name="detail", method=method, given_km=1.0 if is_complete else None)


def _no_misalignment(case: DamageCase) -> Iterator[Note]:
    if case.code and _stress(case).given_km:
        yield warning(
            "misalignment-in-stress",
            "A curve for local stress allows for almost no misalignment, so the given stress must hold "
            "it. Otherwise give check.joint_type, for the code's usual km, or check.km.",
            "check.joint_type",
        )


def _idle_keys(case: DamageCase, basis: Basis) -> Iterator[Note]:
    if case.check.root_method:
        yield no_effect("check.root_method", "the curve says which stress is checked")
    if case.thickness:
        yield from idle_thickness("thickness", basis)
    if case.yield_strength and basis.curve.stress in ("notch", "hot-spot"):
        yield no_effect("yield_strength", f"it limits nominal stress, and {basis.curve.name} is not for that")
