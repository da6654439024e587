"""A copy of this process that draws some of a report's charts, while this one draws the rest.

The copy is a fork, because a new process would spend longer on imports than on drawing. A fork is not safe in
every program, so only the command line asks for it. Whatever the copy does not deliver is drawn here, so the
report is the same with it and without it. A fork has none of the threads of gmsh or another compiled library,
and could wait for one for ever. So the wait for it is short, and it ends itself even if this process is
killed.
"""

import mmap
import os
import pickle
import select
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NoReturn

from femfatigue.cores import usable_cores
from femfatigue.drawing.scenes import CannotRender, refuse_scenes
from femfatigue.report.document import Document, Picture, named_pictures

_PATIENCE = 10  # seconds for the copy's last chart
_LONGEST_CHART = 60.0  # seconds, after which a copy that hangs ends itself
_is_wanted = ContextVar("second_core", default=False)


@contextmanager
def using_second_core() -> Iterator[None]:
    token = _is_wanted.set(True)
    try:
        yield
    finally:
        _is_wanted.reset(token)


@contextmanager
def drawing_ahead(document: Document) -> Iterator[None]:
    """The copy starts at the last picture at once. After the block, this process starts at the first."""
    pictures = list(named_pictures(document.chapters).values())
    copy = None
    if _is_wanted.get() and _can_fork() and len(pictures) > 1:
        with suppress(OSError):
            copy = _Copy(pictures)
    if copy is None:
        yield
        return
    try:
        yield
        for place, picture in enumerate(pictures):
            if not copy.taken[place]:
                copy.taken[place] = True
                with suppress(CannotRender):
                    document.png(picture)
        document.images.update(copy.images())
    finally:
        copy.end()


def _can_fork() -> bool:
    return sys.platform == "linux" and usable_cores() > 1 and threading.active_count() == 1


class _Copy:
    """Both processes see `taken`, which has a byte for each picture. At worst, both draw the same one."""

    def __init__(self, pictures: Sequence[Picture]) -> None:
        self._pictures, self.taken = pictures, mmap.mmap(-1, len(pictures))
        reading, writing = os.pipe()
        self._pipe = os.fdopen(reading, "rb")
        # The copy never sees Ctrl-C, which could send it on through its callers' code. `end` stops it.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            # Python warns of the idle threads of numerical libraries, which the copy does not need.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._id = os.fork()
            if self._id == 0:
                self._draw(writing)
        except OSError:
            self._pipe.close()
            raise
        finally:
            os.close(writing)
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def _draw(self, writing: int) -> NoReturn:
        try:
            self._pipe.close()
            refuse_scenes()
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            drawn = {}
            for place in reversed(range(len(self._pictures))):
                if not self.taken[place]:
                    self.taken[place] = True
                    signal.setitimer(signal.ITIMER_REAL, _LONGEST_CHART)
                    try:
                        drawn[place] = self._pictures[place].png()
                    except Exception:
                        self.taken[place] = False  # the first process draws it, or reports the error
            signal.setitimer(signal.ITIMER_REAL, 0)  # writing fails at once if nobody is left to read
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(drawn, pipe)
        finally:
            os._exit(0)

    def images(self) -> dict[Picture, bytes]:
        with suppress(EOFError, pickle.UnpicklingError, ValueError):
            if select.select([self._pipe], [], [], _PATIENCE)[0]:
                return {self._pictures[place]: png for place, png in pickle.load(self._pipe).items()}
        return {}

    def end(self) -> None:
        self._pipe.close()
        with suppress(OSError):
            os.kill(self._id, signal.SIGKILL)
            os.waitpid(self._id, 0)
