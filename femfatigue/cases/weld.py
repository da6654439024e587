"""`analysis = "weld"`: from a joint's dimensions to its notch stresses and fatigue life."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.arrays import Floats
from femfatigue.cases.assessment import Assessment
from femfatigue.cases.base import Case, Result
from femfatigue.cases.basis import design_basis
from femfatigue.cases.design import CurveInput, Design
from femfatigue.cases.flaw import AssumedFlaw, FlawLives, flaw_lives
from femfatigue.cases.load import Load
from femfatigue.cases.loading import Loading
from femfatigue.cases.local_lives import PlaneLife, worst_plane
from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.export import field_mesh
from femfatigue.fem.material import Material
from femfatigue.io.fields import FieldMesh
from femfatigue.io.results import NOT_IN_JSON
from femfatigue.joints.registry import JointInput
from femfatigue.notch.factors import LocalStress, Model, NotchFactors, notch_factors
from femfatigue.notch.methods import METHODS
from femfatigue.notch.settings import STEEL_CRITICAL_DISTANCE, NotchSettings
from femfatigue.notch.validity import uses_critical_distance

_WIDE_SPREAD = 3.0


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

    @model_validator(mode="after")
    def _check(self) -> Self:
        for method in self.curves:
            if method not in self.notch.methods:
                raise InputError(f"curves: {unknown_name('method', method, self.notch.methods)}")
        if self.load is None and (self.flaw or self.design != Design()):
            raise InputError(f"[{'flaw' if self.flaw else 'design'}] needs a [load] table. Add one.")
        return self


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalLife(LocalStress):
    """A method's life at a site, in cycles. `stress` is the largest effective range in MPa, at the worst of
    the site's mirror images. Without a load, it and the life are None."""

    curve: str
    stress: float | None = None
    life: float | None = None
    life_note: str | None = "The case has no load."
    life_years: float | None = None
    damage: float | None = None
    passed: bool | None = None
    worst: PlaneLife | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    @property
    def severity(self) -> tuple[float, float]:
        return self.worst.severity if self.worst else (0.0, self.factor.membrane)


@dataclass(frozen=True)
class Governing:
    site: str
    method: str


@dataclass(frozen=True, kw_only=True, eq=False)
class WeldResult(Result):
    """`life` and `damage` are those of the `governing` site and method, which has the shortest life.

    `spread` is the longest of the methods' lives over the shortest; None if one is infinite.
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
    loading = case.load.resolve() if case.load else None
    return assess_joint(case, notch_factors(case.joint, case.notch, case.material), loading)


def assess_joint(case: WeldCase, factors: NotchFactors, loading: Loading | None) -> WeldResult:
    """Everything after the finite element solution, which cases that differ only in load or curve share."""
    sites = {
        site: {method: _local_life(case, method, stress, loading) for method, stress in methods.items()}
        for site, methods in factors.sites.items()
    }
    by_method = {method: sites[site][method] for method, site in governing_sites(sites).items()}
    if not by_method:
        raise InputError(" ".join(["No method gives a value that can govern.", *factors.warnings]))
    method = max(by_method, key=lambda name: by_method[name].severity)
    worst, lives = by_method[method], [each.life for each in by_method.values()]
    spread = max(filter(None, lives)) / min(filter(None, lives)) if all(lives) else None
    assessments = [each.worst.assessment for each in by_method.values() if each.worst]
    flaw = flaw_lives(case.flaw, case.joint, case.material, loading) if case.flaw and loading else None
    parts: list[NotchFactors | Loading | Assessment | FlawLives | None] = [
        factors,
        loading,
        *assessments,
        flaw,
    ]
    sources = [part for part in parts if part]
    warnings = [*(text for source in sources for text in source.warnings), *_curve_warnings(case)]
    if spread and spread > _WIDE_SPREAD:
        warnings.append(f"The methods' lives differ by a factor of {spread:.3g}. The shortest is reported.")
    return WeldResult(
        case=case,
        passed=None if worst.passed is None else all(each.passed for each in _deciding(sites)),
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
        models=factors.models,
        loading=loading,
    )


def _deciding(sites: Mapping[str, Mapping[str, LocalLife]]) -> list[LocalLife]:
    return [each for methods in sites.values() for each in methods.values() if not each.advisory]


def governing_sites(sites: Mapping[str, Mapping[str, LocalLife]]) -> dict[str, str]:
    """For each method, the site with the shortest life."""
    worst: dict[str, str] = {}
    for site, methods in sites.items():
        for method, each in methods.items():
            if not each.advisory and (
                method not in worst or each.severity > sites[worst[method]][method].severity
            ):
                worst[method] = site
    return worst


def _local_life(case: WeldCase, method: str, stress: LocalStress, loading: Loading | None) -> LocalLife:
    curve = case.curves.get(method, METHODS[method].curve)
    basis = design_basis(
        curve, case.design, thickness=stress.site.thickness, treatable=stress.site.kind == "toe"
    )
    if loading is None:
        return LocalLife(**vars(stress), curve=basis.curve.name)
    worst = worst_plane(stress.reading, stress.model.solution.images, loading, basis)
    found = worst.assessment
    return LocalLife(
        **vars(stress),
        curve=found.curve,
        stress=found.cycles.largest_range,
        life=found.life,
        life_note=found.life_note,
        life_years=found.life_years,
        damage=found.damage,
        passed=found.passed,
        worst=worst,
    )


def _curve_warnings(case: WeldCase) -> Iterator[str]:
    """Each usual curve was derived with one value of its method's constant."""
    notch = case.notch
    on_usual_curve = notch.model_copy(update={"methods": [m for m in notch.methods if m not in case.curves]})
    if uses_critical_distance(on_usual_curve) and not math.isclose(
        notch.critical_distance, STEEL_CRITICAL_DISTANCE, rel_tol=0.05
    ):
        yield (
            f"The usual critical-distance curve belongs to Lc = {STEEL_CRITICAL_DISTANCE:g} mm, not "
            f"{notch.critical_distance:.3g} mm. Give the matching curves in [curves]."
        )
    radius = notch.added_radius + max(each.radius for each in case.joint.section().notches)
    if "rounding" in on_usual_curve.methods and not math.isclose(radius, 1, rel_tol=0.05):
        yield (
            f"FAT 225 belongs to a fictitious radius of 1 mm, not {radius:.3g} mm, and a larger radius "
            "overstates the life on it. Give the matching curve as curves.rounding."
        )
