"""`analysis = "weld"`: from a joint's dimensions to its notch stresses and fatigue life."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.analyses.base import Governing, Result
from femfatigue.analyses.scope import with_scope
from femfatigue.analyses.weld.aligned import Allowance, above_table, allowance_notes, usual_allowance
from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.flaw import FlawLives, flaw_lives
from femfatigue.analyses.weld.lives import (
    LocalLife,
    by_code,
    comparable_lives,
    deciding,
    governing_sites,
    required_sites,
)
from femfatigue.analyses.weld.verify import Verification, verify_class
from femfatigue.arrays import Floats
from femfatigue.assessment.check import (
    Check,
    check_without_load,
    code_check,
    unassessed_roots,
)
from femfatigue.assessment.design import Design
from femfatigue.assessment.joint_rules import idle_check_keys
from femfatigue.assessment.joint_sites import loaded_roots
from femfatigue.assessment.life import Life, notes_of
from femfatigue.assessment.local_stress import throat_stress
from femfatigue.assessment.site import SiteCheck, load_shares
from femfatigue.assessment.spectral import SpectralLives, spectral_lives
from femfatigue.errors import InputError
from femfatigue.fem.export import field_mesh
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.butt import ButtJoint
from femfatigue.loads.loading import Loading
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.names import ByMethod
from femfatigue.notch.results import LocalStress, Model, NotchFactors
from femfatigue.notch.validity import ROOT_NOT_ASSESSED
from femfatigue.notes import Note, assumption, warning
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.joints.bead import Bead

_BUTT_TESTS = assumption(
    "butt-weld-tests",
    "About one in ten published tests of butt welds failed before the design life that we find for them, "
    "where a design curve allows one in twenty. Their weld sizes were not known, and were guessed.",
)
_WIDE_SPREAD = 3.0
_NOTABLY_WORSE = 1.05


@dataclass(frozen=True, kw_only=True, eq=False)
class WeldResult(Result):
    """`life` and `damage` are those of the `governing` site and method, which has the shortest life.

    With a code, only the entries of its `check` count. Without one, `usual_allowance` is what IIW's usual
    misalignment would leave. `spread` is the longest life over the shortest, of the methods that assess the
    weakest site; None if one is infinite.
    """

    _main_table = "sites"
    _first_columns = ("site", "method", "life", "damage", "passed")
    _headline = ("passed", "life", "damage", "check.utilisation", "governing.site", "governing.method")

    case: WeldCase = field(metadata=NOT_IN_JSON, repr=False)
    governing: Governing | None
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    check: Check | None
    usual_allowance: Allowance | None
    spread: float | None
    sites: Mapping[str, Mapping[str, LocalLife]]
    spectral: SpectralLives | None
    flaw: FlawLives | None
    verify: Verification | None
    bead: "Bead | None"
    models: tuple[Model, ...]
    loading: Loading | None = field(metadata=NOT_IN_JSON, repr=False)
    assessment: Life | None = field(metadata=NOT_IN_JSON, repr=False)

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
    check = _code_check(case, checks, sites, loading)
    found = check.governing.assessment if check and check.entries else worst.assessment
    flaw = flaw_lives(case.flaw, case.joint, case.material, loading) if case.flaw and loading else None
    verdicts = [each.passed for each in (*([check] if check else deciding(sites)), verified) if each]
    if flaw and flaw.is_unacceptable:
        verdicts.append(False)
    passed = (
        all(each is not False for each in verdicts) if any(each is not None for each in verdicts) else None
    )
    allowance = usual_allowance(case, sites, loading) if loading else None
    notes = [
        *(note for note in factors.notes if note.code != ROOT_NOT_ASSESSED),
        *(loading.notes if loading else ()),
        *(_code_notes(case, check) if check else _method_notes(case, checks, sites, spread)),
        *(note for part in (flaw, verified) if part for note in part.notes),
        *_flaw_warnings(case, flaw, found),
        *([_BUTT_TESTS] if found and isinstance(case.joint, ButtJoint) else ()),
        *_sense_warnings(case, sites, found, loading),
        *(allowance_notes(allowance, passed) if allowance else ()),
    ]
    if loading and not (check or verified):
        strength = case.class_check(method, worst).nominal_strength(load_shares(loading))
        notes += above_table(case, strength)
    result = WeldResult(
        case=case,
        passed=passed,
        notes=tuple(notes),
        governing=Governing(found.subject.site, found.subject.method) if found else None,
        life=found.life if found else None,
        life_note=found.life_note if found else worst.life_note,
        life_years=found.life_years if found else None,
        damage=found.damage if found else None,
        check=check,
        usual_allowance=allowance,
        spread=spread,
        sites={site: ByMethod(methods) for site, methods in sites.items()},
        spectral=spectral_lives(found, loading),
        flaw=flaw,
        verify=verified,
        bead=case.joint.measured_bead(),
        models=factors.models,
        loading=loading,
        assessment=found,
    )
    return with_scope(result, loading)


def _code_check(
    case: WeldCase,
    checks: Mapping[str, Mapping[str, SiteCheck]],
    sites: Mapping[str, Mapping[str, LocalLife]],
    loading: Loading | None,
) -> Check | None:
    rules = case.code_rules()
    if rules is None:
        return None
    chosen = by_code(case.check, case.joint, sites)
    if loading is None:
        return check_without_load(rules, (checks[each.site.name][method].subject for method, each in chosen))
    lives = [each.assessment for _, each in chosen if each.assessment]
    throats = (throat_stress(case.joint, root) for root in loaded_roots(case.joint))
    lives += [SiteCheck(stress, case.rules).assess(loading) for stress in throats if stress]
    return code_check(rules, lives, required_sites(case.joint, sites))


def _code_notes(case: WeldCase, check: Check) -> Iterator[Note]:
    yield from check.notes
    yield from idle_check_keys(case.check, case.joint)
    if any(notch.beside_loaded_plate for notch in case.joint.section().notches):
        text = "The load does not pass round the unfused face of the attachment, so the code checks no root."
        yield assumption("root-carries-no-load", text, "joint")


def _method_notes(
    case: WeldCase,
    checks: Mapping[str, Mapping[str, SiteCheck]],
    sites: Mapping[str, Mapping[str, LocalLife]],
    spread: float | None,
) -> Iterator[Note]:
    """Without a code, every method counts."""
    yield from unassessed_roots(
        {root: sites.get(root, ()) for root in loaded_roots(case.joint)}, "notch.methods"
    )
    yield from notes_of(each.assessment for each in deciding(sites) if each.assessment)
    yield from (
        note for methods in checks.values() for check in methods.values() for note in check.curve_notes
    )
    if spread and spread > _WIDE_SPREAD:
        text = f"The methods' lives differ by a factor of {spread:.3g}. The shortest is reported."
        yield warning("methods-disagree", text, "notch.methods")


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
    case: WeldCase, sites: Mapping[str, Mapping[str, LocalLife]], worst: Life | None, loading: Loading | None
) -> Iterator[Note]:
    """Ranges have no sign, but in a joint whose two sides differ, the sense of the bending matters."""
    if worst is None or loading is None or loading.mix is None or not all(loading.mix):
        return
    counted = [
        (method, each) for found in sites.values() for method, each in found.items() if not each.advisory
    ]
    checks = (
        case.site_check(*pair) for pair in (by_code(case.check, case.joint, sites) if case.code else counted)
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


def _flaw_warnings(case: WeldCase, flaw: FlawLives | None, found: Life | None) -> Iterator[Note]:
    if flaw is None or found is None:
        return
    if case.design != Design():
        yield warning(
            "design-not-for-flaw",
            "[design] applies to the S-N lives only. The lives from the flaw have none of its factors.",
            "design",
        )
    asked = max(found.target or 0, 0 if found.damage is None else found.cycles.total)
    if flaw.life and flaw.life < asked:
        yield warning(
            "flaw-life-short",
            f"The life from the flaw, {flaw.life:.3g} cycles, is under the {asked:.3g} asked for. "
            "It does not count in the verdict, which is that of the S-N check.",
            "flaw",
        )
