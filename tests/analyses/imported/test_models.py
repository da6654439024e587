"""Materials, supports, shells, coarse meshes and positions in metres."""

import numpy as np
import pytest
import pyvista

from femfatigue import InputError, run_case
from femfatigue.analyses.imported.case import MeshCase
from femfatigue.analyses.imported.model import read_model
from femfatigue.fem.elements import element_of
from femfatigue.io.results.content import Array, MeshFile
from femfatigue.validation.kirsch import grid_cells

LOAD = {"membrane": 1, "cycles": 1e6}
VTK = {"hexahedron": 12, "tetra": 10, "quad": 9, "hexahedron20": 25, "triangle": 5}


def codes(result, severity=None):
    return {note.code for note in result.notes if severity in (None, note.severity)}


def run(file, **keys):
    return run_case({"analysis": "imported", "file": file, **keys})


def bar(kind="hexahedron", counts=(10, 2, 6), size=(100, 10, 12)):
    axes = element_of(kind).dimension
    points, cells = grid_cells(kind, counts, lambda shares: shares * size[:axes])
    return pyvista.UnstructuredGrid({VTK[kind]: cells}, np.pad(points, ((0, 0), (0, 3 - axes))))


def along_x(values):
    return np.outer(values, [1.0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("kind", "counts"),
    [("hexahedron", (10, 2, 6)), ("tetra", (8, 2, 6)), ("hexahedron20", (5, 2, 6)), ("triangle", (10, 8))],
)
@pytest.mark.parametrize("bending", [0, 0.02])
@pytest.mark.parametrize("named", [False, True])
def test_stress_is_not_averaged_between_materials(kind, counts, bending, named):
    grid = bar(kind, counts, (100, 12, 12))
    axis = len(counts) - 1
    heights = grid.cell_centers().points[:, axis]
    grid.cell_data["stress"] = along_x(np.where(heights < 6, 70, 210) * (1 - bending * (heights - 6)))
    if named:
        grid.cell_data["material"] = (heights < 6).astype(int)
    result = grid.fatigue.assess(hot_spots=1)
    assert result.sites["hot_spot_1"]["peak"].stress == pytest.approx(210, rel=0.015 if bending else 1e-6)
    below = [[50, *[6 - 1e-3] * 2]]
    assert result.model.stress_field.stress(below)[0, 0, 0] == pytest.approx(70, rel=0.015)
    assert result.mesh["nodes"] == grid.n_points
    assert "materials-apart" in codes(result)
    assert codes(result, "failure") == set()


def test_a_named_coat_of_one_layer_keeps_its_stress():
    grid = bar()
    is_coat = grid.cell_centers().points[:, 2] > 10
    grid.cell_data["stress"], grid.cell_data["MaterialIds"] = along_x(np.where(is_coat, 210, 70)), is_coat + 1
    assert grid.fatigue.stress_field().nodal[0, :, 0].max() == pytest.approx(210)


def test_stresses_at_each_element_s_nodes_are_averaged_within_materials_only():
    points, cells = grid_cells("hexahedron20", (4, 2, 4), lambda shares: shares * [40, 10, 12])
    heights = points[cells][..., 2]
    own = np.where(heights.mean(axis=1, keepdims=True) < 6, 70, 210) * (1 - heights / 100)
    own, cells = along_x(own.ravel()).reshape(*cells.shape, 6), cells
    order = [*range(8), *range(19, 7, -1)]  # a format's own order of mid-side nodes
    array = Array("S", along_x(np.full(len(points), 140)), unaveraged={"hexahedron20": own[:, order]})
    file = MeshFile(format="test", points=points, cells={"hexahedron20": cells[:, order]}, arrays=(array,))
    field = read_model(MeshCase(), lambda _: ("model", file)).stress_field
    assert field.stress([[13, 4, 5.9], [13, 4, 6.1]])[0, :, 0] == pytest.approx([70 * 0.941, 210 * 0.939])


@pytest.mark.parametrize("element", ["C3D20R", "C3D10", "C3D8"])
def test_the_averaging_of_calculix_is_undone(deck, element):
    model = deck(element).block((4, 2, 2), [(0, 0, 0), (40, 10, 4)], material="SOFT")
    model.block((4, 2, 2), [(0, 0, 4), (40, 10, 8)])
    for axis in range(3):
        model.hold(lambda *at, axis=axis: at[axis] == 0, axis + 1, axis + 1)
    model.step += "*BOUNDARY\n" + "".join(f"{n},1,1,0.04\n" for n in model.nodes(lambda x, *_: x == 40))
    result = run(model.solve(), sites=[{"name": "a", "position": [20, 10, 4]}])
    assert result.sites["a"]["peak"].stress == pytest.approx(210, rel=0.01)
    assert result.model.stress_field.stress([[15, 5, 3.99]])[0, 0, 0] == pytest.approx(70, rel=0.01)


def stepped(deck):
    """A plate with a block on it, whose corners are at x = 30 and x = 40 on z = 8."""
    return deck.block((16, 4, 3), [(0, 0, 0), (80, 16, 8)]).block((2, 4, 2), [(30, 0, 8), (40, 16, 14)])


@pytest.mark.parametrize(("element", "moved"), [("C3D20R", True), ("C3D10", False), ("C3D8", False)])
def test_point_loads_and_supports_hide_no_toe(deck, element, moved):
    model = stepped(deck(element)).hold(lambda x, y, z, b: x == 0 and y in (0, 16) and z in (0, 8))
    path = model.push(lambda x, y, z, b: (x, y, z) in [(80, 8, 0), (80, 8, 8)], 1, 10000).solve()
    if not moved:
        path.write_text(path.read_text().replace(" -4  DISP", " -4  OTHR"))
    result = run(path, hot_spots=5, notch={"methods": ["line"]})
    places = {place.position[::2] for place in result.places.values()}
    assert {(30, 8), (40, 8)} <= places
    assert all(5 < x < 75 for x, _ in places)
    assert {peak.position[0] for peak in result.load_peaks} == {0, 80}
    assert "load-peaks" in codes(result, "warning")
    assert codes(result, "failure") == set()


def test_the_root_of_a_cantilever_is_still_assessed_where_it_is_the_most_stressed(deck):
    model = (
        deck("C3D20R")
        .block((16, 2, 2), [(0, 0, 0), (80, 16, 8)])
        .block((2, 2, 2), [(55, 0, 8), (65, 16, 14)])
    )
    path = model.hold(lambda x, y, z, b: x == 0).push(lambda x, y, z, b: x == 80, 3, 200).solve()
    result = run(path)
    assert sorted(place.position[0] for place in result.places.values()) == [0, 55, 65]
    assert {peak.cause for peak in result.load_peaks if peak.position[0] == 0} == {"support"}
    without = run(
        path, groups={"wall": [[-1, -1, -1], [50, 20, 20]]}, exclude=["wall"], hot_spots=1, load=LOAD
    )
    assert without.places["hot_spot_1"].position[::2] in [(55, 8), (65, 8)]
    assert without.map.position[0] > 50
    with pytest.raises(InputError, match=r"exclude: .*'wal'"):
        run(path, groups={"wall": [[-1, -1, -1], [50, 20, 20]]}, exclude=["wal"])


@pytest.mark.parametrize("element", ["C3D20R", "C3D8", "C3D10"])
def test_the_tip_of_a_crack_on_a_plane_of_symmetry_is_no_support(deck, element):
    model = deck(element).block((16, 6, 2), lambda s: s ** [1, 1.5, 1] * [16, 16, 4])
    model.hold(lambda x, y, z, b: y == 0 and x >= 8, 2, 2).hold(lambda x, y, z, b: x == 16, 1, 1)
    path = model.hold(lambda x, y, z, b: z == 0, 3, 3).press(lambda x, y, z, b: y == 16, -50).solve()
    for _ in ("with displacements", "without"):
        result = run(path)
        assert result.places["hot_spot_1"].position[:2] == pytest.approx((8, 0), abs=1.01)
        assert result.load_peaks == ()
        path.write_text(path.read_text().replace(" -4  DISP", " -4  OTHR"))


def test_a_pass_on_a_coarse_mesh_is_no_pass():
    def verdict(layers, **site):
        grid = bar(counts=(10, 2, layers))
        grid["stress"] = along_x(20 * (grid.points[:, 2] - 6))
        return grid.fatigue.assess(sites=[{"name": "a", "position": [50, 5, 12], **site}], load=LOAD)

    coarse, fine = verdict(2), verdict(48)
    assert coarse.damage < 1
    assert (coarse.passed, codes(coarse, "failure")) == (False, {"pass-on-coarse-mesh"})
    assert (fine.passed, codes(fine, "failure")) == (True, set())


def test_a_field_that_fails_gives_no_pass_unless_the_checks_are_off():
    grid = bar(counts=(10, 4, 48))
    grid["stress"] = along_x(np.random.default_rng(1).permutation(50 + grid.points[:, 2]))
    keys = {
        "sites": [{"name": "a", "position": [50, 5, 12]}],
        "load": LOAD,
        "notch": {"methods": ["line"], "critical_distance": 1},
    }
    failed, trusted = grid.fatigue.assess(**keys), grid.fatigue.assess(check_field=False, **keys)
    assert (failed.passed, codes(failed, "failure")) == (False, {"field-not-continuous"})
    assert trusted.passed
    assert "field-not-continuous" in codes(trusted, "warning")


def test_a_flat_shell_in_a_file_that_does_not_say_so():
    grid = bar("quad", (10, 4))
    grid["stress"] = along_x(100 - grid.points[:, 0])
    assert "may-be-shell" in codes(grid.fatigue.assess(), "warning")
    grid["U"] = np.outer(grid.points[:, 0] ** 2, [1e-6, 0, 1e-4])
    for keys in ({}, {"field": "U", "material": {}}):
        with pytest.raises(InputError, match=r"moves out of its plane.*weld_lines"):
            grid.fatigue.assess(**keys)
    del grid.point_data["U"]
    grid["stress"][:, 5] = 2
    with pytest.raises(InputError, match=r"shear across its plane.*weld_lines"):
        grid.fatigue.assess()


def test_shells_of_calculix(deck):
    def strip():
        model = deck("S8R").block((10, 2), [(0, 0), (100, 20)]).hold(lambda x, *_: x == 0, 1, 6)
        return model.push(lambda x, *_: x == 100, 3, 100)

    flat = strip().solve(output=",OUTPUT=2D")
    for _ in range(2):
        with pytest.raises(InputError, match=r"is a shell model.*weld_lines"):
            run(flat)
        flat.with_suffix(".inp").unlink(missing_ok=True)
    result = run(strip().solve(), sites=[{"name": "a", "position": [50, 10, -2.5]}])
    assert result.sites["a"]["peak"].stress == pytest.approx(100 * 50 / (20 * 25 / 6), rel=0.02)
    assert "expanded-shells" in codes(result, "warning")


@pytest.mark.parametrize("unit", ["m", "mm"])
def test_bare_positions_and_boxes_in_metres_are_refused(unit):
    grid = bar()
    grid["stress"] = along_x(100 + grid.points[:, 2])
    grid.points /= 1000 if unit == "m" else 1

    def assess(**keys):
        return grid.fatigue.assess(length_unit=unit, **keys).places["a"].position

    for position in ([0.05, 0.005, 0.012], [0.05, 0.005, 0], ["0.05 m", 0.005, 0.012]):
        with pytest.raises(InputError, match=r'sites\[1\].*in metres.*"0.005 m"'):
            assess(sites=[{"name": "a", "position": position}])
    for position in (["0.05 m", "0.005 m", "0.012 m"], [50, 5, 12]):
        assert assess(sites=[{"name": "a", "position": position}]) == pytest.approx((50, 5, 12))
    assert assess(sites=[{"name": "a", "position": ["0.05 mm", "0.005 mm", 0]}]) == pytest.approx(
        (0.05, 0.005, 0)
    )
    assert assess(sites=[{"name": "a", "position": [0, 0, 0]}]) == pytest.approx((0, 0, 0))
    in_group = [{"name": "a", "group": "g"}]
    for box in ([[0, 0, 0], [0.02, 0.01, 0.012]], [[0.04, 0, 0], [0.06, 0.01, 0.012]]):
        with pytest.raises(InputError, match=r"groups.g: the box looks as if it is in metres"):
            assess(sites=in_group, groups={"g": box})
    assert assess(sites=in_group, groups={"g": [[-1, -1, -1], [1, 11, 13]]})[::2] == pytest.approx((0, 12))


def test_a_code_s_pass_rests_on_its_own_method():
    grid = bar(counts=(10, 2, 48))
    grid["stress"] = along_x(10 * (grid.points[:, 2] - 6))
    site = {"name": "a", "position": [50, 5, 12], "thickness": 12, "plate_direction": [1, 0, 0]}
    assert grid.fatigue.assess(sites=[site], load=LOAD).passed
    result = grid.fatigue.assess(sites=[site], load=LOAD, code="iiw", check={"method": "hot_spot"})
    assert (result.passed, codes(result, "failure")) == (False, {"pass-on-coarse-mesh"})
