"""Spares a process the garbage collection that its imports would cause."""

import atexit
import gc


def collect_rarely() -> None:
    """Importing the libraries makes millions of lasting objects, and searching them for garbage only wastes time."""
    gc.set_threshold(100_000)
    # Freezing skips the garbage collection at exit, which takes two seconds.
    atexit.register(gc.freeze)
