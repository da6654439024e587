import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from femfatigue import InputError, find_curve, run_case, spectral_damage
from femfatigue.analyses.output import report_document
from femfatigue.fatigue.simulation import simulated_history
from femfatigue.fatigue.spectral import SPECTRAL_METHODS, Psd
from femfatigue.loads.sea import jonswap, zero_crossing_share
from femfatigue.report.html import render_html

PSD = [[1, 0], [2, 60], [3, 60], [4, 2], [9, 2], [10, 20], [11, 20], [12, 0]]
LOAD = {"psd": PSD, "duration": 3600}
STATES, RAO = [[1.5, 6, 0.6], [3, 8, 0.3], [6, 11, 0.1]], [[0.2, 0], [0.6, 20], [1, 10], [2, 0]]


def damage(load, curve="iiw:71", **keys):
    return run_case({"analysis": "damage", "curve": curve, "load": load, **keys})


@settings(max_examples=30)
@given(
    densities=st.lists(st.floats(0.5, 300), min_size=2, max_size=8),
    curve=st.sampled_from(["iiw:125", "en1993:71", "dnv-2016:D", "jssc:E", "aashto:C", "iiw-shear:80"]),
    method=st.sampled_from(SPECTRAL_METHODS),
)
def test_the_classes_of_a_case_give_the_closed_form(densities, curve, method):
    frequencies = 1.0 + np.arange(len(densities)) ** 2
    load = {
        "psd": np.column_stack([frequencies, densities]).tolist(),
        "duration": 1,
        "spectral_method": method,
    }
    exact = spectral_damage(frequencies, densities, curve, method)
    assert damage(load, curve).damage == pytest.approx(exact, rel=0.003, abs=1e-15)


@pytest.mark.parametrize("method", SPECTRAL_METHODS)
@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-7])
def test_a_narrow_peak_gives_rayleighs_damage_by_every_method(method, width):
    curve = find_curve("iiw:71").single_slope()
    exact = 5 * math.sqrt(8 * 400) ** 3 * math.gamma(2.5) / (2e6 * 71**3)
    found = spectral_damage([5 - width, 5, 5 + width], [0, 400 / width, 0], curve, method)
    assert found == pytest.approx(exact, rel=1e-3)


def test_a_simulated_history_has_the_psd():
    psd = Psd(*np.array(PSD, dtype=float).T)
    stress, seconds = simulated_history(psd, 2**19, np.random.default_rng(1))
    frequencies, density = welch(stress, len(stress) / seconds, nperseg=4096)
    assert stress.var() == pytest.approx(172, rel=0.05)
    assert density[(frequencies > 2.1) & (frequencies < 2.9)].mean() == pytest.approx(60, rel=0.1)
    assert density[(frequencies > 5) & (frequencies < 8)].mean() == pytest.approx(2, rel=0.1)


def test_the_simulation_meets_an_independent_count_and_warns_of_dirlik():
    load = LOAD | {"simulate": True, "spectral_method": "dirlik"}
    result = damage(load, {"strength": 71})
    simulated = result.spectral.methods["simulation"]
    assert simulated.damage == pytest.approx(1.621e-3, rel=0.03)  # 40 hours at 480 Hz, counted elsewhere
    assert simulated.standard_error < 0.015
    assert result.damage == result.spectral.methods["dirlik"].damage
    assert "simulation-does-more-damage" in [note.code for note in result.notes]
    assert damage(load, {"strength": 71}).spectral.methods["simulation"] == simulated


def test_a_psd_acts_all_year_unless_it_has_a_rate():
    steady, daily = damage(LOAD), damage(LOAD | {"duration": "1 hour", "repeats_per_year": 365.25})
    assert steady.life_years == pytest.approx(1 / steady.damage / (24 * 365.25))
    assert daily.life_years == pytest.approx(24 * steady.life_years)
    assert damage(LOAD | {"scale": 2}, {"strength": 71}).damage == pytest.approx(8 * 1.97656e-3, rel=1e-4)


@pytest.mark.parametrize(
    "case",
    [
        {
            "analysis": "weld",
            "joint": {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8},
        },
        {"analysis": "crack", "crack": {"shape": "centre", "depth": 5}, "law": {"C": 5e-13, "m": 3}},
        {"analysis": "bridge", "category": "E", "traffic": {"hours_recorded": 1}},
    ],
    ids=lambda case: case["analysis"],
)
def test_every_analysis_shows_the_methods_side_by_side(case):
    extra = {"plate.width": 200} if case["analysis"] == "crack" else {}
    methods = run_case(case | {"load": LOAD}, extra).spectral.methods
    assert 0.6 < methods["dirlik"].damage / methods["narrow-band"].damage < 0.8


@pytest.mark.parametrize(
    ("heading", "per_hertz", "per_density"),
    [
        ("frequency [Hz],psd [MPa^2/Hz]", 1, 1),
        ("f,PSD", 1, 1),
        ("Frequency (kHz),G [Pa²/Hz]", 1e-3, 1e12),
        ("omega [rad/s],S [MPa^2/(rad/s)]", 2 * math.pi, 1 / (2 * math.pi)),
    ],
)
def test_a_file_in_other_units_gives_the_same_damage(tmp_path, heading, per_hertz, per_density):
    rows = "".join(f"{f * per_hertz!r},{g * per_density!r}\n" for f, g in PSD)
    (tmp_path / "psd.csv").write_text(f"{heading}\n{rows}", encoding="utf-8")
    assert damage(LOAD | {"psd": tmp_path / "psd.csv"}).damage == pytest.approx(damage(LOAD).damage)


@pytest.mark.parametrize(
    "heading",
    ["time [s],stress [MPa]", "f [Hz],amplitude", "f [Hz],psd [g^2/Hz]", "f [Hz],psd [dB]", "ω [rad/s],psd"],
)
def test_a_file_that_may_be_something_else_is_refused(tmp_path, heading):
    (tmp_path / "psd.csv").write_text(f"{heading}\n1,0\n2,5\n3,0\n", encoding="utf-8")
    with pytest.raises(InputError, match="is not known to be a"):
        damage(LOAD | {"psd": tmp_path / "psd.csv"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"duration": None}, "needs the time"),
        ({"psd": [[-1, 5], [1, 5]]}, "one-sided"),
        ({"psd": [[2, 5], [1, 5]]}, "must rise"),
        ({"psd": [[1, -3], [2, 5]]}, "not decibels"),
        ({"psd": [[1, 5]]}, "two or more points"),
        ({"psd": [1, 5]}, "expected a list of"),
        ({"spectral_method": "dirlick"}, "Did you mean 'dirlik'"),
        ({"cycles": 1e6}, "does not go with a PSD"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        damage(LOAD | keys)


def test_a_psd_of_zero_does_no_damage():
    result = damage(LOAD | {"psd": [[1, 0], [2, 0]], "simulate": True})
    assert (result.damage, result.life) == (0, None)


def test_the_wave_spectrum_has_its_height_and_period():
    omega = np.linspace(0.01, 30, 200_000)
    assert 4 * math.sqrt(np.trapezoid(jonswap(omega, 5, 10, 1), omega)) == pytest.approx(5, rel=1e-4)
    assert zero_crossing_share(1) == pytest.approx((1.25 * math.pi) ** -0.25, rel=1e-4)
    assert zero_crossing_share(3.3) == pytest.approx(1 / 1.2859, rel=1e-3)  # DNV-RP-C205's Tp / Tz


@pytest.mark.parametrize(
    "text",
    [
        "Hs [m],Tp [s],share\n1.5,6,0.6\n3,8,0.3\n6,11,0.1\n",
        "count;Tp;Hs\n600;6;1,5\n300;8;3\n100;11;6\n",
        "North Sea\nHs / Tp,6,8,11,Sum\n1.5,60,,,60\n3,,30,,30\n6,,,10,10\nSum,60,30,10,100\n",
        "Tp / Hs,1.5,3,6\n6,60,0,0\n8,0,30,0\n11,0,0,10\n",
    ],
)
def test_a_scatter_diagram_and_an_rao_from_files(tmp_path, text):
    (tmp_path / "sea.csv").write_text(text)
    rows = "".join(f"{2 * math.pi / omega!r},{1000 * size}\n" for omega, size in RAO)
    (tmp_path / "rao.csv").write_text(f"period [s],rao [kPa/m]\n{rows}")
    from_files = damage({"sea": {"states": tmp_path / "sea.csv", "rao": tmp_path / "rao.csv"}})
    assert from_files.damage == pytest.approx(
        damage({"sea": {"states": STATES, "rao": RAO}}).damage, rel=1e-6
    )


def test_zero_crossing_periods_and_a_short_rao():
    peak = damage({"sea": {"states": [[4, 10, 1]], "rao": RAO}})
    crossing = damage({"sea": {"states": [[4, 10 / 1.2859, 1]], "rao": RAO, "period": "zero-crossing"}})
    assert crossing.damage == pytest.approx(peak.damage, rel=0.005)
    assert [note.code for note in peak.notes if note.severity == "warning"] == ["no-target-life"]
    cut = damage({"sea": {"states": STATES, "rao": RAO[:2]}})
    assert "rao-too-short" in [note.code for note in cut.notes]


def test_the_report_shows_the_moments_and_the_methods():
    html = render_html(report_document(damage(LOAD)))
    assert all(text in html for text in ("172.0", "tovo-benasciutti", "Spectral moments"))


def test_under_a_code_the_methods_are_compared_on_the_stress_that_decides():
    joint = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
    keys = {"code": "iiw", "check": {"method": "hot_spot", "km": 1}, "notch": {"methods": ["line"]}}
    result = run_case({"analysis": "weld", "joint": joint, "load": LOAD, **keys})
    assert result.sites["toe"]["line"].damage > 1.1 * result.damage
    for name, found in result.spectral.methods.items():
        plain = damage(LOAD | {"spectral_method": name}, "iiw-hot-spot:100")
        assert found.damage == pytest.approx(plain.damage, rel=0.02)
