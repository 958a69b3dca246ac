"""Clocks, memory, and the line that each result is printed as."""

import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import psutil


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The fastest of several runs, which is the one least disturbed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(arguments: list[object], env: Mapping[str, str] | None = None) -> tuple[float, float]:
    """Wall seconds, and the peak GiB resident in the process and its children together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, arguments)), env=env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
            )
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{arguments} failed:\n{process.stderr.read()}")
    return time.perf_counter() - start, peak / 2**30


def report(
    work: str, figure: float, unit: str, detail: str, *, at_least: float = 0, at_most: float = 0
) -> None:
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}" if at_most else ""
    verdict = (
        f"{target}: {'met' if at_least <= figure <= (at_most or figure) else 'MISSED'}" if target else ""
    )
    decimals = 0 if figure >= 100 else 1 if figure >= 10 else 2
    print(
        f"| {work} | {figure:,.{decimals}f}{unit} | {verdict} | {detail} |",
        flush=True,
    )
