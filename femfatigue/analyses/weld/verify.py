"""Verifying a detail class: the claim, against the code's tables and against each local method."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from femfatigue.analyses.weld.aligned import above_table
from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.claims import Claim, ClaimVerdict, claim_notes, claims_of, judge, throat_factor
from femfatigue.analyses.weld.lives import LocalLife, by_code, first_of_worst, required_sites
from femfatigue.analyses.weld.tables import class_basis, class_strength, departures, own_bending
from femfatigue.analyses.weld.transition import Transition, find_transitions
from femfatigue.analyses.weld.verify_inputs import Varied
from femfatigue.arrays import Floats
from femfatigue.assessment.check import READ_LOW_AT_ROOTS, SiteKind, doubted
from femfatigue.assessment.joint_sites import sites_to_check
from femfatigue.assessment.local_stress import given_km
from femfatigue.codes.base import ProposedClass, unverified_class
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.names import ByMethod
from femfatigue.notes import Note, Noted, assumption, failure, unverified, warning

_Sites: TypeAlias = dict[str, dict[str, LocalLife]]
_Counted: TypeAlias = list[tuple[str, LocalLife]]


@dataclass(frozen=True)
class MethodVerdict:
    """A method at its weakest site. `ratio` is its nominal strength over the claimed one."""

    site: str
    nominal_strength: float
    supported_class: str | None
    ratio: float
    passed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Verification(Noted):
    """`claimed_strength` is the class's range at 2e6 cycles in MPa, after its `thickness_factor`.

    `toe` and `root` judge the two claims. With a code, they decide between "supported" and "not supported".
    Without one, the claims are "supported" if every method reaches them, "not supported" if none does at some
    site, and otherwise "disputed". `site`, `method`, `nominal_strength` and `supported_class` are those of
    the result that counts and is weakest beside its claim.
    """

    curve: str
    thickness_factor: float
    claimed_strength: float
    verdict: Literal["supported", "disputed", "not supported"]
    passed: bool
    site: str
    method: str
    nominal_strength: float
    supported_class: str | None
    toe: ClaimVerdict | None
    root: ClaimVerdict | None
    methods: Mapping[str, MethodVerdict]
    proposed: Mapping[str, ProposedClass]
    transitions: Mapping[Varied, Mapping[str, Transition]]
    claims: Mapping[SiteKind, Claim] = field(metadata=NOT_IN_JSON, repr=False)
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON)


def verify_class(case: WeldCase, sites: _Sites, combination: Floats) -> tuple[_Sites, Verification]:
    """`sites` with their nominal strengths and classes, and the verdict."""
    assert case.verify
    claims, listed = claims_of(case, combination), case.table_classes()

    def rated(method: str, each: LocalLife) -> LocalLife:
        strength = case.class_check(method, each).nominal_strength(combination)
        return replace(
            each, nominal_strength=strength, supported_class=claims[each.site.kind].supported(strength)
        )

    sites = {site: {name: rated(name, each) for name, each in found.items()} for site, found in sites.items()}
    every = [(name, each) for found in sites.values() for name, each in found.items() if not each.advisory]
    methods = {
        method: _weakest(rivals, claims)[1]
        for method in case.notch.methods
        if (rivals := [pair for pair in every if pair[0] == method])
    }
    counted = by_code(case.check, case.joint, sites) if case.code else every
    beyond = list(departures(case.joint, case.material, case.check.fabrication, case.check.km))
    verdicts = dict(
        _judged(
            case,
            claims,
            required_sites(case.joint, sites),
            counted,
            combination,
            may_stand=bool(case.code) and not beyond,
        )
    )
    method, weakest = _weakest(counted or every, claims)
    passed = all(each.passed for each in verdicts.values())
    basis = class_basis(case.design, case.joint, claims["toe"].curve)
    checks = [case.class_check(*pair) for pair in counted]
    notes = [*basis.notes, *(note for check in checks for note in check.basis.notes)]
    if rules := case.code_rules():
        notes += [*claim_notes(verdicts, listed, rules.code.title), *_code_notes(case, verdicts, beyond)]
        local = [check for check in checks if verdicts[check.stress.kind].rests_on == "local"]
        notes += [doubted(note) for check in local for note in check.curve_notes]
        passed = passed and not any(note.severity == "failure" for note in notes)
    else:
        notes += [*_assumptions(case), *above_table(case, min(_strength(each) for _, each in every))]
    return sites, Verification(
        curve=claims["toe"].curve,
        thickness_factor=basis.factor,
        claimed_strength=claims["toe"].strength,
        verdict="supported"
        if passed
        else "not supported"
        if case.code or _is_refuted(case, sites, claims)
        else "disputed",
        passed=passed,
        site=weakest.site,
        method=method,
        nominal_strength=weakest.nominal_strength,
        supported_class=weakest.supported_class,
        toe=verdicts.get("toe"),
        root=verdicts.get("root"),
        methods=ByMethod(methods),
        proposed=listed,
        transitions={key: find_transitions(case, key, combination) for key in case.verify.transition},
        claims=claims,
        notes=(*notes, _load_assumption(combination), *_root_advice(case, verdicts)),
    )


def _strength(each: LocalLife) -> float:
    return each.nominal_strength or math.inf


def _weakest(rivals: _Counted, claims: Mapping[SiteKind, Claim]) -> tuple[str, MethodVerdict]:
    each = first_of_worst(
        [each for _, each in rivals], lambda it: 1 / claims[it.site.kind].ratio(_strength(it))
    )
    claim, strength = claims[each.site.kind], _strength(each)
    verdict = MethodVerdict(
        each.site.name, strength, each.supported_class, claim.ratio(strength), claim.is_reached(strength)
    )
    return next(method for method, rival in rivals if rival is each), verdict


def _clears(method: str, each: LocalLife) -> bool:
    return each.site.kind == "toe" or method not in READ_LOW_AT_ROOTS


def _judged(
    case: WeldCase,
    claims: Mapping[SiteKind, Claim],
    required: Mapping[str, SiteKind],
    counted: _Counted,
    combination: Floats,
    *,
    may_stand: bool,
) -> Iterator[tuple[SiteKind, ClaimVerdict]]:
    listed = case.table_classes()
    cleared = {each.site.name for method, each in counted if _clears(method, each)}
    detail = case.joint.detail()
    for kind, claim in claims.items():
        lives = [pair for pair in counted if pair[1].site.kind == kind]
        names = {site for site in required if required[site] == kind}
        if not (lives or names):
            continue
        # A cover plate has one class for the whole weld. Any other root needs a throat for its class.
        on_throat = kind == "root" and bool(detail and detail.throat_ratio)
        entry, strength = listed.get("root" if on_throat else "toe"), 0.0
        if kind == "root" and not on_throat and not (detail and detail.kind == "cover_plate"):
            entry = None
        if entry:
            strength = class_strength(case.design, case.joint, entry.curve, on_throat=on_throat)
            strength /= throat_factor(case, combination) if on_throat else 1
        is_complete = names <= cleared or (kind == "toe" and not case.code)
        yield kind, judge(claim, lives, entry, strength, may_stand=may_stand, is_complete=is_complete)


def _is_refuted(case: WeldCase, sites: _Sites, claims: Mapping[SiteKind, Claim]) -> bool:
    """Whether there is a site at which no method reaches the claim."""
    roots = [site for site, kind in sites_to_check(case.joint).items() if kind == "root"]
    for site in dict.fromkeys([*sites, *roots]):
        found = [
            each for name, each in sites.get(site, {}).items() if not each.advisory and _clears(name, each)
        ]
        if (found or site in roots) and not any(
            claims[it.site.kind].is_reached(_strength(it)) for it in found
        ):
            return True
    return False


def _code_notes(
    case: WeldCase, verdicts: Mapping[SiteKind, ClaimVerdict], beyond: Sequence[str]
) -> Iterator[Note]:
    for reason in beyond:
        text = f"No class of the tables stands for this joint, because {reason}. The local result decides."
        yield warning("outside-table", text, "joint")
    if beyond or given_km(case.joint) or case.check.km:
        yield unverified(
            "A nominal class allows for an undercut of 0.05 t and a km of 1.15 to 1.45, by its joint"
        )
    for kind, found in verdicts.items():
        if not found.passed and (found.ratio is None or round(found.ratio, 2) > 1):
            yield failure(
                f"{kind}-not-assessed",
                f"The claim for the {kind} rests on a local result, and the code's method gives none at "
                f"{'one of the sites' if found.ratio else 'it'}. Choose another in [check], or claim the "
                "table's class.",
                "check.method" if kind == "toe" else "check.root_method",
            )
    if any(each.rests_on == "table" for each in verdicts.values()):
        text = "A class from the table holds for a weld that meets its conditions of quality and inspection."
        yield assumption("table-conditions", text, "verify.curve")
        if bending := own_bending(case.joint):
            text = f"The table's class is for a nominal stress that includes the plate's bending. {bending}"
            yield warning("class-includes-bending", text, "verify.curve")


def _root_advice(case: WeldCase, verdicts: Mapping[SiteKind, ClaimVerdict]) -> Iterator[Note]:
    assert case.verify
    root, detail = verdicts.get("root"), case.joint.detail()
    if root is None or case.verify.root_curve or not (detail and detail.throat_ratio):
        return
    if root.stress == "plate" and not root.passed:
        yield warning(
            "root-claim-missing",
            f"{root.curve} is the only claim, so the root must reach it too, on the stress in the plate. To "
            "verify the root apart, on its throat stress, give verify.root_curve.",
            "verify.root_curve",
        )
    elif root.stress == "throat" and case.verify.curve:
        yield warning(
            "root-claim-missing",
            f"{root.curve} is a root's class, so at the root it is read on the throat stress, which is "
            f"{detail.throat_ratio:.3g} times the plate's. verify.root_curve says so plainly.",
            "verify.root_curve",
        )


def _load_assumption(combination: Floats) -> Note:
    bending = combination[1]
    load = f"a range of which {bending:.0%} is bending" if bending else "a membrane stress range"
    return assumption(
        "nominal-strength",
        f"A nominal strength is {load} in the loaded plate, at 2e6 cycles, without partial factors. Each "
        "method has its own design curve, and their survival probabilities are not quite the same.",
    )


def _assumptions(case: WeldCase) -> Iterator[Note]:
    if given_km(case.joint) is None:
        yield assumption(
            "no-misalignment",
            "A code's class allows for some misalignment, and this model has none. IIW has km = 1.15 to 1.30 "
            "in its classes for butt welds, 1.25 for one-sided fillets and 1.45 for cruciform joints, but "
            "only 1.05 in its curves for local stress (not verified against the standard).",
            "joint.misalignment",
        )
    for each in case.table_classes().values():
        if each.seen:
            text = (
                "The proposed classes of EN 1993-1-9:2005 were seen in a secondary source, not in the code."
            )
            yield assumption("classes-second-hand", text)
        else:
            yield unverified_class(each)
