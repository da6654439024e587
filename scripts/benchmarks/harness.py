"""What every benchmark shares: one thread, timing that takes turns, and one way to print a ratio.

Import this before numpy.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"


def best_times(*jobs: Callable[[], object], rounds: int = 5, warm: bool = True) -> list[float]:
    """The least wall time of each job in seconds. Jobs take turns, so other load on the machine hits all."""
    if warm:
        for job in jobs:
            job()
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_megabytes(command: Sequence[str]) -> float:
    """The peak resident memory of a command, measured from a fresh parent (Linux and macOS)."""
    probe = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return megabytes(int(subprocess.check_output([sys.executable, "-c", probe, *command])))


def own_peak_megabytes() -> float:
    import resource

    return megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def megabytes(maxrss: int) -> float:
    """macOS counts bytes, and Linux kibibytes."""
    return maxrss / 1e6 if sys.platform == "darwin" else maxrss * 1024 / 1e6


def row(
    what: str, value: float, *, at_most: float | None = None, at_least: float | None = None, detail: str = ""
) -> None:
    """Print one measured figure as a Markdown row: what, value, target, whether it is met, detail."""
    target, met = "", ""
    if at_most is not None:
        target, met = f"≤ {at_most:g}", "yes" if value <= at_most else "no"
    elif at_least is not None:
        target, met = f"≥ {at_least:g}", "yes" if value >= at_least else "no"
    print(f"| {what} | {float(f'{value:.3g}'):g} | {target} | {met} | {detail} |", flush=True)
