"""`femfatigue inspect`, and readers from plug-ins."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import meshio
import numpy as np
import pytest

from femfatigue.validation.kirsch import grid_cells

POINTS, CELLS = grid_cells("hexahedron", (2, 2, 2), lambda shares: 10 * shares)
PLUGIN = """
import os
import numpy as np
from femfatigue import extend as ff

def read(path, choose):
    data = np.load(path)
    if data["stress"].max() > 1e6:
        os.abort()
    step = choose([ff.Frame(step) for step in range(1, len(data["stress"]) + 1)])
    arrays = (ff.Array("stress", data["stress"][step]),)
    cells = {{"hexahedron": data["cells"]}}
    return ff.MeshFile(format="Own", points=data["points"], cells=cells, arrays=arrays)

READERS = {{"own": ff.ResultFormat(title="Own", endings=(".npz",), read=read, isolated={})}}
"""


def write(name, millimetre=1.0, megapascal=1.0, stress="stress", moves=True):
    """A steel cube under 100 MPa."""
    data = {stress: np.tile([100 * megapascal, 0, 0, 0, 0, 0], (len(POINTS), 1))}
    data |= {"U": POINTS * [1, -0.3, -0.3] * millimetre / 2100} if moves else {}
    meshio.write(name, meshio.Mesh(POINTS * millimetre, [("hexahedron", CELLS)], data))


@pytest.mark.parametrize(
    ("millimetre", "megapascal", "moves", "units"),
    [
        (1, 1, True, ("mm", "MPa")),
        (1e-3, 1e6, True, ("m", "Pa")),
        (1e-3, 1e6, False, ("m", "Pa")),
        (1 / 25.4, 145.0377, True, ("in", "psi")),
        (1, 1e3, True, ("mm", "kPa")),
    ],
)
def test_the_written_case_runs_in_the_files_units(cli, millimetre, megapascal, moves, units):
    write("cube.vtu", millimetre, megapascal, moves=moves)
    found = cli("inspect", "cube.vtu", "--json").json()
    assert (found["units"]["length"], found["units"]["stress"]) == units
    assert (found["model"], found["nodes"], found["cells"]) == ("solid", 27, {"hexahedron": 8})
    result = cli("run", found["case"], "--json", "--no-report").json()
    assert result["sites"]["hot_spot_1"]["peak"]["stress"] == pytest.approx(100, rel=1e-5)
    assert max(result["places"]["hot_spot_1"]["position"]) <= 10.001 < 2 * result["mesh"]["extent"]


def test_a_doubtful_guess_of_units_is_not_set(cli):
    write("cube.vtu", 1 / 25.4, 600, moves=False)
    cli("inspect", "cube.vtu")
    assert "stress_unit" not in tomllib.loads(Path("cube.toml").read_text())


def test_no_file_is_replaced(cli):
    write("cube.vtu")
    Path("cube.toml").write_text("mine")
    assert [cli("inspect", "cube.vtu", "--json").json()["case"] for _ in range(2)] == ["cube-2.toml"] * 2
    assert cli("inspect", "cube.vtu", "--out", "cube.toml").status == 2
    assert cli("inspect", "cube.vtu", "--out", "cube.vtu").status == 2
    assert cli("inspect", "cube.vtu", "--no-case", "--json").json()["case"] is None
    assert Path("cube.toml").read_text() == "mine"
    assert {path.name for path in Path().iterdir()} == {"cube.vtu", "cube.toml", "cube-2.toml"}


def test_names_stay_text_and_the_case_finds_its_file(cli):
    write("it's [1].vtu", stress="stress [bold]\\1")
    done = cli("inspect", "it's [1].vtu", "--out", "cases/a.toml")
    assert "stress [bold]\\1" in done.out
    assert cli("run", "cases/a.toml", "--no-report").status == 0


def test_a_shell_model_gets_a_case_for_its_weld_lines(cli):
    meshio.write("shell.vtu", meshio.Mesh(POINTS, [("triangle", [[0, 1, 3], [1, 3, 13]])]))
    assert cli("inspect", "shell.vtu", "--json").json()["model"] == "shell"
    assert tomllib.loads(Path("shell.toml").read_text())["analysis"] == "weld_lines"


@pytest.mark.parametrize(("name", "words"), [("absent.frd", "no such file"), ("job.odb", "*EL FILE")])
def test_bad_input(cli, name, words):
    Path("job.odb").write_bytes(b"HKSRD0")
    done = cli("inspect", name)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize("isolated", [False, True])
def test_a_reader_from_a_plugin_file(cli, isolated):
    Path("own.py").write_text(PLUGIN.format(isolated))
    stress = np.multiply.outer([1, 2], np.tile([50.0, 0, 0, 0, 0, 0], (len(POINTS), 1)))
    np.savez("cube.npz", points=POINTS, cells=CELLS, stress=stress)
    assert cli("inspect", "cube.npz").status == 2
    assert cli("inspect", "cube.npz", "--plugin", "own.py", "--step", "1").status == 0
    result = cli("run", "cube.toml", "--plugin", "own.py", "--json", "--no-report").json()
    assert result["sites"]["hot_spot_1"]["peak"]["stress"] == pytest.approx(50)


def test_a_reader_from_an_installed_package_beside_a_broken_one(tmp_path):
    (tmp_path / "own.py").write_text(PLUGIN.format(False) + 'OWN = READERS["own"]\n')
    (package := tmp_path / "own-1.0.dist-info").mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[femfatigue.readers]\nown = own:OWN\nrusty = own:read\n")
    np.savez(tmp_path / "cube.npz", points=POINTS, cells=CELLS, stress=np.ones((1, len(POINTS), 6)))
    command = [sys.executable, "-m", "femfatigue", "inspect"]
    read, refused = (
        subprocess.run([*command, name], cwd=tmp_path, capture_output=True, encoding="utf-8")
        for name in ("cube.npz", "own.py")
    )
    assert "cube.npz (Own)" in read.stdout
    assert re.search(r"Own \(\.npz\).*the reader 'rusty' of the package own is broken", refused.stderr)


def test_a_reader_that_aborts_ends_only_its_own_process(cli):
    Path("own.py").write_text(PLUGIN.format(True))
    np.savez("cube.npz", stress=[1e9])
    done = cli("inspect", "cube.npz", "--plugin", "own.py")
    assert done.status == 2
    assert "cube.npz: the library that reads it aborted" in done.err
