"""What a worker is asked to do, and what it answers."""

import json
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

from femfatigue.analyses.base import Result
from femfatigue.errors import FemFatigueError, InputError, SolveError
from femfatigue.plugins import scripts_allowed, trusted_files
from femfatigue.study.inputs import Source, Sources

Status: TypeAlias = Literal["ok", "invalid", "failed", "crashed", "timeout"]


@dataclass(frozen=True)
class Job:
    """A case's `table`, and its data `files` by the names that it writes."""

    number: int
    table: Mapping[str, Any]
    files: Mapping[str, Source]


@dataclass(frozen=True)
class Setup:
    """What all jobs of a run share. `finish` turns a result into what is sent back, and must be picklable."""

    finish: Callable[[Result], Any]
    plugins: tuple[Source, ...] = ()
    scripts: bool = False
    timeout: float | None = None

    @classmethod
    def as_trusted(cls, finish: Callable[[Result], Any], sources: Sources, timeout: float | None) -> "Setup":
        """With the plug-ins and scripts that the caller has allowed."""
        return cls(finish, tuple(map(sources.of_file, trusted_files())), scripts_allowed(), timeout)

    def sources(self, job: Job) -> Iterator[Source]:
        yield from self.plugins
        yield from job.files.values()


@dataclass(frozen=True)
class Request:
    """A job with its files where the worker's machine has them."""

    table: Mapping[str, Any]
    files: Mapping[str, Path]
    plugins: tuple[Path, ...]
    scripts: bool
    finish: Callable[[Result], Any]


@dataclass(frozen=True)
class Outcome:
    """`message` is the cause of any status but ok. `content` is what `Setup.finish` gave."""

    status: Status
    message: str = ""
    content: Any = field(default=None, repr=False)

    @classmethod
    def of_error(cls, error: BaseException) -> "Outcome":
        if isinstance(error, FemFatigueError):
            return cls("invalid" if isinstance(error, InputError) else "failed", str(error))
        if isinstance(error, MemoryError):
            return cls("failed", "the machine ran out of memory. Make the model smaller, or use fewer jobs.")
        return cls(
            "failed",
            f"femfatigue failed inside ({type(error).__name__}: {error}). Please report it with the input.",
        )


Finished: TypeAlias = Generator[tuple[Job, Outcome], None, None]


def result_text(result: Result) -> str:
    """The content of result.json, on one line."""
    return json.dumps(result.to_dict(), allow_nan=False, separators=(",", ":"))


def exit_status(status: str, passed: bool | None) -> int:
    """As `femfatigue run` would end on that case alone."""
    if status == "ok":
        return int(passed is False)
    return InputError.exit_status if status == "invalid" else SolveError.exit_status
