import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import (
    damage_by_range,
    damage_per_row,
    equivalent_range,
    largest_factor,
    miner_damage,
)
from femfatigue.fatigue.weibull import weibull_cycles

EN71 = find_curve("en1993:71")
spectra = st.lists(st.tuples(st.floats(1, 400), st.floats(0.5, 1e7)), min_size=1, max_size=60).map(
    lambda rows: CycleSet.from_ranges(*zip(*rows, strict=True))
)


def test_miner_sum_over_both_slopes_and_the_cut_off():
    cycles = CycleSet.from_ranges([110, 40, 20, 1e200], [4e4, 1e6, 1e9, 0])
    expected = 4e4 / (2e6 * (71 / 110) ** 3) + 1e6 / (5e6 * (71 * 0.4 ** (1 / 3) / 40) ** 5)
    assert miner_damage(cycles, EN71) == pytest.approx(expected)


@given(spectra, st.integers(0, 60))
def test_chunks_give_the_damage_of_the_whole(cycles, cut):
    chunks = (cycles.select(rows) for rows in (slice(cut), slice(cut, None)))
    assert miner_damage(chunks, EN71) == pytest.approx(miner_damage(cycles, EN71), rel=1e-12)


@given(spectra, st.floats(2, 22))
def test_the_equivalent_range_does_the_same_damage_on_one_slope(cycles, slope):
    curve = SNCurve.from_strength(90, slope)
    assert cycles.total / curve.life(equivalent_range(cycles, slope)) == pytest.approx(
        miner_damage(cycles, curve)
    )


@given(spectra, st.floats(0.1, 1))
def test_the_largest_factor_passes_and_a_larger_one_fails(cycles, limit):
    def damage_at(factor):
        return miner_damage(cycles.scaled(factor), EN71)

    factor = largest_factor(damage_at, limit)
    assert damage_at(factor) <= limit < damage_at(factor * (1 + 1e-9))


def test_the_largest_factor_stops_at_a_cut_off_and_is_infinite_without_load():
    cycles = CycleSet.from_ranges(10, 1e10)
    assert 10 * largest_factor(lambda f: miner_damage(cycles.scaled(f), EN71), 1) == pytest.approx(
        EN71.variable.limit
    )
    assert largest_factor(lambda factor: 0.0, 1) == math.inf


@given(spectra)
def test_classes_keep_every_cycle_and_all_the_damage(cycles):
    classes = damage_by_range(cycles, damage_per_row(cycles, EN71))
    assert len(classes) <= 30
    assert sum(row.cycles for row in classes) == pytest.approx(cycles.total)
    assert sum(row.damage for row in classes) == pytest.approx(miner_damage(cycles, EN71))
    for row in classes:
        assert (
            row.cycles
            <= cycles.counts[(cycles.ranges >= row.lower) & (cycles.ranges <= row.upper)].sum() * 1.001
        )


@pytest.mark.parametrize("shape", [0.3, 0.8, 1, 2, 10])
@pytest.mark.parametrize("name", ["en1993:71", "dnv-2016:B1", "dnv-2016-protected:F", "bs5400:S"])
def test_weibull_damage_equals_the_incomplete_gamma_form(name, shape):
    curve, scale = find_curve(name), 250 / math.log(1e6) ** (1 / shape)
    form = curve.variable
    edges = (np.array([math.inf, form.knees[0][1], form.limit]) / scale) ** shape
    exact = 0
    for line, upper, lower in zip(form.lines, edges, edges[1:], strict=False):
        power = 1 + line.slope / shape
        share = special.gammainc(power, upper) - special.gammainc(power, lower)
        exact += 1e8 * scale**line.slope / 10**line.log_constant * special.gamma(power) * share
    assert miner_damage(weibull_cycles(shape, 250, 1e8, 1e6), curve) == pytest.approx(exact, rel=1e-4)


def test_the_weibull_reference_range_is_exceeded_once():
    cycles = weibull_cycles(0.9, 250, 1e8)
    assert cycles.total == pytest.approx(1e8)
    assert cycles.counts[cycles.ranges > 250].sum() == pytest.approx(1, rel=0.02)
    with pytest.raises(InputError, match="shape"):
        weibull_cycles(0.01, 250, 1e8)
