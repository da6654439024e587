"""Three solid joints by line and rounding, against NGSolve at the same 0.5 %.

We find the factors all along each weld, with an estimate of their error. The peer is told where they peak,
and makes no estimate. It has the quickest settings of a scan that were within 0.5 % of its own finest solves.
At the root it is let off with 0.56 %, since the next setting takes four times as long.
"""

import sys
import time
from pathlib import Path

import harness

from femfatigue import NotchSettings, notch_factors
from femfatigue.joints.registry import JOINTS
from femfatigue.validation.sources.solids import CASES

sys.path.append(str(Path(__file__).parents[1] / "peers"))
from solids_ngsolve import Settings, ng, peer_factors

LINE, ROUNDING, ROOT = ("toe", "line"), ("toe", "rounding"), ("root", "line")
QUICKEST = {
    "Attachment with a root": {
        LINE: Settings(3, 0.3, 5, 2),
        ROUNDING: Settings(3, 0.4, 1.5),
        ROOT: Settings(3, 0.02, 2.4, 2),
    },
    "Fused attachment on one side": {LINE: Settings(3, 0.3, 5, 2), ROUNDING: Settings(4, 0.25, 1.5)},
    "Fused cruciform joint": {LINE: Settings(3, 0.1, 3, 2), ROUNDING: Settings(4, 0.8, 3)},
}


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def worst_gap(factors, references):
    """In %."""
    return 100 * max(
        abs(a / b - 1) for key in references for a, b in zip(factors[key], references[key], strict=True)
    )


def compare(name, table, references):
    found, our_time = timed(
        notch_factors, JOINTS[table["type"]](**table), NotchSettings(methods=["line", "rounding"])
    )
    ours = {(site, method): vars(found.sites[site][method].factor).values() for site, method in references}
    theirs, their_time = timed(
        lambda: {key: peer_factors(table, *key, QUICKEST[name][key]) for key in references}
    )
    detail = (
        f"{our_time:.1f} s, within {worst_gap(ours, references):.2f} %; "
        f"NGSolve {their_time:.1f} s, within {worst_gap(theirs, references):.2f} %"
    )
    harness.row(f"{name} / NGSolve", our_time / their_time, at_most=1, detail=detail)


if __name__ == "__main__":
    ng.SetNumThreads(1)
    for name, case in CASES.items():
        compare(name, *case)
