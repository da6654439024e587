"""Kang (2006), Fatigue Life Valuation of Steel Bridge with Welding Defects."""

from femfatigue.validation.sources.bridge import validate


def test_the_table_follows_its_curves_and_the_flaws_last_their_reference_years():
    checks = validate().checks
    assert len(checks) == 32 + 2
    assert [check for check in checks if not check.passed] == []
