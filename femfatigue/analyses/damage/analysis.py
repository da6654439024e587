"""`analysis = "damage"`: Miner damage and life of a known stress on an S-N curve."""

from dataclasses import dataclass, field

from pydantic import Field

from femfatigue.analyses.base import Case, Result
from femfatigue.assessment.basis import design_basis
from femfatigue.assessment.design import CurveInput, Design
from femfatigue.assessment.life import Assessment, assess
from femfatigue.fatigue.curves import REFERENCE_CYCLES
from femfatigue.fatigue.damage import RangeClass, damage_by_range, equivalent_range
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.inputs import Load
from femfatigue.loads.loading import Loading
from femfatigue.schema import Length, Number, Stress


class DamageCase(Case):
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


@dataclass(frozen=True, kw_only=True, eq=False)
class DamageResult(Result):
    """Ranges are in MPa and `life` in cycles. `cycles`, `damage` and `by_range` need a number of cycles.

    `equivalent_range`, `rms_range` and `rmc_range` are means over all cycles, before partial factors.
    `equivalent_range_2e6` does the same damage in 2e6 cycles on the design curve's first line.
    `load_factor` is the largest factor on the load that passes the check.
    """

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
    assessment: Assessment = field(metadata=NOT_IN_JSON, repr=False)
    loading: Loading = field(metadata=NOT_IN_JSON, repr=False)


CASE = DamageCase


def run(case: DamageCase) -> DamageResult:
    basis = design_basis(case.curve, case.design, thickness=case.thickness)
    loading = case.load.resolve()
    found = assess(loading, basis, case.stress_factor, case.stress_factor)
    cycles, damage, line = found.cycles, found.damage, basis.design_curve.variable.lines[0]
    slope = case.equivalent_slope or line.slope
    per_repeat = loading.cycles_per_repeat
    idle = () if basis.mean_stress else loading.idle_mean("design.mean_stress")
    return DamageResult(
        case=case,
        passed=found.passed,
        warnings=(*loading.warnings, *idle, *found.warnings, *_case_warnings(case, found)),
        assumptions=(*loading.assumptions, *found.assumptions),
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
        assessment=found,
        loading=loading,
    )


def _case_warnings(case: DamageCase, found: Assessment) -> list[str]:
    curve, cycles, warnings = found.basis.curve, found.cycles, []
    if case.thickness and curve.stress == "notch":
        warnings.append(f"thickness has no effect: the notch stress for {curve.name} already holds it.")
    elif case.thickness and curve.thickness_rule is None and case.design.thickness_exponent is None:
        warnings.append(
            f"thickness has no effect: {curve.name} has no thickness rule. design.thickness_exponent gives "
            "it one."
        )
    if case.yield_strength and curve.stress in ("notch", "hot-spot"):
        warnings.append(
            f"yield_strength has no effect: it limits nominal stress, and {curve.name} is not for that."
        )
    elif case.yield_strength:
        # The limit of EN 1993-1-9 and the IIW on nominal ranges.
        limit = 1.5 * case.yield_strength / (3**0.5 if curve.stress == "shear" else 1)
        if cycles.counts[cycles.ranges > limit].sum() >= 0.5:
            warnings.append(
                f"Some ranges exceed {limit:.4g} MPa, the most that yield_strength allows (1.5 times it, "
                "over √3 for shear; recalled). The curve is not valid for them."
            )
    return warnings
