from femfatigue.validation.sources import spectral


def test_spectral_damages_and_lorry_moments_meet_their_references():
    checks = spectral.validate().checks
    assert len(checks) == 16
    assert [check.quantity for check in checks if not check.passed] == []
