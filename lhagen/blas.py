"""Keeps BLAS to one thread while lhagen computes.

Our matrices are small. Several threads gain nothing on them, lose much on a busy machine, and change the last digits.
"""

import os
import threading
from functools import cache
from typing import Any


class _OneThread:
    """A context that costs microseconds, and may be entered by several threads and within itself.

    The number of BLAS threads belongs to the whole process, so the first to enter sets it and the last restores it.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._changed: list[tuple[Any, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._changed = [(blas, count) for blas in _libraries() if (count := blas.get_num_threads() or 1) > 1]
                for blas, _ in self._changed:
                    blas.set_num_threads(1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                for blas, count in self._changed:
                    blas.set_num_threads(count)

    def after_fork(self) -> None:
        """In a user's own child process: another thread may have held the lock, and is not there to release it."""
        self._lock = threading.Lock()


@cache
def _libraries() -> list[Any]:
    import numpy  # noqa: F401 (loads the library that is looked for)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


one_thread = _OneThread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=one_thread.after_fork)
