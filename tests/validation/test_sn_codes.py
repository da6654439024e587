from femfatigue.validation.sources.curves import validate


def test_curves_damage_and_fits_meet_their_references():
    checks = validate().checks
    assert len(checks) > 30
    assert [check for check in checks if not check.passed] == []
