"""Notch factors beside NGSolve, and the command's start beside the bare imports."""

import compileall
import subprocess
import sys
import tempfile
from dataclasses import astuple, replace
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
from femfatigue.notch.results import LEAST_FACTOR_FOR_ERRORS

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


def worst_errors(joint, with_root):
    """Ours and NGSolve's, of every factor of a whole assessment, against a finer mesh."""
    ours = whole_assessment(*joint, int(not with_root))
    fine = notch_factors(ours.joint, NotchSettings(tolerance=5e-4))
    errors = []
    for (site, method), peer in notch_peer.whole_assessment(*joint, with_root).items():
        found, true = (np.array(astuple(each.sites[site][method].factor)) for each in (ours, fine))
        errors.append(
            (np.abs([found, peer[:2]] - true) / np.maximum(true, LEAST_FACTOR_FOR_ERRORS)).max(axis=1)
        )
    return np.max(errors, axis=0)


def compare_solves():
    times, errors = [], []
    for joint in notch_peer.JOINTS:
        converged = notch_factors(joint_of(*joint), NotchSettings(tolerance=2e-4, methods=("rounding",)))
        exact = converged.sites["toe"]["rounding"].factor.membrane
        single = [abs(job(*joint) / exact - 1) for job in (rounding_factor, notch_peer.rounding_factor)]
        errors.append([single, worst_errors(joint, False), worst_errors(joint, True)])
        jobs = [partial(job, *joint) for job in (rounding_factor, notch_peer.rounding_factor)]
        for with_root in (False, True):
            jobs.append(partial(whole_assessment, *joint, int(not with_root)))
            jobs.append(partial(notch_peer.whole_assessment, *joint, with_root))
        times.append(np.reshape(best_times(*jobs, rounds=9), (3, 2)))
    times, errors = np.mean(times, axis=0) * 1e3, np.max(errors, axis=0) * 100
    assert errors.max() <= 0.5, f"both must reach 0.5 % for the times to compare: {errors}"
    targets = {
        "Mesh, solve and rounding factor / NGSolve": 2.5,
        "Whole assessment, fused / the same in NGSolve": 0.5,
        "Whole assessment, with a root / the same in NGSolve": 0.5,
    }
    for (what, target), (ours, peer), (our_error, peer_error) in zip(
        targets.items(), times, errors, strict=True
    ):
        detail = f"{ours:.1f} ms, within {our_error:.2f} %; NGSolve {peer:.1f} ms, within {peer_error:.2f} %"
        row(what, ours / peer, at_most=target, detail=detail)
    for what, ours in zip(("fused", "with a root"), times[1:, 0], strict=True):
        row(f"Whole assessment, {what} / NGSolve's one solve", ours / times[0, 1], at_most=25)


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
