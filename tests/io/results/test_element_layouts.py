"""Elements and encodings of which no solver's file is at hand, laid out as their formats describe."""

import h5py
import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.arrays import as_matrix
from femfatigue.io.results.ansys.elements import groups_of
from femfatigue.io.results.cells import corner_count, edge_corners
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.gauss_points import natural_nodes

TENSOR = np.array([110.0, 220, 330, 12, 23, 13])


def write_op2(path, tables, word="<i4"):
    """Each record is a list of integers and reals."""
    size, order = np.dtype(word).itemsize, "little" if word[0] == "<" else "big"

    def record(data):
        if not isinstance(data, bytes):
            kinds = (word.replace("i", "f") if isinstance(each, float) else word for each in data)
            data = b"".join(np.array(each, kind).tobytes() for each, kind in zip(data, kinds, strict=True))
        return len(data).to_bytes(4, order) + data + len(data).to_bytes(4, order)

    parts = []
    for name, records in tables.items():
        parts += [[2], name.encode().ljust(2 * size), [-1], [7], [1] * 7]
        for number, data in enumerate([[1, 1], *records], start=2):
            parts += [[-number], [1], [0], [len(data)], data]
        parts += [[-len(records) - 3], [1], [0], [0]]
    path.write_bytes(b"".join(map(record, [*parts, [0]])))
    return path


def grids(points):
    return [
        4501,
        45,
        1,
        *(word for n, point in enumerate(points.tolist(), 1) for word in (n, 0, *point, 0, 0, 0)),
    ]


def identifier(approach, element_type, subcase, width, value=0, sort=0):
    return [10 * approach + 1, 1000 * sort + 5, element_type, subcase, value, 0, 0, 0, 1, width, *[0] * 136]


def hexahedron_stress(points, factor):
    rows = []
    for grid, z in zip(range(9), [0.0, *points[:8, 2]], strict=True):
        xx, yy, zz, xy, yz, xz = (factor * (1 + z / 20) * TENSOR).tolist()
        rows += [grid, xx, xy, *[0.0] * 6, yy, yz, *[0.0] * 4, zz, xz, *[0.0] * 4]
    return [11, 0, 0, 8, *rows]


@pytest.mark.parametrize("word", ["<i4", ">i4", "<i8"])
def test_a_nastran_hexahedron_that_lacks_a_mid_side_node(tmp_path, assess, word):
    points = 10 * natural_nodes("hexahedron20")
    nodes = [*range(1, 13), 17, 0, 19, 20, *range(13, 17)]
    solutions = [(1, 10, 0, 1.0), (1, 20, 0, 2.0), (2, 30, 1, 99.0)]
    results = [
        each
        for approach, subcase, mode, factor in solutions
        for each in (identifier(approach, 67, subcase, 193, mode), hexahedron_stress(points, factor))
    ]
    elsewhere = points + 99 * (np.arange(1, 21) == 18)[:, None]
    tables = {"GEOM1": [grids(elsewhere)], "GEOM2": [[7308, 73, 253, 1, 1, *nodes]], "OES1X1": results}
    path = write_op2(tmp_path / "job.op2", tables, word)
    file = read_mesh_file(path)
    assert np.array_equal(file.points[file.cells["hexahedron20"][0]], points)
    for keys, factor in (({}, 2), ({"step": 10}, 1)):
        found = assess(path, **keys).model.stress_field.stress([[3.0, 4, 6]])[0, 0]
        assert found == pytest.approx(1.3 * factor * TENSOR)


def test_nastran_results_that_cannot_be_read_say_why(tmp_path, assess):
    points = natural_nodes("hexahedron")
    mesh = {"GEOM1": [grids(points)], "GEOM2": [[7308, 73, 253, 1, 1, *range(1, 9), *[0] * 12]]}
    stress = hexahedron_stress(points, 1.0)
    for tables, cause in (
        ({"OES1X1": [identifier(1, 67, 1, 193), stress]}, "holds no mesh"),
        (mesh | {"OES2": [identifier(6, 67, 1, 193, 0.5, sort=2), stress]}, "SORT2"),
        (mesh | {"OES1X1": [identifier(1, 67, 1, 193), [*stress, 21, *stress[1:]]]}, "missing from the mesh"),
    ):
        with pytest.raises(InputError, match=cause):
            assess(write_op2(tmp_path / "job.op2", tables))


@pytest.mark.parametrize(("kind", "key", "code"), [("quad8", (4701, 47), 64), ("triangle6", (4801, 48), 75)])
def test_the_x_axis_of_a_square_cornered_quadratic_shell_follows_its_first_edge(tmp_path, kind, key, code):
    axes = np.array([[2, 2, 1], [-2, 1, 2]]) / 3
    points, corners = natural_nodes(kind) * [5, 2] @ axes, corner_count(kind)
    rest = [*[-1.0] * 4, 0.0, 0.0, 0] if kind == "quad8" else [0.0, 0.0, *[-1.0] * 3, 0]
    fibres = [-1.0, 10.0, *[0.0] * 6, 1.0, 30.0, *[0.0] * 6]
    stress = [11, 0, *[corners, *fibres] * (corners + 1)]
    tables = {
        "GEOM1": [grids(points)],
        "GEOM2": [[*key, 0, 1, 7, *range(1, len(points) + 1), *rest]],
        "EPT": [[2302, 23, 283, 7, 1, 4.0, *[0] * 8]],
        "OES1X1": [identifier(1, code, 1, len(stress)), stress],
    }
    (shells,) = read_mesh_file(write_op2(tmp_path / "job.op2", tables)).shells
    assert np.allclose(as_matrix(shells.top), 40 * np.outer(axes[0], axes[0]), atol=1e-4)


@pytest.mark.parametrize(
    ("kind", "corners"),
    [
        ("wedge15", "01224566"),
        ("tetra10", "01224444"),
        ("pyramid13", "01234444"),
        ("hexahedron20", "01234567"),
    ],
)
def test_a_collapsed_ansys_brick_keeps_the_mid_side_node_of_each_edge(kind, corners):
    corners = np.array([2 ** int(each) for each in corners])
    nodes = np.r_[corners, np.bitwise_or.reduce(corners[edge_corners("hexahedron")], axis=1)]
    (group,) = groups_of("hexahedron", np.array([0]), nodes[None])
    cell = nodes[group.columns]
    assert group.kind == kind
    assert np.array_equal(cell[corner_count(kind) :], cell[edge_corners(kind)].sum(axis=1))


def test_vmap_at_integration_points(real_file, tmp_path):
    (path := tmp_path / "a.vmap").write_bytes(real_file("solver_results/beam_3d_hex_quad.vmap").read_bytes())
    before = read_mesh_file(path)
    corners = before.points[before.cells["hexahedron20"][:, :8]]
    with h5py.File(path, "a") as file:
        natural = file["VMAP/SYSTEM/INTEGRATIONTYPES"][0, 0]["myAbscissas"].reshape(-1, 1, 3)
        places = np.prod(1 + natural * natural_nodes("hexahedron"), axis=2) / 8 @ corners
        stress = file["VMAP/VARIABLES/STATE-2/1/STRESS_CAUCHY"]
        del stress["MYVALUES"]
        stress["MYVALUES"], stress.attrs["MYLOCATION"] = np.tile(places.reshape(-1, 3), 2), 4
    found = next(array for array in read_mesh_file(path).arrays if array.name == "STRESS_CAUCHY")
    assert found.values == pytest.approx(np.tile(before.points, 2), abs=1e-6)
