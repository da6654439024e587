import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from femfatigue.validation.shell_decks import Plates
from femfatigue.weld_lines.distributing import averaged_at_ends, line_forces
from femfatigue.weld_lines.finding import find_welds
from femfatigue.weld_lines.line import WeldLine
from femfatigue.weld_lines.shells import ShellMesh, in_slots

STEPS = np.linspace(0, 60, 4)


def mesh_of(plates, seed=None):
    """With a seed, it is turned, and its shells are shuffled and some turned over."""
    cells = np.array([cell for each in plates.cells.values() for cell in each]) - 1
    thickness = np.repeat([*plates.thickness.values()], [*map(len, plates.cells.values())]).astype(float)
    points = np.array(plates.points, dtype=float)
    if seed is not None:
        order = np.random.default_rng(seed).permutation(len(cells))
        cells, thickness = cells[order], thickness[order]
        over = {3: [0, 2, 1], 4: [0, 3, 2, 1], 6: [0, 2, 1, 5, 4, 3], 8: [0, 3, 2, 1, 7, 6, 5, 4]}
        cells[::2] = cells[::2, over[cells.shape[1]]]
        points = Rotation.random(random_state=seed).apply(points)
    return ShellMesh(points, in_slots(cells), thickness, np.arange(len(cells)), np.zeros(len(points), bool))


def found(plates, seed=None, groups=None):
    lines = find_welds(mesh_of(plates, seed), groups or {}).lines
    return sorted((each.line.kind, round(each.line.length)) for each in lines)


def fan(element, arms):
    plates = Plates(element)
    for angle, thickness in arms:
        x, z = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        plates.add(str(angle), thickness, lambda u, v, x=x, z=z: (u * x, v, u * z), STEPS, STEPS)
    return plates


@pytest.mark.parametrize("element", ["S3", "S4", "S6", "S8R"])
@pytest.mark.parametrize(
    ("arms", "kinds"),
    [
        ([(0, 10), (180, 10)], []),
        ([(0, 10), (165, 10)], []),
        ([(0, 10), (180, 12)], ["butt"]),
        ([(0, 10), (150, 10)], ["corner"]),
        ([(0, 10), (90, 10)], ["corner"]),
        ([(0, 10), (60, 8), (180, 10)], ["T"]),
        ([(0, 10), (120, 10), (240, 10)], ["junction"]),
        ([(0, 10), (90, 8), (180, 10), (270, 8)], ["cruciform"]),
    ],
)
def test_each_kind_is_found_however_the_mesh_is_numbered(element, arms, kinds):
    for seed in (None, 1, 2):
        assert found(fan(element, arms), seed) == [(kind, 60) for kind in kinds]


@pytest.mark.parametrize(("element", "around"), [("S8R", 8), ("S6", 12), ("S4", 12), ("S4", 8), ("S3", 12)])
def test_a_coarse_tube_is_one_ring(element, around):
    plates, angles = Plates(element), np.linspace(0, 2 * np.pi, around + 1)
    plates.add("PLATE", 10, lambda r, a: (r * np.cos(a), r * np.sin(a), 0), [30, 50, 90], angles)
    plates.add("TUBE", 5, lambda a, z: (50 * np.cos(a), 50 * np.sin(a), z), angles, STEPS)
    assert found(plates, 3) == [("T", pytest.approx(314, rel=0.03))]


def test_a_box_on_a_plate_has_a_weld_on_each_side_and_corner():
    plates, wide = Plates("S4"), [-40, *STEPS, 100]
    plates.add("BASE", 10, lambda u, v: (u, v, 0), wide, wide)
    for at in (0, 60):
        plates.add("BOX", 6, lambda u, z, at=at: (at, u, z), STEPS, [0, 30])
        plates.add("BOX", 6, lambda u, z, at=at: (u, at, z), STEPS, [0, 30])
    assert found(plates, 4) == [("T", 60)] * 4 + [("corner", 30)] * 4


def test_a_group_takes_its_part_of_a_line():
    plates = fan("S3", [(0, 10), (90, 8), (180, 10)])
    part = np.array(plates.nodes(lambda x, y, z: (x == 0) & (z == 0) & (y <= 20))) - 1
    assert found(plates, groups={"part": part}) == [("T", 20), ("T", 40)]


def straight(distance):
    points = np.outer(distance, [0, 1, 0])
    return WeldLine(points, points, np.array(distance), points[None], np.ones(1))


@settings(phases=[Phase.generate])
@given(st.lists(st.floats(1, 10), min_size=2, max_size=12), st.booleans(), st.booleans())
def test_a_linear_force_comes_back_from_its_nodal_forces(lengths, first, last):
    lengths = np.array(lengths)
    distance = np.append(0, np.cumsum(lengths))
    force, nodal = 7 - 0.3 * distance, np.zeros(len(distance))
    nodal[:-1] += lengths * (2 * force[:-1] + force[1:]) / 6
    nodal[1:] += lengths * (force[:-1] + 2 * force[1:]) / 6
    nodal[[0, -1]] += 1e3 * np.array([first, last])
    assert line_forces(straight(distance), nodal[:, None], np.array([first, last]), 0, force[:, None] + 5)[
        :, 0
    ] == pytest.approx(force, abs=1e-9)


def test_the_average_at_an_end_is_finite_under_a_singular_force():
    """The triangular average of s^(−1/2) over L is (8/3)/√L."""
    ends = []
    for size in (5, 2.5, 0.5):
        distance = np.arange(0, 100.1, size)
        twice = np.pad(4 / 3 * distance**1.5, 1, mode="reflect", reflect_type="odd")
        twice[0] = 0
        nodal = np.diff(twice, 2) / size
        nodal[-1] = 0.1 * size / 2
        force = line_forces(straight(distance), nodal[:, None], np.zeros(2, bool), 10, 0 * nodal)[:, 0]
        ends.append(averaged_at_ends(straight(distance), force, 10)[0])
    assert ends == pytest.approx([8 / 3 / 10**0.5] * 3, rel=0.002)
