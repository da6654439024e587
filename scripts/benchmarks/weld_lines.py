"""Weld lines of a large shell model, against the time that CalculiX takes to solve it.

    python scripts/benchmarks/weld_lines.py [folder] [element]

A deck with 500 gussets has 100,000 shells, under six load cases of 10,000 steps; a tenth of it has 50. Every
weld has a leg, so it gets its throat and notch stresses and its least leg too. Times are processor times of
whole commands. Solved jobs in the `folder` are used again.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import megabytes, row

from femfatigue.validation.shell_decks import Plates

SIZE, ROWS, STEPS = 10.0, 25, 10_000
PITCH_X, PITCH_Y, GUSSET = 24, 7, 16  # in elements
CASE = """analysis = "weld_lines"
file = "job.frd"
code = "iiw"
all_welds = { leg = 5 }
load = { history = "loads.csv", repeats = 100 }
"""


def deck(welds, element):
    plates, length, width = Plates(element), welds // ROWS * PITCH_X * SIZE, ROWS * PITCH_Y * SIZE
    xs, ys = np.arange(0, length + 1, SIZE), np.arange(0, width + 1, SIZE)
    plates.add("DECK", 12, lambda x, y: (x, y, 0), xs, ys)
    for place in range(welds):
        column, line = divmod(place, ROWS)
        along, at = xs[column * PITCH_X + 4 :][: GUSSET + 1], ys[line * PITCH_Y + 3]
        plates.add("GUSSET", 10, lambda x, z, at=at: (x, at, z), along, [0, 30, 60])
    supports = [
        plates.fixed(lambda x, y, z: x == 0, 1, 3),
        plates.fixed(lambda x, y, z: ((x % (4 * PITCH_X * SIZE) == 0) | (x == length)) & (z == 0), 3, 3),
    ]
    far, top = (lambda x, y, z: x == length), (lambda x, y, z: z == 60)
    forces = [(far, (200, 0, 0)), (far, (0, 10, 0)), (top, (0, 2, 0)), (top, (2, 0, 0)), (top, (0, 0, 0.2))]
    loads = [*(plates.edge_load(*each) for each in forces), "*DLOAD\nDECK, P, 0.003"]
    return plates.deck("\n".join(supports), loads), sum(map(len, plates.cells.values()))


def measured(command, folder):
    """Processor seconds and peak gigabytes."""
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1), command  # 1 is a design that fails
    return usage.ru_utime + usage.ru_stime, megabytes(usage.ru_maxrss) / 1000


def solved(folder, welds, element):
    folder.mkdir(parents=True, exist_ok=True)
    record = folder / "solved.txt"
    if not record.exists():
        text, shells = deck(welds, element)
        (folder / "job.inp").write_text(text)
        record.write_text(f"{measured(['ccx', 'job'], folder)[0]} {shells}")
    loads = np.cumsum(np.random.default_rng(0).normal(size=(STEPS + 3, 6)), axis=0)
    np.savetxt(
        folder / "loads.csv", (loads[3:] - loads[:-3]) / 3, "%.4f", ",", header="a,b,c,d,e,f", comments=""
    )
    cases = (f'[[load_cases]]\nstep = {step}\ncolumn = "{name}"\n' for step, name in enumerate("abcdef", 1))
    (folder / "case.toml").write_text(CASE + "".join(cases))
    seconds, shells = record.read_text().split()
    return float(seconds), int(shells)


def main(root, element="S4"):
    found = {}
    for welds in (500, 50):
        folder = Path(root) / f"{element}-{welds}"
        solver, shells = solved(folder, welds, element)
        found[welds] = (
            *measured([sys.executable, "-m", "femfatigue", "run", "case.toml"], folder),
            solver,
            shells,
        )
        assert len((folder / "results/case/welds.csv").read_text().splitlines()) == welds + 1
    ours, memory, solver, shells = found[500]
    detail = f"{shells:,} {element} shells, 500 welds: {ours:.0f} s with the report, against {solver:.0f} s"
    row("Weld lines: time over CalculiX's", ours / solver, at_most=1, detail=detail)
    row("Weld lines: peak memory (GB)", memory, at_most=3)
    row(
        "Weld lines: 500 welds over 50",
        ours / found[50][0],
        at_most=12,
        detail=f"50 take {found[50][0]:.0f} s",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(*sys.argv[1:] or [scratch])
