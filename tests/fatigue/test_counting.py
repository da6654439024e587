import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import rainflow as peer
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.fatigue import counting, kernel
from femfatigue.fatigue.counting import RainflowCounter, rainflow, rainflow_in_chunks, reservoir
from femfatigue.fatigue.cycles import CycleSet

# Small whole numbers are full of ties and plateaus.
signals = st.lists(st.integers(-4, 4), max_size=40) | st.lists(st.integers(-1000, 1000), max_size=80)
thorough = settings(max_examples=200)


def tally(*sets):
    counts = Counter()
    for cycles in sets:
        for size, mean, count in zip(cycles.ranges, cycles.means, cycles.counts, strict=True):
            counts[size, mean] += count
    return +counts


def rows(cycles):
    return np.column_stack([cycles.ranges, cycles.means, cycles.counts, cycles.starts, cycles.ends]).tolist()


@thorough
@given(signals.filter(lambda signal: len(signal) > 2))
def test_agrees_with_the_rainflow_package(signal):
    expected = Counter()
    for size, mean, count, _, _ in peer.extract_cycles(signal):
        expected[size, mean] += count if size else 0
    assert tally(rainflow(signal)) == +expected


def test_indices_agree_with_the_rainflow_package_on_a_long_signal():
    signal = np.random.default_rng(1).normal(size=20_000).cumsum()
    assert sorted(rows(rainflow(signal))) == sorted(map(list, peer.extract_cycles(signal)))


@thorough
@given(signals, st.lists(st.integers(0, 80), max_size=8), st.sampled_from(["half", "repeat"]))
def test_chunked_equals_whole(signal, cuts, residue):
    pieces = np.split(np.array(signal, float), sorted(cuts))
    assert rows(CycleSet.joined(rainflow_in_chunks(pieces, residue))) == rows(rainflow(signal, residue))


@thorough
@given(signals)
def test_reservoir_equals_repeated_rainflow(signal):
    assert tally(reservoir(signal)) == tally(rainflow(signal, "repeat"))


@thorough
@given(signals, st.integers(1, 4))
def test_each_further_pass_adds_the_repeated_count(signal, passes):
    further = rainflow(signal, "repeat").repeated(passes - 1)
    assert tally(rainflow(signal * passes)) == tally(rainflow(signal), further)


@given(signals, st.sampled_from([rainflow, reservoir, lambda signal: rainflow(signal, "repeat")]))
def test_indices_point_at_the_reversals(signal, count):
    cycles, values = count(signal), np.array(signal, float)
    assert np.array_equal(abs(values[cycles.starts] - values[cycles.ends]), cycles.ranges)
    assert np.array_equal((values[cycles.starts] + values[cycles.ends]) / 2, cycles.means)


def test_compiled_and_plain_kernels_agree(monkeypatch):
    signal = np.random.default_rng(2).normal(size=9000).cumsum().round()
    results = []
    for chosen in (kernel.close_cycles, kernel.compiled()):
        monkeypatch.setattr(counting, "kernel_for", lambda _, chosen=chosen: chosen)
        results.append(rows(rainflow(signal)))
    assert results[0] == results[1]


def test_gate_keeps_ranges_from_its_value_up():
    cycles = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2], gate=6)
    assert sorted(cycles.ranges) == [6, 8, 8, 9]


def test_a_ring_down_stays_open_until_a_large_swing_closes_it():
    ring_down = np.arange(5000, 0, -1) * (-1) ** np.arange(5000)
    counter = RainflowCounter()
    assert sum(len(counter.feed(piece)) for piece in np.split(ring_down, 50)) == 0
    assert counter.feed([6000]).total == 2499


def test_short_signals_do_not_import_numba():
    code = (
        "import sys; from femfatigue.fatigue.counting import rainflow;"
        "assert rainflow([0, 1] * 500).total == 499.5 and 'numba' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1, np.nan],), "nan at index 2"),
        (([0, np.inf],), "inf at index 1"),
        (([[0, 1], [2, 3]],), "shape"),
        (([[0, 1], [2]],), "flat list"),
        ((["a"],), "numbers"),
        ((np.array([1j, 2]),), "real"),
        ((np.ma.masked_equal([1, 2, 3], 2),), "masked"),
        (([0, 1], "full"), "half, repeat"),
        (([0, 1], "half", -1), "gate"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        rainflow(*arguments)
