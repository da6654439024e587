"""Running a reader in a process of its own, so that a library that aborts cannot end ours."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from femfatigue.errors import InputError
from femfatigue.plugins import trusted_files, trusting

_Value = TypeVar("_Value")
_LEAST_SECONDS, _SECONDS_PER_BYTE = 300, 2e-6


def in_own_process(function: Callable[..., _Value], path: Path, *arguments: Any) -> _Value:
    """`function(path, *arguments)`, with the same plug-in files. It must be a function of a module."""
    with tempfile.TemporaryDirectory(prefix="femfatigue-") as folder:
        job, answer = Path(folder, "job"), Path(folder, "answer")
        job.write_bytes(pickle.dumps((trusted_files(), function, (path, *arguments))))
        try:
            done = subprocess.run(
                [sys.executable, "-P", "-m", __name__, job, answer],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LEAST_SECONDS + _SECONDS_PER_BYTE * path.stat().st_size,
            )
        except subprocess.TimeoutExpired as error:
            raise InputError(
                f"{path.name}: its reader did not end in {error.timeout:.0f} s, and was stopped."
            ) from None
        if not answer.exists():
            raise InputError(
                f"{path.name}: the library that reads it aborted (status {done.returncode}). It may hold "
                "something that is not supported, or be too large for the memory. Export it as VTK."
            )
        with answer.open("rb") as file:
            value: _Value | Exception = pickle.load(file)
    if isinstance(value, Exception):
        raise value
    return value


def _serve(job: Path, answer: Path) -> None:
    plugins, function, arguments = pickle.loads(job.read_bytes())
    try:
        with trusting(plugins):
            value = function(*arguments)
    except (InputError, MemoryError) as error:
        value = error
    with job.open("wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
    job.replace(answer)


if __name__ == "__main__":
    _serve(*map(Path, sys.argv[1:]))
