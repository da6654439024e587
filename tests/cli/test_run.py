import json
import subprocess
import sys

import meshio
import pytest

from femfatigue.drawing import scenes


@pytest.fixture
def case(models, tmp_path):
    path = tmp_path / "joint.toml"
    path.write_bytes((models / "cruciform.toml").read_bytes())
    return path


def edit(case, old, new):
    assert old in case.read_text()
    case.write_text(case.read_text().replace(old, new), encoding="utf-8")


def test_run_writes_a_strict_result_and_the_fields(cli, case, tmp_path):
    done = cli("run", case, "--no-report", "--json", "--set", "joint.leg=9")
    folder = tmp_path / "results" / "joint"
    result = json.loads((folder / "result.json").read_text(), parse_constant=pytest.fail)
    assert (done.status, done.json()) == (0, result)
    assert (result["format"], result["analysis"], result["input"]["joint"]["leg"]) == (1, "weld", 9)
    assert {"factor", "error", "curve", "life", "damage"} <= set(result["sites"]["toe"]["line"])
    assert sorted(path.name for path in folder.iterdir()) == sorted(["result.json", *result["files"]])
    peak = meshio.read(folder / "rounded.vtu").point_data["principal stress range (MPa)"].max()
    assert peak * result["check"]["km"] == pytest.approx(
        result["sites"]["toe"]["rounding"]["stress"], rel=0.005
    )


def test_a_failed_check_exits_with_1(cli, case):
    done = cli("run", case, "--no-report", "--set", "load.cycles=5e6")
    assert done.status == 1
    assert "FAIL" in done.out


def test_the_report_stands_alone_keeps_text_as_text_and_never_goes_stale(cli, case, tmp_path):
    assert cli("run", case, "--out", "out", "--set", "title=<script>[bold]é").status == 0
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;[bold]é" in html
    assert "<script" not in html
    assert html.count("<img") == html.count('src="data:image/png') >= 6
    assert html.index("utilisation") < html.index("<img")
    (tmp_path / "out" / "notes.vtu").write_text("mine")
    cli("run", case, "--out", "out", "--no-report")
    assert not (tmp_path / "out" / "report.html").exists()
    assert (tmp_path / "out" / "notes.vtu").exists()


def test_the_report_comes_without_opengl(cli, models, tmp_path, monkeypatch):
    monkeypatch.setattr(scenes, "can_render", lambda: False)
    assert cli("run", models / "imported.toml", "--out", "out").status == 0
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "needs OpenGL" in html
    assert html.count("<img") >= 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("leg = 8", "legg = 8", "joint: unknown key 'legg'. Did you mean 'leg'?"),
        ("[load]", "[laod]", "Did you mean 'load'?"),
        ('"weld"', '"wled"', "Did you mean 'weld'?"),
        ('"cruciform"', '"cruciforn"', "Did you mean 'cruciform'?"),
        ("leg = 8", "", "joint.leg: this key is missing"),
        ("leg = 8", "leg = -8", "joint.leg: must be greater"),
        ("leg = 8", 'leg = "8 MPa"', "joint.leg: 'MPa' cannot be converted to mm"),
        ("leg = 8", "leg = 8,5", "decimal point"),
        ("leg = 8", "leg = 8 mm", "in quotes"),
        ("leg = 8", "leg = 8\nleg = 9", "given twice"),
        ('"cruciform"', "“cruciform”", "straight quotes"),
        ("[joint]", "[joint", "line 5"),
        ('analysis = "weld"', "", "analysis is missing"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, case, tmp_path, old, new, message):
    edit(case, old, new)
    done = cli("run", case)
    assert (done.status, done.out, done.err.count("error:")) == (2, "", 1)
    assert message in done.err
    assert "joint.toml" in done.err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_on_windows_is_read(cli, case, encoding):
    case.write_bytes(f'title = "Träger"\n{case.read_text()}'.replace("\n", "\r\n").encode(encoding))
    assert cli("run", case, "--no-report", "--json").json()["input"]["title"] == "Träger"


def test_bad_paths_and_settings(cli, case):
    for arguments in (
        ["missing.toml"],
        ["."],
        [case, "--out", case],
        [case, "--set", "leg"],
        [case, "--set", "joint.leg.x=1"],
    ):
        done = cli("run", *arguments, "--no-report")
        assert done.status == 2
        assert "error:" in done.err


def test_import_and_help_load_no_heavy_library():
    program = (
        "import sys, femfatigue, femfatigue.cli; assert femfatigue.cli.main(['--help']) == 0;"
        "print('loaded', *{'gmsh', 'pyvista', 'numba', 'matplotlib', 'pint', 'scipy'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert out.splitlines()[-1] == "loaded"
