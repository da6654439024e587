"""Make models/bracket.vtu and models/bracket_loads.csv: a solved part and two synthetic histories."""

import tempfile
from pathlib import Path

import meshio
import numpy as np
from scipy.signal import butter, sosfilt

from femfatigue import run_case
from femfatigue.io.gmsh_session import gmsh_model

MODELS = Path(__file__).parents[1] / "models"


def draw(path):
    """An 8 mm plate that narrows from 60 to 30 mm through two fillets of 8 mm."""
    with gmsh_model({"Mesh.MeshSizeMax": 9, "Mesh.MeshSizeExtendFromBoundary": 0}) as gmsh:
        occ = gmsh.model.occ
        wide = occ.addBox(0, -30, 0, 110, 60, 8)
        sides = [(2, occ.addRectangle(35, y, -1, 100, 40, roundedRadius=8)) for y in (15, -55)]
        occ.cut([(3, wide)], [each for each in occ.extrude(sides, 0, 0, 10) if each[0] == 3])
        occ.synchronize()
        sizes = gmsh.model.mesh.field
        sizes.setString(sizes.add("MathEval", 1), "F", "1+0.7*max(0,sqrt((x-41)^2+(abs(y)-15.2)^2)-1.2)")
        sizes.setAsBackgroundMesh(1)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        gmsh.write(str(path))


def solve(path):
    """The stress under 1 kN along the plate, and under 1 kN across its end."""
    loads = {"pull": [1000, 0, 0], "side": [0, 1000, 0]}
    case = {
        "analysis": "imported",
        "file": path,
        "groups": {"wall": [[0, -30, 0], [0, 30, 8]], "end": [[110, -30, 0], [110, 30, 8]]},
        "model": {
            "supports": [{"group": "wall"}],
            "loads": [{"name": name, "group": "end", "force": force} for name, force in loads.items()],
        },
        "load_cases": [{"name": name, "values": [0, 1]} for name in loads],
        "damage_map": False,
    }
    return run_case(case).model.stress_field


def write_histories(path):
    noise = sosfilt(butter(2, 0.25, output="sos"), np.random.default_rng(8).normal(size=(2, 600)))
    rows = np.column_stack([np.arange(600) / 10, 8 + 6 * noise[0], 0.5 * noise[1]])
    np.savetxt(path, rows, fmt="%.3f", delimiter=",", header="time (s),pull (kN),side (kN)", comments="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        draw(Path(folder) / "bracket.msh")
        field = solve(Path(folder) / "bracket.msh")
    (block,) = field.mesh.blocks
    arrays = {
        name: np.round(stress, 2).astype(np.float32)
        for name, stress in zip(field.loads, field.nodal, strict=True)
    }
    cells = [(block.element.kind, block.nodes.astype(np.int32))]
    meshio.write(MODELS / "bracket.vtu", meshio.Mesh(field.mesh.points.astype(np.float32), cells, arrays))
    write_histories(MODELS / "bracket_loads.csv")
