"""Makes sure that there is a Prefect server: the one at PREFECT_API_URL, or one of our own."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from flows.server.password import find_password, protect
from schemas.errors import FeederlifeError, UsageError
from tasks.progress import logger

LOOPBACK = "127.0.0.1"
# A first start builds the server's database, which takes over half a minute on a slow machine.
START_SECONDS = 300
STOP_SECONDS = 20


def _free_port(host: str, port: int) -> int:
    try:
        with socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        raise UsageError(
            f"cannot listen on {host}:{port} ({error.strerror}). Choose another --port, or set PREFECT_API_URL."
        ) from None


def _check_api() -> None:
    from prefect import get_client

    with get_client(sync_client=True, httpx_settings={"timeout": 20}) as client:
        # Unlike the health check, this needs the right credentials.
        client.read_flow_runs(limit=1)


def _require_existing() -> None:
    try:
        _check_api()
    except Exception as error:
        url = re.sub(r"//[^/]*@", "//", os.environ["PREFECT_API_URL"])
        raise FeederlifeError(
            f"no Prefect server accepts the connection at PREFECT_API_URL ({url}): {type(error).__name__}. "
            "Start it and check PREFECT_API_AUTH_STRING, or unset PREFECT_API_URL to use a temporary server."
        ) from None


def _wait_for(server: subprocess.Popen[bytes], address: tuple[str, int], output: Path) -> None:
    deadline = time.monotonic() + START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(address, timeout=1).close()
            return
        except OSError:
            time.sleep(0.1)
    last_words = output.read_text(errors="replace").strip().rpartition("\n")[2][:300]
    raise FeederlifeError(
        f"the Prefect server did not start ({last_words or 'timed out'}). "
        f"Check free memory, and space in {output.parent}."
    )


def _flush_prefect() -> None:
    """Waits until Prefect's background workers have sent their logs and events, before the server stops."""
    if "prefect.events.worker" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        for worker in (APILogWorker, EventsWorker):
            worker.drain_all(timeout=STOP_SECONDS)


def _suit_environment() -> None:
    # Without socksio, Prefect's client fails if a SOCKS proxy is set, even one that it would not use.
    if not find_spec("socksio"):
        for name, value in list(os.environ.items()):
            if name.lower() in ("all_proxy", "http_proxy", "https_proxy") and value.lower().startswith(
                "socks"
            ):
                del os.environ[name]


@contextmanager
def prefect_server(
    home: Path, *, is_lasting: bool = False, host: str = LOOPBACK, port: int = 0
) -> Iterator[Callable[[], None]]:
    """Starts a server if needed, and yields a function that waits until it is ready.

    The caller can import Prefect while the server starts, but must not have imported it before. `home` is where the
    project's own server keeps its history and password. Unless `is_lasting`, the server is temporary: it keeps nothing,
    and has no UI.
    """
    _suit_environment()
    with ExitStack() as stack:
        if os.environ.get("PREFECT_API_URL"):
            find_password(home, os.environ["PREFECT_API_URL"])
            stack.callback(_flush_prefect)
            yield _require_existing
            return
        port = _free_port(host, port)
        reach = LOOPBACK if host in ("0.0.0.0", "::") else host
        folder = (
            home
            if is_lasting
            else Path(
                stack.enter_context(
                    tempfile.TemporaryDirectory(prefix="feederlife-", ignore_cleanup_errors=True)
                )
            )
        )
        url = f"http://{f'[{reach}]' if ':' in reach else reach}:{port}/api"
        protect(home if is_lasting else None, url)
        logger.info("Starting %s Prefect server", "the" if is_lasting else "a temporary")
        os.environ.update(
            PREFECT_HOME=str(folder),
            PREFECT_API_URL=url,
            # A company proxy must not come between the pipeline and its own server.
            no_proxy=",".join(
                filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), reach])
            ),
        )
        output = folder / "server.log"
        server = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "flows.server.process",
                host,
                str(port),
                "lasting" if is_lasting else "temporary",
            ],
            stdin=subprocess.PIPE,
            stdout=stack.enter_context(output.open("wb")),
            stderr=subprocess.STDOUT,
            # Ctrl-C must reach only us, so that we can still send the server our last logs.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            yield lambda: _wait_for(server, (reach, port), output)
        finally:
            _flush_prefect()
            try:
                server.communicate(timeout=STOP_SECONDS)
            except subprocess.TimeoutExpired:
                server.kill()
                server.wait()
