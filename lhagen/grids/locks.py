"""Locks between runs. Each is on a file of its own that is open for writing, since NFS refuses to lock a folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def held(file: Path, wait: bool = True) -> Iterator[bool]:
    """Locks `file`, which is made for the purpose, until the block ends or the process dies.

    Yields False if the file system has no locks, or if another run has this one and we do not `wait`.
    """
    descriptor = _locked(file, wait)
    try:
        yield descriptor is not None
    finally:
        if descriptor is not None:
            with suppress(OSError):
                file.unlink()
            os.close(descriptor)


def _locked(file: Path, wait: bool) -> int | None:
    if sys.platform == "win32":
        return None
    import fcntl

    while True:
        try:
            descriptor = os.open(file, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW)
        except OSError:
            return None
        with suppress(OSError):
            os.fchmod(descriptor, 0o666)  # other users of a shared folder wait on it too
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(descriptor)
            if wait:  # there are no locks here, so nobody needs the file
                file.unlink(missing_ok=True)
            return None
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), file.stat()):
                return descriptor
        os.close(descriptor)  # the run before us removed this file, and the next one will lock a new file
