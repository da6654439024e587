"""A heading is read rightly or refused, in a spectrum and in a table of tests alike."""

import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.io.tables.specimens import read_specimens
from femfatigue.loads.inputs import Load

RANGES, CYCLES = np.array([220.0, 160, 85]), np.array([171e3, 612e3, 4.1e6])

# The size of each heading's numbers, in ranges or in cycles.
STRESSES = {
    1: "Stress range [N/mm²]|stress_range_MPa|StressRange|∆σ [MPa]|Δσ_hs (MPa)|Delta_Sigma|Sr|S|MPa|Range A|"
    "Hot-spot stress range at weld toe|Stress range (nominal)|Constant amplitude stress range|2σa|응력범위|"
    "peak-to-peak stress|double amplitude|Nennspannungsschwingbreite|Stress range (R = 0.1)|range (max-min)",
    2: "Sa|σ_a [MPa]|S_alt|alternating stress|semi-range|Stress half-range|± stress|stress (amplitude)|"
    "Spannungsamplitude|Halbe Schwingbreite|응력진폭",
    None: "cyclic stress|dynamic stress|Wechselspannung|rms stress|"
    "stress (cyclic)|range (zero to peak)|log range|range/2|0.5 range|range/fy|foo|"
    "range (x10)|normalised range|range^3|range (0.1 MPa)|range (tsi)|Stress range (amplitude)|stress 0-pk",
}
COUNTS = {
    1: "n|N [-]|Cycles (N)|No. of cycles|NumCycles|cycle count|cycles/year|cycles in 25 years|occurrences|"
    "cycles (full + half)|Lastspielzahl N|반복 횟수 (N)",
    1e3: "kilocycles|kcycles|cycles (k)|cycles (thousands)|cycles (x1,000)|cycles/1000|cycles ('000)|N ×10³|"
    "N x 10^-3|1e3 cycles|n [Tsd]",
    1e6: "Mcycles|cycles (M)|million cycles|N [×10⁶]|Mio. Lastwechsel",
    0.5: "reversals|half cycles|2N",
    None: "cycles (m)|cycles (MM)|cycles (hundreds)|cycles e3|kc|cycles (%)|log N|frequency (Hz)|"
    "life (hours)|cycles (k x 1000)|cycles x10 3|횟수(천회)",
}


def spectrum(path, **keys):
    loading = Load(spectrum=str(path), **keys).resolve()
    return loading.nominal, loading


@pytest.mark.parametrize("is_stress", [True, False])
def test_a_heading_is_read_rightly_or_refused(tmp_path, is_stress):
    path = tmp_path / "table.tsv"
    for size, headings in (STRESSES if is_stress else COUNTS).items():
        for heading in headings.split("|"):
            head = f"{heading}\tcycles" if is_stress else f"range\t{heading}"
            columns = (RANGES / (size or 1), CYCLES) if is_stress else (RANGES, CYCLES / (size or 1))
            np.savetxt(path, np.transpose(columns), "%.4f", "\t", header=head, comments="", encoding="utf-8")
            if size is None:
                with pytest.raises(InputError, match=r"load\.(headings|unit)"):
                    spectrum(path)
                with pytest.raises(InputError, match=r"--heading|unit"):
                    read_specimens(path)
                continue
            (cycles, loading), tests = spectrum(path), read_specimens(path)
            assert [*cycles.ranges, *cycles.counts] == pytest.approx([*RANGES, *CYCLES]), heading
            assert [*tests.ranges, *tests.cycles] == pytest.approx([*RANGES, *CYCLES]), heading
            assert loading.warnings == (), heading


@pytest.mark.parametrize(
    "head",
    [
        "# cycles in thousands\nrange,cycles",
        "Stress amplitudes of the block programme\nstress,cycles",
        "# stress amplitude in MPa and the number of cycles",
        "peak stress and cycles",
    ],
)
def test_a_title_that_says_more_than_the_headings_is_not_passed_over(tmp_path, head):
    (path := tmp_path / "a.csv").write_text(f"{head}\n60,400\n40,3000\n")
    with pytest.raises(InputError, match=r"text above the table.*load\.headings"):
        spectrum(path)
    with pytest.raises(InputError, match=r"text above the table.*--heading"):
        read_specimens(path)
    assert spectrum(path, headings={"1": "range", "2": "cycles"})[0].ranges.tolist() == [60, 40]


def test_an_ordinary_title_changes_nothing(tmp_path):
    title = "Constant amplitude tests, stopped at 5 x 10^6 or 2 million cycles, plates 40 x 1000"
    (path := tmp_path / "a.csv").write_text(f"# {title}\nS,N\n60,400\n40,3000\n")
    assert read_specimens(path).ranges.tolist() == [60, 40]


def test_a_result_says_how_each_column_was_read(tmp_path):
    (path := tmp_path / "a.csv").write_text("block,range stiffener (ksi),kcycles,damage\n1,10,40,0.2\n")
    _, loading = spectrum(path)
    assert loading.assumptions[0] == (
        "a.csv was read with column 'range stiffener (ksi)' as stress range; column 'kcycles' as cycles, "
        "multiplied by 1,000. Not used: column 'block', column 'damage'."
    )
    assert "'stiffener' was taken for the name of a place" in loading.warnings[0]


def test_a_factor_that_the_heading_has_already_is_pointed_out(tmp_path):
    (path := tmp_path / "a.csv").write_text("amplitude,kcycles\n10,40\n")
    assert [note.key for note in spectrum(path, scale=2, repeats=1000)[1].notes[-2:]] == [
        "load.scale",
        "load.repeats",
    ]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("range\\mean,0,50,100\n40,7,,0\n120,0,3,\n", {}),
        (
            "Rainflow matrix\nmean / range (N/mm²);40;120;200;Total\n0;7;0;0;7\n50;0;3;0;3\nTotal;7;3;0;10\n",
            {},
        ),
        ("amplitude [GPa] \\ mean\t0\t0.05\n0.02\t7\t-\n0.06\t-\t3\n", {}),
        ("from/to,-20,20,110\n-20,0,7,0\n-10,0,0,3\n", {}),
        ("From-To,110,20,-20\n20,0,0,7\n-10,3,0,0\n", {}),
        (",0,50,100\n40,7,0,0\n120,0,3,0\n", {"matrix": "range-mean"}),
        ("0,0,50\n20,7,0\n60,0,3\n", {"matrix": "amplitude-mean"}),
        ("range\\mean (µm/m),0,250\n200,7,0\n600,0,3\n", {"youngs_modulus": 2e5}),
        ("from,to,count\n20,-20,7\n-10,110,3\n", {}),
    ],
)
def test_matrices_and_from_to_tables(tmp_path, text, keys):
    (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
    cycles, loading = spectrum(path, **keys)
    assert [*cycles.ranges, *cycles.means, *cycles.counts] == pytest.approx([40, 120, 0, 50, 7, 3])
    assert loading.warnings == ()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (",0,50,100\n40,7,0,0\n120,0,3,0\n", {}, r"load\.matrix"),
        ("range,0,50,100\n40,7,0,0\n120,0,3,0\n", {}, r"load\.matrix"),
        ("range\\mean,0,50\n40,7,0\n", {"matrix": "from-to"}, "load.matrix says from-to"),
        ("range\\mean,0,50\n-40,7,0\n", {}, "row 2.*negative"),
        ("range\\mean,0,50\n40,7,x\n", {}, "row 2.*not a number"),
        ("range\\mean,0,50\n40,7,0,5\n", {}, "more cells"),
        ("range,cycles\n40,7\n", {"matrix": "from-to"}, "is not a matrix"),
    ],
)
def test_doubtful_matrices(tmp_path, text, keys, message):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        spectrum(path, **keys)


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("f [Hz],stress", "load.psd"),
        ("omega (rad/s),S", "load.psd"),
        ("x,G (MPa^2/Hz)", "load.psd"),
        ("freq_hz,stress_psd", "load.psd"),
        ("range,cycles", "load.spectrum"),
    ],
)
def test_other_tables_are_no_histories(tmp_path, head, message):
    (path := tmp_path / "a.csv").write_text(f"{head}\n1,5\n2,9\n3,4\n")
    with pytest.raises(InputError, match=message):
        Load(history=str(path), column=2).resolve()


def test_a_history_may_have_a_channel_of_frequency(tmp_path):
    (path := tmp_path / "a.csv").write_text("time (s),frequency (Hz),stress\n0,1,5\n1,2,9\n2,3,4\n")
    assert Load(history=str(path)).resolve().nominal.largest_range == 5
