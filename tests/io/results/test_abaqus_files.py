import re

import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.io.results.abaqus.elements import from_integration_points
from femfatigue.io.results.abaqus.records import batches
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.gauss_points import natural_nodes
from femfatigue.validation.kirsch import grid_cells

TENSOR = np.array([[110.0, 12, 13], [12, 220, 23], [13, 23, 330]])
POINTS, CELLS = grid_cells("hexahedron", (2, 2, 2), lambda shares: 10 * shares)


def records_of(path):
    """A plain reader, word by word."""
    found = []
    for record in path.read_text().replace("\n", "").split("*")[1:]:
        words = re.findall(r"I..(\d+)|D(.{22})|A(.{8})", record)
        found.append([int(i) if i else float(d.replace("D", "E")) if d else a for i, d, a in words][1:])
    return found


def write_text(path, records):
    def word(value):
        if isinstance(value, str):
            return f"A{value:8}"
        return (
            f"D{value:22.15E}".replace("E", "D")
            if isinstance(value, float)
            else f"I{len(str(value)):2}{value}"
        )

    text = "".join("*" + "".join(map(word, [len(record) + 1, *record])) for record in records)
    text = re.sub(r"D([+-]\d{3})(?=[*DIA])", r"\1", text)
    path.write_text("".join(text[start : start + 80].ljust(80) + "\n" for start in range(0, len(text), 80)))
    return path


def write_binary(path, records):
    words = []
    for record in records:
        record = [*record, *[0] * (-(len(words) + 2) % 512)] if record[0] == 2001 else record
        for value in [len(record) + 1, *record]:
            words.append(value.ljust(8).encode() if isinstance(value, str) else np.array(value).tobytes())
    mark = (4096).to_bytes(4, "little")
    path.write_bytes(
        b"".join(mark + b"".join(words[at : at + 512]) + mark for at in range(0, len(words), 512))
    )
    return path


@pytest.mark.parametrize(
    ("name", "columns"), [("hex_C3D8", [0, 1, 2, 3, 5, 4]), ("discontinuous_numbering_2D", [0, 1, 3])]
)
def test_the_nodal_stresses_give_back_those_that_abaqus_wrote_at_its_points(solved, tmp_path, name, columns):
    path = solved / "pybaqus" / f"{name}.fil"
    records, file = records_of(path), read_mesh_file(path)
    ((kind, cells),) = file.cells.items()
    stress, places = (np.array([each[1:] for each in records if each[0] == key]) for key in (11, 8))
    dimension = places.shape[1]
    corners = np.repeat(file.points[cells][..., :dimension], len(places) // len(cells), axis=0)
    weights = np.prod(1 - np.abs(corners - places[:, None]) / np.ptp(corners, axis=1, keepdims=True), axis=2)
    own = np.repeat(file.arrays[0].unaveraged[kind], len(places) // len(cells), axis=0)
    assert np.einsum("pn,pnc->pc", weights, own)[:, columns] == pytest.approx(stress)
    binary = read_mesh_file(write_binary(tmp_path / "binary.fil", records))
    assert np.array_equal(binary.arrays[0].values, file.arrays[0].values)
    assert binary.sets.keys() == file.sets.keys() >= {"ASSEMBLY_SET_LOAD"}


def model(place, axes=None):
    records = [[1900, number, "C3D8", *(nodes + 1).tolist()] for number, nodes in enumerate(CELLS, start=1)]
    records += [[1901, number, *point] for number, point in enumerate(POINTS.tolist(), start=1)]
    owners = {
        1: [(number + 1, 0) for number in range(len(CELLS))],
        2: [(number + 1, node + 1) for number, nodes in enumerate(CELLS.tolist()) for node in nodes[::-1]],
        4: [(node + 1, 0) for node in range(len(POINTS))],
    }[place]
    local = TENSOR if axes is None else axes @ TENSOR @ axes.T
    for procedure, step, increment, factor in [(1, 1, 1, 0.5), (1, 1, 2, 1.0), (41, 2, 1, 9.0)]:
        records += [[2001], [2000, factor, factor, 0.0, 0.0, procedure, step, increment, 0, 0.0, 0.0, 1.0]]
        records += [[1980, 1, 4e4]] * (procedure == 41)
        for owner in owners:
            records += [[1, *owner, 0, place, "", 3, 3, 0, 0]]
            records += [[11, *(factor * local[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]).tolist()]]
            records += [] if axes is None else [[85, *axes[:2].ravel().tolist()]]
    return [*records, [2001]]


@pytest.mark.parametrize("write", [write_text, write_binary])
@pytest.mark.parametrize("place", [1, 2, 4])
def test_each_position_on_local_axes_and_at_the_last_load(tmp_path, assess, write, place):
    axes = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    result = assess(write(tmp_path / "job.fil", model(place, axes * np.linalg.det(axes))))
    assert result.model.stress_field.stress([[3.0, 4, 6]])[0, 0] == pytest.approx([110, 220, 330, 12, 23, 13])


def test_an_orientation_without_its_directions_is_refused(tmp_path, assess):
    (tmp_path / "job.inp").write_text("*Solid Section, elset=A, orientation=O, material=M\n")
    with pytest.raises(InputError, match="DIRECTIONS=YES"):
        assess(write_text(tmp_path / "job.fil", model(2)))


def test_an_exponent_of_three_digits_has_no_letter(tmp_path):
    (tmp_path / "job.fil").write_text(
        "*I 15I 3101I 11D-1.000000000000000-120D 2.500000000000000D+00*I 12I 42001"
    )
    assert next(batches(tmp_path / "job.fil")).reals[3:] == pytest.approx([0, 2.5], abs=1e-90)


@pytest.mark.parametrize("write", [write_text, write_binary])
def test_a_file_that_is_cut_off(tmp_path, write):
    whole = write(tmp_path / "job.fil", model(2)).read_bytes()
    for size in (500, 8208, len(whole) // 2 + 3, len(whole) - 200):
        (tmp_path / "job.fil").write_bytes(whole[:size])
        with pytest.raises(InputError, match="is cut off"):
            read_mesh_file(tmp_path / "job.fil")


def test_27_points_give_a_quadratic_field_exactly():
    line = np.sqrt(0.6) * np.array([-1, 0, 1])
    z, y, x = (each.ravel() for each in np.meshgrid(line, line, line, indexing="ij"))

    def field(x, y, z):
        return 1 + x + 2 * y * z + 3 * x * x * y - z * z

    at_nodes = from_integration_points("hexahedron20", 27) @ field(x, y, z)
    assert at_nodes == pytest.approx(field(*natural_nodes("hexahedron20").T))
