from femfatigue.validation.sources.local_methods import validate


def test_intensity_energy_and_structural_stress_meet_closed_forms_and_statics():
    checks = validate().checks
    assert len(checks) == 14
    assert [check for check in checks if not check.passed] == []
