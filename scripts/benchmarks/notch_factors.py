"""Notch factors beside NGSolve, and the command's start beside the bare imports."""

import compileall
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness import best_times, peak_megabytes, row  # isort: skip

import notch_peer
import numpy as np

from femfatigue import Cruciform, Material, NotchSettings, notch_factors
from femfatigue.fem.grading import Grading
from femfatigue.fem.plane import solve_section
from femfatigue.fem.rounding import round_notches
from femfatigue.notch.methods import METHODS

CASE = Path(__file__).parents[2] / "models" / "cruciform.toml"


def joint_of(thickness, attachment_thickness, leg, penetration=1):
    return Cruciform(
        thickness=thickness, attachment_thickness=attachment_thickness, leg=leg, penetration=penetration
    )


def rounding_factor(*dimensions):
    """The product's default mesh, one cubic solve and the membrane rounding factor: the peer's job."""
    section = joint_of(*dimensions).section()
    shaped, grading = round_notches(replace(section, loads=section.loads[:1]), {"toe": 1.0}), Grading()
    toe = shaped.sites["toe"]
    solution = solve_section(
        shaped.section, grading.mesh(shaped.section, grading.at_site(toe)), Material(), 3
    )
    return METHODS["rounding"].read(solution, toe, NotchSettings(), 1).effective(np.ones(1))


def whole_assessment(*dimensions):
    return notch_factors(joint_of(*dimensions))


def compare_solves():
    times, errors = [], []
    for joint in notch_peer.JOINTS:
        converged = notch_factors(joint_of(*joint), NotchSettings(tolerance=2e-4, methods=("rounding",)))
        exact = converged.sites["toe"]["rounding"].factor.membrane
        errors.append([abs(job(*joint) / exact - 1) for job in (rounding_factor, notch_peer.rounding_factor)])
        jobs = (notch_peer.rounding_factor, rounding_factor, whole_assessment, notch_peer.whole_assessment)
        times.append(
            best_times(
                *(partial(job, *joint) for job in jobs), partial(whole_assessment, *joint, 0), rounds=9
            )
        )
    peer, ours, whole, peers_whole, unfused = np.mean(times, axis=0) * 1e3
    our_error, peer_error = np.max(errors, axis=0) * 100
    assert max(our_error, peer_error) <= 0.5, "both must reach 0.5 % for the times to compare"
    row(
        "Mesh, solve and rounding factor / NGSolve",
        ours / peer,
        at_most=2.5,
        detail=f"{ours:.1f} ms, within {our_error:.2f} %; NGSolve {peer:.1f} ms, within {peer_error:.2f} %",
    )
    row("Whole assessment, fused / that NGSolve solve", whole / peer, at_most=25, detail=f"{whole:.0f} ms")
    row(
        "Whole assessment, with a root / that NGSolve solve",
        unfused / peer,
        at_most=25,
        detail=f"{unfused:.0f} ms",
    )
    row(
        "Whole assessment, fused / the same in NGSolve",
        whole / peers_whole,
        detail=f"NGSolve {peers_whole:.0f} ms",
    )


def compare_start():
    compileall.compile_dir(CASE.parents[1] / "femfatigue", quiet=1)  # as an installation does
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "femfatigue", "run", str(CASE), "--no-report", "--out", folder]
        imports = [sys.executable, "-c", "import gmsh, skfem, scipy.sparse.linalg"]
        jobs = (
            partial(subprocess.run, each, check=True, stdout=subprocess.DEVNULL)
            for each in (command, imports)
        )
        ours, bare = best_times(*jobs, rounds=9)
        detail = f"{ours:.2f} s; the imports {bare:.2f} s"
        row("`run --no-report` / importing gmsh, skfem and scipy", ours / bare, at_most=2, detail=detail)
        row("`run --no-report`, peak memory in MB", peak_megabytes(command), at_most=300)


if __name__ == "__main__":
    compare_solves()
    compare_start()
