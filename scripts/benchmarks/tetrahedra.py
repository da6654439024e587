"""The solver of imported geometries: quadratic tetrahedra, against CalculiX on the same mesh."""

import shutil
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import calculix
import harness
import numpy as np

from femfatigue.fem.elasticity import solve
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.prism_tetrahedra import as_tetrahedra
from femfatigue.fem.prisms import Prisms
from femfatigue.fem.rounding import round_notches
from femfatigue.joints.longitudinal import LongitudinalAttachment

JOINT = LongitudinalAttachment(
    thickness=12, width=80, attachment_thickness=12, attachment_length=150, leg=8, penetration=1
)


def make_mesh() -> Mesh:
    shaped, grading, sweep = round_notches(JOINT.section()), Grading(-0.3), JOINT.sweep()
    section = grading.mesh(shaped.section, grading.at_site(shaped.sites["toe"], 0.28))
    return as_tetrahedra(Prisms.along(section, sweep, sweep.stations(0)))[0]


def solve_afresh(mesh, displacements):
    mesh = replace(mesh)  # a new one, so that nothing is cached from the last round
    forces, held = JOINT.forces(mesh)[:1], JOINT.held(mesh)[:1]
    displacements[:] = solve(mesh, Material(), ("membrane",), forces, held, JOINT.mirrors()).displacements


def main() -> None:
    if not shutil.which("ccx"):
        sys.exit("This benchmark needs CalculiX. On Debian or Ubuntu: sudo apt-get install calculix-ccx")
    mesh = make_mesh()
    ours = np.zeros((1, *mesh.points.shape))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        calculix.write_job(folder, mesh, Material())
        jobs = partial(solve_afresh, mesh, ours), partial(calculix.run_job, folder)
        our_time, their_time = harness.best_times(*jobs, rounds=2, warm=False)
        theirs = calculix.read_displacements(folder)
    harness.row(
        f"3D solve over a CalculiX run, {mesh.dof_count:,} unknowns",
        our_time / their_time,
        at_most=0.7,
        detail=f"{our_time:.3g} s against {their_time:.3g} s",
    )
    gap = np.linalg.norm(ours[0] - theirs, axis=1).max() / np.linalg.norm(theirs, axis=1).max()
    harness.row("Largest gap between their displacements, % of the largest", 100 * gap, at_most=0.1)


if __name__ == "__main__":
    main()
