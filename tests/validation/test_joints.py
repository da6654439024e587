from femfatigue.validation.sources.joints import CASES, validate


def test_every_joint_agrees_with_its_ngsolve_model():
    assert all(len(reference) >= 3 for _, reference in CASES.values())
    assert [check for check in validate().checks if not check.passed] == []
