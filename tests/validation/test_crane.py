"""Hur, Moon and Kang, Fatigue Design of Rail Mounted Quayside Crane."""

from femfatigue.validation.sources.crane import validate


def test_allowable_ranges_reliabilities_and_worked_figures_are_reproduced():
    checks = validate().checks
    assert len(checks) == 16 + 32 + 10
    assert [check for check in checks if not check.passed] == []
