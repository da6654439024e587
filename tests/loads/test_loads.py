import math
import subprocess
import sys

import numpy as np
import pytest

from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError
from femfatigue.fatigue.counting import rainflow
from femfatigue.io.tables import records, signals
from femfatigue.loads.inputs import Load

SIGNAL = [2, -14, 10, 0, 13, -9, 11, -8, 8, -9, 15, -4, 10, 0, 13, 0]


@pytest.fixture
def resolve(tmp_path):
    """Resolve a load whose file, data.csv, has this heading and these columns."""

    def run(heading="stress", *columns, **keys):
        rows = zip(*(columns or [SIGNAL]), strict=True)
        text = "\n".join([heading, *(",".join(map(str, row)) for row in rows)])
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return Load.from_table(keys, tmp_path).resolve()

    return run


def cubes(*sets):
    return sum(cycles.counts @ cycles.ranges**3 for cycles in sets)


def test_a_constant_range_weights_its_two_parts(resolve):
    loading = resolve(
        membrane=100, bending="50 MPa", cycles=1e5, repeats=3, repeats_per_year=2, stress_ratio=0
    )
    cycles = loading.cycles(2, 3)
    assert (cycles.ranges[0], cycles.means[0], cycles.total) == pytest.approx((350, 175, 3e5))
    assert loading.mix == pytest.approx((2 / 3, 1 / 3))
    assert (loading.cycles_per_repeat, loading.cycles_per_year, loading.years) == (1e5, 2e5, 1.5)
    assert loading.is_constant


def test_a_range_without_cycles_or_mean(resolve):
    loading = resolve(membrane=100)
    assert (loading.has_cycles, loading.total_cycles, loading.cycles().means) == (False, None, None)


def test_an_inline_spectrum(resolve):
    cycles = resolve(spectrum=[[110, 4e4, 5], ["0.064 GPa", 3e5, -5]], scale=2, bending_share=0.25).cycles(
        1, 5
    )
    assert (cycles.ranges.tolist(), cycles.means.tolist()) == ([440, 256], [20, -20])


def test_a_weibull_spectrum_has_the_closed_form_moment(resolve):
    loading = resolve(weibull={"shape": 0.8, "range": 200, "once_in": 1e4}, cycles=1e8)
    scale = 200 / math.log(1e4) ** 1.25
    assert cubes(loading.cycles()) == pytest.approx(1e8 * scale**3 * math.gamma(1 + 3 / 0.8), rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "columns", "keys"),
    [
        ("range,cycles", ([110, 64], [4e4, 3e5]), {}),
        ("", ([110, 64], [4e4, 3e5]), {}),
        ("Block,n,Δσ [N/mm²],N", ([1, 2], [4e4, 3e5], [110, 64], [1e6, 2e6]), {}),
        ("No. of cycles,Stress range (GPa),Cumulative", ([4e4, 3e5], [0.11, 0.064], [4e4, 34e4]), {}),
        ("S,N", ([0.11, 0.064], [4e4, 3e5]), {"unit": "GPa"}),
        ("max,min,count", ([100, 32], [-10, -32], [4e4, 3e5]), {}),
        ("stress_min,stress_max,n", ([-10, -32], [100, 32], [4e4, 3e5]), {}),
        ("Sa,reversals", ([55, 32], [8e4, 6e5]), {}),
        ("max stress,R,cycles", ([100, -32], [-0.1, 3], [4e4, 3e5]), {}),
        ("max stress,cycles", ([55, 32], [4e4, 3e5]), {"stress_ratio": -1}),
        ("max stress,mean stress,cycles", ([65, 32], [10, 0], [4e4, 3e5]), {}),
        ("from,to,cycles", ([-10, 32], [100, -32], [4e4, 3e5]), {}),
        ("Sw,Z,range", ([55, 32], [40, 300], [1, 2]), {"headings": {"Sw": "amplitude", "2": "kilocycles"}}),
        ("range (µε),cycles", ([550, 320], [4e4, 3e5]), {"youngs_modulus": "200 GPa"}),
    ],
)
def test_spectrum_files(resolve, heading, columns, keys):
    loading = resolve(heading, *columns, spectrum="data.csv", **keys)
    assert loading.cycles().ranges == pytest.approx([110, 64])
    assert (loading.cycles().counts.tolist(), loading.warnings) == ([4e4, 3e5], ())


@pytest.mark.parametrize(
    ("heading", "columns", "message"),
    [
        ("peak stress,cycles", ([55], [1]), "load.stress_ratio"),
        ("range,cycles,half cycles", ([55], [1], [3]), "could each be the cycles"),
        ("from,to,count", ([0, 40], [20, 60], [9, 1]), "limits of a histogram"),
        ("range,cycles to failure", ([55], [1]), "which column holds the cycles"),
        ("lower,upper,count", ([100], [120], [1]), "limits of a histogram"),
        ("bin min,bin max,count", ([100], [120], [1]), "limits of a histogram"),
        ("min,max,count", ([0, 10, 20], [10, 20, 30], [9, 5, 1]), "limits of a histogram"),
        ("range,cumulative cycles", ([55], [1]), "cumulative"),
        ("time,stress", ([0, 1], [5, 9]), "which column holds the cycles"),
        ("range (kN),cycles", ([55], [1]), "not a stress"),
        ("range,cycles", ([55, -1], [1, 1]), "row 3.*negative"),
        ("range,cycles", ([55], [-1]), "row 2.*negative"),
        ("", ([1], [55], [7]), "cannot tell which column"),
        ("range A,range B,cycles", ([1], [55], [7]), "could each be the range"),
    ],
)
def test_doubtful_spectrum_files(resolve, heading, columns, message):
    with pytest.raises(InputError, match=message):
        resolve(heading, *columns, spectrum="data.csv")


@pytest.mark.parametrize("repeats", [1, 2, 7])
def test_repeats_equal_the_history_written_out(resolve, repeats):
    cycles, whole = resolve(history="data.csv", repeats=repeats).cycles(), rainflow(SIGNAL * repeats)
    assert (cycles.total, cubes(cycles)) == (whole.total, cubes(whole))


def test_a_residue_that_matters_is_pointed_out(resolve):
    half, closed = resolve(history="data.csv"), resolve(history="data.csv", residue="repeat")
    assert cubes(closed.cycles()) == sum(size**3 for size in (2, 10, 10, 16, 17, 20, 22, 29))
    assert f"{cubes(closed.cycles()) / cubes(half.cycles()) - 1:.0%} larger" in half.warnings[0]
    assert closed.warnings == resolve(history="data.csv", repeats=100).warnings == ()


@pytest.mark.parametrize(
    ("heading", "keys", "factor"),
    [
        ("s (ksi)", {}, 6.894757),
        ("s (Mpa)", {"unit": "N/mm2", "scale": -2}, 2),
        ("s", {"unit": "kgf/mm²"}, 9.80665),
        ("Time history [KG/CM2]", {}, 0.0980665),
        ("load (%)", {"scale": 3}, 3),
        ("DMS (um/m)", {"unit": "microstrain"}, 0.21),
        ("microstrain", {"youngs_modulus": 70000, "scale": 10}, 0.7),
        ("strain", {"unit": "µε"}, 0.21),
        ("strain (%)", {"scale": 0.001}, 2.1),
        ("strain", {"scale": 0.2}, 0.2),
        ("force (kN)", {"scale": 3}, 3),
        ("stress (top flange)", {}, 1),
        ("SG K at L/2 (MPa)", {}, 1),
        ("cDAQ1Mod1/0", {}, 1),
        ("s (counts)", {"unit": "ksi"}, 6.894757),
        ("strain x 10^6", {"unit": "microstrain"}, 0.21),
    ],
)
def test_units_become_megapascals(resolve, heading, keys, factor):
    loading = resolve(heading, history="data.csv", residue="repeat", **keys)
    assert loading.cycles().largest_range == pytest.approx(29 * factor)
    assert loading.warnings == ()


@pytest.mark.parametrize(
    ("heading", "keys", "message"),
    [
        ("s (ksi)", {"unit": "MPa"}, "is in ksi, but load.unit says MPa"),
        ("s (um/m)", {"unit": "strain"}, "is in um/m, but"),
        ("s (kN)", {"unit": "MPa"}, "is in kN, but"),
        ("s (kN)", {}, "MPa per kN"),
        ("# all values in ksi\ns", {}, "mentions 'ksi'. Give load.unit"),
        ("s (counts)", {}, "'counts' is not a unit that is known"),
        ("stress x100 (MPa)", {}, "has a multiple"),
        ("strain", {}, "strain of unknown size"),
        ("s", {"unit": "mm"}, "not a unit of stress or strain"),
        ("s", {"youngs_modulus": 2e5}, "only for a file of strains"),
        ("s", {"column": 1, "bending_column": "s"}, "same column"),
        ("s", {"scale": 1e299}, "past the limit"),
    ],
)
def test_doubtful_histories_are_refused(resolve, heading, keys, message):
    with pytest.raises(InputError, match=message):
        resolve(heading, history="data.csv", **keys)


@pytest.mark.parametrize(
    ("heading", "keys", "message"),
    [
        ("s (um/m)", {"scale": 0.21}, "the same conversion"),
        ("# yield strength 50 ksi\ns", {}, "mentions 'ksi'"),
        ("s (case 3)", {}, "mentions 'case 3'"),
        ("s", {"scale": 1e3}, "beyond any structural metal"),
        ("s", {"scale": 1e-5}, "If these are strains"),
        ("s", {"gate": 30}, "no stress cycles above the gate"),
    ],
)
def test_doubts_are_warned_of(resolve, heading, keys, message):
    assert message in resolve(heading, history="data.csv", residue="repeat", **keys).warnings[0]


def test_gate_and_offset_act_on_the_scaled_stress(resolve):
    cycles = resolve(history="data.csv", scale=10, offset=100, gate=250, residue="repeat").cycles()
    assert (cycles.ranges.tolist(), cycles.means.tolist()) == ([290], [105])


def test_channels_out_of_phase_are_combined_before_counting(resolve):
    angle = np.linspace(0, 2 * np.pi, 3600, endpoint=False)
    columns = (30 * np.sin(angle), 20 * np.cos(angle))
    loading = resolve("m,b", *columns, history="data.csv", bending_column="b", residue="repeat")
    assert loading.mix is None
    assert loading.cycles(1, 2).ranges == pytest.approx([100], rel=1e-6)  # 2·√(30² + 40²), not 140
    assert loading.cycles(2, 2).ranges == pytest.approx([4 * math.hypot(30, 20)], rel=1e-6)


@pytest.mark.parametrize("keys", [{"column": 1}, {"bending_column": 2}])
@pytest.mark.parametrize("name", ["long.npy", "long.csv"])
def test_a_long_history_gives_the_same_damage(tmp_path, monkeypatch, name, keys):
    values = np.random.default_rng(4).normal(20, 30, (20_000, 2))
    path = tmp_path / name
    np.save(path, values) if name.endswith("npy") else np.savetxt(path, values)
    load = {"history": str(path), "repeats": 5, **keys}
    case = {"analysis": "damage", "curve": "en1993:71", "load": load}
    short, damage = Load(**load).resolve().cycles(2, 3), run_case(case).damage
    monkeypatch.setattr(records, "_MOST_SAMPLES_HELD", 5000)
    monkeypatch.setattr(signals, "_VALUES_PER_BLOCK", 3000)
    long = Load(**load).resolve()
    assert long.is_condensed
    assert cubes(*long.chunks(2, 3)) == pytest.approx(cubes(short), rel=1e-12)
    assert run_case(case).damage == pytest.approx(damage, rel=1e-12)
    condensed = long.cycles(2, 3)
    assert condensed.total == short.total
    assert cubes(condensed) == pytest.approx(cubes(short), rel=1e-12)
    assert condensed.counts @ condensed.ranges**5 == pytest.approx(short.counts @ short.ranges**5, rel=1e-6)
    assert condensed.counts @ condensed.means == pytest.approx(short.counts @ short.means)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cycles": 1e6}, "give a stress range"),
        ({"membrane": -1}, "membrane: must be greater"),
        ({"membrane": 1, "spectrum": [[1, 1]]}, "`membrane` does not go with a spectrum"),
        ({"history": "data.csv", "spectrum": [[1, 1]]}, "`spectrum` does not go with a history"),
        ({"history": "data.csv", "cycles": 5}, "`repeats` says how often"),
        ({"history": "data.csv", "column": True}, "name in quotes or its number"),
        ({"history": "data.csv", "sheet": "A"}, "not a workbook"),
        ({"history": "other.csv"}, "there is no file"),
        ({"membrane": 1, "gate": 5}, "`gate` does not go"),
        ({"membrane": 1, "repeats": 5}, "repeats need `cycles`"),
        ({"membrane": 1, "mean": 5, "stress_ratio": 0}, "not both"),
        ({"membrane": 1, "stress_ratio": 1}, "static"),
        ({"membrane": 1, "scale": 0}, "above 0"),
        ({"weibull": {"shape": 1, "range": 9}}, "needs `cycles`"),
        ({"spectrum": []}, "expected levels"),
        ({"spectrum": [110, 4e4]}, "each level as"),
        ({"spectrum": [[110, -4]]}, r"spectrum\[1\]\[2\]"),
        ({"spectrum": [[1, 1], [1, 1, 1]]}, "every level"),
        ({"spectrum": [[1, 1, 1]], "mean": 3}, "its own mean"),
    ],
)
def test_bad_keys(resolve, keys, message):
    with pytest.raises(InputError, match=message):
        resolve(**keys)


def test_a_recorded_load_can_be_run_again():
    load = Load(spectrum=[[110, 4e4]], stress_ratio=0.1)
    assert Load(**load.model_dump(mode="json")) == load


def test_a_load_without_a_file_imports_no_reader():
    code = (
        "import sys; from femfatigue.loads.inputs import Load; Load(spectrum=[[1, 2]]).resolve();"
        "assert not {'polars', 'numba', 'femfatigue.io.tables.grids'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
