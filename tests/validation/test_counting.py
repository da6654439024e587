from femfatigue.validation.sources.counting import validate


def test_the_worked_examples_are_met_exactly():
    checks = validate().checks
    assert len(checks) == 16
    assert [check.quantity for check in checks if not check.passed] == []
