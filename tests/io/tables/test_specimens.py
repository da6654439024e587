import pytest

from femfatigue.errors import InputError
from femfatigue.io.tables.specimens import read_specimens


@pytest.fixture
def read(tmp_path):
    def write_and_read(header, flags=("", "", ""), last="10000000", separator=",", **columns):
        rows = zip(("200", "120", "60"), ("250000", "1100000", last), flags, strict=True)
        lines = [separator.join(row if any(flags) else row[:2]) for row in rows]
        path = tmp_path / "tests.csv"
        path.write_text("\n".join([header, *lines]), encoding="utf-8")
        return read_specimens(path, **columns)

    return write_and_read


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("range,cycles,runout", ("0", "0", "1")),
        ("Stress_Range_MPa,Cycles to failure,Run-out?", ("", "", "x")),
        ("Δσ [N/mm²],Nf,censored", ("FALSE", "FALSE", "TRUE")),
        ("S,N,failed", ("1", "1", "0")),
        ("load,cycles,fracture", ("True", "True", "False")),
        ("stress,life,status", ("failure", "failure", "Run out")),
        ("stress,life,failure", ("toe", "root", "no failure")),
        ("stress,life,remark", ("toe crack", "", "runout, retested")),
    ],
)
def test_the_ways_of_marking_a_run_out(read, header, flags):
    tests = read(header, flags)
    assert tests.ranges.tolist() == [200, 120, 60]
    assert tests.cycles.tolist() == [2.5e5, 1.1e6, 1e7]
    assert tests.run_outs.tolist() == [False, False, True]
    assert tests.warnings == ()


def test_a_bound_is_a_run_out(read):
    assert read("range;cycles", last=">1e7", separator=";").run_outs.tolist() == [False, False, True]


def test_units_and_amplitudes_become_ranges_in_mpa(read):
    tests = read("stress amplitude (ksi),N")
    assert tests.ranges[0] == pytest.approx(400 * 6.894757)
    assert "doubled" in tests.warnings[0]


def test_a_half_range_is_an_amplitude(read):
    assert read("half range,N").ranges[0] == 400


def test_two_columns_without_headings_are_told_apart_with_a_warning(read):
    tests = read("")
    assert tests.ranges[0] == 200
    assert "column 1 was used as the stress range" in tests.warnings[0]


def test_a_column_of_flags_that_was_not_understood_is_reported(read):
    assert "'ok' was not used" in read("range,cycles,ok", ("0", "0", "1")).warnings[0]
    assert read("range,cycles,ok", ("0", "0", "1"), run_out_column="ok").run_outs.sum() == 1


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("range,cycles,status", {"flags": ("1", "1", "0")}, "failures or the run-outs"),
        ("range,cycles,runout", {"flags": ("no", "maybe", "yes")}, "row 3.*maybe"),
        ("range,cycles,failed", {"flags": ("yes", "", "no")}, "row 3"),
        ("", {"flags": ("0", "0", "1")}, "failures or the run-outs"),
        ("strain range,cycles", {}, "holds strains"),
        ("range,cycles", {"last": "1e7*"}, "row 4.*>1e7"),
        ("max stress,cycles", {}, "--range-column"),
        ("range,reversals to failure", {}, "half cycles"),
        ("range,2Nf", {}, "half cycles"),
        ("range,cycles (10^3)", {}, "thousands"),
        ("range,N [×10⁶]", {}, "millions"),
        ("range,cycles", {"last": "0"}, "row 4.*greater than 0"),
        ("range,cycles", {"range_column": 2, "cycles_column": 2}, "one column"),
    ],
)
def test_what_could_be_misread_is_refused(read, header, options, message):
    with pytest.raises(InputError, match=message):
        read(header, **options)
