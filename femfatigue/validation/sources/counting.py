"""Cycle counting against the worked examples of two standards."""

from collections.abc import Mapping

from femfatigue.fatigue.counting import rainflow, reservoir
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.validation.evidence import Check, Checks, Evidence

_ASTM_SIGNAL = (-2, 1, -3, 5, -1, 3, -4, 4, -2)
_ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
_RESERVOIR_SIGNAL = (25, 5, 14, -14, 16, 2, 7, -12, 25)
_RESERVOIR_CYCLES = ((25, -14), (16, -12), (14, 5), (7, 2))


def _counts(cycles: CycleSet, expected: Mapping[int, float], method: str) -> list[Check]:
    checks = [
        Check(f"{method}: cycles of range {size}", cycles.select(cycles.ranges == size).total, count, 0)
        for size, count in expected.items()
    ]
    return [*checks, Check(f"{method}: cycles in all", cycles.total, sum(expected.values()), 0)]


def validate() -> Evidence:
    drained = {peak - trough: 1.0 for peak, trough in _RESERVOIR_CYCLES}
    astm = Checks(
        "Rainflow counting",
        "The standard's example, −2, 1, −3, 5, −1, 3, −4, 4, −2, with the residue as half cycles. "
        "Its counts were taken from secondary sources.",
        _counts(rainflow(_ASTM_SIGNAL), _ASTM_COUNTS, "Rainflow"),
        basis="published",
    )
    repeated = Checks(
        "A repeating event",
        "The history 25, 5, 14, −14, 16, 2, 7, −12, 25 is made from the cycles of a published example of the "
        "reservoir method: 25/−14, 16/−12, 14/5 and 7/2. Repeated rainflow must give them too.",
        _counts(reservoir(_RESERVOIR_SIGNAL), drained, "Reservoir")
        + _counts(rainflow(_RESERVOIR_SIGNAL, "repeat"), drained, "Repeated rainflow"),
        basis="published",
    )
    return Evidence(
        "Cycle counting",
        "ASTM E1049, Standard Practices for Cycle Counting in Fatigue Analysis; BS 5400-10.",
        [astm, repeated],
    )
