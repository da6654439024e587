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
from femfatigue.validation.evidence import Check, Checks, Evidence, Listing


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
        "which it follows in rounded figures. The single load path and category F have no such check."
    )
    return Checks("Allowable ranges", note, checks)


def _corrections() -> Listing:
    used = [
        TableEntry("C", "single", column).allowable_range / MPA_PER_KGF_MM2 for column in ("2e6", "over 2e6")
    ]
    butt_weld = run(BridgeCase(detail="butt_weld", load_path="single", cycles=2e6, stress_range=0))
    return Listing(
        "Printed entries that are not used",
        "The printed 7.7 kgf/mm² exceeds the 7.0 of a redundant path, and an unground butt weld is printed "
        "in the category of a ground one. Both look unsafe. The values used follow AASHTO's tables as "
        "recalled, and a result that uses one says so.",
        ("Entry", "Printed", "Used"),
        [
            ("category C, single load path, 2e6 cycles", 7.7, used[0]),
            ("the same, over 2e6 cycles", 7.7, used[1]),
            ("category of a butt weld that is not ground", "B", butt_weld.category),
        ],
        digits=2,
    )


def _flaw() -> Checks:
    checks = []
    for name, crack, plate, cycles, printed in (
        ("inner", {"shape": "centre", "depth": 2}, {"width": 14}, 1.162e8, 141),
        ("extended", {"shape": "extended", "depth": 4, "solution": "jssc"}, {"thickness": 14}, 6.563e7, 59),
    ):
        law = {"name": "jssc-design", "threshold": 0}
        case = BridgeCase(
            crack=crack, plate=plate, law=law, load={"membrane": 8.6479}, traffic={"cycles_per_day": 3000}
        )
        service = run(case).service
        assert service is not None
        assert service.remaining_years
        checks.append(Check(f"{name} crack", service.remaining_years, cycles / (3000 * 365), 0.005, printed))
    note = (
        "8.6479 MPa, 3,000 times a day, through the 14 mm plate without a threshold. The references were "
        "integrated apart from this program. The thesis prints its years for 0.5 mm of growth; see crack "
        "growth."
    )
    return Checks("Years left with the thesis's flaws", note, checks)
