"""A worker process, seen from outside: it may crash or hang, and is then replaced."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from femfatigue.errors import SolveError
from femfatigue.study.inputs import Source
from femfatigue.study.jobs import Job, Outcome, Request, Setup
from femfatigue.study.serving import STARTED

_ONE_THREAD = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS", "POLARS_MAX_THREADS",
)  # fmt: skip
# glibc would hand each design's arrays back to the system, and fault them in again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
# A new interpreter, unlike multiprocessing's, does not run the user's script again.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from femfatigue.study.serving import serve; serve()"


def _local_path(source: Source) -> Path:
    return source.named(source.paths[0])


class Worker:
    """Runs one job at a time. Only `close` may be called from another thread."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, job: Job, place: Callable[[Source], Path] = _local_path) -> Outcome:
        """`place` says where a file is on this machine. A job that crashes is tried once more."""
        setup = self._setup
        files = {name: place(source) for name, source in job.files.items()}
        request = Request(job.table, files, tuple(map(place, setup.plugins)), setup.scripts, setup.finish)
        message = pickle.dumps(request)
        outcome = self._attempt(message, is_last=False)
        return self._attempt(message, is_last=True) if outcome.status == "crashed" else outcome

    def close(self) -> None:
        """End the process now, and start no other."""
        with self._lock:
            self._is_closed = True
            process = self._process
        if process:
            process.kill()
            process.wait()

    def __del__(self) -> None:
        self._kill()

    def _started(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise SolveError("the run has ended.")
            if self._process is None:
                self._process = _start()
            return self._process

    def _attempt(self, message: bytes, *, is_last: bool) -> Outcome:
        process, timeout = self._started(), self._setup.timeout
        assert process.stdin
        assert process.stdout
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            process.kill()

        timer, answer = threading.Timer(timeout or 0, expire), None
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            if (answer := pickle.load(process.stdout)) == STARTED:
                if timeout:
                    timer.start()
                answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)  # for its own exit status
        timer.cancel()
        if timer.ident:
            timer.join()
        if expired.is_set() or not isinstance(answer, Outcome):
            self._kill()
        if isinstance(answer, Outcome):
            return answer
        if expired.is_set():
            return Outcome("timeout", f"it was stopped at the time limit of {timeout:g} s.")
        if answer is None and is_last:  # every other job would fail in the same way
            raise SolveError(
                f"a worker ended while it loaded its libraries, {_exit_cause(process.returncode)}."
            )
        return Outcome("crashed", f"its process ended twice {_exit_cause(process.returncode)}.")

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # closes the pipes, and waits
                pass


def _start() -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_KEEP_MEMORY | os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            # Ctrl-C goes to the parent alone, which would otherwise take it for a crash.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        raise SolveError(f"a worker cannot be started ({error.strerror}). Use fewer jobs.") from None


def _exit_cause(code: int) -> str:
    names = {-number: number.name for number in signal.Signals}
    if code not in names:
        return f"with exit status {code}"
    if names[code] == "SIGKILL":
        return "by SIGKILL, as it does when memory runs out. Use fewer jobs, or make the model smaller"
    return f"by {names[code]}, in gmsh or another compiled library"
