"""Files that were once misread, with the answers that their loads give."""

import lzma
from pathlib import Path

import pytest
import pyvista

from femfatigue import InputError, run_case
from femfatigue.io.results.files import read_mesh_file

DATA = Path(__file__).parent / "data"  # synthetic models, solved by CalculiX 2.20
LOAD = {"membrane": 1, "cycles": 1e6}


@pytest.fixture
def unpacked(tmp_path):
    def unpack(name):
        (tmp_path / name).write_bytes(lzma.decompress((DATA / f"{name}.xz").read_bytes()))
        return tmp_path / name

    return unpack


@pytest.fixture
def run(unpacked):
    return lambda name, **keys: run_case({"analysis": "imported", "file": unpacked(name), **keys})


def test_a_tied_weld_reads_as_one_whose_nodes_are_merged(run):
    site = {"name": "a", "position": [12, 5, 8], "thickness": 8, "plate_direction": [1, 0, 0]}
    tied, merged = (run(name, sites=[site]) for name in ("tie.frd", "tie_control.frd"))
    assert [each.places["a"].opening for each in (tied, merged)] == pytest.approx([135, 135], abs=0.01)
    assert tied.sites["a"]["hot_spot"].stress == pytest.approx(
        merged.sites["a"]["hot_spot"].stress, rel=0.015
    )


def test_a_point_load(run):
    result = run("point_load.frd", load=LOAD)
    assert result.places[result.governing.site].position[::2] == (13, 10)
    assert result.load_peaks[0].position[::2] == (80, 10)
    assert all(note.severity != "failure" for note in result.notes)


def test_two_materials(run):
    assert run("two_materials.vtu", hot_spots=1).sites["hot_spot_1"]["peak"].stress == pytest.approx(210)


def test_a_flat_shell(run):
    with pytest.raises(InputError, match=r"OUTPUT=2D"):
        run("shell_2d.frd", load=LOAD)
    # A regression record of our own reading. Beam theory gives 130 MPa, and the clamped edge adds to that.
    assert run("shell_3d.frd", load=LOAD).sites["hot_spot_1"]["peak"].stress_range == pytest.approx(
        147.4, rel=1e-3
    )


def test_a_tee_of_shells_keeps_the_hot_spot_method_at_its_corner(run, unpacked):
    corner = {"name": "a", "position": [4, 20, 5], "thickness": 10}
    result = run("tee_s8r.frd", sites=[corner], load=LOAD)
    assert list(result.sites["a"]) == ["hot_spot"]
    # By statics, the mean over the plate's width is 1.5 (100 − x) MPa.
    stress = result.sites["a"]["hot_spot"].stress_range
    assert stress == pytest.approx(1.5 * (100 - 4), rel=0.03)
    assert result.life == pytest.approx(2e6 * (100 / stress) ** 3)
    middle = corner | {"position": [0, 20, 0]}
    for sites in ([], [corner | {"thickness": None}], [middle], [middle | {"plate_direction": [1, 0, 0]}]):
        with pytest.raises(InputError, match=r'analysis = "weld_lines".*corner'):
            run("tee_s8r.frd", sites=sites, load=LOAD)
    file = read_mesh_file(unpacked("tee_s8r.frd"))
    unmarked = pyvista.UnstructuredGrid({25: file.cells["hexahedron20"]}, file.points)
    unmarked["S"] = next(each.values for each in file.arrays if each.name == "STRESS")
    with pytest.raises(InputError, match="weld_lines"):
        unmarked.fatigue.assess()


@pytest.mark.parametrize(
    "name",
    ["beam_3d_hex_quad.vmap", "beam_static_bc.rst", "shell281.rst", "solid_bending.op2",
     "static_solid_cantilever_code_aster.rmed", "static_solid_shell_bar.op2"],
)  # fmt: skip
def test_no_real_file_is_accused(real_file, name):
    keys = {"hot_spots": 1, "notch": {"methods": ["peak"]}}
    result = run_case({"analysis": "imported", "file": real_file(f"solver_results/{name}"), **keys})
    assert [note.code for note in result.notes if note.severity == "failure"] == []
