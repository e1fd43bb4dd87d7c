"""Runs a task in a copy of this process. Unlike a thread, that does not wait for Python's lock."""

import os
import pickle
import signal
import warnings
from collections.abc import Callable
from typing import Generic, NoReturn, TypeVar

Result = TypeVar("Result")


class Fork(Generic[Result]):
    """A task that changes nothing outside itself. No other thread may be computing when this is made.

    If the copy fails in any way, the task is run again here, and so raises its error as if there had been no copy.
    """

    def __init__(self, task: Callable[[], Result]) -> None:
        self._task, self._child = task, 0
        reading, writing = os.pipe()
        self._pipe = os.fdopen(reading, "rb")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # of threads, which are idle
                self._child = os.fork()
            if not self._child:
                self._serve(writing)
        except OSError:  # no more processes or memory are allowed
            pass
        finally:
            os.close(writing)

    def _serve(self, descriptor: int) -> NoReturn:
        try:
            self._pipe.close()
            with warnings.catch_warnings(record=True) as caught:
                result = self._task()
            with os.fdopen(descriptor, "wb") as pipe:
                pipe.write(pickle.dumps((result, [one.message for one in caught]), pickle.HIGHEST_PROTOCOL))
        finally:
            os._exit(0)  # past the clean-up of the parent's files, even after an interrupt

    def result(self) -> Result:
        """Waits for it, and gives its warnings. To be called once."""
        try:
            result, caught = pickle.load(self._pipe)
        except (EOFError, pickle.UnpicklingError):
            return self._task()
        for warning in caught:
            warnings.warn(warning, stacklevel=2)
        return result

    def end(self) -> None:
        """Stops the copy if it still runs, and frees what it holds."""
        self._pipe.close()
        if self._child and signal.getsignal(signal.SIGCHLD) != signal.SIG_IGN:  # else its id may be another's by now
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
        self._child = 0
