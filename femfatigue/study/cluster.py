"""Jobs on a Dask cluster. Each thread of a Dask worker drives a worker process, just as a local run does."""

import logging
import shutil
import threading
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from femfatigue.errors import FemFatigueError, InputError, SolveError
from femfatigue.io.files import whole_file
from femfatigue.progress import announce
from femfatigue.study.inputs import Source
from femfatigue.study.jobs import Finished, Job, Outcome, Setup
from femfatigue.study.worker import Worker
from femfatigue.version import __version__

MOST_BYTES_SENT = 2e9
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_REPORTS = 1.0
_TASKS_PER_THREAD, _FEWEST_TASKS = 3, 8
_ABANDONED_SECONDS = 60


def run_on_cluster(waiting: Iterator[list[Job]], setup: Setup, address: str) -> Finished:
    client = _connect(address)
    run = _Run(client, setup)
    try:
        yield from run.outcomes(waiting)
    except FemFatigueError:
        raise
    except Exception as error:
        cause = "was lost."
        if client.status == "running":
            cause = f"failed ({error!r}). Its scheduler and its workers need femfatigue {__version__}."
        raise SolveError(
            f"the Dask cluster at {address} {cause} Finished work is kept. Run the same command to continue."
        ) from error
    finally:
        _disconnect(client, run)


def _disconnect(client: Any, run: "_Run") -> None:
    """The scheduler may be gone, and Dask would log that with a traceback."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    with suppress(Exception):
        run.stop()
    with suppress(Exception):
        client.close(timeout=5)
    log.disabled = was_disabled


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install 'femfatigue[cluster]'"
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Give the one that `dask scheduler` prints."
        ) from None


class _Run:
    """Keeps a few tasks per thread on the cluster, so that neither side holds a whole study."""

    def __init__(self, client: Any, setup: Setup) -> None:
        self._client, self._setup = client, setup
        self._name = f"femfatigue-{uuid.uuid4().hex}"
        self._running: dict[Any, list[Job]] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._files: dict[str, Any] = {}
        self._bytes_sent = 0

    def outcomes(self, waiting: Iterator[list[Job]]) -> Finished:
        threads, counted = 0, -float("inf")
        while True:
            if time.monotonic() > counted + _SECONDS_BETWEEN_REPORTS:
                threads, counted = sum(self._client.nthreads().values()), time.monotonic()
                if not threads:
                    announce("Dask has no workers yet. Tasks waiting", len(self._running), None)
            while len(self._running) < max(_FEWEST_TASKS, _TASKS_PER_THREAD * threads):
                if not (group := next(waiting, [])):
                    break
                self._submit(group)
            if not self._running:
                return
            try:
                future = self._ended.get(timeout=0.25)
            except Empty:
                continue
            group = self._running.pop(future)
            found, address = _task_result(future)
            yield from zip(group, found, strict=False)
            if rest := group[len(found) :]:
                self._submit(rest, address)

    def _submit(self, group: list[Job], near: str | None = None) -> None:
        contents = {each.digest: self._sent(each) for job in group for each in self._setup.sources(job)}
        future = self._client.submit(
            _run_group,
            _Task(self._name, __version__, self._setup, group),
            contents,
            key=f"femfatigue-{uuid.uuid4().hex}",
            workers=near and [near],
            allow_other_workers=bool(near),
        )
        self._running[future] = group
        future.add_done_callback(self._ended.put)

    def _sent(self, source: Source) -> Any:
        """The files as a task, and not as scattered data, so that the scheduler can replace a lost copy."""
        if source.digest not in self._files:
            self._bytes_sent += sum(path.stat().st_size for path in source.paths)
            if self._bytes_sent > MOST_BYTES_SENT:
                raise InputError(
                    f"with {source.paths[0]}, the data files exceed the limit of "
                    f"{MOST_BYTES_SENT / 1e9:g} GB for a cluster. Run on local workers, or split the study."
                )
            contents = [path.read_bytes() for path in source.paths]
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._files[source.digest] = self._client.submit(
                    tuple, contents, key=f"{self._name}-{source.digest}"
                )
        return self._files[source.digest]

    def stop(self) -> None:
        if self._client.status == "running":
            self._client.cancel(list(self._running))
            self._client.run(_end_run, self._name, on_error="ignore", callback_timeout=5)


def _task_result(future: Any) -> tuple[list[Outcome], str | None]:
    from distributed import KilledWorker

    try:
        outcomes, address = future.result()
    except KilledWorker:
        return [Outcome("crashed", "it was running on several Dask workers that were lost.")], None
    return outcomes, address


# The rest runs on the Dask workers.


@dataclass(frozen=True)
class _Task:
    run: str
    version: str
    setup: Setup
    group: list[Job]


@dataclass
class _Host:
    """What one run has on one Dask worker."""

    folder: Path
    workers: dict[int, Worker] = field(default_factory=dict)
    busy: int = 0
    last_used: float = 0.0

    def place(self, source: Source) -> Path:
        return source.named(self.folder / source.digest / source.names[0])

    def receive(self, source: Source, contents: tuple[bytes, ...]) -> None:
        for name, content in zip(source.names, contents, strict=True):
            if not (path := self.folder / source.digest / name).exists():
                with whole_file(path) as partial:
                    partial.write_bytes(content)

    def close(self) -> None:
        for worker in self.workers.values():
            worker.close()
        shutil.rmtree(self.folder, ignore_errors=True)


_hosts: dict[str, _Host] = {}
_ended_runs: set[str] = set()
_hosts_lock = threading.Lock()


@contextmanager
def _hosting(task: _Task, contents: Mapping[str, tuple[bytes, ...]]) -> Iterator[tuple[_Host, Worker]]:
    """The run's files and this thread's process. What a killed client has left behind is cleared away."""
    from distributed import get_worker

    with _hosts_lock:
        if task.run in _ended_runs:
            raise SolveError("the run has ended.")
        for run, other in list(_hosts.items()):
            if run != task.run and not other.busy and time.monotonic() > other.last_used + _ABANDONED_SECONDS:
                _hosts.pop(run).close()
        host = _hosts.setdefault(task.run, _Host(Path(get_worker().local_directory) / task.run))
        for job in task.group:
            for source in task.setup.sources(job):
                host.receive(source, contents[source.digest])
        worker = host.workers.setdefault(threading.get_ident(), Worker(task.setup))
        host.busy += 1
    try:
        yield host, worker
    finally:
        with _hosts_lock:
            host.busy, host.last_used = host.busy - 1, time.monotonic()


def _run_group(task: _Task, contents: Mapping[str, tuple[bytes, ...]]) -> tuple[list[Outcome], str]:
    """The first outcomes of a group, and where they were found. A slow group reports after each job."""
    from distributed import get_worker

    if task.version != __version__:
        raise InputError(f"a Dask worker has femfatigue {__version__}. Install {task.version} there too.")
    outcomes, started = [], time.monotonic()
    with _hosting(task, contents) as (host, worker):
        for job in task.group:
            outcome = worker.run(job, host.place)
            for source in job.files.values():  # a message names the user's file, and not its copy
                copy, original = str(host.place(source)), str(source.named(source.paths[0]))
                outcome = replace(outcome, message=outcome.message.replace(copy, original))
            outcomes.append(outcome)
            if time.monotonic() > started + _SECONDS_BETWEEN_REPORTS:
                break
    return outcomes, get_worker().address


def _end_run(run: str) -> None:
    with _hosts_lock:
        _ended_runs.add(run)
        if run in _hosts:
            _hosts.pop(run).close()
