import json

import meshio
import numpy as np
import pytest
import pyvista
from scipy.integrate import dblquad

from femfatigue import InputError, run_case
from femfatigue.analyses.output import summarise
from femfatigue.fem.elements import KINDS, element_of
from femfatigue.io.results.pyvista_grids import _KINDS
from femfatigue.validation import kirsch
from femfatigue.validation.sources.imports import oblique_turn

POINT, LINE = kirsch.ligament_stress(0.14), kirsch.ligament_mean(0.56)
FLAT_TURN = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
HOLE = [{"name": "hole", "position": [2, 0]}]


def disc(kind="quad8", rings=16, sectors=48, turns=1.0, turn=None):
    turn = np.eye(3) if turn is None else turn
    points, cells = kirsch.holed_disc(kind, rings, sectors, turns)
    grid = pyvista.UnstructuredGrid(
        {max(c for c, name in _KINDS.items() if name == kind): cells}, points @ turn.T
    )
    grid.point_data["S"] = kirsch.components(turn @ kirsch.kirsch_stress(points) @ turn.T)
    return grid


@pytest.fixture
def assess(tmp_path):
    def run(grid, **keys):
        grid.save(tmp_path / "model.vtu")
        return run_case({"analysis": "imported", "file": tmp_path / "model.vtu", **keys})

    return run


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_cell_gives_the_closed_form_on_a_plane_of_symmetry(assess, kind):
    cell = element_of(kind)
    turn = oblique_turn() if cell.dimension == 3 else FLAT_TURN
    grid = disc(kind, *((12, 8) if cell.order == 2 else (48, 24)), turns=0.25, turn=turn)
    sites = [{"name": "hole", "position": (turn @ [2, 0, 0])[: cell.dimension]}]
    result = assess(grid, sites=sites, notch={"methods": ["point", "line", "peak"]})
    stresses = [each.stress for each in result.sites["hole"].values()]
    assert stresses == pytest.approx([POINT, LINE, 300], rel=0.005)
    assert result.places["hole"].direction == pytest.approx(turn[: cell.dimension, 0], abs=1e-3)
    assert result.warnings == ()


def test_the_area_and_volume_means(assess):
    radius = 0.337 * np.pi * 0.28

    def mean(weight):
        def edge(r):
            return np.arccos(-r / 4)

        def principal(angle, r):
            at = np.array([[2 + r * np.cos(angle), r * np.sin(angle), 0]])
            return np.linalg.eigvalsh(kirsch.kirsch_stress(at))[0, -1] * r * weight(r)

        top = dblquad(principal, 0, radius, 0, edge, epsrel=1e-4)[0]
        return top / dblquad(lambda _, r: r * weight(r), 0, radius, 0, edge, epsrel=1e-4)[0]

    found = assess(disc("hexahedron20", 14, 32), sites=[{"name": "hole", "position": [2, 0, 0]}]).sites[
        "hole"
    ]
    assert list(found) == ["point", "line", "area", "volume", "peak"]
    assert found["area"].stress == pytest.approx(mean(lambda r: 1), rel=0.003)
    assert found["volume"].stress == pytest.approx(mean(lambda r: np.sqrt(radius**2 - r**2)), rel=0.005)


def test_at_the_edge_of_a_hole_the_path_runs_along_the_plate(assess):
    result = assess(
        disc("hexahedron20", 14, 32),
        sites=[{"name": "rim", "position": [2, 0, 1]}],
        notch={"methods": ["line"]},
    )
    assert result.sites["rim"]["line"].stress == pytest.approx(LINE, rel=0.005)


def test_cell_data(assess):
    grid = disc("quad", 80, 240)
    grid.cell_data["S"] = kirsch.components(kirsch.kirsch_stress(grid.cell_centers().points))
    del grid.point_data["S"]
    found = assess(grid, sites=HOLE).sites["hole"]
    assert (found["point"].stress, found["line"].stress) == pytest.approx((POINT, LINE), rel=0.002)
    assert found["peak"].stress == pytest.approx(300, rel=0.01)


def test_displacements_in_metres(assess):
    grid, shear, kappa = disc("triangle6", 30, 96), 80e3, 2.2  # plane stress, ν = 0.25
    del grid.point_data["S"]
    r, angle = np.hypot(*grid.points.T[:2]) / 2, np.arctan2(grid.points[:, 0], grid.points[:, 1])
    first, third = r * (kappa + 1) + 2 * (kappa + 1) / r, 2 / r - 2 / r**3
    along = first * np.cos(angle) + third * np.cos(3 * angle)
    across = (r * (kappa - 3) + 2 * (1 - kappa) / r) * np.sin(angle) + third * np.sin(3 * angle)
    grid["U"] = 100 * 2 / (8 * shear) * np.column_stack([across, along, 0 * r]) / 1000
    grid.points /= 1000
    material = {"youngs_modulus": "200 GPa", "poissons_ratio": 0.25, "plane": "stress"}
    found = assess(grid, sites=HOLE, length_unit="m", material=material).sites["hole"]
    assert (found["point"].stress, found["line"].stress) == pytest.approx((POINT, LINE), rel=0.005)


def test_units_are_converted_and_their_absence_is_noticed(assess):
    grid = disc()
    grid.points /= 1000
    grid["S"] *= 1e6
    result = assess(
        grid, sites=[{"name": "hole", "position": ["0.002 m", 0]}], length_unit="m", stress_unit="Pa"
    )
    assert result.sites["hole"]["line"].stress == pytest.approx(LINE, rel=0.001)
    assert result.warnings == ()
    warnings = " ".join(assess(grid).warnings)
    assert "in metres" in warnings
    assert "pascals" in warnings
    with pytest.raises(InputError, match="Bare numbers are mm"):
        assess(grid, sites=[{"name": "hole", "position": [0.002, 0]}], length_unit="m")


def test_a_wrong_order_of_components_is_noticed(assess):
    grid = disc("hexahedron", 8, 24, turn=oblique_turn())
    grid["S"] = grid["S"][:, [0, 1, 2, 3, 5, 4]]
    keys = {"hot_spots": 1, "notch": {"methods": ["peak"]}}
    assert any('components = "xx yy zz xy xz yz"' in text for text in assess(grid, **keys).warnings)
    assert not any(
        "components" in text for text in assess(grid, components="xx yy zz xy xz yz", **keys).warnings
    )


def test_hot_spots_are_separate_and_ranked(assess):
    result = assess(disc(turn=FLAT_TURN), hot_spots=4)
    places = np.array([place.position for place in result.places.values()]) @ FLAT_TURN[:2, :2]
    assert np.abs(places[:2]) == pytest.approx(np.array([[2, 0], [2, 0]]), abs=1e-6)
    assert places[0, 0] == pytest.approx(-places[1, 0])
    assert result.sites["hot_spot_2"]["line"].stress == pytest.approx(LINE, rel=0.005)
    assert result.sites["hot_spot_3"]["peak"].stress < 120


def test_a_site_by_group(assess):
    grid = disc()
    grid.point_data["left"] = (grid.points[:, 0] < 0).astype(np.uint8)
    sites = [{"name": "a", "group": "left"}, {"name": "b", "group": "crown"}]
    result = assess(grid, sites=sites, groups={"crown": [[-0.3, 1], [0.3, 3]]})
    assert result.places["a"].position == pytest.approx((-2, 0))
    assert result.sites["b"]["peak"].reversed_stress == pytest.approx(100)
    with pytest.raises(InputError, match="Did you mean 'left'"):
        assess(grid, sites=[{"name": "a", "group": "lefts"}])


def test_a_coarse_mesh_and_a_missed_hot_spot_are_warned_of(assess):
    result = assess(disc("triangle", 4, 24), sites=HOLE)
    assert all(each.too_coarse for each in result.sites["hole"].values())
    assert "too coarse for point, line, area, peak" in result.warnings[0]
    assert any(
        "more highly stressed" in text
        for text in assess(disc(), sites=[{"name": "top", "position": [0, 2]}]).warnings
    )


def test_a_path_that_leaves_the_material_is_reported(assess):
    result = assess(disc(), sites=HOLE, notch={"critical_distance": 7})
    assert list(result.sites["hole"]) == ["point", "peak"]
    assert sum("leave the material" in text for text in result.warnings) == 2
    with pytest.raises(InputError, match="leave the material"):
        assess(disc(), sites=[HOLE[0] | {"direction": [-1, 0]}], notch={"methods": ["point"]})


def test_positions_off_the_surface(assess):
    with pytest.raises(InputError, match=r"92 mm from the mesh, whose nearest point is \[8, 0\]"):
        assess(disc(), sites=[{"name": "far", "position": [100, 0]}])
    inner = assess(disc(), sites=[{"name": "inner", "position": [3, 0]}])
    assert inner.sites["inner"]["point"].stress == pytest.approx(kirsch.ligament_stress(1.14), rel=0.001)
    assert "below the surface" in inner.warnings[0]
    near = assess(disc(), sites=[{"name": "near", "position": [1.9, 0]}])
    assert near.sites["near"]["point"].stress == pytest.approx(POINT, rel=0.001)
    assert "0.1 mm outside the mesh, and was moved" in near.warnings[0]


def test_the_tip_of_a_crack_is_a_root(assess):
    def place(shares):
        radius, angle = 5 * shares[:, 0] ** 3, np.pi * (2 * shares[:, 1] - 1) * (1 - 1e-6)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle])

    points, cells = kirsch.grid_cells("quad", (120, 90), place)
    r, half = np.maximum(np.hypot(*points.T[:2]), 1e-5), np.arctan2(points[:, 1], points[:, 0]) / 2
    scale, swing = 100 * np.cos(half) / np.sqrt(2 * np.pi * r), np.sin(half) * np.sin(3 * half)
    grid = pyvista.UnstructuredGrid({9: cells}, points)
    grid["stress"] = np.column_stack(
        [scale * (1 - swing), scale * (1 + swing), scale * np.sin(half) * np.cos(3 * half)]
    )
    result = assess(grid, sites=[{"name": "tip", "position": [0, 0]}], notch={"methods": ["point", "line"]})
    assert result.places["tip"].direction == pytest.approx((1, 0), abs=1e-6)
    assert [each.stress for each in result.sites["tip"].values()] == pytest.approx(
        [100 / np.sqrt(np.pi * 0.28)] * 2, rel=0.005
    )


def test_lives_follow_the_load_in_either_sense(assess):
    grid = disc()
    grid["S"] *= -1
    keys = {
        "sites": HOLE,
        "notch": {"methods": ["line", "point", "peak"]},
        "reference_load": 100,
        "load": {"membrane": 80, "cycles": 1e6},
    }
    result = assess(grid, curves={"peak": {"strength": 400}}, **keys)
    life = 2e6 * (160 / (0.8 * POINT)) ** 3
    assert result.governing == {"site": "hole", "method": "point"}
    assert (result.life, result.damage, result.passed) == (
        pytest.approx(life, rel=0.002),
        pytest.approx(1e6 / life, rel=0.002),
        False,
    )
    assert result.map.life == pytest.approx(2e6 * (400 / 240) ** 3)
    assert any("`reference_load`" in text for text in assess(grid, **keys | {"reference_load": 1}).warnings)
    assert any("radius of 1 mm" in text for text in assess(grid, **keys).warnings)


@pytest.mark.parametrize(("keys", "message"), [
    ({"load": {"membrane": 1, "bending": 1}}, "takes no bending"),
    ({"load": {"membran": 1}}, "load: unknown key 'membran'"),
    ({"load": {"membrane": -1}}, "load.membrane: must be"),
    ({"curve": "iiw:90"}, r"no effect without a \[load\]"),
    ({"field": "T"}, "unknown field 'T'"),
    ({"components": "xx yy zz"}, "each component once"),
    ({"components": "xx yy xy"}, "has 6 components"),
    ({"length_unit": "kg"}, "length_unit: 'kg' cannot be converted"),
    ({"notch": {"methods": ["rounding"]}}, "peak"),
    ({"notch": {"threshold": 200}}, "notch: give both"),
    ({"notch": {"methods": ["hot_spot"]}}, "needs the plate's `thickness`"),
    ({"sites": HOLE * 2}, "two are called 'hole'"),
    ({"sites": [{"name": "a", "position": [1]}]}, r"sites\[1\].position: expected \[x, y\]"),
    ({"sites": [{"name": "a", "direction": [2, 0, 1]}]}, "leaves the plane"),
    ({"step": 2}, "no step 2"),
])  # fmt: skip
def test_bad_keys(assess, keys, message):
    with pytest.raises(InputError, match=message):
        assess(disc("quad", 4, 12), **keys)


def test_the_shipped_case_writes_its_map_and_report(cli, models, tmp_path):
    done = cli(
        "run", models / "imported.toml", "--out", "out", "--json", "--set", 'load_cases[1].name="<b>&$"'
    )
    assert done.status == 0, done.err
    result = json.loads((tmp_path / "out/result.json").read_text())
    surface = meshio.read(tmp_path / "out/surface.vtu")
    assert surface.point_data["damage (-)"].max() == pytest.approx(result["map"]["damage"])
    assert result["sites"]["hot_spot_1"]["peak"]["damage"] == pytest.approx(result["map"]["damage"], rel=0.01)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "xx yy zz xy yz xz" in report
    assert "<b>&$" not in report


@pytest.mark.parametrize("kind", ["tetra", "hexahedron20"])
def test_the_front_of_a_crack_in_a_solid_is_found(assess, kind):
    points, cells = kirsch.grid_cells(kind, (8, 8, 3), lambda shares: (shares - [0.5, 0.5, 0]) * [8, 8, 5])
    is_parted = (points[:, 0] < 0) & (points[:, 1] == 0)
    is_above = points[cells].mean(axis=1)[:, 1:2] > 0
    cells, points = (
        np.where(is_parted[cells] & is_above, cells + len(points), cells),
        np.vstack([points, points]),
    )
    grid = pyvista.UnstructuredGrid(
        {max(c for c, name in _KINDS.items() if name == kind): cells}, points @ oblique_turn().T
    )
    grid["S"] = np.outer(
        (100 + points[:, 2] * (5 - points[:, 2])) / (1 + np.hypot(*points.T[:2])), [1, 1, 1, 0, 0, 0]
    )
    (place,) = assess(grid, hot_spots=1, notch={"methods": ["line"]}).places.values()
    assert place.opening == pytest.approx(0, abs=0.01)
    assert place.direction == pytest.approx(oblique_turn()[:, 0], abs=1e-6)
    assert place.position @ oblique_turn() == pytest.approx([0, 0, 2.5], abs=0.84)


@pytest.mark.parametrize(
    ("columns", "order"),
    [([0, 3, 1], "xx xy yy"), ([0, 1, 3, 2], "xx yy xy zz"), ([0, 3, 5, 1, 4, 2], "xx xy xz yy yz zz")],
)
def test_a_wrong_order_in_a_plane_model_is_noticed(assess, columns, order):
    grid = disc(turn=FLAT_TURN)
    grid["S"] = grid["S"][:, columns]
    assert any(f'components = "{order}"' in text for text in assess(grid, hot_spots=1).warnings)
    mended = assess(grid, hot_spots=1, components=order)
    assert mended.sites["hot_spot_1"]["line"].stress == pytest.approx(LINE, rel=0.005)
    assert mended.warnings == ()


def test_a_plane_xdmf_in_the_order_of_vtk_is_noticed(tmp_path):
    grid = disc("quad", turn=FLAT_TURN)
    pyvista.to_meshio(grid).write(tmp_path / "model.xdmf")
    result = run_case({"analysis": "imported", "file": tmp_path / "model.xdmf"})
    assert any('components = "xx yy zz xy yz xz"' in text for text in result.warnings)


def test_four_components_that_can_be_read_two_ways_are_warned_of(assess):
    grid = disc()
    grid["S"] = np.tile([100.0, 0, 0, 30], (grid.n_points, 1))
    assert any("may be yy or xy" in text for text in assess(grid, sites=HOLE).warnings)
    peak = assess(grid, sites=HOLE, components="xx yy zz xy").sites["hole"]["peak"]
    assert peak.stress == pytest.approx(50 + np.hypot(50, 30))


def test_nine_components_that_are_no_symmetric_matrix_are_refused(assess):
    grid = disc(turn=FLAT_TURN)
    grid["S"] = grid["S"][:, [0, 1, 2, 3, 4, 5, 3, 4, 5]]
    with pytest.raises(InputError, match="not a symmetric"):
        assess(grid)
    mended = assess(grid, hot_spots=1, components="xx yy zz xy yz xz yx zy zx")
    assert mended.sites["hot_spot_1"]["line"].stress == pytest.approx(LINE, rel=0.005)


@pytest.mark.parametrize("key", [{"field": "S"}, {"step": 1}])
def test_a_key_that_every_load_case_replaces_is_refused(assess, key):
    with pytest.raises(InputError, match="every load case has its own"):
        assess(disc(), load_cases=[{"values": [0, 1], **key}], **key)


def test_without_a_load_the_summary_names_the_highest_stress(assess):
    assert "300 MPa at 'hole' by the peak method" in repr(summarise(assess(disc(), sites=HOLE)))


def test_a_mean_stress_that_nothing_uses_is_warned_of(assess):
    result = assess(disc(), sites=HOLE, load={"membrane": 1, "mean": 0.5})
    assert "load.mean has no effect without design.mean_stress." in result.warnings
