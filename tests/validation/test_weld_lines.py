import shutil

from femfatigue.validation.sources.weld_lines import validate


def test_the_line_forces_are_those_of_statics():
    checks = validate().checks
    assert len(checks) == (15 if shutil.which("ccx") else 3)
    assert [check.quantity for check in checks if not check.passed] == []
