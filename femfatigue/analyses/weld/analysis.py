"""`analysis = "weld"`: from a joint's dimensions to its notch stresses and fatigue life."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.analyses.base import Governing, Result
from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.flaw import FlawLives, flaw_lives
from femfatigue.analyses.weld.lives import LocalLife, comparable_lives, deciding, governing_sites
from femfatigue.analyses.weld.verify import Verification, verify_class
from femfatigue.arrays import Floats
from femfatigue.assessment.design import Design
from femfatigue.assessment.life import notes_of
from femfatigue.assessment.site import SiteCheck, load_shares
from femfatigue.assessment.spectral import SpectralLives, spectral_lives
from femfatigue.errors import InputError
from femfatigue.fem.export import field_mesh
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.loading import Loading
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.names import ByMethod
from femfatigue.notch.results import LocalStress, Model, NotchFactors
from femfatigue.notes import Note, warning
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.joints.bead import Bead

_WIDE_SPREAD = 3.0
_NOTABLY_WORSE = 1.05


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
    spectral: SpectralLives | None
    flaw: FlawLives | None
    verify: Verification | None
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
    checks = {
        site: {method: case.site_check(method, local) for method, local in methods.items()}
        for site, methods in factors.sites.items()
    }
    sites = {
        site: {method: _local_life(checks[site][method], local, loading) for method, local in methods.items()}
        for site, methods in factors.sites.items()
    }
    if not deciding(sites):
        raise InputError(" ".join(["No method gives a value that can govern.", *factors.warnings]))
    verified = None
    if case.verify:
        sites, verified = verify_class(case, sites, load_shares(loading))
    by_method = {method: sites[site][method] for method, site in governing_sites(sites).items()}
    method = max(by_method, key=lambda name: by_method[name].severity)
    worst = by_method[method]
    lives = [each.life for each in comparable_lives(sites, worst.site.name).values()]
    spread = max(filter(None, lives)) / min(filter(None, lives)) if all(lives) else None
    flaw = flaw_lives(case.flaw, case.joint, case.material, loading) if case.flaw and loading else None
    notes = [
        *factors.notes,
        *(loading.notes if loading else ()),
        *notes_of(each.assessment for each in deciding(sites) if each.assessment),
        *(note for methods in checks.values() for check in methods.values() for note in check.curve_notes),
        *(note for part in (flaw, verified) if part for note in part.notes),
        *_flaw_warnings(case, flaw, worst),
        *_sense_warnings(case, sites, worst, loading),
    ]
    if spread and spread > _WIDE_SPREAD:
        text = f"The methods' lives differ by a factor of {spread:.3g}. The shortest is reported."
        notes.append(warning("methods-disagree", text, "notch.methods"))
    verdicts = [each.passed for each in (*deciding(sites), verified) if each and each.passed is not None]
    if flaw and flaw.is_unacceptable:
        verdicts.append(False)
    return WeldResult(
        case=case,
        passed=all(verdicts) if verdicts else None,
        notes=tuple(notes),
        governing=Governing(worst.site.name, method) if loading else None,
        life=worst.life,
        life_note=worst.life_note,
        life_years=worst.life_years,
        damage=worst.damage,
        spread=spread,
        sites={site: ByMethod(methods) for site, methods in sites.items()},
        spectral=spectral_lives(worst.assessment, loading),
        flaw=flaw,
        verify=verified,
        bead=case.joint.measured_bead(),
        models=factors.models,
        loading=loading,
    )


def _local_life(check: SiteCheck, local: LocalStress, loading: Loading | None) -> LocalLife:
    if loading is None:
        return LocalLife(**vars(local), curve=check.curve.name)
    found = check.assess(loading)
    local = replace(local, along=local.along and local.along.under(found.plane.load_combination))
    return LocalLife(**vars(local), **found.result_keys(), stress=found.cycles.largest_range)


def _is_one_sided(symmetry_signs: Floats) -> bool:
    """Whether no mirror image turns the bending against the membrane stress."""
    return bool((symmetry_signs.prod(axis=1) > 0).all())


def _sense_warnings(
    case: WeldCase, sites: Mapping[str, Mapping[str, LocalLife]], worst: LocalLife, loading: Loading | None
) -> Iterator[Note]:
    """Ranges have no sign, but in a joint whose two sides differ, the sense of the bending matters."""
    if loading is None or loading.mix is None or not all(loading.mix):
        return
    checks = (
        case.site_check(method, each)
        for found in sites.values()
        for method, each in found.items()
        if not each.advisory
    )
    opposed = {
        replace(check, stress=replace(check.stress, symmetry_signs=signs * (1, -1))).assess(
            loading
        ): check.stress.name
        for check in checks
        if _is_one_sided(signs := check.stress.symmetry_signs)
    }
    found = max(opposed, key=lambda life: life.severity, default=None)
    if found and found.severity[0] > _NOTABLY_WORSE * worst.severity[0]:
        yield warning(
            "bending-sense",
            "Bending is taken to stretch the upper side while the membrane stress pulls, and so relieves "
            f"the {opposed[found]}. In the other sense the life there is {found.life:.3g} cycles. "
            "For that, give a history with a bending_column.",
            "load.bending_column",
        )


def _flaw_warnings(case: WeldCase, flaw: FlawLives | None, worst: LocalLife) -> Iterator[Note]:
    if flaw is None or worst.assessment is None:
        return
    if case.design != Design():
        yield warning(
            "design-not-for-flaw",
            "[design] applies to the S-N lives only. The lives from the flaw have none of its factors.",
            "design",
        )
    found = worst.assessment
    asked = max(found.target or 0, 0 if found.damage is None else found.cycles.total)
    if flaw.life and flaw.life < asked:
        yield warning(
            "flaw-life-short",
            f"The life from the flaw, {flaw.life:.3g} cycles, is under the {asked:.3g} asked for. "
            "It does not count in the verdict, which is that of the S-N check.",
            "flaw",
        )
