"""From a curve and the [design] table to the curve that damage is summed on, with the reasons."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from femfatigue.arrays import Floats
from femfatigue.assessment.design import Design, OwnCurve, to_curve
from femfatigue.assessment.improvement import Improvement, Toe, improve
from femfatigue.assessment.treatments import LIMITS
from femfatigue.codes.base import code_of
from femfatigue.errors import InputError
from femfatigue.fatigue.corrections import ENHANCEMENTS, MeanStressCorrection
from femfatigue.fatigue.curves import SNCurve, ThicknessRule
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import damage_per_row
from femfatigue.notes import Note, Noted, assumption, no_effect, unverified, warning

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail


@dataclass(frozen=True)
class Adjustment:
    """A factor on the curve's ranges, with its formula in symbols and in numbers."""

    name: str
    factor: float
    formula: str
    numbers: str


@dataclass(frozen=True)
class Basis(Noted):
    """`design_curve` is `curve` after every adjustment. `as_welded` is the basis before a toe's treatment."""

    curve: SNCurve
    design_curve: SNCurve
    design: Design
    adjustments: tuple[Adjustment, ...]
    mean_stress: MeanStressCorrection | None
    notes: tuple[Note, ...]
    as_welded: "Basis | None" = None
    improvement: Improvement | None = None

    @property
    def factor(self) -> float:
        return math.prod(adjustment.factor for adjustment in self.adjustments)

    @property
    def uses_means(self) -> bool:
        return bool(self.mean_stress or (self.as_welded and self.design.improvement in LIMITS))

    def treated(self, toe: Toe) -> "Basis":
        """With what the case's treatment gains at this `toe`, in place of any earlier gain."""
        plain = self.as_welded or self
        found, notes = improve(plain.curve, plain.design, toe)
        basis = replace(plain, as_welded=plain, notes=(*plain.notes, *notes))
        if found is None:
            return basis
        if found.by_ratio:
            basis = replace(basis, notes=tuple(n for n in basis.notes if n.code != "mean-stress-ignored"))
        step = Adjustment("improvement", found.factor, found.formula, found.numbers)
        curve = found.applied_to(plain.design_curve)
        return replace(basis, design_curve=curve, adjustments=(step, *plain.adjustments), improvement=found)

    def _factored(self, cycles: CycleSet) -> CycleSet:
        factored = cycles.scaled(self.design.partial_load_factor)
        if self.improvement and self.as_welded:
            return self.improvement.equivalent(factored, self.as_welded.design_curve, self.design_curve)
        return factored

    def design_ranges(self, cycles: CycleSet) -> Floats:
        """The ranges with which `cycles` meet the design curve, in MPa."""
        factored = self._factored(cycles)
        return self.mean_stress.ranges(factored) if self.mean_stress else factored.ranges

    def row_damages(self, cycles: CycleSet, *, variable: bool = True) -> Floats:
        factored = self._factored(cycles)
        return damage_per_row(factored, self.design_curve, variable=variable, mean_stress=self.mean_stress)


def design_basis(
    curve: str | OwnCurve | SNCurve,
    design: Design | None = None,
    *,
    thickness: float | None = None,
    detail: "Detail | None" = None,
    treatable: bool = True,
) -> Basis:
    """Apply `design` to `curve` for a plate of `thickness` (mm). A weld root is not `treatable`."""
    base, design = to_curve(curve), design or Design()
    if detail:
        base = replace(base, thickness_rule=code_of(base).thickness_rule(base, detail))
    notes: list[Note] = []
    _describe(base, notes)
    gamma = design.partial_strength_factor
    candidates = (
        _survival(base, design, notes),
        _thickness(base, design, thickness, notes),
        Adjustment("safety", 1 / gamma, "1 / γMf", f"1 / {gamma:g}") if gamma != 1 else None,
    )
    adjustments = tuple(found for found in candidates if found)
    adjusted = replace(base, survival=design.survival or base.survival)
    for adjustment in adjustments:
        adjusted = adjusted.scaled(adjustment.factor)
    if min(gamma, design.partial_load_factor) < 1:
        notes.append(
            warning(
                "partial-factor-below-1",
                "A partial factor is below 1, which lengthens the life. Check that this is meant.",
                "design",
            )
        )
    if design.damage_limit > 1:
        notes.append(
            warning(
                "damage-limit-above-1",
                "design.damage_limit is above 1, which lengthens the life beyond Miner's rule.",
                "design.damage_limit",
            )
        )
    correction = _mean_stress(base, design, notes)
    basis = Basis(base, adjusted, design, adjustments, correction, tuple(notes))
    return basis.treated(Toe(thickness)) if treatable and design.improvement else basis


def _describe(curve: SNCurve, notes: list[Note]) -> None:
    survival = f", for {100 * curve.survival:.3g} % survival" if curve.survival else ""
    origin = f"is from {curve.source}" if curve.source else "is used as given"
    seen = (
        "Its constants were seen in secondary sources, not in the original." if curve.status == "seen" else ""
    )
    notes.append(
        assumption(
            "curve", " ".join(filter(None, [f"Curve {curve.name} {origin}{survival}.", seen, curve.note]))
        )
    )
    if curve.status == "recalled":
        notes.append(
            warning(
                "curve-not-verified",
                f"The constants of {curve.name} are not verified against the standard or any other source. "
                "Check them before design use.",
            ).not_verified()
        )


def _survival(curve: SNCurve, design: Design, notes: list[Note]) -> Adjustment | None:
    if design.survival is None:
        return None
    deviation = design.log_life_deviation or curve.deviation
    if curve.survival is None:
        raise InputError(
            f"design.survival: the survival probability of {curve.name} itself is not known. "
            "Remove the key, or give a curve of your own with its survival."
        )
    if deviation is None:
        raise InputError(
            f"design.survival: the scatter of {curve.name} is not known. Add design.log_life_deviation, the "
            "standard deviation of log10 life; welded joints have about 0.2."
        )
    moved = replace(curve, deviation=deviation).at_survival(design.survival)
    factor = moved.variable.lines[0].strength / curve.variable.lines[0].strength
    notes.append(
        assumption(
            "survival",
            f"{curve.name} is moved to {100 * design.survival:.4g} % survival: life is log-normal, with a "
            f"standard deviation of {deviation:g} in log10, and the knees keep their cycles.",
            "design.survival",
        )
    )
    numbers = f"10^((z({curve.survival:.4g}) − z({design.survival:.4g})) × {deviation:g} / {curve.slope:g})"
    return Adjustment("survival", factor, "10^((z₀ − z) SD / m)", numbers)


def _thickness(
    curve: SNCurve, design: Design, thickness: float | None, notes: list[Note]
) -> Adjustment | None:
    rule = curve.thickness_rule
    if design.thickness_exponent is not None and curve.stress != "notch":
        rule = ThicknessRule(design.thickness_exponent, rule.reference if rule else 25.0)
    if rule and design.reference_thickness:
        rule = replace(rule, reference=design.reference_thickness)
    if rule is None or thickness is None:
        reason = "no thickness is given" if rule else f"{curve.name} takes no thickness correction"
        notes.extend(
            no_effect(f"design.{key}", reason)
            for key in ("thickness_exponent", "reference_thickness")
            if getattr(design, key)
        )
        if rule and rule.exponent:
            notes.append(
                assumption(
                    "thickness-not-given",
                    f"The plate is at most {rule.reference:g} mm thick: no thickness is given.",
                )
            )
        return None
    if rule.factor(thickness) == 1:
        return None
    numbers = f"({rule.reference:g} / {thickness:g})^{rule.exponent:g}"
    advice = f" {rule.note} design.thickness_exponent sets another exponent." if rule.note else ""
    notes.append(
        assumption(
            "thickness",
            f"For thickness, the ranges of {curve.name} are multiplied by {numbers}.{advice}",
            "design.thickness_exponent",
        )
    )
    if design.thickness_exponent is None:
        notes.append(
            unverified(
                f"The thickness exponent {rule.exponent:g} of {curve.name}", "design.thickness_exponent"
            )
        )
    return Adjustment("thickness", rule.factor(thickness), "(t_ref / t)^n", numbers)


def _mean_stress(curve: SNCurve, design: Design, notes: list[Note]) -> MeanStressCorrection | None:
    if design.mean_stress is None:
        notes.append(
            assumption(
                "mean-stress-ignored",
                "Mean stress is ignored, as for an as-welded joint with high tensile residual stress.",
                "design.mean_stress",
            )
        )
        return None
    method = design.mean_stress.method
    if method in ENHANCEMENTS:
        status = (
            "seen in secondary sources"
            if method == "iiw-stress-relieved"
            else "not verified against the standard"
        )
        if method != "iiw-stress-relieved":
            notes.append(unverified(f"The enhancement f(R) of {method}", "design.mean_stress"))
        effect = f"Each range is divided by the enhancement f(R) of {method} ({status})."
    else:
        effect = (
            f"Each cycle is converted by {method} to a stress ratio of {design.mean_stress.curve_ratio:g}."
        )
        if curve.status != "given":
            notes.append(
                warning(
                    "mean-stress-unsuitable",
                    f"{curve.name} already allows for high tensile residual stress. The {method} correction "
                    "is made for curves measured at one stress ratio, and can overstate the life of a weld "
                    "in compression.",
                    "design.mean_stress",
                )
            )
    notes.append(
        assumption(
            "mean-stress",
            f"{effect} The load's mean stresses are taken as true ones, with the dead load in them.",
            "design.mean_stress",
        )
    )
    return design.mean_stress.build()


def idle_thickness(key: str, basis: Basis) -> list[Note]:
    """A warning, for a case that gives a thickness as `key`, if the curve makes no use of it."""
    curve = basis.curve
    if curve.stress == "notch":
        return [no_effect(key, f"the notch stress for {curve.name} already holds it")]
    if curve.thickness_rule is None and basis.design.thickness_exponent is None:
        return [no_effect(key, f"{curve.name} has no thickness rule. design.thickness_exponent gives it one")]
    return []
