"""Files that real solvers wrote, against their prints, independent readers and their own displacements."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import h5py
import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.arrays import as_matrix
from femfatigue.io.results.axes import shell_normals
from femfatigue.io.results.cells import corner_count
from femfatigue.io.results.files import read_mesh_file

read = cache(read_mesh_file)


@pytest.fixture
def real(real_file):
    return lambda name: real_file(f"solver_results/{name}")


def test_code_aster_solid(real, assess, peak):
    path = real("static_solid_cantilever_code_aster.rmed")
    result = assess(path, length_unit="m", stress_unit="Pa")
    assert abs(peak(result)) == pytest.approx(270.67, rel=1e-4)  # a regression record
    arrays = {array.name: array.unaveraged for array in read(path).arrays}
    ours, asters = (arrays[f"result__SIEF_{form}"]["hexahedron"] for form in ("ELGA", "ELNO"))
    assert np.abs(ours - asters).max() < 1e-6 * np.abs(asters).max()


def test_nastran_tetrahedra(real, assess, peak):
    """The expected value is the peak of pyNastran 1.4.1's corner stresses, averaged at the nodes."""
    result = assess(real("solid_bending.op2"), length_unit="in", stress_unit="psi")
    assert peak(result) / 6.894757e-3 == pytest.approx(-69726.1, rel=1e-5)


def printed(text, title, kind):
    pages = [page for page in text.split("\n1 ") if " ".join(title) in page and " ".join(kind) in page]
    return "\n".join(pages)


def test_nastran_solids_against_the_print(real):
    text = real("static_solid_shell_bar.f06").read_text()
    stress = read(real("static_solid_shell_bar.op2")).arrays[0].unaveraged
    row = r"0 +\d+  X +(\S+) +XY +(\S+).*\n +Y +(\S+) +YZ +(\S+).*\n +Z +(\S+) +ZX +(\S+)"
    for kind, title in (("hexahedron", "HEXA"), ("wedge", "PENTA"), ("tetra", "TETRA")):
        expected = np.array(re.findall(row, printed(text, "STRESSES", title)), float)[:, [0, 2, 4, 1, 3, 5]]
        assert stress[kind].reshape(-1, 6) == pytest.approx(expected, rel=1e-5, abs=1e-6)


def test_nastran_shells_against_the_print(real):
    """The principal stresses do not depend on the axes, which the next test checks."""
    text = real("static_solid_shell_bar.f06").read_text()
    shells = {each.kind: each for each in read(real("static_solid_shell_bar.op2")).shells}
    for kind, title, first in (("quad", "QUADRILATERAL", 1), ("triangle", "TRIANGULAR", 0)):
        rows = re.findall(r"1\.250000E-01(?: +\S+){4} +(\S+) +(\S+)", printed(text, "STRESSES", title))
        own = shells[kind].properties == 4
        expected = np.array(rows, float).reshape(own.sum(), -1, 2, 2)[:, first:]
        faces = as_matrix(np.stack([shells[kind].bottom[own], shells[kind].top[own]], axis=2))
        assert np.linalg.eigvalsh(faces)[:, : expected.shape[1], :, -1] == pytest.approx(
            expected[..., 0], rel=1e-5
        )
        assert shells[kind].thickness[own] == pytest.approx(0.25)


def cosine(first, second):
    known = np.isfinite(first * second)
    return (first * second)[known].sum() / np.linalg.norm(first[known]) / np.linalg.norm(second[known])


@pytest.mark.parametrize(
    ("name", "thickness"),
    [
        ("static_solid_shell_bar.op2", 0.25),
        ("shell181_box.rst", 15),
        ("shell281.rst", 0.03),
        ("static_shell_cantilever_code_aster.rmed", 0.0086),
    ],
)
def test_shell_results_follow_the_displacements(real, name, thickness):
    if name.endswith(".rst"):
        pytest.importorskip("ansys.mapdl.reader")
    file = read(real(name))
    for shells in file.shells:
        assert shells.thickness.min() == pytest.approx(thickness, rel=1e-3)
        corners = shells.nodes[:, : corner_count(shells.kind)]
        places, normals = file.points[corners], shell_normals(file.points[corners])
        flat = np.eye(3) - normals[:, :, None] * normals[:, None]
        slopes = np.linalg.pinv((places - places.mean(axis=1, keepdims=True)) @ flat, 1e-6)
        gradient = slopes @ file.displacement[corners] @ flat
        strain = (gradient + gradient.swapaxes(1, 2)) / 2
        hooke = 0.7 * strain + 0.3 * np.trace(strain, axis1=1, axis2=2)[:, None, None] * flat
        top, bottom = (as_matrix(face.mean(axis=1)) for face in (shells.top, shells.bottom))
        assert cosine(top + bottom, hooke) > 0.99
        if shells.moments is not None:
            bending = 12 * as_matrix(shells.moments.mean(axis=1)) / shells.thickness[:, None, None] ** 2
            assert cosine(top - bottom, bending) > 0.999


def test_the_top_of_an_ansys_shell_is_the_face_that_the_rotations_stretch(real):
    reader = pytest.importorskip("ansys.mapdl.reader")
    path = real("shell181_box.rst")
    file, (numbers, solved) = read(path), (theirs := reader.read_binary(path)).nodal_solution(0)
    (shells,), rotations = file.shells, solved[np.searchsorted(numbers, theirs.mesh.nnum), 3:]
    edge = np.diff(file.points[shells.nodes[:, :2]], axis=1)[:, 0]
    turn = np.diff(rotations[shells.nodes[:, :2]], axis=1)[:, 0]
    curvature = (np.cross(turn, shell_normals(file.points[shells.nodes])) * edge).sum(axis=1)
    bending = np.einsum(
        "ci,cij,cj->c", edge, as_matrix((shells.top - shells.bottom)[:, :2].mean(axis=1)), edge
    )
    assert cosine(curvature, bending) > 0.8


def test_ansys_solid_against_the_librarys_own_averaging(real, assess, peak):
    reader = pytest.importorskip("ansys.mapdl.reader")
    theirs = reader.read_binary(real("beam_static_bc.rst")).nodal_stress(0)[1]
    result = assess(real("beam_static_bc.rst"))
    assert peak(result) == pytest.approx(peak(theirs), rel=1e-5)
    assert [note.code for note in result.notes if note.severity == "failure"] == []
    assert "NODE_COMP" in result.model.mesh.sets


def test_ansys_modes_are_named():
    reader = pytest.importorskip("ansys.mapdl.reader")
    with pytest.raises(InputError, match="6 mode shapes"):
        read_mesh_file(Path(reader.__file__).parent / "examples" / "file.rst")


def test_vmap_against_a_plain_average_and_its_displacements(real, assess, peak):
    path = real("beam_3d_hex_quad.vmap")
    with h5py.File(path) as file:
        nodes = np.concatenate(file["VMAP/GEOMETRY/1/ELEMENTS/MYELEMENTS"]["myConnectivity"].ravel())
        values = file["VMAP/VARIABLES/STATE-2/1/STRESS_CAUCHY/MYVALUES"][()]
    result = assess(path)
    assert peak(result) == pytest.approx(
        peak(np.array([values[nodes == node].mean(axis=0) for node in set(nodes)]))
    )
    assert "units-stated" in {note.code for note in result.notes}
    by_hooke = assess(path, field="DISPLACEMENT", material={"youngs_modulus": 2e5}).model.stress_field.nodal
    assert 1e6 * by_hooke == pytest.approx(result.model.stress_field.nodal, abs=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "solid_bending.op2",
        "beam_static_bc.rst",
        "beam_3d_hex_quad.vmap",
        "static_solid_cantilever_code_aster.rmed",
    ],
)
def test_a_cut_off_or_foreign_file_gets_its_true_cause(real, tmp_path, name):
    whole, path = real(name).read_bytes(), tmp_path / name
    for content, cause in (
        (whole[: len(whole) // 2], "is cut off"),
        (b"Some other file\n" * 99, "is not an? "),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read_mesh_file(path)


def op2_records(data):
    at = 0
    while at < len(data):
        size = int.from_bytes(data[at : at + 4], "little")
        yield data[at + 4 : at + 4 + size]
        at += size + 8


def op2_bytes(records, order="little"):
    return b"".join(len(each).to_bytes(4, order) + each + len(each).to_bytes(4, order) for each in records)


def with_material_axes(path, target, system):
    records = list(op2_records(path.read_bytes()))
    at = next(at for at, each in enumerate(records) if len(each) == 4 * 193)  # the one hexahedron's stress
    records[at] = records[at][:4] + system.to_bytes(4, "little", signed=True) + records[at][8:]
    target.write_bytes(op2_bytes(records))
    return target


def test_nastran_stresses_on_material_axes(real, tmp_path, assess):
    """System 11 has its origin at [1, 2, 3], its z towards [0, 0, 1] and its x towards [0, 1, 0]."""
    path = real("static_solid_shell_bar.op2")
    z = np.array([-1.0, -2, -2]) / 3
    y = np.cross(z, [-1, -1, -3]) / np.linalg.norm(np.cross(z, [-1, -1, -3]))
    local = as_matrix(read(path).arrays[0].unaveraged["hexahedron"])
    found = (
        read_mesh_file(with_material_axes(path, tmp_path / "a.op2", 11)).arrays[0].unaveraged["hexahedron"]
    )
    assert y @ as_matrix(found) @ z == pytest.approx(local[..., 1, 2], abs=1e-2)
    assert z @ as_matrix(found) @ z == pytest.approx(local[..., 2, 2], abs=1e-2)
    with pytest.raises(InputError, match=r"elements' own axes.*CORDM"):
        assess(with_material_axes(path, tmp_path / "b.op2", -1))


def test_ansys_without_its_library_names_the_extra(real, tmp_path):
    (tmp_path / "ansys").mkdir()
    (tmp_path / "ansys" / "__init__.py").touch()
    arguments = [sys.executable, "-m", "femfatigue", "inspect", real("beam_static_bc.rst")]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install 'femfatigue[ansys]'" in done.stderr
