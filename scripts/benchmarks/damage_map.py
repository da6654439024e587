"""A damage map of 50,000 surface nodes under two channels of 10,000 steps, against a loop over pyLife."""

import tempfile
import time
from pathlib import Path

import harness
import meshio
import numpy as np
from scipy.signal import butter, sosfilt

from femfatigue import find_curve, run_case
from femfatigue.assessment.damage_map import PLANES, node_damage
from femfatigue.assessment.stress_variation import normal_stress, plane_axes, plane_normals
from femfatigue.validation.kirsch import components, grid_cells, kirsch_stress

STEPS, SAMPLED_NODES, CURVE = 10_000, 150, "iiw:160"


def write_model(folder):
    """A plate with a hole, two layers of 25,000 nodes, under tension along y and at 45° to it."""

    def place(shares):
        radius, angle = 2 * 10 ** shares[:, 0], 2 * np.pi * shares[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), shares[:, 2]])

    points, cells = grid_cells("hexahedron", (99, 250, 1), place)
    turn = np.array([[1, -1, 0], [1, 1, 0], [0, 0, 2**0.5]]) / 2**0.5
    fields = {"a": kirsch_stress(points), "b": turn @ kirsch_stress(points @ turn) @ turn.T}
    arrays = {name: components(tensors) for name, tensors in fields.items()}
    meshio.write(folder / "plate.vtu", meshio.Mesh(points, [("hexahedron", cells)], arrays))
    noise = sosfilt(butter(2, 0.4, output="sos"), np.random.default_rng(1).normal(0, 0.4, (2, STEPS)))
    np.savetxt(folder / "loads.csv", noise.T, delimiter=",", header="first,second", comments="")


def case(folder, channels):
    cases = [{"field": "a", "column": "first"}, {"field": "b", "column": "second"}][:channels]
    keys = {"file": folder / "plate.vtu", "load_cases": cases, "load": {"history": folder / "loads.csv"}}
    return {"analysis": "imported", "curve": CURVE, "hot_spots": 1, "notch": {"methods": ["peak"]}} | keys


def with_pylife(stress, channels):
    """pyLife counts, and plain numpy sums the damage, which is quicker than pyLife's own tables."""
    from pylife.stress.rainflow import FourPointDetector, FullRecorder

    curve, worst = find_curve(CURVE), []
    normals = plane_normals(plane_axes(stress, channels.spread, 3), np.arange(PLANES)[None] * np.pi / PLANES)
    for planes in normal_stress(stress, normals):
        damages = []
        for factors in planes:
            counted = FourPointDetector(recorder=FullRecorder()).process(factors @ channels.values)
            whole = np.abs(counted.recorder.values_to - counted.recorder.values_from)
            halves = np.abs(np.diff(counted.residuals))
            lives = curve.life(np.concatenate([whole, halves]), variable=True)
            damages.append((1 / lives[: len(whole)]).sum() + (0.5 / lives[len(whole) :]).sum())
        worst.append(max(damages))
    return np.array(worst)


def timed(job):
    wall, processor = time.perf_counter(), time.process_time()
    return job(), time.perf_counter() - wall, time.process_time() - processor


def measure(folder):
    run_case(case(folder, 2) | {"damage_map": False})  # compiles the kernels, if they are not cached
    result, wall, processor = timed(lambda: run_case(case(folder, 2)))
    peak = harness.own_peak_megabytes()
    _, single, _ = timed(lambda: run_case(case(folder, 1)))
    nodes = result.model.skin.nodes
    sample = np.random.default_rng(2).choice(len(nodes), SAMPLED_NODES, replace=False)
    stress = result.model.stress_field.nodal[:, nodes[sample]]
    with_pylife(stress[:, :2], result.duty.channels)
    theirs, their_wall, their_processor = timed(lambda: with_pylife(stress, result.duty.channels))
    ratios, scale = result.map.at_nodes.damage[sample] / theirs, len(nodes) / SAMPLED_NODES
    assert 0.995 < ratios.min() <= ratios.max() < 1.1  # our extra plane, between theirs, finds a little more
    what = f"Damage map of {len(nodes):,} nodes, two channels of {STEPS:,} steps"
    detail = (
        f"{wall:.1f} s against {their_wall * scale:.0f} s from {SAMPLED_NODES} nodes; {PLANES} planes; "
        f"{their_processor * scale / processor:.1f} times in processor time; damage "
        f"{ratios.min():.3f} to {ratios.max():.3f} of theirs"
    )
    harness.row(f"{what}: speed over a pyLife loop", their_wall * scale / wall, at_least=5, detail=detail)
    every = result.model.stress_field.nodal[:, nodes]
    _, summing, summing_processor = timed(lambda: node_damage(every, result.duty.load, result.map.basis, 3))
    harness.row(f"{what}: cores kept busy while summing", summing_processor / summing, at_least=1.6)
    harness.row(f"{what}: peak memory in MB", peak, at_most=2000)
    harness.row(
        "The same map under one channel: time over that for two",
        single / wall,
        at_most=0.5,
        detail=f"{single:.1f} s",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        write_model(Path(name))
        measure(Path(name))
