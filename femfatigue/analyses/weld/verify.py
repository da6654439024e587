"""Verifying a detail class: the class that each local method supports, against the class claimed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.lives import LocalLife, first_of_worst
from femfatigue.analyses.weld.transition import Transition, find_transitions
from femfatigue.analyses.weld.verify_inputs import (
    Varied,
    characteristic,
    claimed_curve,
    plate_thickness,
    proposals,
)
from femfatigue.arrays import Floats
from femfatigue.assessment.basis import design_basis
from femfatigue.codes.base import ProposedClass
from femfatigue.fatigue.catalogue import find_curve, find_family
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.names import ByMethod
from femfatigue.notes import Note, Noted, assumption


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
    transitions: Mapping[Varied, Mapping[str, Transition]]
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON)


class _Ladder:
    """The classes of the claimed one's code, each at this joint's thickness."""

    def __init__(self, case: WeldCase) -> None:
        design, detail = characteristic(case.design, improved=False), case.joint.detail()
        assert case.verify
        thickness, self.claim = plate_thickness(case.joint), claimed_curve(case.verify, case.joint)
        self.bases = {
            curve.name: design_basis(curve, design, thickness=thickness, detail=detail)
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
    case: WeldCase, sites: dict[str, dict[str, LocalLife]], combination: Floats
) -> tuple[dict[str, dict[str, LocalLife]], Verification]:
    """`sites` with their nominal strengths and classes, and the verdict."""
    ladder = _Ladder(case)

    def rated(method: str, each: LocalLife) -> LocalLife:
        strength = case.class_check(method, each).nominal_strength(combination)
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
    return sites, _verdict(case, ladder, weakest, combination, is_refuted=is_refuted)


def _verdict(
    case: WeldCase,
    ladder: _Ladder,
    by_method: Mapping[str, LocalLife],
    combination: Floats,
    *,
    is_refuted: bool,
) -> Verification:
    assert case.verify is not None
    claimed, methods = ladder.strength(ladder.claim), {}
    bases = [ladder.bases[ladder.claim]]
    for method, each in by_method.items():
        least = each.nominal_strength or math.inf
        methods[method] = MethodVerdict(
            each.site.name, least, each.supported_class, least / claimed, ladder.reaches(least, ladder.claim)
        )
        bases.append(case.class_check(method, each).basis)
    method = min(methods, key=lambda name: methods[name].nominal_strength)
    weakest = methods[method]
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
        methods=ByMethod(methods),
        proposed=proposals(case.joint),
        transitions={key: find_transitions(case, key, combination) for key in case.verify.transition},
        notes=(*(note for basis in bases for note in basis.notes), *_assumptions(case, combination)),
    )


def _assumptions(case: WeldCase, combination: Floats) -> Iterator[Note]:
    bending = combination[1]
    load = f"a range of which {bending:.0%} is bending" if bending else "a membrane stress range"
    yield assumption(
        "nominal-strength",
        f"A nominal strength is {load} in the loaded plate, at 2e6 cycles, without partial factors. Each "
        "method "
        "has its own design curve, and their survival probabilities are not quite the same.",
    )
    if getattr(case.joint, "misalignment", None) is None:
        yield assumption(
            "no-misalignment",
            "A code's class allows for some misalignment, and this model has none. IIW has km = 1.15 to "
            "1.30 in "
            "its classes for butt welds, 1.25 for one-sided fillets and 1.45 for cruciform joints, but only "
            "1.05 in its curves for local stress (not verified against the standard).",
            "joint.misalignment",
        )
    if proposals(case.joint):
        yield assumption(
            "classes-second-hand",
            "The proposed classes of EN 1993-1-9:2005 were seen in a secondary source, not in the code.",
        )
