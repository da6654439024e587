"""What a crane check warns of, and what it assumes."""

import math
from collections.abc import Iterable, Iterator, Mapping

from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.details import CraneDetail
from femfatigue.analyses.crane.duty import FATIGUE_SHARE, ROOT_MEAN_CUBE, STANDARD_CYCLES
from femfatigue.analyses.crane.results import DetailCheck
from femfatigue.analyses.crane.strength import SOURCE, TUBULAR
from femfatigue.errors import first_few
from femfatigue.fatigue.curves import LOW_CYCLE_LIFE
from femfatigue.notes import Note, assumption, no_effect, warning
from femfatigue.units import TONNE

_IMPLAUSIBLY_LOW = 0.5  # MPa
_LIGHT_RATED_LOAD = 15 * TONNE


def case_warnings(case: CraneCase) -> Iterator[Note]:
    crane = case.crane
    shortened = [
        cycle.name
        for cycle in STANDARD_CYCLES
        if crane.outreach < cycle.outboard < math.inf or crane.inboard_reach < cycle.inboard < math.inf
    ]
    if shortened and case.duty.cycles is None:
        yield warning(
            "cycles-beyond-reach",
            f"The published cycles {', '.join(shortened)} go beyond this crane's reach, and were cut back to "
            "it. duty.cycles takes a spectrum of your own.",
            "duty.cycles",
        )
    if case.loads.lifted < _LIGHT_RATED_LOAD:
        yield warning(
            "light-rated-load",
            f"The rated load is only {case.loads.lifted / TONNE:.3g} t, which is light for a quay crane. A "
            "bare number is in N, not in kg or kN.",
            "loads.lifted",
        )
    if case.loads.spectrum == "standard":
        yield warning(
            "mild-load-spectrum",
            f"The standard load spectrum has a root mean cube of {ROOT_MEAN_CUBE:.2f}·LL over all moves, so "
            f"it is milder than the {FATIGUE_SHARE}·LL that stands for it. The two agree only if its "
            "unloaded half is the empty returns, which the cycles count separately.",
            "loads.spectrum",
        )
    for key, needed in (("lateral_supports", "lateral_modulus"), ("anchor", "area")):
        is_used = any(detail.section_modulus and getattr(detail, needed) for detail in case.details)
        if case.beam and getattr(case.beam, key) and not is_used:
            yield no_effect(f"beam.{key}", f"no detail under a moment has {needed}")


def detail_warnings(case: CraneCase, detail: CraneDetail, check: DetailCheck) -> Iterator[Note]:
    name, strength = f"'{detail.name}'", check.strength
    if detail.fracture_critical and strength.is_below_f2:
        yield warning(
            "fracture-critical-class",
            f"{name} is fracture critical and of class {check.detail_class}. It should be F2 or better.",
            "details",
        )
    if check.largest_range < _IMPLAUSIBLY_LOW:
        yield warning(
            "low-stress-range",
            f"The largest range of {name} is only {check.largest_range:.3g} MPa. Check its lines and units.",
            "details",
        )
    elif check.largest_range > strength.curve().strength(LOW_CYCLE_LIFE):
        yield warning(
            "low-cycle",
            f"The largest range of {name}, {check.largest_range:.4g} MPa, lasts under {LOW_CYCLE_LIFE:,.0f} "
            "cycles. That is low-cycle fatigue, where the S-N line is not valid.",
            "details",
        )
    if detail.thickness and strength.slope > 4:
        yield warning(
            "no-effect",
            f"The thickness of {name} has no effect: the correction is for slopes up to 4.",
            "details",
        )
    if case.reliability == "table" and check.L > check.K2:
        yield warning(
            "beyond-reliability-table",
            f"{name} is past the reliability table's end at L / K2 = 1, so the formula was used for it.",
            "reliability",
        )


def assumptions(case: CraneCase, checks: Mapping[str, DetailCheck]) -> Iterator[Note]:
    yield assumption(
        "source-not-verified",
        f"The procedure, spectra and detail types are those of {SOURCE}. K0, Δ and m of BS 5400-10 come from "
        "secondary sources, and are not verified against the standard.",
    )
    yield assumption(
        "single-slope",
        "Each class has one slope and no cut-off. Mean stress is ignored, in compression too. Dead load, "
        "wind, gantry inertia, overloads and raising the boom are left out.",
    )
    yield assumption(
        "events-repeat",
        "The trolley is a point load. Each event is counted as if it repeated, so the step from one kind of "
        "cycle to another adds no range.",
    )
    yield assumption(
        "inertia-during-travel",
        "Inertia acts throughout each travel and reverses on the way back, in the directions that harm each "
        "detail most; starting and braking add no reversal within a travel. An empty return has the impact "
        "and inertia of the trolley and lifting system only.",
    )
    if case.loads.spectrum != "equivalent":
        yield assumption(
            "independent-loads",
            "Impact and inertia go with each move's own load. A double cycle's two loads are independent.",
            "loads.spectrum",
        )
    if case.beam:
        yield assumption(
            "uniform-beam",
            "The boom and girder are one uniform beam on rigid supports. The stretch of stays and the sway "
            "of legs change its moments: take the lines from a frame model where they matter.",
            "beam",
        )
    if case.series:
        yield assumption(
            "independent-members", "The members of a series fail independently of each other.", "series"
        )
    groups = {
        ("no-inertia-along", "Inertia along the travel has no influence line and is left out"): (
            n for n, c in checks.items() if c.passage.lines.along is None
        ),
        ("no-inertia-across", "Inertia across the travel has no influence line and is left out"): (
            n for n, c in checks.items() if c.passage.lines.across is None
        ),
        ("thickness-not-given", "The plate is at most 25 mm thick"): (
            detail.name for detail in case.details if not detail.thickness
        ),
        ("class-a-as-b", "Class A has no curve, and takes B's"): (
            n for n, c in checks.items() if c.detail_class == "A"
        ),
        ("own-curve-scatter", "The S-N line is your own, with class D's scatter"): (
            n for n, c in checks.items() if c.detail_class == TUBULAR
        ),
        ("ground-toe", "The toe is ground and kept from corrosion, and the root does not govern"): (
            detail.name for detail in case.details if detail.ground
        ),
    }
    for (code, text), names in groups.items():
        if named := listed(names):
            yield assumption(code, f"{text}, for {named}.", "details")


def listed(names: Iterable[str]) -> str:
    return first_few(f"'{name}'" for name in names)
