"""Runs tasks on worker threads. They share the operator, and numpy and file access release Python's lock."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from lhagen import blas

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]  # the stage, and the fraction of it that is done


def silent(stage: str, done: float) -> None:
    """The progress report that shows nothing."""


class Workers:
    def __init__(self, pool: ThreadPoolExecutor, progress: Progress) -> None:
        self._pool, self._progress, self._stopped = pool, progress, False
        self.submit = pool.submit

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


@contextmanager
def workers(jobs: int | None, progress: Progress = silent) -> Iterator[Workers]:
    """BLAS keeps to one thread meanwhile, so that cores are not oversubscribed and digits repeat."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = Workers(ThreadPoolExecutor(jobs or min(cores, 8)), progress)
    with blas.one_thread, pool.finishing():
        yield pool
