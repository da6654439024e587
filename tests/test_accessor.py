import re
import subprocess
import sys

import numpy as np
import pytest
import pyvista

import femfatigue.accessor
from femfatigue import InputError


def test_the_entry_point_loads_nothing_until_it_is_used():
    code = (
        "import sys, pyvista; mesh = pyvista.ImageData(); assert 'femfatigue' not in sys.modules;"
        "mesh.fatigue.assess; assert not {'gmsh', 'numba', 'pydantic'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_loaded_mesh_is_assessed_as_its_file_is(models):
    mesh, keys = (
        pyvista.read(models / "bracket.vtu"),
        {"field": "pull", "hot_spots": 1, "notch": {"methods": ["line"]}},
    )
    from_file = femfatigue.run_case({"analysis": "imported", "file": models / "bracket.vtu", **keys})
    assert mesh.fatigue.assess(**keys).to_dict()["sites"] == from_file.to_dict()["sites"]
    assert mesh.fatigue.stress_field(field="pull").stress(mesh.points[:5])[0] == pytest.approx(
        mesh["pull"][:5], abs=1e-4
    )
    with pytest.raises(InputError, match="needs `load`"):
        mesh.fatigue.damage_map(**keys)


def test_arrays_are_read_afresh_at_each_call():
    mesh = pyvista.Plane(i_size=10, j_size=10)
    mesh.clear_data()
    for size in (50.0, 70.0):
        mesh.point_data["stress"] = np.tile([size, 0, 0], (mesh.n_points, 1))
        assert mesh.fatigue.assess().sites["hot_spot_1"]["peak"].stress == pytest.approx(size)


def test_the_example_of_the_page_runs(models, monkeypatch):
    monkeypatch.chdir(models)
    page, names = (models.parent / "docs" / "meshes-in-python.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(import pyvista.*?)```", page, re.DOTALL)[1], names)
    assert names["tensors"][0, 0, 0] == pytest.approx(1000 / (30 * 8), rel=0.05)
    assert names["surface"]["damage (-)"].max() > 0


def test_a_bare_stress_field_still_warns_of_metres(models):
    mesh = pyvista.read(models / "bracket.vtu").scale(1e-3)
    with pytest.warns(UserWarning, match="metres"):
        mesh.fatigue.stress_field(field="pull")
