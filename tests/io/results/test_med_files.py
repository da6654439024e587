"""The files salome_*.med hold one linear stress field, and were written by MED's own library."""

import numpy as np
import pytest

from femfatigue.io.results.files import read_mesh_file


def exact(points):
    x, y, z = np.transpose(points)
    return np.c_[100 + x, 2 * y, 3 * z, 10 + z, 30 + x, 20 + y]


POINTS = np.array([[11.0, 0, 0], [19, 9, 3], [20, 10, 10], [13, 4, 8]])


@pytest.mark.parametrize("field", [None, "R_SIEF_ELGA"])
@pytest.mark.parametrize("name", ["hexahedron", "tetra10", "profile"])
def test_values_at_element_nodes_and_gauss_points(solved, assess, name, field):
    result = assess(solved / f"salome_{name}.med", **({"field": field} if field else {}))
    assert result.sources[0].field == (field or "R_SIGM_ELNO")
    assert result.model.stress_field.stress(POINTS)[0] == pytest.approx(exact(POINTS), abs=1e-8)
    assert ("elements-without-stress" in {note.code for note in result.notes}) == (name == "profile")
    assert "two faces" in result.model.mesh.sets


def test_a_field_that_starts_later_is_matched_by_its_step(solved):
    file = read_mesh_file(solved / "salome_steps.med", 2)
    arrays = {array.name: array for array in file.arrays}
    assert arrays["R_SIGM_NOEU"].values[:, 0] == pytest.approx(2 * exact(file.points)[:, 0])
    assert file.displacement == pytest.approx(2e-3 * file.points)
    assert [array.name for array in read_mesh_file(solved / "salome_steps.med", 1).arrays] == ["R_DEPL"]
