import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from femfatigue import InputError, find_curve, plugins, run_case
from femfatigue.fatigue.catalogue import FAMILIES
from femfatigue.joints.registry import JOINTS
from femfatigue.notch.methods import METHODS

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "femfatigue-taper"
FILES = [EXAMPLE / "femfatigue_taper" / f"{name}.py" for name in ("joint", "method", "curves")]


def installed_command(site, *arguments):
    command = [sys.executable, "-m", "femfatigue", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        command, env=environment, cwd=site, capture_output=True, encoding="utf-8", check=False
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the example package installed in it, beside a package that is broken."""
    source, folder = tmp_path_factory.mktemp("source") / "package", tmp_path_factory.mktemp("site")
    shutil.copytree(EXAMPLE, source)
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--disable-pip-version-check", "--target"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, folder, source], check=True, capture_output=True
    )
    (broken := folder / "rusty-1.0.dist-info").mkdir()
    (broken / "METADATA").write_text("Metadata-Version: 2.1\nName: rusty\nVersion: 1.0\n")
    groups = [f"[femfatigue.{group}]\nrust = rusty:THING\n" for group in ("joints", "methods", "curves")]
    (broken / "entry_points.txt").write_text("".join(groups))
    (folder / "rusty.py").write_text("raise SystemExit('no licence')\n")
    return folder


def test_an_installed_package_adds_a_joint_a_method_and_curves(site):
    done = installed_command(site, "run", EXAMPLE / "taper.toml", "--out", "out", "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    line = result["sites"]["toe"]["line"]
    assert line["life"] == pytest.approx(2e6 * (170 / (100 * line["factor"]["membrane"])) ** 3)
    assert 1 < result["sites"]["toe"]["one_millimetre"]["factor"]["membrane"] < line["factor"]["membrane"]
    assert result["input"]["joint"] == {"type": "taper", "thickness": 12, "step": 4, "angle": 30}
    report = (site / "out" / "report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("Taper joint", "σ1 at 1 mm", "yard:A", "data:image/png"))


def test_a_broken_package_is_named_and_the_rest_works(site):
    done = installed_command(site, "curves")
    assert done.returncode == 0
    assert "'rust' of the package rusty is broken: SystemExit: no licence" in done.stderr
    assert "yard" in done.stdout
    assert "en1993" in done.stdout
    done = installed_command(site, "run", EXAMPLE / "taper.toml", "--set", "joint.type=rust")
    assert done.returncode == 2
    assert "'rust' of the package rusty is broken" in done.stderr


def test_the_page_shows_the_example_and_it_runs_from_the_command_line(cli, tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert all(file.read_text(encoding="utf-8") in blocks for file in FILES)
    (tmp_path / "bad.py").write_text("import no_such_module\n")
    arguments = ["run", EXAMPLE / "taper.toml", "--json", "--no-report", "--set", "joint.angle=2"]
    done = cli(*arguments, *(part for file in ["bad.py", *FILES] for part in ("--plugin", file)))
    assert done.status == 0
    assert "bad.py is broken" in done.err
    # A taper this gentle is hardly a notch.
    assert list(done.json()["sites"]["toe"]["line"]["factor"].values()) == pytest.approx([1.05, 1], abs=0.04)
    assert "unknown type 'taper'" in cli(*arguments).err


@pytest.mark.parametrize(
    "keys",
    [
        {"plugin": "mark.py"},
        {"joint": {"type": "mark.py"}},
        {"joint": {"type": "mark:Joint"}},
        {"notch": {"methods": ["mark:METHOD"]}},
        {"curves": {"line": "mark:A"}},
    ],
)
def test_a_case_cannot_name_code(tmp_path, monkeypatch, keys):
    (tmp_path / "mark.py").write_text("open('ran.txt', 'w').close()\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    joint = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8}
    with pytest.raises(InputError, match="unknown"):
        run_case({"analysis": "weld", "joint": joint} | keys)
    assert not (tmp_path / "ran.txt").exists()


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("JOINTS = {'odd': int}", {}, "must be a subclass of Joint"),
        (
            "class Odd(ff.Joint):\n def section(self): return 1 / 0\nJOINTS = {'odd': Odd}",
            {},
            "ZeroDivisionError",
        ),
        (
            "class Odd(ff.Joint):\n def section(self): return ff.Section((), ())\nJOINTS = {'odd': Odd}",
            {},
            "needs a notch",
        ),
        (
            "METHODS = {'odd': ff.Method(lambda *_: 1.0, 'iiw:90', str)}",
            {"notch": {"methods": ["odd"]}},
            "no attribute",
        ),
        (
            "METHODS = {'odd': ff.Method(print, 'iiw:1', str)}",
            {"notch": {"methods": ["odd"]}},
            "unknown iiw class",
        ),
        ("CURVES = {'odd': 90}", {"curves": {"line": "odd:A"}}, "must be a CurveFamily"),
    ],
)
def test_an_entry_that_misbehaves_is_named(tmp_path, source, keys, message):
    (tmp_path / "odd.py").write_text(f"from femfatigue import extend as ff\n{source}\n")
    joint = {"type": "taper", "thickness": 12, "step": 4} if keys else {"type": "odd"}
    with plugins.trusting([tmp_path / "odd.py", FILES[0]]), pytest.raises(InputError) as raised:
        run_case({"analysis": "weld", "joint": joint} | keys)
    assert "'odd' of the file odd.py is broken" in str(raised.value)
    assert message in str(raised.value)


def test_a_file_cannot_replace_what_is_built_in(tmp_path):
    (tmp_path / "own.py").write_text(FILES[2].read_text().replace('"yard"', '"iiw"'))
    with plugins.trusting(tmp_path / "own.py") as problems:
        assert find_curve("iiw:90").reference_strength == pytest.approx(90)
    assert "has its own of that name" in problems[0]
    with pytest.raises(InputError, match="cannot be read"), plugins.trusting(["missing.py"]):
        pass


def test_built_in_entries_all_load_without_a_scan_of_the_packages(monkeypatch):
    monkeypatch.setattr(plugins, "_installed", None)
    registries = {"femfatigue.joints": JOINTS, "femfatigue.methods": METHODS, "femfatigue.curves": FAMILIES}
    loaded = [registries[group][name] for group, name in plugins._built_in() if group in registries]
    assert all(each in loaded for each in (JOINTS["cruciform"], METHODS["line"], FAMILIES["iiw"]))
