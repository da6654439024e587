from femfatigue.validation.sources.imports import FORMATS, validate


def test_the_kirsch_field_is_read_from_every_format():
    checks = validate().checks
    assert len(checks) == 2 * len(FORMATS)
    assert [check.quantity for check in checks if not check.passed] == []
