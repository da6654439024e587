"""The parts of a weld report that verify a detail class."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.claims import ClaimVerdict
from femfatigue.analyses.weld.verify import Verification
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.report.document import (
    Block,
    Calculation,
    Chapter,
    Picture,
    Step,
    Table,
    number,
    outcome,
    words,
)

_NO_CLASS = "below every class"


def _claims(found: Verification) -> dict[str, ClaimVerdict]:
    return {kind: each for kind, each in (("toe", found.toe), ("root", found.root)) if each}


def _claim_sentence(kind: str, found: ClaimVerdict) -> str:
    claim = f"The {kind}'s claim, {found.curve} on the stress in the {found.stress},"
    local = "there is no local result"
    if found.ratio:
        local = (
            f"the local result is {number(found.local_strength, 3)} MPa, {found.ratio:.2f} times the claim"
        )
    if found.rests_on == "table":
        return f"{claim} stands by the table ({found.clause}); {local}."
    cause = "has no class of the table to stand on"
    if found.over_table and found.over_table > 1:
        cause = f"is {found.over_table - 1:.0%} above what the table's {found.table_class} allows"
    return f"{claim} {cause}, and is {'met' if found.passed else 'not met'}: {local}."


def _claims_table(found: Verification, title: str) -> Table:
    rows = [
        {
            "Claim": f"{kind}, {each.curve}",
            "Stress in": each.stress,
            "Claimed (MPa)": number(each.claimed_strength, 3),
            "Table": each.table_class or "–",
            "Table (MPa)": number(each.table_strength, 3),
            "Local (MPa)": number(each.local_strength, 3),
            "Local / claim": "–" if each.ratio is None else f"{each.ratio:.3f}",
            "Rests on": each.rests_on,
            "Result": outcome(each.passed),
        }
        for kind, each in _claims(found).items()
    ]
    return Table.of_rows(f"Claims to {title}, at 2e6 cycles", rows)


def verify_verdict(result: WeldResult) -> str:
    found = result.verify
    assert found
    if result.check:
        opening = f"To {result.check.title}, class {found.curve} is {found.verdict}."
        return " ".join([opening, *(_claim_sentence(kind, each) for kind, each in _claims(found).items())])
    passing = sum(each.passed for each in found.methods.values())
    share = f"{passing} of {len(found.methods)} methods reach it at every site that they see"
    at_root = (
        f", with {found.root.curve} on the throat" if found.root and found.root.stress == "throat" else ""
    )
    support = f"supports {found.supported_class}" if found.supported_class else f"is {_NO_CLASS}"
    return (
        f"Class {found.curve}, {number(found.claimed_strength, 3)} MPa at this thickness{at_root}, is "
        f"{found.verdict}: "
        f"{share}. The least strength, {number(found.nominal_strength, 3)} MPa at the {words(found.site)} "
        "by "
        f"the {words(found.method)} method, {support}."
    )


def verify_tables(result: WeldResult) -> Iterator[Table]:
    found = result.verify
    assert found
    if result.check:
        yield _claims_table(found, result.check.title)
    claimed = " and ".join(dict.fromkeys(each.curve for each in _claims(found).values()))
    yield Table(
        f"Nominal strength at 2e6 cycles, against {claimed}" + ", for comparison" * bool(result.check),
        ("Method", "Weakest site", "Strength (MPa)", "Over the claim", "Class supported", "Claim"),
        [
            (
                words(method),
                words(each.site),
                number(each.nominal_strength),
                f"{each.ratio:.3f}",
                each.supported_class or _NO_CLASS,
                "met" if each.passed else "not met",
            )
            for method, each in found.methods.items()
        ],
        [list(found.methods).index(found.method)],
    )
    if found.proposed:
        yield Table(
            f"Classes in the tables of {result.check.title if result.check else 'EN 1993-1-9'}",
            ("Site", "Class", "Range in the plate (MPa)", "Detail", "Clause"),
            [
                (site, each.curve, number(each.nominal_strength, 3), each.reason, each.clause or "")
                for site, each in found.proposed.items()
            ],
        )
    for key, methods in found.transitions.items():
        yield Table(
            f"The {key} from which the toe fails before the root",
            ("Method", "Leg (mm)" if key == "leg" else "Penetration", "Note"),
            [(words(name), number(each.value, 3), each.note or "") for name, each in methods.items()],
        )


def verify_section(result: WeldResult) -> Chapter:
    return Chapter("Detail class", list(_blocks(result)))


def _blocks(result: WeldResult) -> Iterator[Block]:
    from femfatigue.analyses.weld.plot_strengths import strength_chart

    found = result.verify
    assert found is not None
    yield Picture(
        "strengths",
        "The nominal range that each method allows at each site. A mark left of the line misses the claim.",
        partial(strength_chart, result),
    )
    yield Table(
        "Every site",
        ("Site", "Method", "S-N curve", "Strength (MPa)", "Class supported"),
        [
            (
                words(site),
                words(method) + " (does not govern)" * each.advisory,
                each.curve,
                number(each.nominal_strength),
                each.supported_class or _NO_CLASS,
            )
            for site, methods in result.sites.items()
            for method, each in methods.items()
        ],
    )
    yield Calculation([step for kind in _claims(found) for step in _claim_steps(result, kind)])


def _claim_steps(result: WeldResult, kind: str) -> Iterator[Step]:
    assert result.verify
    found, claim = _claims(result.verify)[kind], result.verify.claims["root" if kind == "root" else "toe"]
    plain, claimed = find_curve(found.curve).reference_strength, number(found.claimed_strength)
    numbers = f"{number(plain)} × {found.claimed_strength / plain:.3f}"
    yield Step(f"Claimed strength, {kind}", "class × thickness factor", numbers, f"{claimed} MPa")
    if found.site is None or found.method is None or not found.local_strength:
        return
    local = result.sites[found.site][found.method]
    check = result.case.class_check(found.method, local)
    on_curve, in_plate = check.basis.design_curve.reference_strength, found.local_strength / claim.factor
    km = check.subject.km if check.stress.given_km is None else 1.0
    formula = f"strength of {local.curve} / (km K), by {words(found.method)}"
    numbers = f"{number(on_curve)} / ({km:.3f} × {on_curve / in_plate / km:.3f})"
    yield Step(f"Strength in the plate, {words(found.site)}", formula, numbers, f"{number(in_plate)} MPa")
    least = number(found.local_strength)
    if claim.on_throat:
        numbers = f"{number(in_plate)} × {claim.factor:.3f}"
        yield Step("Strength in the throat", "that × throat stress / plate stress", numbers, f"{least} MPa")
    yield Step(
        f"Ratio, {kind}", "local strength / claimed strength", f"{least} / {claimed}", f"{found.ratio:.3f}"
    )
