"""The one way to other cores: worker threads. They share the operator, and numpy and files release Python's lock."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
from math import ceil
from pathlib import Path
from typing import TypeVar

from lhagen import blas, findings

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]  # the stage, and the fraction of it that is done
MOST_BY_DEFAULT = 8


def silent(stage: str, done: float) -> None:
    """The progress report that shows nothing."""


class Workers:
    def __init__(self, count: int, progress: Progress) -> None:
        self._pool, self._progress, self._stopped = ThreadPoolExecutor(count), progress, False

    def submit(self, task: Callable[[], Result]) -> Callable[[], Result]:
        """Starts a task, and gives the function that waits for its result.

        What the task reports is held until then, so that the caller hears it in its own thread and in a fixed order.
        """
        reported: list[findings.Finding] = []
        future = self._pool.submit(findings.listening(reported.append)(task))

        @cache
        def result() -> Result:
            while not wait([future], 0.2).done:  # short waits let Ctrl-C through on every system
                pass
            findings.report(*reported)
            return future.result()

        return result

    def map(self, stage: str | None, task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The results in order. If tasks fail, the error is that of the first, however many workers there are."""
        results: list[Result] = []
        for result in [self.submit(partial(task, item)) for item in items]:
            if stage:
                self.report(stage, len(results) / len(items))
            results.append(result())
        return results

    def report(self, stage: str, done: float) -> None:
        """Reports progress. A long task calls this, and so ends early when the work is abandoned."""
        if self._stopped:
            raise CancelledError
        self._progress(stage, done)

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
    pool = Workers(jobs or min(usable_cores(), MOST_BY_DEFAULT), progress)
    with blas.one_thread, pool.finishing():
        yield pool


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this job may use. Batch systems give them out by affinity, OMP_NUM_THREADS or a cgroup's quota."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    if threads := re.match(r"\s*([1-9]\d{0,5})\b", os.environ.get("OMP_NUM_THREADS", "")):
        limits.append(int(threads[1]))
    return min([*limits, *_quotas(root)])


def _quotas(root: Path) -> Iterator[int]:
    """The CPU quotas, in cores, of this process's cgroup and of those that hold it."""
    groups = ["/"]
    with suppress(OSError):
        groups += re.findall(r"^\d+:(?:|.*\bcpu\b.*?):(/.*)$", (root / "proc/self/cgroup").read_text(), re.MULTILINE)
    for group in {folder for name in groups for folder in (Path(name), *Path(name).parents)}:
        for mount, files in (("", ["cpu.max"]), ("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"])):  # versions 2, 1
            folder = root / "sys/fs/cgroup" / mount / group.relative_to("/")
            with suppress(OSError, ValueError):  # 'max' is no quota
                quota, period = map(int, " ".join((folder / file).read_text() for file in files).split())
                if quota > 0 and period > 0:
                    yield ceil(quota / period)
