"""Verifying a detail class: the class that each local method supports, against the class claimed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from femfatigue.analyses.weld.analysis import LocalLife, WeldCase, first_of_worst, method_curve
from femfatigue.analyses.weld.verify_inputs import Varied
from femfatigue.arrays import Floats
from femfatigue.assessment.basis import design_basis
from femfatigue.assessment.design import Design
from femfatigue.assessment.site import criteria
from femfatigue.codes.detail_classes import ProposedClass, proposed_classes, with_thickness_rule
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve, find_family
from femfatigue.fatigue.curves import REFERENCE_CYCLES
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.factors import LocalStress
from femfatigue.notch.methods import PLANE_METHODS
from femfatigue.notch.settings import THIN_SHEET_RADIUS, NotchSettings
from femfatigue.notch.validity import THINNEST_FOR_ROUNDING

if TYPE_CHECKING:
    from femfatigue.analyses.weld.transition import Transition


@dataclass(frozen=True)
class MethodVerdict:
    """A method at its weakest site. `ratio` is its nominal strength over the claimed one."""

    site: str
    nominal_strength: float
    supported_class: str | None
    ratio: float
    passed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Verification:
    """`claimed_strength` is the class's range at 2e6 cycles in MPa, after its `thickness_factor`.

    The claim is "supported" if every method reaches it, "not supported" if none does at some site, and
    otherwise "disputed". `site`, `method`, `nominal_strength` and `supported_class` are those of the
    weakest result.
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
    methods: Mapping[str, MethodVerdict]
    proposed: Mapping[str, ProposedClass]
    transitions: "Mapping[Varied, Mapping[str, Transition]]"
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    assumptions: tuple[str, ...] = field(metadata=NOT_IN_JSON)


def _plate_thickness(case: WeldCase) -> float:
    return case.joint.section().notches[0].thickness


def proposals(case: WeldCase) -> dict[str, ProposedClass]:
    detail = case.joint.detail()
    return proposed_classes(detail, _plate_thickness(case)) if detail else {}


def claimed_curve(case: WeldCase) -> str:
    if case.verify and case.verify.curve:
        return case.verify.curve
    if "toe" not in (proposed := proposals(case)):
        raise InputError('verify.curve: no table proposes a class for this joint. Add one, such as "iiw:80".')
    return proposed["toe"].curve


def check_claim(case: WeldCase) -> None:
    """Refuse what cannot be verified, before anything is solved."""
    assert case.verify is not None
    claimed_curve(case)
    for key in case.verify.transition:
        from femfatigue.analyses.weld.transition import check_transition

        check_transition(case, key)


def notch_settings(case: WeldCase) -> NotchSettings:
    """Unless the case chooses its methods: all of them, and the fictitious radius that suits the plate."""
    given, toe = case.notch.model_fields_set, case.joint.section().notches[0]
    if "methods" in given:
        return case.notch
    chosen: dict[str, Any] = {"methods": case.joint.methods_to_verify or PLANE_METHODS}
    is_sharp_sheet = toe.thickness < THINNEST_FOR_ROUNDING and not toe.radius
    if is_sharp_sheet and given.isdisjoint({"fictitious_radius", "support_length", "support_factor"}):
        chosen["fictitious_radius"] = THIN_SHEET_RADIUS
    return NotchSettings.model_construct(given, **dict(case.notch) | chosen)


def characteristic(design: Design, *, improved: bool) -> Design:
    """A class holds no partial factor, and is for one survival and mean stress."""
    return Design(
        thickness_exponent=design.thickness_exponent,
        reference_thickness=design.reference_thickness,
        improvement=design.improvement if improved else None,
    )


def nominal_strength(case: WeldCase, method: str, stress: LocalStress, mix: Floats) -> float:
    """The nominal range, in MPa, that lasts 2e6 cycles by a method at a site."""
    design, images = characteristic(case.design, improved=True), stress.model.solution.images
    return min(
        float(each.basis.design_curve.strength(REFERENCE_CYCLES)) / factor
        if (factor := each.factor(images, mix))
        else math.inf
        for each in criteria(stress, method_curve(case, method, stress), design, case.notch).values()
    )


class _Ladder:
    """The classes of the claimed one's code, each at this joint's thickness."""

    def __init__(self, case: WeldCase) -> None:
        design, detail = characteristic(case.design, improved=False), case.joint.detail()
        thickness, self.claim = _plate_thickness(case), claimed_curve(case)
        self.bases = {
            curve.name: design_basis(with_thickness_rule(curve, detail), design, thickness=thickness)
            for curve in (*find_family(self.claim).ranked(), find_curve(self.claim))
        }

    def strength(self, name: str) -> float:
        return self.bases[name].design_curve.reference_strength

    def reaches(self, strength: float, name: str) -> bool:
        """Judged to 0.1 MPa, so that rounding in the solution does not cost a whole class."""
        return round(strength, 1) >= round(self.strength(name), 1)

    def supported(self, strength: float) -> str | None:
        return next((name for name in self.bases if self.reaches(strength, name)), None)


def verify_class(
    case: WeldCase, sites: dict[str, dict[str, LocalLife]], mix: Floats
) -> tuple[dict[str, dict[str, LocalLife]], Verification]:
    """`sites` with their nominal strengths and classes, and the verdict."""
    ladder = _Ladder(case)

    def rated(method: str, each: LocalLife) -> LocalLife:
        strength = nominal_strength(case, method, each, mix)
        return replace(each, nominal_strength=strength, supported_class=ladder.supported(strength))

    sites = {site: {name: rated(name, each) for name, each in found.items()} for site, found in sites.items()}
    weakest = {}
    for method in case.notch.methods:
        if rivals := [
            found[method] for found in sites.values() if method in found and not found[method].advisory
        ]:
            weakest[method] = first_of_worst(rivals, lambda each: 1 / (each.nominal_strength or math.inf))
    is_refuted = any(
        not any(ladder.reaches(each.nominal_strength or math.inf, ladder.claim) for each in counted)
        for found in sites.values()
        if (counted := [each for each in found.values() if not each.advisory])
    )
    return sites, _verdict(case, ladder, weakest, mix, is_refuted=is_refuted)


def _verdict(
    case: WeldCase, ladder: _Ladder, by_method: Mapping[str, LocalLife], mix: Floats, *, is_refuted: bool
) -> Verification:
    assert case.verify is not None
    claimed, methods = ladder.strength(ladder.claim), {}
    bases = [ladder.bases[ladder.claim]]
    for method, each in by_method.items():
        least, design = each.nominal_strength or math.inf, characteristic(case.design, improved=True)
        methods[method] = MethodVerdict(
            each.site.name, least, each.supported_class, least / claimed, ladder.reaches(least, ladder.claim)
        )
        bases.append(criteria(each, method_curve(case, method, each), design, case.notch)["notch"].basis)
    method = min(methods, key=lambda name: methods[name].nominal_strength)
    weakest, transitions = methods[method], {}
    if case.verify.transition:
        from femfatigue.analyses.weld.transition import find_transitions

        transitions = {key: find_transitions(case, key, mix) for key in case.verify.transition}
    return Verification(
        curve=ladder.claim,
        thickness_factor=bases[0].factor,
        claimed_strength=claimed,
        verdict="supported" if weakest.passed else "not supported" if is_refuted else "disputed",
        passed=weakest.passed,
        site=weakest.site,
        method=method,
        nominal_strength=weakest.nominal_strength,
        supported_class=weakest.supported_class,
        methods=methods,
        proposed=proposals(case),
        transitions=transitions,
        warnings=tuple(text for basis in bases for text in basis.warnings),
        assumptions=(*(text for basis in bases for text in basis.assumptions), *_assumptions(case, mix)),
    )


def _assumptions(case: WeldCase, mix: Floats) -> Iterator[str]:
    load = f"a range of which {mix[1]:.0%} is bending" if mix[1] else "a membrane stress range"
    yield (
        f"A nominal strength is {load} in the loaded plate, at 2e6 cycles, without partial factors. Each "
        "method "
        "has its own design curve, and their survival probabilities are not quite the same."
    )
    if getattr(case.joint, "misalignment", None) is None:
        yield (
            "A code's class allows for some misalignment, and this model has none. IIW has km = 1.15 to "
            "1.30 in "
            "its classes for butt welds, 1.25 for one-sided fillets and 1.45 for cruciform joints, but only "
            "1.05 in its curves for local stress (recalled)."
        )
    if proposals(case):
        yield "The proposed classes of EN 1993-1-9:2005 were seen in a secondary source, not in the code."
