"""No command loses a user's file, and exit status 1 means only a failed check."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from femfatigue import InputError, run_case, save_result, save_study_report

CASE = 'analysis = "damage"\ncurve = "iiw:90"\n[load]\nmembrane = 100\ncycles = 1e5\n'
STUDY = CASE + '[sweep]\n"load.membrane" = [50, 100]\n'
MINE = "MY OWN FILE"


def write(name, text=MINE):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize("batch", [(), ("--timeout", 60)])
def test_an_input_with_the_name_of_an_output_is_refused(cli, models, batch):
    shutil.copy(models / "bracket.vtu", "surface.vtu")
    case = write("case.toml", 'analysis = "imported"\nfile = "surface.vtu"\n')
    ran = cli("run", case, "--out", ".", "--no-report", *batch)
    assert (ran.status, "surface.vtu is an input" in ran.err) == (2, True)
    assert Path("surface.vtu").read_bytes() == (models / "bracket.vtu").read_bytes()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *((("run", "case.toml", "--pdf"), name) for name in ("result.json", "report.html", "report.pdf")),
        *((("fit", "tests.csv"), name) for name in ("result.json", "report.html")),
        *(
            (("sweep", "study.toml", "--no-report"), name)
            for name in ("study.json", "results.csv", "results.parquet", "designs.jsonl", "report.html")
        ),
        (("validate", "counting"), "report.html"),
    ],
)
def test_a_users_file_is_never_replaced(cli, models, command, name):
    (
        write("case.toml", CASE),
        write("study.toml", STUDY),
        shutil.copy(models / "fatigue_tests.csv", "tests.csv"),
    )
    write(f"lab/{name}")
    ran = cli(*command, "--out", "lab")
    assert (ran.status, name in ran.err) == (2, True)
    assert {path.name: path.read_text() for path in Path("lab").iterdir()} == {name: MINE}


def test_a_users_field_and_table_of_cycles_are_kept(cli, models):
    write("lab/grillage.vtu"), write("cycles.csv")
    assert cli("run", models / "grillage.toml", "--out", "lab", "--no-report").status == 2
    assert cli("count", models / "synthetic_gauge.csv", "--out", "cycles.csv").status == 2
    assert Path("lab/grillage.vtu").read_text() == Path("cycles.csv").read_text() == MINE
    assert [cli("count", models / "synthetic_gauge.csv", "--out", "new.csv").status for _ in "12"] == [0, 0]


def test_a_report_that_the_user_put_in_place_of_ours_is_kept(cli):
    assert cli("run", write("case.toml", CASE)).status == 0
    write("results/case/report.html")
    assert cli("run", "case.toml").status == 2
    assert cli("run", "case.toml", "--no-report").status == 0
    assert Path("results/case/report.html").read_text() == MINE


def test_the_python_functions_refuse_too(cli):
    assert cli("sweep", write("study.toml", STUDY), "--out", "lab", "--jobs", 1, "--no-report").status == 0
    write("lab/report.html")
    with pytest.raises(InputError, match=r"report\.html is not a file that"):
        save_study_report("lab")
    with pytest.raises(InputError, match=r"report\.html is not a file that"):
        save_result(run_case(write("case.toml", CASE)), "lab")


@pytest.mark.parametrize("batch", [(), ("--timeout", 60)])
def test_a_refused_rerun_sets_the_old_verdict_aside(cli, batch):
    assert cli("run", write("case.toml", CASE)).status == 0
    folder = Path("results/case")
    old = (folder / "report.html").read_bytes()
    for _ in range(2):
        assert cli("run", "case.toml", "--set", "load.membrane=-1", *batch).status == 2
        assert [path.name for path in folder.iterdir()] == ["outdated"]
        assert (folder / "outdated" / "report.html").read_bytes() == old
    assert cli("run", "case.toml", "--no-report").status == 0
    assert [path.name for path in folder.iterdir()] == ["result.json"]


def test_fields_are_still_known_as_ours_after_a_refused_rerun(cli, models):
    arguments = ("run", models / "grillage.toml", "--no-report")
    statuses = [cli(*arguments, *more).status for more in ((), ("--set", "grillage.length=0"), ())]
    assert statuses == [0, 2, 0]


@pytest.mark.parametrize(("cycles", "status"), [(1e5, 0), (1e9, 1)])
@pytest.mark.parametrize("flag", ["--no-report", "--json"])
def test_a_closed_pipe_loses_nothing_and_keeps_the_status(tmp_path, cycles, status, flag):
    reader, writer = os.pipe()
    os.close(reader)
    case = write(tmp_path / "case.toml", CASE.replace("1e5", str(cycles)))
    command = [
        sys.executable,
        "-m",
        "femfatigue",
        "run",
        case,
        "--out",
        tmp_path / "out",
        "--no-report",
        flag,
    ]
    done = subprocess.run(command, stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == status
    assert json.loads((tmp_path / "out" / "result.json").read_text())["passed"] is (status == 0)


@pytest.mark.parametrize(
    "text",
    [
        "a." * 100_000 + "a = 1",
        "[" + "a . " * 5000 + "a]",
        '"a".' * 5000 + "a = 1",
        "x = " + ("{" + "a." * 20 + "a = ") * 60 + "1" + "}" * 60,
    ],
    ids=["key", "table", "quoted", "inline"],
)
def test_deep_keys_are_refused(cli, text):
    ran = cli("run", write("case.toml", CASE + text))
    assert (ran.status, "nested over 30 deep" in ran.err) == (2, True)
    assert cli("run", write("case.toml", CASE), "--set", "a." * 5000 + "a=1").status == 2


def test_control_characters_do_not_reach_the_terminal(cli):
    title = 'title = "\\u001b[2J\\u009b\\r\\u202eé"\n'
    ran = cli("run", write("case.toml", title + CASE), "--no-report", "--out", "a\x07b")
    refused = cli("run", write("case.toml", '"\\u001b]0;x" = 1\n' + CASE))
    assert r"\x1b[2J\x9b\r\u202eé" in ran.out
    assert not set(ran.out + ran.err + refused.err) & set("\x1b\x9b\r\x07\u202e")
