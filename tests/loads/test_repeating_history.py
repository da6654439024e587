"""A history that goes on repeating closes its residue."""

import pytest

from femfatigue import run_case

# Alone, 0, 100, -100, 0 is half a cycle of 200 and two halves of 100. Repeated, it is one cycle of 200.
CLOSED_LIFE = 2e6 * (71 / 200) ** 3


@pytest.fixture
def case(tmp_path):
    (tmp_path / "signal.csv").write_text("stress\n0\n100\n-100\n0\n")
    return {"analysis": "damage", "curve": "en1993:71", "load": {"history": tmp_path / "signal.csv"}}


@pytest.mark.parametrize(
    "settings",
    [
        {"load.repeats_per_year": 1e4, "design.target_years": 10},
        {"load.repeats_per_year": 1e4, "design.target_years": 10, "load.residue": "half"},
        {"load.cycles_per_year": 1e4, "design.target_years": 10},
        {"design.target_life": 1e5},
    ],
)
def test_a_rate_or_a_target_closes_the_residue(case, settings):
    result = run_case(case, settings)
    assert (result.life, result.passed) == (pytest.approx(CLOSED_LIFE), False)
    assert result.to_dict()["input"]["load"]["residue"] == "repeat"


def test_one_record_alone_keeps_its_half_cycles(case):
    assert run_case(case).damage == pytest.approx((0.5 + 1 / 8) / CLOSED_LIFE)
