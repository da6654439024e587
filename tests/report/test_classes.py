"""A checker can add a spectrum's damage up again from the report."""

import pytest

from femfatigue import find_curve, run_case
from femfatigue.report.assessment import ranges_table


def test_the_classes_of_a_long_spectrum_give_its_damage_by_hand():
    load = {"weibull": {"shape": 0.9, "range": 220}, "cycles": 1e8}
    case = {"analysis": "damage", "curve": "dnv-2016:F", "load": load, "design": {"partial_load_factor": 1.1}}
    result = run_case(case)
    table = ranges_table(result.assessment)
    ranges, counts = ([float(row[column].replace(",", "")) for row in table.rows] for column in (1, 2))
    assert sum(counts) == pytest.approx(1e8, rel=1e-3)
    by_hand = sum(counts / find_curve("dnv-2016:F").life(ranges, variable=True))
    assert by_hand == pytest.approx(result.damage, rel=2e-3)
