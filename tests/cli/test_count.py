from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from femfatigue.loads.inputs import Load

SIGNAL = [2, -14, 10, 0, 13, -9, 11, -8, 8, -9, 15, -4, 10, 0, 13, 0]
# Signals that have tripped other counters, with their counts by range.
HARD_SIGNALS = {
    "ASTM E1049 example": ([-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),
    "one peak": ([0, 5, 0], {5: 1}),
    "two points": ([0, 5], {5: 0.5}),
    "rising only": ([1, 2, 3, 4, 5], {4: 0.5}),
    "constant": ([5, 5, 5, 5], {}),
    "empty": ([], {}),
    "plateaus on a slope": ([0, 1, 1, 2, 2, 3, 0], {3: 1}),
    "plateaus at the turns": ([0, 2, 2, 2, -1, -1, 3, 0], {2: 0.5, 3: 1, 4: 0.5}),
    "plateau at the start": ([1, 1, 3, 0], {2: 0.5, 3: 0.5}),
    "last loop open": ([0, 100, 0, 100], {100: 1.5}),
    "large offset": ([100000000, 100000001, 100000000, 100000002, 100000000], {1: 1, 2: 1}),
    "tiny values": ([0, 1e-200, 0, 1e-200, 0], {1e-200: 2}),
    "half cycles": (SIGNAL, {10: 2, 13: 0.5, 16: 1.5, 17: 0.5, 19: 0.5, 20: 1, 22: 1, 29: 0.5}),
}


def write(signal, heading="stress"):
    Path("signal.csv").write_text("\n".join(map(str, [heading, *signal])), encoding="utf-8")
    return "signal.csv"


def by_range(ran):
    counts = Counter()
    for size, _, count in ran.json()["cycles"]:
        counts[size] += count
    return counts


@pytest.mark.parametrize("name", HARD_SIGNALS)
def test_hard_signals(cli, name):
    signal, expected = HARD_SIGNALS[name]
    assert by_range(cli("count", write(signal), "--json")) == expected
    assert cli("count", "signal.csv").status == 0


def test_the_residue_closed_by_repetition(cli):
    ran = cli("count", write(SIGNAL), "--residue", "repeat", "--json")
    assert by_range(ran) == {2: 1, 10: 2, 16: 1, 17: 1, 20: 1, 22: 1, 29: 1}


def test_the_bridge_record(cli, real_file):
    """From imcs-compsim/munich-bridge-data (Jaelani et al.), as pyLife and rainflow count it."""
    path = real_file("bridge_strain.csv")
    result = cli("count", path, "--json").json()
    ranges, _, counts = np.transpose(result["cycles"])
    assert (result["samples"], result["unit"], counts.sum()) == (72_000, "um/m", 22_347)
    assert ranges.max() == pytest.approx(10.45825, abs=5e-6)
    assert counts @ ranges**3 == pytest.approx(6989.002879, abs=5e-7)


def test_the_summary(cli):
    ran = cli("count", write(SIGNAL, "gauge [ksi]"), "--gate", "20")
    assert "2.5 cycles of 20 and more" in ran.out
    assert "Largest range 29.0000 ksi" in ran.out


def test_written_cycles_serve_as_a_spectrum(cli):
    assert cli("count", write(SIGNAL, "gauge (µm/m)"), "--out", "cycles.csv").status == 0
    spectrum, history = Load(spectrum="cycles.csv").resolve(), Load(history="signal.csv").resolve()
    for name in ("ranges", "means", "counts"):
        assert getattr(spectrum.cycles(), name) == pytest.approx(getattr(history.cycles(), name))


def test_gaps_are_dropped_only_when_asked(cli):
    refused = cli("count", write([0, "NaN", 5]), "--json")
    assert (refused.status, refused.out) == (2, "")
    assert "row 3" in refused.err
    dropped = cli("count", "signal.csv", "--drop-gaps", "--json")
    assert dropped.json()["cycles"] == [[5, 2.5, 0.5]]
    (text,) = dropped.json()["warnings"]
    assert text in dropped.err
    assert dropped.json()["notes"] == [
        {"code": "gaps-dropped", "severity": "warning", "text": text, "key": "drop_gaps"}
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot be read"),
        (["signal.csv", "--column", "2"], "no column 2"),
        (["signal.csv", "--residue", "full"], "half"),
        (["signal.csv", "--gate", "nan", "--json"], "gate"),
        (["signal.csv", "--out", "signal.csv"], "the signal itself"),
        (["signal.csv", "--out", "cycles.xlsx"], "ends in .csv"),
    ],
)
def test_bad_input(cli, arguments, message):
    write(SIGNAL)
    ran = cli("count", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
