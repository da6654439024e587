"""Shell models from files of stresses: VTK with exact fields, and files that other solvers wrote."""

import re

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from femfatigue import InputError, run_case
from femfatigue.io.results.files import read_mesh_file
from femfatigue.validation.shell_decks import tee
from femfatigue.validation.shell_files import pushed_tee, write_pushed_tee


def run(path, **keys):
    return run_case({"analysis": "weld_lines", "file": str(path), **keys})


def plate_stresses(result):
    (weld,) = result.welds
    return sorted(plate.structural_stress for plate in weld.plates)


@pytest.mark.parametrize("element", ["S4", "S3", "S8R", "S6"])
@pytest.mark.parametrize("place", ["centres", "corners", "nodes"])
def test_a_linear_field_is_extrapolated_exactly(tmp_path, element, place):
    turn = Rotation.random(random_state=1).as_matrix()
    write_pushed_tee(tmp_path / "tee.vtu", tee(12.5, element, jitter=0.2), place, turn)
    result = run(tmp_path / "tee.vtu")
    assert plate_stresses(result) == pytest.approx([30, 31, 93.75], rel=2e-3)
    assert result.welds[0].imbalance is None
    assert "stresses-extrapolated" in {note.code for note in result.notes}
    sized = run(tmp_path / "tee.vtu", all_welds={"leg": 6, "type": "single_fillet"}, end_length=1)
    assert sized.structural_stress == pytest.approx(93.75 * 0.89, rel=2e-3)


def test_shells_whose_normals_are_turned_over_give_the_same(tmp_path):
    mesh = pushed_tee(tee(12.5, "S4"), "centres", np.eye(3))
    (top,), (bottom,) = mesh.cell_data["stress_top"], mesh.cell_data["stress_bottom"]
    top[::3], bottom[::3] = bottom[::3].copy(), top[::3].copy()
    mesh.cells[0].data[::3] = mesh.cells[0].data[::3, ::-1]
    mesh.write(tmp_path / "tee.vtu")
    assert plate_stresses(run(tmp_path / "tee.vtu")) == pytest.approx([30, 31, 93.75])


def edited(folder, change):
    mesh = pushed_tee(tee(12.5, "S4"), "centres", np.eye(3))
    data = change({name: values for name, (values,) in mesh.cell_data.items()})
    meshio.Mesh(mesh.points, mesh.cells, cell_data={k: [v] for k, v in data.items()}).write(folder / "t.vtu")
    return folder / "t.vtu"


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (("S_SPOS", "S_SNEG", "STH"), {}),
        (("Top Stress", "Bottom Stress", "Shell Thickness"), {}),
        (("a", "b", "c"), {"top": "a", "bottom": "b", "thickness": "c"}),
    ],
)
def test_arrays_are_found_by_their_names(tmp_path, names, keys):
    path = edited(tmp_path, lambda data: dict(zip(names, data.values(), strict=True)))
    assert run(path, **keys).structural_stress == pytest.approx(93.75)


def test_a_missing_thickness_is_asked_for_and_can_be_given(tmp_path):
    def by_sets(data):
        thickness = data.pop("thickness")
        return data | {"base": 1.0 * (thickness == 10), "web": 1.0 * (thickness == 8)}

    path = edited(tmp_path, by_sets)
    with pytest.raises(InputError, match=r"has no thickness.*thickness = 10"):
        run(path)
    (weld,) = run(path, thickness={"base": 10, "web": "0.8 cm"}).welds
    assert max(abs(plate.line_forces["load 1"].moment) for plate in weld.plates) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda data: {"stress": data["stress_top"]}, {}, "both faces.*stress_top and stress_bottom"),
        (lambda data: data | {"stress_top": data["stress_top"][:, [2, 1, 0, 3, 4, 5]]}, {}, "global axes"),
        (lambda data: data | {"top_2": data["stress_top"]}, {}, "several fields for `top`"),
        (lambda data: data | {"stress_top": np.nan * data["stress_top"]}, {}, "no stress on its two faces"),
        (lambda data: data, {"thickness": 12}, "the file has 10 mm where the case gives 12"),
    ],
)
def test_files_that_cannot_serve_are_refused(tmp_path, change, keys, message):
    with pytest.raises(InputError, match=message):
        run(edited(tmp_path, change), **keys)


def test_code_aster_s_cantilever_has_the_stress_of_beam_theory(real_file):
    path = real_file("solver_results/static_shell_cantilever_code_aster.rmed")
    result = run(path, length_unit="m", stress_unit="Pa")
    assert [(weld.kind, round(weld.length)) for weld in result.welds] == [("T", 3000)] * 2
    for weld in result.welds:
        assert sorted(plate.thickness for plate in weld.plates) == pytest.approx([8.6, 13.5, 13.5])  # IPE 400
        assert weld.along_stress == pytest.approx(200, rel=0.01)
        # Under an even load, the stress falls as the square of the distance from the free end.
        force = np.interp([1000, 1500, 2000], weld.along.distance, weld.forces.parallel[0, 0])
        assert force / force[1] == pytest.approx(np.array([4, 3, 2]) ** 2 / 9, rel=0.01)


def test_nastran_s_welds_have_the_stresses_that_it_printed(real_file):
    printed = real_file("solver_results/static_solid_shell_bar.f06").read_text()
    table = printed[printed.index("S T R E S S E S   I N   Q U A D") :]
    stresses = [
        weld.structural_stress for weld in run(real_file("solver_results/static_solid_shell_bar.op2")).welds
    ]
    for element in (6, 7):
        rows = re.search(rf"0 +{element} +CEN/4 +\S+ +\S+ +(\S+).*\n +\S+ +\S+ +(\S+)", table)
        assert pytest.approx(max(map(float, rows.groups())), rel=1e-5) in stresses


def test_the_corners_of_ansys_s_box_are_found(real_file):
    path = real_file("solver_results/shell181_box.rst")
    result, (shells,) = run(path), read_mesh_file(path).shells
    assert [(weld.kind, round(weld.length)) for weld in result.welds] == [("corner", 4000)] * 4
    assert result.structural_stress == pytest.approx(np.abs([shells.top, shells.bottom]).max(), rel=0.01)
