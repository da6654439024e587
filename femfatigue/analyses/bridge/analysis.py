"""`analysis = "bridge"`: the design check of a highway bridge detail, and its life under measured stress."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from femfatigue.analyses.base import Result
from femfatigue.analyses.bridge.allowable import (
    COLUMNS,
    SHEAR,
    SOURCE,
    TableEntry,
    column_for,
    column_for_road,
    lowest_passing_category,
)
from femfatigue.analyses.bridge.inputs import BridgeCase
from femfatigue.analyses.bridge.service import ServiceLife, service_life
from femfatigue.analyses.scope import life_not_checked
from femfatigue.assessment.check import Check
from femfatigue.assessment.spectral import SpectralLives, spectral_lives
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, warning


@dataclass(frozen=True, kw_only=True, eq=False)
class BridgeResult(Result):
    """Stresses are in MPa. Without a design check its keys are None, as `service` is without a [load].

    `ratio` is the range over the allowable one. A detail that stays in compression is `exempt`. After a
    failed design check, `passing_category` is the lowest that passes, if any. `passed` covers both parts.
    """

    _headline = ("passed", "category", "ratio", "service.remaining_years")

    case: BridgeCase = field(metadata=NOT_IN_JSON, repr=False)
    category: str | None
    allowable_range: float | None = None
    stress_range: float | None = None
    ratio: float | None = None
    cycles_column: str | None = None
    least_stress: float | None = None
    greatest_stress: float | None = None
    exempt: bool | None = None
    design_passed: bool | None = None
    passing_category: str | None = None
    service: ServiceLife | None = None
    check: Check | None = None
    spectral: SpectralLives | None = None
    entry: TableEntry | None = field(default=None, metadata=NOT_IN_JSON)


CASE = BridgeCase


def run(case: BridgeCase) -> BridgeResult:
    result = (
        _design_check(case)
        if case.has_design_check
        else BridgeResult(case=case, category=case.chosen_category)
    )
    service = service_life(case, case.load) if case.load else None
    verdicts = [passed for passed in (result.design_passed, service and service.passed) if passed is not None]
    unchecked = [life_not_checked()] if verdicts and service and service.passed is None else []
    return replace(
        result,
        service=service,
        check=service.sound.check if service and service.sound else None,
        spectral=spectral_lives(service.sound.assessment, service.measured)
        if service and service.sound
        else None,
        passed=all(verdicts) if verdicts else None,
        notes=(*_detail_warnings(case), *result.notes, *(service.notes if service else ()), *unchecked),
    )


def _design_check(case: BridgeCase) -> BridgeResult:
    entry, stress_range, least, greatest = _entry(case), case.stress_range or 0.0, None, None
    if case.live_stress is not None:
        # The empty bridge is always one of the states.
        stresses = [(case.dead_stress or 0) + (1 + case.impact) * live for live in (0, *case.live_stress)]
        least, greatest = min(stresses), max(stresses)
        stress_range = greatest - least
    exempt = greatest is not None and greatest <= 0 and entry.category != SHEAR
    passed = exempt or entry.allows(stress_range)
    return BridgeResult(
        case=case,
        notes=(*_design_warnings(case, entry, exempt), *_design_assumptions(case, entry)),
        category=entry.category,
        allowable_range=entry.allowable_range,
        stress_range=stress_range,
        ratio=stress_range / entry.allowable_range,
        cycles_column=entry.column,
        least_stress=least,
        greatest_stress=greatest,
        exempt=exempt,
        design_passed=passed,
        passing_category=None if passed else lowest_passing_category(entry, stress_range),
        entry=entry,
    )


def _entry(case: BridgeCase) -> TableEntry:
    assert case.chosen_category
    assert case.load_path
    if case.road and case.member:
        column = column_for_road(case.road, case.member, case.live_load)
    else:
        column = column_for(case.cycles or 0)
    return TableEntry(case.chosen_category, case.load_path, column)


def _detail_warnings(case: BridgeCase) -> Iterator[Note]:
    if case.detail is None or case.detail.type != "butt_weld":
        return
    if not case.detail.ground:
        yield warning(
            "butt-weld-category",
            "Kang (2006) lists category B for a butt weld that is not ground. This check uses C, from "
            "AASHTO's table (not verified against the standard).",
            "detail.ground",
        ).not_verified()
    if not case.detail.tested:
        yield warning(
            "butt-weld-not-tested",
            "Category C takes a butt weld to be fused through and sound, which only testing shows.",
            "detail.tested",
        )


def _design_warnings(case: BridgeCase, entry: TableEntry, exempt: bool) -> Iterator[Note]:
    if entry.correction:
        yield warning("table-corrected", entry.correction).not_verified()
    live = case.live_stress or ()
    if len(live) > 1 and (min(live) > 0 or max(live) < 0):
        yield warning(
            "one-signed-live-stress",
            "live_stress has one sign, so the range is taken from the empty bridge, with no live stress.",
            "live_stress",
        )
    if exempt:
        yield warning(
            "compression-exemption",
            "The exemption rests on the dead load keeping the detail in compression. Give the least dead "
            "stress that is sure to be there.",
            "dead_stress",
        )


def _design_assumptions(case: BridgeCase, entry: TableEntry) -> Iterator[Note]:
    yield assumption(
        "source-not-verified",
        f"The allowable ranges, design cycles and categories come from {SOURCE}, and are not verified "
        "against the bridge code. Stresses are nominal.",
    )
    if case.cycles is not None and case.cycles != COLUMNS[entry.column]:
        yield assumption(
            "cycles-column",
            f"The table is not interpolated: {case.cycles:,.0f} cycles take the column for {entry.column}.",
            "cycles",
        )
    if (case.road, case.member) == ("major", "main"):
        other = "lane" if case.live_load == "truck" else "truck"
        yield assumption(
            "one-live-load",
            f'The stress is that of the {case.live_load} load. Check live_load = "{other}" as well.',
            "live_load",
        )
    if case.live_stress is None:
        yield assumption(
            "range-includes-impact",
            "stress_range includes impact. Its mean is not known, so there is no exemption for compression.",
            "live_stress",
        )
    elif not case.impact:
        yield assumption(
            "stress-includes-impact", "live_stress already includes impact: the key impact is 0.", "impact"
        )
    if case.live_stress is not None and entry.category == SHEAR:
        yield assumption("shear-not-exempt", "A shear stress has no exemption for compression.")
