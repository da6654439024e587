"""The bridge table against AASHTO's S-N curves, and the thesis's flaw through the bridge check."""

from femfatigue.analyses.bridge.allowable import (
    CATEGORIES,
    COLUMNS,
    MPA_PER_KGF_MM2,
    SHEAR,
    SOURCE,
    TableEntry,
)
from femfatigue.analyses.bridge.analysis import run
from femfatigue.analyses.bridge.inputs import BridgeCase
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.validation.evidence import Check, Checks, Evidence
from femfatigue.validation.sources.crack_growth import THESIS_LIVES


def validate() -> Evidence:
    return Evidence(
        "Highway bridge details", f"{SOURCE}, thesis, Chosun University.", [_table(), _corrections(), _flaw()]
    )


def _table() -> Checks:
    checks = [
        Check(
            f"category {category}, {column} cycles",
            TableEntry(category, "redundant", column).allowable_range,
            float(find_curve(f"aashto:{category}").strength(cycles)),
            0.04,
        )
        for category in CATEGORIES
        if category != SHEAR
        for column, cycles in COLUMNS.items()
    ]
    note = (
        "The thesis's table for a redundant load path, in MPa, against AASHTO's constant-amplitude curves, "
        "which it follows in rounded figures. Both are our own copies. The single load path and category F "
        "have no such check."
    )
    return Checks("Allowable ranges", note, checks, basis="self")


def _corrections() -> Checks:
    checks = [
        Check(
            f"category C, {column} cycles",
            TableEntry("C", "single", column).allowable_range / MPA_PER_KGF_MM2,
            7.7,
            0.001,
        )
        for column in ("2e6", "over 2e6")
    ]
    butt_weld = run(BridgeCase(detail="butt_weld", load_path="single", cycles=2e6, stress_range=0))
    assert butt_weld.category
    used = TableEntry(butt_weld.category, "single", "2e6").allowable_range / MPA_PER_KGF_MM2
    return Checks(
        "Printed entries that are not used",
        "Allowable ranges on a single load path, in kgf/mm².",
        [*checks, Check("butt weld that is not ground, 2e6 cycles", used, 11.2, 0.001)],
        digits=3,
        basis="published",
        miss="bridge_entries",
    )


def _flaw() -> Checks:
    checks = []
    for name, crack, plate, cycles in (
        ("inner", {"shape": "centre", "depth": 2}, {"width": 14}, THESIS_LIVES["inner", 7]),
        (
            "extended",
            {"shape": "extended", "depth": 4, "solution": "jssc"},
            {"thickness": 14},
            THESIS_LIVES["extended", 14],
        ),
    ):
        law = {"name": "jssc-design", "threshold": 0}
        case = BridgeCase(
            crack=crack, plate=plate, law=law, load={"membrane": 8.6479}, traffic={"cycles_per_day": 3000}
        )
        service = run(case).service
        assert service is not None
        assert service.remaining_years
        checks.append(Check(f"{name} crack", service.remaining_years, cycles / (3000 * 365), 0.005))
    note = (
        "8.6479 MPa, 3,000 times a day, through the 14 mm plate without a threshold. The lives that the "
        "thesis prints are missed, and are given under crack growth."
    )
    return Checks(
        "Years left with the thesis's flaws", note, checks, basis="solver", peer="crack_lives_scipy.py"
    )
