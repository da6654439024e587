"""The one assessment: a site's stress per unit load, the design rules and a load give its life.

Every analysis comes here, so the same stress under the same load has the same life and notes in all of them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.code_rules import CodeRules, Setting
from femfatigue.assessment.critical_plane import Plane, climbed_planes, in_phase, out_of_phase
from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.assessment.life import Life, Limit, MildNotch, Subject, plane_life
from femfatigue.assessment.magnified import magnified
from femfatigue.assessment.multiaxial import combined_life, has_shear, uncounted_shear
from femfatigue.assessment.normal_reading import NormalReading
from femfatigue.assessment.treated_site import TreatedSite, load_strength
from femfatigue.assessment.treatments import LIMITS
from femfatigue.codes.base import code_of
from femfatigue.fatigue.curves import SNCurve, StressKind
from femfatigue.loads.load_cases import AnyLoading, LoadCases
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, assumption, warning

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail
    from femfatigue.notch.readings import Reading

_SAME_LIFE = 1e-5  # shear that moves a life by less is not worth reporting
_YIELD_RANGES = 1.5  # the limit of EN 1993-1-9 and the IIW on a nominal range, in yield strengths


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteStress:
    """The stress at a site per unit load: a method's `reading`, or a plain factor. Both count `scale` times.

    Each row of `symmetry_signs` gives the signs of the unit loads at one mirror image of the site.
    `stress_kind` is None where only the user knows it. `usual_curve` serves unless the rules give another,
    and then comes with its `curve_caveats`. `plate` is the structural stress beside a rounded toe, of which
    the notch stress is taken to be at least `least_kw` times. `given_km` is the factor for misalignment that
    the reading holds already; where it is None, a design code adds its own. That magnifies the whole
    stress, unless the site `has_bending`: then its unit loads are a membrane and a bending stress.

    `components` are those of `multiaxial`. Their shear shortens the life under a design code, or if the site
    always `counts_shear`. Otherwise a note says what it would do.
    """

    reading: "Reading | float"
    scale: float = 1.0
    symmetry_signs: Floats = field(default_factory=lambda: np.ones((1, 2)))
    name: str = "site"
    kind: Literal["toe", "root"] = "toe"
    is_valley: bool = False
    thickness: float | None = None
    detail: "Detail | None" = None
    method: str = "nominal"
    stress_kind: StressKind | None = None
    usual_curve: str | None = None
    curve_caveats: tuple[str, ...] = ()
    plate: "Reading | None" = None
    least_kw: float = 0.0
    given_km: float | None = None
    has_bending: bool = False
    components: Floats | None = None
    counts_shear: bool = False
    load_is_nominal: bool = True  # of a site that has a `detail`

    def misaligned(self, km: float) -> "SiteStress":
        # Misalignment raises only the stress across the weld.
        factors = [[km, 1, 1], [1, 1, 1]] if self.has_bending else [1, 1 / km, 1 / km]
        components = None if self.components is None else self.components * np.array(factors)
        if isinstance(self.reading, float) or not self.has_bending:
            return replace(self, scale=self.scale * km, given_km=km, components=components)
        plate = magnified(self.plate, km) if self.plate else None
        reading = magnified(self.reading, km)
        return replace(self, reading=reading, plate=plate, given_km=km, components=components)


@dataclass(frozen=True, eq=False)
class DesignRules:
    """What a case asks of its sites. A method's entry in `curves` comes before the `curve` for all of them.

    `curve_key` is where the case can give a curve. `yield_strength` (MPa) limits nominal ranges.
    `stress_ratio` is that of a `nominal_strength`, which has no load to tell it. A `code` chooses the curves
    of its own methods, and adds misalignment at the toes.
    """

    design: Design
    curve: CurveInput | None = None
    curves: Mapping[str, CurveInput] = field(default_factory=dict)
    curve_key: str = "curve"
    yield_strength: float | None = None
    stress_ratio: float | None = None
    code: CodeRules | None = None


@dataclass(frozen=True, eq=False)
class _Criterion:
    """A stress, `scale` times the reading, and the curve that it is checked on."""

    reading: "Reading | float"
    scale: float
    basis: Basis


@dataclass(frozen=True, eq=False)
class SiteCheck:
    """A site under a case's rules. One check serves any number of loads."""

    stress: SiteStress
    rules: DesignRules

    @property
    def _given_curve(self) -> CurveInput | None:
        return self.rules.curves.get(self.stress.method, self.rules.curve)

    @cached_property
    def curve(self) -> SNCurve:
        chosen = self._given_curve or (self._code_curve and str(self._code_curve.value))
        chosen = chosen or self.stress.usual_curve
        assert chosen
        return to_curve(chosen)

    @cached_property
    def _detail(self) -> "Detail | None":
        return self.stress.detail or (self.rules.code.keys.detail if self.rules.code else None)

    @cached_property
    def _code_curve(self) -> Setting | None:
        stress, code = self.stress, self.rules.code
        return (
            code.curve(stress.method, self._detail, stress.usual_curve, self._given_curve) if code else None
        )

    @cached_property
    def _code_km(self) -> Setting | None:
        stress, code = self.stress, self.rules.code
        if code is None or stress.kind == "root":
            return None
        return code.km(stress.method, self._detail, stress.thickness, stress.given_km)

    @cached_property
    def subject(self) -> Subject:
        stress, km, curve = self.stress, self._code_km, self._code_curve
        return Subject(
            stress.name,
            stress.kind,
            stress.method,
            float(km.value) if km else stress.given_km or 1.0,
            curve.clause if curve else None,
            tuple(each for each in (curve, km) if each),
            self.curve_notes,
            stress.is_valley,
        )

    @property
    def curve_notes(self) -> tuple[Note, ...]:
        """Where the curve does not go with the stress."""
        method, kind = self.stress.method, self.stress.stress_kind
        if self._given_curve is None:
            key = self.rules.curve_key
            return tuple(
                warning("usual-curve-unsuitable", f"{text} Give the matching curve in `{key}`.", key)
                for text in self.stress.curve_caveats
            )
        if self._code_curve or not isinstance(self._given_curve, str) or kind in (None, self.curve.stress):
            return ()
        key = f"curves.{method}" if method in self.rules.curves else self.rules.curve_key
        text = (
            f"{key}: {self.curve.name} is a curve for {self.curve.stress} stress, and the {method} method "
            f"gives {kind} stress. Check that it is meant."
        )
        return (warning("curve-of-wrong-kind", text, key),)

    @property
    def basis(self) -> Basis:
        """For a membrane stress. Each `Life` has the basis under its own load."""
        return self._rated(self._criteria["notch"], load_shares(None))[0]

    def _rated(self, criterion: _Criterion, shares: Floats) -> tuple[Basis, float]:
        """The basis of a strength, and the stress on its curve per unit load."""
        factor = self._factor(criterion.reading, shares) * criterion.scale
        return self._treated(shares).at_ratio(criterion.basis, factor, self.rules.stress_ratio), factor

    def _factor(self, reading: "Reading | float", shares: Floats) -> float:
        return abs(float(self._in_phase(reading, shares)[0].factors[0]))

    def _treated(self, shares: Floats) -> TreatedSite:
        """A joint's load is its nominal stress. Elsewhere the structural stress, if read, stands in."""
        stress, nominal = self.stress, None
        if stress.detail and stress.load_is_nominal:
            nominal = 1.0
        elif stress.plate and self.rules.design.improvement:
            nominal = self._factor(stress.plate, shares) * stress.scale or None
        return TreatedSite(stress.thickness, nominal)

    @cached_property
    def _magnified(self) -> SiteStress:
        """The stress with the code's allowance for misalignment."""
        stress, km = self.stress, self.subject.km
        return stress if km == 1 or stress.given_km is not None else stress.misaligned(km)

    @cached_property
    def _criteria(self) -> dict[Limit, _Criterion]:
        """The method's own stress and, at a rounded toe, the two checks for a mild notch."""
        stress, design = self._magnified, self.rules.design
        basis = design_basis(
            self.curve,
            design,
            thickness=stress.thickness,
            detail=self._detail,
            treatable=stress.kind == "toe" and not stress.is_valley,
        )
        found: dict[Limit, _Criterion] = {"notch": _Criterion(stress.reading, stress.scale, basis)}
        if stress.plate and stress.least_kw:
            found["least_kw"] = _Criterion(stress.plate, stress.scale * stress.least_kw, basis)
        code = self.rules.code or code_of(self.curve)
        if stress.plate and (parent := code.parent_metal(self.curve)):
            basis = design_basis(parent, design, thickness=stress.thickness, treatable=False)
            found["parent_metal"] = _Criterion(stress.plate, stress.scale, basis)
        return found

    def assess(self, loading: AnyLoading) -> Life:
        """The shortest life of any criterion, on any plane of the site or its mirror images."""
        treated = self._treated(load_shares(loading))
        lives = {
            name: max(
                (
                    plane_life(plane, loading, treated.under(each.basis, plane, loading))
                    for plane in self._planes(each, loading)
                ),
                key=lambda life: life.severity,
            )
            for name, each in self._criteria.items()
        }
        lives["notch"], of_shear = self._with_shear(lives["notch"], loading)
        limit = max(lives, key=lambda name: lives[name].severity)
        life = replace(lives[limit], mild_notch=self._mild_notch(lives, limit, loading), subject=self.subject)
        others = (each for name, each in lives.items() if name != limit)
        life = replace(life, other_checks=(*life.other_checks, *others))
        return replace(
            life, notes=(*self.curve_notes, *life.notes, *of_shear, *self._warnings(life, loading))
        )

    def _with_shear(self, life: Life, loading: AnyLoading) -> tuple[Life, list[Note]]:
        """The life by the code's rule for normal and shear stress, where that is shorter and counts."""
        stress, chosen = self._magnified, self.rules.code
        decides = bool(chosen or stress.counts_shear)
        if stress.components is None or not (decides or self.curve.code):
            return life, []
        code = chosen.code if chosen else code_of(self.curve)
        is_butt = bool(self._detail and self._detail.kind == "butt")
        rule = code.shear_rule(self.curve, is_root=stress.kind == "root", is_butt=is_butt)
        if not has_shear(stress.components, rule):
            return life, []
        images = np.concatenate([stress.components * signs[:, None] for signs in stress.symmetry_signs])
        combined = combined_life(stress.scale * images, rule, life.basis, loading)
        if not decides:
            return life, uncounted_shear(life, combined, stress.name)
        if life.life and math.isclose(life.life, combined.life or math.inf, rel_tol=_SAME_LIFE):
            return replace(life, other_checks=(combined,)), []
        milder, worse = sorted((life, combined), key=lambda each: each.severity)
        return replace(worse, other_checks=(milder,)), []

    def nominal_strength(self, shares: Floats) -> float:
        """The nominal range, in MPa, that lasts 2e6 cycles under a load of these `shares`."""
        return min(
            load_strength(basis, factor) if factor else math.inf
            for basis, factor in (self._rated(each, shares) for each in self._criteria.values())
        )

    def _in_phase(self, reading: "Reading | float", shares: Floats) -> list[Plane]:
        signs = self.stress.symmetry_signs
        if isinstance(reading, float):
            return [Plane(np.full(signs.shape[1], reading), shares)]
        return in_phase(reading, signs, shares[: signs.shape[1]])

    def _planes(self, criterion: _Criterion, loading: AnyLoading) -> list[Plane]:
        reading, basis = criterion.reading, criterion.basis
        if isinstance(reading, float) or (isinstance(loading, Loading) and loading.mix):
            planes = self._in_phase(reading, load_shares(loading))
            # Only a rule for mean stress can make a smaller range the worse one.
            planes = planes if basis.uses_means else planes[:1]
        elif isinstance(reading, NormalReading):
            planes = reading.planes(loading)
        elif isinstance(loading, LoadCases):
            planes = list(climbed_planes(reading, loading.channels, basis))
        else:
            planes = out_of_phase(reading, self.stress.symmetry_signs)
        return [replace(plane, factors=criterion.scale * plane.factors) for plane in planes]

    def _mild_notch(self, lives: Mapping[Limit, Life], limit: Limit, loading: AnyLoading) -> MildNotch | None:
        stress = self._magnified
        if stress.plate is None:
            return None
        shares = load_shares(loading)
        notch, plate = (self._in_phase(each, shares)[0].size for each in (stress.reading, stress.plate))
        return MildNotch(
            notch / plate if plate else math.inf, limit, {name: each.life for name, each in lives.items()}
        )

    def _warnings(self, life: Life, loading: AnyLoading) -> Iterator[Note]:
        if isinstance(loading, Loading) and not (
            self.rules.design.mean_stress or self.rules.design.improvement in LIMITS
        ):
            yield from loading.idle_mean("design.mean_stress")
        if life.mild_notch:
            yield assumption(
                "mild-notch-checked",
                "The toe has IIW's checks of a mild notch, a least Kw and the parent metal's curve, which "
                "are not verified against the standard.",
                "notch.least_kw",
            ).not_verified()
        if life.life and (mild := life.mild_notch) and mild.limited_by != "notch":
            cause = "the parent metal's curve" if mild.limited_by == "parent_metal" else "notch.least_kw"
            yield warning(
                "mild-notch",
                f"At the {self.stress.name}, where Kw = {mild.kw:.3g}, the life by {self.stress.method} "
                f"comes from the structural stress and {cause}, as IIW asks for a mild notch (not verified "
                "against the standard).",
            )
        yield_strength = self.rules.yield_strength or self.rules.design.yield_strength
        if yield_strength and self.curve.stress in ("nominal", "shear"):
            limit = _YIELD_RANGES * yield_strength / (3**0.5 if self.curve.stress == "shear" else 1)
            if life.cycles.counts[life.cycles.ranges > limit].sum() >= 0.5:
                yield warning(
                    "range-beyond-yield",
                    f"Some ranges exceed {limit:.4g} MPa, the most that yield_strength allows (1.5 times it, "
                    "over √3 for shear; not verified against the standard). The curve is not valid for them.",
                ).not_verified()


def load_shares(loading: AnyLoading | None) -> Floats:
    """The load's shares of each unit load. Where they are not fixed, the usual combination stands in."""
    if isinstance(loading, LoadCases):
        return np.asarray(loading.channels.spread[0])
    return np.array(loading.mix if loading and loading.mix else (1.0, 0.0))
