"""A solid joint under a membrane stress of 1 MPa as a CalculiX job, and the displacements that come back."""

import subprocess
from pathlib import Path

import numpy as np

_FACES = [[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3]]  # P1 to P4


def write_job(folder: Path, mesh, material) -> None:
    """For a model with mirrors at x, y and z = 0. CalculiX makes its own forces from a pressure."""
    at_end = np.isin(mesh.block.nodes[:, _FACES], mesh.nodes_on(0, mesh.points[:, 0].max())).all(axis=-1)
    lines = [
        "*NODE, NSET=NALL",
        *(f"{n},{x:.12e},{y:.12e},{z:.12e}" for n, (x, y, z) in enumerate(mesh.points.tolist(), start=1)),
        "*ELEMENT, TYPE=C3D10, ELSET=EALL",
        *(",".join(map(str, [n, *row])) for n, row in enumerate((mesh.block.nodes + 1).tolist(), start=1)),
        "*MATERIAL, NAME=STEEL\n*ELASTIC",
        f"{material.youngs_modulus},{material.poissons_ratio}",
        "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n*BOUNDARY",
        *(f"{node + 1},{axis + 1}" for axis in range(3) for node in mesh.nodes_on(axis, 0)),
        "*STEP\n*STATIC\n*DLOAD",
        *(f"{element + 1},P{face + 1},-1.0" for element, face in np.argwhere(at_end)),
        "*NODE FILE\nU\n*EL FILE\nS,NOE\n*END STEP\n",
    ]
    (folder / "job.inp").write_text("\n".join(lines))


def run_job(folder: Path) -> None:
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)


def read_displacements(folder: Path) -> np.ndarray:
    """(nodes, 3) in mm"""
    block = (folder / "job.frd").read_text().split(" -4  DISP")[1].split("\n -3")[0]
    rows = [line for line in block.splitlines() if line.startswith(" -1")]
    return np.array([[float(row[start : start + 12]) for start in (13, 25, 37)] for row in rows])
