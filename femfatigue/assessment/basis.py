"""From a curve and the [design] table to the curve that damage is summed on, with the reasons."""

import math
from dataclasses import dataclass, replace

from femfatigue.assessment.design import Design, OwnCurve, to_curve
from femfatigue.errors import InputError
from femfatigue.fatigue.corrections import (
    CODE_METHODS,
    TREATMENT_FACTOR,
    MeanStressCorrection,
    treatment_factor,
)
from femfatigue.fatigue.curves import SNCurve, ThicknessRule


@dataclass(frozen=True)
class Adjustment:
    """A factor on the curve's ranges, with its formula in symbols and in numbers."""

    name: str
    factor: float
    formula: str
    numbers: str


@dataclass(frozen=True)
class Basis:
    """`design_curve` is `curve` after every adjustment."""

    curve: SNCurve
    design_curve: SNCurve
    design: Design
    adjustments: tuple[Adjustment, ...]
    mean_stress: MeanStressCorrection | None
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]

    @property
    def factor(self) -> float:
        return math.prod(adjustment.factor for adjustment in self.adjustments)


class _Notes:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.assumptions: list[str] = []


def design_basis(
    curve: str | OwnCurve | SNCurve,
    design: Design | None = None,
    *,
    thickness: float | None = None,
    treatable: bool = True,
) -> Basis:
    """Apply `design` to `curve` for a plate of `thickness` (mm). A weld root is not `treatable`."""
    base, design, notes = to_curve(curve), design or Design(), _Notes()
    _describe(base, notes)
    gamma = design.partial_strength_factor
    improvement = _improvement(base, design, notes) if treatable else None
    candidates = (
        _survival(base, design, notes),
        improvement,
        _thickness(base, design, thickness, notes),
        Adjustment("safety", 1 / gamma, "1 / γMf", f"1 / {gamma:g}") if gamma != 1 else None,
    )
    adjustments = tuple(found for found in candidates if found)
    adjusted = replace(base, survival=design.survival or base.survival)
    for adjustment in adjustments:
        # Treating the toe does nothing for the parent metal, whose curve is the ceiling.
        adjusted = adjusted.scaled(adjustment.factor, ceiling=adjustment is not improvement)
    if min(gamma, design.partial_load_factor) < 1:
        notes.warnings.append(
            "A partial factor is below 1, which lengthens the life. Check that this is meant."
        )
    if design.damage_limit > 1:
        notes.warnings.append("design.damage_limit is above 1, which lengthens the life beyond Miner's rule.")
    correction = _mean_stress(base, design, notes)
    return Basis(
        base, adjusted, design, adjustments, correction, tuple(notes.warnings), tuple(notes.assumptions)
    )


def _describe(curve: SNCurve, notes: _Notes) -> None:
    survival = f", for {100 * curve.survival:.3g} % survival" if curve.survival else ""
    origin = f"is from {curve.source}" if curve.source else "is used as given"
    seen = (
        "Its constants were seen in secondary sources, not in the original." if curve.status == "seen" else ""
    )
    notes.assumptions.append(
        " ".join(filter(None, [f"Curve {curve.name} {origin}{survival}.", seen, curve.note]))
    )
    if curve.status == "recalled":
        notes.warnings.append(
            f"The constants of {curve.name} are recalled, not seen in any source. Check them against the "
            "standard before design use."
        )


def _survival(curve: SNCurve, design: Design, notes: _Notes) -> Adjustment | None:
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
    notes.assumptions.append(
        f"{curve.name} is moved to {100 * design.survival:.4g} % survival: life is log-normal, with a "
        f"standard deviation of {deviation:g} in log10, and the knees keep their cycles."
    )
    numbers = f"10^((z({curve.survival:.4g}) − z({design.survival:.4g})) × {deviation:g} / {curve.slope:g})"
    return Adjustment("survival", factor, "10^((z₀ − z) SD / m)", numbers)


def _improvement(curve: SNCurve, design: Design, notes: _Notes) -> Adjustment | None:
    treatment = design.improvement
    if treatment is None:
        return None
    notes.assumptions.append(
        "Weld improvement helps the treated toe only, and needs protection from corrosion. Check the root "
        "apart."
    )
    if not isinstance(treatment, str):
        return Adjustment("improvement", treatment, "given", f"{treatment:g}")
    factor = treatment_factor(curve)
    notes.assumptions.append(
        f"The factor of {TREATMENT_FACTOR:g} for {treatment}, and the class that it may reach, follow the "
        "IIW recommendations for steel, as recalled."
    )
    if treatment == "peening":
        notes.assumptions.append(
            "Peening keeps its benefit only while the stress ratio stays under 0.4 and compression stays "
            "under a quarter of the yield strength (recalled). This was not checked."
        )
    if factor == 1:
        notes.warnings.append(f"design.improvement has no effect: {treatment} cannot raise {curve.name}.")
    elif curve.stress == "notch":
        notes.warnings.append(
            f"The factor for {treatment} comes from nominal stresses; it is not established for {curve.name}."
        )
    formula, numbers = f"{TREATMENT_FACTOR:g}", f"for {treatment}"
    if 1 < factor < TREATMENT_FACTOR:
        formula, numbers = (
            "highest treated class / class",
            f"{curve.improved_strength:g} / {curve.reference_strength:.4g}",
        )
    return Adjustment("improvement", factor, formula, numbers) if factor > 1 else None


def _thickness(curve: SNCurve, design: Design, thickness: float | None, notes: _Notes) -> Adjustment | None:
    rule = curve.thickness_rule
    if design.thickness_exponent is not None and curve.stress != "notch":
        rule = ThicknessRule(design.thickness_exponent, rule.reference if rule else 25.0)
    if rule and design.reference_thickness:
        rule = replace(rule, reference=design.reference_thickness)
    if rule is None or thickness is None:
        reason = "no thickness is given" if rule else f"{curve.name} takes no thickness correction"
        notes.warnings.extend(
            f"design.{key} has no effect: {reason}."
            for key in ("thickness_exponent", "reference_thickness")
            if getattr(design, key)
        )
        if rule and rule.exponent:
            notes.assumptions.append(
                f"The plate is at most {rule.reference:g} mm thick: no thickness is given."
            )
        return None
    if rule.factor(thickness) == 1:
        return None
    numbers = f"({rule.reference:g} / {thickness:g})^{rule.exponent:g}"
    advice = f" {rule.note} design.thickness_exponent sets another exponent." if rule.note else ""
    notes.assumptions.append(
        f"For thickness, the ranges of {curve.name} are multiplied by {numbers}.{advice}"
    )
    return Adjustment("thickness", rule.factor(thickness), "(t_ref / t)^n", numbers)


def _mean_stress(curve: SNCurve, design: Design, notes: _Notes) -> MeanStressCorrection | None:
    if design.mean_stress is None:
        notes.assumptions.append(
            "Mean stress is ignored, as for an as-welded joint with high tensile residual stress."
        )
        return None
    method = design.mean_stress.method
    if method in CODE_METHODS:
        status = "seen in secondary sources" if method == "iiw-stress-relieved" else "recalled"
        effect = f"Each range is divided by the enhancement f(R) of {method} ({status})."
    else:
        effect = (
            f"Each cycle is converted by {method} to a stress ratio of {design.mean_stress.curve_ratio:g}."
        )
        if curve.status != "given":
            notes.warnings.append(
                f"{curve.name} already allows for high tensile residual stress. The {method} correction is "
                "made for curves measured at one stress ratio, and can overstate the life of a weld in "
                "compression."
            )
    notes.assumptions.append(
        f"{effect} The load's mean stresses are taken as true ones, with the dead load in them."
    )
    return design.mean_stress.build()
