"""The two ways in which codes combine the stress across a weld with the shear along it."""

from dataclasses import dataclass, replace
from typing import TypeAlias

from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.curves import SNCurve
from femfatigue.notes import Note, unverified


@dataclass(frozen=True)
class Interaction:
    """Each stress has its own curve, and their shares of its strength, to the `exponent`, sum to a limit.

    With no exponent their damages are summed. The limit is 1 for stresses in phase.
    """

    formula: str
    shear_curve: SNCurve
    exponent: float | None = None
    out_of_phase_limit: float = 1.0
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class EffectiveRange:
    """One range on the curve of the normal stress: √(Δσ⊥² + `shear_weight`·Δτ²) or, if that is greater,
    `principal_factor` times the principal range. Shear up to `negligible_share` of Δσ⊥ is left out."""

    formula: str
    shear_weight: float
    principal_factor: float = 0.0
    out_of_phase_factor: float = 1.0
    negligible_share: float = 0.0
    notes: tuple[Note, ...] = ()


ShearRule: TypeAlias = Interaction | EffectiveRange

# IIW's classes in shear. Those for notch stress go by the class for normal stress, which shows the radius.
_NOTCH_CLASSES = {
    "steel": {225: 160, 200: 160, 630: 250, 560: 250},
    "aluminium": {71: 63, 63: 63, 180: 90, 160: 90},
    "magnesium": {28: 18, 25: 18, 71: 28, 63: 28},
}
_ALUMINIUM_CLASSES = {100: 36, 80: 28}


def iiw_rule(curve: SNCurve, *, is_fillet: bool) -> Interaction:
    """Gough and Pollard's ellipse, seen in two public implementations. `curve` is the normal stress's."""
    fat = 80 if is_fillet else 100
    shear, notes = find_curve(f"iiw-shear:{fat}"), []
    if curve.stress == "notch" or curve.material != "steel":
        if curve.stress == "notch":
            classes = _NOTCH_CLASSES[curve.material]
            own = classes[min(classes, key=lambda each: abs(each - curve.reference_strength))]
        else:
            own = _ALUMINIUM_CLASSES[fat]
        kind = f"{curve.material}, {'notch' if curve.stress == 'notch' else 'nominal'} stress"
        shear = replace(shear.scaled(own / fat), name=f"IIW shear FAT {own} ({kind})", note="")
        notes.append(unverified(f"IIW's class in shear for {kind}: FAT {own}, with slope 5"))
    return Interaction("(Δσ/ΔσR)² + (Δτ/ΔτR)² ≤ CV", shear, 2.0, 0.5, tuple(notes))


def eurocode_rule(curve: SNCurve, family: str, *, is_root: bool) -> Interaction:
    """On slopes of 3 and 5, the cube and the fifth power of the equivalent ranges are the two damages."""
    formula = "(ΔσE/ΔσC)³ + (ΔτE/ΔτC)⁵ ≤ 1"
    note = unverified(f"EN 1993-1-9's rule for normal and shear stress, {formula}")
    if curve.stress == "notch":
        lent = iiw_rule(curve, is_fillet=True)
        return Interaction(formula, lent.shear_curve, notes=(note, *lent.notes))
    return Interaction(formula, find_curve(f"{family}:{80 if is_root else 100}"), notes=(note,))


def dnv_rule(curve: SNCurve, *, is_root: bool) -> EffectiveRange:
    """α = 0.90 is for a weld made by hand (class C2 along the weld), and is the highest of DNV's three."""
    if curve.stress == "notch":
        rule = EffectiveRange("Δσ = max(Δσ1, |Δσ2|)", 0.0, 1.0)
    elif is_root:
        rule = EffectiveRange("Δσw = √(Δσ⊥² + Δτ⊥² + 0.2 Δτ∥²)", 0.2)
    else:
        rule = EffectiveRange("Δσ = max(√(Δσ⊥² + 0.81 Δτ²), 0.9 Δσ1, 0.9 |Δσ2|)", 0.81, 0.9)
    return replace(rule, notes=(unverified(f"DNV-RP-C203's effective range, {rule.formula}"),))
