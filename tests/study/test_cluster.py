"""A real Dask scheduler and workers, all on loopback."""

import json
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from femfatigue.study import cluster as cluster_module

distributed = pytest.importorskip("distributed")

# Dask serves HTTP even without a dashboard, and on every interface unless it is told otherwise.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, wait_for):
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return processes[-1]

    def address():
        try:
            return json.loads((folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        scheduler = start("scheduler", "--port", 0, "--scheduler-file", folder / "scheduler.json")
        found = wait_for(address, "the scheduler")
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", folder)
        workers = [start("worker", found, *options) for _ in range(2)]
        with distributed.Client(found, timeout=120) as client:
            client.wait_for_workers(2, timeout=180)
        for process in processes:
            connections = psutil.Process(process.pid).net_connections()
            assert {each.laddr.ip for each in connections} == {"127.0.0.1"}
        yield SimpleNamespace(address=found, scheduler=scheduler, workers=workers, folder=folder)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_table_and_needs_no_shared_disk(rig, cli, cluster):
    (rig.folder / "note.txt").write_text("A note.")
    (rig.folder / "levels.csv").write_text("range,cycles\n100,1e4\n60,1e5\n")
    (rig.folder / "bad.csv").write_text("range,cycles\n100,1e4\n60,\n50,1e5\n")
    loads = '[{ spectrum = "levels.csv" }, { spectrum = "bad.csv" }, { membrane = 90 }]'
    rig.write(f'"joint.leg" = [5, 6, 7, 8, 9]\n"joint.note" = ["note.txt"]\nload = {loads}')
    local = cli(*rig.arguments("local", "--jobs", 1))
    assert (local.status, "10 ok, 5 invalid" in local.out) == (2, True)
    rig.forget()

    rig.hold(7)
    sweep = rig.start("out", "--scheduler", cluster.address)
    solver = rig.worker_at(7)
    (lost,) = [each for each in cluster.workers if each.pid in [it.pid for it in solver.parents()]]
    lost.kill()
    rig.wait_for_end(solver)
    rig.release(7)
    assert sweep.wait(180) == 2
    assert rig.table("out") == rig.table("local")
    solves = rig.solves()
    assert len({each.pid for each in solves if each.leg == 7}) == 2
    assert all(path.startswith(str(cluster.folder)) for each in solves for path in (each.note, each.plugin))
    (kept,) = [each for each in cluster.workers if each is not lost]
    assert psutil.Process(kept.pid).children() == []


def test_a_batch_on_the_cluster_writes_its_files_here(cli, cluster, models, tmp_path):
    cases = [models / "damage_history.toml", models / "damage_spectrum.toml"]
    done = cli("run", *cases, "--no-report", "--scheduler", cluster.address)
    assert done.status == 0, done.err
    there = json.loads((tmp_path / "results" / "damage_history" / "result.json").read_text())
    assert there == cli("run", cases[0], "--no-report", "--json").json()


def test_another_release_on_the_cluster_is_refused(cli, cluster, models, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "0.0.0")
    done = cli("run", models / "damage_spectrum.toml", "--scheduler", cluster.address)
    assert (done.status, "Install 0.0.0 there too" in done.err) == (2, True)


def test_a_scheduler_that_does_not_answer_is_named(cli, models, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = cli("run", models / "damage_spectrum.toml", "--scheduler", address)
    assert (done.status, f"no Dask scheduler answers at {address}" in done.err) == (2, True)
