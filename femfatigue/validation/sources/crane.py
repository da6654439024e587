"""The crane procedure against the figures that Hur, Moon and Kang print."""

from femfatigue.analyses.crane.duty import ROOT_MEAN_CUBE, STANDARD_CYCLES
from femfatigue.analyses.crane.strength import (
    SOURCE,
    TABLE_RATIOS,
    TONNE_PER_CM2,
    detail_strength,
    series_reliability,
)
from femfatigue.validation.evidence import Check, Checks, Evidence

# In tf/cm² at 2e6 cycles, for K1 and K2.
_ALLOWABLE = {
    "W": (0.506, 0.439), "G": (0.585, 0.510), "F2": (0.728, 0.611), "F": (0.820, 0.694),
    "E": (0.994, 0.820), "D": (1.093, 0.931), "C": (1.445, 1.263), "B": (1.697, 1.529),
}  # fmt: skip


def validate() -> Evidence:
    parts = [_allowable_ranges(), _reliabilities(), _worked_figures(), _spectrum()]
    return Evidence("Quay cranes", f"{SOURCE}.", parts)


def _spectrum() -> Checks:
    return Checks(
        "The load spectrum",
        "The paper lets 0.75 of the lifted load stand for its spectrum.",
        [Check("root mean cube of the spectrum", ROOT_MEAN_CUBE, 0.75, 0.01)],
        basis="published",
        miss="crane_spectrum",
    )


def _allowable_ranges() -> Checks:
    checks = [
        Check(
            f"class {name}, K{deviations}",
            detail_strength(name).curve(deviations).reference_strength / TONNE_PER_CM2,
            printed,
            0.006,
        )
        for name, row in _ALLOWABLE.items()
        for deviations, printed in enumerate(row, start=1)
    ]
    return Checks(
        "Allowable ranges at 2e6 cycles, in tf/cm²",
        "Ours follow from K0, Δ and m.",
        checks,
        basis="published",
    )


def _reliabilities() -> Checks:
    checks = [
        Check(f"class {name}, L / K2 = {ratio:g}", strength.reliability(ratio), printed, 0.001, absolute=True)
        for name in _ALLOWABLE
        for strength in [detail_strength(name)]
        for ratio, printed in zip(TABLE_RATIOS, strength.table_row, strict=True)
    ]
    return Checks(
        "Reliabilities", "Φ(2 − log10(L / K2) / SD) against the printed table.", checks, basis="published"
    )


def _worked_figures() -> Checks:
    plain, thick, ground = (
        detail_strength("F2"),
        detail_strength("F2", thickness=50),
        detail_strength("F2", ground=True),
    )
    links = [(detail_strength("G"), ratio) for ratio in (1.0, 0.8, 0.6)]
    kept_range = thick.curve().reference_strength / plain.curve().reference_strength
    rounded = [
        ("share of K that F2 keeps at 50 mm", thick.constant() / plain.constant(), 0.59, 0.005),
        ("share of the range that it keeps", kept_range, 0.84, 0.005),
        ("gain in K from toe grinding", ground.constant() / plain.constant(), 2.2, 0.05),
        ("three links in series, by the table", series_reliability(links, "table"), 0.970, 0.0005),
        ("the same, by the formula", series_reliability(links, "formula"), 0.970, 0.002),
        ("moves in the cycles A to H", sum(cycle.moves for cycle in STANDARD_CYCLES), 4.0e6, 0.5),
    ]
    note = (
        "The links are at L / K2 = 1, 0.8 and 0.6, in class G, whose row has the printed 0.977, 0.994 and "
        "0.999. They fail the required 0.977."
    )
    return Checks("Worked figures", note, [Check(*row, absolute=True) for row in rounded], basis="published")
