import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femfatigue.errors import InputError
from femfatigue.io.tables import long_text, records, signals
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.progress import listening

VALUES = [round(value, 2) for value in np.random.default_rng(0).normal(0, 900, 300).tolist()]


@pytest.fixture(params=["short", "long"])
def read(request, tmp_path, monkeypatch):
    """Read a file's signal, by the route for short files and by the one for long files."""
    if request.param == "long":
        monkeypatch.setattr(signals, "_HEAD_CHARACTERS", 1000)
        monkeypatch.setattr(signals, "_VALUES_PER_BLOCK", 64)
        monkeypatch.setattr(long_text, "_CHARACTERS", 900)
        monkeypatch.setattr(records, "_MOST_SAMPLES_HELD", 100)

    def run(content, column=None, *, drop_gaps=False, sheet=None):
        path = tmp_path / "signal.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        file = open_signal(path, sheet, [column])
        index = file.choose(column)
        record = read_record(file, [index], drop_gaps=drop_gaps, mend="drop them")
        values = [value for block in record.blocks() for value in block[0].tolist()]
        return values, file.heading(index).unit, record.warnings

    return run


def lines(head, row, values=VALUES, comma=False):
    body = "".join(row.format(t=index / 100, i=index, v=value) + "\n" for index, value in enumerate(values))
    return head + (body.translate(str.maketrans(",.|", ".,,")) if comma else body)


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


CLEAN = lines("time,stress\n", "{t},{v}")
PAIRS = np.column_stack([np.arange(len(VALUES)) / 100, VALUES])
ORDINARY = {
    "clean": (CLEAN, ""),
    "no heading": (lines("", "{t},{v}"), ""),
    "one column": (lines("", "{v}"), ""),
    "one column with title": (lines("Gauge record 7\n2024-03-01\n\nstress\nksi\n", "{v}"), "ksi"),
    "one column of decimal commas": (lines("Spannung, MPa\n", "{v}", comma=True), "MPa"),
    "bare decimal commas": (lines("", "{v}", comma=True), ""),
    "time last": (lines("Stress (MPa),Time (s)\n", "{v},{t}"), "MPa"),
    "time last without heading": (lines("", "{v},{t}"), ""),
    "clock with an odd name": (lines("x,y\n", "{t},{v}"), ""),
    "number and time": (lines("No.,t,CH1\n", "{i},{t},{v}"), ""),
    "data frame": (lines(",0\n", "{i},{v}"), ""),
    "numbered channel": (lines("time,101\n", "{t},{v}"), ""),
    "units alone": (lines("[s],[ksi]\n", "{t},{v}"), "ksi"),
    "tabs": (lines("t\tstress_kgf/cm2\n", "{t}\t{v}"), "kgf/cm2"),
    "bars": (lines("t | stress / ksi\n", "{t} | {v}"), "ksi"),
    "spaces": (lines("  time [s]   stress [MPa]\n ------ ------\n", "  {t:8.3f} {v:10.2f}"), "MPa"),
    "spaces and decimal commas": (lines("Zeit Spannung\n", "{t} {v}", comma=True), ""),
    "spaces and dates": (lines("time stress\n", "2024-03-01 08:00:{t:06.3f} {v}"), ""),
    "savetxt": (lines("# run 4\n# time strain_ue\n", "{t:.18e} {v:.18e}"), "ue"),
    "fortran": (lines("", "{t} {v}D+00"), ""),
    "semicolons": (lines("Zeit;Dehnung [µm/m]\n", "{t};{v}", comma=True).encode("cp1252"), "μm/m"),
    "grouped thousands": (lines("t;s\n", "{t};{v:,.2f}", comma=True), ""),
    "quoted decimal commas": (lines('"t","stress"\n', '"{t}"|"{v}"', comma=True), ""),
    "declared separator": (lines("sep=;\nt;stress\n", "{t};{v};"), ""),
    "korean": (lines("교량 계측\n시간,변형률 (με)\n", "{t},{v}").encode("cp949"), "με"),
    "korean unit sign": (lines("시간,응력(㎫)\n", "{t},{v}").encode("cp949"), "MPa"),
    "bom": (CLEAN.encode("utf-8-sig"), ""),
    "utf-16": (CLEAN.replace("\n", "\r\n").encode("utf-16"), ""),
    "utf-16 without mark": (CLEAN.encode("utf-16-be"), ""),
    "old mac": (CLEAN.replace("\n", "\r"), ""),
    "typographic minus": (CLEAN.replace("-", "−"), ""),
    "metadata": (lines("Operator,Kim\nRate,100\n\ntime,gauge\ns,ksi\n", "08:00:{t:06.3f},{v}"), "ksi"),
    "campbell": (
        lines(
            '"TOA5","CR1000","7","8"\n"TIMESTAMP","RECORD","SG1"\n"TS","RN","microstrain"\n"","","Smp"\n',
            '"2024-03-01 08:00:{t:05.2f}",{i},{v}',
        ),
        "microstrain",
    ),
    "temperature beside it": (lines("t,Temp (°C),gauge (MPa),note\n", "{t},{v},{v},ok"), "MPa"),
    "peaks and valleys": (lines("kind,value\n", "max,{v}"), ""),
    "empty rows and comments": (CLEAN.replace("\n2.0,", "\n\n,\n# paused,1\n2.0,") + "\n\n", ""),
    "two files joined": (CLEAN.replace("\n2.0,", "\ntime,stress\n2.0,"), ""),
    "npy": (npy(VALUES), ""),
    "npy with time": (npy(PAIRS), ""),
    "npy by column": (npy(np.asfortranarray(PAIRS).astype(">f8")), ""),
    "npy in rows": (npy(np.ascontiguousarray(PAIRS.T)), ""),
    "npy with names": (npy(np.rec.fromarrays(PAIRS.T, names="time,stress_ksi")), "ksi"),
    "xlsx": (workbook(Notes=[["Read me"]], Data=[["Test"], [], ["t", "s (psi)"], *PAIRS.tolist()]), "psi"),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files_give_the_same_signal(read, name):
    content, unit = ORDINARY[name]
    assert read(content) == (VALUES, unit, ())


@pytest.mark.parametrize("column", ["B", "b", " b (ksi)", 3, "3"])
def test_columns_by_name_or_number(read, column):
    assert read(lines("time,A,B (ksi)\n", "{t},1{i},{v}"), column)[0] == VALUES


@pytest.mark.parametrize("gap", ["", "NaN", "inf", "#N/A", "abc", "-", "9.9e37", "1.2.3"])
@pytest.mark.parametrize("place", [0, 250])
def test_a_gap_is_refused_with_its_row_or_dropped(read, gap, place):
    content = lines("time,stress\n", "{t},{v}", [*VALUES[:place], gap, *VALUES[place:]])
    with pytest.raises(InputError, match=rf"signal.dat: row {place + 2}, column 'stress'.*drop them"):
        read(content)
    values, _, warnings = read(content, drop_gaps=True)
    assert values == VALUES
    assert f"1 of 301 rows had no number and were dropped, the first at row {place + 2}" in warnings[0]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN + "Total,123456\n", "row 302 ('Total')"),
        (CLEAN + "\nEnd of record\n", "row 303"),
        (CLEAN + "3.0,\n3.01,\n", "empty from row 302"),
        (lines("time,gauge\nSample rate,100\n", "{t},{v}"), "row 2 was not read as data"),
        (lines("", "{v}").replace("\n", "\n\n", 1), "empty rows"),
        (workbook(A=[[value] for value in VALUES], B=[[1], [2]]), "not 'B'"),
    ],
    ids=range(6),
)
def test_what_is_left_out_is_reported(read, content, warning):
    values, _, warnings = read(content)
    assert values == VALUES
    assert warning in warnings[0]


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("", None, "is empty"),
        (CLEAN, "time", "never counted"),
        (lines("", "{t},{v}"), 1, "never counted"),
        (lines("time\n", "{t}"), None, "other than the time"),
        (CLEAN, "stres", "Did you mean 'stress'"),
        (CLEAN, 0, "numbered from 1 to 2"),
        (lines("t,a,a\n", "{t},{v},{v}"), "a", "columns 2 and 3"),
        (lines("t,a,b\n", "{t},{v},{v}"), None, r"several columns.*2 a, 3 b"),
        (CLEAN + "3.0,12,5\n", None, "row 302 has 3 cells"),
        (CLEAN + "Rate,100\n3.0,1\n", None, "row 302 is a total or a remark"),
        (lines("", "{t} {v}") + "3.0\n3.1 4\n", None, "row 301"),
        ("stress\nabc\n1\n2\n", None, "row 2.*'abc'"),
        ("12,5\n40,25\n7,5\n", None, "decimal comma, or two columns"),
        ("Gauge export\n0,0\n10,5\n25,0\n", None, "decimal comma, or two columns"),
        ("t;s\n1;1.500\n2;250\n", None, "'1.500' could have decimals or a thousands separator"),
        (bytes(range(256)) * 9, None, "not a table"),
        (b"PK\x03\x04 broken", None, "cannot be read as a workbook"),
        (npy([1.0, 2.0, np.nan, 1.0]), None, "row 3"),
        (npy(VALUES)[:-8], None, "shorter than its header"),
        (npy(VALUES)[:20], None, "damaged"),
        (npy(np.zeros((2, 2, 2))), None, "shape"),
        (npy(np.array([{}, 1], object)), None, "type object"),
        (",".join(map(str, VALUES[:50])), None, "along a row"),
    ],
    ids=range(23),
)
def test_bad_files_are_refused_with_the_cause(read, content, column, message):
    with pytest.raises(InputError, match=message):
        read(content, column)


def test_a_sheet_is_chosen_by_name(read):
    content = workbook(A=[[1], [2]], B=[[value] for value in VALUES])
    assert read(content, sheet="b") == (VALUES, "", ())
    with pytest.raises(InputError, match="Valid: A, B"):
        read(content, sheet="C")


@pytest.mark.parametrize(
    "content",
    [
        "-20.000\n10.000\n5.000",
        "t;s\n0;-20,000\n1;10,000\n2;5,000",
        "0\t-20\n0.1  10\n0.2 \t 5",
        "0,-20\n1,10\n2,5",
    ],
)
def test_round_numbers_in_a_short_signal(read, content):
    assert read(content)[0] == [-20, 10, 5]


def test_a_close_call_on_the_decimal_mark_is_reported(read):
    values, _, warnings = read("stress\n1,234\n-1,250\n")
    assert values == [1.234, -1.25]
    assert "1,234 were read with decimals" in warnings[0]


def test_decimals_that_start_late_are_not_thousands(read):
    content = lines("t\ts\n", "{i}\t{v}", [0] * 400 + ["1,234", "0,5"])
    assert read(content)[0][-2:] == [1.234, 0.5]


def test_a_long_read_announces_its_progress(tmp_path):
    path, heard = tmp_path / "long.csv", []
    path.write_text("stress\n" + "1.5\n-2.5\n" * 50_000)
    with listening(lambda *news: heard.append(news)):
        record = read_record(open_signal(path), [0], drop_gaps=False, mend="")
    assert record.samples == 100_000
    assert heard[-1] == ("Reading long.csv", path.stat().st_size, path.stat().st_size)


def test_the_outline_keeps_every_peak(tmp_path, monkeypatch):
    monkeypatch.setattr(signals, "_VALUES_PER_BLOCK", 7001)
    values = np.random.default_rng(3).normal(size=100_000)
    spikes = np.arange(17, len(values), 997)
    values[spikes] = 50 * (-1) ** np.arange(len(spikes))
    np.save(tmp_path / "a.npy", values)
    outline = read_record(open_signal(tmp_path / "a.npy"), [0], drop_gaps=False, mend="").outlines[0]
    assert len(outline.samples) <= 8000
    assert set(spikes) <= set(outline.samples)
    assert np.array_equal(values[outline.samples], outline.values)


@given(st.lists(st.text('0123456789,;.-\t "#ae:', max_size=9), max_size=7))
def test_any_text_is_read_or_refused_cleanly(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(rows))
    try:
        file = open_signal(path)
        record = read_record(file, [file.choose(None)], drop_gaps=False, mend="")
    except InputError as error:
        message = str(error)
    else:
        message = f"{path} has {record.samples} samples"
        assert record.samples <= len(rows)
    assert message.startswith(str(path))


def timed(times, head="time,stress\n"):
    return head + "".join(f"{time},{value}\n" for time, value in zip(times, VALUES, strict=True))


def stamps(seconds):
    return (np.datetime64("2024-03-01T23:59:00") + seconds.astype("m8[s]")).astype(str)


STEADY = np.arange(len(VALUES))
PAUSED, RESTARTED = STEADY + 60 * (STEADY >= 192), STEADY % 192


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (timed(PAUSED), "jumps ahead by 61 at row 194."),
        (timed(PAUSED, head=""), "jumps ahead by 61 at row 193."),
        (timed(stamps(PAUSED)), "jumps ahead by 61 s at row 194."),
        (timed(RESTARTED), "goes back by 191 at row 194."),
        (timed(STEADY % 100), "goes back by 99 at row 102, and jumps 1 more"),
        (npy(np.column_stack([PAUSED, VALUES])), "jumps ahead by 61 at row 193."),
    ],
    ids=["pause", "no heading", "dates", "restart", "two restarts", "npy"],
)
def test_a_jump_in_time_is_reported_with_its_row(read, content, words):
    values, _, (warning,) = read(content)
    assert values == VALUES
    assert words in warning


@pytest.mark.parametrize(
    "times",
    [
        stamps(STEADY),
        stamps(STEADY // 10),
        np.round(STEADY / 900, 3),
        [f"{time:.6g}" for time in 9998 + STEADY / 100],
        np.cumsum(np.random.default_rng(1).exponential(size=len(VALUES))),
    ],
    ids=["past midnight", "whole seconds", "rounded", "six digits", "uneven"],
)
def test_coarse_or_uneven_times_are_no_jump(read, times):
    assert read(timed(times)) == (VALUES, "", ())


@pytest.mark.parametrize(
    ("strays", "words"),
    [
        ({150: -9999}, ["sample 151 is -9999, far"]),
        ({7: 32767, 280: 32767, 90: -32768}, ["sample 91 is -32768", "sample 8 and 1 more are 32767"]),
        ({299: 41234.5}, ["sample 300 is 41234.5"]),
        ({40: 999, 41: -999, 150: 9000}, []),
    ],
)
def test_a_stray_value_is_counted_with_a_warning(read, strays, words):
    values = [strays.get(index, value) for index, value in enumerate(VALUES)]
    found, _, warnings = read(lines("time,stress\n", "{t},{v}", values))
    assert found == values
    assert len(warnings) == len(words)
    assert all(part in text for part, text in zip(words, warnings, strict=True))


def test_one_short_event_in_a_long_quiet_record_is_no_stray(tmp_path):
    signal = np.random.default_rng(0).normal(size=500_000)
    signal[300_040:300_061] += 200 * np.hanning(21)
    np.save(tmp_path / "event.npy", signal)
    assert read_record(open_signal(tmp_path / "event.npy"), [0], drop_gaps=False, mend="").warnings == ()
