import os
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

# A cruciform joint that logs each solve, waits while a file says so, and misbehaves on request.
PLUGIN = """
import ctypes, os, time
from pathlib import Path
from typing import Literal

from femfatigue import Cruciform
from femfatigue.schema import DataFile

CONTROL = Path({control!r})


class Rigged(Cruciform):
    type: Literal["rigged"] = "rigged"
    trick: str = ""
    note: DataFile | None = None

    def assumptions(self):
        with (CONTROL / "solves").open("a") as log:
            log.write(f"{{self.leg:g}}|{{os.getpid()}}|{{self.note and self.note.path}}|{{__file__}}\\n")
        while (CONTROL / f"hold-{{self.leg:g}}").exists() or self.trick == "hang":
            time.sleep(0.01)
        if self.trick == "crash":
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            ctypes.string_at(0)
        if self.trick == "chatter":
            os.write(1, b"chatter\\n")
        if self.trick == "bug":
            raise KeyError("oops")
        return (self.note.path.read_text(),) if self.note else ()


JOINTS = {{"rigged": Rigged}}
"""
CASE = """
analysis = "weld"
joint = {{ type = "rigged", thickness = 13, attachment_thickness = 10, leg = 8, penetration = 1 }}
notch.methods = ["rounding"]
load.membrane = 100
[sweep]
{sweep}
"""


def _wait_for(condition, what):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.02)
    return found


@pytest.fixture(scope="session")
def wait_for():
    return _wait_for


class Rig:
    def __init__(self, folder):
        self.folder, self.control, self.started = folder, folder / "control", []
        self.control.mkdir()
        self.plugin, self.case = folder / "rigged.py", folder / "case.toml"
        self.plugin.write_text(PLUGIN.format(control=str(self.control)))

    def write(self, sweep):
        self.case.write_text(CASE.format(sweep=sweep))

    def arguments(self, out, *more):
        return ["sweep", self.case, "--out", self.folder / out, "--plugin", self.plugin, "--no-report", *more]

    def start(self, out, *more, **options):
        command = [sys.executable, "-m", "femfatigue", *map(str, self.arguments(out, *more))]
        self.started.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options))
        return self.started[-1]

    def solves(self):
        log = self.control / "solves"
        fields = [line.split("|") for line in log.read_text().split("\n")[:-1]] if log.exists() else []
        return [SimpleNamespace(leg=float(a), pid=int(b), note=c, plugin=d) for a, b, c, d in fields]

    def forget(self):
        (self.control / "solves").unlink()

    def hold(self, leg):
        (self.control / f"hold-{leg}").touch()

    def release(self, leg):
        (self.control / f"hold-{leg}").unlink()

    def worker_at(self, leg):
        """The process that is solving a held design."""
        pids = _wait_for(lambda: [each.pid for each in self.solves() if each.leg == leg], f"leg {leg}")
        worker = psutil.Process(pids[-1])
        assert os.getpid() in [parent.pid for parent in worker.parents()]
        return worker

    def wait_for_records(self, out, count):
        journal = self.folder / out / "designs.jsonl"
        _wait_for(lambda: journal.read_bytes().count(b"\n") >= count, f"{count} records")

    def wait_for_end(self, worker):
        def has_ended():
            try:
                return not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        _wait_for(has_ended, "a worker to end")

    def table(self, out):
        return (self.folder / out / "results.csv").read_bytes()


@pytest.fixture
def rig(tmp_path):
    made = Rig(tmp_path)
    yield made
    for process in made.started:
        with process:
            process.kill()


@pytest.fixture
def damage_study():
    """Designs that cost a millisecond, and whose life is 2e6 (71 / range)^3."""

    def make(sweep, **keys):
        return {"analysis": "damage", "curve": "iiw:71", "load": {"membrane": 100}, **keys, "sweep": sweep}

    return make
