"""A model of a million nodes, read and searched: its memory, and its time against one an eighth as large."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness
import numpy as np
import pyvista

from femfatigue import run_case
from femfatigue.validation.kirsch import components, kirsch_stress


def write_model(path, rings, sectors, layers):
    """Half a plate with a hole, in hexahedra, with Kirsch's stress at the nodes."""
    radius, angle, z = np.meshgrid(
        np.geomspace(2, 20, rings),
        np.linspace(-np.pi / 2, np.pi / 2, sectors),
        np.linspace(0, 8, layers),
        indexing="ij",
    )
    grid = pyvista.StructuredGrid(
        radius * np.cos(angle), radius * np.sin(angle), z
    ).cast_to_unstructured_grid()
    grid["stress"] = components(kirsch_stress(np.asarray(grid.points)))
    grid.save(path, compression=None)


def search(path):
    """Prints the processor time, the peak memory in MB and the peak stress."""
    start = time.process_time()
    result = run_case({"analysis": "imported", "file": path})
    assert all(note.severity != "failure" for note in result.notes)
    peak = harness.own_peak_megabytes()
    print(time.process_time() - start, peak, result.sites["hot_spot_1"]["peak"].stress)


def measure(folder):
    found = []
    for counts in ((50, 100, 25), (100, 200, 50)):
        write_model(folder / "model.vtu", *counts)
        printed = subprocess.check_output([sys.executable, __file__, folder / "model.vtu"], text=True)
        found.append([float(word) for word in printed.split()])
    (small, _, _), (large, megabytes, stress) = found
    assert abs(stress - 300) < 1
    what = "An imported model of a million nodes, read, checked and searched"
    harness.row(f"{what}: peak memory in MB", megabytes, at_most=4000)
    detail = f"{large:.1f} s of processor time against {small:.1f} s"
    harness.row(
        f"{what}: time for each node, over that of 125,000", large / small / 8, at_most=1.25, detail=detail
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        search(sys.argv[1])
    else:
        with tempfile.TemporaryDirectory() as name:
            measure(Path(name))
