from femfatigue.validation.sources.crack_growth import validate


def test_crack_growth_meets_its_references():
    checks = validate().checks
    assert len(checks) > 12
    assert [check for check in checks if not check.passed] == []
