"""What a researcher holds in a notebook goes in, and results can be kept."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pint
import polars as pl
import pytest

import femfatigue as ff

UNITS = pint.UnitRegistry()
JOINT = {"thickness": 13, "attachment_thickness": 10, "leg": 8}
LEVELS = [[110, 4e4], [64, 3e5]]
SIGNAL = 100 * np.sin(np.arange(100))


def damage(curve="iiw:90", **load):
    return ff.run_case({"analysis": "damage", "curve": curve, "load": load}).damage


@pytest.mark.parametrize(
    "name", ["cruciform", "grillage", "crack_surface", "crane", "imported", "damage_history"]
)
def test_a_result_is_pickled_and_copied_whole(models, tmp_path, name):
    result = ff.run_case(models / f"{name}.toml")
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert other.to_dict() == result.to_dict()
        ff.save_result(other, tmp_path, report=False)


def test_notch_factors_are_pickled():
    factors = ff.notch_factors(ff.Cruciform(**JOINT))
    assert (
        pickle.loads(pickle.dumps(factors)).sites["toe"]["line"].factor == factors.sites["toe"]["line"].factor
    )


@pytest.mark.parametrize("levels", [np.array(LEVELS), pl.DataFrame(np.array(LEVELS)), list(np.array(LEVELS))])
def test_a_spectrum_as_an_array_or_a_table(levels):
    assert damage(spectrum=levels) == damage(spectrum=LEVELS)


@pytest.mark.parametrize("samples", [SIGNAL, SIGNAL.tolist(), pl.Series(SIGNAL), SIGNAL * 1000 * UNITS.kPa])
def test_a_history_as_an_array_or_a_column(samples):
    assert damage(history=samples) == pytest.approx(ff.miner_damage(ff.rainflow(SIGNAL), "iiw:90"))


def test_masked_samples_and_levels_are_refused():
    for load in ({"history": np.ma.masked_greater(SIGNAL, 90)}, {"spectrum": np.ma.masked_equal(LEVELS, 64)}):
        with pytest.raises(ff.InputError, match="masked"):
            damage(**load)


def test_numpy_scalars_and_quantities():
    given = {"thickness": 1.3 * UNITS.cm, "attachment_thickness": np.int64(10), "leg": np.float32(8)}
    assert ff.Cruciform(**given, load_carrying=np.True_) == ff.Cruciform(**JOINT, load_carrying=True)
    assert damage(membrane=0.1 * UNITS("kN/mm**2"), cycles=1e5) == pytest.approx(
        damage(membrane=100, cycles=1e5)
    )
    with pytest.raises(ff.InputError, match="cannot be converted to mm"):
        ff.Cruciform(**JOINT | {"leg": 8 * UNITS.s})


def test_a_curve_as_an_object():
    curve = ff.find_curve("iiw:90")
    assert damage(curve, spectrum=LEVELS) == damage(spectrum=LEVELS)
    stronger = curve.scaled(1.2)
    exact = ff.miner_damage(ff.CycleSet.from_ranges(*np.transpose(LEVELS)), stronger)
    result = ff.run_case({"analysis": "damage", "curve": stronger, "load": {"spectrum": LEVELS}})
    assert result.damage == pytest.approx(exact)
    assert ff.run_case(result.to_dict()["input"]).damage == pytest.approx(exact)


def test_miner_damage_by_names():
    cycles, curve = ff.CycleSet.from_ranges(100, 1e5, 250), ff.SNCurve.from_strength(90)
    found = ff.miner_damage(cycles, curve, mean_stress="goodman", tensile_strength=500)
    assert found == pytest.approx(1e5 / (2e6 * (90 / 200) ** 3))
    with pytest.raises(ff.InputError, match="needs tensile_strength"):
        ff.miner_damage(cycles, curve, mean_stress="goodman")


THREADS = """
import sys, matplotlib, femfatigue as ff
from concurrent.futures import ThreadPoolExecutor
results = [ff.run_case(f"{sys.argv[1]}/{name}.toml") for name in ("damage_spectrum", "grillage") * 2]
before = dict(matplotlib.rcParams)
with ThreadPoolExecutor(4) as pool:
    list(pool.map(ff.save_result, results, "abcd"))
assert all(matplotlib.rcParams[key] == value for key, value in before.items() if key != "backend")
"""


def test_reports_are_written_from_threads(models, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", THREADS, models], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("*/report.html"))) == 4
