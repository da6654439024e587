"""Jobs shared out among workers, here or on a cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from queue import Empty, Queue

from femfatigue.cores import usable_cores
from femfatigue.errors import InputError
from femfatigue.study.cluster import run_on_cluster
from femfatigue.study.jobs import Finished, Job, Outcome, Setup
from femfatigue.study.worker import Worker

_MOST_JOBS, _LONGEST_TIMEOUT = 1024, 1_000_000
_WAITING_OUTCOMES = 64


@dataclass(frozen=True)
class Workers:
    """`jobs` local processes, by default one per core, or those of the Dask `scheduler` at an address.

    Each case may take `timeout` seconds.
    """

    jobs: int | None = None
    scheduler: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= _MOST_JOBS:
            raise InputError(f"jobs must be from 1 to {_MOST_JOBS}, not {self.jobs}.")
        if self.timeout is not None and not 0 < self.timeout <= _LONGEST_TIMEOUT:
            raise InputError(f"timeout must be above 0 and at most {_LONGEST_TIMEOUT:,} seconds.")
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("jobs has no effect with a scheduler, whose workers do the work. Leave one out.")

    def run(self, groups: Sequence[Sequence[int]], job: Callable[[int], Job], setup: Setup) -> Finished:
        """Each outcome as it comes. A group of job numbers goes to one worker. Closing this stops all."""
        if not groups:
            return
        waiting = ([job(number) for number in group] for group in groups)
        if self.scheduler is None:
            yield from _run_locally(waiting, setup, min(self.jobs or usable_cores(), len(groups)))
        else:
            yield from run_on_cluster(waiting, setup, self.scheduler)


def _run_locally(waiting: Iterator[list[Job]], setup: Setup, count: int) -> Finished:
    done: Queue[tuple[Job, Outcome] | BaseException | None] = Queue()
    room, turn = threading.Semaphore(_WAITING_OUTCOMES), threading.Lock()

    def next_group() -> list[Job]:
        with turn:
            return next(waiting, [])

    def run_jobs(worker: Worker) -> None:
        try:
            while group := next_group():
                for job in group:
                    room.acquire()
                    done.put((job, worker.run(job)))
            worker.close()
            done.put(None)
        except BaseException as error:
            done.put(error)

    workers = [Worker(setup) for _ in range(count)]
    room.release(count)
    try:
        for worker in workers:
            threading.Thread(target=run_jobs, args=(worker,), daemon=True).start()
        while count:
            try:
                item = done.get(timeout=0.25)  # on Windows, Ctrl-C does not end an endless wait
            except Empty:
                continue
            if isinstance(item, BaseException):
                raise item
            if item is None:
                count -= 1
            else:
                yield item
                room.release()
    finally:
        for worker in workers:
            worker.close()
        room.release(len(workers))
