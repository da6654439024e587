"""The report of a crane check."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.duty import FATIGUE_SHARE, Lift
from femfatigue.analyses.crane.influence import lateral_supports
from femfatigue.analyses.crane.inputs import Series
from femfatigue.analyses.crane.notes import listed
from femfatigue.analyses.crane.report_detail import detail_blocks, kilonewtons, metres, reliability_text
from femfatigue.analyses.crane.results import CraneResult, DetailCheck, SeriesCheck
from femfatigue.analyses.crane.strength import REQUIRED_RELIABILITY
from femfatigue.report.document import (
    Block,
    Calculation,
    Chapter,
    Picture,
    Step,
    Summary,
    Table,
    life,
    number,
    outcome,
    percent,
)
from femfatigue.units import TONNE

_MOST_DETAILS_DRAWN = 30


def summary(result: CraneResult) -> Summary:
    in_years = result.case.duty.moves_per_year is not None

    def answers(check: DetailCheck | SeriesCheck) -> dict[str, str]:
        return {
            f"Life ({'years' if in_years else 'moves'})": life(check.life_years if in_years else check.life),
            "Reliability": reliability_text(check.reliability),
            "Check": outcome(check.passed),
        }

    rows = [
        {
            "Detail": f"{place}  {name}",
            "Class": f"{check.detail_class}, K{check.strength.deviations}",
            "Equivalent (MPa)": number(check.equivalent_range, 3),
            "Allowable (MPa)": number(check.allowable_range, 3),
            "L / K": f"{check.ratio:.3f}" if check.ratio < 100 else number(check.ratio, 3),
            **answers(check),
        }
        for place, (name, check) in enumerate(result.details.items(), start=1)
    ]
    governing = [list(result.details).index(result.governing)]
    tables = [Table.of_rows("Details, with ranges at 2e6 cycles", rows, governing)]
    if chains := [{"Series": name, **answers(check)} for name, check in result.series.items()]:
        tables.append(Table.of_rows(f"Members in series, against {REQUIRED_RELIABILITY}", chains))
    return Summary("Crane fatigue to BS 5400-10", _verdict(result), tables)


def _verdict(result: CraneResult) -> str:
    moves, ratio = number(result.moves, 3), number(result.ratio)
    verdict = f"In {moves} moves the largest ratio L / K is {ratio}, at '{result.governing}'."
    if failed := listed(name for name, check in result.details.items() if not check.passed):
        verdict += f" Over the limit of 1: {failed}."
    if failed := listed(name for name, check in result.series.items() if not check.passed):
        verdict += f" In series, under a reliability of {REQUIRED_RELIABILITY}: {failed}."
    years = f", or {life(result.life_years)} years" if result.life_years else ""
    return f"{verdict} The shortest life is {life(result.life)} moves{years}." if result.ratio else verdict


def sections(result: CraneResult) -> list[Chapter]:
    case = result.case
    drawn = sorted(result.details, key=lambda name: -result.details[name].ratio)[:_MOST_DETAILS_DRAWN]
    return [
        Chapter("Loads", _load_blocks(result)),
        Chapter("Work cycles", _cycle_blocks(result, case)),
        *(
            Chapter(
                f"Detail {place}: {detail.name}",
                detail_blocks(result, detail, drawn=detail.name in drawn),
                detail.name,
            )
            for place, detail in enumerate(case.details, start=1)
        ),
        *(Chapter(f"In series: {series.name}", _series_blocks(result, series)) for series in case.series),
    ]


def _load_blocks(result: CraneResult) -> list[Block]:
    case, loads = result.case, result.case.loads
    weights = (
        ("Trolley", "TL", loads.trolley),
        ("Lifting system", "LS", loads.lifting_system),
        ("Lifted load", "LL", loads.lifted),
    )
    steps = [
        _force_step(name, symbol, f"{number(force / TONNE)} tf", force) for name, symbol, force in weights
    ]
    steps += _lift_steps(case, max(result.lifts, key=lambda lift: lift.load))
    lifts = [
        (f"{lift.load / loads.lifted:.3g}·LL, {percent(lift.share)} of moves", lift) for lift in result.lifts
    ]
    if any(cycle.kind == "single" for cycle in result.cycles):
        lifts.append(("empty return", result.empty_return))
    rows = [
        {
            "Lift": name,
            "Load": kilonewtons(lift.load),
            "Impact": kilonewtons(lift.impact),
            "Hoisting": kilonewtons(lift.hoisting),
            "Travelling": kilonewtons(lift.travelling),
            "Inertia along": kilonewtons(lift.inertia_along),
            "Inertia across": kilonewtons(lift.inertia_across),
        }
        for name, lift in lifts
    ]
    return [Calculation(steps), Table.of_rows("The same for every lift, in kN", rows)]


def _force_step(quantity: str, formula: str, numbers: str, force: float) -> Step:
    return Step(quantity, formula, numbers, f"{kilonewtons(force)} kN")


def _lift_steps(case: CraneCase, lift: Lift) -> Iterator[Step]:
    loads, is_equivalent = case.loads, case.loads.spectrum == "equivalent"
    name, symbol = ("Fatigue lifted load", "LLF") if is_equivalent else ("Heaviest lift", "P")
    share = FATIGUE_SHARE if is_equivalent else lift.load / loads.lifted
    weights = [kilonewtons(weight) for weight in (loads.trolley, loads.lifting_system, lift.load)]

    def impact(terms: list[str], times: str) -> str:
        return " + ".join(
            f"{factor:g}{times}{term}" for factor, term in zip(loads.impact, terms, strict=True)
        )

    yield _force_step(name, f"{symbol} = {share:g}·LL", f"{share:g} × {kilonewtons(loads.lifted)}", lift.load)
    yield _force_step("Travelling", f"TL + LS + {symbol}", " + ".join(weights), lift.travelling)
    yield _force_step("Impact", impact(["TL", "LS", symbol], "·"), impact(weights, " × "), lift.impact)
    numbers = f"{kilonewtons(lift.travelling)} + {kilonewtons(lift.impact)}"
    yield _force_step("Hoisting", "travelling + impact", numbers, lift.hoisting)
    moving = f"(TL + LS + {'LL' if is_equivalent else symbol})"
    for way, factor, force in zip(
        ("along", "across"), loads.inertia, (lift.inertia_along, lift.inertia_across), strict=True
    ):
        numbers = f"{factor:g} × {kilonewtons(lift.inertia_weight)}"
        yield _force_step(f"Inertia {way}", f"{factor:g}·{moving}", numbers, force)


def _cycle_blocks(result: CraneResult, case: CraneCase) -> list[Block]:
    from femfatigue.analyses.crane.plot import travel_chart

    rows = [
        {
            "Cycle": cycle.name,
            "Kind": cycle.kind,
            "Outer end (m)": metres(cycle.outboard),
            "Inner end (m)": metres(-cycle.inboard),
            "Cycles": number(cycle.cycles),
            "Moves": number(cycle.moves),
        }
        for cycle in result.cycles
    ]
    total = sum(cycle.cycles for cycle in result.cycles)
    rows.append({"Cycle": "All", "Cycles": number(total), "Moves": number(result.moves)})
    ways = {
        "outboard": "inward",
        "inboard": "outward",
        "both": "inward in half of them, and outward in the rest",
    }
    blocks: list[Block] = [
        "Positions are outboard of the waterside rail. Each cycle has six states. At the outer end the "
        "trolley stands alone, hoists, and travels in; at the inner end it stands alone, hoists, and travels "
        f"out. Double cycles carry a load both ways. Single cycles carry it {ways[case.duty.pick_up]}. "
        "Stress is each force times its influence line at the trolley's position.",
        Table.of_rows("", rows, [len(rows) - 1]),
    ]
    caption = "The travel of each cycle."
    if beam := case.beam:
        hinges = f", with hinges at {', '.join(map(metres, beam.hinges))} m" if beam.hinges else ""
        blocks.append(
            f"The beam is supported at {', '.join(map(metres, beam.supports))} m{hinges}. It is held "
            f"sideways at {', '.join(map(metres, lateral_supports(beam, case.crane)))} m, and lengthwise at "
            f"{metres(beam.anchor)} m."
        )
        caption = "The beam, the numbers of the details on it, and the travel of each cycle."
    return [*blocks, Picture("travel", caption, partial(travel_chart, case, result.cycles))]


def _series_blocks(result: CraneResult, series: Series) -> list[Block]:
    check, counts = result.series[series.name], {name: series.details.count(name) for name in series.details}
    members = {name: result.details[name] for name in counts}
    rows = [
        (name, str(counts[name]), number(member.L / member.K2, 3), reliability_text(member.reliability))
        for name, member in members.items()
    ]
    product = " × ".join(
        reliability_text(member.reliability) + (f"^{counts[name]}" if counts[name] > 1 else "")
        for name, member in members.items()
    )
    verdict = f"{reliability_text(check.reliability)}: {outcome(check.passed)}"
    steps = [
        Step("Reliability", f"product ≥ {REQUIRED_RELIABILITY}", product, verdict),
        Step(
            "Life",
            f"the moves at which it is {REQUIRED_RELIABILITY}",
            "each L in proportion",
            f"{life(check.life)} moves",
        ),
    ]
    return [Table("", ("Detail", "Number", "L / K2", "Reliability"), rows), Calculation(steps)]
