"""Tables that 0.1.0 misread or refused. The answers are from `rainflow`, a hand sum and a separate fit."""

from pathlib import Path

import numpy as np
import pytest

import femfatigue as ff

FILES = Path(__file__).parent / "misread"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("multiples", "'kilocycles' as cycles, multiplied by 1,000"),
        ("k", "'cycles (k)' as cycles, multiplied by 1,000"),
        ("alternating", "as stress amplitude, doubled; column 'mean stress (MPa)' as mean stress"),
        ("peak", "as greatest stress; column 'R' as stress ratio"),
    ],
)
def test_spectra(name, words):
    result = ff.run_case(FILES / f"spectrum_{name}.toml")
    assert result.damage == pytest.approx(0.91464, rel=1e-5)
    assert any(words in text for text in result.assumptions)


@pytest.mark.parametrize(
    "arguments",
    [
        ["tests_kilocycles.csv"],
        ["tests_alternating.csv"],
        ["tests_remarks.csv"],
        ["tests_censor.csv", "--run-out-column", "censor", "--failure-value", "1"],
        ["tests_censor.csv", "--run-out-column", "censor", "--run-out-value", "0"],
    ],
)
def test_fits(cli, arguments):
    fit = cli("fit", FILES / arguments[0], *arguments[1:], "--json").json()
    assert (fit["slope"], fit["mean_strength"], fit["run_outs"]) == pytest.approx(
        (3.2772, 105.31, 2), rel=5e-5
    )
    assert "short-run-outs" not in [note["code"] for note in fit["notes"]]


@pytest.mark.parametrize(("slope", "status"), [(["--slope", "3"], 0), ([], 2)])
def test_run_outs_that_are_the_short_tests_are_doubted(cli, slope, status):
    run = cli("fit", FILES / "tests_censor.csv", "--run-out-column", "censor", *slope, "--json")
    assert run.status == status
    assert "Every run-out is shorter than every failure" in " ".join(run.err.split())


def test_a_sheet_of_tests(cli):
    fit = cli("fit", FILES / "two_series.xlsx", "--sheet", "ground", "--json").json()
    assert (fit["slope"], fit["mean_strength"], fit["run_outs"]) == pytest.approx(
        (3.1365, 128.8, 0), rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "options", "largest", "unit"),
    [
        ("catman.asc", ["--column", "SG_A"], 300, "μm/m"),
        ("labview.lvm", ["--column", "2"], 3e-4, "Strain"),
        ("labview.lvm", ["--column", "2", "--drop-gaps"], 3e-4, "Strain"),
        ("labview.lvm", [], 3e-4, "Strain"),
        ("toa5.dat", ["--column", "SG(1)"], 300, "microstrain"),
        ("mts.dat", ["--column", "Axial Force"], 300, "kN"),
    ],
)
def test_counts(cli, name, options, largest, unit):
    count = cli("count", FILES / name, *options, "--json").json()
    ranges, _, counts = np.transpose(count["cycles"])
    assert (count["samples"], counts.sum(), ranges.max()) == pytest.approx((24, 10, largest))
    assert (count["unit"], count["warnings"]) == (unit, [])


def test_catman_strain_becomes_stress():
    assert ff.run_case(FILES / "catman.toml").damage == pytest.approx(9.7112e-07, rel=1e-5)


def test_a_psd_is_no_history():
    with pytest.raises(ff.InputError, match=r"is a frequency, so this is no history.*load\.psd"):
        ff.run_case(FILES / "psd.toml")


def test_lone_spikes_are_pointed_out(cli):
    (text,) = cli("count", FILES / "spikes.csv", "--json").json()["warnings"]
    assert "and 2 more are 279.42" in text
    assert "to 51.06" in text


MASKED = np.ma.array([200.0, 150, 110, 80, 100], mask=[0, 0, 0, 0, 1])
LIVES = [2.4e5, 6.5e5, 1.4e6, 5e6, 2e5]
STAGES = np.ma.array([[0.75, 4000], [0.8, 900]], mask=[[0, 0], [0, 1]])


@pytest.mark.parametrize(
    "call",
    [
        lambda: ff.fit_curve(MASKED, LIVES),
        lambda: ff.fit_curve(list(MASKED), LIVES),
        lambda: ff.fit_curve(MASKED.data, LIVES, MASKED < 90),
        lambda: ff.CycleSet.from_ranges(MASKED),
        lambda: ff.CycleSet.from_ranges(LIVES, 1, MASKED),
        lambda: ff.CycleSet(MASKED, np.ones(5)),
        lambda: ff.find_curve("iiw:80").life(MASKED),
        lambda: ff.find_curve("iiw:80").strength(MASKED),
        lambda: ff.rainflow(MASKED),
        lambda: ff.reservoir(MASKED),
        lambda: list(ff.rainflow_in_chunks([MASKED])),
        lambda: ff.miner_rule(STAGES, 0.85, lambda level: 1e4),
        lambda: ff.spectral_damage([1, 2, 3, 4, 5], MASKED, "iiw:80"),
    ],
)
def test_masked_values_are_never_used(call):
    with pytest.raises(ff.InputError, match="masked"):
        call()


def test_a_mask_that_hides_nothing_is_no_fault():
    assert ff.fit_curve(np.ma.array(MASKED.data), LIVES).slope == ff.fit_curve(MASKED.data, LIVES).slope
