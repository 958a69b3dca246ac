"""Process-wide settings that make a run faster, and change no result."""

import atexit
import ctypes
import gc
import sys

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3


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
