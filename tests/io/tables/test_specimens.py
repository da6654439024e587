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
        ("stress,life,remarks", ("weld toe", "root", "stopped - run-out")),
        ("stress,life,remarks", ("stopped: crack through", "failed at the weld run-out", "test stopped")),
        ("stress,life,comment", ("toe", "toe", "no visible crack")),
        ("stress,life,result", ("F", "F", "DNF")),
        ("stress,life,notes", ("", "", "did not fail")),
        ("stress,life,Bemerkung", ("Bruch", "Anriss", "Durchläufer")),
        ("stress,life,remarks", ("toe", "root", "no sign of cracking")),
        ("stress,life,status (0 = run-out)", ("1", "1", "0")),
        ("stress,life,censored (1=failure)", ("1", "1", "0")),
        ("stress,life,site", ("toe", "toe", "R.O.")),
        ("stress,life,run-out", ("", "", "→")),
    ],
)
def test_the_ways_of_marking_a_run_out(read, header, flags):
    tests = read(header, flags)
    assert tests.ranges.tolist() == [200, 120, 60]
    assert tests.cycles.tolist() == [2.5e5, 1.1e6, 1e7]
    assert tests.run_outs.tolist() == [False, False, True]
    assert tests.warnings == ()


@pytest.mark.parametrize("last", [">1e7", ">= 1e7", "1e7+", "10000000 RO", "1e7 (run-out)", "10 000 000 →"])
def test_a_mark_on_the_cycles_is_a_run_out(read, last):
    tests = read("range;cycles", last=last, separator=";")
    assert (tests.cycles[2], tests.run_outs.tolist()) == (1e7, [False, False, True])


@pytest.mark.parametrize("remark", ["see photo 3", "not a run-out", "former run-out that failed"])
def test_a_remark_that_is_not_understood_is_reported(read, remark):
    tests = read("range,cycles,remarks", ("toe", "toe", remark))
    assert not tests.run_outs.any()
    assert remark in tests.warnings[0]


@pytest.mark.parametrize(
    "values",
    [
        {"failure_values": ["A", "b"]},
        {"run_out_values": ["C"]},
        {"failure_values": "AB", "run_out_values": "C"},
    ],
)
def test_the_user_says_what_marks_an_outcome(read, values):
    assert read("range,cycles,end", "ABC", run_out_column="end", **values).run_outs.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("header", "options", "first"),
    [
        ("max stress,cycles,R", {"flags": ("0.1", "0", "-1")}, (180, 2.5e5)),
        ("Smax (ksi),cycles,Smin", {"flags": ("100", "20", "6")}, (689.4757, 2.5e5)),
        ("peak stress,cycles", {"stress_ratio": -1}, (400, 2.5e5)),
        ("peak stress,cycles", {"range_column": 1}, (200, 2.5e5)),
        ("range,reversals to failure", {}, (200, 1.25e5)),
        ("2σa,2Nf", {}, (200, 1.25e5)),
        ("range,kilocycles", {"cycles_column": 2}, (200, 2.5e8)),
        ("Sw (GPa),Z", {"headings": {"sw": "amplitude", "2": "cycles (1e3)"}}, (4e5, 2.5e8)),
        ("foo,bar", {"range_column": "foo", "cycles_column": "bar"}, (200, 2.5e5)),
    ],
)
def test_peaks_multiples_and_what_the_user_says(read, header, options, first):
    tests = read(header, **options)
    assert (tests.ranges[0], tests.cycles[0]) == pytest.approx(first)


def test_units_and_amplitudes_become_ranges_in_mpa(read):
    tests = read("stress amplitude (ksi),N")
    assert tests.ranges[0] == pytest.approx(400 * 6.894757)
    assert "doubled" in tests.warnings[0]


@pytest.mark.parametrize("mark", ["-", "none", ""])
def test_a_mark_that_only_the_longest_test_has_is_reported(read, mark):
    assert f"longest tests have '{mark}'" in read("range,cycles,site", ("toe", "toe", mark)).warnings[0]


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
        ("max stress,cycles", {}, "--stress-ratio"),
        ("cyclic stress,cycles", {}, '--heading "cyclic stress=range"'),
        ("range,cycles (lakh)", {}, r'--heading "cycles \(lakh\)=cycles"'),
        ("foo,bar", {}, "Not understood: column 'foo', column 'bar'"),
        ("range,log N", {"cycles_column": 2}, "may change the size"),
        ("range,cycles", {"headings": {"range": "size"}}, "does not say what column 'range' holds"),
        ("range,cycles,censor", {"flags": ("1", "1", "0")}, "--failure-value"),
        ("range,cycles", {"failure_values": ["1"]}, "need --run-out-column"),
        (
            "range,cycles,k",
            {"flags": "110", "run_out_column": 3, "failure_values": ["2"]},
            "values are: 1, 0",
        ),
        ("range,cycles", {"last": "0"}, "row 4.*greater than 0"),
        ("range,cycles", {"range_column": 2, "cycles_column": 2}, "one column"),
    ],
)
def test_what_could_be_misread_is_refused(read, header, options, message):
    with pytest.raises(InputError, match=message):
        read(header, **options)
