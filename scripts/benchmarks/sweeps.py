"""Sweeps of cruciform joints by all four methods: speed-up, overhead, growth with size, and NGSolve.

Usage: sweeps.py [DESIGNS [TIMES]] runs DESIGNS (1,000) designs, then TIMES (10) as many. That takes about 20
minutes on two cores; TIMES = 0 leaves the long run out.
"""

import sys
import tempfile
import time
import tomllib
from pathlib import Path
from statistics import fmean

from harness import best_times, peak_megabytes, row

# isort: split
import notch_peer
from netgen.libngpy._meshing import NgException

from femfatigue import NotchSettings, notch_factors
from femfatigue.analyses.running import parse_case, solve_case
from femfatigue.study.plan import read_plan

STUDY = """
analysis = "weld"
joint = {{ type = "cruciform", penetration = 1.0 }}
load = {{ membrane = 100 }}
[sweep]
samples = {designs}
"joint.thickness" = {{ from = 10, to = 50 }}
"joint.attachment_thickness" = {{ from = 8, to = 40 }}
"joint.leg" = {{ from = 5, to = 16 }}
"""
DESIGNS_FOR_THE_PEER, DESIGNS_FOR_ACCURACY, ROUNDS = 100, 8, 3


def sweep(designs, jobs):
    """The seconds that the whole command takes, and the peak megabytes of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "study.toml")
        case.write_text(STUDY.format(designs=designs))
        flags = ["--out", folder, "--jobs", str(jobs), "--no-report"]
        start = time.perf_counter()
        peak = peak_megabytes([sys.executable, "-m", "femfatigue", "sweep", str(case), *flags])
        return time.perf_counter() - start, peak


def by_peer(joint):
    return notch_peer.whole_assessment(joint.thickness, joint.attachment_thickness, joint.leg)


def peer_can_mesh(joint):
    try:
        by_peer(joint)
    except NgException:
        return False
    return True


def worst_errors(joints):
    """Ours and NGSolve's, in per cent, of every method under both loads, against a much finer mesh."""
    ours, peers = [], []
    for joint in joints:
        exact, peer = notch_factors(joint, NotchSettings(tolerance=3e-4)).sites["toe"], by_peer(joint)
        for method, found in notch_factors(joint).sites["toe"].items():
            for place, load in enumerate(("membrane", "bending")):
                true = getattr(exact[method].factor, load)
                ours.append(abs(getattr(found.factor, load) / true - 1))
                peers.append(abs(peer["toe", method][place] / true - 1))
    return 100 * max(ours), 100 * max(peers)


def main(designs=1000, times=10):
    plan = read_plan(tomllib.loads(STUDY.format(designs=designs)), Path())
    cases = [parse_case(plan.table(index)) for index in range(designs)]
    tried = [case.joint for case in cases[:DESIGNS_FOR_THE_PEER]]
    joints = list(filter(peer_can_mesh, tried))

    def solve_all():
        for case in cases:
            solve_case(case)

    def peer_solves():
        for joint in joints:
            by_peer(joint)

    our_error, peer_error = worst_errors(joints[:DESIGNS_FOR_ACCURACY])
    # A shared machine's speed wanders by more than the margins, so the contenders take turns.
    rounds = [
        (*best_times(solve_all, peer_solves, rounds=1, warm=False), sweep(designs, 1)[0], *sweep(designs, 2))
        for _ in range(ROUNDS)
    ]
    columns = list(zip(*rounds, strict=True))
    bare, peer, one, two, memory = map(fmean, columns)
    peer /= len(joints)
    what = f"{designs:,} designs"
    row(f"{what}, one worker / two", one / two, at_least=1.7, detail=f"{one:.1f} s and {two:.1f} s")
    overhead = 100 * (one / bare - 1)
    each = ", ".join(f"{100 * (swept / solved - 1):.1f}" for solved, _, swept, *_ in rounds)
    detail = f"solves {bare:.1f} s; by round {each}"
    row(f"{what}, overhead on the bare solves in %", overhead, at_most=10, detail=detail)
    row(
        "Cost of a design on one worker / NGSolve's bare solve",
        one / designs / peer,
        at_most=0.5,
        detail=f"{1e3 * one / designs:.0f} ms, within {our_error:.2f} %; "
        f"NGSolve {1e3 * peer:.0f} ms, within {peer_error:.2f} %, on the {len(joints)} of {len(tried)} "
        "designs that it could mesh",
    )
    if times:
        long, long_memory = sweep(times * designs, 2)
        short = [*columns[3], *(sweep(designs, 2)[0] for _ in range(ROUNDS))]
        what = f"{times * designs:,} / {what}"
        spread = f"{min(short):.1f} to {max(short):.1f} s"
        detail = f"{long:.0f} s on two workers; the mean of {len(short)} runs of {spread}"
        row(f"{what}, time", long / fmean(short), at_most=1.1 * times, detail=detail)
        detail = f"{long_memory:.0f} MB and {memory:.0f} MB"
        row(f"{what}, peak memory of a process", long_memory / memory, at_most=1.25, detail=detail)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
