"""Whatever happens to a sweep, its table ends as that of an undisturbed run."""

import csv
import io
import json
import os
import random
import signal
import sys

import pytest

from femfatigue import InputError, SolveError, run_sweep
from femfatigue.study import worker
from femfatigue.study.jobs import Outcome
from femfatigue.study.store import open_journal

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")
SWEEP = '"joint.leg" = [5, 6, 7, 8, 9]\n"load.membrane" = [80, 120]'
_undisturbed = []


@pytest.fixture
def undisturbed(rig, cli):
    rig.write(SWEEP)
    if not _undisturbed:
        assert cli(*rig.arguments("undisturbed", "--jobs", 1)).status == 0
        _undisturbed.append(rig.table("undisturbed"))
        rig.forget()
    return _undisturbed[0]


def rows(table):
    return list(csv.DictReader(io.StringIO(table.decode())))


def test_a_killed_worker_is_replaced(rig, undisturbed):
    rig.hold(7)
    sweep = rig.start("out", "--jobs", 2)
    victim = rig.worker_at(7)
    victim.kill()
    rig.wait_for_end(victim)
    rig.release(7)
    assert sweep.wait(180) == 0
    assert sorted(each.leg for each in rig.solves()) == [5, 6, 7, 7, 8, 9]
    assert rig.table("out") == undisturbed


def test_a_killed_sweep_leaves_no_worker_and_resumes_and_a_second_run_is_kept_out(rig, cli, undisturbed):
    rig.hold(7)
    sweep = rig.start("out", "--jobs", 1)
    orphan = rig.worker_at(7)
    rig.wait_for_records("out", 4)
    second = cli(*rig.arguments("out"))
    assert second.status == 2
    assert "another sweep is running" in second.err
    sweep.kill()
    sweep.wait()
    rig.wait_for_end(orphan)
    rig.release(7)
    rig.forget()
    resumed = cli(*rig.arguments("out", "--jobs", 2))
    assert (resumed.status, "4 of the designs were in the folder" in resumed.out) == (0, True)
    assert sorted(each.leg for each in rig.solves()) == [7, 8, 9]
    assert rig.table("out") == undisturbed


@posix_only
def test_ctrl_c_stops_a_busy_worker_and_keeps_what_is_done(rig, cli, undisturbed):
    rig.hold(7)
    # A shell starts background jobs with Ctrl-C ignored, which the sweep would inherit.
    hear = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), "start_new_session": True}
    sweep = rig.start("out", "--jobs", 1, **hear)
    busy = rig.worker_at(7)
    rig.wait_for_records("out", 4)
    os.killpg(sweep.pid, signal.SIGINT)
    _, err = sweep.communicate(timeout=180)
    assert (sweep.returncode, "Traceback" in err, "Run the same command" in err) == (130, False, True)
    assert not busy.is_running()
    assert [row["status"] for row in rows(rig.table("out"))] == ["ok"] * 4 + ["pending"] * 6
    rig.release(7)
    assert cli(*rig.arguments("out", "--jobs", 1)).status == 0
    assert rig.table("out") == undisturbed


@posix_only
def test_a_full_disk_leaves_half_a_record_and_loses_no_finished_design(rig, cli, undisturbed):
    import resource

    limit = 12_000
    sweep = rig.start(
        "out",
        "--jobs",
        1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    _, err = sweep.communicate(timeout=180)
    assert (sweep.returncode, "Traceback" in err, "Make room" in err) == (2, False, True)
    journal = (rig.folder / "out" / "designs.jsonl").read_bytes()
    whole = journal.count(b"\n")
    assert (len(journal), 0 < whole < 10) == (limit, True)
    resumed = cli(*rig.arguments("out", "--jobs", 1))
    assert f"{whole} of the designs were in the folder" in resumed.out
    assert rig.table("out") == undisturbed
    assert "10 of the designs were in the folder" in cli(*rig.arguments("out")).out


def test_a_journal_cut_or_damaged_anywhere_keeps_every_other_record(tmp_path):
    keys = [f"{number:032x}" for number in range(4)]
    with open_journal(tmp_path) as journal:
        for number, key in enumerate(keys[:3]):
            journal.add(key, Outcome("ok", "", json.dumps({"life": 1000.5 + number})))
    path, generator = tmp_path / "designs.jsonl", random.Random(1)
    first, second, third = path.read_bytes().splitlines(keepends=True)
    cut = [first + third + second[:length] for length in range(len(second) - 1)]
    places = generator.sample(range(len(second) - 1), 40)
    zeroed = [first + second[:place] + b"\0" + second[place + 1 :] + third for place in places]
    for damaged in (*cut, *zeroed, first + second.replace(b"1001.5", b"9001.5") + third):
        path.write_bytes(damaged)
        with open_journal(tmp_path) as journal:
            journal.add(keys[3], Outcome("ok", "", '{"life":7}'))
            assert journal.get(keys[3])["result"] == {"life": 7}
        with open_journal(tmp_path) as journal:
            lives = [(journal.get(key) or {"result": {}})["result"].get("life") for key in keys]
        assert lives == [1000.5, None, 1002.5, 7]


@posix_only
def test_each_mishap_marks_its_own_row_and_is_tried_again_next_time(rig, cli):
    rig.write('"joint.trick" = ["crash", "bug", "chatter"]\n"joint.leg" = [8, -1]')
    done = cli(*rig.arguments("out", "--jobs", 1))
    found = rows(rig.table("out"))
    assert done.status == 3
    assert [row["status"] for row in found] == ["crashed", "invalid", "failed", "invalid", "ok", "invalid"]
    for row, cause in zip(found, ("SIGSEGV", "joint.leg: must be greater", "KeyError"), strict=False):
        assert cause in row["message"]
        assert cause in done.out
        assert row["life"] == ""

    rig.write('"joint.leg" = [7, 8]\n"joint.trick" = ["chatter"]')
    rig.hold(7)
    assert cli(*rig.arguments("out", "--jobs", 1, "--timeout", 0.2)).status == 3
    assert [(row["status"], "0.2 s" in row["message"]) for row in rows(rig.table("out"))] == [
        ("timeout", True),
        ("ok", False),
    ]
    rig.release(7)
    assert cli(*rig.arguments("out", "--timeout", 600)).status == 0


def test_a_worker_that_cannot_start_ends_the_run_at_once(damage_study, monkeypatch):
    monkeypatch.setattr(worker, "_PROGRAM", "raise SystemExit(5)")
    with pytest.raises(SolveError, match="while it loaded its libraries, with exit status 5"):
        run_sweep(damage_study({"thickness": list(range(10, 60))}))


def test_a_data_file_that_changes_in_mid_run_stores_nothing_under_its_old_content(rig):
    (rig.folder / "note.txt").write_text("old")
    rig.write('"joint.note" = ["note.txt"]')
    rig.hold(8)
    sweep = rig.start("out")
    rig.worker_at(8)
    (rig.folder / "note.txt").write_text("newer")
    rig.release(8)
    assert "note.txt changed during the run" in sweep.communicate(timeout=180)[1]
    assert (rig.folder / "out" / "designs.jsonl").read_bytes() == b""


def test_a_table_that_cannot_be_written_keeps_the_designs(damage_study, tmp_path, monkeypatch):
    study = damage_study({"load.membrane": [90, 100]})

    def full(*_, **__):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("polars.LazyFrame.sink_parquet", full)
        with pytest.raises(InputError, match="No space left"):
            run_sweep(study, out=tmp_path)
    assert not list(tmp_path.glob(".partial*"))
    monkeypatch.setattr(worker, "_PROGRAM", "raise SystemExit(5)")
    assert run_sweep(study, out=tmp_path)["status"].to_list() == ["ok", "ok"]
