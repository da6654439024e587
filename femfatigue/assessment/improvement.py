"""The gain from treating a weld toe, within the treatment's conditions. Outside them the toe is as welded."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment import treatments
from femfatigue.assessment.design import Design
from femfatigue.fatigue.corrections import stress_ratios
from femfatigue.fatigue.curves import Form, Line, SNCurve, ThicknessRule
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.notes import Note, assumption, unverified, warning

_KEY = "design.improvement"
_SAME_CLASS = 1.02  # other codes' classes, such as 91 MPa, stand for IIW's nearest
_LEAST_PLAUSIBLE_CLASS = 25.0
_MILD_STEEL = 235.0
_TREATED_THICKNESS_RULE = ThicknessRule(0.2)


@dataclass(frozen=True, eq=False)
class Toe:
    """What the conditions ask of a toe. `cycles` are those of the stress that the curve is for.

    `concentration` is that stress over the load, which is surely the nominal stress only if `is_nominal`.
    Unless `has_dead_load`, the case does not say that the mean stresses hold the permanent loads.
    """

    thickness: float | None = None
    concentration: float | None = None
    is_nominal: bool = False
    cycles: CycleSet | None = None
    has_dead_load: bool = True


class _NoGainError(Exception):
    """The rule that leaves the toe as welded, and the key that may mend it."""

    def __init__(self, rule: str, key: str = _KEY) -> None:
        self.rule, self.key = rule, key


@dataclass(frozen=True, eq=False)
class _Gain:
    """One treatment at one toe. `strength` is the toe's nominal class as welded, in MPa.

    `size` is the thickness effect that this class already holds, and `concentration` the curve's stress over
    the nominal one.
    """

    design: Design
    curve: SNCurve
    thickness: float
    strength: float
    concentration: float = 1.0
    size: float = 1.0
    is_class_known: bool = True

    @property
    def factor_and_cap(self) -> tuple[float, float]:
        design = self.design
        return treatments.factor_and_cap(str(design.improvement), design.yield_strength, self.thickness)

    @property
    def full_factor(self) -> float:
        """Of any treatment but HFMI, at R ≤ 0. A curve for hot-spot stress has a cap of its own too."""
        factor, cap = self.factor_and_cap
        if self.curve.stress == "hot-spot" and self.curve.improved_strength:
            own_cap = self.curve.improved_strength * cap / treatments.USUAL_CAP
            factor = min(factor, own_cap / self.curve.reference_strength)
        return min(factor, cap * self.size / self.strength) if self.is_class_known else factor

    def factors(self, ratios: Floats) -> Floats:
        """The factor on strength at each stress ratio; NaN where the toe stays as welded."""
        if self.design.improvement == "peening":
            factors = treatments.peening_factors(self.full_factor, ratios)
        else:
            gained = treatments.hfmi_classes_gained(self.design.yield_strength or 0)
            lost, plain = treatments.hfmi_classes_lost(ratios), self.strength / self.size
            factors = treatments.hfmi_strengths(plain, gained, lost) / plain
            if self.curve.stress != "nominal":
                factors = np.minimum(factors, treatments.hfmi_local_factors(gained, lost))
        is_covered = ratios <= treatments.LIMITS[str(self.design.improvement)].stress_ratio
        return np.where(is_covered & (factors > 1 + 1e-9), factors, np.nan)


@dataclass(frozen=True, eq=False)
class Improvement:
    """`factor` is that on the strength at 2e6 cycles, for the cycles that gain most.

    The gain holds until the stresses are `headroom` times as great.
    """

    factor: float
    formula: str
    numbers: str
    headroom: float = math.inf
    by_ratio: _Gain | None = None

    def applied_to(self, curve: SNCurve) -> SNCurve:
        if not (self.by_ratio and self.by_ratio.design.improvement == "hfmi"):
            # Treating the toe does nothing for the parent metal, whose curve is the ceiling.
            return curve.scaled(self.factor, ceiling=False)
        first, second = treatments.HFMI_SLOPES
        knee = treatments.HFMI_KNEE
        form = Form.through(Line(first, curve.reference_strength * self.factor), [second], [knee])
        constant = form.ending_at(knee) if curve.constant.limit else form
        return replace(
            curve, constant=constant, variable=replace(form, limit=curve.variable.limit), ceiling=None
        )

    def equivalent(self, cycles: CycleSet, as_welded: SNCurve, treated: SNCurve) -> CycleSet:
        """A cycle that gains less than `factor` gets the range that has its life on the `treated` curve."""
        if self.by_ratio is None or cycles.means is None:
            return cycles
        factors = self.by_ratio.factors(_ratios(cycles))
        ranges = cycles.ranges * np.maximum(self.factor / factors, 1)
        if (outside := np.isnan(factors)).any():
            lives = as_welded.life(cycles.ranges[outside], variable=True)
            ranges[outside] = np.where(np.isinf(lives), 0, treated.strength(lives, variable=True))
        return replace(cycles, ranges=ranges)


def improve(curve: SNCurve, design: Design, toe: Toe) -> tuple[Improvement | None, list[Note]]:
    """What `design.improvement` gains at `toe` on `curve`, if anything, and the reasons."""
    treatment = design.improvement
    if treatment is None:
        return None, []
    notes = [
        assumption(
            "improvement-scope",
            "Weld improvement helps the treated toe only, and needs protection from corrosion. A root stays "
            "as welded.",
            _KEY,
        )
    ]
    try:
        if curve.free_corrosion:
            raise _NoGainError("a treated toe needs protection, and this curve is for free corrosion")
        if not isinstance(treatment, str):
            text = f"The factor of {treatment:g} for improvement is the case's own, and has no cap."
            given = Improvement(treatment, "given", f"{treatment:g}")
            return given, [*notes, assumption("improvement-given", text, _KEY)]
        notes.append(unverified(_rule(treatment), _KEY))
        gain = _gain(curve, design, toe)
        found = _by_ratio(gain, toe, notes) if treatment in treatments.LIMITS else _plain(gain)
    except _NoGainError as outside:
        name = treatment if isinstance(treatment, str) else "The factor for improvement"
        text = f"{_title(name)} cannot raise {curve.name}, and the toe is taken as welded: {outside.rule}."
        return None, [*notes, warning("improvement-withheld", text, outside.key)]
    return found, [*notes, *_scope_notes(gain, toe)]


def _gain(curve: SNCurve, design: Design, toe: Toe) -> _Gain:
    """The conditions that do not depend on the stress ratio."""
    if curve.stress == "shear" or curve.material != "steel" or curve.improved_strength == 0:
        raise _NoGainError("the rules are for normal stress at the toe of a weld between steel plates")
    gain = _classed(curve, design, toe)
    if design.improvement == "hfmi":
        thinnest, thickest = treatments.HFMI_THICKNESSES
        if toe.thickness and not thinnest <= toe.thickness <= thickest:
            raise _NoGainError(
                f"it covers plates of {thinnest:g} to {thickest:g} mm, not {toe.thickness:g} mm"
            )
        if gain.strength / gain.size * _SAME_CLASS < treatments.HFMI_LOWEST_CLASS:
            raise _NoGainError(f"it covers toes of FAT 50 to 90, and this one has {gain.strength:.3g} MPa")
    elif gain.full_factor <= 1:
        raise _NoGainError(f"the toe is at or above the cap, nominal class {gain.factor_and_cap[1]:g}")
    return gain


def _classed(curve: SNCurve, design: Design, toe: Toe) -> _Gain:
    """The toe's nominal class: the curve's own, or what a local stress on the curve amounts to."""
    gain = _Gain(design, curve, toe.thickness or 0.0, curve.reference_strength)
    concentration = toe.concentration or 0.0
    is_known = concentration > 0 and (
        toe.is_nominal or gain.strength / concentration >= _LEAST_PLAUSIBLE_CLASS
    )
    is_own_local = curve.status == "given" and is_known and not math.isclose(concentration, 1)
    if curve.stress == "nominal" and not is_own_local:
        # A curve for seawater has a lower cap in the same proportion, which leads back to its class in air.
        strength = gain.strength * treatments.USUAL_CAP / (curve.improved_strength or treatments.USUAL_CAP)
        if strength > treatments.HIGHEST_CLASS * _SAME_CLASS:
            raise _NoGainError(f"it helps toes of FAT 90 or less, and this one has {strength:.3g} MPa")
        return replace(gain, strength=strength)
    if curve.stress == "hot-spot" and not (toe.is_nominal and is_known):
        return replace(gain, is_class_known=False)
    if not is_known or (not toe.is_nominal and math.isclose(concentration, 1)):
        raise _NoGainError(
            "its cap is on the nominal strength, which is not known here. Give the load as a nominal stress "
            f"in MPa, or a factor of your own in {_KEY}"
        )
    size = _TREATED_THICKNESS_RULE.factor(gain.thickness) if curve.stress == "notch" else 1.0
    return replace(gain, strength=gain.strength / concentration, concentration=concentration, size=size)


def _plain(gain: _Gain) -> Improvement:
    factor, (usual, _) = gain.full_factor, gain.factor_and_cap
    if factor == usual:
        return Improvement(factor, f"{usual:g}", f"for {gain.design.improvement}")
    numbers = f"{factor * gain.strength:.4g} / {gain.strength:.4g}"
    return Improvement(factor, "highest treated class / class as welded", numbers)


def _by_ratio(gain: _Gain, toe: Toe, notes: list[Note]) -> Improvement:
    """Peening and HFMI rest on compressive residual stress, which a high mean or peak stress undoes."""
    design, name = gain.design, str(gain.design.improvement)
    limits = treatments.LIMITS[name]
    if design.mean_stress:
        raise _NoGainError(
            "it has its own rule for mean stress. Remove design.mean_stress", "design.mean_stress"
        )
    if toe.cycles is None or toe.cycles.means is None:
        raise _NoGainError(
            f"it helps only up to a stress ratio of {limits.stress_ratio:g}, and the stress ratio is not "
            "known. Give load.stress_ratio",
            "load.stress_ratio",
        )
    cycles = toe.cycles.select((toe.cycles.counts > 0) & (toe.cycles.ranges > 0))
    if not len(cycles):
        raise _NoGainError("the load has no stress range")
    ratios = _ratios(cycles)
    factors = gain.factors(ratios)
    if np.isnan(factors).all():
        raise _NoGainError(_why_none(gain, float(ratios.min())))
    headroom = _headroom(gain, cycles.scaled(design.partial_load_factor / gain.concentration))
    best = int(np.nanargmax(factors))
    if not np.allclose(factors, factors[best]):
        share = cycles.counts[np.isnan(factors)].sum() / cycles.total
        text = (
            f"The design curve is that of the cycles that gain most from {_named(name)}. Each other cycle "
            "gets the design range that has the life due to its own stress ratio; "
            f"{100 * share:.3g} % of the cycles gain nothing."
        )
        notes.append((warning if share else assumption)("improvement-by-cycle", text, _KEY))
    factor, ratio = float(factors[best]), float(ratios[best])
    if name == "hfmi":
        numbers = f"{factor * gain.strength:.4g} / {gain.strength:.4g}, at fy = {design.yield_strength:g} MPa"
        numbers += f" and R = {ratio:.3g}" if ratio > 0 else " and R ≤ 0"
        return Improvement(factor, "HFMI class / class as welded; slope 5", numbers, headroom, gain)
    found = replace(_plain(gain), factor=factor, headroom=headroom, by_ratio=gain)
    if ratio <= 0:
        return found
    formula = f"({found.formula}) × (1 − R), as the peak stress stands for the range"
    return replace(found, formula=formula, numbers=f"{gain.full_factor:.4g} × (1 − {ratio:.3g})")


def _why_none(gain: _Gain, ratio: float) -> str:
    highest = treatments.LIMITS[str(gain.design.improvement)].stress_ratio
    if ratio > highest:
        return f"it helps only up to a stress ratio of {highest:g}, not at {ratio:.3g}"
    if gain.design.improvement == "peening":
        return f"at a stress ratio of {ratio:.3g} the peak stress stands for the range, which undoes the gain"
    return f"at a stress ratio of {ratio:.3g} the toe is already at the class that HFMI may reach"


def _headroom(gain: _Gain, nominal: CycleSet) -> float:
    """How many times the `nominal` stresses may grow before their peaks undo the residual stress."""
    assert nominal.means is not None
    limits, given = treatments.LIMITS[str(gain.design.improvement)], gain.design.yield_strength
    strength, least = given or _MILD_STEEL, math.inf
    for word, sense, share in (("tension", 1, limits.tension), ("compression", -1, limits.compression)):
        peaks = sense * nominal.means + nominal.ranges / 2
        # The far tail of a distribution holds fractions of a cycle, which are no peak.
        order = np.argsort(-peaks)
        peak = float(peaks[order][np.argmax(np.cumsum(nominal.counts[order]) >= 0.5)])
        if peak > share * strength * (1 + 1e-9):
            assumed = "" if given else ", which is assumed without design.yield_strength"
            raise _NoGainError(
                f"nominal {word} may reach {share:g} of the yield strength of {strength:g} MPa{assumed}, and "
                f"it reaches {peak:.4g} MPa",
                "design.yield_strength",
            )
        least = min(least, share * strength / peak if peak > 0 else math.inf)
    return max(least, 1.0)


def _ratios(cycles: CycleSet) -> Floats:
    """Rounded, so that a ratio that was given on a limit stays on it."""
    assert cycles.means is not None
    return np.round(stress_ratios(cycles.ranges, cycles.means), 9)


def _scope_notes(gain: _Gain, toe: Toe) -> list[Note]:
    name, notes = _named(str(gain.design.improvement)), []
    if gain.curve.stress == "notch":
        text = (
            f"The gain from {name} comes from nominal stresses; it is not established for {gain.curve.name}."
        )
        notes.append(warning("improvement-not-established", text, _KEY))
    if gain.concentration != 1:
        text = f"For the caps on {name}, the load is taken as the nominal stress in the plate at the toe."
        notes.append(assumption("improvement-nominal", text, _KEY))
    if gain.design.improvement in treatments.LIMITS:
        text = f"For {name}, the load's mean stresses are taken as true ones, with the dead load in them."
        notes.append((assumption if toe.has_dead_load else warning)("improvement-mean-stress", text, "load"))
    if toe.thickness is None and (gain.design.improvement == "hfmi" or gain.factor_and_cap[1] > 112):
        span = "5 to 25 mm" if gain.design.improvement == "hfmi" else "at most 25 mm"
        text = f"For {name}, the plate is taken to be {span} thick: no thickness is given."
        notes.append(assumption("improvement-thickness", text, "thickness"))
    return notes


def _rule(treatment: str) -> str:
    if treatment == "hfmi":
        return (
            "IIW's gain from HFMI, for toes of FAT 50 to 90: 4 to 8 classes by yield strength, up to "
            "FAT 180, less one class each above R = 0.15, 0.28 and 0.4; slope 5, and 9 beyond 1e7 cycles; "
            "none above R = 0.52, or for peaks beyond 0.8 fy in tension or 0.45 fy in compression"
        )
    rule = f"IIW's gain from {treatment}, for toes of FAT 90 or less: 1.3, up to nominal FAT 112"
    if treatment == "peening":
        rule += (
            ", or 1.5 up to FAT 125 if fy ≥ 355 MPa and t ≤ 25 mm; the peak stress stands for the range "
            "above R = 0; none above R = 0.4, or for compression beyond 0.25 fy"
        )
    return rule


def _named(treatment: str) -> str:
    return {"hfmi": "HFMI", "tig-dressing": "TIG dressing"}.get(treatment, treatment)


def _title(treatment: str) -> str:
    name = _named(treatment)
    return name[0].upper() + name[1:]
