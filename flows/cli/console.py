"""What users see in a terminal: progress, findings and clear errors, and no library's noise."""

import io
import logging
import os
import sys
import tempfile
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from tasks.progress import logger, printable

DEBUG_VARIABLE = "FEEDERLIFE_DEBUG"


def say(*lines: str) -> None:
    print(printable("\n".join(lines)), flush=True)


def complain(message: str) -> None:
    print(printable(f"feederlife: {message}"), file=sys.stderr, flush=True)


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(
            printable(f"[{record.relativeCreated / 1000:4.0f} s] {record.getMessage()}"),
            file=sys.stderr,
            flush=True,
        )


@contextmanager
def quiet_libraries() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if not os.environ.get(DEBUG_VARIABLE):
        warnings.simplefilter("ignore")
        logging.lastResort = logging.NullHandler()
        # Prefect still sends its logs to the server.
        for handler in ("CONSOLE", "WORKER_CONSOLE"):
            os.environ[f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL"] = "CRITICAL"
        os.environ.setdefault("DASK_LOGGING__DISTRIBUTED", "critical")
    progress = _Progress()
    logger.addHandler(progress)
    try:
        yield
    finally:
        logger.removeHandler(progress)


def explain_unexpected(error: Exception) -> str:
    if os.environ.get(DEBUG_VARIABLE):
        traceback.print_exception(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check that the path is right and that you may use it."
    summary = f"unexpected {type(error).__name__}: {str(error).partition(chr(10))[0][:300]}."
    try:
        with tempfile.NamedTemporaryFile(
            "w", prefix="feederlife-", suffix=".log", delete=False, encoding="utf-8"
        ) as details:
            traceback.print_exception(error, file=details)
    except OSError:
        return summary
    return f"{summary} Please report it, with {details.name}."
