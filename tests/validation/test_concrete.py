"""Oh (1986), A Cumulative Damage Theory of Concrete under Variable Amplitude Fatigue Loadings."""

import pytest

from femfatigue.validation.evidence import Listing
from femfatigue.validation.sources.concrete import validate


def test_coefficients_sums_lives_and_exponents_are_reproduced():
    checks = validate().checks
    assert len(checks) == 12 + 8 + 4 + 5
    assert [check for check in checks if not check.passed] == []


def test_the_48_specimens_give_the_printed_means_except_in_case_b():
    (listing,) = (part for part in validate().parts if isinstance(part, Listing))
    for case, specimens, _, _, mean, printed, *_ in listing.rows:
        assert specimens == "12"
        assert mean == (pytest.approx(9439, abs=1) if case == "B" else pytest.approx(printed, rel=0.006))
