import re
import shutil

import numpy as np
import pytest
import pyvista_frd

from femfatigue import InputError
from femfatigue.io.results.files import read_mesh_file


def stress_of(path, *step):
    return next(array.values for array in read_mesh_file(path, *step).arrays if array.name == "STRESS")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["plain", "binary", "S3", "S6", "contact"])
def test_the_same_mesh_and_stress_as_an_independent_reader(solved, name):
    ours, theirs = read_mesh_file(solved / f"{name}.frd"), pyvista_frd.read(solved / f"{name}.frd")
    assert np.allclose(ours.points, theirs.points)
    assert np.allclose(stress_of(solved / f"{name}.frd"), theirs["STRESS"])
    (cells,) = ours.cells.values()
    assert np.array_equal(np.sort(cells), np.sort(theirs.cell_connectivity.reshape(cells.shape)))


@pytest.mark.parametrize(("name", "share"), [("binary", 1e-5), ("skew", 1e-4), ("cylinder", 5e-3)])
def test_binary_output_and_local_axes_give_the_plain_result(solved, name, share):
    """CalculiX turns the stress at the Gauss points, and we turn it back at the nodes."""
    plain = stress_of(solved / "plain.frd")
    assert np.abs(stress_of(solved / f"{name}.frd") - plain).max() < share * np.abs(plain).max()
    moved, expected = (read_mesh_file(solved / f"{each}.frd").displacement for each in (name, "plain"))
    assert np.abs(moved - expected).max() < 1e-4 * np.abs(expected).max()


def test_stress_that_was_averaged_across_different_axes_is_refused(solved, assess):
    with pytest.raises(InputError, match=r"local axes.*GLOBAL=NO"):
        assess(solved / "two_axes.frd")


def test_output_for_a_set_limits_the_model(solved, assess, peak):
    result = assess(solved / "half.frd")
    assert result.mesh["cells"] == {"hexahedron20": 2}
    assert peak(result) == pytest.approx(peak(stress_of(solved / "plain.frd")))


@pytest.mark.parametrize(
    ("name", "frames"),
    [
        ("three_steps", [(1, 1, "load"), (2, 0, "preload"), (2, 1, "buckling"), (3, 1, "load")]),
        ("modaldyn", [(1, 1, "mode"), (1, 2, "mode"), (2, 1, "load"), (2, 2, "load")]),
    ],
)
def test_steps_are_those_of_the_deck(solved, name, frames):
    found = read_mesh_file(solved / f"{name}.frd").frames
    assert [(frame.step, frame.increment, frame.kind) for frame in found] == frames


def test_a_buckling_step_does_not_hide_the_static_one(solved):
    assert stress_of(solved / "static_buckle.frd", 1)[:, 0].mean() == pytest.approx(-100, rel=1e-3)


@pytest.mark.parametrize("with_deck", [True, False])
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("S3", True),
        ("S4", True),
        ("S6", True),
        ("S8R", True),
        ("CPS8_3d", False),
        ("contact", False),
        ("plain", False),
    ],
)
def test_expanded_shells_are_known(solved, tmp_path, name, expected, with_deck):
    path = solved / f"{name}.frd"
    if not with_deck:  # a flat shell without bending cannot be told from a plane model, so this one is lifted
        text = path.read_text()
        if expected:
            head, rest = text.split(" -3\n", 1)
            text = (
                re.sub(r"(?m)^( -1.{34})(.{12})", lambda m: f"{m[1]}{float(m[2]) + 7:12.5E}", head)
                + " -3\n"
                + rest
            )
        (path := tmp_path / path.name).write_text(text)
    assert any(marks.any() for marks in read_mesh_file(path).is_shell.values()) == expected


NUMBER = r"[ -]\d\.\d{5}E[+-]\d\d"


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: re.sub(NUMBER, lambda m: (m[0][:-2] + "0" + m[0][-2:]).lstrip(), text),
        lambda text: re.sub(NUMBER, lambda m: m[0][:-2] + "0" + m[0][-2:], text).replace(".", ","),
        lambda text: re.sub(NUMBER, lambda m: m[0].lower(), text),
    ],
)
def test_numbers_as_other_builds_print_them(solved, tmp_path, change):
    (tmp_path / "other.frd").write_bytes(change((solved / "modaldyn.frd").read_text()).encode())
    assert np.array_equal(stress_of(tmp_path / "other.frd"), stress_of(solved / "modaldyn.frd"))
    assert read_mesh_file(tmp_path / "other.frd").frames == read_mesh_file(solved / "modaldyn.frd").frames


@pytest.mark.parametrize("spelling", ["         NaN", "        -NAN", "-1.#IND0E+000"])
def test_a_solution_that_is_not_a_number_is_named_so(solved, tmp_path, assess, spelling):
    head, rest = (solved / "plain.frd").read_text().split("SZX")
    (tmp_path / "nan.frd").write_text(head + "SZX" + re.sub(NUMBER, spelling, rest, count=1))
    with pytest.raises(InputError, match="NaN or infinite at 1 of"):
        assess(tmp_path / "nan.frd")


@pytest.mark.parametrize("name", ["plain.frd", "binary.frd"])
def test_wherever_a_file_is_cut_that_is_the_cause(solved, tmp_path, name):
    whole = (solved / name).read_bytes()
    for size in np.random.default_rng(0).integers(10, len(whole) - 6, 150):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match="is cut off"):
            read_mesh_file(tmp_path / name)


def test_a_deck_is_not_taken_for_a_result(solved, tmp_path):
    with pytest.raises(InputError, match="It is an input deck"):
        read_mesh_file(solved / "plain.inp")
    with pytest.raises(InputError, match="not a CalculiX result"):
        read_mesh_file(shutil.copy(solved / "plain.inp", tmp_path / "plain.frd"))
