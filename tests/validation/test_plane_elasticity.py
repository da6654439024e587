"""Kirsch (1898), Williams (1952) and NAFEMS LE1."""

from femfatigue.validation.sources import elasticity


def test_closed_forms_and_nafems_le1():
    checks = elasticity.validate().checks
    assert [check.reference for check in checks] == [3, -1, 92.7, 0.3264]
    assert [check for check in checks if not check.passed] == []
