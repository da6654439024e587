"""Shear along a weld in an imported solid, whose stresses are known exactly."""

import numpy as np
import pytest
import pyvista

from femfatigue import run_case
from femfatigue.validation import kirsch
from femfatigue.validation.sources.imports import oblique_turn

ANGLES = np.radians(np.arange(0, 361, 15))


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    """A plate of 10 mm with a block on it, askew in space. The toe is along z, at x = 20 and y = 10."""
    grid = pyvista.ImageData(dimensions=(26, 11, 5), spacing=(2, 2, 5)).cast_to_unstructured_grid()
    x, y, _ = grid.cell_centers().points.T
    grid, turn = grid.extract_cells((y < 10) | (x < 20)), oblique_turn()
    grid.clear_data()
    grid.points = grid.points.astype(float) @ turn.T
    for name, tensor in (
        ("pull", np.diag([1.0, 0, 0])),
        ("twist", np.array([[0, 0, 1.0], [0, 0, 0], [1, 0, 0]])),
    ):
        grid.point_data[name] = kirsch.components(np.tile(turn @ tensor @ turn.T, (grid.n_points, 1, 1)))
    grid.save(path := tmp_path_factory.mktemp("step") / "step.vtu")
    site = {"name": "toe", "position": turn @ [20, 10, 10], "thickness": 10, "plate_direction": turn[:, 0]}

    def run(lag, repeats=1e5, method="hot_spot", **keys):
        waves = {"pull": 50 * np.cos(ANGLES), "twist": 35 * np.cos(ANGLES - np.radians(lag))}
        return run_case(
            {
                "analysis": "imported",
                "file": path,
                "sites": [site],
                "notch": {"methods": [method]},
                "load_cases": [{"field": name, "values": each.tolist()} for name, each in waves.items()],
                "load": {"repeats": repeats, "residue": "repeat"},
                **keys,
            }
        )

    return run


@pytest.mark.parametrize("method", ["hot_spot", "structural"])
@pytest.mark.parametrize(("lag", "limit"), [(0, 1), (90, 0.5)])
def test_a_code_combines_the_shear(step, lag, limit, method):
    life = step(lag, method=method, code="iiw", check={"km": 1}, design={"damage_limit": 1}).life / 2e6
    assert (100 / 90) ** 2 * life ** (2 / 3) + (70 / 80) ** 2 * life**0.4 == pytest.approx(limit, rel=1e-3)


def test_without_a_code_the_life_stays_and_a_note_tells(step):
    result = step(90)
    assert (result.life, result.passed) == (pytest.approx(2e6, rel=0.011), True)
    assert [note.severity for note in result.notes if note.code == "shear-shortens-life"] == ["warning"]


def test_without_a_code_a_pass_that_the_rule_overturns_is_withdrawn(step):
    result = step(90, repeats=1e6)
    assert result.damage < 1
    assert result.passed is False
