"""Imported results against Kirsch's exact stress round a hole, in every format that can be written."""

import math
import tempfile
from pathlib import Path

import numpy as np

from femfatigue.analyses.imported.analysis import run
from femfatigue.analyses.imported.case import ImportedCase
from femfatigue.arrays import Floats
from femfatigue.notch.constants import STEEL_CRITICAL_DISTANCE
from femfatigue.validation import kirsch
from femfatigue.validation.evidence import Check, Checks, Evidence

FORMATS = {
    ".vtu": "VTU", ".vtk": "VTK", ".xdmf": "XDMF", ".msh": "gmsh", ".e": "Exodus", ".med": "MED",
    ".frd": "CalculiX",
}  # fmt: skip


def oblique_turn() -> Floats:
    """A rotation that makes all six components of a plane stress differ."""
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_euler("zyx", [30, 40, 25], degrees=True).as_matrix())


def validate() -> Evidence:
    turn, checks = oblique_turn(), []
    points, cells = kirsch.holed_disc("hexahedron20", rings=14, sectors=32)
    tensors = turn @ kirsch.kirsch_stress(points) @ turn.T
    exact = {
        "point": kirsch.ligament_stress(STEEL_CRITICAL_DISTANCE / 2),
        "line": kirsch.ligament_mean(2 * STEEL_CRITICAL_DISTANCE),
    }
    site = {"name": "hole", "position": turn @ [kirsch.RADIUS, 0, 0]}
    with tempfile.TemporaryDirectory() as folder:
        for ending, name in FORMATS.items():
            path = Path(folder) / f"hole{ending}"
            kirsch.write_result(path, points @ turn.T, "hexahedron20", cells, tensors)
            found = run(ImportedCase(file=path, sites=[site], notch={"methods": list(exact)})).sites["hole"]
            checks += [Check(f"{name}: {m} stress (MPa)", found[m].stress, exact[m], 0.005) for m in exact]
    note = (
        f"The exact stress round a hole of {kirsch.RADIUS:g} mm radius under {kirsch.TENSION:g} MPa is "
        f"put on the nodes of {len(cells)} twenty-node hexahedra, "
        f"{kirsch.RADIUS * math.expm1(math.log(4) / 14):.2f} mm deep at the hole. The model is turned "
        "about all three axes, so a wrong order of components would show."
    )
    return Evidence(
        "Imported results",
        "Kirsch (1898), the stress round a circular hole in an infinite plate.",
        [Checks("A hole in a plate, read from each format", note, checks, basis="published")],
    )
