import pytest

from femfatigue import InputError
from femfatigue.units import to_number


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.5 in", "mm", 12.7),
        ('0.5"', "mm", 12.7),
        ("13mm", "mm", 13),
        ("13", "mm", 13),
        ("66 tf", "N", 66 * 9806.65),
        ("12 ksi", "MPa", 82.737088),
        ("1 tf/cm²", "MPa", 98.0665),
        ("5 kgf/mm2", "MPa", 49.03325),
        ("100 Mpa", "MPa", 100),
        ("−3 kNm", "N*mm", -3e6),
        ("2 MPa√m", "N/mm^1.5", 63.245553),
        ("45°", "degree", 45),
        ("1 rad", "degree", 57.29578),
    ],
)
def test_quantities(text, unit, value):
    assert to_number(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("given", "unit", "message"),
    [
        ("13 MPa", "mm", "cannot be converted"),
        ("45 %", "degree", "cannot be converted"),
        ("66 t", "N", "tf or kgf"),
        ("13 foo", "mm", "not a unit"),
        ("1 m**9**9**9", "mm", "not a unit"),
        ("12,5 mm", "mm", "decimal point"),
        ("3/8 in", "mm", "fraction"),
        ("1 000", "mm", "separators"),
        ("thick", "mm", "expected a number"),
        (True, "mm", "expected a number"),
        (float("inf"), "mm", "finite"),
        (10**400, "mm", "finite"),
        ("3 mm", "", "without a unit"),
    ],
)
def test_bad_quantities(given, unit, message):
    with pytest.raises(InputError, match=message):
        to_number(given, unit)
