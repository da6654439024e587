"""What a researcher holds in a notebook goes in, and results can be kept."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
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


@pytest.mark.parametrize(("name", "analysis"), [("cruciform", "weld"), ("grillage", "grillage")])
def test_a_result_is_pickled_and_copied_whole(models, tmp_path, name, analysis):
    result = ff.run_case(models / f"{name}.toml")
    for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert other.to_dict() == result.to_dict()
        assert other.analysis == other.input.analysis == analysis
        ff.save_result(other, tmp_path, report=False)


@pytest.mark.parametrize(
    "levels", [np.array(LEVELS), pl.DataFrame(np.array(LEVELS)), pd.DataFrame(LEVELS), list(np.array(LEVELS))]
)
def test_a_spectrum_as_an_array_or_a_table(levels):
    assert damage(spectrum=levels) == damage(spectrum=LEVELS)


@pytest.mark.parametrize(
    "samples",
    [SIGNAL, SIGNAL.tolist(), pl.Series(SIGNAL), pd.Series(SIGNAL, name="ksi"), SIGNAL * 1000 * UNITS.kPa],
)
def test_a_history_as_an_array_or_a_column(samples):
    assert damage(history=samples) == pytest.approx(ff.miner_damage(ff.rainflow(SIGNAL), "iiw:90"))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_tables_headings_are_read_as_a_files_are(frame):
    turned = frame({"cycles": [4e4, 3e5], "amplitude": [55, 32]})
    assert damage(spectrum=turned) == pytest.approx(damage(spectrum=LEVELS))
    record = frame({"time": np.arange(100.0), "other": -3 * SIGNAL, "stress [kPa]": 1000 * SIGNAL})
    assert damage(history=record, column="stress") == pytest.approx(damage(history=SIGNAL))
    psd = frame({"frequency [Hz]": [1, 2, 4], "psd [kPa^2/Hz]": [0.0, 60e6, 0.0]})
    exact = ff.spectral_damage([1, 2, 4], [0, 60, 0], "iiw:90")
    assert damage(psd=psd, duration=1 * UNITS.hour) == pytest.approx(3600 * exact, rel=1e-3)
    with pytest.raises(ff.InputError, match=r"^load\.history: unknown column 'strain'"):
        damage(history=record, column="strain")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("headings", ["a b", "range b", "a cycles", "level freq", "a b c", "range cycles c"])
def test_unknown_headings_are_read_by_position_with_a_warning(frame, headings):
    columns = dict(zip(headings.split(), ([110, 64], [4e4, 3e5], [50, 90]), strict=False))
    rows = np.transpose(list(columns.values()))
    design = {"mean_stress": "swt"} if len(columns) == 3 else {}
    found, listed = (
        ff.assess_damage("iiw:90", {"spectrum": levels}, design=design) for levels in (frame(columns), rows)
    )
    assert found.damage == listed.damage
    assert ("read-by-position", "warning") in [(note.code, note.severity) for note in found.notes]


@pytest.mark.parametrize(
    "headings",
    ["cycles,b", "a,range", "amplitude,b", "a (ksi),b", "a (bar),b", "log a,b", "a,b (1e3)", "a,percent",
     "a,cumulative", "max,b", "strain,b"],
)  # fmt: skip
def test_headings_that_speak_against_the_position_are_refused(headings):
    with pytest.raises(
        ff.InputError, match=r"cannot tell which column|strain of unknown size|gives no range"
    ):
        damage(spectrum=pd.DataFrame(LEVELS, columns=headings.split(",")))


def test_a_psd_is_read_by_position_too():
    points = [[1, 0], [2, 60], [4, 0]]
    for headings in ("a,b", "frequency,b", "a,psd"):
        table = pd.DataFrame(points, columns=headings.split(","))
        assert damage(psd=table, duration=3600) == damage(psd=points, duration=3600)
    for headings in ("time,b", "psd,b", "a,frequency", "a,amplitude", "omega,b", "a,b (dB)", "period,b"):
        with pytest.raises(ff.InputError, match=r"^load\.psd: "):
            damage(psd=pd.DataFrame(points, columns=headings.split(",")), duration=3600)


@pytest.mark.parametrize(
    "given", [UNITS.Quantity(-10, "degC"), UNITS.Quantity(14, "degF"), 263.15 * UNITS.K, "−10 °C", "14 °F"]
)
def test_a_temperature_on_any_scale(given):
    plate = ff.Plate(charpy_27j_temperature=-20, service_temperature=given, yield_strength=355)
    assert plate.service_temperature == pytest.approx(-10)


def test_a_difference_of_temperature_is_refused():
    with pytest.raises(ff.InputError, match="is not a temperature"):
        ff.Plate(charpy_27j_temperature=-20, service_temperature=UNITS.Quantity(10, "delta_degC"))


def test_a_pickled_load_has_its_samples():
    load = ff.Load(history=2 * SIGNAL)
    pickled = pickle.dumps(load)
    load.history.path.unlink()  # as when the process has ended
    assert ff.assess_damage("iiw:90", pickle.loads(pickled)).damage == damage(history=2 * SIGNAL)


def test_counted_cycles_are_a_spectrum():
    assert damage(spectrum=ff.rainflow(SIGNAL)) == pytest.approx(damage(history=SIGNAL))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function",
    [
        lambda unit: ff.miner_damage(ff.rainflow(SIGNAL * unit, gate=5 * unit), "iiw:90"),
        lambda unit: ff.reservoir(SIGNAL * unit).largest_range,
        lambda unit: ff.find_curve("iiw:90").life([100 * unit, 200 * unit]).sum(),
        lambda unit: ff.SNCurve.from_strength(90 * unit).reference_strength,
        lambda unit: ff.fit_curve(np.array([200, 160, 100]) * unit, [2e5, 3e5, 1.4e6]).mean_strength,
        lambda unit: ff.spectral_damage([1, 2, 4], np.array([0, 60, 0]) * unit**2 / hertz(unit), "iiw:90"),
        lambda unit: ff.miner_rule([(180 * unit, 1e5)], 90 * unit, "iiw:90").remaining,
        lambda unit: ff.miner_damage(
            ff.CycleSet.from_ranges(100 * unit, 1e5, 250 * unit),
            "iiw:90",
            mean_stress="goodman",
            tensile_strength=500 * unit,
        ),
    ],
)
def test_a_quantity_keeps_its_unit_in_every_function(function):
    assert function(1000 * UNITS.kPa) == pytest.approx(function(1.0))


def hertz(unit):
    return UNITS.Hz if hasattr(unit, "units") else 1


def test_a_ratio_with_units_is_reduced():
    for half in (50 * UNITS.percent, 5 * UNITS.mm / UNITS.cm):
        assert ff.Cruciform(**JOINT, penetration=half).penetration == pytest.approx(0.5)
    with pytest.raises(ff.InputError, match=r"^frequencies: "):
        ff.spectral_damage([1, 2, 4] * UNITS("rad/s"), [0, 60, 0], "iiw:90")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_stages_and_designs_as_tables(frame):
    stages = frame({"level": [180, 120], "cycles": [5e4, 1e5]})
    assert ff.miner_rule(stages, 90, "iiw:90").remaining == pytest.approx(2e6 - 5e4 * 8 - 1e5 * (4 / 3) ** 3)
    sizes = np.array([10, 15, 20, 30, 40, 60])
    assert ff.fit_formula(frame({"t": sizes, "k": sizes**0.25}), "k", "t", degree=1).exponents == {"t": 0.25}


def test_masked_samples_and_levels_are_refused():
    for load in ({"history": np.ma.masked_greater(SIGNAL, 90)}, {"spectrum": np.ma.masked_equal(LEVELS, 64)}):
        with pytest.raises(ff.InputError, match="masked"):
            damage(**load)


@pytest.mark.filterwarnings("error")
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
names = ("damage_spectrum",) * 3 + ("grillage", "cruciform")
results = [ff.run_case(f"{sys.argv[1]}/{name}.toml") for name in names]
before = dict(matplotlib.rcParams)
with ThreadPoolExecutor(5) as pool:
    list(pool.map(ff.save_result, results, "abcde"))
assert all(matplotlib.rcParams[key] == value for key, value in before.items() if key != "backend")
"""


def test_reports_are_written_from_threads(models, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", THREADS, models], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("*/report.html"))) == 5
