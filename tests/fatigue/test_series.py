import numpy as np
import pytest
from scipy import stats

from femfatigue import fit_curve
from femfatigue.fatigue.series import compare_series

RANGES = np.tile(np.geomspace(80, 240, 12), 2)
SERIES = np.repeat([0, 1], 12)


def lives(seed, ratio=1.0):
    noise = np.random.default_rng(seed).normal(0, 0.15, 24)
    return 2e6 * (100 * ratio**SERIES / RANGES) ** 3 * 10**noise


def compare(cycles, slope=None, limit=np.inf):
    stopped, cycles = cycles > limit, np.minimum(cycles, limit)
    fits = [
        fit_curve(RANGES[own], cycles[own], stopped[own], slope=slope) for own in (SERIES == 0, SERIES == 1)
    ]
    return compare_series(RANGES, cycles, stopped, SERIES, fits, slope)


def test_a_fixed_slope_gives_students_and_bartletts_tests():
    cycles = lives(0, 1.1)
    first, second = np.log10(cycles * RANGES**3).reshape(2, 12)
    found, student = compare(cycles, 3), stats.ttest_ind(second, first)
    assert found.p_slope is None
    assert found.p_strength == pytest.approx(student.pvalue)
    assert found.p_scatter == pytest.approx(stats.bartlett(first, second).pvalue)
    assert found.strength_ratio_limits[1] == pytest.approx(
        10 ** (np.array(student.confidence_interval()) / 3)
    )


def test_free_slopes_are_compared_as_two_regressions_are():
    cycles = lives(1) * (RANGES / 100) ** (0.5 * SERIES)
    first, second = (
        stats.linregress(np.log10(RANGES[:12]), each) for each in np.log10(cycles).reshape(2, 12)
    )
    t = (first.slope - second.slope) / np.hypot(first.stderr, second.stderr)
    assert compare(cycles).p_slope == pytest.approx(2 * stats.t.sf(abs(t), 20))


def test_with_run_outs_the_chances_and_limits_are_near_their_levels():
    alike = [compare(lives(seed), limit=2.5e6) for seed in range(200)]
    assert 0.02 < np.mean([each.p_strength < 0.05 for each in alike]) < 0.09
    assert 0.02 < np.mean([each.p_slope < 0.05 for each in alike]) < 0.09
    limits = [compare(lives(seed, 1.2), limit=4e6).strength_ratio_limits[1] for seed in range(200)]
    assert 0.91 < np.mean([low < 1.2 < high for low, high in limits]) < 0.99


def test_the_command_compares_series_and_leaves_out_one_that_is_too_small(cli, tmp_path):
    rows = zip(np.array(["as welded", "ground"])[SERIES], RANGES, lives(2, 1.3), strict=True)
    text = "".join(f"{name},{size},{cycles}\n" for name, size, cycles in rows)
    (tmp_path / "t.csv").write_text(f"toe,range,cycles\n{text}peened,200,3e6\n")
    result = cli("fit", "t.csv", "--series-column", "toe", "--json").json()
    assert [each["name"] for each in result["series"]] == ["as welded", "ground"]
    assert result["series"][1]["slope"] == pytest.approx(fit_curve(RANGES[12:], lives(2, 1.3)[12:]).slope)
    low, high = result["comparison"]["strength_ratio_limits"][1]
    assert low < 1.3 < high
    assert {"series-differ", "series-not-fitted"} <= {note["code"] for note in result["notes"]}
    assert "The series differ in strength" in cli("fit", "t.csv", "--series-column", "toe").out
