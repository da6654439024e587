"""Crack growth: against py-fatigue's express mode, with a longer life, and for 10,000 random flaws.

py-fatigue holds numba back, so it may live in another environment: name its Python in PY_FATIGUE_PYTHON.
"""

import os
import subprocess
import sys

from harness import best_times, row

from femfatigue.analyses.running import run_case

# 900,000 cycles is the block that suits py-fatigue best here: it then takes 100,000 steps of 9 cycles.
PEER = """
import contextlib, io, math, time
import numpy as np, py_fatigue as pf
from py_fatigue.damage.crack_growth import get_crack_growth
from py_fatigue.geometry import InfiniteSurface

cycles = pf.CycleCount(
    count_cycle=np.array([9e5]), stress_range=np.array([100.0]), mean_stress=np.zeros(1), unit="MPa"
)
at_20_mm = 100 * math.sqrt(20 * math.pi)
law = pf.ParisCurve(slope=3, intercept=5.21e-13, critical=at_20_mm, unit_string="MPa √mm")
times = []
for _ in range(11):
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        grown = get_crack_growth(cycles, law, InfiniteSurface(initial_depth=0.5), express_mode=True)
    times.append(time.perf_counter() - start)
print(min(times), grown.final_cycles)
"""
WIDE = {
    "analysis": "crack",
    "crack": {"shape": "centre", "depth": 0.5, "final_depth": 20},
    "plate": {"width": 1e9},
    "law": {"C": 5.21e-13, "m": 3},
    "load": {"membrane": 100},
}
LONGER = WIDE | {"load": {"membrane": 10}}
SURFACE = WIDE | {
    "crack": {"shape": "surface", "depth": 1, "half_length": 5, "final_depth": 16},
    "plate": {"thickness": 20, "width": 400},
}
RANDOM = SURFACE | {"monte_carlo": {"samples": 10_000, "depth_cov": 0.66, "C_cov": 0.55}}


def main():
    python = os.environ.get("PY_FATIGUE_PYTHON", sys.executable)
    peer = subprocess.run([python, "-c", PEER], capture_output=True, text=True, check=False)
    short, long = best_times(lambda: run_case(WIDE), lambda: run_case(LONGER), rounds=30)
    if peer.returncode:
        print(f"py-fatigue did not run: {peer.stderr.strip().splitlines()[-1]}", file=sys.stderr)
    else:
        seconds, life = map(float, peer.stdout.split()[-2:])
        row(
            "An 820,797-cycle crack with its growth curve: times faster than py-fatigue's express mode",
            seconds / short,
            at_least=10,
            detail=f"{short * 1e3:.1f} ms for {run_case(WIDE).life:,.0f} cycles; "
            f"{seconds * 1e3:.0f} ms for {life:,.0f}",
        )
    row("A life 1,000 times longer: time ratio", long / short, at_most=2, detail=f"{long * 1e3:.1f} ms")
    one, many = best_times(lambda: run_case(SURFACE), lambda: run_case(RANDOM), rounds=10)
    row(
        "10,000 random surface cracks: time in single ones",
        many / one,
        at_most=200,
        detail=f"{many * 1e3:.0f} ms against {one * 1e3:.1f} ms",
    )


if __name__ == "__main__":
    main()
