"""`analysis = "weld"`: from a joint's dimensions to its notch stresses and fatigue life."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.analyses.base import Case, Governing, Result
from femfatigue.analyses.weld.curves import curve_warnings
from femfatigue.analyses.weld.flaw import AssumedFlaw, FlawLives, flaw_lives
from femfatigue.analyses.weld.verify_inputs import Verify
from femfatigue.arrays import Floats
from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.assessment.life import Assessment
from femfatigue.assessment.site import (
    MildNotch,
    PlaneLife,
    criteria,
    load_mix,
    mild_notch,
    worst_plane,
)
from femfatigue.codes.detail_classes import with_thickness_rule
from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fem.export import field_mesh
from femfatigue.fem.material import Material
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.registry import JointInput
from femfatigue.loads.inputs import Load
from femfatigue.loads.loading import Loading
from femfatigue.notch.factors import LocalStress, Model, NotchFactors, notch_factors
from femfatigue.notch.methods import METHODS
from femfatigue.notch.settings import NotchSettings
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.analyses.weld.verify import Verification
    from femfatigue.joints.bead import Bead

_WIDE_SPREAD = 3.0
_MESH_NOISE = 2e-3
_NOTABLY_WORSE = 1.05


class WeldCase(Case):
    """Notch stresses and fatigue life of a welded joint."""

    analysis: str = Field("weld", description="The kind of analysis.")
    joint: JointInput = Field(description="The joint's type and dimensions.")
    load: Load | None = Field(None, description="The nominal stress. Without it, the result is the factors.")
    material: Material = Field(default_factory=Material, description="Elastic constants.")
    notch: NotchSettings = Field(default_factory=NotchSettings, description="Methods and their constants.")
    curves: dict[str, CurveInput] = Field(
        default_factory=dict, description="The S-N curve of a method, by its name, instead of its usual one."
    )
    design: Design = Field(default_factory=Design, description="Partial factors, corrections and limits.")
    flaw: AssumedFlaw | None = Field(None, description="Adds crack-growth lives from an assumed flaw.")
    verify: Verify | None = Field(None, description="Checks a detail class against every local method.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        without_load = Design()
        if self.verify:
            from femfatigue.analyses.weld import verify

            object.__setattr__(self, "notch", verify.notch_settings(self))
            verify.check_claim(self)
            without_load = verify.characteristic(self.design, improved=True)
        for method in self.curves:
            if method not in self.notch.methods:
                raise InputError(f"curves: {unknown_name('method', method, self.notch.methods)}")
        if self.flaw and self.joint.is_solid:
            raise InputError(f"[flaw] is for plane joints, and {self.joint.type} is a solid. Drop the table.")
        if self.load is None and (self.flaw or self.design != without_load):
            raise InputError(f"[{'flaw' if self.flaw else 'design'}] needs a [load] table. Add one.")
        return self


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalLife(LocalStress):
    """A method's life at a site, in cycles. `stress` is the largest effective range in MPa, at the worst of
    the site's mirror images. Without a load, it and the life are None.

    With [verify], `nominal_strength` is the nominal range in MPa that lasts 2e6 cycles."""

    curve: str
    stress: float | None = None
    life: float | None = None
    life_note: str | None = "The case has no load."
    life_years: float | None = None
    damage: float | None = None
    passed: bool | None = None
    mild_notch: MildNotch | None = None
    nominal_strength: float | None = None
    supported_class: str | None = None
    worst: PlaneLife | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    @property
    def severity(self) -> tuple[float, float]:
        return self.worst.severity if self.worst else (0.0, self.factor.membrane)


@dataclass(frozen=True, kw_only=True, eq=False)
class WeldResult(Result):
    """`life` and `damage` are those of the `governing` site and method, which has the shortest life.

    `spread` is the longest life over the shortest, of the methods that assess the governing site; None if
    one is infinite.
    """

    case: WeldCase = field(metadata=NOT_IN_JSON, repr=False)
    governing: Governing | None
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    spread: float | None
    sites: Mapping[str, Mapping[str, LocalLife]]
    flaw: FlawLives | None
    verify: "Verification | None"
    bead: "Bead | None"
    models: tuple[Model, ...]
    loading: Loading | None = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def largest_load(self) -> Floats | None:
        """The largest membrane and bending ranges in MPa, where they act in phase."""
        if self.loading is None or self.loading.mix is None:
            return None
        return np.array([self.loading.nominal.largest_range * share for share in self.loading.mix])

    def fields(self) -> dict[str, FieldMesh]:
        return {model.name: field_mesh(model.solution, self.largest_load) for model in self.models}


CASE = WeldCase


def run(case: WeldCase) -> WeldResult:
    loading = case.load.resolve(case.material.youngs_modulus) if case.load else None
    return assess_joint(case, shared(notch_factors, case.joint, case.notch, case.material), loading)


def assess_joint(case: WeldCase, factors: NotchFactors, loading: Loading | None) -> WeldResult:
    """Everything after the finite element solution, which cases that differ only in load or curve share."""
    sites = {
        site: {method: _local_life(case, method, stress, loading) for method, stress in methods.items()}
        for site, methods in factors.sites.items()
    }
    if not _deciding(sites):
        raise InputError(" ".join(["No method gives a value that can govern.", *factors.warnings]))
    verified = None
    if case.verify:
        from femfatigue.analyses.weld.verify import verify_class

        sites, verified = verify_class(case, sites, load_mix(loading))
    by_method = {method: sites[site][method] for method, site in governing_sites(sites).items()}
    method = max(by_method, key=lambda name: by_method[name].severity)
    worst = by_method[method]
    lives = [each.life for each in comparable_lives(sites, worst.site.name).values()]
    spread = max(filter(None, lives)) / min(filter(None, lives)) if all(lives) else None
    assessments = [each.worst.assessment for each in by_method.values() if each.worst]
    flaw = flaw_lives(case.flaw, case.joint, case.material, loading) if case.flaw and loading else None
    parts: list[NotchFactors | Loading | Assessment | FlawLives | Verification | None] = [
        factors,
        loading,
        *assessments,
        flaw,
        verified,
    ]
    sources = [part for part in parts if part]
    warnings = [
        *(text for source in sources for text in source.warnings),
        *curve_warnings(case),
        *_flaw_warnings(case, flaw, worst),
        *_sense_warnings(case, sites, worst, loading),
        *_limit_warnings(sites),
        *(loading.idle_mean("design.mean_stress") if loading and not case.design.mean_stress else ()),
    ]
    if spread and spread > _WIDE_SPREAD:
        warnings.append(f"The methods' lives differ by a factor of {spread:.3g}. The shortest is reported.")
    checks = [each.passed for each in (*_deciding(sites), verified) if each and each.passed is not None]
    return WeldResult(
        case=case,
        passed=all(checks) if checks else None,
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(dict.fromkeys(text for source in sources for text in source.assumptions)),
        governing=Governing(worst.site.name, method) if loading else None,
        life=worst.life,
        life_note=worst.life_note,
        life_years=worst.life_years,
        damage=worst.damage,
        spread=spread,
        sites=sites,
        flaw=flaw,
        verify=verified,
        bead=case.joint.measured_bead(),
        models=factors.models,
        loading=loading,
    )


def _deciding(sites: Mapping[str, Mapping[str, LocalLife]]) -> list[LocalLife]:
    return [each for methods in sites.values() for each in methods.values() if not each.advisory]


def governing_sites(sites: Mapping[str, Mapping[str, LocalLife]]) -> dict[str, str]:
    """For each method, the site with the shortest life."""
    rivals: dict[str, list[LocalLife]] = {}
    for methods in sites.values():
        for method, each in methods.items():
            if not each.advisory:
                rivals.setdefault(method, []).append(each)
    return {
        method: first_of_worst(found, _damage_or_nearness(found)).site.name
        for method, found in rivals.items()
    }


def comparable_lives(sites: Mapping[str, Mapping[str, LocalLife]], site: str) -> dict[str, LocalLife]:
    """The shortest life by each method that assesses `site`. One that is blind to it has no say."""
    return {
        method: sites[weakest][method]
        for method, weakest in governing_sites(sites).items()
        if method in sites[site] and not sites[site][method].advisory
    }


def _damage_or_nearness(rivals: Sequence[LocalLife]) -> Callable[[LocalLife], float]:
    index = 0 if any(each.severity[0] for each in rivals) else 1
    return lambda each: each.severity[index]


def first_of_worst(rivals: Sequence[LocalLife], severity: Callable[[LocalLife], float]) -> LocalLife:
    """Sites that are each other's images differ only by their meshes, and the first of them is named."""
    worst = max(rivals, key=severity)
    alike = (each for each in rivals if worst.site.name.endswith(each.site.name))
    return next(each for each in alike if severity(each) >= (1 - _MESH_NOISE) * severity(worst))


def method_curve(case: WeldCase, method: str, stress: LocalStress) -> SNCurve:
    detail = case.joint.detail()
    curve = case.curves.get(method) or METHODS[method].curve_at(case.notch, stress.site, detail)
    return with_thickness_rule(to_curve(curve), detail)


def _local_life(case: WeldCase, method: str, stress: LocalStress, loading: Loading | None) -> LocalLife:
    curve = method_curve(case, method, stress)
    if loading is None:
        return LocalLife(**vars(stress), curve=curve.name)
    lives = {
        name: worst_plane(each.reading, stress.model.solution.images, loading, each.basis)
        for name, each in criteria(stress, curve, case.design, case.notch).items()
    }
    mild = mild_notch(stress, lives, load_mix(loading))
    worst = lives[mild.limited_by if mild else "notch"]
    found = worst.assessment
    stress = replace(stress, along=stress.along and stress.along.under(worst.plane.mix))
    return LocalLife(
        **vars(stress),
        curve=found.curve,
        stress=found.cycles.largest_range,
        life=found.life,
        life_note=found.life_note,
        life_years=found.life_years,
        damage=found.damage,
        passed=found.passed,
        mild_notch=mild,
        worst=worst,
    )


def _limit_warnings(sites: Mapping[str, Mapping[str, LocalLife]]) -> Iterator[str]:
    for each in _deciding(sites):
        if each.life and (mild := each.mild_notch) and mild.limited_by != "notch":
            cause = "the parent metal's curve" if mild.limited_by == "parent_metal" else "notch.least_kw"
            yield (
                f"At the {each.site.name}, where Kw = {mild.kw:.3g}, the life by rounding comes from the "
                f"structural stress and {cause}, as IIW asks for a mild notch (recalled)."
            )


def _is_one_sided(images: Floats) -> bool:
    """Whether no mirror image turns the bending against the membrane stress."""
    return bool((images.prod(axis=1) > 0).all())


def _sense_warnings(
    case: WeldCase, sites: Mapping[str, Mapping[str, LocalLife]], worst: LocalLife, loading: Loading | None
) -> Iterator[str]:
    """Ranges have no sign, but in a joint whose two sides differ, the sense of the bending matters."""
    if loading is None or loading.mix is None or not all(loading.mix):
        return
    opposed = (
        (worst_plane(check.reading, each.model.solution.images * (1, -1), loading, check.basis), each)
        for methods in sites.values()
        for method, each in methods.items()
        if not each.advisory and _is_one_sided(each.model.solution.images)
        for check in criteria(each, method_curve(case, method, each), case.design, case.notch).values()
    )
    found, each = max(opposed, key=lambda pair: pair[0].severity, default=(None, worst))
    if found and found.severity[0] > _NOTABLY_WORSE * worst.severity[0]:
        yield (
            "Bending is taken to stretch the upper side while the membrane stress pulls, and so relieves "
            f"the {each.site.name}. In the other sense the life there is {found.assessment.life:.3g} cycles. "
            "For that, give a history with a bending_column."
        )


def _flaw_warnings(case: WeldCase, flaw: FlawLives | None, worst: LocalLife) -> Iterator[str]:
    if flaw is None or worst.worst is None:
        return
    if case.design != Design():
        yield "[design] applies to the S-N lives only. The lives from the flaw have none of its factors."
    found = worst.worst.assessment
    asked = max(found.target or 0, 0 if found.damage is None else found.cycles.total)
    if flaw.life and flaw.life < asked:
        yield (
            f"The life from the flaw, {flaw.life:.3g} cycles, is under the {asked:.3g} asked for. "
            "It does not count in the verdict, which is that of the S-N check."
        )
