"""The life under normal and shear stress together, by a code's rule, in and out of phase.

`components` are (points, loads, 3) in MPa per unit load: the stress across the weld σ⊥, the shear along it τ
and the stress along it σ∥. Analyses reach this through `site.SiteCheck`.
"""

import math
from dataclasses import dataclass, field, fields, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.critical_plane import Plane
from femfatigue.assessment.life import Life, plane_life
from femfatigue.assessment.stress_paths import SMALL_SHARE, LoadPath, paired
from femfatigue.codes.shear import EffectiveRange, Interaction, ShearRule
from femfatigue.fatigue.damage import largest_factor
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.notes import Note, assumption, failure, unverified, warning

_NOISE = 1e-3  # of the stress across the weld
_ROUNDING = 1e-9
_LOG_REPEATS = 120.0
_WORTH_A_WARNING = 0.9


@dataclass(frozen=True)
class Multiaxial:
    """How a life counted shear. The ranges are the largest, in MPa.

    Under an interaction rule, `normal_life` and `shear_life` are those of each stress alone, in the cycles
    of the life itself and None if infinite, and `limit` is the right side of the `formula`.
    """

    formula: str
    in_phase: bool
    normal_range: float
    shear_range: float
    shear_curve: str | None = None
    limit: float | None = None
    normal_life: float | None = None
    shear_life: float | None = None


@dataclass(frozen=True, eq=False)
class _Sum:
    """The left side of an interaction rule over its right side."""

    parts: tuple[Life, Life]
    exponent: float | None
    limit: float

    def shares(self, repeats: float, factor: float = 1.0) -> float:
        """When the load acts `repeats` times, with its stresses times `factor`."""
        return sum(self.term(part, repeats, factor) for part in self.parts) / self.limit

    def term(self, part: Life, repeats: float, factor: float) -> float:
        basis, curve = part.basis, part.basis.design_curve
        repeats /= basis.design.damage_limit
        if self.exponent and not part.variable:
            # Two ranges that are each under their fatigue limit can still be outside the ellipse.
            acting = basis.design_ranges(part.cycles.scaled(factor)).max(initial=0.0)
            return float((acting / curve.strength(repeats * part.cycles.total)) ** self.exponent)
        if factor == 1:
            damage = _damage(part)
        else:
            damage = float(basis.row_damages(part.cycles.scaled(factor), variable=part.variable).sum())
        # The equivalent range over the strength is the damage to the power 1/m.
        return float((repeats * damage) ** (self.exponent / curve.slope if self.exponent else 1))

    def repeats(self) -> float:
        """How often the load can act."""
        from scipy.optimize import brentq

        def excess(log_repeats: float) -> float:
            return math.log(self.shares(math.exp(log_repeats)) or 1e-300)

        if excess(_LOG_REPEATS) <= 0:
            return math.inf
        return math.exp(brentq(excess, -_LOG_REPEATS, _LOG_REPEATS, xtol=1e-12))


@dataclass(frozen=True, kw_only=True, eq=False)
class CombinedLife(Life):
    """A life that shear shortened. Under an interaction rule, the curve and the cycles are those of the
    stress that does more damage alone, and `damage` is the limit times the share of the life that is used."""

    multiaxial: Multiaxial
    interaction: _Sum | None = field(default=None, repr=False)

    @property
    def severity(self) -> tuple[float, float]:
        damage, nearness = super().severity
        if self.interaction:
            nearness = math.hypot(*(part.severity[1] for part in self.interaction.parts))
        return damage, nearness

    @property
    def terms(self) -> list[float]:
        """The two terms of an interaction rule at the end of the life."""
        if self.interaction is None or self.life is None:
            return []
        return [
            self.interaction.term(part, self.life / self.cycles.total, 1.0) for part in self.interaction.parts
        ]

    def damage_under(self, loading: AnyLoading) -> float:
        if self.interaction is None:
            return super().damage_under(loading)
        normal, shear = (plane_life(part.plane, loading, part.basis) for part in self.interaction.parts)
        return self.basis.design.damage_limit / replace(self.interaction, parts=(normal, shear)).repeats()

    def load_factor(self) -> float | None:
        interaction = self.interaction
        if interaction is None or self.passed is None:
            return super().load_factor()
        found = largest_factor(lambda factor: interaction.shares(_required_repeats(self), factor), 1.0)
        treatment = interaction.parts[0].basis.improvement
        return self._within_other_checks(min(found, treatment.headroom) if treatment else found)


def has_shear(components: Floats, rule: ShearRule) -> bool:
    """Whether `rule` can find more than the stress across the weld shows."""
    across, shear, along = np.abs(components).max(axis=0).T
    along_leads = isinstance(rule, EffectiveRange) and (rule.principal_factor * along > across).any()
    return bool(along_leads or (shear > _NOISE * across).any())


def combined_life(components: Floats, rule: ShearRule, basis: Basis, loading: AnyLoading) -> CombinedLife:
    """At the worst of the points. `basis` is that of the normal stress."""
    path = LoadPath(loading, components.shape[1])
    if isinstance(rule, EffectiveRange):
        points = components[
            likely_points(components, path, (rule.shear_weight or 1.0, rule.principal_factor))
        ]
        in_phase = path.in_phase(points)
        lives = [_effective_life(each.T, rule, basis, path, in_phase) for each in points]
    else:
        bases = basis, _shear_basis(rule, basis)
        ratio = bases[0].design_curve.reference_strength / bases[1].design_curve.reference_strength
        points = components[likely_points(components, path, (ratio**2, 0.0))]
        in_phase = path.in_phase(points)
        lives = [_interaction_life(each.T, rule, bases, path, in_phase) for each in points]
    worst = max(lives, key=lambda life: life.severity)
    return replace(worst, notes=(*worst.notes, *rule.notes, *_rule_notes(rule, path)))


def likely_points(
    components: Floats, path: LoadPath, weights: tuple[float, float] | None = None
) -> list[int]:
    """Where the stress across the weld is greatest or, with `weights` for τ² and σ∥², some mix of them."""
    found = set()
    for sizes in path.sizes(components.swapaxes(1, 2)):
        across, shear, along = sizes.T**2
        measures = [across]
        if weights:
            measures += [shear, *(across + share * weights[0] * shear for share in (0.3, 1, 3))]
            measures += [along + shear] * bool(weights[1])
        found |= {int(measure.argmax()) for measure in measures}
    return sorted(found)


def _damage(part: Life) -> float:
    return part.basis.design.damage_limit * part.cycles.total / part.life if part.life else 0.0


def _required_repeats(life: Life) -> float:
    return max((life.target or 0) / (life.cycles.total or 1), 0 if life.damage is None else 1)


def _shear_basis(rule: Interaction, basis: Basis) -> Basis:
    """No treatment of the toe, mean stress or rule for thickness changes the strength in shear."""
    design = basis.design
    changes = dict.fromkeys(("improvement", "mean_stress", "thickness_exponent", "reference_thickness"))
    deviation = design.log_life_deviation or basis.curve.deviation
    shear_design = design.model_copy(update=changes | {"log_life_deviation": deviation})
    found = design_basis(rule.shear_curve, shear_design, treatable=False)
    return replace(found, notes=tuple(note for note in found.notes if note.code.startswith("curve")))


def _with(life: Life, multiaxial: Multiaxial, interaction: _Sum | None = None) -> CombinedLife:
    own = {each.name: getattr(life, each.name) for each in fields(Life)}
    return CombinedLife(**own, multiaxial=multiaxial, interaction=interaction)


def _interaction_life(
    factors: Floats, rule: Interaction, bases: tuple[Basis, Basis], path: LoadPath, in_phase: bool
) -> CombinedLife:
    normal, shear = (
        plane_life(path.plane(each), path.loading, basis) for each, basis in zip(factors, bases, strict=False)
    )
    ranges = normal.cycles.largest_range, shear.cycles.largest_range
    total = _Sum((normal, shear), rule.exponent, 1.0 if in_phase else rule.out_of_phase_limit)
    leader = max(normal, shear, key=lambda life: life.severity)
    cycles, limit, repeats = leader.cycles.total, leader.basis.design.damage_limit, total.repeats()
    alone = [cycles * limit / damage if damage else None for damage in map(_damage, (normal, shear))]
    found = Multiaxial(rule.formula, in_phase, *ranges, rule.shear_curve.name, total.limit, *alone)
    life = repeats * cycles if math.isfinite(repeats) else None
    return replace(
        _with(leader, found, total),
        life=life,
        life_note=None if life else leader.life_note,
        life_years=life / leader.cycles_per_year if life and leader.cycles_per_year else None,
        damage=None if leader.damage is None else limit / repeats,
        passed=None if leader.passed is None else repeats * (1 + _ROUNDING) >= _required_repeats(leader),
        notes=tuple(dict.fromkeys((*normal.notes, *shear.notes))),
    )


def effective_ranges(
    ranges: Floats, rule: EffectiveRange, *, in_phase: bool, opposed: bool = False
) -> Floats:
    """From the `ranges` (3, n) of σ⊥, τ and σ∥. `opposed` says that σ∥ falls as σ⊥ rises."""
    across, shear, along = ranges
    if shear.max(initial=0.0) <= rule.negligible_share * across.max(initial=0.0):
        shear, in_phase = 0 * shear, True
    along = -along if opposed else along
    principal = np.abs(across + along) / 2 + np.hypot((across - along) / 2, shear)
    effective = np.maximum(
        np.sqrt(across**2 + rule.shear_weight * shear**2), rule.principal_factor * principal
    )
    return np.asarray(effective * (1.0 if in_phase else rule.out_of_phase_factor))


def _effective_life(
    factors: Floats, rule: EffectiveRange, basis: Basis, path: LoadPath, in_phase: bool
) -> CombinedLife:
    cycles, ranges = paired(*map(path.cycles, factors))
    across, shear, along = ranges.max(axis=1, initial=0.0).tolist()
    opposed = path.correlation(factors[0], factors[2]) < -math.sqrt(1 - SMALL_SHARE**2)
    cycles = replace(cycles, ranges=effective_ranges(ranges, rule, in_phase=in_phase, opposed=opposed))
    life = plane_life(Plane(np.ones(2), np.ones(2)), path.of_cycles(cycles), basis)
    plane = path.plane(factors[0])
    if path.shares is not None and (size := across or shear or along):
        plane = path.plane(factors[(across, shear, along).index(size)])
        plane = replace(plane, factors=plane.factors * cycles.largest_range / size)
    life = replace(life, plane=plane)
    return _with(life, Multiaxial(rule.formula, in_phase, across, shear))


def _rule_notes(rule: ShearRule, path: LoadPath) -> list[Note]:
    notes = [
        assumption(
            "shear-combined",
            f"The stress across the weld and the shear along it are combined by {rule.formula}.",
        )
    ]
    if path.shares is not None:
        return notes
    if isinstance(rule, EffectiveRange):
        text = "Each stress is counted by itself, and the cycles are paired: largest with largest."
        notes.append(assumption("shear-paired", text))
    elif rule.out_of_phase_limit != 1:
        notes.append(
            unverified(
                f"CV is {rule.out_of_phase_limit:g} where normal and shear stress are out of phase, unless "
                f"one is under {100 * SMALL_SHARE:g} % of the other; otherwise it is 1"
            )
        )
    return notes


def uncounted_shear(life: Life, combined: CombinedLife, site: str) -> list[Note]:
    """For a case that names no code, and so keeps `life`. A pass that `combined` overturns is withdrawn."""
    overturned = life.passed and not combined.passed
    if not overturned and combined.severity[0] * _WORTH_A_WARNING <= life.severity[0]:
        return []
    found, cycles = combined.multiaxial, float(f"{combined.life:.3g}")
    text = (
        f"At the {site}, shear along the weld of {found.shear_range:.3g} MPa acts "
        f"{'in' if found.in_phase else 'out of'} phase with {found.normal_range:.3g} MPa across it. By "
        f"{found.formula} the life is {cycles:,.0f} cycles{', which fails' * bool(overturned)}. "
        "The life shown does not follow that rule: name a `code` to apply it."
    )
    return [(failure if overturned else warning)("shear-shortens-life", text, "code")]
