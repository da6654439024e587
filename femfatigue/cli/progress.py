"""Progress on standard error, once a task has taken long enough to need it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from femfatigue.progress import listening
from femfatigue.report.document import printable
from femfatigue.report.terminal import console

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 10.0


class _Display:
    """A bar on a terminal; in a log, a line now and then."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._console = console(stderr=True)
        self._next_time = time.monotonic() + _QUIET_SECONDS
        self._starts: dict[str, tuple[float, float]] = {}
        self._status: Any = None

    def __call__(self, task: str, done: float, total: float | None) -> None:
        now = time.monotonic()
        started, done_at_start = self._starts.setdefault(task, (now, done))
        if now < self._next_time:
            return
        task = printable(task)
        line = f"{task}: {done:,.0f}"
        if total:
            line = f"{task}: {done / total:.0%}"
            if done_at_start < done < total:
                left = round((now - started) * (total - done) / (done - done_at_start))
                line += f", about {left // 3600}:{left // 60 % 60:02}:{left % 60:02} left"
        if self._console.is_terminal:
            self._show_bar(line, done, total)
            self._next_time = now + 0.1
        else:
            self._console.print(line, soft_wrap=True)
            self._next_time = now + _SECONDS_BETWEEN_LOG_LINES

    def _show_bar(self, line: str, done: float, total: float | None) -> None:
        from rich.console import Group
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.text import Text

        if self._status is None:
            live = Live(console=self._console, transient=True, redirect_stdout=False)
            self._status = self._cleanup.enter_context(live)
        self._status.update(Group(Text(line), ProgressBar(total, done, width=50)))


@contextmanager
def showing_progress() -> Iterator[None]:
    with ExitStack() as cleanup, listening(_Display(cleanup)):
        yield
