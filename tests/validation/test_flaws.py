"""BS 7910's Option 1 diagram against values that were calculated apart from this package."""

from femfatigue.validation.sources.flaws import validate


def test_every_reference_value_is_met():
    checks = validate().checks
    assert len(checks) == 15
    assert [check for check in checks if not check.passed] == []
