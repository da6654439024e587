"""The parts of a weld report that verify a detail class."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.verify import Verification
from femfatigue.report.document import Block, Calculation, Chapter, Picture, Step, Table, number, words

_NO_CLASS = "below every class"


def verify_verdict(found: Verification) -> str:
    passing = sum(each.passed for each in found.methods.values())
    share = f"{passing} of {len(found.methods)} methods reach it at every site that they see"
    support = f"supports {found.supported_class}" if found.supported_class else f"is {_NO_CLASS}"
    return (
        f"Class {found.curve}, {number(found.claimed_strength, 3)} MPa at this thickness, is "
        f"{found.verdict}: "
        f"{share}. The least strength, {number(found.nominal_strength, 3)} MPa at the {words(found.site)} "
        "by "
        f"the {words(found.method)} method, {support}."
    )


def verify_tables(found: Verification) -> Iterator[Table]:
    yield Table(
        f"Nominal strength at 2e6 cycles, against {found.curve}",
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
            "Classes in the tables of EN 1993-1-9",
            ("Site", "Class", "Range in the plate (MPa)", "Detail"),
            [
                (site, each.curve, number(each.nominal_strength, 3), each.reason)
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
    claimed, least = number(found.claimed_strength), number(found.nominal_strength)
    plain = number(found.claimed_strength / found.thickness_factor)
    ratio = f"{found.methods[found.method].ratio:.3f}"
    yield Calculation(
        [
            Step(
                "Claimed strength",
                "class × thickness factor",
                f"{plain} × {found.thickness_factor:.3f}",
                f"{claimed} MPa",
            ),
            Step("Margin", "least strength / claimed strength", f"{least} / {claimed}", ratio),
        ]
    )
