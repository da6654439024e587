"""What a case without a design code leaves out: the usual misalignment, and the class in a code's tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.lives import LocalLife, deciding
from femfatigue.analyses.weld.tables import class_strength
from femfatigue.assessment.joint_sites import plate_thickness
from femfatigue.assessment.local_stress import given_km
from femfatigue.codes import iiw
from femfatigue.codes.base import Fabrication
from femfatigue.loads.loading import Loading
from femfatigue.notch.validity import is_steel
from femfatigue.notes import Note, unverified, warning


@dataclass(frozen=True)
class Allowance:
    """The shortest life, in cycles, with IIW's usual `km` at the toes. It does not count in the verdict."""

    km: float
    life: float | None
    damage: float | None
    passed: bool | None


def usual_km(case: WeldCase) -> float | None:
    """None where the case has a code or a misalignment of its own, or the joint is of no known kind."""
    detail = case.joint.detail()
    if case.code or detail is None or given_km(case.joint) is not None:
        return None
    return iiw.CODE.misalignment(detail, plate_thickness(case.joint), Fabrication(), hot_spot=False).value


def usual_allowance(
    case: WeldCase, sites: Mapping[str, Mapping[str, LocalLife]], loading: Loading
) -> Allowance | None:
    km = usual_km(case)
    if km is None:
        return None
    lives = [each.assessment for each in deciding(sites) if each.assessment]
    checks = (
        case.site_check(method, each)
        for found in sites.values()
        for method, each in found.items()
        if each.site.kind == "toe" and not each.advisory
    )
    lives += [
        replace(check, stress=check.stress.misaligned(km)).assess(loading)
        for check in checks
        if check.stress.given_km is None
    ]
    worst = max(lives, key=lambda life: life.severity)
    return Allowance(km, worst.life, worst.damage, worst.passed)


def allowance_notes(allowance: Allowance, passed: bool | None) -> Iterator[Note]:
    yield unverified(f"IIW's usual allowance for misalignment in this joint, km = {allowance.km:.3g}", "code")
    if passed and not allowance.passed:
        yield warning(
            "passes-only-aligned",
            f"The joint passes only if it is perfectly aligned. With IIW's usual km of {allowance.km:.3g} it "
            'fails. For a check that can be signed, add code = "iiw".',
            "code",
        )


def above_table(case: WeldCase, strength: float) -> Iterator[Note]:
    """For a case without a code. `strength` is its least nominal strength at 2e6 cycles, in MPa."""
    detail = case.joint.detail()
    if case.code or detail is None or not is_steel(case.material):
        return
    rule = iiw.CODE.toe_class(detail, plate_thickness(case.joint), Fabrication(), "air")
    listed = class_strength(case.design, case.joint, rule.value)
    if round(strength, 1) > round(listed, 1):
        yield warning(
            "above-table",
            f"This result amounts to a nominal strength of {strength:.3g} MPa at 2e6 cycles. That is "
            f"{strength / listed - 1:.0%} above the {listed:.3g} MPa of {rule.value}, the class of the "
            f"as-welded joint in IIW's tables ({rule.clause}). A checker may not accept it: name a `code`.",
            "code",
        )
        if not rule.seen:
            yield unverified(f"Class {rule.value} for: {rule.reason} ({rule.clause})")
