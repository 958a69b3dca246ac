"""Process-wide settings that make a run faster, and change no result."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD = -1, -2, -3


def collect_rarely() -> None:
    """Importing the libraries makes millions of lasting objects, and searching them for garbage only wastes time."""
    gc.set_threshold(100_000)
    # Freezing skips the garbage collection at exit, which takes two seconds.
    atexit.register(gc.freeze)


def reuse_freed_memory() -> None:
    """By default glibc maps every large array afresh, and NumPy then spends a quarter of its time in page faults."""
    if mallopt := sys.platform == "linux" and getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(M_MMAP_THRESHOLD, 2**25)
        mallopt(M_TRIM_THRESHOLD, 2**28)
        # A thread's heap is of this size, and would otherwise be unmapped whenever it is empty.
        mallopt(M_TOP_PAD, 2**26)


def run_as_batch_work() -> None:
    """Otherwise Linux breaks off one thread whenever another wakes, and Polars and DuckDB wake theirs all the time.

    Only threads and processes that start later inherit it. A policy that the operator chose is kept.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def tune_process() -> None:
    collect_rarely()
    reuse_freed_memory()
    run_as_batch_work()
