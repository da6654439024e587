"""Rainflow counting against pyLife, and the memory and time of damage from very long files."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import harness
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from nptdms import ChannelObject, TdmsWriter
from pylife.stress.rainflow import FourPointDetector, FullRecorder
from scipy.signal import butter, sosfilt

from femfatigue.analyses.running import run_case
from femfatigue.fatigue.counting import rainflow

BLOCK = 1_000_000


def count_with_pylife(signal):
    return FourPointDetector(recorder=FullRecorder()).process(signal)


def compare_counting():
    white = np.random.default_rng(1).normal(size=10_000_000)
    for name, signal in {"white": white, "low-pass": sosfilt(butter(4, 0.1, output="sos"), white)}.items():
        cycles, recorded = rainflow(signal), count_with_pylife(signal).recorder
        assert np.array_equal(
            cycles.ranges[cycles.counts == 1], abs(recorded.values_to - recorded.values_from)
        )
        ours, theirs = harness.best_times(partial(rainflow, signal), partial(count_with_pylife, signal))
        harness.row(
            f"Counting 1e7 samples of {name} noise, time over pyLife's FourPointDetector",
            ours / theirs,
            at_most=0.6,
            detail=f"{ours:.3f} s against {theirs:.3f} s; the same cycles",
        )


def noise(samples):
    generator = np.random.default_rng(2)
    for start in range(0, samples, BLOCK):
        yield start, generator.normal(0, 30, BLOCK)


def write_npy(path, samples):
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (samples,)}
        )
        for _, values in noise(samples):
            values.tofile(file)


def write_csv(path, samples):
    with path.open("wb") as file:
        for start, values in noise(samples):
            block = pl.DataFrame({"time (s)": (start + np.arange(BLOCK)) / 1000, "stress (MPa)": values})
            block.write_csv(file, include_header=start == 0, float_precision=4)


def write_tdms(path, samples):
    with TdmsWriter(path) as writer:
        for _, values in noise(samples):
            writer.write_segment([ChannelObject("run", "stress", values, {"unit_string": "MPa"})])


def write_defragmented_tdms(path, samples):
    values = np.concatenate([values.astype("f4") for _, values in noise(samples)])
    with TdmsWriter(path) as writer:
        writer.write_segment([ChannelObject("run", "stress", values, {"unit_string": "MPa"})])


def write_parquet(path, samples):
    schema = pa.schema({"time (s)": pa.float64(), "stress (MPa)": pa.float64()})
    with pq.ParquetWriter(path, schema, use_dictionary=False) as writer:
        for start, values in noise(samples):
            writer.write_table(pa.table([(start + np.arange(BLOCK)) / 1000, values], schema=schema))


def write_case(folder, suffix, write, samples):
    history, case = folder / f"{samples}.{suffix}", folder / f"{samples}.toml"
    write(history, samples)
    case.write_text(f'analysis = "damage"\ncurve = "en1993:71"\n[load]\nhistory = "{history.name}"\n')
    return case


def measure_memory(case, size):
    # The damage is far above 1, and that failed check is not a failed run.
    command = "import sys; from femfatigue.cli import main; sys.exit(main() > 1)"
    peak = harness.peak_megabytes(
        [sys.executable, "-c", command, "run", str(case), "--out", str(case.parent)]
    )
    harness.row(f"Damage from {size}, peak memory in MB", peak, at_most=500, detail="with the report")


def measure_binary_records():
    for suffix, write, name in (
        ("tdms", write_tdms, "TDMS"),
        ("tdms", write_defragmented_tdms, "TDMS in one chunk"),
        ("parquet", write_parquet, "Parquet"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            measure_memory(write_case(Path(folder), suffix, write, 100_000_000), f"1e8 samples of {name}")


def measure_long_file(suffix, write, samples, size):
    with tempfile.TemporaryDirectory() as folder:
        whole, quarter = (write_case(Path(folder), suffix, write, count) for count in (samples, samples // 4))
        measure_memory(whole, size)
        long, short = harness.best_times(
            partial(run_case, whole), partial(run_case, quarter), rounds=2, warm=False
        )
    harness.row(
        f"Damage from {size}, time per sample over that for a quarter of them",
        long / short / 4,
        at_most=1.25,
        detail=f"{long:.1f} s against {short:.1f} s",
    )


if __name__ == "__main__":
    compare_counting()
    measure_long_file("npy", write_npy, 100_000_000, "1e8 samples of npy")
    measure_long_file("csv", write_csv, 20_000_000, "2e7 rows of CSV")
    measure_binary_records()
