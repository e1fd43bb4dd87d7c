"""Runs tasks on worker threads. They share the operator, and numpy and file access release Python's lock.

Tasks that would hold that lock most of the time are run `apart`: in copies of the process, where that is allowed.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from lhagen import blas, process
from lhagen.forks import Fork

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]  # the stage, and the fraction of it that is done
_WORTH_A_FORK = 8  # items


def silent(stage: str, done: float) -> None:
    """The progress report that shows nothing."""


class Workers:
    def __init__(self, count: int, progress: Progress) -> None:
        self._pool, self._count, self._progress, self._stopped = ThreadPoolExecutor(count), count, progress, False
        self._running: set[Future[Any]] = set()
        self._forks: list[Fork[Any]] = []

    def submit(self, task: Callable[..., Result], *arguments: object) -> Future[Result]:
        future = self._pool.submit(task, *arguments)
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return future

    @property
    def _may_fork(self) -> bool:
        return process.may_fork and self._count > 1 and not self._running

    def submit_apart(self, task: Callable[[], Result]) -> Future[Result] | Fork[Result]:
        """For a task that changes nothing outside itself, and whose result can be pickled."""
        if not self._may_fork:
            return self.submit(task)
        self._forks.append(fork := Fork(task))
        return fork

    def map_apart(self, stage: str, task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """As `map`, for such a task. The first share of the items is done here."""
        count = min(self._count, len(items) // _WORTH_A_FORK)
        if count < 2 or not self._may_fork:
            return self.map(stage, task, items)
        own, *others = (items[len(items) * at // count : len(items) * (at + 1) // count] for at in range(count))

        def of_share(share: Sequence[Item]) -> list[Result]:
            return [task(item) for item in share]

        forks = [self.submit_apart(partial(of_share, share)) for share in others]
        results: list[Result] = []
        for item in own:
            self.report(stage, len(results) / len(own))
            results.append(task(item))
        return results + [result for fork in forks for result in fork.result()]

    def report(self, stage: str, done: float) -> None:
        """Reports progress. A long task calls this, and so ends early when the work is abandoned."""
        if self._stopped:
            raise CancelledError
        self._progress(stage, done)

    def map(self, stage: str | None, task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The results in order. If tasks fail, the error is that of the first, however many workers there are."""
        futures: list[Future[Result]] = [self.submit(task, item) for item in items]
        results: list[Result] = []
        for future in futures:
            if stage and not results:
                self.report(stage, 0.0)
            while not wait([future], 0.2).done:  # short waits let Ctrl-C through on every system
                pass
            results.append(future.result())
            if stage:
                self.report(stage, len(results) / len(futures))
        return results

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """No task runs after this block, however it ends."""
        try:
            yield
        finally:
            self._stopped = True
            self._pool.shutdown(cancel_futures=True)
            for fork in self._forks:
                fork.end()


@contextmanager
def workers(jobs: int | None, progress: Progress = silent) -> Iterator[Workers]:
    """BLAS keeps to one thread meanwhile, so that cores are not oversubscribed and digits repeat."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = Workers(jobs or min(cores, 8), progress)
    with blas.one_thread, pool.finishing():
        yield pool
