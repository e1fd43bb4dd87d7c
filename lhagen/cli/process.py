"""Settings for a process that runs one lhagen command and ends. A program that imports lhagen keeps its own."""

import atexit
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD = -1, -2, -3  # of glibc's mallopt


def tune() -> None:
    """To be called before numpy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers are ours, and BLAS starts faster without its own
    # Imports make many objects and next to no garbage. Nor is there a point in collecting any at the exit.
    gc.set_threshold(100_000, 5, 5)
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        _keep_freed_memory()


def _keep_freed_memory() -> None:
    """glibc returns freed arrays to the system at once, and the next ones then pay for every page again."""
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 2**25)
        mallopt(_M_TRIM_THRESHOLD, 2**26)
        mallopt(_M_TOP_PAD, 2**25)
