"""Loggers' text files, laid out as their programs write them, and folders of records."""

import bz2
import gzip
import lzma
import zipfile

import numpy as np
import pytest
import rainflow

from femfatigue import InputError, run_case
from femfatigue.io.tables import long_text, records, signals
from femfatigue.io.tables.campaigns import Campaign
from femfatigue.io.tables.table import read_table
from femfatigue.study.inputs import Sources

VALUES = np.random.default_rng(0).normal(0, 900, 120).round(3).tolist()
HALVES = [list(enumerate(VALUES))[:60], list(enumerate(VALUES))[60:]]


@pytest.fixture(params=["short", "long"])
def read(request, tmp_path, monkeypatch):
    if request.param == "long":
        monkeypatch.setattr(signals, "_HEAD_CHARACTERS", 400)
        monkeypatch.setattr(long_text, "_CHARACTERS", 900)
        monkeypatch.setattr(records, "_MOST_SAMPLES_HELD", 50)

    def run(content, column=None, sheet=None, drop_gaps=False):
        path = tmp_path / "record.txt"
        path.write_bytes(
            content.replace("\n", "\r\n").encode("cp1252") if isinstance(content, str) else content
        )
        campaign = Campaign(path, sheet, [column], lambda file: [file.choose(column)])
        record = campaign.read(drop_gaps=drop_gaps, mend="drop them")
        unit = campaign.first.heading(campaign.columns[0]).unit
        return np.hstack(list(record.blocks()))[0].tolist(), unit, record.warnings

    return run


def rows(pattern, samples=None):
    pairs = enumerate(VALUES) if samples is None else samples
    return "".join(pattern.format(t=index / 100, i=index, v=value) + "\n" for index, value in pairs)


def labview(x_columns, names, units, pattern):
    head = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nMulti_Headings\tYes\n"
    text = f"{head}X_Columns\t{x_columns}\nDate\t2024/03/01\n***End_of_Header***\t\n"
    for half in HALVES:
        text += "\t\nNotes\tsecond try\nChannels\t2\t\nSamples\t60\t60\t\nTime\t10:00:00.5\t10:00:00.5\t\n"
        text += "***Start_Special***\nPacket_Notes\n7\t7\t7\n***End_Special***\n"
        text += f"Y_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\n"
        text += "X0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.01\t0.01\t\n"
        text += f"***End_of_Header***\t\t\nX_Value\t{names}\tComment\n{rows(pattern, half)}"
    return text


def mts(title="Data Acquisition\t\t\tTime:\t2.5\tSec\t3/1/2024 10:00:01 AM", gap="\n", between=""):
    head = "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\nOperator Information\t\tTime:\t1.5\tSec\nWidth\t20\n"
    buffers = (f"{gap}{title}\nTime\tSG\nSec\tµm/m\n{rows('{t}	{v}', half)}" for half in HALVES)
    return f"{head}Operator Information End\n" + between.join(buffers)


LABVIEW = labview("One", "Force\tSG", "Newtons\tµm/m", "{t:.6f}\t{i}\t{v}")
CATMAN = (
    "HBM_CATMAN_DATAFILE_40\n\n01.03.2024\n10:00\nCHANNELS: 2\nSEPARATOR: 59\nMAXLINES: 120   \n\n"
    "SG;Time  1 - default sample rate\nµm/m;s\n;\n4711;4711\ndt =10 ms;dt =10 ms\n0;0\n\n"
) + rows("{v:.3f};{t:.2f};").replace(".", ",")
TOA5_HEAD = '"TOA5","Span","CR6","1","OS 9","CPU:p.CR6","2","Fast"\n'
TOA5_HEAD += '"TIMESTAMP","RECORD","SG"\n"TS","RN","µm/m"\n"","","Smp"\n'
TOA5 = "".join(TOA5_HEAD + rows('"2024-03-01 10:00:0{t:.2f}",{i},{v}', half) for half in HALVES)
OPENFAST = "\nPredictions were generated on 01-Mar-2024 using OpenFAST\n\nDescription: 5 MW\n\n"
PEAKS = "\nPeak/Valley\t\tTime:\t2\tSec\nCount\tForce\nsegments\tkN\n1\t5\n2\t-5\n"

FILES = {
    "labview": LABVIEW,
    "labview with decimal commas": LABVIEW.replace(".", ","),
    "labview between commas": LABVIEW.replace("\t", ",").replace("Tab", "Comma"),
    "labview without times": labview("No", "Force\tSG", "N\tµm/m", "\t{i}\t{v}"),
    "labview with comments": labview(
        "Multi", "Force\tX_Value\tSG", "N\t\tµm/m", "{t}\t1\t{t}\t{v}\tall well"
    ),
    "catman": CATMAN,
    "toa5": TOA5,
    "toa5 from a spreadsheet": TOA5.replace('"', "").replace(",", ";"),
    "toa5 without its row of processing": TOA5.replace('"","","Smp"', ""),
    "mts": mts(),
    "mts in german": mts("Datenerfassung\t\tZeit:\t2.5\ts").replace(".", ","),
    "mts without empty lines": mts("Data Header:\t\tTime:\t2.5\tSec\nStation Name: a.cfg", gap=""),
    "mts with other buffers": mts(between=PEAKS),
    "openfast": OPENFAST + "Time\tSG\n(s)\t(µm/m)\n" + rows("{t:10.4f}\t{v:.6E}"),
    "openfast between spaces": OPENFAST
    + "Time   M    SG\n(s)  (kN m)  (µm/m)\n"
    + rows(" {t:9.4f} 1 {v:.6E}"),
    "utf-16": LABVIEW.encode("utf-16"),
    "gzip": gzip.compress(TOA5.encode()),
    "bzip2": bz2.compress(("t,SG [µm/m]\n" + rows("{t},{v}")).encode()),
    "xz": lzma.compress(("t;SG [µm/m]\n" + rows("{t};{v}")).encode("utf-16")),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_known_by_its_start_and_gives_only_its_samples(read, name):
    assert read(FILES[name], "SG") == (VALUES, "μm/m", ())


@pytest.mark.parametrize("name", ["labview", "toa5", "mts", "openfast between spaces"])
def test_a_gap_in_a_loggers_file_has_its_own_line_number(read, name):
    written = f"{VALUES[70]:.6E}" if "openfast" in name else str(VALUES[70])
    line = FILES[name][: FILES[name].index(written)].count("\n") + 1
    text = FILES[name].replace(written, "NAN")
    with pytest.raises(InputError, match=f"row {line},.*drop them"):
        read(text, "SG")
    assert read(text, "SG", drop_gaps=True)[0] == VALUES[:70] + VALUES[71:]


def test_buffers_of_different_channels_need_a_choice(read):
    with pytest.raises(InputError, match=r"1 Data Acquisition \(Time.*2 Peak/Valley \(Count"):
        read(FILES["mts with other buffers"], 2)
    assert read(FILES["mts with other buffers"], 2, sheet="peak/valley")[0] == [5, -5]


@pytest.mark.parametrize(
    "text",
    [
        "Logger 3\nVersion\t2\nSeparator\tTab\nSamples\t120\n" + rows("\t{v}"),
        "time\tstress\n"
        + rows("{t}\t{v}", HALVES[0])
        + "Block\tsecond\n2\t60\n"
        + rows("{t}\t{v}", HALVES[1]),
        "stress\n" + rows("{v}", HALVES[0]) + "Block\n2\n" + rows("{v}", HALVES[1]),
    ],
    ids=["above", "between", "one column"],
)
def test_an_unknown_header_brings_no_advice_to_drop_gaps(read, text):
    with pytest.raises(InputError, match=r"[Rr]emove|Give every column a heading") as refusal:
        read(text, 2 if "\t" in text else 1)
    assert "drop them" not in str(refusal.value)


def test_zipped_text(read, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.lvm", LABVIEW)
    assert read(path.read_bytes(), "SG")[0] == VALUES
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.lvm", LABVIEW)
    with pytest.raises(InputError, match="holds 2 files"):
        read(path.read_bytes())


@pytest.mark.parametrize(
    "content", [FILES["gzip"][:-40], FILES["bzip2"][:-40], CATMAN[:90], TOA5_HEAD], ids="abcd"
)
def test_a_file_that_is_cut_short(read, content):
    with pytest.raises(InputError, match=r"cut short|no names of channels"):
        read(content)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "march").mkdir()
    for number, part in zip((9, 10, 11), np.split(np.array(VALUES) / 10, 3), strict=True):
        np.savetxt(folder / f"day{number}.csv", part, header="SG (MPa)", comments="")
    return folder


def test_a_folder_is_its_records_end_to_end(folder, cli):
    (folder / "photo.jpg").write_bytes(bytes(range(256)))
    expected = sum(count * size**3 for size, count in rainflow.count_cycles(np.array(VALUES) / 10))
    count = cli("count", folder, "--json").json()
    assert sum(n * size**3 for size, _, n in count["cycles"]) == pytest.approx(expected)
    assert "photo.jpg" in count["warnings"][0]
    case = {"analysis": "damage", "curve": "dnv-2016-free-corrosion:D", "load": {"history": str(folder)}}
    assert run_case(case).damage == pytest.approx(expected / 10**11.687, rel=1e-3)
    assert "would become a record" in cli("count", folder, "--out", folder / "cycles.csv").err


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("day12.csv", "SG (ksi)\n1\n2\n", "same name and unit"),
        ("day12.csv", "SG (MPa)\n1\nNaN\n2\n", "day12.csv: row 3"),
        ("day9.txt", "SG (MPa)\n1\n2\n", "would count twice"),
    ],
)
def test_a_record_that_does_not_fit(folder, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=message):
        run_case({"analysis": "damage", "curve": "iiw:80", "load": {"history": str(folder)}})


def test_a_sweep_runs_again_when_a_record_is_added(folder, cli, tmp_path):
    text = 'analysis = "damage"\ncurve = "iiw:80"\n[load]\nhistory = "march"\n[sweep]\n"load.scale" = [1]\n'
    (tmp_path / "case.toml").write_text(text)

    def damage():
        assert cli("sweep", "case.toml", "--out", "study", "--jobs", "1", "--no-report").status == 0
        return read_table(next((tmp_path / "study").glob("*.csv")))

    before = damage()
    (folder / "day12.csv").write_text("SG (MPa)\n900\n-900\n")
    column = before.column("damage")
    assert damage().numbers(column)[0] > 2 * before.numbers(column)[0]


@pytest.mark.parametrize("name", ["day10.csv", "day12.csv"])
def test_a_sweep_notices_a_changed_or_a_new_record(folder, name):
    sources = Sources()
    before = sources.of_file(folder)
    assert before.named(before.paths[0]) == folder
    (folder / name).write_text("SG (MPa)\n1\n2\n")
    with pytest.raises(InputError, match="changed during the run"):
        sources.check_unchanged(before)
    assert Sources().of_file(folder).digest != before.digest
