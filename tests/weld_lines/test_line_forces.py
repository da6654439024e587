"""Line forces from CalculiX against statics."""

import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from femfatigue import run_case
from femfatigue.codes.iiw import CODE
from femfatigue.validation.shell_decks import Plates, solve, steps_between, tee, tee_deck, tube_deck
from femfatigue.weld_lines.calculix import read_calculix
from femfatigue.weld_lines.finding import find_welds
from femfatigue.weld_lines.loading import load_lines
from femfatigue.weld_lines.stresses import Weld

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")


def loaded(deck, folder, *, printed=True):
    path = solve(deck, folder)
    if not printed:
        path.with_suffix(".dat").unlink()
    model = read_calculix(path, range(1, deck.upper().count("*END STEP") + 1), 1, 1)
    welds = find_welds(model.mesh, {})
    found = load_lines(model, welds, welds.lines, CODE.hot_spot_points().value.at, None)
    assert found.has_nodal_forces == printed
    return found.lines


def arm_towards(line, direction):
    return int(np.argmax(line.line.directions[:, 0] @ direction))


def assert_exact_tee(line, tolerance=0.01, turn=None, loads=3):
    forces = line.forces
    left, right, up = (
        arm_towards(line, each if turn is None else turn @ each)
        for each in ([-1, 0, 0], [1, 0, 0], [0, 0, 1])
    )
    assert forces.normal[0, up] == pytest.approx(20, rel=tolerance)
    assert np.abs(forces.moment[0, [left, right]]) == pytest.approx(1000, rel=tolerance)
    assert np.abs(forces.moment[1, up]) == pytest.approx(1000, rel=tolerance)
    assert np.abs(forces.moment[1, [left, right]]) == pytest.approx(500, rel=tolerance)
    if loads == 3:
        assert np.abs(forces.moment[2, [left, right]]) == pytest.approx(5000, rel=tolerance)
        assert forces.transverse_shear[2] == pytest.approx(0, abs=100 * tolerance)


@pytest.mark.parametrize(
    ("element", "size"), [("S8R", 25), ("S8R", 50), ("S8R", 10), ("S4", 25), ("S4", 10), ("S8", 50)]
)
def test_the_tee_is_exact_on_any_mesh(tmp_path, element, size):
    (line,) = loaded(tee_deck(tee(size, element)), tmp_path)
    assert_exact_tee(line, 1e-3)
    assert line.residual.max() < 1e-3
    stress = np.max([each.greatest for each in Weld(line).structural()], axis=(0, 1))
    assert stress == pytest.approx([60, 93.75, 300], rel=1e-3)


@pytest.mark.parametrize(("element", "jitter"), [("S6", 0), ("S8R", 0.2)])
def test_the_tee_holds_on_triangles_and_distorted_elements(tmp_path, element, jitter):
    (line,) = loaded(tee_deck(tee(12.5, element, jitter=jitter)), tmp_path)
    stress = np.max([each.greatest for each in Weld(line).structural()], axis=(0, 1))
    assert stress == pytest.approx([60, 93.75, 300], rel=0.01)


@pytest.mark.parametrize(("base", "upright", "seed"), [(2, 2, 1), (30, 6, 2), (5, 12, 3)])
def test_other_plates_turned_and_far_from_the_origin(tmp_path, base, upright, seed):
    plates, turn = tee(25, base=base, upright=upright), Rotation.random(random_state=seed).as_matrix()
    plates.cells["BASE"][::3] = [
        [a, d, c, b, h, g, f, e] for a, b, c, d, e, f, g, h in plates.cells["BASE"][::3]
    ]
    axes = ", ".join(f"{each:.12f}" for each in turn.T[:2].ravel())
    supports = [
        f"*TRANSFORM, NSET=HELD\n{axes}",
        plates.fixed(lambda x, y, z: x == -100, 1, 3),
        plates.fixed(lambda x, y, z: x == 100, 3, 3),
    ]
    deck = plates.deck(
        "\n".join(supports),
        [plates.edge_load(lambda x, y, z: z == 100, force, turn) for force in ((0, 0, 20), (10, 0, 0))],
        poissons_ratio=0,
        sets={"HELD": lambda x, y, z: np.abs(x) == 100},
        place=lambda points: points @ turn.T + [30_000, -12_000, 5000],
    )
    (line,) = loaded(deck, tmp_path)
    assert_exact_tee(line, turn=turn, loads=2)


@pytest.mark.parametrize(("element", "size"), [("S8R", 25), ("S8R", 20), ("S8R", 13), ("S6", 25)])
def test_the_tube_carries_its_loads(tmp_path, element, size):
    (line,) = loaded(tube_deck(size, element), tmp_path)
    tube, forces = arm_towards(line, [0, 0, 1]), line.forces
    assert line.line.closed
    assert line.line.length == pytest.approx(100 * np.pi, rel=1e-3)
    assert forces.normal[0, tube] == pytest.approx(31.831, rel=0.002)
    assert np.abs(forces.shear[1, tube]) == pytest.approx(63.662, rel=0.002)
    outward = np.sign(line.line.normals[tube, 0] @ line.line.points[0])
    total = forces.normal[2, tube] + outward * forces.moment[2, tube] / 50
    assert total == pytest.approx(127.324 * line.line.points[:, 0] / 50, abs=1.27)


@pytest.mark.parametrize(("element", "size"), [("S8R", 25), ("S4", 25)])
def test_stresses_alone_are_extrapolated_past_the_averaged_nodes(tmp_path, element, size):
    (line,) = loaded(tee_deck(tee(size, element)), tmp_path, printed=False)
    assert_exact_tee(line, loads=2)
    assert line.residual is None


@pytest.mark.parametrize(
    ("load", "pressure"),
    [
        ("*DLOAD\nBASE, GRAV, 9810, 0, 0, 2", 7.85e-9 * 9810 * 10),
        ("*DLOAD\nBASE, P, 0.25\nBASE, P, 0.75", 1),
        ("*DSLOAD\nUNDER, P, 1", 1),
        ("*DSLOAD\nOVER, P, 1", -1),
    ],
)
def test_loads_on_the_elements_are_taken_out(tmp_path, load, pressure):
    surfaces = "*SURFACE, NAME=UNDER\nBASE, SNEG\n*SURFACE, NAME=OVER\nBASE, SPOS\n*MATERIAL"
    deck = tee_deck(tee(50)).replace("*MATERIAL", surfaces).replace("*DLOAD\nBASE, P, 1", load)
    # The load stays on in a step that does not replace it.
    (line,) = loaded(deck + "*STEP\n*STATIC\n*END STEP\n", tmp_path)
    right = arm_towards(line, [1, 0, 0])
    upwards = line.line.normals[right, 0, 2]
    assert upwards * line.forces.moment[2:, right] == pytest.approx(5000 * pressure, rel=1e-3)
    assert line.forces.transverse_shear[2:] == pytest.approx(0, abs=0.01 * abs(pressure))


def test_a_plane_of_symmetry_does_not_load_the_weld_s_end(tmp_path):
    plates = tee(25)
    supports = [
        plates.fixed(lambda x, y, z: x == -100, 1, 1),
        plates.fixed(lambda x, y, z: np.abs(x) == 100, 3, 3),
        plates.fixed(lambda x, y, z: (y == 0) | (y == 100), 2, 2),
    ]
    pull = plates.edge_load(lambda x, y, z: x == 100, (500, 0, 0))
    (line,) = loaded(plates.deck("\n".join(supports), [pull]), tmp_path)
    right = arm_towards(line, [1, 0, 0])
    assert line.forces.normal[0, right] == pytest.approx(500, rel=0.01)
    assert line.forces.shear[0] == pytest.approx(0, abs=5)


def test_crossing_welds_keep_their_own_forces(tmp_path):
    plates, steps, up = Plates(), steps_between(-100, 100, 25), [0, 15, 30]
    plates.add("BASE", 10, lambda u, v: (u, v, 0), steps, steps)
    plates.add("ONE", 0.02, lambda u, v: (0, u, v), steps, up)
    plates.add("OTHER", 0.02, lambda u, v: (u, 0, v), steps, up)
    supports = [
        plates.fixed(lambda x, y, z: (x == -100) & (z == 0), 1, 1),
        plates.fixed(lambda x, y, z: (y == -100) & (z == 0), 2, 2),
        plates.fixed(lambda x, y, z: ((np.abs(x) == 100) | (np.abs(y) == 100)) & (z == 0), 3, 3),
    ]
    pulls = [
        plates.edge_load(lambda x, y, z: (x == 100) & (z == 0), (500, 0, 0)),
        plates.edge_load(lambda x, y, z: (y == 100) & (z == 0), (0, 200, 0)),
    ]
    lines = loaded(plates.deck("\n".join(supports), ["\n".join(pulls)], poissons_ratio=0), tmp_path)
    assert sorted(each.line.kind for each in lines) == ["T"] * 4 + ["cruciform"]
    for each in (each for each in lines if each.line.kind == "T"):
        expected = 500 if abs(each.line.tangents[0, 1]) > 0.5 else 200
        assert each.forces.normal[0, each.line.thickness == 10] == pytest.approx(expected, rel=0.01)


def test_offset_plates_balance(tmp_path):
    deck = tee_deck(tee(25)).replace("ELSET=BASE, MATERIAL=STEEL", "ELSET=BASE, MATERIAL=STEEL, OFFSET=0.5")
    (line,) = loaded(
        deck.replace("ELSET=UPRIGHT, MATERIAL=STEEL", "ELSET=UPRIGHT, MATERIAL=STEEL, OFFSET=-0.5"), tmp_path
    )
    assert line.residual.max() < 0.01
    # The upright's force, 4 mm off the line, makes the moments on the two sides of the base differ.
    left, right = (np.abs(line.forces.moment[0, arm_towards(line, [x, 0, 0])]) for x in (-1, 1))
    assert np.abs(left - right) == pytest.approx(20 * 4, rel=0.01)


def gusset(size):
    plates, across = Plates(), [0, *steps_between(size, 20, size), 35, 60]
    along = np.union1d(steps_between(60, 100, size), [0, 30, 125, 170, 250])
    plates.add("BASE", 10, lambda u, v: (u, v, 0), along, np.union1d(across, np.negative(across)))
    for side in (1, -1):
        plates.add("GUSSET", 10, lambda u, v, side=side: (u, 0, side * v), along[along <= 80], across[:-1])
    supports = [
        plates.fixed(lambda x, y, z: x == 0, 1, 1),
        plates.fixed(lambda x, y, z: (x == 0) & (y == 0), 2, 3),
    ]
    supports.append(plates.fixed(lambda x, y, z: x == 250, 3, 3))
    return plates.deck("\n".join(supports), [plates.edge_load(lambda x, y, z: x == 250, (1000, 0, 0))])


def test_a_root_that_matters_at_a_tip_gets_a_warning(tmp_path):
    job, load = solve(gusset(10), tmp_path), {"membrane": 1, "cycles": 2e6}
    case = {"analysis": "weld_lines", "file": str(job), "all_welds": {"leg": 3}, "load": load}
    share = run_case(case).welds[0].checks["root"].utilisation
    for utilisation, is_warned in ((0.5, False), (0.9, True)):
        notes = run_case(case | {"reference_load": share / utilisation}).notes
        assert any(note.code == "root-at-a-tip" for note in notes) == is_warned


def test_the_structural_stress_ahead_of_a_gusset_settles(tmp_path):
    found = {}
    for size in (10, 5):
        (line,) = loaded(gusset(size), tmp_path)
        assert {each.station for each in line.ahead} == {len(line.line.points) - 1}
        found[size] = [max(e.greatest.max() for e in Weld(line).ends(m)) for m in ("structural", "hot_spot")]
    assert found[10][0] == pytest.approx(found[5][0], rel=0.04)
    assert 135 < found[5][0] < found[5][1] < 175  # a regression record, of about 1.5 times nominal


@pytest.mark.parametrize(("element", "jitter"), [("S8R", 0.3), ("S6", 0)])
def test_ahead_of_a_gusset_of_no_stiffness_the_plate_has_its_own_stress(tmp_path, element, jitter):
    plates, across = Plates(element, jitter), [0, 8, 20, 40]
    for along in ([0, 30, 60], [60, 70, 80, 100, 130, 160]):
        for side in (1, -1):  # their normals differ, and the cut crosses both
            plates.add("BASE", 10, lambda u, v, side=side: (u, side * v, 0), along, across)
    plates.add("GUSSET", 0.01, lambda u, v: (u, 0, v), [0, 30, 60, 70, 80], [0, 10])
    load = plates.edge_load(lambda x, y, z: x == 160, (500, 0, -10))
    deck = plates.deck(plates.fixed(lambda x, y, z: x == 0, 1, 6), [load], poissons_ratio=0)
    (line,) = loaded(deck, tmp_path)
    for each in Weld(line).ends("structural"):
        assert each.method == "structural"
        assert each.components[0, 0, 0, 0] == pytest.approx(50 + 6 * 800 / 100, rel=0.01)
