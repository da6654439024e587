"""The keys that every S-N analysis shares: the curve, and the [design] table."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeAlias, get_args

import numpy as np
from pydantic import BeforeValidator, Field, InstanceOf, WrapSerializer, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from femfatigue.assessment.treatments import HFMI_YIELD_STRENGTHS, Treatment
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.corrections import ENHANCEMENTS, MeanStressCorrection, MeanStressMethod
from femfatigue.fatigue.curves import REFERENCE_CYCLES, SNCurve
from femfatigue.python_values import Keys, Quantity
from femfatigue.schema import Inputs, Length, Number, Stress, changed_keys

_Cycles = Annotated[Number, Field(ge=1, le=1e30)]
_Slope = Annotated[Number, Field(ge=1, le=100)]
_Range = Annotated[Stress, Field(ge=1e-3, le=1e9)]
_Factor = Annotated[Number, Field(ge=0.01, le=100)]


class OwnCurve(Inputs):
    """An S-N curve of your own: by a strength and its slopes, or by points."""

    name: str = Field("own curve", description="What results call the curve.")
    strength: _Range | None = Field(None, description="The stress range of the first line at `cycles`.")
    cycles: _Cycles = Field(REFERENCE_CYCLES, description="The life at which `strength` is given.")
    slope: _Slope | Annotated[tuple[_Slope, ...], Field(min_length=1)] = Field(
        3.0, description="m in N·S^m = K; or a list of them, from the highest ranges down."
    )
    knee_cycles: _Cycles | tuple[_Cycles, ...] = Field((), description="The life at each change of slope.")
    points: Annotated[tuple[tuple[_Range, _Cycles], ...], Field(min_length=2, max_length=200)] | None = Field(
        None,
        description="Instead of strength and slope: [range, cycles] pairs, joined by straight lines in "
        "log-log axes.",
    )
    fatigue_limit_cycles: _Cycles | None = Field(
        None, description="A constant range that would last longer than this does no damage."
    )
    cut_off_cycles: _Cycles | None = Field(
        None, description="Any range that would last longer than this does no damage, in a spectrum too."
    )
    survival: Number | None = Field(
        None, gt=0, lt=1, description="The share of details that outlast the curve."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_slope = changed_keys(self, "strength", "cycles", "slope", "knee_cycles")
        if self.points is not None and by_slope:
            raise InputError(f"give either points or {by_slope[0]}, not both.")
        self.build()
        return self

    def build(self) -> SNCurve:
        strength, cycles, slopes = self.strength, self.cycles, self.slope
        knees = self.knee_cycles if isinstance(self.knee_cycles, tuple) else (self.knee_cycles,)
        if self.points is not None:
            points = sorted(self.points, reverse=True)
            (strength, cycles), slopes, knees = points[0], _slopes(points), tuple(n for _, n in points[1:-1])
        if strength is None:
            raise InputError("a curve of your own needs strength (the range at 2e6 cycles) or points.")
        curve = SNCurve.from_strength(
            strength,
            slopes,
            knees,
            cycles=cycles,
            fatigue_limit_cycles=self.fatigue_limit_cycles,
            cut_off_cycles=self.cut_off_cycles,
            name=self.name,
        )
        note = "Its first and last lines go on beyond the points." if self.points else ""
        return replace(curve, survival=self.survival, note=note)


def _slopes(points: list[tuple[float, float]]) -> tuple[float, ...]:
    slopes = []
    for (high, short), (low, long) in pairwise(points):
        slope = math.log(long / short) / math.log(high / low) if high > low else math.inf
        if not 1 <= slope <= 100:
            raise InputError(
                f"points [{high:g}, {short:g}] and [{low:g}, {long:g}] give a slope of {slope:.3g}, outside "
                "1 to 100. Write each as [range, cycles]; end a curve level with cut_off_cycles."
            )
        slopes.append(slope)
    return tuple(slopes)


def _catalogue_name(value: object) -> object:
    if isinstance(value, SNCurve):
        with suppress(InputError):
            return value.name if find_curve(value.name) == value else value
    return find_curve(str(value)).name if isinstance(value, str | int | float) else value


def _as_table(curve: object, default: Callable[[object], object]) -> object:
    """What a result's `input` shows of a curve object: its lines and limits, as the keys of an `OwnCurve`."""
    if not isinstance(curve, SNCurve):
        return default(curve)
    lines, table = curve.variable.lines, dict[str, object](name=curve.name, survival=curve.survival)
    table |= {"strength": lines[0].range_at(REFERENCE_CYCLES), "slope": [line.slope for line in lines]}
    table["knee_cycles"] = [cycles for cycles, _ in curve.variable.knees]
    for key, form in (("fatigue_limit_cycles", curve.constant), ("cut_off_cycles", curve.variable)):
        table[key] = float(form.life(np.array(form.limit))) if form.limit else None
    return table


CurveName: TypeAlias = Annotated[str, BeforeValidator(_catalogue_name)]
CurveInput: TypeAlias = Annotated[
    CurveName | OwnCurve | SkipJsonSchema[InstanceOf[SNCurve]], WrapSerializer(_as_table)
]


def to_curve(curve: str | OwnCurve | SNCurve) -> SNCurve:
    if isinstance(curve, str):
        return find_curve(curve)
    return curve.build() if isinstance(curve, OwnCurve) else curve


class MeanStress(Inputs):
    """A mean-stress correction."""

    method: MeanStressMethod = Field(description="A code's enhancement f(R), or Goodman, Walker or SWT.")
    tensile_strength: _Range | None = Field(None, description="For goodman: the ultimate tensile strength.")
    exponent: Number | None = Field(
        None, gt=0, le=1, description="For walker: γ; 1 ignores the mean, 0.5 is SWT."
    )
    curve_ratio: Number = Field(
        -1.0,
        ge=-1,
        lt=1,
        description="For goodman, walker and swt: the stress ratio of the curve's own tests.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method in ENHANCEMENTS and self.curve_ratio != -1:
            raise InputError(f"curve_ratio has no effect on the method {self.method}; remove it.")
        self.build()
        return self

    def build(self) -> MeanStressCorrection:
        return MeanStressCorrection(self.method, self.tensile_strength, self.exponent, self.curve_ratio)


class Design(Inputs):
    """Factors, corrections and limits of an S-N check. With none given, the curve is used as it stands.

    The check is Σ n / N(γFf·γMf·S) ≤ `damage_limit`. With a design code, a key that is left out takes the
    code's value.

    Examples
    --------
    >>> import femfatigue as ff
    >>> design = ff.Design(partial_strength_factor=1.15, target_life=2e6)
    >>> ff.assess_damage("en1993:71", ff.Load(membrane=65), design=design).passed
    False
    """

    _misplaced: ClassVar[dict[str, str]] = {
        key: f'It is for {analysis}. In Python, give that a dict: design={{"{key}": 2}}.'
        for key, analysis in (
            ("collapse_factor", "a grillage or a deck"),
            ("detectable_depth", "a crack"),
            ("inspection_factor", "a crack"),
        )
    }

    partial_load_factor: _Factor = Field(1.0, description="γFf, which multiplies every stress.")
    partial_strength_factor: _Factor = Field(1.0, description="γMf, which divides the curve's ranges.")
    damage_limit: _Factor = Field(1.0, description="The Miner sum at which life ends.")
    target_life: _Cycles | None = Field(None, description="The life that the check asks for, in cycles.")
    target_years: Number | None = Field(
        None, gt=0, le=1e9, description="The same in years, for a load whose cycles a year are known."
    )
    survival: Number | None = Field(
        None, gt=0, lt=1, description="Move the curve to this survival probability; 0.5 is the mean curve."
    )
    log_life_deviation: Number | None = Field(
        None,
        gt=0,
        le=2,
        description="With survival: the standard deviation of log10 life, instead of the curve's.",
    )
    thickness_exponent: Number | None = Field(
        None,
        ge=0,
        le=1,
        description="n in (reference / thickness)^n, instead of the curve's; 0 turns it off.",
    )
    reference_thickness: Length | None = Field(
        None, ge=0.1, description="The thickness above which strength falls, instead of the curve's (25 mm)."
    )
    improvement: Treatment | Annotated[Number, Field(ge=1, le=3)] | None = Field(
        None, description="Treatment of the weld toe, or a factor of your own on its strength."
    )
    yield_strength: Stress | None = Field(
        None,
        ge=10,
        le=3000,
        description="Of the plate. Decides the gain from peening and hfmi, and limits nominal ranges.",
    )
    mean_stress: MeanStress | None = Field(
        None,
        description="A mean-stress correction: the method's name, or a table. None suits as-welded joints.",
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            partial_load_factor: Quantity | None = ...,
            partial_strength_factor: Quantity | None = ...,
            damage_limit: Quantity | None = ...,
            target_life: Quantity | None = ...,
            target_years: Quantity | None = ...,
            survival: Quantity | None = ...,
            log_life_deviation: Quantity | None = ...,
            thickness_exponent: Quantity | None = ...,
            reference_thickness: Quantity | None = ...,
            improvement: str | float | None = ...,
            yield_strength: Quantity | None = ...,
            mean_stress: str | Keys | None = ...,
        ) -> None: ...

    @field_validator("mean_stress", mode="before")
    @classmethod
    def _name_as_table(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value

    @field_validator("improvement", mode="before")
    @classmethod
    def _known_treatment(cls, value: Any) -> Any:
        if isinstance(value, str) and value not in get_args(Treatment):
            raise InputError(f"{unknown_name('treatment', value, get_args(Treatment))} Or give a factor.")
        if isinstance(value, int | float) and not 1 <= value <= 3:
            raise InputError(f"a factor on strength lies between 1 and 3, not {value:g}.")
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.target_life and self.target_years:
            raise InputError("give either target_life or target_years, not both.")
        if self.log_life_deviation and self.survival is None:
            raise InputError("log_life_deviation has no effect without survival. Add that, or remove it.")
        least, most = HFMI_YIELD_STRENGTHS
        if self.improvement == "hfmi" and not least <= (self.yield_strength or 0) <= most:
            raise InputError(
                f"the gain from hfmi depends on the steel, and is known for yield strengths of {least:g} to "
                f"{most:g} MPa. Give design.yield_strength within them."
            )
        return self
